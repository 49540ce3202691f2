"""What a comparison shows, in plain words, and no more than it shows."""

import math
from collections import Counter

from son_meta.experiments.comparing.findings import Findings
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.standings import Pair
from son_meta.wording import breaches, counted, listed

MOST_NAMED = 3


def sentences(comparison: Findings) -> list[str]:
    found, plan = [], comparison.plan
    if len(comparison) < len(plan):
        found.append(f"Unfinished: {len(comparison):,} of {counted(len(plan), 'run')}.")
    feasible = any(run.cost is not None for run in comparison.runs)
    if not feasible:
        nothing = "No run found a feasible solution"
        if not any(run.violations for run in comparison.runs):
            cause = nothing if any(r.infeasible for r in comparison.runs) else "No run has a result"
            return [*found, f"{cause}, so there is no verdict."]
        found.append(f"{nothing}, so the entries are ranked by violation alone.")
    found += _findings(comparison)
    unfit = [s for s in comparison.standings if s.infeasible]
    if feasible and unfit:
        shares = "; ".join(
            f"{s.algorithm}: {s.infeasible:,} of {s.runs:,} infeasible" for s in unfit
        )
        found.append(f"An infeasible run ranks below every feasible one ({shares}).")
    for standing in comparison.standings:
        if standing.failed:
            share = f"{standing.failed:,} of {counted(standing.runs, 'run')}"
            found.append(f"{standing.algorithm} failed in {share}; a failure ranks last.")
    return found


def notes(comparison: Findings) -> list[str]:
    """Return what a reader must know to take the figures rightly."""
    found, scores = _reference_notes(comparison), comparison.scores
    unsolved = [k for k, runs in scores.by_instance.items() if _is_unsolved(runs)]
    if 0 < len(unsolved) < len(scores.by_instance):
        found.append(f"No run found a feasible solution of {_some(unsolved)}.")
    for label, runs in scores.runs.items():
        if unfit := [run for run in runs if run.infeasible]:
            least = min(unfit, key=lambda run: run.violation)
            where = f", on {least.instance}," if len(comparison.plan.cases) > 1 else ""
            cause = least.error or f"the least violating{where} {breaches(least.violations)}."
            found.append(f"{label}, {len(unfit):,} of {len(runs):,} infeasible: {cause}")
        own = Counter(run.error for run in runs if run.failed).most_common()
        found += [f"{label}, {counted(n, 'failed run')}: {error}" for error, n in own[:MOST_NAMED]]
        if rest := sum(count for _, count in own[MOST_NAMED:]):
            found.append(f"{label}, {counted(rest, 'failed run')}: other errors; see the JSON.")
    return found


def _is_unsolved(runs: list[RunRecord]) -> bool:
    return all(run.cost is None for run in runs) and any(run.infeasible for run in runs)


def _findings(comparison: Findings) -> list[str]:
    pairs, instances = comparison.pairs, len(comparison.scores.yardsticks)
    leader = comparison.winner or comparison.standings[0].algorithm
    if not pairs:
        return [f"Only {leader} ran, so there is nothing to compare it with."]
    scope = "" if instances == 1 else f" over these {instances:,} instances"
    level = f"at the {100 * comparison.alpha:g}% level"
    own = [pair for pair in pairs if leader in (pair.first, pair.second)]
    beaten = [pair.second for pair in own if pair.significant and pair.first == leader]
    if comparison.winner:
        return [f"{leader} wins: it is better than {listed(beaten)}{scope}, {level}."]
    unclear = [pair for pair in own if not pair.significant]
    found = ["No winner."]
    if unclear:
        rivals = [pair.second if pair.first == leader else pair.first for pair in unclear]
        found.append(f"These runs cannot tell {leader} apart from {listed(rivals, 'or')} {level}.")
        found.append(_advice(comparison, [leader, *rivals]))
    return found + _differences(pairs, scope)


def _advice(comparison: Findings, labels: list[str]) -> str:
    scores = comparison.scores
    runs = [run for label in labels for run in scores.runs[label]]
    if comparison.plan.runs == 1 and len(scores.yardsticks) == 1:
        return "A single run each is too little to test."
    ends = {(run.instance, f"{run.score:.9g} {run.violation:.9g}") for run in runs}
    if len(ends) == len(scores.yardsticks):
        if all(run.cost is None for run in runs):
            return (
                "None gets closer than another; a larger budget may help, unless the rules clash."
            )
        return "Their runs all end on the same cost; a smaller budget may separate them."
    return "That does not make them equal: more runs or instances may separate them."


def _differences(pairs: list[Pair], scope: str) -> list[str]:
    """Return the significant pairs, with entries that beat the same others in one sentence."""
    beaten: dict[str, list[str]] = {}
    for pair in pairs:
        if pair.significant:
            beaten.setdefault(pair.first, []).append(pair.second)
    groups: dict[str, list[str]] = {}
    for label, losers in beaten.items():
        groups.setdefault(listed(losers), []).append(label)
    return [
        f"{listed(labels)} {'is' if len(labels) == 1 else 'are'} better than {losers}{scope}."
        for losers, labels in groups.items()
    ]


def _reference_notes(comparison: Findings) -> list[str]:
    measures = {n: m for n, m in comparison.scores.yardsticks.items() if not math.isnan(m.best)}
    if not measures:
        return []
    kinds = Counter(measure.kind for measure in measures.values())
    if len(measures) == 1:
        (measure,) = measures.values()
        base = f"the {measure.kind}, {measure.own(measure.reference):,.10g}"
    else:
        base = listed([f"the {kind} ({counted(n, 'instance')})" for kind, n in kinds.items()])
    target = "the best cost found" if "lower bound" in kinds else "it"
    hit = f"comes within {comparison.within:g}% of" if comparison.within else "reaches"
    found = [f"Gaps are to {base}. A hit {hit} {target}."]
    if raised := [name for name, measure in measures.items() if measure.maximise]:
        which = "" if len(raised) == len(measures) else f" of {_some(raised)}"
        found.append(f"The objective{which} is maximised, so a gap is how far a run falls short.")
    if turned := [k for k in raised if measures[k].reference * measures[k].best < 0]:
        found.append(
            f"The reference of {_some(turned)} and the best objective differ in sign. In a table, "
            "a column `cost` is the objective negated; name it `objective` if it is not."
        )
    algorithms = {entry.algorithm for entry in comparison.plan.entries}
    if comparison.reference == "bound" and not algorithms & {"auto", "exact"}:
        found.append("Bounds come from the runs: add auto to the algorithms for a tight one.")
    if zeros := [name for name, measure in measures.items() if measure.at_zero]:
        found.append(f"The reference of {_some(zeros)} is 0, so gaps are shares of the worst cost.")
    if beaten := [name for name, m in measures.items() if m.best < m.reference - m.slack]:
        found.append(f"The reference was beaten on {_some(beaten)}: those gaps are negative.")
    excess = [m.best / b - 1 for m in measures.values() if (b := m.lower_bound or 0) > 0]
    if len(excess) == len(measures) and 1e-9 < max(excess) < 1:
        # Rounding up keeps the promise true.
        most = math.ceil(10_000 * max(excess)) / 100
        found.append(f"By the lower bound, the best cost found is at most {most:g}% above optimal.")
    return found


def _some(names: list[str]) -> str:
    rest = len(names) - MOST_NAMED
    return listed(names if rest <= 0 else [*names[:MOST_NAMED], f"{rest:,} more"])
