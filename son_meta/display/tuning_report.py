"""The final report of a tuning."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from son_meta.display import tuning as views
from son_meta.display.console import plain
from son_meta.display.report import (
    WIDTH,
    heading,
    print_verdict,
    report_console,
    report_table,
    share_bar,
)
from son_meta.experiments.tuning.design import ALGORITHM, WEIGHT
from son_meta.experiments.tuning.plan import EFFORT
from son_meta.experiments.tuning.result import Tuning
from son_meta.experiments.tuning.validation import CONFIDENCE
from son_meta.wording import NOTHING, command_line, counted, percent

SCORES_WIDTH = 34
"""What the table of finalists needs beside their values, which it leaves out if they do not fit."""


def print_report(tuning: Tuning, store: str, saved: str | None, flags: Sequence[str] = ()) -> None:
    """`flags` are what `solve` needs to read an instance and find the algorithm as `tune` did."""
    console = report_console()
    plan, wrap = tuning.plan, not console.is_terminal
    pruned = sum(trial.state == "pruned" for trial in tuning.trials)
    count = counted(len(tuning.trials), "trial") + f" ({pruned:,} pruned)" * bool(pruned)
    conditions = Text(f": {count}, {views.conditions(plan)}", "not bold")
    console.print(plain(views.subject(plan), "bold") + conditions)
    _print_charts(console, tuning)
    _print_finalists(console, tuning)
    _print_parameters(console, tuning)
    if tuning.validation.duels:
        _print_duels(console, tuning)
    console.print()
    for warning in tuning.warnings:
        console.print(plain(f"Warning: {warning}", "yellow"), soft_wrap=wrap)
    print_verdict(console, tuning.verdict, tuning.improved and tuning.feasible)
    console.print(plain(f"Use it: {_command(tuning, saved, flags)}"), soft_wrap=True)
    console.print(plain(f"Study {plan.study_name} is in {store}", "dim"), soft_wrap=True)


def _print_charts(console: Console, tuning: Tuning) -> None:
    plan, trials, width = tuning.plan, tuning.trials, min(console.width, WIDTH)
    if plan.pareto:
        console.print(heading("Mean gap against evaluations"))
        console.print(views.by_effort(plan, trials, 16, tuning.finalists), width=width)
    elif console.is_terminal:
        console.print(heading("Mean gap against each parameter"))
        for space in views.rows_of(plan.space_of(_winning(tuning)), width):
            console.print(views.by_parameter(plan, trials, space, width, 10))


def _print_finalists(console: Console, tuning: Tuning) -> None:
    plan, unfit = tuning.plan, any(finalist.infeasible for finalist in tuning.finalists)
    values = [views.values(plan, finalist.trial.setting) for finalist in tuning.finalists]
    names = [views.label(dimension.name) for dimension in plan.space]
    needed = sum(2 + max(len(name), *(len(own.get(name, "")) for own in values)) for name in names)
    if plan.design.several or needed > console.width - SCORES_WIDTH:
        names = [ALGORITHM] * plan.design.several + [views.label(EFFORT)] * plan.pareto
    rows = [
        [
            f"{finalist.trial.number}{' *' if finalist is tuning.winner else '  '}",
            *(own[name] for name in names),
            *(percent(finalist.trial.gap), percent(finalist.gap), f"{finalist.runs:,}"),
            *[f"{finalist.infeasible:,}"] * unfit,
        ]
        for finalist, own in zip(tuning.finalists, values)
    ]
    console.print(heading("The Pareto front" if plan.pareto else "The race of the best trials"))
    console.print(
        report_table(["trial", *names, "gap", "fresh gap", "runs", *["infeasible"] * unfit], rows)
    )
    console.print(Text(f"* {_choice(tuning)}", "" if plan.pareto else "dim"))


def _choice(tuning: Tuning) -> str:
    if not tuning.plan.pareto:
        weighted = "\n  Gaps are scaled to weigh all problems alike." * bool(tuning.plan.kinds)
        return f"The winner. A gap is to the {tuning.plan.best} of each instance.{weighted}"
    outcome = f"{percent(tuning.winner.gap)} with {tuning.evaluations:,} evaluations"
    if tuning.gap is None:
        return f"The lowest gap: {outcome}. --gap PERCENT chooses a cheaper setting."
    if tuning.winner.reaches(tuning.gap):
        return f"The cheapest setting within {tuning.gap:g}%: {outcome}."
    return f"No setting reaches {tuning.gap:g}%. The closest: {outcome}."


def _print_parameters(console: Console, tuning: Tuning) -> None:
    plan, absolute = tuning.plan, tuning.validation.absolute
    design, tuned = plan.design, {dimension.name for dimension in plan.space}
    sides = ("tuned", "defaults" if _winning(tuning) == design.algorithm({}) else "")
    rows = []
    for name, value in tuning.winner.trial.setting.params.items():
        used = [_spread(absolute.get(side, {}).get(design.own_name(name))) for side in sides]
        if (weight := design.weights.get(name.removeprefix(WEIGHT))) is not None and WEIGHT in name:
            used[1] = views.shown(weight)
        share = _bar(console, tuning.importances.get(name)) if name in tuned else "not tuned"
        rows.append([name, views.shown(value), *used, share])
    if plan.pareto:
        share = _bar(console, tuning.importances.get(EFFORT))
        rows.append([views.label(EFFORT), views.shown(tuning.evaluations), "", "", share])
    console.print(heading("The winner's parameters"))
    console.print(
        report_table(["parameter", "winner", "absolute", "defaults", "importance"], rows, names=1)
    )
    if any(dimension.relative for dimension in plan.space):
        note = "x: a multiple of the instance's typical delta, or of its number of moves."
        console.print(Text(note, "dim"))
    if design.weights:
        console.print(plain(f"Weights are beside 1 for {next(iter(design.weights))}.", "dim"))


def _winning(tuning: Tuning) -> str:
    return tuning.plan.design.algorithm(tuning.winner.trial.setting.params)


def _print_duels(console: Console, tuning: Tuning) -> None:
    rows = [
        [
            *(name, f"{duel.instances:,}", f"{duel.runs:,}"),
            *(percent(duel.defaults), percent(duel.tuned), f"{duel.difference:+.3g}"),
            f"{duel.low:+.3g} to {duel.high:+.3g}",
        ]
        for name, duel in tuning.validation.duels.items()
    ]
    console.print(heading("Validation: mean gap on unseen runs"))
    header = ["", "instances", "runs", "defaults", "winner", "difference"]
    console.print(report_table([*header, f"{CONFIDENCE:.0%} interval"], rows, names=1))


def _command(tuning: Tuning, saved: str | None, flags: Sequence[str]) -> str:
    words = ["son-meta", "solve", "INSTANCE", *flags]
    if saved is None:
        words += ["--algorithm", tuning.algorithm]
        parameters = tuning.plan.design.algorithms[tuning.algorithm].parameters
        for name, value in tuning.params.items():
            words += ["--param", f"{name}={value}"] * (value != parameters[name].default)
        if mix := tuning.neighbourhoods:
            words += ["--neighbourhoods", ",".join(f"{name}={w:g}" for name, w in mix.items())]
    else:
        words += ["--params", saved]
    limits = {"--evaluations": tuning.evaluations, "--time-limit": tuning.plan.budget.time_limit}
    return command_line(words + [w for flag, v in limits.items() if v for w in (flag, str(v))])


def _spread(used: Sequence[object] | None) -> str:
    if used is None:
        return NOTHING
    low, high = views.shown(used[0]), views.shown(used[-1])
    return low if low == high else f"{low} to {high}"


def _bar(console: Console, share: float | None) -> Text:
    if share is None:
        return Text(NOTHING)
    return share_bar(share, views.COMPLETE, console.options.ascii_only) + f" {share:4.0%}"
