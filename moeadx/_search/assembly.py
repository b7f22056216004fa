"""Builds the engine that an algorithm describes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from moeadx._common import checks, simplex
from moeadx._core import Floats, allocation, credit, matching, mating, replacement, selection
from moeadx._core.archive import Archive
from moeadx._core.cma import Models
from moeadx._core.engine import Engine
from moeadx._core.space import Space
from moeadx._core.store import Store
from moeadx._core.subproblems import Subproblems
from moeadx._core.variation import ScaleFactor, Variation
from moeadx._core.window import Window
from moeadx._model.settings import Settings, Shape
from moeadx.algorithms._options import BANDITS, GROUPWISE, Algorithm

from . import cma
from .supervisor import Supervisor

# A neighbourhood given as a share stops growing here, or its table would be N x N.
WIDEST_SHARE = 240
# Beyond this a full covariance learns too slowly to be worth a fixed share of the budget.
MOST_VARIABLES_FOR_CMA_SHARE = 100
# Designs for each variable before that share begins: earlier, CMA-ES draws the population into the
# first basin that it finds.
CMA_SHARE_WAIT = 500


def count_of(value: int | float, size: int) -> int:
    return max(int(value * size + 1e-9), 1) if isinstance(value, float) else value


def archive_limit(size: int) -> int:
    return max(1000, min(8 * size, 4000), 2 * size)


def neighbor_rings(algorithm: Algorithm, size: int) -> list[tuple[int, int]]:
    """Each neighbourhood's start and length among the nearest weight vectors."""

    def length(value: int | float) -> int:
        count = count_of(value, size)
        # Six lets any operator draw distinct mates.
        return min(min(max(count, 6), WIDEST_SHARE) if isinstance(value, float) else count, size)

    if algorithm.neighborhood == "ensemble":
        return [(0, length(value)) for value in algorithm.ensemble_sizes]
    count = min(algorithm.rings, size) if algorithm.neighborhood == "rings" else 1
    each = min(length(algorithm.neighbors), size // count)
    return [(ring * each, each) for ring in range(count)]


def rank_acceptance(length: int, floor: float) -> Floats:
    """IRA paper, eq. 9."""
    rank = np.arange(length) / length
    return floor + (1 - floor) * (1 - 1 / (1 + 0.05 * np.exp(-20 * (rank - 0.7))))


def mutation_counts(n: int, rate: float | None) -> Floats:
    """The binomial chances that at most 0, 1, ... of n variables mutate."""
    rate = 1 / max(n, 1) if rate is None else rate
    if not 0 < rate < 1:
        return np.full(n, 1 - rate)
    k = np.arange(1, n)
    steps = np.log((n - k + 1) / k) + math.log(rate / (1 - rate))
    logs = n * math.log1p(-rate) + np.concatenate([[0.0], steps.cumsum()])
    return np.asarray(np.exp(logs).cumsum())


def model_count(algorithm: Algorithm, size: int, n_free: int) -> int:
    if algorithm.cma_groups is None or n_free == 0:
        return 0
    if algorithm.cma_share is not None and n_free > MOST_VARIABLES_FOR_CMA_SHARE:
        return 0
    return min(count_of(algorithm.cma_groups, size), size)


def check_memory(settings: Settings, shape: Shape) -> None:
    size, n_var = settings.population(shape.n_obj), settings.variables.count
    algorithm, row = settings.algorithm, n_var + 4 * shape.n_obj + shape.n_con + 8
    rows = 2 * archive_limit(size) + size * (3 if algorithm.replacement in GROUPWISE else 1)
    depth = sum(max(neighbor_rings(algorithm, size), key=sum))
    n_free = int((settings.variables.low < settings.variables.high).sum())
    models = model_count(algorithm, size, n_free) * (3 * n_free**2 + 40 * row)
    checks.memory(
        8 * (rows * row + 3 * size * depth + models),
        f"pop_size={size:,} with {n_var:,} variables, {shape.n_con:,} constraints and "
        f"{depth:,} neighbors" + (" under CMA-ES" if models else ""),
    )


def build_allocation(
    algorithm: Algorithm, subproblems: Subproblems, weights: Floats
) -> allocation.Allocation:
    if algorithm.allocation == "sweep":
        return allocation.Allocation(subproblems)
    if algorithm.allocation == "dra":
        return allocation.Utility(
            subproblems,
            algorithm.utility_period,
            np.unique(weights.argmax(axis=0)),
            count_of(algorithm.pass_size, len(weights)),
            algorithm.tournament_size,
            algorithm.utility_threshold,
            algorithm.relative_utility,
        )
    gain_weight = algorithm.gain_weight if algorithm.allocation == "ira" else 1.0
    return allocation.Probability(
        subproblems, algorithm.probability_period, gain_weight, algorithm.allocation_floor
    )


def build_credit(algorithm: Algorithm, window: Window) -> credit.Credit:
    if algorithm.selection == "lsias":
        return credit.Trimmed(window, algorithm.trim)
    if algorithm.selection == "srmab":
        return credit.SumOfRanks(window, algorithm.decay)
    return credit.RankDecay(window, algorithm.decay)


def build_selection(
    algorithm: Algorithm, store: Store, window: Window | None
) -> selection.Selection:
    kind, count = algorithm.selection, len(algorithm.operators)
    if kind == "uniform":
        return selection.Selection(store, count)
    if kind == "thompson":
        return selection.Thompson(store, count, algorithm.thompson_threshold)
    shares = None if window is None or kind == "gain" else build_credit(algorithm, window)
    if kind in BANDITS:
        assert shares is not None
        bonus = kind if kind in selection.BONUSES else "ucb"
        return selection.Bandit(shares, bonus, algorithm.exploration)
    pursuit = algorithm.learning_rate if kind == "ap" else 0.0
    return selection.Matching(
        store, count, shares, algorithm.min_probability, algorithm.adaptation_rate, pursuit
    )


def build_mating(
    algorithm: Algorithm, store: Store, weights: Floats, window: Window | None
) -> mating.Mating:
    size, n_obj = weights.shape
    rings = neighbor_rings(algorithm, size)
    neighbors = simplex.neighbors(weights, max(map(sum, rings)))
    acceptance = None
    if algorithm.mating == "rank":
        acceptance = rank_acceptance(max(length for _, length in rings), algorithm.mating_floor)
        acceptance = np.resize(acceptance, neighbors.shape[1])
    common = (neighbors, n_obj == 2, rings, algorithm.neighbor_probability, acceptance)
    if algorithm.neighborhood == "ensemble":
        return mating.Ensemble(store, algorithm.ensemble_period * size, *common)
    if algorithm.neighborhood == "rings":
        assert window is not None
        trimmed = credit.Trimmed(window, algorithm.trim)
        return mating.BanditRings(trimmed, algorithm.exploration, *common)
    return mating.Mating(store, *common)


def build_replacement(
    algorithm: Algorithm, subproblems: Subproblems, space: Space, horizon: int
) -> replacement.Replacement:
    kind, size = algorithm.replacement, subproblems.size
    limit = count_of(algorithm.max_replacements, size)
    group = min(count_of(algorithm.pass_size, size), size)
    if kind == "limited":
        return replacement.Replacement(subproblems, limit)
    if kind == "comparisons":
        return replacement.LimitedComparisons(subproblems, limit)
    if kind == "global":
        return replacement.AdaptiveGlobal(
            subproblems, space, limit, algorithm.global_reach, algorithm.global_midpoint, horizon
        )
    if kind == "stable-matching":
        return matching.StableMatching(subproblems, group)
    if kind == "interrelationship":
        return matching.Interrelationship(
            subproblems, group, algorithm.related_subproblems, algorithm.related_solutions
        )
    return replacement.BestGain(subproblems, kind == "best-gain")


def build_models(
    algorithm: Algorithm, space: Space, subproblems: Subproblems, weights: Floats
) -> Models | None:
    count = model_count(algorithm, subproblems.size, space.n_free)
    if count == 0:
        return None
    return Models(
        space,
        subproblems,
        cma.groups(weights, count),
        *cma.constants(space.n_free),
        sigma=algorithm.cma_sigma,
        share=algorithm.cma_share or 0.0,
        wait=CMA_SHARE_WAIT * space.n_free,
        shorten=algorithm.cma_shorten,
        decompose=cma.decompose,
    )


def build_engine(
    settings: Settings,
    shape: Shape,
    store: Store,
    space: Space,
    operators: Sequence[str | Callable[[Floats], Any]],
    warm_designs: int,
) -> Engine:
    """Draws no random numbers, so it may come before or after the first designs."""
    check_memory(settings, shape)
    algorithm, size = settings.algorithm, settings.population(shape.n_obj)
    weights = simplex.uniform(size, shape.n_obj)
    if algorithm.weights == "reciprocal":
        weights = simplex.reciprocal(weights)
    subproblems = Subproblems(
        store,
        weights,
        space.width,
        shape.n_con,
        algorithm.scalarization,
        algorithm.least_weight,
        algorithm.pbi_penalty,
        algorithm.augmentation,
    )
    window = adaptive = None
    if algorithm._uses("window"):
        n_rings = len(neighbor_rings(algorithm, size))
        window = Window(store, count_of(algorithm.window, size), len(operators), n_rings)
        if algorithm.adaptive_f:
            adaptive = ScaleFactor(window, algorithm.f, algorithm.f_spread, algorithm.f_power)
    variation = Variation(
        space,
        subproblems,
        build_mating(algorithm, store, weights, window),
        operators,
        scale=algorithm.f,
        adaptive=adaptive,
        pull=algorithm.k,
        crossover_rate=algorithm.cr,
        crossover_eta=algorithm.crossover_eta,
        mutation_counts=mutation_counts(space.n_free, algorithm.mutation_rate),
        mutation_eta=algorithm.mutation_eta,
        bounded=algorithm.bounded_mutation,
    )
    return Engine(
        space=space,
        subproblems=subproblems,
        allocation=build_allocation(algorithm, subproblems, weights),
        selection=build_selection(algorithm, store, window),
        variation=variation,
        replacement=build_replacement(algorithm, subproblems, space, settings.horizon),
        archive=Archive(
            store, archive_limit(size), space.width, shape.n_obj, shape.n_con, not algorithm.archive
        ),
        window=window,
        models=build_models(algorithm, space, subproblems, weights),
        supervisor=Supervisor(store, settings, shape, warm_designs),
        signs=settings.signs(shape.n_obj),
        floors=[-np.inf] * shape.n_ineq + [-settings.eq_tol] * shape.n_eq,
        ceilings=[0.0] * shape.n_ineq + [settings.eq_tol] * shape.n_eq,
    )
