"""`auto` without models: local search, the filler of the front, and its sizes."""

import numpy as np
import pytest
import scipy.optimize
from helpers import BOUNDS, WITHOUT_MODELS, assert_same, bowls_igd, recording, two_bowls

import moeadx
from moeadx.algorithms import auto
from moeadx.indicators import hypervolume, igd
from moeadx.problems import get

T = np.linspace(0, 1, 2000)
ZDT_FRONT = np.column_stack([T, 1 - np.sqrt(T)])


def run(fun, bounds, max_evals, rng=1, algorithm=None, **options):
    algorithm = WITHOUT_MODELS.replace(**algorithm or {})
    return moeadx.minimize(
        fun, bounds, max_evals=max_evals, rng=rng, algorithm=algorithm, **options
    )


def share(result, prefix):
    history = result.history
    used = [name.startswith(prefix) for name in history.operators]
    return history.usage[:, used].sum() / result.nfev


def volume(F, front):
    return hypervolume(F, 1.1) / hypervolume(front, 1.1)


def zdt(X, g):
    return np.column_stack([X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))])


def test_local_search_follows_a_curved_valley():
    def best(**algorithm):
        return run(scipy.optimize.rosen, [(-3, 4)] * 3, 1200, algorithm=algorithm).F[0, 0]

    assert best() < 1e-7 < 1e-4 < best(local_search=False)


@pytest.mark.parametrize("seed", range(3))
def test_local_search_ends_where_slsqp_does(seed):
    """The optimum lies on a ball, on some planes and on some bounds."""
    rng = np.random.default_rng(seed)
    target, planes = 2 * rng.normal(size=8), rng.normal(size=(3, 8))

    def cost(x):
        return np.square(x - target) @ np.arange(1, 9)

    def limits(x):
        return np.append(planes @ x - 0.2, x @ x - 3)

    bounds = [(-0.8, 0.8)] * 8
    constraint = {"type": "ineq", "fun": lambda x: -limits(x)}
    truth = scipy.optimize.minimize(
        cost, np.zeros(8), bounds=bounds, constraints=constraint, tol=1e-9
    )
    result = run(lambda x: (cost(x), limits(x)), bounds, 1000, n_ineq=4)
    assert result.success and result.F[0, 0] == pytest.approx(truth.fun, rel=1e-5)


def test_one_objective_with_many_basins():
    def wells(x):
        """The deepest is neither the widest nor in the middle."""
        return min(0.05 * (x + 2) @ (x + 2), (x - 3) @ (x - 3) - 1)

    def found(**algorithm):
        runs = (run(wells, [(-5, 5)] * 2, 3000, rng, algorithm) for rng in range(30))
        return np.mean([result.F[0, 0] < -0.999 for result in runs])

    assert found() > 0.5 > found(local_search=False)


@pytest.mark.parametrize("coupling", [0.0, 0.45])
def test_hundreds_of_variables(coupling):
    centre = np.random.default_rng(0).uniform(0.2, 0.8, 299)

    def fun(X):
        y = X[:, 1:] - centre
        return zdt(X, 1 + 9 * np.square(y + coupling * np.roll(y, 1, axis=1)).mean(axis=1))

    assert volume(run(fun, [(0, 1)] * 300, 15_000, batched=True).F, ZDT_FRONT) > 0.98


def test_probes_do_not_fill_the_population():
    distinct = []

    def watch(result):
        distinct.append(len(np.unique(result.population.X.round(4), axis=0)))

    result = run(get("LZ09-F1"), None, 600, callback=watch)
    assert share(result, "descent") > 0.3 and min(distinct) >= 10


def test_local_search_backs_off_where_there_is_no_slope():
    def stairs(x):
        return two_bowls(np.round(x * 20) / 20)

    assert 0 < share(run(stairs, BOUNDS, 4000), "descent") < 0.03


def test_local_search_goes_on_beside_failures_and_whole_numbers():
    def fun(x):
        y = x - [0.5, 0.25, 3, -0.75]
        return np.nan if x[1] > 0.26 else y @ y + (y[0] + y[3]) ** 2

    recorded = recording(fun)
    result = run(recorded, [(-5, 5)] * 4, 1000, integrality=[False, False, True, False])
    assert result.F[0, 0] < 1e-10 and all(x[2] == round(x[2]) for x in recorded.calls)


@pytest.mark.parametrize("lost", [0, 1], ids=["a probe", "a trial"])
def test_local_search_takes_outcomes_in_any_order_and_outlives_lost_ones(lost):
    optimizer = moeadx.Optimizer(BOUNDS, n_obj=2, algorithm=WITHOUT_MODELS, pop_size=12, rng=1)
    descent, scopes = optimizer._search.engine.operators.index("descent"), []
    for _ in range(40):
        batch = optimizer.ask(30)
        tickets = optimizer._pending.look_up(batch.ids)[1]
        rows = np.arange(30)[::-1]
        for row in np.flatnonzero(tickets["operator"] == descent):
            scopes.append(tickets["scope"][row])
            if scopes[-1] == 3 - lost and scopes.count(3 - lost) == 1:
                rows = rows[rows != row]
        optimizer.tell(batch.ids[rows], np.column_stack(two_bowls(batch.X[rows].T)))
    assert len(optimizer.pending()) == 1 and scopes.count(2) > 5


def test_the_filler_makes_a_dense_front_from_a_small_population():
    def bowls(x):
        return two_bowls([x[0], np.linalg.norm(x[1:])])

    def missing(**algorithm):
        runs = [run(bowls, [(-2, 2)] * 6, 3000, rng, algorithm, pop_size=12) for rng in range(9)]
        return 1 - np.median([volume(one.archive.F, np.c_[T**2, (1 - T) ** 2]) for one in runs])

    assert missing() < min(0.9 * missing(fill_front=False), 1.5e-3)


def test_no_stall_among_many_local_fronts():
    """ZDT4, with its optimum moved from the middle of the box."""
    centre = np.random.default_rng(0).uniform(-3, 3, 9)

    def fun(X):
        y = X[:, 1:] - centre
        return zdt(X, 91 + (y * y - 10 * np.cos(4 * np.pi * y)).sum(axis=1))

    bounds = [(0, 1)] + [(-5, 5)] * 9
    distances = [igd(run(fun, bounds, 10_000, rng, batched=True).F, ZDT_FRONT) for rng in range(5)]
    assert np.median(distances) < 0.05  # the nearest local front is at 0.12


@pytest.fixture(scope="module")
def short_runs_on_a_winding_pareto_set():
    return [run(get("UF1"), None, 3000, rng) for rng in range(41)]


def test_a_short_run_comes_near_the_front(short_runs_on_a_winding_pareto_set):
    """The median is 0.177 over many seeds, and varies by 0.017 among so few."""
    assert np.median([igd(one.F, ZDT_FRONT) for one in short_runs_on_a_winding_pareto_set]) < 0.22


def test_a_short_run_does_not_collapse(short_runs_on_a_winding_pareto_set):
    assert np.median([np.ptp(one.X[:, 0]) for one in short_runs_on_a_winding_pareto_set]) > 0.5


@pytest.mark.parametrize("bound", [1e6, 1e20, 1e100])
def test_one_good_start_within_vast_bounds(bound):
    for rng in range(3):
        assert bowls_igd(run(two_bowls, [(-bound, bound)] * 2, 1500, rng, x0=[0.4, 0.3]).F) < 0.01


def test_vast_bounds_are_still_searched_far_from_the_start():
    result = run(lambda x: two_bowls(x / 1e8 - 3), [(-1e9, 1e9)] * 2, 1500, x0=[0.4, 0.3])
    assert bowls_igd(result.F) < 0.01


def test_the_front_is_larger_than_a_small_population_unless_that_is_given():
    free, given = (run(two_bowls, BOUNDS, 1000, pop_size=size) for size in (None, 12))
    assert (len(free.population.F), len(free.F), len(given.F)) == (12, 100, 12)


@pytest.mark.parametrize("batch_size", [1, 4])
def test_a_run_resumes_bit_for_bit_in_every_phase_of_a_descent(batch_size, tmp_path):
    problem, phases = get("UF2", n_var=6), set()
    unbroken, resumed = (
        moeadx.Optimizer(problem.bounds, n_obj=2, pop_size=12, algorithm=WITHOUT_MODELS, rng=1)
        for _ in range(2)
    )
    while unbroken.nfev < 140:
        batches = [one.ask(batch_size) for one in (unbroken, resumed)]
        resumed.save(tmp_path / "state")
        resumed = moeadx.Optimizer.load(tmp_path / "state")
        phases.add(resumed._search.store.arrays["descent.progress"][0])
        for one, batch in zip((unbroken, resumed), batches, strict=True):
            one.tell(batch.ids, problem(batch.X))
    assert_same(unbroken.result(), resumed.result())
    assert len(phases) >= 3


def test_cma_es_gets_its_least_share():
    assert share(run(two_bowls, BOUNDS, 3000, algorithm={"cma_share": 0.3}), "cma") > 0.15


def test_an_option_that_auto_once_read_is_only_warned_of():
    with pytest.warns(UserWarning, match="mating_floor would have no effect"):
        assert auto(mating_floor=0.2) == auto()
    assert auto(mating="rank", mating_floor=0.2).mating_floor == 0.2
    with pytest.raises(ValueError, match="mating_floor would have no effect"):
        moeadx.algorithms.de(mating_floor=0.2)


@pytest.mark.parametrize(
    "options",
    [
        {"scalarization": "pbi"},
        {"scalarization": "tchebycheff-divide"},
        {"archive": False},
        {"selection": "uniform", "replacement": "stable-matching"},
        {"scaling": "none", "operators": ["de/rand/1", "gaussian"]},
    ],
    ids=str,
)
def test_the_new_parts_mix_with_the_old(options):
    result = run(two_bowls, BOUNDS, 1500, algorithm=options)
    assert bowls_igd(result.F) < (0.022 if "archive" in options else 0.012)  # at random, 0.03
    assert (share(result, "descent") > 0.02) == (options.get("scalarization") != "pbi")
    assert (share(result, "fill") > 0.02) == options.get("archive", True)
