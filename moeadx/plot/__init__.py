"""Matplotlib pictures of results and studies. Each function returns the axes that it drew on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._results import drawing
from moeadx._results.designs import Designs
from moeadx._results.drawing import subplots, text
from moeadx._results.history import History
from moeadx._results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from moeadx.study import Study

__all__ = ["box_plots", "convergence", "front", "operator_usage"]

_PHASES = 50  # as in the FRRMAB paper's figure 10


def _objectives(name: str, value: object, n_obj: int | None = None) -> Floats:
    F = checks.floats(name, value.F if isinstance(value, Result | Designs) else value)
    if F.ndim != 2 or F.shape[1] < 2 or n_obj not in (None, F.shape[1]):
        raise ValueError(f"{name} must have shape (k, {n_obj or '2 or more'}), got {F.shape}")
    return F


def front(
    result: Result | Designs | ArrayLike,
    *,
    true_front: ArrayLike | None = None,
    labels: Sequence[str] | None = None,
    parallel: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A `Result`, its `archive` or `population`, or objectives (k, n_obj).

    Three or four objectives are drawn in 3-D, with the last as a colour, and more in parallel
    coordinates. On an `ax` that is not 3-D, a third is only a colour, and four are parallel.
    The true front is drawn in grey; a run on one of `moeadx.problems` knows its own.
    """
    if isinstance(result, Result) and result.F.shape[1] == 1:
        return result.plot(ax)
    F = _objectives("result", result)
    if len(F) == 0:
        raise ValueError("result must hold at least one design to plot, got none")
    designs = result._front if isinstance(result, Result) else result
    names: Sequence[str] = [f"f{k + 1}" for k in range(F.shape[1])]
    if isinstance(designs, Designs):
        names = designs._terms.objectives
    if labels is not None and len(labels := list(map(str, labels))) != len(names):
        raise ValueError(f"labels must name each of the {len(names)} objectives, got {labels}")
    problem = result._problem if isinstance(result, Result) else None
    return drawing.front(
        F,
        labels or names,
        problem if true_front is None else _objectives("true_front", true_front, len(names)),
        feasible=not isinstance(result, Result) or result.success,
        parallel=parallel,
        ax=ax,
    )


def _history(result: Result) -> History:
    if not isinstance(result, Result):
        raise TypeError(f"result must be a moeadx.Result, got {checks.shown(result)}")
    if len(result.history) == 0:
        raise ValueError("result has no history: the run ended within its first population")
    return result.history


def convergence(result: Result) -> list[Axes]:
    """For each objective, the best value so far and the population's mean, over the run."""
    history, names = _history(result), result._terms.objectives
    size = 6.4, 1 + 1.6 * len(names)
    grid = subplots(len(names), sharex=True, squeeze=False, figsize=size)
    return drawing.progress(history, names, list(grid.flat))


def operator_usage(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each operator's share of the children in each phase of the run."""
    history = _history(result)
    starts = np.arange(0, len(history), -(-len(history) // _PHASES))
    usage, ends = (
        np.add.reduceat(history.usage, starts),
        np.maximum.reduceat(history.nfev, starts),
    )
    busy = usage.any(axis=1)
    axes: Axes = ax or subplots(figsize=(7.5, 4.2))
    shares = usage[busy] / usage[busy].sum(axis=1, keepdims=True)
    lines = axes.plot(ends[busy], shares, marker=".")
    for line in lines[10:]:  # where the colours start again
        line.set_linestyle("--")
    axes.set(xlabel="evaluations", ylabel="share of the children", ylim=(0, None))
    axes.legend(lines, map(text, history.operators), loc="upper left", bbox_to_anchor=(1, 1))
    return axes


def box_plots(study: Study, indicator: str = "igd") -> list[Axes]:
    """For each problem, a box of each algorithm's runs."""
    count = len(study.problems)
    columns = max(min(count, 3), 1)
    rows = max(-(-count // columns), 1)
    width = max(3.2, 0.6 * len(study.algorithms))
    grid = list(subplots(rows, columns, squeeze=False, figsize=(width * columns, 3 * rows)).flat)
    for ax, problem in zip(grid, study.problems, strict=False):
        samples = {name: study.values(name, problem, indicator) for name in study.algorithms}
        ax.boxplot([values[np.isfinite(values)] for values in samples.values()])
        lost = {name: np.isinf(values).sum() for name, values in samples.items()}
        labels = [text(name) + (f"\n({k} infeasible)" if k else "") for name, k in lost.items()]
        ax.set_xticklabels(labels, rotation=30, ha="right")
        ax.set(title=text(problem), ylabel=indicator)
    for ax in grid[count:]:
        ax.remove()
    return grid[:count]


def __dir__() -> list[str]:
    return __all__
