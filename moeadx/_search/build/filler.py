"""Whether the archive's gaps are filled, and by which moves."""

from moeadx._core.engine import ProbabilityMatching, Share
from moeadx._core.proposers import FILL_MOVES, Filler
from moeadx._search import sizing
from moeadx._search.parts import Parts

LEAST_SHARE, LARGEST_SHARE = 0.005, 0.4
WORTH = 0.6  # detail that is added early is soon dominated
# One-variable steps gain rarely, yet for good; so each move keeps this part of an even chance.
FLOOR = 0.6
RATE = 0.02  # the weight of a move's newest gain


def build(parts: Parts) -> Filler | None:
    if not sizing.fills_front(parts.settings, parts.shape.n_obj) or parts.issuer.codec.n_free == 0:
        return None
    store, count = parts.store, len(FILL_MOVES)
    share = Share(store, "fill", LEAST_SHARE, LARGEST_SHARE, worth=WORTH)
    selection = ProbabilityMatching(store, count, None, FLOOR / count, RATE, part="fill")
    return Filler(parts.issuer, parts.subproblems, parts.archive, share, FILL_MOVES, selection)
