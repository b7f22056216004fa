"""The named algorithms. Each function takes any option of `Algorithm` as a keyword."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from moeadx._common import checks

from ._options import Algorithm

_PLAIN = Algorithm()
_DE_POOL = ("de/rand/1", "de/rand/2", "de/current-to-rand/2", "de/current-to-rand/1")


@lru_cache(maxsize=64)  # checking every option of every ancestor would cost a small run dearly
def _preset(base: Algorithm, name: str, parts: tuple[tuple[str, Any], ...]) -> Algorithm:
    return base.replace(name=name, **dict(parts))


def _derive(base: Algorithm, name: str, options: dict[str, Any], **parts: Any) -> Algorithm:
    return get(_preset(base, name, tuple(parts.items())), **options)


def _dividing(base: Algorithm) -> Algorithm:
    return _derive(base, base.name, {}, scalarization="tchebycheff-divide", least_weight=1e-6)


def auto(**options: Any) -> Algorithm:
    """The default: needs no tuning, and copes with objectives of any scale."""
    return _derive(
        ira(),
        "auto",
        options,
        scaling="robust",
        augmentation=1e-4,
        operators=("de/rand/1", "de/pure", "de/sparse", "sbx", "reset", "gaussian"),
        selection="gain",
        min_probability=0.04,
        adaptation_rate=0.005,
        cma_groups=1,
        cma_sigma=0.2,
        cma_shorten=True,
        cma_share=0.1,
    )


def moead(**options: Any) -> Algorithm:
    """MOEA/D (Zhang and Li 2007): SBX, and no limit on replacement in the neighbourhood."""
    parts = {"operators": "sbx", "neighbor_probability": 1.0, "max_replacements": 10**6}
    return _derive(de(), "moead", options, **parts)


def de(**options: Any) -> Algorithm:
    """MOEA/D-DE (Li and Zhang 2009)."""
    return _derive(_PLAIN, "de", options)


def dra(**options: Any) -> Algorithm:
    """MOEA/D-DRA (Zhang, Liu and Li 2009): more effort for the subproblems that improve."""
    return _derive(de(), "dra", options, allocation="dra", neighbors=0.1, max_replacements=0.01)


def ens(**options: Any) -> Algorithm:
    """ENS-MOEA/D (Zhao, Suganthan and Zhang 2012): DRA with an ensemble of neighbourhood sizes."""
    return _derive(dra(), "ens", options, neighborhood="ensemble")


def frrmab(**options: Any) -> Algorithm:
    """MOEA/D-FRRMAB (Li, Fialho, Kwong and Zhang 2014): a bandit over four DE operators."""
    return _derive(
        de(), "frrmab", options, allocation="dra", operators=_DE_POOL, selection="frrmab"
    )


def ucb_tuned(**options: Any) -> Algorithm:
    """FRRMAB with the UCB-Tuned bound."""
    return _derive(frrmab(), "ucb-tuned", options, selection="ucb-tuned")


def ucb_v(**options: Any) -> Algorithm:
    """FRRMAB with the UCB-V bound."""
    return _derive(frrmab(), "ucb-v", options, selection="ucb-v")


def srmab(**options: Any) -> Algorithm:
    """FRRMAB with sum-of-ranks credit."""
    return _derive(frrmab(), "srmab", options, selection="srmab")


def pm(**options: Any) -> Algorithm:
    """FRRMAB's credit with probability matching."""
    return _derive(frrmab(), "pm", options, selection="pm")


def ap(**options: Any) -> Algorithm:
    """FRRMAB's credit with adaptive pursuit."""
    return _derive(frrmab(), "ap", options, selection="ap")


def uniform(**options: Any) -> Algorithm:
    """FRRMAB's operators, chosen at random."""
    return _derive(frrmab(), "uniform", options, selection="uniform")


def lsias(**options: Any) -> Algorithm:
    """MOEA/D-LSIAS: one window steers the operator, the neighbourhood and F."""
    return _derive(
        frrmab(),
        "lsias",
        options,
        scaling="robust",
        selection="lsias",
        exploration=None,
        neighborhood="rings",
        adaptive_f=True,
    )


def dyts(**options: Any) -> Algorithm:
    """MOEA/D-DYTS (Sun and Li 2020): dynamic Thompson sampling over five operators."""
    return _derive(
        _dividing(frrmab()),
        "dyts",
        options,
        operators=(*_DE_POOL, "uniform"),
        selection="thompson",
        neighbor_probability=0.8,
        replacement="best-gain",
    )


def gra(**options: Any) -> Algorithm:
    """MOEA/D-GRA (Zhou and Zhang 2016): each subproblem acts as often as it improves."""
    parts = {"allocation": "gra", "neighbor_probability": 0.8, "replacement": "best-gain"}
    return _derive(_dividing(de()), "gra", options, **parts)


def ira(**options: Any) -> Algorithm:
    """MOEA/D-IRA: GRA that also favours sparse regions and near mates."""
    return _derive(gra(), "ira", options, allocation="ira", mating="rank")


def stm(**options: Any) -> Algorithm:
    """MOEA/D-STM (Li, Zhang, Kwong, Li and Wang 2014): selection by stable matching."""
    return _derive(
        _dividing(de()),
        "stm",
        options,
        allocation="dra",
        utility_period=30,
        relative_utility=False,
        replacement="stable-matching",
    )


def ir(**options: Any) -> Algorithm:
    """MOEA/D-IR (Li, Kwong, Zhang and Deb 2015): selection by mutual preference."""
    return _derive(stm(), "ir", options, replacement="interrelationship")


def agr(**options: Any) -> Algorithm:
    """MOEA/D-AGR (Wang, Zhang, Zhou, Gong and Jiao 2016): adaptive global replacement."""
    return _derive(
        _dividing(de()),
        "agr",
        options,
        neighbors=0.1,
        neighbor_probability=0.8,
        replacement="global",
        max_replacements=10**6,
    )


def cma(**options: Any) -> Algorithm:
    """MOEA/D-CMA (Li, Zhang and Deng 2017): CMA-ES on one subproblem of each cluster."""
    return _derive(
        de(),
        "cma",
        options,
        weights="reciprocal",
        least_weight=1e-6,
        neighbors=0.1,
        bounded_mutation=False,
        cma_groups=5,
    )


_PAPERS = (auto, frrmab, lsias, dyts, ira, cma)
_BASELINES = (moead, de, dra, gra, ens, stm, ir, agr, ucb_tuned, ucb_v, pm, ap, srmab, uniform)
_NAMED: dict[str, Callable[..., Algorithm]] = {
    make.__name__.replace("_", "-"): make for make in (*_PAPERS, *_BASELINES)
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
