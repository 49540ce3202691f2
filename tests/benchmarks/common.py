"""What the benchmarks share: the public data, its reference costs, and table output."""

import csv
import os
from pathlib import Path
from typing import NamedTuple

import son_meta


class Case(NamedTuple):
    name: str
    group: str
    problem: son_meta.Problem
    reference: float

    @property
    def target(self):
        """Published costs have two decimals."""
        return self.reference + 0.01 + 1e-9 * self.reference

    def gap(self, cost):
        """Percent above the reference."""
        return 100 * (cost - self.reference) / (self.reference or 1)


def cases(*groups, containing=""):
    """Yield the rows of references.csv, in the folder named by SON_META_DATA."""
    if "SON_META_DATA" not in os.environ:
        raise SystemExit("set SON_META_DATA to the folder that holds references.csv")
    folder = Path(os.environ["SON_META_DATA"])
    with (folder / "references.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        limit = row["arguments"].removeprefix("--max-providers ")
        name = Path(row["file"]).name.removesuffix(".json").removesuffix(".dat")
        name = f"ap{name.partition('.')[0]}-limit{limit}" if limit else name
        if row["group"] in groups and containing in name:
            options = {"max_providers": int(limit)} if limit else {}
            problem = son_meta.load(folder / row["file"], **options)
            yield Case(name, row["group"], problem, float(row["cost"]))


def row(*cells):
    """Print one row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    row(*cells)
    row(*["---"] * len(cells))
