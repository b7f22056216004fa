"""The expected gain against Monte Carlo with moocore's hypervolume, and against the reference."""

import math

import moocore
import numpy as np
import pytest

from bench.reference.kriging import expected_gain
from moeadx._core.models import Boxes, Rays


def case(n_obj, count, seed):
    rng = np.random.default_rng(seed)
    front = abs(rng.normal(size=(count, n_obj)))
    front /= np.linalg.norm(front, axis=1, keepdims=True)
    means = rng.uniform(0.7, 1.0, n_obj) / math.sqrt(n_obj)
    return front, rng.uniform(1.1, 1.3, n_obj), means, rng.uniform(0.05, 0.3, n_obj)


def monte_carlo(front, reference, means, deviations):
    """The mean and its standard error."""
    draws = np.random.default_rng(0).normal(means, deviations, (4000, len(means)))
    volume = moocore.Hypervolume(ref=reference)
    gains = np.array([volume(np.vstack([front, draw])) for draw in draws]) - volume(front)
    return gains.mean(), gains.std() / math.sqrt(len(gains))


def by_boxes(front, reference, means, deviations):
    boxes = Boxes(reference, len(front))
    boxes.extend(front)
    return boxes(means, deviations)


@pytest.mark.parametrize("n_obj", [1, 2, 3, 4])
def test_boxes_agree_with_monte_carlo(n_obj):
    mean, error = monte_carlo(*case(n_obj, 12, n_obj))
    assert abs(by_boxes(*case(n_obj, 12, n_obj)) - mean) < 4 * error < 0.15 * mean


@pytest.mark.parametrize("seed", range(12))
def test_ties_repeats_and_dominated_members_change_nothing(seed):
    front, reference, *law = case(2 + seed % 3, seed, seed)
    front = np.round(np.vstack([front, front[:2], front[:3] + 0.3]), 1)
    assert by_boxes(front, reference, *law) == pytest.approx(expected_gain(front, reference, *law))


@pytest.mark.parametrize("n_obj", [5, 7])
def test_rays_agree_with_monte_carlo(n_obj):
    front, reference, *law = case(n_obj, 8, n_obj)
    directions, draws = np.random.default_rng(1).normal(size=(2, 400_000, n_obj))
    directions = abs(directions) / np.linalg.norm(directions, axis=1, keepdims=True)
    rays = Rays(reference, len(front), directions, draws)
    rays.extend(front)
    orthant = math.pi ** (n_obj / 2) / math.gamma(n_obj / 2 + 1) / 2**n_obj  # of the unit ball
    assert orthant * rays(*law) == pytest.approx(monte_carlo(front, reference, *law)[0], rel=0.08)
