from typing import final

from .objective import Objective

@final
class BuiltIn(Objective):
    def __init__(
        self,
        family: str,
        number: int,
        n_var: int,
        n_obj: int,
        n_position: int,
        distance_bias: float,
        position_bias: float,
    ) -> None: ...
