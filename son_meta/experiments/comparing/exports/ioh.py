"""Traces in IOHprofiler's format: a zipped folder for each entry, and a function an instance."""

import json
import re
import zipfile
from importlib import metadata
from typing import Any

from son_meta.experiments.comparing.findings import Findings
from son_meta.experiments.comparing.record import RunRecord
from son_meta.files import StrPath, json_text, replacing

COLUMNS = ("evaluations", "raw_y")
LARGEST_DIMENSION = 2**16 - 1
"""IOHinspector reads no more."""
STAND_IN_MARGIN = 0.01


def write_traces(comparison: Findings, path: StrPath) -> None:
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, case in enumerate(comparison.plan.cases, 1):
            runs = comparison.scores.by_instance.get(case.name, [])
            if all(run.cost is None for run in runs):
                continue
            stand_in = _no_solution(runs)
            size = min(LARGEST_DIMENSION, max([1, *(len(run.solution) for run in runs)]))
            function = f"f{number}_{_slug(case.name)}"
            data = f"data_{function}/IOHprofiler_f{number}_DIM{size}.dat"
            for place, entry in enumerate(comparison.plan.entries, 1):
                own = [run for run in runs if run.algorithm == entry.label]
                if not own:
                    continue
                info = f"{entry.algorithm} {json.dumps(entry.params, default=float)}"
                rows = [_rows(run, stand_in) for run in own]
                scenario = {"dimension": size, "path": data, "runs": list(map(_summary, own, rows))}
                document = {
                    "version": metadata.version("son-meta"),
                    "suite": "son-meta",
                    "function_id": number,
                    "function_name": case.name,
                    "maximization": case.maximise,
                    "algorithm": {"name": entry.label, "info": info},
                    "attributes": COLUMNS,
                    "scenarios": [scenario],
                }
                folder = f"{place}_{_slug(entry.label)}"
                archive.writestr(f"{folder}/IOHprofiler_{function}.json", json_text(document))
                archive.writestr(f"{folder}/{data}", "".join(map(_block, rows)))


def _no_solution(runs: list[RunRecord]) -> float:
    """Return a cost worse than any seen. Infinity would wreck the ranges that readers work out."""
    worst = max((float(run.trace[0, 2]) for run in runs if len(run.trace)), default=0.0)
    return worst + (STAND_IN_MARGIN * abs(worst) or 1.0)


def _rows(run: RunRecord, stand_in: float) -> dict[int, float]:
    """Return the best objective by evaluations. Readers begin a run at each evaluation 1."""
    costs = {1: stand_in} | {max(1, int(spent)): cost for spent, _, cost in run.trace.tolist()}
    costs[max(run.evaluations, *costs)] = stand_in if run.cost is None else run.cost
    return {spent: 0.0 - cost if run.maximise else cost for spent, cost in costs.items()}


def _block(rows: dict[int, float]) -> str:
    return "".join(f"{spent} {value}\n" for spent, value in (COLUMNS, *rows.items()))


def _summary(run: RunRecord, rows: dict[int, float]) -> dict[str, Any]:
    last = rows[max(rows)]
    found = min(spent for spent, value in rows.items() if value == last)
    best = {"evals": found, "y": last, "x": run.solution}
    return {"instance": 1, "evals": max(rows), "best": best}


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40]
