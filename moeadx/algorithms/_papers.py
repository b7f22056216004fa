"""The algorithms of the five papers, and their baselines."""

from typing import Any

from ._derive import derive
from ._options import Algorithm

_PLAIN = Algorithm()
_DE_POOL = ("de/rand/1", "de/rand/2", "de/current-to-rand/2", "de/current-to-rand/1")


def _dividing(base: Algorithm) -> Algorithm:
    return derive(base, base.name, {}, scalarization="tchebycheff-divide", least_weight=1e-6)


def moead(**options: Any) -> Algorithm:
    """MOEA/D (Zhang and Li 2007): SBX, and no limit on replacement in the neighbourhood."""
    parts = {"operators": "sbx", "neighbor_probability": 1.0, "max_replacements": 10**6}
    return derive(de(), "moead", options, **parts)


def de(**options: Any) -> Algorithm:
    """MOEA/D-DE (Li and Zhang 2009)."""
    return derive(_PLAIN, "de", options)


def dra(**options: Any) -> Algorithm:
    """MOEA/D-DRA (Zhang, Liu and Li 2009): more effort for the subproblems that improve."""
    return derive(de(), "dra", options, allocation="dra", neighbors=0.1, max_replacements=0.01)


def ens(**options: Any) -> Algorithm:
    """ENS-MOEA/D (Zhao, Suganthan and Zhang 2012): DRA with an ensemble of neighbourhood sizes."""
    return derive(dra(), "ens", options, neighborhood="ensemble")


def frrmab(**options: Any) -> Algorithm:
    """MOEA/D-FRRMAB (Li, Fialho, Kwong and Zhang 2014): a bandit over four DE operators."""
    return derive(
        de(),
        "frrmab",
        options,
        allocation="dra",
        operators=_DE_POOL,
        k=-0.5,  # towards the mate, as in the author's program; the paper prints the other sign
        selection="frrmab",
    )


def ucb_tuned(**options: Any) -> Algorithm:
    """FRRMAB with the UCB-Tuned bound."""
    return derive(frrmab(), "ucb-tuned", options, selection="ucb-tuned")


def ucb_v(**options: Any) -> Algorithm:
    """FRRMAB with the UCB-V bound."""
    return derive(frrmab(), "ucb-v", options, selection="ucb-v")


def srmab(**options: Any) -> Algorithm:
    """FRRMAB with sum-of-ranks credit."""
    return derive(frrmab(), "srmab", options, selection="srmab")


def pm(**options: Any) -> Algorithm:
    """FRRMAB's credit with probability matching."""
    return derive(frrmab(), "pm", options, selection="pm")


def ap(**options: Any) -> Algorithm:
    """FRRMAB's credit with adaptive pursuit."""
    return derive(frrmab(), "ap", options, selection="ap")


def uniform(**options: Any) -> Algorithm:
    """FRRMAB's operators, chosen at random."""
    return derive(frrmab(), "uniform", options, selection="uniform")


def lsias(**options: Any) -> Algorithm:
    """MOEA/D-LSIAS: one window steers the operator, the neighbourhood and F."""
    return derive(
        frrmab(),
        "lsias",
        options,
        scaling="robust",
        selection="lsias",
        exploration=None,
        neighborhood="nested",
        k=0.5,
        adaptive_f=True,
    )


def dyts(**options: Any) -> Algorithm:
    """MOEA/D-DYTS (Sun and Li 2020): dynamic Thompson sampling over five operators."""
    return derive(
        _dividing(frrmab()),
        "dyts",
        options,
        operators=(*_DE_POOL, "uniform"),
        k=0.5,
        selection="thompson",
        neighbor_probability=0.8,
        replacement="best-gain",
    )


def gra(**options: Any) -> Algorithm:
    """MOEA/D-GRA (Zhou and Zhang 2016): each subproblem acts as often as it improves."""
    parts = {"allocation": "gra", "neighbor_probability": 0.8, "replacement": "best-gain"}
    return derive(_dividing(de()), "gra", options, **parts)


def ira(**options: Any) -> Algorithm:
    """MOEA/D-IRA: GRA that also favours sparse regions and near mates."""
    return derive(gra(), "ira", options, allocation="ira", mating="rank")


def stm(**options: Any) -> Algorithm:
    """MOEA/D-STM (Li, Zhang, Kwong, Li and Wang 2014): selection by stable matching."""
    return derive(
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
    return derive(stm(), "ir", options, replacement="interrelationship")


def agr(**options: Any) -> Algorithm:
    """MOEA/D-AGR (Wang, Zhang, Zhou, Gong and Jiao 2016): adaptive global replacement."""
    return derive(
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
    return derive(
        de(),
        "cma",
        options,
        weights="reciprocal",
        neighbors=0.1,
        out_of_bounds="redraw",
        bounded_mutation=False,
        cma_groups=5,
    )
