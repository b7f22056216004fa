import numpy as np
import pytest
from scipy.spatial.distance import cdist

from bench.reference import decomposition
from moeadx._common import simplex
from moeadx._core.engine import extent, farthest, leads, nearest_gaps, tchebycheff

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


def test_nearest_gaps():
    distances = cdist(POINTS, POINTS)
    neighbors = np.array([np.roll(np.arange(60), -i)[:6] for i in range(60)], np.int32)
    expected = np.take_along_axis(distances, neighbors[:, 1:4], axis=1).min(axis=1)
    np.testing.assert_allclose(nearest_gaps(POINTS, neighbors, 3), expected)


@pytest.mark.parametrize("most_without_tree", [0, 10**9])
def test_nearest_rows(monkeypatch, most_without_tree):
    monkeypatch.setattr(simplex, "MOST_WITHOUT_TREE", most_without_tree)
    expected = cdist(POINTS[:20], POINTS[10:]).argsort(axis=1)[:, :5]
    np.testing.assert_array_equal(simplex.nearest(POINTS[:20], POINTS[10:], 5), expected)


@pytest.mark.parametrize(
    "distances, usual, expected",
    [
        ([0, 1, 2, 3, 4], 0, 4),
        ([2, 1e9, 0, 1, 3, 1e9], 0, 3),
        ([2, 1e9, 0, 1, 3, 1e9], 1e7, 1e9),  # such values are usual
        ([1e-9, 1, 2, 3, 4, 5], 0, 5),  # one value is no bulk
        ([0, 0, 0, 1], 0, 1),  # nor are ties at the ideal point
    ],
)
def test_the_extent_leaves_out_penalties(distances, usual, expected):
    columns = np.column_stack([distances, np.arange(len(distances))]).astype(float)
    assert extent(columns, np.array([usual, 0.0])).tolist() == [expected, len(distances) - 1]
