"""What the findings are drawn from, and how far each source can be trusted."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._kriging.coordinates import space_of, squared_distances
from moeadx._kriging.observations import distinct

from ..designs import Designs
from ..importance import Effects, total_effects
from ..models import Models

MOST_VARIABLES, MOST_MODELS = 128, 12  # beyond these, findings go without models
FEWEST_DESIGNS = 10  # at which an output was measured, for a model of it to be judged
# The share of the variation that a model must explain: at least this, and more with few designs.
ROUGHLY, WELL, DESIGNS_PER_VARIABLE = 0.5, 0.9, 6
MOST_NEIGHBORS, LEAST_LIKENESS = 500, 0.3  # designs that are compared; their rank correlation
FIRST = 12  # designs, which show how much the values differ over the whole space
PROBES, MOST_DOUBT = 200, 0.6  # random designs; their usual deviation, over that of their means
LARGEST = 1e150  # squares of it stay finite


class Evidence:
    """`F` has the minimised objectives of all `evaluations`, and `excess` their constraints."""

    def __init__(
        self, evaluations: Designs, front: Designs, models: Models, nfev: int, n_in_order: int
    ) -> None:
        self.evaluations, self.front, self.models, self.nfev = evaluations, front, models, nfev
        self.n_in_order = n_in_order  # of the evaluations, before any is left out
        self.terms = terms = models.terms
        self.F, self.front_F = (
            np.clip(np.where(np.isfinite(F), F, np.nan) * terms.signs, -LARGEST, LARGEST)
            for F in (evaluations.F, front.F)
        )
        self.excess = terms.excess(evaluations.G)
        self.success, self.is_single = bool(front.feasible.any()), len(terms.signs) == 1
        self._effects: dict[str, Effects] = {}

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return np.asarray(~np.isfinite(np.hstack([self.F, self.excess])).all(axis=1))

    @property
    def front_words(self) -> str:
        return "the best design" if self.is_single else "the front"

    @cached_property
    def spans(self) -> Floats:
        """The size of the differences in each objective that the user chooses among."""
        F, best = self.F[self.evaluations.feasible], self.front_F.min(axis=0)
        if len(F) == 0:
            return np.ones(len(best))
        if self.is_single:  # what it gained since its start, unless that dwarfs the value itself
            gained = abs(np.sort(F[: max(5, self.terms.variables.count)], axis=0)[0] - best)
            gained = np.maximum(gained, 0.1 * self.spread(0))
            found = np.minimum(gained, np.maximum(abs(best), 0.01 * gained))
        else:
            least = np.maximum(
                np.quantile(abs(F - best), 0.25, axis=0),
                1e-3 * np.median(abs(F[:FIRST] - best), axis=0),
            )
            found = np.maximum(np.ptp(self.front_F, axis=0), least)
        return np.asarray(np.where(found > 0, found, np.maximum(abs(best), 1.0)))

    def spread(self, column: int) -> float:
        """Of that column of F and G, among the first designs but for the outermost."""
        n_obj = self.F.shape[1]
        values = self.F[:, column] if column < n_obj else self.evaluations.G[:, column - n_obj]
        values = np.clip(values[np.isfinite(values)][:FIRST], -LARGEST, LARGEST)
        return float(np.ptp(np.quantile(values, [0.1, 0.9]))) if len(values) else 0.0

    @cached_property
    def judged(self) -> list[str]:
        """The outputs whose models are put to the test."""
        models = self.models
        names = [k for k in self.terms.columns if not models.is_known(k)][:MOST_MODELS]
        is_small = self.terms.variables.count <= MOST_VARIABLES
        return [k for k in names if is_small and models.has(k, FEWEST_DESIGNS) and models.varies(k)]

    def explained(self, name: str) -> float:
        """1 for an output that is known or never differed, and 0 for one without a model."""
        models = self.models
        if name in self.judged:
            return models.left_out(name).explained
        is_constant = models.has(name, FEWEST_DESIGNS) and not models.varies(name)
        return float(models.is_known(name) or is_constant)

    def trusts(self, name: str) -> bool:
        n_free = (self.terms.variables.low < self.terms.variables.high).sum()
        needed = 1 - self.models.count(name) / (DESIGNS_PER_VARIABLE * (n_free + 5))
        is_small = self.terms.variables.count <= MOST_VARIABLES
        return bool(is_small and self.explained(name) >= min(max(needed, ROUGHLY), WELL))

    def covers(self, name: str) -> bool:
        """Whether a trusted model is also sure enough over the whole ranges, and not only where the
        designs are. It is not if two variables have always changed together."""
        if name not in self.judged or not self.trusts(name):
            return self.trusts(name)
        variables = self.terms.variables
        rows = variables.from_unit(np.random.default_rng(0).random((PROBES, variables.count)))
        mean, std = self.models.at(name, rows)
        return bool(np.median(std) < MOST_DOUBT * np.ptp(np.quantile(mean / 2, [0.16, 0.84])))

    def usual_error(self, name: str) -> float:
        if name not in self.judged:
            return 0.0
        measured, predicted, _ = self.models.left_out(name)
        return float(np.median(abs(measured - predicted)))

    @cached_property
    def doubt(self) -> float:
        """The largest usual error of an objective, in its span. It blurs any trade among them."""
        return float(([*map(self.usual_error, self.terms.objectives)] / self.spans).max())

    def effects(self, name: str) -> Effects:
        if name not in self._effects:
            self._effects[name] = total_effects(self.terms.variables, self.models.function(name))
        return self._effects[name]

    @cached_property
    def has_signal(self) -> bool:
        """Whether the objectives are more than noise: neighbours are alike, or a model works."""
        variables, rows = self.terms.variables, np.flatnonzero(~self.failed)
        rows = rows[distinct(self.evaluations._rows[rows])[0]]
        rows = rows[:: len(rows) // MOST_NEIGHBORS + 1]
        if len(rows) >= FEWEST_DESIGNS and variables.count <= MOST_VARIABLES:
            embed = space_of(variables, variables.low, variables.high).embed
            apart = squared_distances(embed(self.evaluations._rows[rows]), embed.n_numbers)
            for f in self.F[rows].T:
                ranks = np.searchsorted(np.sort(f), f) - 0.0
                likeness = np.corrcoef(ranks, ranks[apart.argmin(axis=1)])[0, 1]
                if likeness > max(LEAST_LIKENESS, 5 / np.sqrt(len(rows))):
                    return True
        varying = filter(self.models.varies, self.terms.objectives)
        return variables.count > MOST_VARIABLES or any(map(self.trusts, varying))
