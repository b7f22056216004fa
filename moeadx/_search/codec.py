"""The engine's side of the codec, from the user's variables and rules."""

from moeadx._core import Floats
from moeadx._core.codec import Codec
from moeadx._core.issuer import Issuer
from moeadx._core.repeats import Repeats
from moeadx._core.store import Store
from moeadx._model.domain import Domain
from moeadx._model.settings import Settings


def repeat_slots(settings: Settings) -> int:
    """Room for the hashes of issued designs. The papers' algorithms allow real-valued repeats."""
    if settings.variables.is_discrete:
        return min(max(2 ** (2 * settings.horizon).bit_length(), 2**16), 2**22)
    return 2**13 if settings.algorithm.avoid_repeats else 0


def build_issuer(store: Store, settings: Settings, domain: Domain, seeds: Floats) -> Issuer:
    variables, slots = settings.variables, repeat_slots(settings)
    codec = Codec(store, variables.low, variables.high, variables.integral, domain.repair)
    return Issuer(codec, Repeats(store, variables.count, slots) if slots else None, seeds)
