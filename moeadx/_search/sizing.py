"""How large a search is."""

from moeadx._model.settings import Settings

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
# Beyond these, models need more designs or more time than they save. Fixed variables are columns.
MOST_FEATURES, MOST_COLUMNS = 128, 1000
SPARE_DESIGNS = 4  # beyond one for each feature, so that a linear model can be tested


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


def model_start(settings: Settings) -> int:
    """How many designs the first models need; zero if the search has no models."""
    kind, variables = settings.algorithm.surrogate, settings.variables
    if kind is None or (kind == "auto" and not settings.costly):
        return 0
    n_free = int((variables.low < variables.high).sum())
    if not 0 < n_free <= MOST_FEATURES or variables.count > MOST_COLUMNS:
        return 0
    count = variables.features(variables.low[None]).shape[1] - (variables.count - n_free)
    return count + SPARE_DESIGNS if count <= MOST_FEATURES else 0
