import numpy as np
import pytest
from scipy.spatial.distance import cdist

from bench.reference import decomposition
from moeadx._core.engine import farthest, leads, tchebycheff

POINTS = np.random.default_rng(0).random((60, 3))


def test_leads():
    expected = [(POINTS[:20] - point).max(axis=1).min() for point in POINTS]
    assert leads(POINTS[:20], POINTS).tolist() == expected and min(expected) < 0 < max(expected)


def test_farthest_points():
    bonus, chosen = np.linspace(1, 2, 60), [7, 3]
    while len(chosen) < 25:
        chosen.append((cdist(POINTS[chosen], POINTS).min(axis=0) * bonus).argmax())
    assert farthest(POINTS, 25, [7, 3], bonus).tolist() == chosen
    assert farthest(np.array([[0.0], [1], [4], [4], [10]]), 5).tolist() == [0, 4, 2, 1, 3]
    with pytest.raises(ValueError, match="cannot choose 61 of 60"):
        farthest(POINTS, 61)


def test_tchebycheff_values():
    weights, ideal = POINTS[:5], POINTS.min(axis=0)
    expected = [
        [decomposition.scalarize("tchebycheff", f, w, ideal, 0) for f in POINTS] for w in weights
    ]
    assert tchebycheff(POINTS, weights, ideal, np.ones(3), 0.0).tolist() == expected
