"""A tuning's progress on standard error."""

import time
from collections.abc import Sequence

from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from son_meta.display import tuning as views
from son_meta.display.charts import colour
from son_meta.display.console import err, plain
from son_meta.display.live import LiveDisplay, clock
from son_meta.display.report import rule
from son_meta.experiments.tuning.result import Snapshot
from son_meta.experiments.tuning.space import Dimension
from son_meta.wording import counted

PAGE_SECONDS = 4.0
"""With more parameters than fit in a row of charts, each row shows for this long."""
_NOUNS = {"trials": "trials", "race": "race runs", "validation": "validation runs"}


class Dashboard(LiveDisplay):
    """Give its `update` to `tune` as `on_progress`."""

    def __init__(self, store: str, console: Console = err) -> None:
        super().__init__(console)
        self._store, self._phase = store, ""
        self._first_step: tuple[float, int] | None = None
        """When the phase first advanced, and to what. The pace leaves out the workers' start."""
        self._page, self._turned = 0, time.monotonic()

    def update(self, snapshot: Snapshot) -> None:
        changed = snapshot.phase != self._phase
        if not self._phase:
            self._announce(snapshot)
        if changed:
            self._phase, self._first_step = snapshot.phase, None
        skipped = snapshot.resumed if snapshot.phase == "trials" else 0
        if self._first_step is None and snapshot.done > skipped:
            self._first_step = time.monotonic(), snapshot.done
        self._show(lambda: self.frame(snapshot), lambda: self._line(snapshot), changed)

    def frame(self, snapshot: Snapshot) -> Panel:
        """Return the dashboard, at the size of the terminal."""
        plan, trials, (width, height) = snapshot.plan, snapshot.trials, self._size
        bar = self._bar(*self._progress(snapshot))
        parts: list[RenderableType] = [bar]
        if trials:
            free = max(2, height - 7)  # Borders, the bar, two lines on the best, and two titles.
            overview = views.by_effort if plan.pareto else views.by_trial
            pages = views.rows_of(plan.space, width - 4)
            # One page at a time: by the clock alone, frames that are far apart would skip some.
            if time.monotonic() >= self._turned + PAGE_SECONDS:
                self._page, self._turned = (self._page + 1) % len(pages), time.monotonic()
            page, paging = pages[self._page], f" ({self._page + 1} of {len(pages)})"
            setting = _setting(snapshot, plan.space)
            if setting.cell_len > width - 4:
                setting = _setting(snapshot, page)
            parts += [
                _score(snapshot),
                setting,
                rule(f"Mean gap {'against evaluations' if plan.pareto else 'by trial'}"),
                overview(plan, trials, free - free // 2),
                rule("Mean gap against each parameter" + paging * (len(pages) > 1)),
                views.by_parameter(plan, trials, page, width - 4, free // 2),
            ]
        return self._panel("tune", views.subject(plan), views.conditions(plan), Group(*parts))

    def _announce(self, snapshot: Snapshot) -> None:
        if snapshot.resumed:
            news = f"Resuming after {counted(snapshot.resumed, 'trial')} in {self._store}."
        elif snapshot.plan.inherited:
            news = (
                f"The study in {self._store} was made by other code, so its costs may not hold. "
                f"Going on from its best {counted(len(snapshot.plan.inherited), 'setting')}."
            )
        elif snapshot.other_studies:
            news = f"Starting a new study: those in {self._store} have other instances or settings."
        else:
            return
        self._console.print(plain(news), soft_wrap=True)

    def _progress(self, snapshot: Snapshot) -> tuple[int, int, str, str]:
        outlook = "starting"
        if self._first_step is not None and snapshot.done > self._first_step[1]:
            pace = (time.monotonic() - self._first_step[0]) / (snapshot.done - self._first_step[1])
            outlook = f"{clock(pace * (snapshot.total - snapshot.done) + 0.5)} left"
        if snapshot.done == snapshot.total:
            outlook = "done"
        return snapshot.done, snapshot.total, _NOUNS[snapshot.phase], snapshot.status or outlook

    def _line(self, snapshot: Snapshot) -> str:
        line = "{:,}/{:,} {}, {}".format(*self._progress(snapshot))
        if snapshot.trials and snapshot.phase == "trials":
            line += f"; {_score(snapshot).plain}"
        return line


def _score(snapshot: Snapshot) -> Text:
    """Return a line with the best trial beside the defaults."""
    trials, best = snapshot.trials, views.leader(snapshot.trials)
    score = Text.assemble(
        (f"best {views.score(best)}", f"bold {colour(views.BEST)}"),
        f" (trial {best.number}), ",
        (f"defaults {views.score(trials[0])}", colour(views.DEFAULTS)),
    )
    for state, style in (("pruned", "dim"), ("failed", "bold red")):
        if count := sum(trial.state == state for trial in trials):
            score.append(f", {count:,} {state}", style)
    score.no_wrap, score.overflow = True, "ellipsis"
    return score


def _setting(snapshot: Snapshot, space: Sequence[Dimension]) -> Text:
    """Return a line with the best trial's values in some dimensions, and else its algorithm."""
    plan, best = snapshot.plan, views.leader(snapshot.trials)
    values, line = views.values(plan, best.setting), Text(no_wrap=True, overflow="ellipsis")
    names = [name for dimension in space if (name := views.label(dimension.name)) in values]
    for name in names or [*values][:1]:
        line += plain(f"{name} ", "dim") + plain(values[name], "bold not dim")
        used = best.measurement.absolute.get(plan.design.own_name(name))
        differs = used and views.shown(used[1]) != values[name]
        line.append(f" ({views.shown(used[1])})  " if used and differs else "  ")
    line.rstrip()
    return line
