import numpy as np
import pytest
from helpers import bowls_igd, solve, two_bowls

import moeadx
from moeadx._common import front
from moeadx._core.engine import only_rounding

ROUNDED = {
    "one": lambda x: np.sin(x[0]) ** 2 + np.cos(x[0]) ** 2,
    "zero": lambda x: (x[0] + 0.1) - x[0] - 0.1 + (x[1] * 3 - x[1] - x[1] - x[1]),
    "large": lambda x: (x[0] + 7) * 1e12 / 3 / (x[0] + 7),
}


@pytest.mark.parametrize("kind", ROUNDED)
def test_an_objective_that_varies_by_rounding_has_no_say(kind):
    result = solve(lambda x: (*two_bowls(x), ROUNDED[kind](x)), max_evals=2000)
    assert np.ptp(result.population.F[:, 2]) > 0 or np.ptp(result.archive.F[:, 2]) > 0
    F = result.F[:, :2]
    assert (np.diff(F[:, 1]) < 0).all() and bowls_igd(F) < 0.04
    assert abs(result.pick().x[0] - 0.5) < 0.06
    np.testing.assert_array_equal(result.pick([1, 1, 100]).x, result.pick([1, 1, 0]).x)


def test_small_and_offset_objectives_are_not_taken_for_rounding():
    u = np.random.default_rng(0).random(50)
    F = np.column_stack([1e-20 * u, 1e9 + u, u > 0.5, 1e-12 * np.round(9 * u), 1e308 * (2 * u - 1)])
    assert not only_rounding(F).any()


def test_strays_are_left_out_of_the_front_but_not_the_archive():
    def worst(designs):
        return np.median([designs(result).F.max() for result in results])

    problem = moeadx.problems.get("UF1")
    results = [moeadx.minimize(problem, algorithm="frrmab", rng=seed) for seed in range(7)]
    assert worst(lambda result: result) < 1.25 < worst(lambda result: result.archive)


@pytest.mark.parametrize("units", [(1, 1, 1), (1e-6, 1, 1e9)])
def test_strays_go_whatever_the_units(units):
    sphere = np.abs(np.random.default_rng(0).normal(size=(300, 3))) + 0.01
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    ends = sphere[sphere.argmin(axis=0)[:2]]
    F = np.vstack([sphere, ends + np.array([[-1e-3, 0, 2], [500, -1e-3, 0]])])
    assert sorted(front.choose(F * units, 400)) == list(range(300))


@pytest.mark.parametrize("curve", ["root", "hyperbola"])
def test_a_steep_front_without_gaps_keeps_its_ends(curve):
    t = np.linspace(0, 1, 300)
    F = np.column_stack([t**2, 1 - t] if curve == "root" else [1e3**t, 1e3**-t])
    assert {0, 299} <= set(front.choose(F, 50))


def test_a_tail_that_gains_next_to_nothing_goes_however_dense():
    t = np.linspace(0, 1, 200)
    F = np.vstack([np.c_[t, 1 - t], np.c_[-1e-6 * t, 1 + t][1::2]])
    assert F[front.choose(F, 300)].max() < 1.01


def test_with_many_objectives_the_front_prefers_converged_designs():
    def worst_tenth(F):
        return np.quantile(np.linalg.norm(F, axis=1) - 1, 0.9)

    problem = moeadx.problems.get("DTLZ2", n_obj=6)
    results = [moeadx.minimize(problem, max_evals=25_000, rng=seed) for seed in range(3)]
    ours = np.mean([worst_tenth(result.F) for result in results])
    by_spread = [r.archive.F[front.choose(r.archive.F, len(r.F))] for r in results]
    assert ours < min(0.02, 0.9 * np.mean([worst_tenth(F) for F in by_spread]))


def test_a_crowded_piece_does_not_make_strays_of_the_rest():
    t, steps = np.linspace(0, 1, 500), np.linspace(0, 0.6, 10)
    F = np.vstack([np.c_[0.7 + 0.3 * t, 0.5 * (1 - t)], np.c_[steps, 2e6 * (0.62 - steps)]])
    assert len(front.choose(F, 600)) == len(F)
