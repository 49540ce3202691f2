"""The three ways to register, in this process and in workers, and plugins that go wrong."""

import sys
import types

import pytest

import son_meta
from son_meta import Algorithm, InputError, PluginError
from son_meta.cli.main import main
from son_meta.host.processes import export_plugins, import_plugins
from son_meta.host.registry import registry
from son_meta.overlay import generate

pytestmark = pytest.mark.usefixtures("fresh_registry")

INSTANCE = generate(8, 5)
SOURCE = """
from son_meta import Algorithm, compiled, hookimpl

def improves(delta):
    return delta < 0

@compiled
def descend(search, tries: int = 3):
    while search.running():
        move = search.sample()
        if improves(search.delta(move)):
            search.apply(move)

@hookimpl
def son_meta_algorithms():
    return [Algorithm("NAME", descend)]
"""
NOTEBOOK_CLASS = """
import son_meta
from son_meta.overlay import OverlayEvaluator

@son_meta.compiled
class Step(son_meta.Neighbourhood):
    evaluator: OverlayEvaluator

    def __init__(self, evaluator):
        self.evaluator = evaluator
        self.rows, self.columns = len(evaluator.solution), evaluator.choices

    def delta(self, move):
        return self.evaluator.reassign_delta(move[0], move[1])

    def apply(self, move):
        self.evaluator.reassign(move[0], move[1])

son_meta.register(son_meta.NeighbourhoodType("step", Step, problem="overlay"))
"""
FAULTS = {
    "import": ("import no_such_library", "ModuleNotFoundError: No module named 'no_such_library'"),
    "syntax": ("def (", "SyntaxError"),
    "exit": ("raise SystemExit(3)", "SystemExit: 3"),
    "raises": (SOURCE.replace("return [", "return [1 / 0, "), "ZeroDivisionError.*line 16"),
    "misspelt": (SOURCE.replace("_algorithms", "_algoritms"), "mean 'son_meta_algorithms'"),
    "unmarked": (SOURCE.replace("@hookimpl", ""), "lacks the @son_meta.hookimpl"),
    "empty": ("", "implements no hook"),
    "taken": (SOURCE.replace("NAME", "sa"), "'sa' is taken by plugin 'annealing'"),
    "spaces": (SOURCE.replace("NAME", "a b"), "must be made of letters"),
    "record": (SOURCE.replace('Algorithm("NAME", descend)', "7"), "must return Algorithm"),
    "default": (SOURCE.replace(" = 3", ""), "tries needs a default"),
    "generator": (SOURCE.replace("search.apply(move)", "yield move"), "must not yield"),
}


def source(name):
    return SOURCE.replace("NAME", name)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay out a module and its entry point as an installer would."""

    def lay_out(module, text):
        (tmp_path / f"{module}.py").write_text(text)
        info = tmp_path / f"{module}-2.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 2.0\n")
        (info / "entry_points.txt").write_text(f"[son_meta]\n{module} = {module}\n")
        sys.modules.pop(module, None)
        monkeypatch.syspath_prepend(tmp_path)
        registry.cache_clear()

    return lay_out


def run_cell(text):
    """Run source that is in no file, as a notebook does."""
    variables = {"__name__": "__main__"}
    exec(compile(text, "<cell>", "exec"), variables)
    return variables


def cost(algorithm, seed=0, **settings):
    return son_meta.solve(INSTANCE, algorithm, evaluations=40, seed=seed, **settings).cost


def test_every_way_to_register_works_here_and_in_workers(install, tmp_path):
    install("packaged", source("by_package"))
    (tmp_path / "loose.py").write_text(source("by_file"))
    son_meta.register(tmp_path / "loose.py")
    (tmp_path / "loose.py").unlink()  # A worker may be on another machine.
    son_meta.register(Algorithm("by_call", run_cell(SOURCE)["descend"]))
    module = types.ModuleType("scratch")
    exec(source("by_module"), vars(module))
    son_meta.register(module)
    run_cell(NOTEBOOK_CLASS)

    names = ["by_package", "by_file", "by_call", "by_module"]
    origins = {entry["name"]: entry["origin"] for entry in son_meta.list_plugins()["algorithms"]}
    assert [origins[name] for name in names] == ["packaged 2.0", "file", *["Python call"] * 2]
    entries = [f"{name}={name}:neighbourhoods=step" for name in names]
    runs = son_meta.compare(INSTANCE, entries, runs=2, evaluations=40, jobs=2).runs
    assert [run.error for run in runs] == [None] * 8
    for run in runs:
        assert run.cost == cost(run.algorithm, run.seed, neighbourhoods="step")


def test_importing_plugins_replaces_those_of_an_earlier_client():
    son_meta.register(Algorithm("first", lambda search: None))
    packed = export_plugins()
    son_meta.register(Algorithm("second", lambda search: None))
    import_plugins.cache_clear()
    import_plugins(packed)
    assert {"first", "second"} & registry().algorithms.keys() == {"first"}


def test_running_a_cell_again_replaces_its_machine_code():
    son_meta.register(Algorithm("cell", run_cell(SOURCE)["descend"]))
    descending = cost("cell")
    son_meta.register(Algorithm("cell", run_cell(SOURCE.replace("delta < 0", "False"))["descend"]))
    assert cost("cell") > descending


def test_a_plugin_file_can_import_a_file_beside_it(tmp_path):
    (tmp_path / "beside_the_plugin.py").write_text("WORD = 'borrowed'")
    text = "from beside_the_plugin import WORD" + SOURCE.replace('"NAME"', "WORD")
    (tmp_path / "mine.py").write_text(text)
    son_meta.register(tmp_path / "mine.py")
    assert "borrowed" in registry().algorithms


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_file_is_named_with_its_cause_and_leaves_nothing(fault, tmp_path):
    text, cause = FAULTS[fault]
    (tmp_path / "bad.py").write_text(text)
    before = registry().algorithms
    with pytest.raises(PluginError, match=rf"bad\.py.*{cause}"):
        son_meta.register(tmp_path / "bad.py")
    assert registry().algorithms == before


def test_broken_packages_leave_the_others_working(install):
    for fault, (text, _) in FAULTS.items():
        install(f"bad_{fault}", text)
    install("good", source("good"))
    named = sorted(failure.split()[1] for failure in registry().failures)
    assert named == sorted(f"'bad_{fault}'" for fault in FAULTS)
    assert cost("good") > 0
    assert registry().algorithm("sa").function.__module__ == "son_meta_plugins.algorithms.annealing"
    with pytest.raises(InputError, match="some plugins failed to load"):
        cost("NAME")


def test_a_command_warns_of_a_broken_file_and_goes_on(tmp_path, capsys):
    (tmp_path / "bad.py").write_text("1 / 0")
    INSTANCE.save(tmp_path / "net.json")
    command = ["solve", str(tmp_path / "net.json"), "--algorithm", "nearest", "--plugin"]
    assert main([*command, str(tmp_path / "bad.py")]) == 0
    assert "bad.py' failed: ZeroDivisionError" in capsys.readouterr().err
    assert main([*command, str(tmp_path / "missing.py")]) == 2


def test_a_neighbourhood_cannot_take_a_name_of_its_problem():
    with pytest.raises(PluginError, match="'swap' is taken by problem 'overlay'"):
        son_meta.register(son_meta.NeighbourhoodType("swap", print, problem="overlay"))


def test_an_algorithm_that_raises_is_named_with_its_line():
    son_meta.register(Algorithm("rash", run_cell("def rash(search):\n    [][0]")["rash"]))
    with pytest.raises(PluginError, match=r"'rash' failed: IndexError.*<cell>, line 2"):
        cost("rash")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("search.aply(move)", "Unknown attribute 'aply' of type Search"),
        ("search.use('swap')", "Search.use is for plain Python only"),
        ("search.apply(move, 1)", "Search.apply"),
        ("open('log')", "Untyped global name 'open'"),
    ],
)
def test_a_failure_to_compile_points_at_the_authors_line(line, cause, tmp_path):
    (tmp_path / "odd.py").write_text(source("odd").replace("search.apply(move)", line))
    son_meta.register(tmp_path / "odd.py")
    with pytest.raises(PluginError, match=rf"'odd'.*does not compile.*{cause}.*odd\.py, line 12"):
        cost("odd")


def test_an_observer_that_raises_is_dropped_with_a_warning(caplog):
    results = []

    class Rash(son_meta.Observer):
        def started(self, problem, algorithm, seed):
            raise OSError("disk full")

        def finished(self, result):
            results.append("after raising")

    class Keeper(son_meta.Observer):
        def finished(self, result):
            results.append(result.cost)

    class Watching:
        @son_meta.hookimpl
        def son_meta_observers(self):
            return [Rash(), Keeper()]

    son_meta.register(Watching())
    assert [cost("nearest")] == results
    assert "plugin 'Watching' failed: OSError: disk full" in caplog.text


def test_a_reader_that_raises_leaves_other_formats_readable(tmp_path, caplog):
    son_meta.register(son_meta.Reader("rash", lambda source: 1 / 0, print))
    INSTANCE.save(tmp_path / "net.json")
    assert son_meta.load(tmp_path / "net.json").digest() == INSTANCE.digest()
    assert "reader 'rash' failed: ZeroDivisionError" in caplog.text
