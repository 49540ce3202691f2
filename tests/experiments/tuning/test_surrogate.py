import numpy as np
from scipy import optimize

from son_meta.experiments.tuning import surrogate
from son_meta.experiments.tuning.surrogate import Observations, Surrogate, fitted_scales


def noisy_bowl():
    """The score depends on the first number and on the choice, and not on the second number."""
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.random((80, 2)), rng.integers(3, size=80)])
    truth = 4 * (points[:, 0] - 0.3) ** 2 + (points[:, 2] == 1)
    scores, categorical = rng.normal(truth, 0.2), np.array([False, False, True])
    return Observations(points, scores, np.full(80, 0.04), categorical), truth


def test_it_is_closer_to_the_truth_than_the_scores_and_finds_what_matters():
    seen, truth = noisy_bowl()
    scales = fitted_scales(seen)
    predicted = Surrogate(seen, scales).predict(seen.points)[0]
    predicted = predicted * seen.scores.std() + seen.scores.mean()
    assert np.std(predicted - truth) < 0.6 * np.std(seen.scores - truth)
    assert scales[1] > scales[0] + 0.5


def test_the_gradient_is_that_of_the_loss(monkeypatch):
    def checking(loss, start, **options):
        at = start + np.linspace(-1, 1, len(start))
        numeric = optimize.approx_fprime(at, lambda scales: loss(scales)[0], 1e-6)
        np.testing.assert_allclose(loss(at)[1], numeric, atol=1e-3)
        return optimize.OptimizeResult(x="checked")

    monkeypatch.setattr(surrogate.optimize, "minimize", checking)
    assert fitted_scales(noisy_bowl()[0]) == "checked"
