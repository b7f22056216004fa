"""What a run has shown, in plain sentences. Each is said only where the data supports it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from . import bounds, failures, limits, progress, relevance, speed
from .evidence import Evidence
from .what_if import WhatIf


class Findings(NamedTuple):
    by_topic: dict[str, list[str]]
    curve: progress.Curve | None


def find(
    evidence: Evidence, later: progress.Samples | None, seconds: tuple[float, float]
) -> Findings:
    found: dict[str, list[str]] = {}
    with np.errstate(all="ignore"):
        # A checkpoint of an older release lacks most of the evaluations before it.
        is_whole = later is not None or 2 * evidence.n_in_order >= evidence.nfev
        curve = progress.curve(evidence, later) if is_whole else None
        if not evidence.success:
            found["Limits"] = limits.unmet(evidence)
        elif evidence.has_signal:
            steps, idle = limits.easings(evidence), relevance.idle(evidence)
            what_if = WhatIf(evidence, steps)
            found["Progress"] = [] if curve is None else [progress.sentence(evidence, curve)]
            found["Limits"] = limits.sentences(evidence, what_if, steps)
            found["Ranges"] = bounds.sentences(
                evidence, what_if, idle, progress.has_slowed(evidence, curve)
            )
            found["Variables"] = relevance.leading(evidence) + relevance.idle_sentence(idle)
        else:
            found["Progress"] = [f"No pattern shows yet, so {evidence.front_words} may be luck."]
        found["Failures"] = failures.sentences(evidence)
        found["Models"] = relevance.trust(evidence) if len(evidence.front) else []
        found["Time"] = speed.sentences(*seconds)
    return Findings({topic: said for topic, said in found.items() if said}, curve)
