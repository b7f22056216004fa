from collections.abc import Sequence
from typing import final

from .issuer import Issuer
from .mating import Mating
from .proposer import Proposer
from .selection import Selection
from .variation import Variation
from .window import Window

@final
class OperatorPool(Proposer):
    selection: Selection
    mating: Mating
    variation: Variation
    window: Window | None
    def __init__(
        self,
        issuer: Issuer,
        names: Sequence[str],
        selection: Selection,
        variation: Variation,
        window: Window | None,
    ) -> None: ...
