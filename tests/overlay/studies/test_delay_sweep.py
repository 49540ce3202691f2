import json
import math

import pytest

from son_meta import InputError
from son_meta.cli.main import main
from son_meta.overlay import DelayPoint, evaluate, generate, sweep, sweep_delay
from son_meta.overlay.studies.delay_sweep import pooled
from tests.circuit_truth import optimum, stated_cost, tangled
from tests.planning import EXAMPLE

BUDGET = {"evaluations": 20_000}


def timed(seeds):
    return (x for x in map(tangled, seeds) if x.transport_delay is not None)


def test_points_agree_with_enumeration():
    outcomes = set()
    for instance in timed(range(20)):
        for point in sweep_delay(instance, [None, 9, 2, 5], **BUDGET):
            limited = instance.replace(max_delay=point.max_delay)
            least = optimum(limited)
            outcomes.add((point.design is not None, point.impossible))
            if point.design:
                assert stated_cost(limited, point.design) == pytest.approx(point.design.cost)
                assert (point.lower_bound or 0) <= least + 1e-9
                assert not point.optimal or point.design.cost == pytest.approx(least)
            else:
                assert least == math.inf and point.impossible == ("proven" in point.reason)
    assert outcomes >= {(True, False), (False, True)}


def test_default_limits_span_the_range_and_cost_never_rises():
    seen = []
    points = sweep_delay(EXAMPLE, algorithm="sa", evaluations=50, on_point=seen.append)
    assert (points[0].max_delay, points[-1].max_delay, len(seen)) == (15, None, len(points))
    costs = [point.design.cost for point in points if point.design]
    assert costs == sorted(costs, reverse=True) and len(points) > 4
    assert sweep_delay(EXAMPLE, [14.9], **BUDGET)[0].impossible


def test_runs_share_designs_and_only_true_proofs():
    (found,) = sweep_delay(EXAMPLE, [16], **BUDGET)
    instance, missed = found.design.instance, DelayPoint(30, None, reason="none found")
    loose = found._replace(max_delay=40, lower_bound=found.design.cost, optimal=True)
    tight, middle, _ = pooled(instance, [loose, missed, missed._replace(max_delay=1)])
    assert (tight.design, tight.impossible, tight.reason) == (None, False, "none found")
    assert (middle.design.cost, middle.optimal, middle.reason) == (found.design.cost, True, None)
    proven = found._replace(lower_bound=found.design.cost, optimal=True)
    after = pooled(instance, [proven, missed])[1]
    assert after.design.instance.max_delay == 30
    assert (after.optimal, after.lower_bound) == (False, None)


@pytest.mark.parametrize("limits", [[], [-1], ["5"], [math.nan]])
def test_bad_limits(limits):
    with pytest.raises(InputError, match="delay limit"):
        sweep_delay(EXAMPLE, limits)


def test_a_limit_that_governs_nothing_is_refused():
    plain = generate(2, 2)
    with pytest.raises(InputError, match="states no delays"):
        sweep_delay(plain)
    own = {(i, k): 9 for i in range(2) for k in range(2)}
    with pytest.raises(InputError, match="limit of its own"):
        sweep_delay(plain.replace(access_delay=[[1, 1], [1, 1]], delay_limits=own))


def test_a_network_has_delays_without_being_given_a_limit():
    # Fibre covers 200 km a ms, and Poland is over 400 km wide.
    tight, free = sweep_delay("sndlib/polska", [2, None], algorithm="nearest")
    assert tight.impossible and free.design.longest_delay > 2
    assert main(["sweep", "sndlib/polska", "--delay-limits", "2"]) == 3


def test_points_of_a_provider_sweep_carry_their_routes():
    (point,) = sweep(EXAMPLE, [4], **BUDGET)
    again = evaluate(EXAMPLE, point.to_dict())
    assert (again.cost, again.routes_found) == (point.design.cost, False)


def test_the_command(capsys, tmp_path):
    command = ["sweep", str(EXAMPLE), "--evaluations", "20000", "--delay-limits"]
    assert main([*command, "None, 19.9-20.1:.1,10 ms", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["format"] == "son-meta-delay-sweep/1"
    assert [p["max_delay"] for p in document["points"]] == [10, 19.9, 20, 20.1, None]
    assert [p["impossible"] for p in document["points"]] == [True, *[False] * 4]
    assert main([*command, "10,20,none", "--figure", str(tmp_path / "s.svg")]) == 0
    assert "Limit 10: proven impossible" in capsys.readouterr().out
    assert "impossible" in (tmp_path / "s.svg").read_text("utf-8")
    assert main([*command, "10"]) == 3
    for bad in ([""], ["9-1"], ["1-9:0"], ["-5"], ["0-9999:1"], ["20", "--providers", "2"]):
        assert main([*command, *bad]) == 2
