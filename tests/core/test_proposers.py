"""The designs of descent, Newton's method and the filler, against what their definitions give."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import nnls

import moeadx
from bench.reference import local
from moeadx._search.build import filler
from moeadx.algorithms import auto

PROBE = 3  # a ticket's scope


class Watched:
    """Runs a search one design at a time, and stops at those of one operator."""

    def __init__(self, fun, bounds, algorithm, **options):
        algorithm = auto(surrogate=None, **algorithm)
        self.fun, self.optimizer = fun, moeadx.Optimizer(bounds, algorithm=algorithm, **options)
        self.tell(self.optimizer.ask())
        self.engine, self.arrays = (
            self.optimizer._search.engine,
            self.optimizer._search.store.arrays,
        )

    def tell(self, batch):
        F, G = self.fun(batch.X[0])
        self.optimizer.tell(batch.ids, [F], [G] if len(G) else None)

    def until(self, operator, probe=False):
        """Its next design, which is not yet told."""
        for _ in range(5000):
            batch = self.optimizer.ask()
            (ticket,) = self.optimizer._pending.look_up(batch.ids)[1]
            name = ticket["operator"] >= 0 and self.engine.operators[ticket["operator"]]
            if name == operator and (ticket["scope"] == PROBE) == probe:
                return batch
            self.tell(batch)
        raise TimeoutError(operator)


class Bowls:
    """Quadratic objectives on the unit cube, and a ball to stay in."""

    def __init__(self, seed, n_obj, n_con):
        rng = np.random.default_rng(seed)
        self.centres, self.widths = rng.uniform(0.4, 0.6, (n_obj, 5)), rng.uniform(1, 5, (n_obj, 5))
        self.balls = rng.uniform(0.3, 0.4, (n_con, 5))

    def __call__(self, x):
        F = (self.widths * (x - self.centres) ** 2).sum(axis=1)
        return F, ((x - self.balls) ** 2).sum(axis=1) - 0.04

    def jacobians(self, x):
        return 2 * self.widths * (x - self.centres), 2 * (x - self.balls)


def descent_steps(seed, n_obj, n_con):
    """The first step of each of six descents, and the reference's."""
    problem = Bowls(seed, n_obj, n_con)
    options = {"n_ineq": n_con, "pop_size": 12, "rng": seed}
    run = Watched(problem, [(0, 1)] * 5, {"newton": False, "relaxation": 0}, **options)
    found, state = [], run.arrays
    while len(found) < 6:
        batch = run.until("descent")
        phase, _, _, iterations, trials, *_ = state["descent.progress"]
        base, weights = state["descent.sweep_base.x"][0, :5], state["descent.weights"]
        if (
            (phase, iterations, trials) == (3, 0, 0)
            and weights.min() > 0.01
            and 0 < batch.X.min() < batch.X.max() < 1
        ):
            (F, G), (dF, dG) = problem(base), problem.jacobians(base)
            scales, limits = state["descent.inverse_scales"], run.engine.judge.constraint_weights
            augmentation = auto().augmentation
            values = local.goals((F - state["descent.ideal"]) * scales, weights, augmentation)
            gradients = local.goals(dF * scales[:, None], weights, augmentation)
            expected = local.minimax_step(
                np.r_[values, G * limits],
                np.vstack([gradients, dG * limits[:, None]]),
                n_obj,
                local.first_hessian(gradients),
            )
            found.append((batch.X[0] - base, expected))
        run.tell(batch)
    return np.moveaxis(found, 1, 0)


@pytest.mark.parametrize(("n_obj", "n_con"), [(2, 0), (3, 0), (2, 2)])
def test_a_descent_steps_to_the_minimum_of_its_quadratic_program(n_obj, n_con):
    np.testing.assert_allclose(*descent_steps(1, n_obj, n_con), atol=2e-5)


@pytest.mark.parametrize("mistake", [{"MEAN_WEIGHT": 0.7}, {"FIRST_STEP": 0.055}], ids=str)
def test_that_comparison_notices_a_mistake(mistake, monkeypatch):
    monkeypatch.setattr(local, *next(iter(mistake.items())))
    assert not np.allclose(*descent_steps(1, 2, 0), atol=2e-4)


def test_the_second_step_follows_the_bfgs_update():
    problem = Bowls(2, 1, 0)
    problem.widths[0] = 1, 2, 4, 8, 16
    run = Watched(problem, [(0, 1)] * 5, {}, pop_size=12, rng=1)
    bases = {}
    while 1 not in bases:
        batch = run.until("descent")
        bases[run.arrays["descent.progress"][3]] = run.arrays["descent.sweep_base.x"][0, :5].copy()
        run.tell(batch)
    before, gradient = (problem.jacobians(bases[i])[0][0] for i in (0, 1))
    expected = -np.linalg.solve(local.bfgs(bases[1] - bases[0], gradient - before), gradient)
    np.testing.assert_allclose(batch.X[0] - bases[1], expected, atol=1e-6)
    assert not np.allclose(
        expected / np.linalg.norm(expected), -gradient / np.linalg.norm(gradient), atol=0.02
    )


def first_slopes(fun, bounds, **options):
    """The base of the first sweep, and the objective's slopes over the ranges."""
    run = Watched(lambda x: ([fun(x)], []), bounds, {}, pop_size=12, rng=1, **options)
    run.until("descent")
    return run.arrays["descent.sweep_base.x"][0], run.arrays["descent.sweep_slopes"][:, 0]


def test_slopes_divide_by_the_step_that_was_issued():
    _, slopes = first_slopes(
        lambda x: 3 * x[0] + (x[1] - 0.5) ** 2,
        [(0, 1)] * 2,
        repair=lambda x: np.round(x * 2**23) / 2**23,
    )
    assert slopes[0] == pytest.approx(3, rel=1e-6)


def test_slopes_under_a_repair_onto_a_plane_are_those_along_it():
    target = np.array([0.9, 0.7, 0.8])
    base, slopes = first_slopes(
        lambda x: np.square(x - target).sum() + 1,
        [(-2, 3)] * 3,
        repair=lambda x: x + (0.5 - x.mean()),
    )
    gradient = 5 * 2 * (base[:3] - target)
    np.testing.assert_allclose(slopes, gradient - gradient.mean(), atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_newton_takes_the_shortest_step_and_then_broydens(seed):
    ranges = np.array([40.0, 20, 60, 40])

    def residuals(x):
        return np.array([x @ x / 100 + x[0] - 3, x[1] + x[2] + x[2] * x[3] / 100 - 1])

    def jacobian(x):
        return np.array([x / 50 + [1, 0, 0, 0], [0, 1, 1 + x[3] / 100, x[2] / 100]]) * ranges

    start = np.random.default_rng(seed).uniform(-5, 5, 4)
    run = Watched(
        lambda x: (x[:2], residuals(x)), np.c_[-ranges, ranges] / 2, {}, n_eq=2, x0=start, rng=seed
    )
    batch = run.until("newton/step")
    site, first = run.arrays["newton.sites.x"][0], batch.X[0]
    step = local.newton_step(residuals(site), jacobian(site))
    if (abs(site + step * ranges) > ranges / 2).any():  # the reference knows no bounds
        assert (abs(first) == ranges / 2).any()
        change = jacobian(site) @ ((first - site) / ranges)
        np.testing.assert_allclose(change, -residuals(site), atol=2e-3)
        return
    np.testing.assert_allclose(first, site + step * ranges, atol=2e-3)
    run.tell(batch)
    updated = local.broyden(jacobian(site), step, residuals(first) - residuals(site))
    second = (run.until("newton/step").X[0] - first) / ranges
    np.testing.assert_allclose(
        second, local.newton_step(residuals(first), updated), rtol=0.02, atol=1e-6
    )
    assert not np.allclose(
        second, local.newton_step(residuals(first), jacobian(site)), rtol=0.02, atol=1e-6
    )


# Designs on a front, which lie at uneven distances, and on a curve in the other variables.
PLACES = np.array([0, 0.05, 0.15, 0.45, 0.5, 0.7, 0.78, 1])
MEMBERS = np.c_[PLACES, 0.3 + 0.4 * PLACES**2, 0.5 + 0.2 * np.sin(7 * PLACES)]


def fills(move, monkeypatch, **constants):
    """Many designs of one move, all from the same archive."""
    constants |= {"FILL_MOVES": [move], "LEAST_SHARE": 0.5}
    for name, value in constants.items():
        monkeypatch.setattr(filler, name, value)
    optimizer = moeadx.Optimizer(
        [(-9, 9)] * 3,
        algorithm=auto(avoid_repeats=False, local_search=False, surrogate=None),
        pop_size=len(PLACES),
        x0=MEMBERS,
        f0=np.c_[PLACES, 1 - PLACES],
        rng=1,
    )
    batch = optimizer.ask(4000)
    tickets, names = optimizer._pending.look_up(batch.ids)[1], optimizer._search.engine.operators
    own = tickets["operator"] == names.index(f"fill/{move}")
    parents = optimizer._search.engine.archive.rows.X[tickets["tag"][own], :3]
    return batch.X[own], parents


def chances_of_being_parent(tournament):
    """So many gaps are drawn, and the member on either side of the widest is the parent."""
    pairs = [(i, j) for i in range(8) for j in (i - 1, i + 1) if 0 <= j < 8]
    draws = np.full(len(pairs), 1 / len(pairs))
    gaps = np.array([round(abs(PLACES[i] - PLACES[j]), 9) for i, j in pairs])
    below, level = ((compare(gaps, gaps[:, None]) @ draws) for compare in (np.less, np.equal))
    wins = ((below + level) ** tournament - below**tournament) * draws / level
    return np.bincount([i for i, _ in pairs], wins)


def test_parents_lie_at_the_widest_gaps_and_a_mutation_moves_one_variable(monkeypatch):
    X, parents = fills("mutate", monkeypatch)
    assert len(X) > 1900 and (np.count_nonzero(X - parents, axis=1) == 1).all()
    counts = Counter(parents[:, 0])
    found = np.array([counts[place] for place in PLACES])

    def agreement(tournament):
        expected = chances_of_being_parent(tournament) * len(X)
        common = expected > 5
        return stats.chisquare(
            *(np.r_[n[common], n[~common].sum() + 1] for n in (found, expected))
        )[1]

    assert agreement(8) > 1e-3 > max(agreement(6), agreement(10))
    # A normal step, whose deviation lies from 0.4 of the range down, evenly over four e-folds.
    rng = np.random.default_rng(0)
    steps = abs(18 * 0.4 * np.exp(-4 * rng.random(20_000)) * rng.normal(size=20_000))
    assert stats.ks_2samp(abs(X - parents).sum(axis=1).clip(0, 8), steps.clip(0, 8)).pvalue > 1e-3


def test_beyond_goes_on_along_the_line_from_a_neighbour(monkeypatch):
    X, parents = fills("beyond", monkeypatch)
    reaches = []
    for x, parent in zip(X, parents, strict=True):
        away = parent - MEMBERS[parent[0] != PLACES]
        ratios = (x - parent) / away
        (line,) = np.flatnonzero(np.ptp(ratios, axis=1) < 1e-9)
        reaches.append(ratios[line, 0])
    assert stats.kstest(reaches, stats.uniform(0.2, 1.3).cdf).pvalue > 1e-3
    assert np.isin(parents[:, 0], [0, 1]).mean() > 0.4


def test_a_mean_lies_among_the_members_and_off_their_curve(monkeypatch):
    X, parents = fills("mean", monkeypatch)
    system = np.vstack([MEMBERS.T, np.ones(8)])
    assert max(nnls(system, np.r_[x, 1])[1] for x in X[:300]) < 1e-9
    assert (X[:, 1] > 0.3 + 0.4 * X[:, 0] ** 2).all()  # Jensen's inequality
    # The parent has a sixth of the weight, less than it has in any mean of two.
    assert abs(X - parents)[:, 0].mean() > 0.1


def test_a_leap_repeats_the_length_of_a_step_that_dominated():
    optimizer = moeadx.Optimizer(
        [(-9, 9)] * 3,
        algorithm=auto(local_search=False, surrogate=None),
        pop_size=len(PLACES),
        x0=MEMBERS,
        f0=np.c_[PLACES, 1 - PLACES],
        rng=1,
    )
    engine = optimizer._search.engine

    def steps(move, count):
        batch = optimizer.ask(count)
        tickets = optimizer._pending.look_up(batch.ids)[1]
        own = tickets["operator"] == engine.operators.index(move)
        parents = tickets["tag"][own]
        lengths = abs(batch.X[own] - engine.archive.rows.X[parents, :3]).sum(axis=1)
        return batch.ids[own], lengths, engine.archive.rows.F[parents]

    ids, lengths, F = steps("fill/mutate", 1000)
    good, bad = (abs(lengths - length).argmin() for length in (2, 5))
    optimizer.tell(ids[[good, bad]], [F[good] - 0.001, F[bad] + 0.001])
    leaps = steps("fill/leap", 10_000)[1]
    like_good, like_bad = (np.mean(abs(leaps / lengths[i] - 1) < 0.1) for i in (good, bad))
    assert like_good > 0.1 and like_bad < 0.03  # one of the eight remembered lengths is filled
