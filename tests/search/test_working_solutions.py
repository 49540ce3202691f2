"""Focus, replicas, going back, and removing and rebuilding, against the plain formula."""

import contextlib

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import son_meta
from son_meta import Algorithm, Removal, compiled
from son_meta.host.registry import registry
from son_meta.overlay import Instance, OverlayEvaluator, generate
from son_meta.testing.rules import true_cost
from tests.model.statements import SHAPES, forms_of, stated
from tests.truth import awkward, optimum

pytestmark = pytest.mark.usefixtures("fresh_registry")


def run(function, problem, **options):
    son_meta.register(Algorithm("trial", function))
    return son_meta.solve(problem, "trial", **{"evaluations": 10**7, **options})


def wander(search):
    """Mix all the operations, and keep books of what each working solution must be."""
    rng, slot, costs = search.rng, 0, np.empty(search.choices)
    held, saved = {0: search.solution()}, {}
    for _ in range(60):
        search.running()
        operation = rng.below(6)
        if operation == 0:
            slot, present = rng.below(3), search.solution()
            for lower in range(slot + 1):
                held.setdefault(lower, present)
            search.switch(slot)
            assert search.solution().tolist() == held[slot].tolist()
        elif operation == 1:
            search.save()
            saved[slot] = search.solution()
        elif operation == 2 and slot in saved:
            search.restore()
            assert search.solution().tolist() == saved[slot].tolist()
        elif operation == 3:
            free = search.remove(1 + rng.below(4), Removal(rng.below(3))).tolist()
            assert sorted(free) == np.flatnonzero(search.solution() < 0).tolist()
            for position in free[: rng.below(2)]:
                search.price(position, costs)
                if len(allowed := np.flatnonzero(costs < np.inf)):
                    search.place(position, allowed[rng.below(len(allowed))])
            search.rebuild()
        else:
            search.focus(rng.below(search.neighbourhoods + 1) - 1)
            deltas = search.scan()
            if len(finite := np.flatnonzero(deltas < np.inf)):
                index = finite[rng.below(len(finite))]
                expected = search.cost + deltas[index]
                search.apply(search.move(index))
                assert search.cost == pytest.approx(expected, abs=1e-6)
        held[slot] = search.solution()
        truth = true_cost(search.problem, held[slot], search._ledger.penalties)
        assert search.cost == pytest.approx(truth, abs=1e-6)


@settings(max_examples=15, phases=[Phase.generate])
@given(data=st.data(), seed=st.integers(0, 10**6))
@pytest.mark.parametrize("shape", SHAPES)
def test_models_keep_true_costs(shape, data, seed):
    forms = st.lists(st.sampled_from(forms_of(shape)), unique=True, max_size=3)
    model = stated(shape, data.draw(forms.filter(len)), data.draw(forms), seed)
    with contextlib.suppress(son_meta.InfeasibleError):
        run(wander, model, seed=seed)


@settings(max_examples=60, phases=[Phase.generate])
@given(seed=st.integers(0, 10**6))
def test_overlays_keep_true_costs(seed):
    if optimum(instance := awkward(seed)) < np.inf:
        run(wander, instance, seed=seed)


@pytest.mark.parametrize("kind", ["overlay", "circuits", "qap"])
def test_samples_keep_true_costs(kind):
    for seed, sample in enumerate(3 * [*registry().problems[kind].samples()]):
        run(wander, sample, seed=seed)


@pytest.mark.parametrize("kind", ["tsp", "cvrp"])
def test_insertion_among_near_items_keeps_true_costs(kind):
    with contextlib.suppress(son_meta.InfeasibleError):
        run(wander, son_meta.generate(kind, size=50))


def test_a_subclass_with_a_cost_of_its_own_is_scored_in_full():
    class Taxed(OverlayEvaluator):
        def cost(self):
            return super().cost() + self.solution[0]

    class Network(Instance):
        def cost(self, solution):
            return super().cost(solution) + solution[0]

        def evaluator(self):
            return Taxed(super().evaluator()._arrays)

    def rebuilds(search):
        for _ in range(20):
            search.remove(3, Removal.RANDOM)
            search.rebuild()
            assert search.cost == pytest.approx(search.problem.cost(search.solution()))

    plain = generate(4, 6)
    names = ("endsystems", "providers", "access", "transport", "demand")
    run(rebuilds, Network(**{name: getattr(plain, name) for name in names}))


@compiled
def charges(search, seen):
    search.switch(1)
    seen[0] = search.evaluations
    search.switch(0)
    seen[1] = search.evaluations
    search.save()
    for _ in range(3):
        search.apply(search.sample())
    seen[2] = search.evaluations
    search.restore()
    seen[3] = search.evaluations
    search.remove(2, Removal.RELATED)
    search.rebuild()
    seen[4] = search.evaluations
    search.focus(1)
    seen[5] = len(search.scan())


def test_what_compiled_code_is_charged():
    seen = np.zeros(6, np.int64)
    run(lambda search: charges(search, seen), generate(20, 7), neighbourhoods="swap,reassign")
    assert np.diff([0, *seen[:5]]).tolist() == [20, 0, 3, 3, 2 + 2 * 7]
    assert seen[5] == 20 * 7


@pytest.mark.parametrize("kind", ["overlay", "qap"])
def test_the_costliest_positions_are_removed_most(kind):
    weight = np.where(np.arange(20) < 5, 100.0, 1.0)
    if kind == "overlay":
        problem = generate(20, 5)
        problem = problem.replace(access=problem.access * weight[:, None])
    else:
        from son_meta_plugins.qap import Qap

        problem = Qap(np.outer(weight, weight) + np.diag(weight**3), np.ones((20, 20)))
    dear = []

    def count(search):
        for _ in range(200):
            dear.append(search.remove(1, Removal.COSTLIEST)[0] < 5)
            search.rebuild()

    run(count, problem)
    assert np.mean(dear) > 0.36  # At random, it would be a quarter.


def test_a_problem_that_cannot_construct_refuses_in_words(request):
    son_meta.register(request.config.rootpath / "examples/partition.py")
    problem = request.config.rootpath / "examples/weights.numbers"
    with pytest.raises(son_meta.InputError, match="needs the operations clear, price"):
        run(lambda search: search.remove(2, Removal.RANDOM), problem)
    with pytest.raises(son_meta.PluginError, match="nothing to restore"):
        run(lambda search: search.restore(), problem)
