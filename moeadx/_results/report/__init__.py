"""The report: one HTML file that holds the data, Plotly and the scripts beside this module."""

import html
import json
import string
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from moeadx._common.extras import require
from moeadx._common.files import replacing
from moeadx._core import Floats

from ..findings import Findings
from ..findings.evidence import Evidence
from ..history import History
from . import effects, rows

SCRIPTS = "columns.js", "charts.js", "model_charts.js", "designs.js", "page.js"
MOST_STEPS = 400  # of the curve of progress


def write(
    path: Path,
    *,
    title: str | None,
    summary: str,
    evidence: Evidence,
    findings: Findings,
    pick: int | None,
    history: History,
    failures: Mapping[str, int],
) -> None:
    plotly = require("plotly.offline", "report", "the report")
    success = evidence.success
    data = {
        **rows.table(evidence),
        "success": success,
        "pick": pick,
        "pickIs": "not feasible"
        if not success
        else "the best"
        if evidence.is_single
        else "a compromise",
        "progress": _progress(evidence, findings, history),
        "models": effects.of_models(evidence, pick),
        "failures": list(failures.items()),
    }
    said = (
        f"<dt>{topic}</dt><dd>{''.join(f'<p>{html.escape(one)}</p>' for one in sentences)}</dd>"
        for topic, sentences in findings.by_topic.items()
    )
    page = string.Template(_asset("page.html")).substitute(
        title=html.escape(title or _title(evidence.terms.objectives)),
        summary=html.escape(summary),
        findings="".join(said),
        # With no "<" in it, no text in the data can end the script element that holds it.
        data=json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", r"\u003c"),
        style=_asset("page.css"),
        plotly=plotly.get_plotlyjs() if data["statuses"] else "",
        script="\n".join(map(_asset, SCRIPTS)),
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


def _progress(evidence: Evidence, findings: Findings, history: History) -> list[dict[str, object]]:
    """The hypervolume, and the best value so far of each objective that has gained."""
    if not evidence.success:
        return []
    curve = findings.curve
    found = (
        []
        if evidence.is_single or curve is None
        else [_steps(None, curve.nfev, 100 * curve.values)]
    )
    nfev, best = history.nfev, history.best
    if len(evidence.evaluations) == evidence.n_in_order >= evidence.nfev:
        F = np.where(evidence.evaluations.feasible[:, None], evidence.F, np.nan)
        nfev, best = np.arange(1, len(F) + 1), np.fmin.accumulate(F) * evidence.terms.signs
    has_moved = np.fmin.reduce(best) < np.fmax.reduce(best)
    return found + [_steps(k, nfev, best[:, k]) for k in np.flatnonzero(has_moved).tolist()]


def _steps(objective: int | None, nfev: NDArray[np.int64], values: Floats) -> dict[str, object]:
    at = np.unique(np.linspace(0, len(nfev) - 1, MOST_STEPS).round().astype(int))
    return {"objective": objective, "nfev": nfev[at].tolist(), "values": effects.series(values[at])}
