"""Weight vectors that adapt to the shape of the front, after MOEA/D-AWA.

Where a front is disconnected, degenerate or inverted, many directions miss it, and their
incumbents crowd on its edges. Those subproblems move to the gaps that the archive shows.
"""

import numpy as np

from moeadx._common import front, simplex
from moeadx._core import Floats
from moeadx._core.engine import Mating, Scaling, farthest, nearest_gaps
from moeadx._search.parts import Parts

# The share of the budget before any moves: until then a gap may only be unexplored.
WAIT = 0.5
# Weights move if this share of the incumbents has a neighbour this much nearer than is usual.
CROWDED_SHARE, CROWDED_DISTANCE = 0.1, 0.3
# An incumbent stays unless the archive has a design this many times further from the others.
LOYALTY = 1.5
CANDIDATES = 5  # from the archive, for each subproblem
MOST_SUBPROBLEMS = 3000  # a move costs the square of their number


class Adaptation:
    def __init__(self, parts: Parts, mating: Mating, scaling: Scaling) -> None:
        settings, self._mating, self._scaling = parts.settings, mating, scaling
        self._subproblems, self._archive = parts.subproblems, parts.archive
        self._start = WAIT * settings.horizon
        self._multiplies = settings.algorithm.scalarization == "tchebycheff"
        self._augmentation = settings.algorithm.augmentation
        self._stray_rate = front.stray_rate(settings.variables.is_discrete, self._augmentation > 0)
        self.active = (
            settings.algorithm.adaptive_weights
            and settings.algorithm._uses("adaptive_weights")
            and not settings.noisy
            and 1 < parts.shape.n_obj < parts.subproblems.size <= MOST_SUBPROBLEMS
        )

    def review(self, nfev: int) -> None:
        subproblems = self._subproblems
        if nfev < self._start or np.count_nonzero(
            np.maximum(subproblems.tolerances, subproblems.rows.violations)
        ):
            return
        incumbents = self._scaling.scaled(subproblems.rows.F)
        if self._is_crowded(incumbents) and np.isfinite(subproblems.weights).all():
            self._move(incumbents)

    def _is_crowded(self, incumbents: Floats) -> bool:
        neighbors, size = self._mating.nearest, len(incumbents)
        if neighbors.shape[1] == 1:
            return False
        gaps = nearest_gaps(incumbents, neighbors, 2 * incumbents.shape[1] - 1)
        n_crowded = np.count_nonzero(gaps <= CROWDED_DISTANCE * gaps.sum() / size)
        return bool(n_crowded >= CROWDED_SHARE * size)

    def _move(self, incumbents: Floats) -> None:
        archive, population = self._archive.rows, self._subproblems.rows
        weights, size = self._subproblems.weights, len(incumbents)
        members = self._archive.members
        members = members[front.nondominated(archive.F[members])]
        members = members[front.without_strays(archive.F[members], self._stray_rate)]
        members = members[:: -(-len(members) // (CANDIDATES * size))]
        points = np.vstack([incumbents, self._scaling.scaled(archive.F[members])])
        bonus = np.where(np.arange(len(points)) < size, LOYALTY, 1.0)
        # The subproblems of single objectives stay, or the front could not grow.
        chosen = farthest(points, size, simplex.corners(weights), bonus)
        new, freed = chosen[chosen >= size], np.delete(np.arange(size), chosen[chosen < size])
        if len(new) == 0:
            return
        directions = points[new] + self._augmentation * points[new].sum(axis=1, keepdims=True)
        directions = np.maximum(directions, 1e-6 * directions.max(axis=1, keepdims=True) + 1e-300)
        directions = 1 / directions if self._multiplies else directions
        weights[freed] = directions / directions.sum(axis=1, keepdims=True)
        population.assign(freed, archive, members[new - size])
        if weights.shape[1] == 2:  # the engine takes these to stand in a line
            order = np.argsort(weights[:, 0], kind="stable")
            weights[:] = weights[order]
            population.assign(np.arange(size), population, order)
        else:
            self._mating.nearest[:] = simplex.neighbors(weights, self._mating.nearest.shape[1])
