import pytest

from son_meta import InputError
from son_meta.overlay import generate, sweep
from tests.truth import optimum


@pytest.fixture(scope="module")
def instance():
    plain = generate(6, 4, seed=2)
    return plain.replace(transport=plain.transport / 20, max_providers=1)


def test_each_point_is_the_optimum_under_its_limit(instance):
    seen = []
    points = sweep(instance, algorithm="sa", evaluations=20_000, on_point=seen.append)
    assert [point.max_providers for point in points] == [1, 2, 3, 4] and seen == points
    for point in points:
        truth = optimum(instance.replace(max_providers=point.max_providers))
        assert point.design.cost == pytest.approx(truth)


def test_cost_never_rises_even_with_a_poor_search(instance):
    costs = [point.design.cost for point in sweep(instance, algorithm="sa", evaluations=1)]
    assert costs == sorted(costs, reverse=True)


def test_an_impossible_limit_gets_its_reason(instance):
    tight = instance.replace(provider_capacity=[0.7 * instance.sent.sum()] * 4)
    one, two = sweep(tight, [2, 1], algorithm="sa", evaluations=1_000)
    assert one.design is None and "max_providers" in one.reason
    assert one.to_dict()["cost"] is None and two.to_dict()["cost"] == two.design.cost


@pytest.mark.parametrize("limits", [[], [0], [1.5]])
def test_bad_limits(instance, limits):
    with pytest.raises(InputError):
        sweep(instance, limits)
