"""CPU time and memory to read and prepare large instances, and to load ever longer tables.

Each load runs in a process of its own, so that its peak memory can be read.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
from openpyxl import Workbook
from scipy.sparse import coo_array

import son_meta.overlay
from tests.benchmarks.common import header, row

PROVIDERS, OFFERS, PARTNERS = 50, 3, 20
SHEET_ROWS = 1_048_575

LOAD = """
import resource, sys, time
import openpyxl, son_meta
son_meta.load(sys.argv[1])
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before, start = peak(), time.process_time()
instance = son_meta.load(sys.argv[2])
unit = 1e6 if sys.platform == "darwin" else 1e3
print(time.process_time() - start, (peak() - before) / unit, instance.demand.nnz)
"""

PREPARE = """
import sys, time
import son_meta, son_meta.overlay
def work(path):
    instance = son_meta.load(path)
    if sys.argv[3] == "describe":
        return son_meta.overlay.describe(instance).lower_bound, instance
    return son_meta.solve(instance, "sa", evaluations=1, params={"t_0": 1, "t_f": 1}).cost, instance
work(sys.argv[1])
start = time.process_time()
cost, instance = work(sys.argv[2])
seconds = time.process_time() - start
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(seconds, peak / 1e3, cost, instance.digest())
"""
"""Linux only: `getrusage` would count the memory of the process that made the file."""


def save_sparse(path, share):
    son_meta.overlay.generate(int(100_000 * share), 200, partners=10).save(path)


def save_dense(path, share):
    son_meta.overlay.generate(int(2000 * share), int(2000 * share)).save(path)


def save_graph(path, share):
    """A ring with chords, scattered over Europe. It has no demand, so gravity supplies it."""
    graph = nx.connected_watts_strogatz_graph(int(3000 * share), 6, 0.2, seed=0)
    places = np.random.default_rng(0).uniform((-5, 40), (25, 55), (len(graph), 2))
    for node, (longitude, latitude) in enumerate(places.tolist()):
        graph.add_node(node, Longitude=longitude, Latitude=latitude)
    nx.write_graphml(graph, path)


def save_wide(path, share):
    rng, size, width = np.random.default_rng(0), int(49_000 * share), int(1000 * share)
    son_meta.overlay.Instance(
        endsystems=[f"E{i}" for i in range(size)],
        providers=[f"P{p}" for p in range(width)],
        access=rng.integers(5, 50, (size, width)),
        transport=rng.integers(5, 50, (width, width)),
        demand=coo_array(([1.0], ([0], [1])), (size, size)),
    ).save(path)


LARGE = {
    "100,000×200 with 10 partners each": (save_sparse, "sparse.json", "solve"),
    "dense 2,000×2,000": (save_dense, "dense.json", "solve"),
    "graph of 3,000 nodes": (save_graph, "graph.graphml", "solve"),
    "`describe`, 49,000×1,000 with one demand": (save_wide, "wide.json", "describe"),
}


def prepare_large(folder, pythons):
    """Read, and search for one evaluation. A small file first brings in all the code."""
    header("instance", *["CPU seconds", "peak MB"] * len(pythons))
    for label, (save, name, call) in LARGE.items():
        paths = {folder / f"small-{name}": 0.02, folder / name: 1}
        for path, share in paths.items():
            if not path.exists():
                save(path, share)
        commands = ([python, "-c", PREPARE, *paths, call] for python in pythons)
        runs = [subprocess.check_output(each, text=True, cwd=folder).split() for each in commands]
        assert all(run[2:] == runs[0][2:] for run in runs), runs
        row(label, *(f"{float(run[0]):.1f} | {float(run[1]):.0f}" for run in runs))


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


def load_tables(folder, small):
    forms = {"CSV": save_csv, "CSV, decimal commas": save_semicolons, "workbook": save_workbook}
    header("form", "demand rows", "CPU seconds", "added MB", "time ratio", "memory ratio")
    warm_up = save_csv(folder / "warm-up", 4000)
    for form, save in forms.items():
        first = None
        # A sheet holds only about a million rows.
        for rows in (n for n in (small, 10 * small) if form != "workbook" or n <= SHEET_ROWS):
            path = save(folder / f"{save.__name__}-{rows}", rows)
            seconds, megabytes = measured = measure(warm_up, path, rows)
            first = first or measured
            ratios = (f"{now / then:.1f}" if then else "" for now, then in zip(measured, first))
            row(form, f"{rows:,}", f"{seconds:.2f}", f"{megabytes:.0f}", *ratios)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["tables", "large"])
    parser.add_argument("--rows", type=int, default=200_000, help="of the shorter tables")
    parser.add_argument("--against", metavar="PYTHON", help="one with another release, to compare")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the large instances")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # Tables come first, while this process is still small.
        if given.only != "large":
            load_tables(Path(folder), given.rows // PARTNERS * PARTNERS)
        if given.only != "tables":
            pythons = [sys.executable, *filter(None, [given.against])]
            prepare_large((given.keep or Path(folder)).resolve(), pythons)


if __name__ == "__main__":
    main()
