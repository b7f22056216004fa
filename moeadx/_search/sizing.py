"""How large a search is."""

import numpy as np

from moeadx._model.settings import COSTLY_BELOW, Settings, Shape

USUAL_FRONT = 100
# Fewer subproblems leave an operator too few mates, or an objective without a direction of its own.
SMALLEST, PER_OBJECTIVE, LARGEST = 12, 3, 300
# The generations that a population needs. With the filler it only has to find the front, so it is
# smaller and gets more. Without, it passes USUAL_FRONT only with AMPLE times as many to spare.
GENERATIONS, PER_VARIABLE, AMPLE = 30, 2, 10
FILLED_GENERATIONS, FILLED_PER_VARIABLE = 200, 25
# The archive must offer the front a choice; but its time and memory grow with its size.
LEAST_ARCHIVE, ARCHIVE_PER_SUBPROBLEM, LARGEST_ARCHIVE = 1000, 8, 4000
DETAILED_ARCHIVE, DETAILED_VARIABLES = 3000, 100  # for the filler, up to this many variables
# With more, most designs are non-dominated, and the archive's members make poor parents.
FEW_OBJECTIVES = 5
# Beyond these, models take more time than they save. Fixed variables are columns too.
MOST_OBJECTIVES, MOST_CONSTRAINTS, MOST_COLUMNS = 16, 500, 1000
# With more free variables, `auto` has models only for a budget up to this, or an open one.
WIDE, WIDE_BUDGET = 128, 500
FADE_FROM = 3000  # a larger budget has models for ever fewer designs, and none at COSTLY_BELOW
FIRST_DESIGNS = 5  # that are spread, before any model


def fills_front(settings: Settings, n_obj: int) -> bool:
    return settings.algorithm.fill_front and settings.algorithm.archive and n_obj <= FEW_OBJECTIVES


def population(settings: Settings, n_obj: int) -> int:
    """The number of subproblems; a small budget needs few, to get enough generations."""
    if settings.pop_size is not None:
        return settings.pop_size
    fewest = max(SMALLEST, PER_OBJECTIVE * n_obj)
    if fills_front(settings, n_obj):
        generations = FILLED_GENERATIONS + FILLED_PER_VARIABLE * settings.variables.count
        return max(min(settings.horizon // generations, LARGEST), fewest)
    generations = GENERATIONS + PER_VARIABLE * settings.variables.count
    usual = min(max(settings.horizon // generations, SMALLEST), USUAL_FRONT)
    return max(usual, min(settings.horizon // (AMPLE * generations), LARGEST), fewest)


def _front_is_free(settings: Settings) -> bool:
    """Whether the front's size is apart from the population's. A given pop_size bounds both."""
    return settings.pop_size is None and settings.algorithm.fill_front


def front_size(settings: Settings, size: int) -> int:
    """The most designs in the result's front, with `size` subproblems."""
    return max(size, USUAL_FRONT) if _front_is_free(settings) else size


def archive_limit(settings: Settings, size: int) -> int:
    """The filler can work only on gaps that the archive is large enough to show."""
    detailed = _front_is_free(settings) and settings.variables.count <= DETAILED_VARIABLES
    least = DETAILED_ARCHIVE if detailed else LEAST_ARCHIVE
    return max(least, min(ARCHIVE_PER_SUBPROBLEM * size, LARGEST_ARCHIVE), 2 * size)


def n_free(settings: Settings) -> int:
    return int(np.count_nonzero(settings.variables.low < settings.variables.high))


def is_wide(settings: Settings) -> bool:
    return n_free(settings) > WIDE


def has_models(settings: Settings) -> bool:
    kind = settings.algorithm.surrogate
    if kind is None or settings.variables.count > MOST_COLUMNS:
        return False
    pays = settings.open_ended or settings.horizon <= WIDE_BUDGET or not is_wide(settings)
    return kind == "always" or (settings.costly and pays)


def before_models(settings: Settings) -> int:
    """The designs that `auto` makes without its models. In a long run they pay at the end, where
    they fill the front; earlier they may draw the search into the first basin that they find."""
    budget = settings.horizon
    if settings.algorithm.surrogate != "auto" or settings.by_hand or settings.noisy:
        return 0
    if not FADE_FROM < budget < COSTLY_BELOW:
        return 0
    return budget - FADE_FROM * (COSTLY_BELOW - budget) // (COSTLY_BELOW - FADE_FROM)


def can_model(shape: Shape) -> bool:
    return shape.n_obj <= MOST_OBJECTIVES and shape.n_con <= MOST_CONSTRAINTS
