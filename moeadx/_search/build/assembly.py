"""Builds the engine that an algorithm describes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from moeadx._common import checks, simplex
from moeadx._core import Floats
from moeadx._core import engine as core
from moeadx._model.domain import Domain
from moeadx._model.settings import Settings, Shape
from moeadx._search import sizing
from moeadx._search.issued import Issued
from moeadx._search.parts import Parts
from moeadx._search.review.supervisor import Supervisor
from moeadx.algorithms._options import BANDITS, GROUPWISE, STEERED, Algorithm, count_of

from . import cma, operators

BuildProposers = Callable[[Parts], list[core.Proposer]]

# A neighbourhood given as a share stops growing here, or its table would be N x N.
WIDEST_SHARE = 240


def neighbor_rings(algorithm: Algorithm, size: int) -> list[tuple[int, int]]:
    """Each neighbourhood's start and length among the nearest weight vectors."""

    def length(value: int | float) -> int:
        count = count_of(value, size)
        # Six lets any operator draw distinct mates.
        return min(min(max(count, 6), WIDEST_SHARE) if isinstance(value, float) else count, size)

    if algorithm.neighborhood == "ensemble":
        return [(0, length(value)) for value in algorithm.ensemble_sizes]
    count = min(algorithm.rings, size) if algorithm.neighborhood in STEERED else 1
    each = min(length(algorithm.neighbors), size // count)
    if algorithm.neighborhood == "nested":
        return [(0, (ring + 1) * each) for ring in range(count)]
    return [(ring * each, each) for ring in range(count)]


def rank_acceptance(length: int, floor: float) -> Floats:
    """IRA paper, eq. 9."""
    rank = np.arange(length) / length
    return floor + (1 - floor) * (1 - 1 / (1 + 0.05 * np.exp(-20 * (rank - 0.7))))


def check_memory(settings: Settings, shape: Shape, size: int) -> None:
    n_var = settings.variables.count
    algorithm, row = settings.algorithm, n_var + 4 * shape.n_obj + shape.n_con + 8
    rows = 2 * sizing.archive_limit(settings, size) + size * (
        3 if algorithm.replacement in GROUPWISE else 1
    )
    depth = sum(max(neighbor_rings(algorithm, size), key=sum))
    n_free = sizing.n_free(settings)
    models = cma.model_count(algorithm, size, n_free) * (3 * n_free**2 + 40 * row)
    checks.memory(
        8 * (rows * row + 3 * size * depth + models),
        f"pop_size={size:,} with {n_var:,} variables, {shape.n_con:,} constraints and "
        f"{depth:,} neighbors" + (" under CMA-ES" if models else ""),
    )


def build_allocation(
    algorithm: Algorithm, subproblems: core.Subproblems, weights: Floats
) -> core.Allocation:
    if algorithm.allocation == "sweep":
        return core.Allocation(subproblems)
    if algorithm.allocation == "dra":
        return core.Utility(
            subproblems,
            algorithm.utility_period,
            simplex.corners(weights),
            count_of(algorithm.pass_size, len(weights)),
            algorithm.tournament_size,
            algorithm.utility_threshold,
            algorithm.relative_utility,
        )
    gain_weight = algorithm.gain_weight if algorithm.allocation == "ira" else 1.0
    return core.Probability(
        subproblems, algorithm.probability_period, gain_weight, algorithm.allocation_floor
    )


def build_credit(algorithm: Algorithm, window: core.Window) -> core.Credit:
    if algorithm.selection == "lsias":
        return core.Trimmed(window, algorithm.trim)
    if algorithm.selection == "srmab":
        return core.SumOfRanks(window, algorithm.decay)
    return core.RankDecay(window, algorithm.decay)


def build_selection(
    algorithm: Algorithm, store: core.Store, count: int, window: core.Window | None
) -> core.Selection:
    kind = algorithm.selection
    if kind == "uniform":
        return core.Selection(store, count)
    if kind == "thompson":
        return core.Thompson(store, count, algorithm.thompson_threshold)
    shares = None if window is None or kind == "gain" else build_credit(algorithm, window)
    if kind in BANDITS:
        assert shares is not None
        bonus = kind if kind in core.BONUSES else "ucb"
        return core.UpperConfidence(shares, bonus, algorithm.exploration)
    pursuit = algorithm.learning_rate if kind == "ap" else 0.0
    floor = min(algorithm.min_probability, 1 / count)  # kinds of variable may add operators
    return core.ProbabilityMatching(store, count, shares, floor, algorithm.adaptation_rate, pursuit)


def build_mating(
    algorithm: Algorithm, store: core.Store, weights: Floats, window: core.Window | None
) -> core.Mating:
    size, n_obj = weights.shape
    rings = neighbor_rings(algorithm, size)
    neighbors = simplex.neighbors(weights, max(map(sum, rings)))
    acceptance = None
    if algorithm.mating == "rank":
        acceptance = rank_acceptance(max(length for _, length in rings), algorithm.mating_floor)
        acceptance = np.resize(acceptance, neighbors.shape[1])
    common = (neighbors, n_obj == 2, rings, algorithm.neighbor_probability, acceptance)
    if algorithm.neighborhood == "ensemble":
        return core.Ensemble(store, algorithm.ensemble_period * size, *common)
    if algorithm.neighborhood in STEERED:
        assert window is not None
        trimmed = core.Trimmed(window, algorithm.trim)
        return core.BanditRings(trimmed, algorithm.exploration, *common)
    return core.Mating(store, *common)


def build_replacement(
    algorithm: Algorithm, subproblems: core.Subproblems, issuer: core.Issuer, horizon: int
) -> core.Replacement:
    kind, size = algorithm.replacement, subproblems.size
    limit = count_of(algorithm.max_replacements, size)
    group = min(count_of(algorithm.pass_size, size), size)
    if kind == "limited":
        return core.Replacement(subproblems, limit)
    if kind == "comparisons":
        return core.LimitedComparisons(subproblems, limit)
    if kind == "global":
        return core.AdaptiveGlobal(
            subproblems, issuer, limit, algorithm.global_reach, algorithm.global_midpoint, horizon
        )
    if kind == "stable-matching":
        return core.StableMatching(subproblems, group)
    if kind == "interrelationship":
        return core.Interrelationship(
            subproblems, group, algorithm.related_subproblems, algorithm.related_solutions
        )
    return core.BestGain(subproblems, kind == "best-gain")


def build_breeder(parts: Parts) -> core.Breeder:
    algorithm, store, size = parts.settings.algorithm, parts.store, parts.subproblems.size
    names, window = operators.names(parts), None
    if algorithm._uses("window"):
        n_rings = len(neighbor_rings(algorithm, size))
        window = core.Window(store, count_of(algorithm.window, size), len(names), n_rings)
    mates = build_mating(algorithm, store, parts.subproblems.weights, window)
    variation = operators.build_variation(parts, mates, window)
    chooser = build_selection(algorithm, store, len(names), window)
    return core.Breeder(parts.issuer, names, chooser, variation, window)


def build_engine(
    settings: Settings,
    shape: Shape,
    size: int,
    domain: Domain,
    rng: np.random.Generator,
    issuer: core.Issuer,
    issued: Issued | None,
    build_proposers: BuildProposers,
    former_operators: tuple[str, ...],
) -> core.Engine:
    """Draws no random numbers, so it may come before or after the first designs."""
    algorithm, store, width = settings.algorithm, issuer.codec.store, issuer.codec.width
    judge = core.Judge(
        store,
        settings.signs(shape.n_obj),
        floors=[-np.inf] * shape.n_ineq + [-settings.eq_tol] * shape.n_eq,
        ceilings=[0.0] * shape.n_ineq + [settings.eq_tol] * shape.n_eq,
    )
    weights = simplex.uniform(size, judge.n_obj)
    if algorithm.weights == "reciprocal":
        weights = simplex.reciprocal(weights)
    subproblems = core.Subproblems(
        store,
        weights,
        width,
        shape.n_con,
        algorithm.scalarization,
        algorithm.least_weight,
        algorithm.pbi_penalty,
        algorithm.augmentation,
    )
    limit = sizing.archive_limit(settings, size)
    archive = core.Archive(store, limit, width, judge.n_obj, shape.n_con, not algorithm.archive)
    allocation = build_allocation(algorithm, subproblems, weights)
    parts = Parts(
        settings, shape, domain, rng, store, issuer, judge, subproblems, archive, allocation, issued
    )
    breeder, proposers = build_breeder(parts), build_proposers(parts)
    return core.Engine(
        judge=judge,
        subproblems=subproblems,
        allocation=allocation,
        breeder=breeder,
        proposers=proposers,
        replacement=build_replacement(algorithm, subproblems, issuer, settings.horizon),
        archive=archive,
        former_operators=former_operators,
        supervisor=Supervisor(parts, breeder.mating, proposers),
    )
