from typing import final

import numpy as np
from numpy.typing import NDArray

from . import Floats
from .codec import Codec
from .points import Points

def gains(front: Floats, points: Floats, in_turn: bool) -> Floats: ...
def choose(
    front: Floats, candidates: Floats, places: Floats, known: Points, gap: float, count: int
) -> NDArray[np.int32]: ...

@final
class Tube:
    def __init__(self, codec: Codec, anchors: Floats, units: Floats, radii: Floats) -> None: ...
    def confine(self, X: Floats) -> None: ...
