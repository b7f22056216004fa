"""Small searches of the models, from a design of the front: what would an easier problem give?"""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._model.kinds.items import Items

from .evidence import MOST_MODELS, Evidence

REACH = 0.3  # of each range, from the design
STEP, ITERATIONS = 1e-4, 40
SLACK = 2e-3  # in scaled units: a constraint within it is kept, and active
MOST_OBJECTIVES = 3  # that are tried in turn
FEWEST_STEPS = 20
ANCHORS = 3  # designs of the front that a search starts from


class Optimum(NamedTuple):
    value: float  # of the objective, minimised and in its span
    # Of that value with each column of the design, in its range, once the others adapt.
    slopes: Floats


def anchors_among(rows: NDArray[np.intp]) -> list[int]:
    return sorted({int(rows[int((k + 0.5) * len(rows) / ANCHORS)]) for k in range(ANCHORS)})


class WhatIf:
    """One objective is minimised, while the others get no worse and the limits hold.

    Only numbers move; those with many steps do so freely. `sizes` scale the columns of G.
    """

    def __init__(self, evidence: Evidence, sizes: Floats) -> None:
        self._evidence, self._terms, self._sizes = evidence, evidence.terms, sizes
        variables = self._terms.variables
        self.moves = (variables.low < variables.high) & variables.ordered
        self.moves &= ~variables.integral | (variables.high - variables.low >= FEWEST_STEPS)
        for field in variables.fields:
            is_counted = field.kind.log and field.kind.discrete
            self.moves[field.columns] &= not (isinstance(field.kind, Items) or is_counted)
        self._found: dict[tuple[object, ...], Optimum | None] = {}
        self.objectives = range(min(len(self._terms.signs), MOST_OBJECTIVES))

    @cached_property
    def is_possible(self) -> bool:
        evidence, terms = self._evidence, self._terms
        if terms.linear is None or not self.moves.any() or len(terms.columns) > MOST_MODELS:
            return False
        return all(map(evidence.models.has, terms.columns)) and all(
            map(evidence.trusts, terms.objectives)
        )

    def _values(self, rows: Floats) -> tuple[Floats, Floats, list[int]]:
        """The scaled objectives; what must be at most zero; and its first columns' places in G."""
        terms, models = self._terms, self._evidence.models
        outputs = {name: models.function(name)(rows) for name in terms.columns}
        F = np.column_stack([outputs[name] for name in terms.objectives])
        G, places = [], []
        for k, one in terms.limits.items():
            for sign in (1, -1)[: 1 + (one.relation == "==")]:
                G.append(sign * one.excess(outputs[one.name]) / self._sizes[k] - SLACK * (sign < 0))
                places.append(k)
        variables = terms.variables
        X = variables.public(rows) if terms.linear else rows
        for linear in terms.linear or ():
            spans = np.ptp(variables.ends, axis=0)
            sums, sizes = (linear.matrix @ X.T), abs(linear.matrix) @ spans + 1e-300
            for row, low, high, size in zip(sums, linear.low, linear.high, sizes, strict=True):
                G += [(row - high) / size - 1e-6] * bool(high < np.inf)
                G += [(low - row) / size - 1e-6] * bool(low > -np.inf)
        return F * terms.signs / self._evidence.spans, np.reshape(G, (-1, len(rows))).T, places

    def best(
        self,
        anchor: int,
        objective: int,
        eased: tuple[int, float] | None = None,
        alone: bool = False,
    ) -> Optimum | None:
        """From that row of the front. `eased` is a column of G, and what it may now reach.

        The objective may go `alone`, at any cost to the others. None if the search goes astray.
        """
        key = anchor, objective, eased, alone
        if key not in self._found:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                self._found[key] = self._search(*key)
        return self._found[key]

    def _search(
        self, anchor: int, objective: int, eased: tuple[int, float] | None, alone: bool
    ) -> Optimum | None:
        from scipy.optimize import minimize

        variables, row = self._terms.variables, self._evidence.front._rows[anchor]
        low, span = variables.low[self.moves], (variables.high - variables.low)[self.moves]
        start = (row[self.moves] - low) / span
        ceilings, _, places = self._values(row[None])
        others = np.arange(ceilings.shape[1] * (not alone))
        others = others[others != objective]
        memory: dict[bytes, tuple[Floats, Floats]] = {}

        def at(point: Floats) -> tuple[Floats, Floats]:
            """The objective and the constraints, and their slopes."""
            if point.tobytes() not in memory:
                steps = np.where(point + STEP > 1, -STEP, STEP)
                rows = np.tile(row, (len(point) + 1, 1))
                rows[:, self.moves] = low + span * np.vstack([point, point + np.diag(steps)])
                F, G, _ = self._values(rows)
                if eased is not None:
                    G[:, np.flatnonzero(np.equal(places, eased[0]))] -= (
                        eased[1] / self._sizes[eased[0]]
                    )
                table = np.column_stack([F[:, objective], (F - ceilings)[:, others], G])
                memory[point.tobytes()] = table[0], (table[1:] - table[0]).T / steps
            return memory[point.tobytes()]

        limits = {"type": "ineq", "fun": lambda p: -at(p)[0][1:], "jac": lambda p: -at(p)[1][1:]}
        point = minimize(
            lambda p: (at(p)[0][0], at(p)[1][0].copy()),
            start,
            jac=True,
            method="SLSQP",
            bounds=np.clip(np.column_stack([start - REACH, start + REACH]), 0, 1),
            constraints=[limits] * (len(at(start)[0]) > 1),
            options={"maxiter": ITERATIONS, "ftol": 1e-6},
        ).x
        values, slopes = at(point)
        if not (np.isfinite(slopes).all() and (values[1:] <= SLACK).all()):
            return None
        found = np.zeros(variables.count)
        is_inside = abs(point - 0.5) < 0.5 - SLACK
        found[self.moves] = _reduced(slopes[0], slopes[1:][values[1:] > -SLACK], is_inside)
        return Optimum(float(values[0]), found)


def _reduced(gradient: Floats, active: Floats, is_inside: NDArray[np.bool_]) -> Floats:
    """The gradient of the Lagrangian, with multipliers from the columns off their bounds."""
    from scipy.optimize import lsq_linear

    if not (len(active) and is_inside.any()):
        return gradient * (len(active) == 0)
    found = lsq_linear(active[:, is_inside].T, -gradient[is_inside], (0, np.inf), "bvls")
    return np.asarray(gradient + found.x @ active)
