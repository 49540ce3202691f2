"""What a comparison shows, in plain words, and no more than it shows."""

import math
from collections import Counter

from son_meta.experiments.comparing.duels import beaten_by
from son_meta.experiments.comparing.findings import Findings
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.standings import Pair, quartiles
from son_meta.wording import breaches, counted, duration, listed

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
    found += comparison.suite.sentences() if comparison.suite else []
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
    found += [f"Left out: {reason}." for reason in comparison.plan.left_out.values()]
    found += comparison.suite.notes() if comparison.suite else []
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
    leader = comparison.winner or comparison.soonest or comparison.standings[0].algorithm
    if not pairs:
        return [f"Only {leader} ran, so there is nothing to compare it with."]
    scope = "" if instances == 1 else f" over these {instances:,} instances"
    if comparison.suite and comparison.suite.refusals:
        scope = " on the problems that they share"
    level = f"at the {100 * comparison.alpha:g}% level"
    winner, soonest = comparison.winner, comparison.soonest
    if winner:
        beaten = listed(beaten_by(winner, pairs))
        found = [f"{winner} wins: it is better than {beaten}{scope}, {level}."]
        if soonest:
            who = "It is also" if soonest == winner else f"But {soonest} is"
            found.append(f"{who} soonest at the target{_medians(comparison, soonest)}.")
        return found + _change_of_lead(comparison)
    unclear = [p for p in pairs if leader in (p.first, p.second) and not p.significant]
    rivals = [pair.second if pair.first == leader else pair.first for pair in unclear]
    doubt = f"cannot tell {leader} apart from {listed(rivals, 'or')}" if rivals else ""
    ordered = {(pair.first, pair.second) for pair in pairs if pair.significant}
    sooner = [pair for pair in comparison.speed_pairs if (pair.first, pair.second) not in ordered]
    if soonest:
        others = listed(beaten_by(soonest, comparison.speed_pairs))
        claim = f"it reaches the target before {others}{scope}, {level}"
        found = [f"{soonest} is soonest: {claim}{_medians(comparison, soonest)}."]
        found.append(f"No winner on cost: these runs {doubt}." if doubt else "No winner on cost.")
        sooner = [pair for pair in sooner if pair.first != soonest]
    elif not doubt:
        found = ["No winner."]
    elif any(pair.significant for pair in sooner):
        found = [f"No winner. On cost, these runs {doubt} {level}."]
    else:
        found = [f"No winner. These runs {doubt} {level}.", _advice(comparison, [leader, *rivals])]
    found += _differences(pairs, "better", scope)
    found += _differences(sooner, "sooner at the target", scope)
    return found + _change_of_lead(comparison)


def _medians(comparison: Findings, soonest: str) -> str:
    """Return the median effort of the soonest entry and of the next, on a single instance."""
    first, *others = comparison.scores.efforts(comparison.timed)
    medians = {label: float(quartiles(efforts)[1]) for label, efforts in first.items()}
    if others or (own := medians.pop(soonest)) == math.inf:
        return ""
    rival = min(medians, key=medians.__getitem__)
    written = duration if comparison.timed else "{:,.0f}".format
    against = f", against {written(medians[rival])} for {rival}" * (medians[rival] < math.inf)
    return f" (median {_spent(comparison, own)}{against})"


def _change_of_lead(comparison: Findings) -> list[str]:
    if (lead := comparison.early_lead) is None:
        return []
    when = f"{_spent(comparison, lead.after)} into these runs"
    return [f"The leader changes with the budget: {when}, {lead.algorithm} is ahead."]


def _spent(comparison: Findings, effort: float) -> str:
    return duration(effort) if comparison.timed else counted(round(effort), "evaluation")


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


def _differences(pairs: list[Pair], how: str, scope: str) -> list[str]:
    """Return the significant pairs, with entries that beat the same others in one sentence."""
    beaten: dict[str, list[str]] = {}
    for pair in pairs:
        if pair.significant:
            beaten.setdefault(pair.first, []).append(pair.second)
    groups: dict[str, list[str]] = {}
    for label, losers in beaten.items():
        groups.setdefault(listed(losers), []).append(label)
    return [
        f"{listed(labels)} {'is' if len(labels) == 1 else 'are'} {how} than {losers}{scope}."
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
