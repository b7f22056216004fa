"""The compiled Gaussian process against scikit-learn and the reference."""

import numpy as np
import pytest
from scipy.optimize import minimize

from bench.reference import kriging as reference
from moeadx._core.models import TERMS, Acquisition, Boxes, Embedding, Likelihood, Output, Process
from moeadx._kriging import priors

RNG = np.random.default_rng(1)
# Three numbers and two categories.
POINTS, ELSEWHERE = (np.c_[RNG.random((n, 3)), RNG.integers(3, size=(n, 2))] for n in (37, 20))
VALUES = np.sin(5 * POINTS[:, 0]) + POINTS[:, 1] * POINTS[:, 2] + (POINTS[:, 3] == 1) - 0.5
COUNTS = RNG.integers(1, 4, len(POINTS)).astype(float)
SETTINGS = np.log([0.9, 0.2, 0.4, 0.7, 1.3, 0.5, 2.0, 0.05, 3.0, 0.6, 1.1, 0.3, 0.1])
PLAIN = reference.Process(POINTS, 3, COUNTS, SETTINGS)


def conditioned(points=POINTS, settings=SETTINGS, spare=0):
    process = Process(points, 3, COUNTS, 1.0, spare)
    prior = priors.prior_of(np.ones(points.shape[1]), 3, False)
    prior[priors.LOWEST] = -np.inf
    Likelihood(process, VALUES, prior, len(settings)).maximise(settings.copy(), 0, 0.0)
    return process


def acquisition(process, fronts=((),)):
    """Of one objective, on no warp, with its reference at 9."""
    same = Embedding(5, 3, range(5), np.zeros(5), np.ones(5), [[]] * 5, [])
    output = Output(process, (0, 1, 0, 1, False), (-99, 99), (-np.inf, np.inf), 0.0, 1.0)
    improvements = [Boxes(np.array([9.0]), 9) for _ in fronts]
    for improvement, front in zip(improvements, fronts, strict=True):
        improvement.extend(np.array(front, float))
    return Acquisition(same, [output], improvements, POINTS, 9, True)


def test_means_and_variances_are_scikit_learn_s(target):
    sklearn = pytest.importorskip("sklearn.gaussian_process")
    kernels, lengths = sklearn.kernels, np.array([0.5, 1.2, 0.8])
    smooth = 0.9 * kernels.Matern(lengths, nu=2.5)
    rough = 0.2 * kernels.Matern(lengths / np.sqrt(5), nu=0.5)
    theirs = sklearn.GaussianProcessRegressor(
        smooth + rough + 4.0, alpha=0.05 / COUNTS, optimizer=None
    ).fit(POINTS[:, :3], VALUES)
    means, deviations = theirs.predict(ELSEWHERE[:, :3], return_std=True)
    settings = np.log([0.9, 0.2, *[1e-30] * 5, 0.05, *lengths**-2])
    ours = conditioned(POINTS[:, :3].copy(), settings).predict(ELSEWHERE[:, :3].copy())
    np.testing.assert_allclose(ours, [means, deviations**2], atol=1e-8)


def test_all_terms_and_categories_follow_the_reference(target):
    assert TERMS == reference.TERMS
    means, covariances = PLAIN.posterior(VALUES, ELSEWHERE)
    ours = conditioned().predict(ELSEWHERE)
    np.testing.assert_allclose(ours, [means, covariances.diagonal()], atol=1e-8)


def test_means_alone_follow_the_reference(target):
    places = np.vstack([ELSEWHERE, POINTS])
    means, _ = PLAIN.posterior(VALUES, places)
    np.testing.assert_allclose(conditioned().means(places), means, atol=1e-6)


def test_leave_one_out_errors_are_those_of_leaving_each_out():
    errors, variances = conditioned().left_out(VALUES[None])
    for i in range(len(POINTS)):
        rest = np.arange(len(POINTS)) != i
        weights = np.linalg.solve(PLAIN.matrix[rest][:, rest], PLAIN.matrix[i, rest])
        assert errors[0, i] == pytest.approx(VALUES[i] - weights @ VALUES[rest], abs=1e-8)
        assert variances[i] == pytest.approx(PLAIN.matrix[i, i] - weights @ PLAIN.matrix[i, rest])


def test_newton_s_method_finds_the_most_probable_hyperparameters():
    prior = priors.prior_of(np.ones(5), 3, True)

    def loss(at):
        offsets = (at - prior[priors.CENTRE]) / prior[priors.WIDTH]
        pseudo_huber = 8 * (np.sqrt(1 + offsets**2 / 4) - 1)
        return reference.Process(POINTS, 3, COUNTS, at).loss(VALUES) + pseudo_huber.sum()

    at, start = prior[priors.CENTRE].copy(), loss(prior[priors.CENTRE])
    ours = Likelihood(Process(POINTS, 3, COUNTS), VALUES, prior, len(at)).maximise(at, 200, 1e-6)
    assert ours == pytest.approx(loss(at), abs=1e-4) and ours < start - 20
    assert minimize(loss, at, method="L-BFGS-B").fun > ours - 0.01


def test_a_believed_design_lowers_variances_and_moves_no_mean():
    process = conditioned(spare=3)
    acquisition(process).believe(ELSEWHERE[:3])
    means, joint = PLAIN.posterior(VALUES, ELSEWHERE)
    explained = joint[:, :3] @ np.linalg.solve(joint[:3, :3] + 0.05 * np.eye(3), joint[:3])
    expected = [means, (joint - explained).diagonal()]
    np.testing.assert_allclose(process.predict(ELSEWHERE), expected, atol=1e-6)


def test_draws_have_the_joint_law_of_the_true_values():
    process, count = conditioned(), 20_000
    process.draw(np.random.default_rng(0).normal(size=(count, 2, len(POINTS))))
    everywhere = np.vstack([POINTS[:8], ELSEWHERE[:4]])
    drawn = acquisition(process, [()] * count).outcomes(everywhere)[..., 0]
    means, covariances = PLAIN.posterior(VALUES, everywhere)
    left = process.predict(everywhere)[1]
    np.testing.assert_allclose(drawn.mean(axis=0), means, atol=0.01)
    np.testing.assert_allclose(np.cov(drawn.T)[:8], covariances[:8], atol=0.002)
    np.testing.assert_allclose(drawn.var(axis=0) + left, covariances.diagonal(), rtol=0.04)


def test_each_choice_is_the_best_once_those_before_it_are_believed():
    rows = np.vstack([ELSEWHERE, ELSEWHERE + np.array([0.01, 0, 0, 0, 0])])
    chosen = acquisition(conditioned(spare=9), [[-1.0]]).choose(rows, 5).tolist()
    stepwise, expected = acquisition(conditioned(spare=9), [[-1.0]]), []
    first = np.argsort(-stepwise.scores(rows))[:5].tolist()
    for _ in range(5):
        scores = stepwise.scores(rows)
        scores[expected] = -np.inf
        expected.append(int(scores.argmax()))
        stepwise.believe(rows[expected[-1:]])
    assert chosen == expected != first
