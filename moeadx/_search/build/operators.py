"""The operators in the pool."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from moeadx._core import Floats
from moeadx._core.engine import Mating, ScaleFactor, Variation, Window
from moeadx._core.kinds import MixedVariation
from moeadx._model.variables import Variables
from moeadx._search.parts import Parts
from moeadx.algorithms._options import Operator, operator_name


def mutation_counts(n: int, rate: float | None) -> Floats:
    """The binomial chances that at most 0, 1, ... of n variables mutate."""
    rate = 1 / max(n, 1) if rate is None else rate
    if not 0 < rate < 1:
        return np.full(n, 1 - rate)
    k = np.arange(1, n)
    steps = np.log((n - k + 1) / k) + math.log(rate / (1 - rate))
    logs = n * math.log1p(-rate) + np.concatenate([[0.0], steps.cumsum()])
    return np.asarray(np.exp(logs).cumsum())


def _call_operator(
    operator: Operator, variables: Variables, rng: np.random.Generator, parents: Floats
) -> Floats:
    X, name = variables.public(parents), f"what the operator {operator_name(operator)} returns"
    child = variables.read_numbers(name, operator(X[0], X[1:], rng))
    return variables.nearest(child[None]).ravel()


def _plain(parts: Parts) -> list[str | Operator]:
    """The algorithm's operators. Arithmetic is left out where it has nothing to move."""
    codec = parts.issuer.codec
    arithmetic = codec.n_free or not codec.blocks
    return [one for one in parts.settings.algorithm.operators if arithmetic or callable(one)]


def _extra(parts: Parts) -> list[str]:
    """The operators that the kinds of variable bring."""
    blocks = parts.issuer.codec.blocks
    return list(dict.fromkeys(name for block in blocks for name in block.operators))


def names(parts: Parts) -> list[str]:
    return [*map(operator_name, _plain(parts)), *_extra(parts)]


def build_variation(parts: Parts, mating: Mating, window: Window | None) -> Variation:
    algorithm, codec, adaptive = parts.settings.algorithm, parts.issuer.codec, None
    if algorithm.adaptive_f and window is not None:
        adaptive = ScaleFactor(window, algorithm.f, algorithm.f_spread, algorithm.f_power)
    operators = [
        operator
        if isinstance(operator, str)
        else partial(_call_operator, operator, parts.settings.variables, parts.rng)
        for operator in _plain(parts)
    ]
    is_mixed = codec.rules or parts.domain.may_refuse
    variation: Callable[..., Variation] = (
        partial(MixedVariation, _extra(parts)) if is_mixed else Variation
    )
    return variation(
        codec,
        parts.subproblems,
        mating,
        operators,
        scale=algorithm.f,
        adaptive=adaptive,
        pull=algorithm.k,
        crossover_rate=algorithm.cr,
        crossover_eta=algorithm.crossover_eta,
        mutation_counts=mutation_counts(codec.n_free, algorithm.mutation_rate),
        mutation_eta=algorithm.mutation_eta,
        bounded=algorithm.bounded_mutation,
        out_of_bounds=algorithm.out_of_bounds,
    )
