"""Time and memory to load large tables, and how they grow with ten times the demand rows.

Each load runs in a process of its own, so that its peak memory can be read.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from openpyxl import Workbook

from tests.benchmarks.common import header, row

PROVIDERS, OFFERS, PARTNERS = 50, 3, 20
SHEET_ROWS = 1_048_575

LOAD = """
import resource, sys, time
import openpyxl, son_meta
son_meta.load(sys.argv[1])
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before, start = peak(), time.perf_counter()
instance = son_meta.load(sys.argv[2])
unit = 1e6 if sys.platform == "darwin" else 1e3
print(time.perf_counter() - start, (peak() - before) / unit, instance.demand.nnz)
"""


def tables(rows):
    """Return each table as an iterator, which keeps this process smaller than those it measures."""
    rng, sites = np.random.default_rng(0), rows // PARTNERS

    def demand():
        yield "from", "to", "bandwidth"
        for i in range(sites):
            for step, amount in enumerate(rng.uniform(1, 5000, PARTNERS).round(2).tolist(), 1):
                yield f"Site {i}", f"Site {(i + 7 * step) % sites}", amount

    def access():
        yield "endsystem", "provider", "price", "isp"
        for i, k in np.ndindex(sites, OFFERS):
            yield f"Site {i}", f"PoP {(i + k) % PROVIDERS}", 1 + rng.integers(99) / 4, f"ISP {k}"

    ring = [(f"PoP {p}", f"PoP {(p + 1) % PROVIDERS}", 2.5) for p in range(PROVIDERS)]
    return {"demand": demand(), "access": access(), "transport": [("from", "to", "price"), *ring]}


def save_csv(path, rows, separator=",", mark="."):
    path.mkdir()
    for name, table in tables(rows).items():
        with (path / f"{name}.csv").open("w", newline="") as file:
            cells = ([str(cell).replace(".", mark) for cell in line] for line in table)
            csv.writer(file, delimiter=separator).writerows(cells)
    return path


def save_semicolons(path, rows):
    return save_csv(path, rows, ";", ",")


def save_workbook(path, rows):
    book = Workbook(write_only=True)
    for name, table in tables(rows).items():
        sheet = book.create_sheet(name)
        for line in table:
            sheet.append(line)
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def measure(warm_up, path, rows):
    output = subprocess.check_output([sys.executable, "-c", LOAD, warm_up, path], text=True)
    seconds, megabytes, demands = map(float, output.split())
    assert demands == rows
    return seconds, megabytes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000, help="the smaller size")
    small = parser.parse_args().rows // PARTNERS * PARTNERS
    forms = {"CSV": save_csv, "CSV, decimal commas": save_semicolons, "workbook": save_workbook}
    header("form", "demand rows", "seconds", "added MB", "time ratio", "memory ratio")
    with tempfile.TemporaryDirectory() as folder:
        warm_up = save_csv(Path(folder, "warm-up"), 4000)
        for form, save in forms.items():
            first = None
            # A sheet holds only about a million rows.
            for rows in (n for n in (small, 10 * small) if form != "workbook" or n <= SHEET_ROWS):
                path = save(Path(folder, f"{save.__name__}-{rows}"), rows)
                seconds, megabytes = measured = measure(warm_up, path, rows)
                first = first or measured
                ratios = (f"{now / then:.1f}" if then else "" for now, then in zip(measured, first))
                row(form, f"{rows:,}", f"{seconds:.2f}", f"{megabytes:.0f}", *ratios)


if __name__ == "__main__":
    main()
