"""The report: one HTML file that holds the data, Plotly and the scripts beside this module."""

import html
import json
import math
import string
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

import numpy as np

from moeadx._common.extras import require
from moeadx._common.files import replacing
from moeadx._core import Floats

from ..designs import Designs
from ..history import History

MOST_CELLS = 200_000  # beyond that, the page holds the front alone, to stay quick
LONGEST_TEXT = 2_000  # of one value, such as side data
ROLES = ("objective", "constraint", "variable", "other")  # in the page's order


def write(
    path: Path,
    *,
    title: str | None,
    summary: str,
    front: Designs,
    pick: int | None,
    others: Designs,
    history: History,
    failures: Mapping[str, int],
) -> None:
    """`others` are further designs that the reader may switch on."""
    plotly = require("plotly.offline", "report", "the report")
    single = front.F.shape[1] == 1
    width = sum(array.shape[1] for array in (front.X, front.F, front.G))
    designs = front._joined(others) if len(others) * width <= MOST_CELLS else front
    columns = sorted(designs._table(join_orders=True), key=lambda c: ROLES.index(c.role))
    success = bool(front.feasible.any())
    data = {
        "success": success,
        "columns": [{**c._asdict(), "values": list(map(_plain, c.values))} for c in columns],
        "frontSize": len(front),
        "pick": pick,
        "pickIs": "not feasible" if not success else "the best" if single else "a compromise",
        "othersAre": "the last population" if single else "the whole archive",
        "progress": _progress(front, history),
        "failures": list(failures.items()),
    }
    page = string.Template(_asset("page.html")).substitute(
        title=html.escape(title or _title(front._terms.objectives)),
        summary=html.escape(summary),
        # With no "<" in it, no text in the data can end the script element that holds it.
        data=json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", r"\u003c"),
        style=_asset("page.css"),
        plotly=plotly.get_plotlyjs() if len(front) else "",
        script="\n".join(map(_asset, ["columns.js", "charts.js", "page.js"])),
    )
    with replacing(path) as file:
        file.write(page.encode("utf-8", "replace"))


def _title(objectives: tuple[str, ...]) -> str:
    *others, last = objectives
    if len(others) > 4:
        return f"Trade-off between {len(objectives)} objectives"
    return f"Trade-off between {', '.join(others)} and {last}" if others else f"The best {last}"


def _asset(name: str) -> str:
    return (resources.files(__name__) / name).read_text(encoding="utf-8")


def _plain(value: object) -> float | str | None:
    """A number that JavaScript holds exactly, text, or nothing."""
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        return None
    if isinstance(value, float | np.floating) and math.isfinite(value):
        return float(value)
    if (
        isinstance(value, int | np.integer)
        and not isinstance(value, bool)
        and abs(int(value)) < 2**53
    ):
        return int(value)
    text = str(value)
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…"


def _progress(front: Designs, history: History) -> dict[str, object] | None:
    def series(values: Floats) -> list[float | None]:
        return [value if math.isfinite(value) else None for value in values.tolist()]

    if not np.isfinite(history.best).any():
        return None
    terms = front._terms
    objectives = [
        {"name": name, "note": goal, "best": series(best), "mean": series(mean)}
        for name, goal, best, mean in zip(
            terms.objectives, terms.goals, history.best.T, history.mean.T, strict=True
        )
    ]
    return {"nfev": history.nfev.tolist(), "objectives": objectives}
