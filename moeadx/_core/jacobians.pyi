from typing import final

from .codec import Codec
from .issuer import Steering
from .judge import Judge

@final
class Jacobians(Steering):
    def __init__(self, codec: Codec, judge: Judge, n_eq: int, n_anchors: int) -> None: ...
