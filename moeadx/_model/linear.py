"""Linear constraints in the engine's terms: well scaled, and with a point that keeps them all."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from moeadx._common import checks
from moeadx._core import Floats
from moeadx._core.engine import Store
from moeadx._core.kinds import Polytope

from .lattice import solve_whole

if TYPE_CHECKING:
    from .constraints import Linear
    from .variables import Variables

INFEASIBLE, OTHER = 2, 4  # statuses of SciPy's milp
# HiGHS gives up on whole numbers here. Only a huge problem meets the second limit.
HIGHS_LIMITS = {"node_limit": 20_000, "time_limit": 60}
MOST_ROWS_EXPLAINED = 50
MOST_LATTICE_VARIABLES = 100  # its reduction takes seconds there


class Rows(NamedTuple):
    """floor <= matrix @ point <= ceiling"""

    matrix: Any  # sparse, by rows
    floor: Floats
    ceiling: Floats
    magnitude: Floats  # of the numbers that the limits came from

    def take(self, which: NDArray[Any]) -> Rows:
        return Rows(*(part[which] for part in self))

    def normalised(self) -> Rows:
        """The largest coefficient of each row is about one. Powers of two change no rounding."""
        largest = np.zeros(len(self.floor))
        np.maximum.at(largest, self.matrix.tocoo().row, abs(self.matrix.data))
        factors = 1 / _power_of_two(largest)
        matrix = sparse.csr_array(sparse.diags(factors) @ self.matrix)
        return Rows(matrix, *(part * factors for part in self[1:]))


class Region(NamedTuple):
    """_core/kinds/polytope.pxd explains these."""

    columns: NDArray[np.intp]
    is_log: NDArray[np.bool_]
    low: Floats
    high: Floats
    scale: Floats
    scaled: Rows
    whole: Rows
    start: Floats
    # Where the walk fails: short whole steps that keep the equalities, one a row.
    lattice: Floats
    # Bounds that the rows imply, where those are far narrower than the variable's own.
    narrow_low: Floats
    narrow_high: Floats


def _power_of_two(sizes: Floats) -> Floats:
    return np.asarray(np.ldexp(1.0, np.frexp(np.where(sizes > 1e-300, sizes, 1.0))[1] - 1))


def _reach(matrix: Any, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """The least and the most of each row within the box, and how far rounding may move them."""
    plus, minus = matrix.maximum(0), matrix.minimum(0)
    rounding = 1e-12 * (abs(matrix) @ np.maximum(abs(low), abs(high)))
    return plus @ low + minus @ high, plus @ high + minus @ low, rounding


def _implied_bounds(rows: Rows, low: Floats, high: Floats, n_whole: int) -> tuple[Floats, Floats]:
    entries = rows.matrix.tocoo()
    i, j, a = entries.row, entries.col, entries.data
    least, most = low.copy(), high.copy()
    for _ in range(8):
        bottom, top, rounding = _reach(rows.matrix, least, most)
        spare_up, spare_down = rows.ceiling - bottom + rounding, top - rows.floor + rounding
        highs = least[j] + np.where(a > 0, spare_up[i], spare_down[i]) / abs(a)
        lows = most[j] - np.where(a > 0, spare_down[i], spare_up[i]) / abs(a)
        np.fmin.at(most, j, highs)
        np.fmax.at(least, j, lows)
    least[:n_whole], most[:n_whole] = np.ceil(least[:n_whole]), np.floor(most[:n_whole])
    wide = most - least > 1e-9 * np.maximum(abs(least), abs(most))
    narrow = wide & (most - least < (high - low) / 2)
    return np.where(narrow, least, low), np.where(narrow, most, high)


def _region(variables: Variables, linear: list[Linear], slack: float) -> Region:
    """`slack` widens the equalities that the user declared."""
    matrix = sparse.csr_array(sparse.vstack([sparse.csr_array(one.matrix) for one in linear]))
    matrix.eliminate_zeros()
    floor = np.concatenate([one.low - slack * one.may_widen for one in linear])
    ceiling = np.concatenate([one.high + slack * one.may_widen for one in linear])

    # A cell that counts steps stands for first + step * cell.
    ends = variables.ends
    step, is_log = np.ones(variables.count), variables.flags("log")
    for field in variables.fields:
        step[field.columns] = field.kind.step or 1
    counted = variables.integral & variables.named & variables.ordered
    first = np.where(counted, ends[0], 0.0)
    low, high = np.where(is_log, ends, [variables.low, variables.high])
    limit = np.fmax(*(np.where(np.isfinite(x), abs(x), 0.0) for x in (floor, ceiling)))
    # With two limits, the larger says nothing of the rounding at the smaller.
    limit = np.where(floor == ceiling, limit, 0.0) + abs(matrix) @ abs(first)
    floor, ceiling = floor - matrix @ first, ceiling - matrix @ first

    used, is_whole = np.unique(matrix.indices), variables.integral | variables.flags("discrete")
    columns = used[np.argsort(~is_whole[used], kind="stable")].astype(np.intp)
    n_whole, low, high = int(is_whole[used].sum()), low[columns], high[columns]
    rows = Rows(sparse.csr_array(matrix @ sparse.diags(step))[:, columns], floor, ceiling, limit)
    rows = rows.normalised()

    narrow = _implied_bounds(rows, low, high, n_whole)
    scale = _power_of_two(np.where(low < high, narrow[1] - narrow[0], abs(low)))
    scaled = rows._replace(matrix=rows.matrix.multiply(scale).tocsr()).normalised()
    bottom, top, _ = _reach(rows.matrix[:, n_whole:], low[n_whole:], high[n_whole:])
    whole = Rows(
        rows.matrix[:, :n_whole], rows.floor - top, rows.ceiling - bottom, rows.magnitude
    ).normalised()
    start = np.clip(0.5 * (narrow[0] + narrow[1]), low, high)
    start[:n_whole] = np.floor(start[:n_whole])
    none = np.empty((0, n_whole))
    return Region(columns, is_log[columns], low, high, scale, scaled, whole, start, none, *narrow)


def _highs(region: Region, which: NDArray[Any], units: Floats) -> tuple[int, Floats | None]:
    """The status, and a point that keeps these rows within HiGHS's tolerance in those units."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    is_whole = np.arange(len(region.columns)) < region.whole.matrix.shape[1]
    unit, rows = np.where(is_whole, 1.0, units), region.scaled.take(which)
    rows = rows._replace(matrix=rows.matrix.multiply(unit / region.scale).tocsr()).normalised()
    found = milp(
        np.zeros(len(unit)),
        integrality=is_whole,
        bounds=Bounds(region.low / unit, region.high / unit),
        constraints=LinearConstraint(rows.matrix, rows.floor, rows.ceiling),
        options=dict(HIGHS_LIMITS),
    )
    if found.x is None:
        # SciPy gives that status to a model that HiGHS refuses, too.
        is_refused = found.status == INFEASIBLE and "infeasible" not in found.message.lower()
        return OTHER if is_refused else found.status, None
    point = np.where(is_whole, found.x.round(), found.x * unit)
    return found.status, np.clip(point, region.low, region.high)


def _culprits(region: Region, names: list[str], units: Floats) -> str:
    """Rows that contradict each other, and of which none can be spared."""
    needed = np.ones(len(names), bool)
    if len(names) > MOST_ROWS_EXPLAINED:
        return "them all"
    for row in range(len(names)):
        needed[row] = False
        needed[row] = not needed.any() or _highs(region, needed, units)[0] != INFEASIBLE
    return " and ".join(np.array(names)[needed])


def _sparse_rows_first(region: Region) -> Region:
    """That keeps the projection's factors narrow."""
    order = np.argsort(np.diff(region.scaled.matrix.indptr), kind="stable")
    has_whole = np.diff(region.whole.matrix.indptr) > 0
    only_whole = region.whole.matrix.shape[1] == len(region.columns)
    whole = region.whole if only_whole else region.whole.take(has_whole)
    return region._replace(scaled=region.scaled.take(order), whole=whole)


def _polytope(region: Region) -> Polytope:
    return Polytope(Store(0), region)


def _with_lattice(region: Region) -> Region:
    """Where the walk fails. The start then keeps the equalities, though maybe not the bounds."""
    n_whole = region.whole.matrix.shape[1]
    equalities = region.whole.take(np.flatnonzero(region.whole.floor == region.whole.ceiling))
    if not len(equalities.floor) or not 0 < n_whole <= MOST_LATTICE_VARIABLES:
        return region
    points = np.random.default_rng(0).uniform(region.low, region.high, (8, len(region.low)))
    points[:, :n_whole], polytope = points[:, :n_whole].round(), _polytope(region)
    if sum(polytope.near(point) is None for point in points) < len(points) / 2:
        return region
    start, matrix = region.start.copy(), equalities.matrix.toarray()
    lattice, step = solve_whole(matrix, equalities.floor - matrix @ start[:n_whole])
    start[:n_whole] += 0.0 if step is None else step
    return region._replace(lattice=lattice, start=start)


def find_region(variables: Variables, linear: list[Linear], eq_tol: float) -> Region | None:
    """None if no point was found, though one may exist. A contradiction is an error."""
    names = [one.row_name(i) for one in linear for i in range(len(one.low))]
    slacks = [0.0, 0.99 * eq_tol][: 1 + any(one.may_widen.any() for one in linear)]
    for slack in slacks:
        with np.errstate(all="ignore"):
            region = _region(variables, linear, slack)
        tidy, status = _with_lattice(_sparse_rows_first(region)), INFEASIBLE
        start = _polytope(tidy).near(region.start)
        # In units of very wide bounds, a contradiction may lie within the tolerance.
        for units in region.scale, np.minimum(region.scale, 1.0):
            if start is not None or not len(units):
                break
            status, point = _highs(region, np.arange(len(names)), units)
            if point is None:
                break
            start = _polytope(tidy._replace(lattice=region.lattice)).near(point)
        if start is not None:
            return tidy._replace(start=start)
    if status != INFEASIBLE:
        checks.warn(
            "no design was found that keeps the linear constraints, so the search will look for "
            "one, and fun may get designs that break them"
        )
        return None
    numbers = "with whole numbers where they are due " * bool(region.whole.matrix.shape[1])
    raise ValueError(
        f"the linear constraints are contradictory (infeasible): no design {numbers}within the "
        f"bounds can satisfy {_culprits(region, names, units) if len(region.columns) else 'them'}"
    )
