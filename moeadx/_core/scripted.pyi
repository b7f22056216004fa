from typing import Protocol, final, type_check_only

from . import Floats
from .issuer import Issuer
from .judge import Judge
from .proposer import Proposer, Share

@type_check_only
class Script(Protocol):
    """Its state lives in arrays from `Store.add`, so that checkpoints hold it."""

    @property
    def names(self) -> tuple[str, ...]: ...
    def propose(self) -> tuple[Floats, int] | None:
        """A row and its operator's position in `names`, or None to pass."""

    def issued(self, key: int, x: Floats, /) -> None:
        """The id of the design just proposed, and the valid, new row that it became."""

    def observe(
        self,
        key: int,
        x: Floats,
        f: Floats,
        g: Floats,
        violation: float,
        operator: int | None,
        reward: float,
        /,
    ) -> None:
        """An outcome. `f` is minimised, `operator` is None for another's design, and a failed
        design has an infinite violation."""

@final
class Scripted(Proposer):
    script: Script
    def __init__(
        self,
        issuer: Issuer,
        judge: Judge,
        script: Script,
        *,
        share: Share | None = ...,
        early: bool = ...,
        own_only: bool = ...,
        repeats: bool = ...,
    ) -> None: ...
