"""Our numbers beside the paper's, and what to make of the difference."""

from dataclasses import dataclass

import numpy as np

from son_meta.experiments.reproducing import paper


@dataclass(frozen=True)
class SmallRow:
    rep_max: int
    deviation: float
    """The mean percent above the optimum."""
    optima: int
    paper_deviation: float
    paper_optima: int


@dataclass(frozen=True)
class Table1:
    """Annealing against proven optima."""

    runs: int
    rows: list[SmallRow]

    @property
    def caption(self) -> tuple[str, str]:
        """The title, and the conditions of the runs."""
        title = f"Table 1: sa against proven optima, M = N = {paper.SMALL}"
        return title, f"{self.runs} runs for each Rep_max"

    @property
    def finding(self) -> str:
        last = self.rows[-1]
        facts = (
            f"At Rep_max {last.rep_max} we find {last.optima} optima in {self.runs} runs and are "
            f"{last.deviation:.2f}% above on average; the paper has {last.paper_optima} in "
            f"{paper.TABLE_1_RUNS} and {last.paper_deviation}%."
        )
        if last.optima / self.runs <= 2 * last.paper_optima / paper.TABLE_1_RUNS:
            return facts
        return (
            f"{facts} This differs. Our runs either find the optimum or freeze around other "
            "providers, well above it. The paper's pair needs nine runs in ten to miss by about "
            "0.02%, so one of its columns is likely misprinted or counts something else. It also "
            "gives no t_0; ours is a typical delta."
        )


@dataclass(frozen=True)
class LargeRow:
    series: str
    endsystems: int
    providers: int
    rep_max: int | None
    """None if no value that was tried is enough."""
    paper_rep_max: int


@dataclass(frozen=True)
class Table2:
    """The Rep_max that finds Lemma 1's optimum 99 times in a hundred."""

    runs: int
    rows: list[LargeRow]

    @property
    def caption(self) -> tuple[str, str]:
        title = f"Table 2: the Rep_max that finds the optimum {paper.HIT_PERCENT}% of the time"
        return title, f"instances that obey C2; {self.runs} runs for each value tried"

    @property
    def k(self) -> dict[str, float | None]:
        """By series, the least-squares fit of Rep_max = k·M·N on a logarithmic scale."""
        ratios: dict[str, list[float]] = {row.series: [] for row in self.rows}
        for row in self.rows:
            if row.rep_max:
                ratios[row.series].append(row.rep_max / (row.endsystems * row.providers))
        return {name: float(np.exp(np.log(r).mean())) if r else None for name, r in ratios.items()}

    @property
    def finding(self) -> str:
        fitted = {name: k for name, k in self.k.items() if k}
        if not fitted:
            return "No Rep_max that we tried was enough, which differs from the paper."
        ours = " and ".join(f"{k:.2g} for {name}" for name, k in fitted.items())
        facts = f"The fitted k is {ours}; the paper has about {paper.K}."
        if max(fitted.values()) >= paper.K / 2:
            return facts
        return (
            f"{facts} This differs. Under C2, moving an endsystem to its own provider never costs "
            "more, so there are no traps: a run need only draw each such move while it is cold. "
            "Likely reasons: the paper gives no t_0, and a much hotter one leaves few cold levels; "
            "and all but one of its values are exactly 2·M·N, so they may be values that were "
            "enough rather than the least."
        )


@dataclass(frozen=True)
class Curve:
    edge_probability: float
    relative_costs: list[float]
    """The mean cost for each number of providers, over that for the first."""
    standard_errors: list[float]


@dataclass(frozen=True)
class Figure:
    """Cost against the number of providers."""

    number: int
    access_share: float
    runs: int
    """For each point, each on an instance of its own."""
    k: float
    providers: list[int]
    curves: list[Curve]

    @property
    def caption(self) -> tuple[str, str]:
        return (
            f"Figure {self.number}: cost against providers, p_α = {self.access_share}",
            f"M = {paper.ENDSYSTEMS}; {self.runs} runs for each point; Rep_max = {self.k:g}·M·N",
        )

    @property
    def finding(self) -> str:
        ends = ", ".join(
            f"{curve.relative_costs[-1]:.2f} for P = {curve.edge_probability}"
            for curve in self.curves
        )
        falls = all(c.relative_costs[-1] + 2 * c.standard_errors[-1] < 1 for c in self.curves)
        verdict = "Ours agree" if falls else "Ours do not all show this beyond sampling noise"
        return (
            "The paper's text gives no numbers, only that cost tends to fall as providers are "
            f"added. {verdict}: at N = {self.providers[-1]} the relative cost is {ends}."
        )
