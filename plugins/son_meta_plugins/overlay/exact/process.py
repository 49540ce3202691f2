"""Runs an engine in a child process, which can be stopped at once wherever it is.

The engines block in C, where they overrun their limits, ignore Ctrl-C, print, and may abort.
"""

import contextlib
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
import warnings

from son_meta import Search, child_process
from son_meta_plugins.overlay.exact.engines import Engine
from son_meta_plugins.overlay.exact.remainder import Answer, Limits, Remainder

POLL_SECONDS = 0.005
ENGINE_SHARE = 0.9
"""Of the time left. The rest is for the engine to wind up and answer."""
BYTES_PER_EVALUATION = 10
"""A node of an engine's search takes time in proportion to the size of its model."""
ROOT_NODES = 100
"""Building a model and bounding it for the first time counts as so many nodes."""
ATTEMPTS = 3
STOPPED = {-getattr(signal, name, signal.SIGTERM) for name in ("SIGINT", "SIGTERM", "SIGHUP")}
"""The exit statuses of an engine that was ended from outside, and so is started again."""


def run_engine(search: Search, engine: Engine, remainder: Remainder, model_bytes: float) -> None:
    """Give the engine the rest of the budget, and hand in what it finds."""
    budget, node_cost = search.budget, 1 + int(model_bytes // BYTES_PER_EVALUATION)
    left = min((budget.evaluations or math.inf) - search.evaluations, budget.stall or math.inf)
    seconds = budget.time_limit * (1 - search.progress()) if budget.time_limit else math.inf
    limits = Limits(time.monotonic() + ENGINE_SHARE * seconds, left / node_cost - ROOT_NODES)
    answer = _ask(search, engine, remainder, limits) if limits.nodes >= 1 else None
    if answer is None:
        return
    if answer.design is not None:
        search.load(answer.design)
    search.spend((ROOT_NODES + answer.nodes) * node_cost)
    # A bound above a known cost shows that the engine lost its precision.
    if answer.bound <= search.best_cost:
        search.report_bound(answer.bound)


def _ask(search: Search, engine: Engine, remainder: Remainder, limits: Limits) -> Answer | None:
    for _ in range(ATTEMPTS):
        try:
            outcome = _attempt(search, (engine.solve, remainder, limits))
        except OSError as error:
            outcome = str(error)
        if outcome is None or isinstance(outcome, Answer):
            return outcome
        if outcome not in STOPPED:
            break
    cause = f"exit status {outcome}" if isinstance(outcome, int) else outcome
    warnings.warn(f"{engine.name} failed ({cause}), so there is no proof", stacklevel=1)
    return None


def _attempt(search: Search, asked: object) -> Answer | str | int | None:
    """Return the answer, the engine's error or its exit status, or None if the budget ends."""
    environment = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        pickle.dump(asked, question)
        question.seek(0)
        with child_process(
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            stdin=question,
            stdout=answer,
            stderr=subprocess.DEVNULL,
            env=os.environ | environment,
        ) as child:
            while child.poll() is None:
                if not search.running():
                    return None
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(POLL_SECONDS)
        answer.seek(0)
        return child.returncode or pickle.load(answer)
