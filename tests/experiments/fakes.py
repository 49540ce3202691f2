"""Comparisons made from given costs, and plugins that misbehave."""

import time
from dataclasses import replace

from son_meta import Comparison, Entry
from son_meta.experiments.comparing.plan import Case, Plan
from son_meta.experiments.comparing.record import RunRecord
from son_meta.search.budget import Budget

AWKWARD = ["[bold]x", "<script>alert(1)</script>", "=1+1", "$a^$ | _b_"]

UNRULY = """
import ctypes, os, time
import son_meta

def raises(search):
    print("noise on standard output")
    raise ValueError("[red]no \\x1b[31m")

def crashes(search):
    ctypes.string_at(0)

def exits(search):
    os._exit(0)

def hangs(search):
    while True:
        pass

def idles(search):
    while search.running():
        pass

def holds_the_lock(search):
    open(os.environ["PID_FILE"], "a").write(f"{os.getpid()}\\n")
    ctypes.PyDLL(None).sleep(600)

def dawdles(search):
    time.sleep(0.05)

@son_meta.hookimpl
def son_meta_algorithms():
    functions = (raises, crashes, exits, hangs, idles, holds_the_lock, dawdles)
    return [son_meta.Algorithm(function.__name__, function) for function in functions]
"""


def comparison_of(
    *instances, name="net", reference=None, within=0.0, alpha=0.05, bound=None, maximise=False
):
    """Each instance maps labels to their runs' costs: None for a failure, or a dict of violations.

    A run takes 1000 evaluations and 1 s, and finds its cost after a tenth of that. A tuple gives
    its trace instead, as evaluations and cost in turn.
    """
    cases = [Case(f"{name}{k or ''}", None, str(k), None, maximise) for k in range(len(instances))]
    entries = [Entry("sa", label=label) for label in instances[0]]
    runs = len(next(iter(instances[0].values())))
    plan = Plan(cases, entries, runs, 0, Budget(evaluations=1000))
    comparison = Comparison(plan, reference, within, alpha)
    for slot in plan:
        cost = instances[int(slot.case.digest)][slot.entry.label][slot.repeat]
        fields = {"stop": "failed", "error": "it broke <b>"}
        if isinstance(cost, dict):
            fields = {"stop": "infeasible", "violations": cost, "evaluations": 1000, "seconds": 1.0}
        elif cost is not None:
            steps = cost if isinstance(cost, tuple) else (1, cost + abs(cost) + 1, 100, cost)
            trace = [[spent, spent / 1000, best] for spent, best in zip(steps[::2], steps[1::2])]
            fields = {"stop": "evaluations", "cost": float(steps[-1]), "trace": trace}
            fields |= {"evaluations": 1000, "seconds": 1.0, "lower_bound": bound}
        comparison.add([RunRecord.from_dict(slot, fields)])
    return comparison


def by_instance(comparison):
    """Each name of an instance has seeds of its own, so it makes a comparison of its own."""
    for case in comparison.plan.cases:
        part = Comparison(replace(comparison.plan, cases=[case]), None, comparison.within, 0.05)
        part.add(comparison.scores.by_instance[case.name])
        yield part


def essence(runs):
    """What must not depend on where or when the runs took place."""
    return [(r.instance, r.algorithm, r.seed, r.cost, r.evaluations, r.solution) for r in runs]


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
