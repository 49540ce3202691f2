"""Asking HiGHS for a feasible design, in a form in which its "infeasible" can be believed.

HiGHS works to tolerances, and wrongly refutes programs whose numbers differ only in their late
digits. So it gets a relaxation in small whole numbers, in which a rule is kept or broken by far
more than any tolerance. A design that it returns may be slightly overloaded.
"""

import pickle
import subprocess
import tempfile
import time
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from son_meta.host.processes import start_python
from son_meta.native import Floats, Ints, clock
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.feasibility.obstacles import pieces, summing_error

LOAD_UNITS = 100_000
"""Loads are rounded down to this many parts of a capacity: ten times fewer than HiGHS can tell."""
MOST_ENTRIES = 3_000_000
QUICK_ENTRIES, QUICK_SECONDS = 50_000, 0.3
"""A small program with no capacities is first tried here, as a process takes longer to start."""
POLL_SECONDS = 0.05
_INFEASIBLE = 2


class Program(NamedTuple):
    """matrix @ x ≤ limits, with x whole numbers from 0 to `upper`."""

    matrix: sparse.csr_array
    limits: Floats
    upper: Floats

    def solve(self, seconds: float) -> tuple[Floats | None, bool]:
        """Return a solution, and whether there is provably none."""
        with clock.paused():
            from scipy.optimize import Bounds, LinearConstraint, milp

        deadline = time.monotonic() + seconds
        # A refutation must stand without presolve too, whose reductions are the likeliest to err.
        for presolve in (True, False):
            answer = milp(
                np.zeros(len(self.upper)),
                constraints=LinearConstraint(self.matrix, ub=self.limits),
                integrality=np.ones(len(self.upper)),
                bounds=Bounds(0, self.upper),
                options={"time_limit": max(0.0, deadline - time.monotonic()), "presolve": presolve},
            )
            if answer.status != _INFEASIBLE:
                return answer.x, False
        return None, True


def integer_search(
    instance: OverlayData, arrays: InstanceArrays, seconds: float
) -> tuple[Ints | None, bool]:
    """Return a design that is feasible but for rounding, and whether there is provably none."""
    deadline, program = clock.now() + seconds, _program(instance, arrays)
    values, proven = None, False
    if program and program.matrix.nnz <= QUICK_ENTRIES and not arrays.capacitated:
        values, proven = program.solve(min(seconds, QUICK_SECONDS))
    if program and values is None and not proven:
        values, proven = _in_child(program, deadline)
    if values is None:
        return None, proven
    return values[: arrays.attachment.size].reshape(arrays.attachment.shape).argmax(axis=1), False


def _program(instance: OverlayData, arrays: InstanceArrays) -> Program | None:
    size, providers = arrays.attachment.shape
    piece, reaches = pieces(instance)
    route_rows = instance.demand.nnz * len(reaches) if arrays.missing_routes else 0
    if (size + route_rows) * providers > MOST_ENTRIES:
        return None
    # Variables: x[i, p], row by row, then y[p] for the providers in use.
    x = sparse.eye_array(size * providers, (size + 1) * providers, format="csr")
    y = sparse.eye_array(providers, (size + 1) * providers, k=size * providers, format="csr")
    usable, kron, eye = np.isfinite(arrays.attachment), sparse.kron, sparse.eye_array
    attached = kron(eye(size), np.ones((1, providers))) @ x
    members = kron(np.ones((1, size)), eye(providers))
    rules: list[tuple[Any, float]] = [
        (attached, 1),
        (-attached, -1),
        (sparse.csr_array(np.ones((1, providers))) @ y, arrays.limit),
        (-sparse.csr_array(usable, dtype=float) @ y, -1),
        (members @ x - size * y, 0),
    ]
    if arrays.capacitated:
        capacity = instance.provider_capacity * (1 + CAPACITY_SLACK) * (1 + summing_error(instance))
        shares = np.zeros(usable.shape)
        np.divide(arrays.sent[:, None], capacity, out=shares, where=usable & (capacity > 0))
        units = sparse.diags_array(np.floor(LOAD_UNITS * shares).ravel())
        rules.append((members @ units @ x - LOAD_UNITS * y, 0))
    if arrays.missing_routes:
        flows, ends = instance.demand.tocoo(), eye(size, format="csr")
        inside = np.eye(len(reaches))[piece].T
        unmet = kron(ends[flows.row], inside) - kron(ends[flows.col], reaches @ inside)
        rules.append((unmet @ x, 0))
    return Program(
        sparse.vstack([rows for rows, _ in rules], format="csr"),
        np.concatenate([np.full(rows.shape[0], float(limit)) for rows, limit in rules]),
        np.concatenate([usable.ravel(), np.ones(providers)]),
    )


def _in_child(program: Program, deadline: float) -> tuple[Floats | None, bool]:
    """HiGHS blocks in C, where it ignores Ctrl-C and overruns its limit; a child can be ended."""
    with tempfile.TemporaryFile() as question:
        pickle.dump((program, deadline - clock.now()), question)
        question.seek(0)
        module = f"{__package__}.child"
        with start_python(module, stdin=question, stderr=subprocess.DEVNULL) as child:
            while clock.now() < deadline:
                try:
                    answer = child.communicate(timeout=POLL_SECONDS)[0]
                except subprocess.TimeoutExpired:
                    continue
                return (None, False) if child.returncode else pickle.loads(answer)
    return None, False
