"""The final report of a tuning."""

import shlex
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from son_meta.display import tuning as views
from son_meta.display.charts import FRAME, colour
from son_meta.display.comparison import PIPED_WIDTH
from son_meta.display.console import out, plain
from son_meta.experiments.tuning.plan import EFFORT
from son_meta.experiments.tuning.result import Tuning
from son_meta.experiments.tuning.validation import CONFIDENCE
from son_meta.experiments.wording import NOTHING, counted, percent

WIDTH = 100
_BAR = 10


def print_report(tuning: Tuning, store: str, saved: str | None) -> None:
    console = out if out.is_terminal else Console(width=PIPED_WIDTH, highlight=False)
    plan, wrap = tuning.plan, not console.is_terminal
    pruned = sum(trial.state == "pruned" for trial in tuning.trials)
    count = counted(len(tuning.trials), "trial") + f" ({pruned:,} pruned)" * bool(pruned)
    heading = Text(f": {count}, {views.conditions(plan)}", "not bold")
    console.print(plain(views.subject(plan), "bold") + heading)
    _print_charts(console, tuning)
    _print_finalists(console, tuning)
    _print_parameters(console, tuning)
    if tuning.validation.duels:
        _print_duels(console, tuning)
    console.print()
    for warning in tuning.warnings:
        console.print(plain(f"Warning: {warning}", "yellow"), soft_wrap=wrap)
    words = plain(tuning.verdict)
    if console.is_terminal:
        style = "green" if tuning.improved else "yellow"
        panel = Panel(words, title="Verdict", title_align="left", border_style=style)
        console.print(panel, width=WIDTH)
    else:
        console.print(Text("Verdict: ") + words, soft_wrap=True)
    console.print(plain(f"Use it: {_command(tuning, saved)}"), soft_wrap=True)
    console.print(plain(f"Study {plan.study_name} is in {store}", "dim"), soft_wrap=True)


def _print_charts(console: Console, tuning: Tuning) -> None:
    plan, trials, width = tuning.plan, tuning.trials, min(console.width, WIDTH)
    if plan.pareto:
        _print_heading(console, "Mean gap against evaluations")
        console.print(views.by_effort(plan, trials, 16, tuning.finalists), width=width)
    elif console.is_terminal:
        _print_heading(console, "Mean gap against each parameter")
        for space in views.rows_of(plan.space, width):
            console.print(views.by_parameter(plan, trials, space, width, 10))


def _print_finalists(console: Console, tuning: Tuning) -> None:
    plan = tuning.plan
    rows = [
        [
            f"{finalist.trial.number}{' *' if finalist is tuning.winner else '  '}",
            *views.values(plan, finalist.trial.setting).values(),
            *(percent(finalist.trial.gap), percent(finalist.gap), f"{finalist.runs:,}"),
        ]
        for finalist in tuning.finalists
    ]
    _print_heading(console, "The Pareto front" if plan.pareto else "The race of the best trials")
    names = (views.label(dimension.name) for dimension in plan.space)
    console.print(_table(["trial", *names, "gap", "fresh gap", "runs"], rows))
    console.print(Text(f"* {_choice(tuning)}", "" if plan.pareto else "dim"))


def _choice(tuning: Tuning) -> str:
    if not tuning.plan.pareto:
        return "The winner. A gap is over the lowest cost found on each instance."
    outcome = f"{percent(tuning.winner.gap)} with {tuning.evaluations:,} evaluations"
    if tuning.gap is None:
        return f"The lowest gap: {outcome}. --gap PERCENT chooses a cheaper setting."
    if tuning.winner.gap <= tuning.gap:
        return f"The cheapest setting within {tuning.gap:g}%: {outcome}."
    return f"No setting reaches {tuning.gap:g}%. The closest: {outcome}."


def _print_parameters(console: Console, tuning: Tuning) -> None:
    plan, absolute = tuning.plan, tuning.validation.absolute
    tuned = {dimension.name for dimension in plan.space}
    rows = []
    for name, value in tuning.winner.trial.setting.params.items():
        used = [_spread(absolute.get(side, {}).get(name)) for side in ("tuned", "defaults")]
        share = _bar(console, tuning.importances.get(name)) if name in tuned else "not tuned"
        rows.append([name, views.shown(value), *used, share])
    if plan.pareto:
        share = _bar(console, tuning.importances.get(EFFORT))
        rows.append([views.label(EFFORT), views.shown(tuning.evaluations), "", "", share])
    _print_heading(console, "The winner's parameters")
    table = _table(["parameter", "winner", "absolute", "defaults", "importance"], rows)
    table.columns[0].justify = "left"
    console.print(table)
    if any(dimension.relative for dimension in plan.space):
        note = "x: a multiple of the instance's typical delta, or of its number of moves."
        console.print(Text(note, "dim"))


def _print_duels(console: Console, tuning: Tuning) -> None:
    rows = [
        [
            *(name, f"{duel.instances:,}", f"{duel.runs:,}"),
            *(percent(duel.defaults), percent(duel.tuned), f"{duel.difference:+.3g}"),
            f"{duel.low:+.3g} to {duel.high:+.3g}",
        ]
        for name, duel in tuning.validation.duels.items()
    ]
    _print_heading(console, "Validation: mean gap on unseen runs")
    header = ["", "instances", "runs", "defaults", "winner", "difference"]
    table = _table([*header, f"{CONFIDENCE:.0%} interval"], rows)
    table.columns[0].justify = "left"
    console.print(table)


def _command(tuning: Tuning, saved: str | None) -> str:
    words = ["son-meta", "solve", "INSTANCE"]
    if saved is None:
        words += ["--algorithm", tuning.algorithm]
        parameters = tuning.plan.algorithm.parameters
        for name, value in tuning.params.items():
            words += ["--param", f"{name}={value}"] * (value != parameters[name].default)
    else:
        words += ["--params", saved]
    limits = {"--evaluations": tuning.evaluations, "--time-limit": tuning.plan.budget.time_limit}
    return shlex.join(words + [w for flag, v in limits.items() if v for w in (flag, str(v))])


def _spread(used: Sequence[object] | None) -> str:
    if used is None:
        return NOTHING
    low, high = views.shown(used[0]), views.shown(used[-1])
    return low if low == high else f"{low} to {high}"


def _bar(console: Console, share: float | None) -> Text:
    if share is None:
        return Text(NOTHING)
    full = round(_BAR * share)
    on, off = "#." if console.options.ascii_only else "━┄"
    bar = Text.assemble((on * full, colour(views.COMPLETE)), (off * (_BAR - full), FRAME))
    return bar + f" {share:4.0%}"


def _print_heading(console: Console, title: str) -> None:
    console.print(Text(f"\n{title}", "bold"))


def _table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.border_style, table.header_style = FRAME, "dim"
    for title in header:
        table.add_column(plain(title), justify="right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    return table
