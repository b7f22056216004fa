"""When a search corrects infeasible designs by Newton's method."""

from moeadx._core.newton import Newton

from .parts import Parts

# One step takes about this many operations, n_con ** 2 * n_var, at most.
MOST_WORK = 10**7
MOST_ANCHORS, MOST_SLOPES = 32, 2**20  # the slopes of all anchors together


def hides_equalities(parts: Parts) -> bool:
    """Whether there are any but the declared linear ones, which the issuer keeps."""
    linear = parts.domain.constraints.linear
    return parts.shape.n_eq > sum(int((rows.low == rows.high).sum()) for rows in linear)


def hides_inequalities(parts: Parts) -> bool:
    constraints = parts.domain.constraints
    has_functions = len(constraints) > len(constraints.linear)
    return parts.settings.n_ineq > 0 or (has_functions and parts.shape.n_ineq > 0)


def is_used(parts: Parts) -> bool:
    settings, n_con = parts.settings, parts.shape.n_con
    if not settings.algorithm.newton or settings.noisy:
        return False
    variables = settings.variables
    has_reals = (~variables.integral & (variables.low < variables.high)).any()
    is_needed = hides_equalities(parts) or (hides_inequalities(parts) and has_reals)
    return bool(is_needed and 0 < n_con**2 * parts.issuer.codec.n_free <= MOST_WORK)


def build(parts: Parts) -> Newton | None:
    if not is_used(parts):
        return None
    judge, n_eq = parts.judge, parts.shape.n_eq if hides_equalities(parts) else 0
    slopes = (judge.n_obj + judge.n_con) * parts.issuer.codec.n_free
    n_anchors = min(max(MOST_SLOPES // slopes, 2), MOST_ANCHORS)
    return Newton(parts.issuer, judge, parts.subproblems, parts.archive, n_eq, n_anchors)
