"""The named algorithms. Each function takes any option of `Algorithm` as a keyword."""

from collections.abc import Callable
from typing import Any

from moeadx._common import checks

from ._default import auto, frugal
from ._options import Algorithm
from ._papers import (
    agr,
    ap,
    cma,
    de,
    dra,
    dyts,
    ens,
    frrmab,
    gra,
    ir,
    ira,
    lsias,
    moead,
    pm,
    srmab,
    stm,
    ucb_tuned,
    ucb_v,
    uniform,
)

__all__ = [
    "Algorithm",
    "agr",
    "ap",
    "auto",
    "cma",
    "de",
    "dra",
    "dyts",
    "ens",
    "frrmab",
    "frugal",
    "get",
    "gra",
    "ir",
    "ira",
    "lsias",
    "moead",
    "names",
    "pm",
    "srmab",
    "stm",
    "ucb_tuned",
    "ucb_v",
    "uniform",
]


_MAIN = (auto, frugal, frrmab, lsias, dyts, ira, cma)
_BASELINES = (moead, de, dra, gra, ens, stm, ir, agr, ucb_tuned, ucb_v, pm, ap, srmab, uniform)
_NAMED: dict[str, Callable[..., Algorithm]] = {
    make.__name__.replace("_", "-"): make for make in (*_MAIN, *_BASELINES)
}


def names() -> tuple[str, ...]:
    """Every name that `get` and `algorithm=` take."""
    return tuple(_NAMED)


def get(algorithm: str | Algorithm, /, **options: Any) -> Algorithm:
    """The algorithm of that name, in any letter case, with `options` changed."""
    if isinstance(algorithm, Algorithm):
        return algorithm.replace(**options) if options else algorithm
    name = algorithm.lower().replace("_", "-") if isinstance(algorithm, str) else algorithm
    return _NAMED[checks.choice("algorithm, unless an Algorithm,", name, _NAMED)](**options)


def __dir__() -> list[str]:
    return __all__
