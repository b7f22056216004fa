"""How large a search is."""

from moeadx._model.settings import Settings

USUAL_FRONT = 100
# With more, most designs are non-dominated, and the archive's members make poor parents.
FEW_OBJECTIVES = 5


def fills_front(settings: Settings, n_obj: int) -> bool:
    return settings.algorithm.fill_front and settings.algorithm.archive and n_obj <= FEW_OBJECTIVES


def population(settings: Settings, n_obj: int) -> int:
    """The number of subproblems; a small budget needs few, to get enough generations."""
    if settings.pop_size is not None:
        return settings.pop_size
    if fills_front(settings, n_obj):
        # The population only has to find the front: the archive holds the detail.
        generations = 200 + 25 * settings.variables.count
        return max(min(settings.horizon // generations, 300), 12, 3 * n_obj)
    generations = 30 + 2 * settings.variables.count
    usual = min(max(settings.horizon // generations, 12), 100)
    return max(usual, min(settings.horizon // (10 * generations), 300), 3 * n_obj)


def _front_is_free(settings: Settings) -> bool:
    """Whether the front's size is apart from the population's. A given pop_size bounds both."""
    return settings.pop_size is None and settings.algorithm.fill_front


def front_size(settings: Settings, size: int) -> int:
    """The most designs in the result's front, with `size` subproblems."""
    return max(size, USUAL_FRONT) if _front_is_free(settings) else size


def archive_limit(settings: Settings, size: int) -> int:
    """The filler can work only on gaps that the archive is large enough to show."""
    detailed = _front_is_free(settings) and settings.variables.count <= 100
    return max(3000 if detailed else 1000, min(8 * size, 4000), 2 * size)
