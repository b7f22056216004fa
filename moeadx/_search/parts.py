"""What the builder of a proposer, or of any other part, may use."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from moeadx._core.archive import Archive
from moeadx._core.issuer import Issuer
from moeadx._core.judge import Judge
from moeadx._core.store import Store
from moeadx._core.subproblems import Subproblems
from moeadx._model.domain import Domain
from moeadx._model.settings import Settings, Shape

if TYPE_CHECKING:
    from numpy.random import Generator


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
