import json
import pickle
from pathlib import Path

import pytest

import son_meta
from son_meta import InfeasibleError, InputError, Result
from son_meta.cli.main import main
from son_meta.overlay import Instance, evaluate, generate
from tests.circuit_truth import tangled

STORED = Path(__file__).parents[2] / "fixtures" / "instance-2.json"
ASSIGNMENT = {"A": "P", "B": "Q"}
DIRECT, RELAYED = [["P", "Q"], ["Q", "P"]], [["P", "R", "Q"], ["Q", "R", "P"]]
ACCESS_AND_FEE = 2 + (20 + 17 * 0.5) + 7


@pytest.fixture(scope="module")
def triangle():
    return Instance.load(STORED)


def test_the_stored_format_opens_and_keeps_everything_when_saved(triangle, tmp_path):
    triangle.save(tmp_path / "again.json")
    for again in (Instance.load(tmp_path / "again.json"), pickle.loads(pickle.dumps(triangle))):
        assert (again.kind, again.digest()) == ("circuits", triangle.digest())
        assert again.transport_offers[1].isp == "Blue"
        direct = evaluate(again, {"assignment": ASSIGNMENT, "routes": DIRECT})
        assert (direct.cost, direct.relays) == (ACCESS_AND_FEE + 200, ())
        relayed = evaluate(again, {"assignment": ASSIGNMENT, "routes": RELAYED})
        assert (relayed.cost, relayed.fees, relayed.relays) == (ACCESS_AND_FEE + 123, 10, ("R",))


def test_any_instance_survives_saving_and_has_its_own_digest(tmp_path):
    for seed in range(30):
        instance = tangled(seed)
        instance.save(tmp_path / "x.json")
        assert son_meta.load(tmp_path / "x.json").digest() == instance.digest()
        assert instance.replace(max_delay=99).digest() != instance.digest()


def test_a_linear_instance_is_written_as_version_1_but_lists_routes_if_read_as_2(tmp_path):
    path = tmp_path / "x.json"
    generate(5, 3).save(path)
    assert "routes" not in son_meta.solve(path, "nearest").to_dict()
    path.write_text(path.read_text().replace("son-meta/1", "son-meta/2"))
    instance = son_meta.load(path, max_providers=3)
    assert son_meta.solve(instance, "nearest").routes is not None
    instance.save(path)
    assert json.loads(path.read_text())["format"] == "son-meta/1"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("son-meta/2", "son-meta/1", 'needs "format": "son-meta/2"'),
        ('"size": 10,', '"size": 0,', r"size of access_offers\[0\] \('A', 'P'\) must be above 0"),
        ('"size": 10}', '"size": 1e-9}', "same unit"),
        ('"most": 1,', '"most": 1.5,', "whole number"),
        ('"fee": 20', '"fee": -1', "fee of access_offers.* from 0"),
        ('"fee": 20', '"fee": "20"', "not a number"),
        ('"fee": 20', '"fees": 20', "did you mean 'fee'"),
        ("[1, 0], ", "[1, 1], ", "links a provider to itself"),
        ("[1, 0], ", "[1, 3], ", "from 0 to 2"),
        ('"link": [1, 0], ', "", "has no link"),
        ("true", "1", "true or false"),
        ("[[1, 0, 11.5]]", "[[1, 0, 11.5], [1, 0, 3]]", "second limit"),
        ("[[1, 0, 11.5]]", "[[1, 0]]", r"\[from, to, limit\]"),
        ('"max_delay": 12', '"max_delay": -1', "max_delay is -1"),
        ("[6, 4, null]", "[6, -4, null]", r"transport_delay\[2\]\[1\]"),
    ],
)
def test_bad_terms_are_named(tmp_path, old, new, message):
    (tmp_path / "x.json").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        son_meta.load(tmp_path / "x.json")


@pytest.mark.parametrize(
    ("routes", "error", "message"),
    [
        (DIRECT[:1], InfeasibleError, "no route carries the traffic from 'Q' to 'P'"),
        ([["P", "R", "P", "Q"], DIRECT[1]], InfeasibleError, "has a loop"),
        ([*DIRECT, RELAYED[0]], InputError, "second route from 'P' to 'Q'"),
        ([["P", "S"]], InputError, "unknown provider 'S'"),
        ("P", InputError, "list of paths"),
    ],
)
def test_bad_routes_are_named(triangle, routes, error, message):
    with pytest.raises(error, match=message):
        evaluate(triangle, {"assignment": ASSIGNMENT, "routes": routes})


def test_a_delay_limit_names_the_demand_and_its_least_delay(triangle):
    tight = triangle.replace(max_delay=9.5)
    with pytest.raises(InfeasibleError, match=r"'A' to 'B' has a delay of 11\.5, above .* 9\.5"):
        evaluate(tight, {"assignment": ASSIGNMENT, "routes": RELAYED})
    assert son_meta.solve(tight, evaluations=10_000).cost == ACCESS_AND_FEE + 200
    with pytest.raises(InfeasibleError, match=r"from 'A' to 'B' .* least delay is 9\.5") as caught:
        son_meta.solve(triangle.replace(max_delay=9))
    assert caught.value.proven


def test_a_start_keeps_its_routes(triangle, tmp_path):
    start = {"assignment": ASSIGNMENT, "routes": DIRECT}
    result = son_meta.solve(triangle, "tabu", start=start, target=1000)
    result.save(tmp_path / "result.json")
    assert Result.load(tmp_path / "result.json").routes == DIRECT
    assert son_meta.solve(triangle, start=tmp_path / "result.json", target=1000).routes == DIRECT
    assert son_meta.solve(triangle, start=ASSIGNMENT, target=1000).routes == RELAYED


def test_the_commands_pass_routes_on(tmp_path, capsys):
    def run(*words):
        assert not main([*map(str, words), "--json"])
        return json.loads(capsys.readouterr().out)

    today, out = tmp_path / "today.json", tmp_path / "out.json"
    today.write_text(json.dumps({"assignment": ASSIGNMENT, "routes": DIRECT}))
    files = ("--start", today, "--current", today, "--out", out)
    solved = run("solve", STORED, "--evaluations", 10_000, *files)
    assert (solved["routes"], solved["saving"]["amount"]) == (RELAYED, 77)
    assert run("evaluate", STORED, today)["routes"] == DIRECT
    assert run("evaluate", STORED, out)["cost"] == solved["cost"]
