"""Matplotlib pictures of arrays, for `Result.plot` and `moeadx.plot`."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from moeadx._common.extras import require
from moeadx._core import Floats

from .history import History

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from moeadx.problems import Problem

_GREY = "0.75"
_SHADES = "viridis"
_WHITE_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1}


def subplots(rows: int = 1, columns: int = 1, **options: Any) -> Any:
    pyplot = require("matplotlib.pyplot", "plot", "plotting")
    return pyplot.subplots(rows, columns, layout="constrained", **options)[1]


def text(name: str) -> str:
    return name.replace("$", r"\$")  # or Matplotlib would read it as a formula


def front(
    F: Floats,
    names: Sequence[str],
    truth: Floats | Problem | None,
    *,
    feasible: bool = True,
    parallel: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Two or three objectives are the axes, and one more a colour; beyond that, lines."""
    n_obj, names = F.shape[1], list(map(text, names))
    spatial = n_obj in (3, 4) and not parallel if ax is None else ax.name == "3d"
    if spatial and (parallel or n_obj not in (3, 4)):
        raise ValueError("ax must not have projection='3d' for this plot")
    parallel = parallel or (n_obj > 3 and not spatial)
    if not (truth is None or isinstance(truth, np.ndarray)):
        truth = truth.pareto_front(300 if parallel else 1500)
    label = "found" if feasible else "least violating"
    axes: Axes
    if parallel:
        axes = ax or subplots(figsize=(min(max(6.4, 0.9 * n_obj), 40), 4.8))
        _parallel(axes, F, truth, names, label)
    else:
        axes = ax or subplots(subplot_kw={"projection": "3d"} if spatial else None)
        _points(axes, F, truth, names, label, 3 if spatial else 2)
    return axes


def _points(
    ax: Any, F: Floats, truth: Floats | None, names: list[str], label: str, dimensions: int
) -> None:
    if dimensions == 3:
        ax.computed_zorder = False  # or the true front, a surface of dots, hides what lies on it
        ax.view_init(25, 45)
        ax.set_box_aspect(None, zoom=0.85)  # leaves room for the labels
        ax.locator_params(nbins=4)
        for axis in ax.xaxis, ax.yaxis, ax.zaxis:  # long numbers would run into the labels
            axis.set_major_formatter(_short_number)
            axis.labelpad = 9
        ax.zaxis.set_rotate_label(False)  # from this side, Matplotlib turns it upside down
        ax.zaxis.label.set_rotation(90)
    if truth is not None:
        dots = truth.T[:dimensions]
        ax.plot(*dots, ".", color=_GREY, markersize=2, label="true front", zorder=1)
    # Coloured dots cover this line's markers, as their outline.
    coloured = F.shape[1] > 2
    style = {"color": "0.25", "markersize": 5.5} if coloured else {"markersize": 3.5}
    ax.plot(*F.T[:dimensions], "o", label=label, zorder=2, snap=False, **style)
    if coloured:
        solid = {"depthshade": False} if dimensions == 3 else {}
        shades = {"c": F[:, -1], "cmap": _SHADES, "s": 27, "linewidths": 0, "zorder": 3}
        dots = ax.scatter(*F.T[:dimensions], **shades, **solid)
        ax.figure.colorbar(dots, ax=ax, label=names[-1], shrink=0.7 if dimensions == 3 else 1)
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel")[:dimensions], names, strict=False)))
    ax.legend(loc="upper left" if dimensions == 3 else "best")


def _short_number(value: float, _: int) -> str:
    """With all the digits that it has, and a power of ten in place of many zeros."""
    return f"{value:g}" if float(f"{value:g}") == float(f"{value:.12g}") else f"{value:.12g}"


def _parallel(ax: Any, F: Floats, truth: Floats | None, names: list[str], label: str) -> None:
    everything = F if truth is None else np.vstack([F, truth])
    low, high = everything.min(axis=0), everything.max(axis=0)
    span = high / 2 - low / 2  # halved, so that it cannot overflow

    def heights(points: Floats) -> Floats:
        shares = np.divide(points / 2 - low / 2, span, np.full(points.shape, 0.5), where=span > 0)
        return np.asarray(shares)

    legend = {}
    if truth is not None and len(truth):
        lines = ax.plot(heights(truth).T, color="0.88", linewidth=0.5, zorder=1)
        legend["true front"] = lines[0]
    lines = ax.plot(heights(F).T, linewidth=0.9, alpha=0.7, zorder=2)
    shades = require("matplotlib", "plot", "plotting").colormaps[_SHADES]
    for line, height in zip(lines, heights(F)[:, 0], strict=True):
        line.set_color(shades(0.9 * height))
    legend[f"{label}, coloured by {names[0]}"] = lines[len(lines) // 2]
    for k in range(len(names)):
        ax.vlines(k, 0, 1, color="black", linewidth=0.8, zorder=3)
        for height, value in _ticks(float(low[k]), float(high[k])):
            place = {"ha": "center", "va": "center", "size": "small", "bbox": _WHITE_BACKING}
            ax.text(k, 1.08 * height - 0.04, value, zorder=4, **place)
    ax.set_xticks(
        range(len(names)), [textwrap.fill(name, 12, break_long_words=False) for name in names]
    )
    if max(len(word) for name in names for word in [*name.split(), ""]) > 12:
        ax.tick_params(axis="x", labelrotation=20)
    ax.set(yticks=[], ylim=(-0.09, 1.09))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 2, "frameon": False}
    ax.legend(list(legend.values()), list(legend), **above)


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    """The ends and the middle of an axis, with enough digits to tell them apart."""
    if low == high:
        return [(0.5, f"{low:.6g}")]
    # To a hundredth of the range, or finer.
    decimals = 2 - math.floor(math.log10(max(high / 2 - low / 2, 1e-300)))
    values = [round(value, decimals) + 0.0 for value in (low, low / 2 + high / 2, high)]
    digits = 12 if abs(low / 2 + high / 2) > 1e3 * (high / 2 - low / 2) else 6
    return [(k / 2, f"{value:.{digits}g}") for k, value in enumerate(values)]


def progress(history: History, names: Sequence[str], grid: list[Axes]) -> list[Axes]:
    """Each objective on its own axes."""
    for name, best, mean, ax in zip(names, history.best.T, history.mean.T, grid, strict=True):
        ax.plot(history.nfev, mean, label="population's mean")
        ax.plot(history.nfev, best, label="best", marker="." if len(history) < 20 else "")
        ax.set_ylabel(text(name))
    grid[0].legend()
    grid[-1].set_xlabel("evaluations")
    return grid
