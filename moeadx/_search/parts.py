"""What the builder of a proposer, or of any other part, may use."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from moeadx._core.engine import Allocation, Archive, Issuer, Judge, Store, Subproblems
from moeadx._model.domain import Domain
from moeadx._model.settings import Settings, Shape

if TYPE_CHECKING:
    from numpy.random import Generator

    from .issued import Issued


class Parts(NamedTuple):
    settings: Settings
    shape: Shape  # as the user sees it: the engine has `judge.n_obj` objectives
    domain: Domain
    rng: Generator  # for parts in Python; checkpoints save its state
    store: Store
    issuer: Issuer
    judge: Judge
    subproblems: Subproblems
    archive: Archive
    allocation: Allocation
    issued: Issued | None  # None if the search has no models

    @property
    def hides_equalities(self) -> bool:
        """Whether there are any but the declared linear ones, which the issuer keeps."""
        linear = self.domain.constraints.linear
        return self.shape.n_eq > sum(int((rows.low == rows.high).sum()) for rows in linear)

    @property
    def hides_inequalities(self) -> bool:
        constraints = self.domain.constraints
        has_functions = len(constraints) > len(constraints.linear)
        return self.settings.n_ineq > 0 or (has_functions and self.shape.n_ineq > 0)
