import son_meta
from son_meta.overlay import generate

LONG = {"t_0": "1x", "r_c": 0.9, "rep_max": "2x"}


def test_a_schedule_too_long_for_its_budget_is_fitted_or_else_warned_of(caplog):
    problem = generate(60, 20)

    def run(params):
        return son_meta.solve(problem, "sa", params=params, evaluations=20_000)

    untuned, fitted = run({}), run(LONG | {"fit": True})
    assert "fit" not in untuned.params
    assert fitted.cost < 1.02 * untuned.cost
    assert not caplog.records
    as_given = run(LONG)
    assert as_given.params["rep_max"] == 2 * 60 * 20 > fitted.params["rep_max"]
    assert as_given.cost > 1.05 * untuned.cost
    assert "does not fit the budget" in caplog.text


def test_a_short_schedule_with_no_room_for_its_descent_is_warned_of(caplog):
    short = {"r_c": 0.3, "rep_max": 5, "fit": True}
    for evaluations, warned in ((5_000, False), (1_000, True)):
        son_meta.solve(generate(60, 20), "sa", params=short, evaluations=evaluations)
        assert ("too small for a descent" in caplog.text) == warned


def test_a_fitted_schedule_grows_into_a_far_larger_budget():
    problem, short = son_meta.generate("tsp", 150), {"t_0": "0.1x", "r_c": 0.7, "rep_max": 100}
    repeated, stretched = (
        son_meta.solve(problem, "sa", params=short | {"fit": fit}, evaluations=600_000).cost
        for fit in (False, True)
    )
    assert stretched < repeated
