"""What a tuning's dashboard and its report both show."""

import itertools
from collections.abc import Callable, Sequence

from rich.table import Table

from son_meta.display.charts import Axis, Chart, Series
from son_meta.experiments.tuning.plan import EFFORT, Plan, Setting
from son_meta.experiments.tuning.space import Dimension
from son_meta.experiments.tuning.trials import Trial, pareto_front
from son_meta.experiments.tuning.validation import Finalist
from son_meta.wording import compact, counted, duration, percent

COMPLETE, DEFAULTS, BEST, PRUNED = 0, 1, 3, 5
"""The looks of the charts' series."""
GAP = Axis(log=True, format=percent)
LEAST_CHART_WIDTH = 24
MOST_TICKS = 8


def subject(plan: Plan) -> str:
    training = plan.training
    where = training[0].name if len(training) == 1 else counted(len(training), "instance")
    held_out = f", {len(plan.held_out):,} held out" if plan.held_out else ""
    return f"{plan.name} on {where}{held_out}"


def conditions(plan: Plan) -> str:
    evaluations, seconds = plan.budget.evaluations, plan.budget.time_limit
    limits = [f"{'up to ' * plan.pareto}{evaluations:,} evaluations"] if evaluations else []
    limits += [duration(seconds)] if seconds else []
    return f"{counted(plan.size, 'run')} a trial, {' or '.join(limits)} a run"


def label(name: str) -> str:
    return "evaluations" if name == EFFORT else name


def shown(value: object) -> str:
    """Return a parameter's value, as --param would take it unless it has thousands."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "auto"}[value]
    if isinstance(value, int) or (isinstance(value, float) and 1e3 <= abs(value) < 1e12):
        return f"{value:,.0f}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def values(plan: Plan, setting: Setting) -> dict[str, str]:
    """Return what a setting has in each dimension of its algorithm."""
    given = {**setting.params, EFFORT: setting.evaluations}
    space = plan.space_of(plan.design.algorithm(setting.params))
    return {label(dimension.name): shown(given.get(dimension.name)) for dimension in space}


def score(trial: Trial) -> str:
    unfit = f", {trial.infeasible:,} of {len(trial.gaps):,} infeasible" if trial.infeasible else ""
    return percent(trial.gap) + unfit


def leader(trials: Sequence[Trial]) -> Trial:
    return min(trials, key=lambda trial: trial.rank)


def by_trial(plan: Plan, trials: Sequence[Trial], height: int) -> Chart:
    """Return each trial's gap in order, under the line of the best so far."""
    numbers, lowest = [], list[float]()
    ahead: Trial | None = None
    for trial in (trial for trial in trials if trial.state == "complete"):
        if ahead is None or trial.rank < ahead.rank:
            ahead = trial
            numbers += [trial.number] * 2
            lowest += [lowest[-1] if lowest else trial.gap, trial.gap]
    series = _scatter(plan, trials, lambda trial: trial.number)
    if lowest:
        best = Series("best", [*numbers, trials[-1].number], [*lowest, lowest[-1]], look=BEST)
        series.insert(0, best)
    axis = Axis(format="{:,.0f}".format, ticks=_whole_ticks(trials[-1].number))
    return Chart(series, x=axis, y=GAP, height=height)


def by_effort(
    plan: Plan, trials: Sequence[Trial], height: int, front: Sequence[Finalist] = ()
) -> Chart:
    """Return each trial's gap against its evaluations, with the given front or else their own."""
    points = [(finalist.evaluations, finalist.gap) for finalist in front]
    if not points:
        scored = [(t.measurement.evaluations, t.infeasible, t.gap) for t in trials if t.gaps]
        points = [(scored[place][0], scored[place][2]) for place in pareto_front(scored)]
    series = _scatter(plan, trials, lambda trial: trial.measurement.evaluations)
    x, y = [x for x, _ in points], [y for _, y in points]
    series.append(Series("front, on fresh seeds" if front else "front", x, y, look=BEST))
    series.append(Series("", x, y, line=False, look=BEST))  # A long line marks only a few points.
    return Chart(series, x=Axis(log=True), y=GAP, height=height)


def by_parameter(
    plan: Plan, trials: Sequence[Trial], space: Sequence[Dimension], width: int, height: int
) -> Table:
    """Return a row of charts: the trials' gaps against each of some dimensions."""
    points = {trial.number: plan.point(trial.setting) for trial in trials}
    row = Table.grid(padding=(0, 1))
    for _ in space:
        row.add_column(width=(width + 1) // len(space) - 1)

    def chart(dimension: Dimension) -> Chart:
        name, choices = dimension.name, dimension.choices
        place = choices.index if choices else float
        inside = [trial for trial in trials if name in points[trial.number]]
        series = _scatter(plan, inside, lambda trial: place(points[trial.number][name]))
        axis = Axis(label(name), dimension.log, lambda x: compact(x) + "x" * dimension.relative)
        if choices:
            axis = Axis(name, False, lambda x: shown(choices[round(x)]), range(len(choices)))
        return Chart(series, x=axis, y=GAP, height=height, legend=False)

    row.add_row(*map(chart, space))
    return row


def rows_of(space: Sequence[Dimension], width: int) -> list[Sequence[Dimension]]:
    """Return the dimensions in rows of as many charts as fit."""
    rows = -(-len(space) // max(1, (width + 1) // (LEAST_CHART_WIDTH + 1)))
    return [space[k * len(space) // rows : (k + 1) * len(space) // rows] for k in range(rows)]


def _whole_ticks(last: int) -> range:
    steps = (lead * 10**power for power in itertools.count() for lead in (1, 2, 5))
    return range(0, last + 1, next(step for step in steps if last < step * MOST_TICKS))


def _scatter(plan: Plan, trials: Sequence[Trial], x: Callable[[Trial], float]) -> list[Series]:
    tuned = [trial for trial in trials if trial.setting.params != plan.defaults]
    groups = (
        ("pruned", PRUNED, [trial for trial in tuned if trial.state == "pruned"]),
        ("complete", COMPLETE, [trial for trial in tuned if trial.state == "complete"]),
        ("defaults", DEFAULTS, [t for t in trials if t.setting.params == plan.defaults]),
    )
    return [
        Series(name, [*map(x, group)], [trial.gap for trial in group], line=False, look=look)
        for name, look, group in groups
        if group
    ]
