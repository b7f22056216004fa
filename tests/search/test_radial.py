"""The models and the infill against their reference, and that against SciPy and moocore."""

import moocore
import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from bench.reference import surrogate as reference
from moeadx._core.models import Points, choose
from moeadx._search.surrogates import radial

RNG = np.random.default_rng(1)
POINTS, ELSEWHERE = RNG.random((37, 3)), RNG.uniform(0.1, 0.9, (20, 3))
WAVY = np.sin(5 * POINTS[:, 0]) + POINTS[:, 1] * POINTS[:, 2]
SHAPE = np.array([-1.0, -5.0, 0.3, -0.2, -0.6])


def sample_with(tail=None, points=POINTS):
    sample = radial.Sample(points, np.ones(len(points)))
    if tail is not None:
        at = reference.TAILS.index(tail)
        sample.tails, sample.in_tail = sample.tails[at : at + 1], sample.in_tail[at : at + 1]
    return sample


def plain_model(tail, shape=SHAPE):
    shift, smoothing, *stretch = np.exp(shape)
    size = np.sqrt(POINTS.var(axis=0).sum())
    return reference.Model(tail, shift, smoothing, np.array(stretch) / size)


def warp_of(fit, y):
    """The function that the fit applied to the values, and its inverse."""
    warps = radial.Warps(y, 0.0)
    centre, scale = warps.centres[fit.warp], warps.scales[fit.warp]
    there, back = (np.arcsinh, np.sinh) if fit.warp else (np.asarray, np.asarray)
    return lambda y: there((y - centre) / scale), lambda v: centre + scale * back(v)


@pytest.mark.parametrize("degree, tail", [(0, "constant"), (1, "linear"), (2, "quadratic")])
def test_the_reference_is_scipys_interpolator(degree, tail):
    model = plain_model(tail)
    root = np.sqrt(model.shift)
    scipys = RBFInterpolator(
        POINTS * model.stretch,
        WAVY,
        kernel="multiquadric",
        epsilon=1 / root,
        smoothing=model.smoothing / root,
        degree=degree,
    )
    np.testing.assert_allclose(
        model.fit(POINTS, WAVY)(ELSEWHERE), scipys(ELSEWHERE * model.stretch), atol=1e-9
    )


@pytest.mark.parametrize("y", [WAVY, np.exp(3 * WAVY)], ids=["raw", "warped"])
@pytest.mark.parametrize("tail", reference.TAILS)
def test_predictions_errors_and_slopes_match_the_reference(tail, y):
    fit, model = radial.Fit(sample_with(tail), y, 0.0, SHAPE), plain_model(tail)
    assert fit.warp > 0 or y is WAVY
    there, back = warp_of(fit, y)
    expected = back(model.fit(POINTS, there(y))(ELSEWHERE))
    np.testing.assert_allclose(fit.surface().predict(ELSEWHERE), expected, rtol=1e-6, atol=1e-7)
    expected = back(model.left_out(POINTS, there(y)))
    np.testing.assert_allclose(y + fit.errors, expected, rtol=1e-6, atol=1e-7)
    ends = [
        [plain_model(tail, SHAPE + step).unlikelihood(POINTS, there(y)) for step in steps]
        for steps in (1e-4 * np.eye(5), -1e-4 * np.eye(5))
    ]
    slopes, expected = fit.slopes(), np.subtract(*ends) / 2e-4
    assert np.sign(slopes[radial.SMOOTHING]) == np.sign(expected[radial.SMOOTHING])
    others = np.arange(5) != radial.SMOOTHING
    np.testing.assert_allclose(slopes[others], expected[others], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("tail", reference.TAILS[1:])
def test_a_polynomial_gets_the_shortest_tail_that_holds_it(tail):
    coefficients = np.random.default_rng(2).normal(size=reference.terms(POINTS, tail).shape[1])
    fit = radial.Fit(sample_with(), reference.terms(POINTS, tail) @ coefficients, 0.0, SHAPE)
    assert (fit.n_terms, fit.warp, fit.is_polynomial) == (len(coefficients), 0, True)
    far = 3 * ELSEWHERE
    expected = reference.terms(far, tail) @ coefficients
    np.testing.assert_allclose(fit.surface().predict(far), expected, atol=1e-6)


def test_the_shape_learns_which_variables_matter_and_whether_there_is_noise():
    def learned(y):
        shape = radial.first_shape(3)
        for _ in range(15):
            shape = radial.Fit(sample_with(), y, 0.0, shape).likelier_shape()
        return shape

    y = np.sin(6 * POINTS[:, 1])
    exact, noisy = learned(y), learned(y + np.random.default_rng(3).normal(0, 0.2, len(y)))
    first, second, third = exact[radial.STRETCH :]
    assert second > max(first, third) + 2
    assert noisy[radial.SMOOTHING] > exact[radial.SMOOTHING] + 8


def on_a_sphere(rng, count, n_obj):
    directions = np.abs(rng.normal(size=(count, n_obj)))
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_the_infill_matches_the_reference(n_obj):
    rng = np.random.default_rng(n_obj)
    front = on_a_sphere(rng, 12, n_obj)
    candidates = on_a_sphere(rng, 30, n_obj) * rng.uniform(0.8, 1.4, (30, 1))
    places, known = rng.random((30, 2)), rng.random((5, 2))
    for gap in 0.0, 0.2:
        expected = reference.infill(front, candidates, places, known, gap, 14)
        assert choose(front, candidates, places, Points(known), gap, 14).tolist() == expected
    assert 3 < len(expected) < 14


def test_between_two_members_the_rooms_span_the_added_hypervolume():
    both = on_a_sphere(np.random.default_rng(4), 20, 2)
    front = both[:10]
    for point in both[10:]:
        before, after = (moocore.hypervolume(F, ref=1.1) for F in (front, [*front, point]))
        assert np.prod(reference.rooms(front, point)) == pytest.approx(after - before)
