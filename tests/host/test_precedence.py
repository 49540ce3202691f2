"""A plugin written for release 1 may use any name that has become built-in since."""

import sys
import types
from importlib import metadata

import pytest

import son_meta
import son_meta.overlay
from son_meta import Algorithm, NeighbourhoodType, PluginError, Reader
from son_meta.cli.main import main
from son_meta.host.registry import registry
from son_meta.testing.subjects import Subject, subjects_named
from tests.dial import Dial

pytestmark = pytest.mark.usefixtures("fresh_registry")

OLD = """
from son_meta import *

class Mine(SimpleProblem):
    kind, choices = "tsp", 2
    def initial(self, rng): return [1, 1]
    def cost(self, solution): return 40.0 + sum(solution)
    def neighbour(self, solution, rng): return [rng.below(2), rng.below(2)]

def walk(search):
    while search.running():
        search.apply(search.sample())

def swap(evaluator):
    return evaluator.problem.neighbourhoods()["neighbour"](evaluator)

@hookimpl
def son_meta_problems(): return [ProblemType("tsp", lambda: [Mine()])]
@hookimpl
def son_meta_readers(): return [Reader("tsplib", lambda s: s.endswith(".tsp"), lambda s: Mine())]
@hookimpl
def son_meta_algorithms(): return [Algorithm("newer", walk, problem="tsp")]
@hookimpl
def son_meta_neighbourhoods(): return [NeighbourhoodType("swap", swap, problem="tsp")]
"""
NAMESAKE = """
from son_meta import *

def idle(search):
    search.spend(7)

@hookimpl
def son_meta_algorithms(): return [Algorithm({!r}, idle)]
"""


def add_built_in(record):
    """Stand in for a later release."""
    module = types.ModuleType("later")
    module.son_meta_algorithms = son_meta.hookimpl(lambda: [record])
    registry().add(module, "son-meta:later", "son-meta 9", built_in=True)


@pytest.fixture(params=["installed", "file", "module"])
def old_plugin(request, tmp_path, monkeypatch):
    """Each time, the plugin itself has the name of a built-in entry point."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "classics.py").write_text(OLD)
    (tmp_path / "a.tsp").write_text("anything")
    if request.param == "installed":
        (info := tmp_path / "old-1.dist-info").mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: old\nVersion: 1\n")
        (info / "entry_points.txt").write_text("[son_meta]\nclassics = classics\n")
        monkeypatch.syspath_prepend(tmp_path)
    elif request.param == "file":
        son_meta.register("classics.py")
    else:
        exec(OLD, vars(module := types.ModuleType("classics")))
        son_meta.register(module)
    yield "classics.py" if request.param == "file" else "classics"
    sys.modules.pop("classics", None)


def test_it_keeps_its_names_without_a_warning(old_plugin, capsys, caplog):
    command = "solve a.tsp --algorithm newer --neighbourhoods swap --evaluations 50"
    assert main([*command.split(), "--format", "tsplib"]) == main(command.split()) == 0
    printed = capsys.readouterr()
    assert printed.out.count("Cost 40.00") == 2
    assert "Warning" not in printed.err + caplog.text

    listing = son_meta.list_plugins()
    for section, name in (("problems", "tsp"), ("readers", "tsplib")):
        (entry,) = (entry for entry in listing[section] if entry["name"] == name)
        assert not entry["origin"].startswith("son-meta ")
    assert not listing["failures"]
    assert [type(sample).__name__ for sample in subjects_named("tsp")[0].samples()] == ["Mine"]
    assert Subject("algorithm", "newer", "tsp") in subjects_named(old_plugin)


def test_the_rest_of_the_built_in_plugin_stays(old_plugin, tmp_path):
    assert son_meta.generate("cvrp", 3, out="a.vrp").kind == son_meta.load("a.vrp").kind == "cvrp"


def test_an_algorithm_gives_way():
    add_built_in(Algorithm("newer", lambda search: None))
    son_meta.register(mine := Algorithm("newer", lambda search: None))
    assert registry().algorithm("newer") is mine
    assert [a["origin"] for a in son_meta.list_plugins()["algorithms"] if a["name"] == "newer"] == [
        "Python call"
    ]


def test_the_literatures_names_give_way_in_workers_too(tmp_path, monkeypatch):
    names = ["ils", "vns", "lahc", "tempering", "alns", "late_acceptance"]
    (info := tmp_path / "old-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: old\nVersion: 1\n")
    points = "".join(f"{name} = old_{name}\n" for name in names)
    (info / "entry_points.txt").write_text(f"[son_meta]\n{points}")
    for name in names:
        (tmp_path / f"old_{name}.py").write_text(NAMESAKE.format(name))
    monkeypatch.syspath_prepend(tmp_path)
    comparison = son_meta.compare(Dial(), names, runs=1, evaluations=50)
    assert {(run.algorithm, run.evaluations) for run in comparison.runs} == {(n, 7) for n in names}
    assert not son_meta.list_plugins()["failures"]


def test_two_users_still_cannot_share_a_name(old_plugin):
    with pytest.raises(PluginError, match="'tsplib' is taken by plugin"):
        son_meta.register(Reader("tsplib", bool, print))


def test_a_neighbourhood_for_another_tsp_does_not_reach_the_built_in_one():
    problem = son_meta.generate("tsp", 4)
    own = problem.neighbourhoods()
    for name in own:
        son_meta.register(NeighbourhoodType(name, print, problem="tsp"))
    assert registry().neighbourhoods(problem) == own


def test_a_tour_is_not_read_for_another_tsp(tmp_path):
    exec(OLD, names := {})
    (tmp_path / "a.tour").write_text("TOUR_SECTION\n1 0 -1")
    with pytest.raises(son_meta.InputError, match="not valid JSON"):
        son_meta.evaluate(names["Mine"](), tmp_path / "a.tour")


@pytest.mark.parametrize("problem", [False, True])
@pytest.mark.parametrize("name", ["tsp", "classics", "gap"])
def test_a_new_plugin_may_take_a_newer_name(name, problem, tmp_path):
    son_meta.register(son_meta.new_plugin(name, tmp_path, problem=problem))
    first = subjects_named(name)
    assert first[0].kind == ("problem" if problem else "algorithm")
    assert problem or len(first) == 1


def test_every_built_in_entry_point_can_be_checked_by_its_name():
    names = [p.name for p in metadata.entry_points(group="son_meta") if p.dist.name == "son-meta"]
    assert "classics" in names and all(map(subjects_named, names))


@pytest.mark.parametrize("registered", [False, True])
def test_what_is_built_in_for_circuits_does_not_run_on_a_namesake(registered):
    exec(OLD.replace('"tsp"', '"circuits"'), vars(module := types.ModuleType("old")))
    if registered:
        son_meta.register(module)
    assert son_meta.solve(module.Mine(), evaluations=200).cost == 40
    for name in ("nearest", "exact"):
        with pytest.raises(son_meta.InputError, match="not another of that name"):
            son_meta.solve(module.Mine(), name)
    built_in = son_meta.overlay.generate(3, 2, circuits=True)
    assert registry().algorithm("auto", built_in).problem == "circuits"
    assert not registry().added_neighbourhoods(built_in)
