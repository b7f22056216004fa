from collections.abc import Callable
from typing import Any, final

from typing_extensions import disjoint_base

from . import Floats
from .codec import Codec

def capsule_addresses(capsule: object) -> tuple[int, int]: ...

@disjoint_base
class Objective:
    def __init__(self, function: int, data: int, owner: object, n_var: int, n_out: int) -> None: ...
    def evaluate_rows(self, X: Floats) -> Floats: ...

@final
class PythonObjective(Objective):
    interrupted: bool
    def __init__(
        self,
        codec: Codec,
        fun: Callable[[Floats], Any],
        read: Callable[[Any, int], Floats],
        recover: Callable[[Exception, Floats], Any],
        n_obj: int,
        n_out: int,
        plain: bool,
    ) -> None: ...
