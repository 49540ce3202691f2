"""Weighing the suite's problems alike, though a gap of 1% is huge on one and small on another."""

import statistics
from collections import defaultdict
from collections.abc import Sequence

from son_meta.experiments.tuning.plan import Case
from son_meta.experiments.tuning.scoring import End, References

LEAST_GAP = 0.1
"""In percent. A problem that most runs solve would else turn a speck into a great difference."""
SURVEY = 10
"""The trials whose runs set the weights. Later ones crowd round what the weights favour, so they
would make that problem look easier still."""


class Balanced(References):
    """Scales each problem's gaps so that their median in the first trials is the same on all."""

    def __init__(self, kinds: Sequence[str]) -> None:
        """`kinds` has the problem of each instance."""
        super().__init__()
        self._kinds, self._trials = kinds, 0
        self._seen: dict[str, list[tuple[Case, End]]] = defaultdict(list)
        self._weights: dict[str, float] = {}

    def see(self, cases: Sequence[Case], ends: Sequence[End], revise: bool = True) -> bool:
        revised = super().see(cases, ends, revise)
        self._trials += bool(ends)
        if self._trials > SURVEY and not revised:
            return False
        for case, end in zip(cases, ends) if self._trials <= SURVEY else ():
            if not end.violation:
                self._seen[self._kinds[case.instance]].append((case, end))
        typical = {}
        for kind, runs in self._seen.items():
            gaps = super().gaps([case for case, _ in runs], [end for _, end in runs])
            typical[kind] = max(LEAST_GAP, statistics.median(gaps))
        self._weights = {k: statistics.fmean(typical.values()) / gap for k, gap in typical.items()}
        return True

    def gaps(self, cases: Sequence[Case], ends: Sequence[End]) -> list[float]:
        return self.weighed(cases, ends, super().gaps(cases, ends))

    def weighed(
        self, cases: Sequence[Case], ends: Sequence[End], gaps: Sequence[float]
    ) -> list[float]:
        """An infeasible run gets the greatest weight, so that it stays behind every other."""
        most = max(self._weights.values(), default=1.0)
        return [
            gap * (most if end.violation else self._weights.get(self._kinds[case.instance], 1.0))
            for case, end, gap in zip(cases, ends, gaps)
        ]
