"""When a search corrects infeasible designs by Newton's method."""

from moeadx._core.engine import Share
from moeadx._core.proposers import Newton
from moeadx._search.parts import Parts

# One step takes about this many operations, n_con ** 2 * n_var, at most.
MOST_WORK = 10**7
MOST_SITES, MOST_SLOPES = 32, 2**20  # the slopes of all sites together
LEAST_SHARE, LARGEST_SHARE = 0.05, 0.7
WORTH = 8.0  # of a correction's probes and steps, only the last has a gain


def _is_used(parts: Parts) -> bool:
    settings, n_con = parts.settings, parts.shape.n_con
    if not settings.algorithm.newton or settings.noisy or n_con == 0:
        return False
    variables = settings.variables
    has_reals = (~variables.integral & (variables.low < variables.high)).any()
    is_needed = parts.hides_equalities or (parts.hides_inequalities and has_reals)
    return bool(is_needed and 0 < n_con**2 * parts.issuer.codec.n_free <= MOST_WORK)


def build(parts: Parts) -> Newton | None:
    if not _is_used(parts):
        return None
    judge, n_eq = parts.judge, parts.shape.n_eq if parts.hides_equalities else 0
    slopes = (judge.n_obj + judge.n_con) * parts.issuer.codec.n_free
    n_sites = min(max(MOST_SLOPES // slopes, 2), MOST_SITES)
    share = Share(parts.store, "newton", LEAST_SHARE, LARGEST_SHARE, worth=WORTH)
    return Newton(parts.issuer, judge, parts.subproblems, parts.archive, share, n_eq, n_sites)
