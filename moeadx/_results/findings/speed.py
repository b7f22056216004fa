"""Whether the search's models took far longer than the function that they stand for."""

from moeadx._model.settings import COSTLY_BELOW

from .words import amount

NOTICEABLE, FAR_LONGER = 0.1, 4  # seconds; and times all else, which bounds what `fun` took


def sentences(in_models: float, in_all: float) -> list[str]:
    rest = max(in_all - in_models, 0.0)
    if in_models < max(NOTICEABLE, FAR_LONGER * rest):
        return []
    return [
        f"The search's models took {amount(in_models, 's', 2)}, and fun at most "
        f"{amount(rest, 's', 1)}. If time counts for more than evaluations, leave them out with "
        "algorithm=moeadx.algorithms.auto(surrogate=None). "
        f"By default, a run of {COSTLY_BELOW:,} evaluations or more has none, unless it has a log."
    ]
