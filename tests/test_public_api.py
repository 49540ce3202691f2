"""Pins what users may rely on, against the files in tests/public_api.

Lines there are added, and never changed or removed. A signature that gains arguments stays, with
its new form after it. After adding to the API, run this file with SON_META_UPDATE_API=1 and review
the difference.
"""

import ast
import functools
import inspect
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest

import son_meta
import son_meta.overlay
import son_meta.testing
from son_meta.cli.main import cli, main
from son_meta.experiments.comparing import by_problem, duels, record, standings
from son_meta.experiments.reproducing import parts, reproduce, runner
from son_meta.experiments.tuning import plan, trials, validation
from son_meta.experiments.tuning.result import Snapshot
from son_meta.host import hooks
from son_meta.overlay.data import OverlayData
from son_meta.overlay.studies.description import Circuits, Network, Spread
from son_meta.search.budget import Budget
from son_meta.search.result import TracePoint
from son_meta_plugins.qap import Qap
from tests.dial import run_inline

ROOT = Path(__file__).parents[1]
MODULES = (son_meta, son_meta.overlay, son_meta.testing)
RECORDS = (
    *(Budget, TracePoint, Network, Spread, record.RunRecord, standings.Standing, standings.Pair),
    *(Snapshot, trials.Trial, plan.Setting, validation.Finalist, validation.Validation),
    *(validation.Duel, runner.Step, parts.Table1, parts.SmallRow, parts.Table2, parts.LargeRow),
    *(parts.Figure, parts.Curve, Circuits, duels.Lead, by_problem.ByProblem, by_problem.Overall),
)
"""Users read these from what they are given, but never import them."""
CONSTRUCTED = {
    *("Algorithm", "Entry", "InfeasibleError", "Instance", "LowerBound", "NeighbourhoodType"),
    *("Param", "ProblemType", "Qap", "Random", "Reader", "Schedule"),
    *("Lists", "Order", "Values"),
}
"""Only these classes have a public constructor."""
PRIVATE = {
    *("Algorithm.parameters", "Comparison.add", "Comparison.plan", "Comparison.reference"),
    *("Comparison.scores", "Comparison.timed", "RunRecord.from_dict", "RunRecord.of"),
    *("Budget.limits_effort", "Snapshot.plan", "Spread.of", "Trial.measurement", "Trial.rank"),
    *("Tuning.plan", "Finalist.reaches"),
    *("ByProblem.notes", "ByProblem.ranked", "ByProblem.refusals"),
    *("ByProblem.sentences", "ByProblem.to_dict"),
}
"""Members that the package's own parts share."""
DEPENDENT = {"compare": ("runs", "jobs"), "tune": ("jobs",)}
"""Defaults that became None, which means the old value unless the call is on the suite."""
PRIVATE_BASES = (OverlayData,)
"""Their members count as the subclass's own."""


def assert_pinned(name, lines):
    path = ROOT / "tests" / "public_api" / name
    pinned = path.read_text(encoding="utf-8").splitlines()
    waiting, merged = pinned[::-1], []
    for line in lines:
        while waiting and extends(line, waiting[-1]):
            merged.append(waiting.pop())
        merged.append(waiting.pop() if waiting[-1:] == [line] else line)
    assert not waiting, f"{waiting[-1]!r} is changed or gone"
    if os.environ.get("SON_META_UPDATE_API"):
        path.write_text("\n".join(merged) + "\n", encoding="utf-8")
    else:
        assert merged == pinned


def extends(new, old):
    """Whether every call that fits an old signature means the same under a different one."""
    if old.startswith("son-meta "):  # A command's argument may become optional.
        return new == re.sub(r"(\w+\.\.\.)$", r"[\1]", old) != old
    (name, _, before), (same, _, after) = old.partition("("), new.partition("(")
    if name != same or new == old or not before or name.startswith("class "):
        return False
    if name.startswith(("reader ", "algorithm ")):  # Options and parameters go by keyword.
        return {*before[:-1].split(", ")} < {*after[:-1].split(", ")}
    was, now = (parameters_of(text) for text in (before, after))
    now |= {k: was[k] for k in DEPENDENT.get(name, ()) if now.get(k) == (True, "None") and k in was}
    ordered = [[k for k, (keyword, _) in form.items() if not keyword] for form in (was, now)]
    return (
        ordered[0] == ordered[1][: len(ordered[0])]
        and all(k in now and default in (None, now[k][1]) for k, (_, default) in was.items())
        and all(now[k][1] is not None for k in now.keys() - was.keys())
    )


def parameters_of(text):
    """Return, for each argument, whether it goes only by keyword, and its default."""
    parsed = ast.parse(f"def f({text}: pass").body[0].args
    defaults = [None] * (len(parsed.args) - len(parsed.defaults)) + parsed.defaults
    arguments = zip([*parsed.args, *parsed.kwonlyargs], [*defaults, *parsed.kw_defaults])
    return {a.arg: (a in parsed.kwonlyargs, d and ast.unparse(d)) for a, d in arguments}


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("f(a, b=1, c=2, *, d=3)", True),
        ("f(a=0, b=1, *, d=3, e=4)", True),
        ("f(a, b=1, *, d=3, e)", False),
        ("f(a, b=2, *, d=3)", False),
        ("f(a, c=2, b=1, *, d=3)", False),
        ("f(a, b=1)", False),
    ],
)
def test_a_signature_may_only_gain_optional_arguments(new, fits):
    assert extends(new, "f(a, b=1, *, d=3)") == fits


def signature(function):
    """Leave out annotations, whose spelling depends on the versions of Python and NumPy."""
    parameters = [
        p.replace(annotation=p.empty, default=... if callable(p.default) else p.default)
        if p.default is not p.empty
        else p.replace(annotation=p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]
    return re.sub("Ellipsis|<factory>", "...", str(inspect.Signature(parameters)))


def members(cls):
    """Yield a class's own fields in order, and then its other attributes and its methods."""
    parts = [cls, *(base for base in cls.__bases__ if base in PRIVATE_BASES)]
    fields = [*getattr(cls, "_fields", ())]
    fields += [name for part in parts for name in inspect.get_annotations(part)]
    source = "".join(map(inspect.getsource, parts))
    assignments = re.findall(r"^ +(self\.[^=(\n]*)=", source, re.MULTILINE)
    assigned = re.findall(r"self\.(\w+)(?=[,: ])", "".join(assignments))
    for name in dict.fromkeys(
        [*fields, *sorted({*assigned, *(n for p in parts for n in vars(p))})]
    ):
        if not name.startswith("_") and f"{cls.__name__}.{name}" not in PRIVATE:
            member = getattr(cls, name, None)
            yield name + (signature(member) if callable(member) and name not in fields else "")


def described(name, thing):
    if inspect.isclass(thing) and thing.__module__.startswith("son_meta"):
        bases = [base.__name__ for base in thing.__bases__ if base not in (object, *PRIVATE_BASES)]
        bases = ["tuple"] if issubclass(thing, tuple) else bases
        yield f"class {name}" + (f"({', '.join(bases)})" if bases else "")
        if name in CONSTRUCTED:
            yield f"    __init__{signature(thing.__init__)}"
        yield from (f"    {member}" for member in members(thing))
    else:
        yield name + (signature(thing) if inspect.isfunction(thing) else "")


def commands(command=cli, words=()):
    yield words, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), (*words, name))


def flag(parameter):
    if isinstance(parameter, click.Argument):
        name = parameter.name.upper() + "..." * (parameter.nargs == -1)
        return name if parameter.required else f"[{name}]"
    names = " ".join(parameter.opts + parameter.secondary_opts)
    return names if parameter.is_flag else f"{names} VALUE" + "..." * parameter.multiple


def test_python_names_and_signatures():
    lines = []
    for module in MODULES:
        lines.append(f"# {module.__name__}")
        for name in module.__all__:
            lines += described(name, getattr(module, name))
    lines += ["# son_meta_plugins.qap", *described("Qap", Qap), "# records"]
    for cls in RECORDS:
        lines += described(cls.__name__, cls)
    assert_pinned("python.txt", lines)


def test_tuples_keep_their_length():
    classes = [*RECORDS, *(getattr(module, name) for module in MODULES for name in module.__all__)]
    tuples = {cls.__name__: len(cls._fields) for cls in classes if hasattr(cls, "_fields")}
    assert_pinned("tuples.txt", [f"{name} {length}" for name, length in sorted(tuples.items())])


def test_the_manual_lists_every_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`(\w+)[`(]", page))
    assert {name for module in MODULES for name in module.__all__} - listed == set()


def test_hooks_and_built_in_plugins(fresh_registry):
    listing = son_meta.list_plugins()
    lines = [f"hook {name}" for name in vars(hooks) if name.startswith("son_meta_")]
    details = {
        "algorithms": lambda entry: [parameter["name"] for parameter in entry["parameters"]],
        "neighbourhoods": lambda entry: [entry["problem"]],
        "problems": lambda entry: [],
        "readers": lambda entry: entry["options"],
    }
    for section, detail in details.items():
        own = [entry for entry in listing[section] if entry["origin"].startswith("son-meta ")]
        lines += sorted(f"{section[:-1]} {e['name']}({', '.join(detail(e))})" for e in own)
    assert_pinned("plugins.txt", lines)


def test_flags():
    lines = []
    for words, command in commands():
        lines.append(" ".join(["son-meta", *words]))
        lines[-1] += "".join(f" {flag(p)}" for p in command.params if isinstance(p, click.Argument))
        lines += sorted(f"    {flag(p)}" for p in command.params if isinstance(p, click.Option))
    assert_pinned("flags.txt", lines)


def test_json_keys(tmp_path, monkeypatch, capsys, fresh_registry):
    monkeypatch.chdir(tmp_path)
    run_inline(monkeypatch)
    tiny = functools.partial(reproduce.Effort, large_instances=1, large_seeds=1, rungs_a_doubling=1)
    monkeypatch.setattr(reproduce, "QUICK", tiny(sizes=(10, 20), figure_runs=2, figure_k=0.01))
    son_meta.overlay.generate(6, 4).save("a.json")
    son_meta.generate("tsp", 3, out="c.tsp")
    Path("d.json").write_text("[1, 2, 3]")
    son_meta.overlay.generate(6, 4, circuits=True).save("e.json")
    lines = []
    for line in (
        "generate",
        "describe a.json --json",
        "solve a.json --algorithm sa --evaluations 99 --out b.json --json",
        "evaluate a.json b.json --json",
        "evaluate c.tsp d.json --json",
        "solve e.json --algorithm nearest --out f.json --json",
        "solve e.json --algorithm nearest --current f.json --move-cost 1 --json",
        "sweep e.json --algorithm nearest --delay-limits none --json",
        "sweep a.json --algorithm sa --evaluations 99 --providers 4 --json",
        "compare a.json --algorithms sa --evaluations 99 --runs 1 --json",
        "tune a.json --evaluations 99 --runs 1 --trials 2 --json",
        "reproduce figure4 --json",
        "plugins list --json",
        "plugins check nearest --json",
    ):
        assert main(line.split()) == 0
        document = json.loads(capsys.readouterr().out)
        lines += [f"{line}: {document['format']}", *(f"    {key}" for key in sorted(document))]
    assert_pinned("json.txt", lines)


def test_help_imports_nothing_heavy():
    script = f"""
import sys
from son_meta.cli.main import main
for words in {[words for words, _ in commands()]}:
    assert main([*words, "--help"]) == 0
sys.exit(" ".join({{"numba", "optuna", "scipy", "matplotlib"}} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Usage:") == len([*commands()])


def test_a_misspelt_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="slove"):
        _ = son_meta.slove
