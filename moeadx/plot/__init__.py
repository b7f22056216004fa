"""Matplotlib pictures of results and studies. Each function returns the axes that it drew on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from moeadx._common import checks
from moeadx._common.extras import require
from moeadx._core import Floats
from moeadx._results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from moeadx.study import Study

__all__ = ["box_plots", "convergence", "front", "operator_usage"]

_GREY = "0.75"
_PHASES = 50  # as in the FRRMAB paper's figure 10


def _subplots(rows: int = 1, columns: int = 1, **options: Any) -> Any:
    pyplot = require("matplotlib.pyplot", "plot", "plotting")
    return pyplot.subplots(rows, columns, layout="constrained", **options)[1]


def _text(name: str) -> str:
    return name.replace("$", r"\$")  # or Matplotlib would read it as a formula


def _objectives(name: str, value: Any, n_obj: int | None = None) -> Floats:
    F = checks.floats(name, value)
    if F.ndim != 2 or F.shape[1] < 2 or n_obj not in (None, F.shape[1]):
        raise ValueError(f"{name} must have shape (k, {n_obj or '2 or more'}), got {F.shape}")
    return F


def _parallel(ax: Any, F: Floats, truth: Floats | None, names: list[str]) -> None:
    everything = F if truth is None else np.vstack([F, truth])
    low, high = everything.min(axis=0), everything.max(axis=0)
    span = np.where(high > low, high - low, 1)
    if truth is not None:
        ax.plot(((truth - low) / span).T, color="0.88", linewidth=0.5, zorder=1)
    ax.plot(((F - low) / span).T, color="C0", linewidth=0.7, alpha=0.5, zorder=2)
    for k in range(len(names)):
        ax.vlines(k, 0, 1, color="black", linewidth=0.8, zorder=3)
        ax.text(k, 1.02, f"{high[k]:.3g}", ha="center", va="bottom")
        ax.text(k, -0.02, f"{low[k]:.3g}", ha="center", va="top")
    ax.set(xticks=range(len(names)), xticklabels=names, yticks=[], ylim=(-0.1, 1.1))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def front(
    result: Any,
    *,
    true_front: Any = None,
    labels: list[str] | None = None,
    parallel: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A `Result`, or objectives (k, n_obj): as points, or above three in parallel coordinates.

    The true front is drawn in grey; a run on one of `moeadx.problems` knows its own.
    """
    F = _objectives("result", result.F if isinstance(result, Result) else result)
    n_obj = F.shape[1]
    if len(F) == 0:
        raise ValueError("result must hold at least one design to plot, got none")
    parallel = parallel or n_obj > 3
    if true_front is None and isinstance(result, Result) and result._problem is not None:
        true_front = result._problem.pareto_front(300 if parallel else 1500)
    truth = None if true_front is None else _objectives("true_front", true_front, n_obj)
    names = [f"f{k + 1}" for k in range(n_obj)] if labels is None else list(map(_text, labels))
    if len(names) != n_obj:
        raise ValueError(f"labels must name each of the {n_obj} objectives, got {labels}")
    spatial = n_obj == 3 and not parallel
    axes: Any = ax or _subplots(subplot_kw={"projection": "3d"} if spatial else None)
    if spatial != (axes.name == "3d"):
        raise ValueError(f"ax must {'' if spatial else 'not '}have projection='3d' for this plot")
    if parallel:
        _parallel(axes, F, truth, names)
        return axes  # type: ignore[no-any-return]
    if truth is not None:
        axes.plot(*truth.T, ".", color=_GREY, markersize=2, label="true front")
    axes.plot(*F.T, "o", markersize=3.5, label="found")
    axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), names, strict=False)))
    if truth is not None:
        axes.legend()
    if spatial:
        axes.view_init(25, 45)
        axes.set_box_aspect(None, zoom=0.9)
    return axes  # type: ignore[no-any-return]


def _history(result: Result) -> Any:
    if not isinstance(result, Result):
        raise TypeError(f"result must be a moeadx.Result, got {checks.shown(result)}")
    if len(result.history) == 0:
        raise ValueError("result has no history: the run ended within its first population")
    return result.history


def convergence(result: Result) -> list[Axes]:
    """For each objective, the best value so far and the population's mean, over the run."""
    history = _history(result)
    n_obj = history.best.shape[1]
    grid = _subplots(n_obj, sharex=True, figsize=(6.4, 1 + 1.6 * n_obj))
    for k, ax in enumerate(grid):
        ax.plot(history.nfev, history.mean[:, k], label="population's mean")
        ax.plot(history.nfev, history.best[:, k], label="best")
        ax.set_ylabel(f"f{k + 1}")
    grid[0].legend()
    grid[-1].set_xlabel("evaluations")
    return list(grid)


def operator_usage(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each operator's share of the children in each phase of the run."""
    history = _history(result)
    starts = np.arange(0, len(history), -(-len(history) // _PHASES))
    usage, ends = (
        np.add.reduceat(history.usage, starts),
        np.maximum.reduceat(history.nfev, starts),
    )
    busy = usage.any(axis=1)
    axes: Axes = ax or _subplots(figsize=(7.5, 4.2))
    shares = usage[busy] / usage[busy].sum(axis=1, keepdims=True)
    lines = axes.plot(ends[busy], shares, marker=".")
    axes.set(xlabel="evaluations", ylabel="share of the children", ylim=(0, None))
    axes.legend(lines, map(_text, history.operators), loc="upper left", bbox_to_anchor=(1, 1))
    return axes


def box_plots(study: Study, indicator: str = "igd") -> list[Axes]:
    """For each problem, a box of each algorithm's runs."""
    count = len(study.problems)
    columns = max(min(count, 3), 1)
    rows = max(-(-count // columns), 1)
    width = max(3.2, 0.6 * len(study.algorithms))
    grid = list(_subplots(rows, columns, squeeze=False, figsize=(width * columns, 3 * rows)).flat)
    for ax, problem in zip(grid, study.problems, strict=False):
        ax.boxplot([study.values(name, problem, indicator) for name in study.algorithms])
        ax.set_xticklabels(list(map(_text, study.algorithms)), rotation=30, ha="right")
        ax.set(title=_text(problem), ylabel=indicator)
    for ax in grid[count:]:
        ax.remove()
    return grid[:count]
