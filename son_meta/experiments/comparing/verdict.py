"""What a comparison shows, in plain words, and no more than it shows."""

import math
from collections import Counter

from son_meta.experiments.comparing.findings import Findings
from son_meta.experiments.comparing.standings import Pair
from son_meta.wording import counted, listed

MOST_NAMED = 3


def sentences(comparison: Findings) -> list[str]:
    found, plan = [], comparison.plan
    if len(comparison) < len(plan):
        found.append(f"Unfinished: {len(comparison):,} of {counted(len(plan), 'run')}.")
    if all(run.cost is None for run in comparison.runs):
        return [*found, "No run has a result, so there is no verdict."]
    found += _findings(comparison)
    for standing in comparison.standings:
        if standing.failed:
            share = f"{standing.failed:,} of {counted(standing.runs, 'run')}"
            found.append(f"{standing.algorithm} failed in {share}; a failure ranks last.")
    return found


def notes(comparison: Findings) -> list[str]:
    """Return what a reader must know to take the figures rightly."""
    found = _reference_notes(comparison)
    errors = Counter((run.algorithm, run.error) for run in comparison.runs if run.error)
    for label in comparison.scores.runs:
        own = [(error, count) for (name, error), count in errors.most_common() if name == label]
        found += [f"{label}, {counted(n, 'failed run')}: {error}" for error, n in own[:MOST_NAMED]]
        if rest := sum(count for _, count in own[MOST_NAMED:]):
            found.append(f"{label}, {counted(rest, 'failed run')}: other errors; see the JSON.")
    return found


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
    if len({(run.instance, f"{run.score:.9g}") for run in runs}) == len(scores.yardsticks):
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
        base = f"the {measure.kind}, {measure.reference:,.10g}"
    else:
        base = listed([f"the {kind} ({counted(n, 'instance')})" for kind, n in kinds.items()])
    target = "the best cost found" if "lower bound" in kinds else "it"
    hit = f"comes within {comparison.within:g}% of" if comparison.within else "reaches"
    found = [f"Gaps are to {base}. A hit {hit} {target}."]
    algorithms = {entry.algorithm for entry in comparison.plan.entries}
    if comparison.reference == "bound" and not algorithms & {"auto", "exact"}:
        found.append("Bounds come from the runs: add auto to the algorithms for a tight one.")
    if zeros := [name for name, measure in measures.items() if not measure.reference]:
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
