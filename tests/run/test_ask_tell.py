from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import BOUNDS, assert_same, bowls_igd, solve, two_bowls, two_bowls_rows

from moeadx import Optimizer


def test_rounds_equal_minimize(algorithm):
    optimizer = Optimizer(BOUNDS, n_obj=2, algorithm=algorithm, pop_size=20, max_evals=160, rng=1)
    for _ in range(10):
        batch = optimizer.ask(16)
        optimizer.tell(batch.ids, two_bowls_rows(batch.X))
    assert_same(optimizer.result(), solve(algorithm=algorithm, max_evals=160, batch_size=16))


def test_out_of_order_in_parts_with_losses_and_failures(algorithm):
    optimizer, rng = (
        Optimizer(BOUNDS, algorithm=algorithm, pop_size=20, rng=1),
        np.random.default_rng(0),
    )
    waiting = {}
    for _ in range(200):
        batch = optimizer.ask(20)
        assert len(batch) == 20
        waiting.update(pair for pair in zip(batch.ids, batch.X, strict=True) if rng.random() > 0.2)
        ids = rng.permutation(list(waiting))[:15]
        F = np.array([two_bowls(waiting.pop(key)) for key in ids]).reshape(-1, 2)
        F[rng.random(len(F)) < 0.1] = np.nan
        optimizer.tell(ids, F)
    result = optimizer.result()
    assert result.n_failed > 0 and bowls_igd(result.F) < 0.06
    assert len(optimizer.pending()) + result.nfev == 4000


def test_a_refused_tell_changes_nothing():
    optimizer = Optimizer(BOUNDS, n_obj=2, n_ineq=1, rng=1)
    a, b, c = optimizer.ask(3).ids
    optimizer.tell(a, [1, 2], G=[0])
    for ids, F, G, message in [
        ([b, a], [[1, 2]] * 2, [0, 0], "unknown or was told already"),
        ([b, b], [[1, 2]] * 2, [0, 0], "unknown or was told already"),
        ([b, 99], [[1, 2]] * 2, [0, 0], "got 99"),
        ([b, c], [[1, 2]], [0, 0], "F must have a row"),
        ([b, c], [[1, 2, 3]] * 2, [0, 0], "must have 2 objectives"),
        ([b, c], [[1, 2]] * 2, None, "G must hold"),
        ([1.0], [[1, 2]], [0], "ids must be whole"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            optimizer.tell(ids, F, G)
    assert optimizer.nfev == 1 and optimizer.pending().ids.tolist() == [b, c]


def test_changing_a_batch_does_not_change_the_search():
    optimizer = Optimizer(BOUNDS, rng=1, side_data=True)
    batch = optimizer.ask(5)
    F = two_bowls_rows(batch.X)
    batch.X[:] = 99
    optimizer.tell(batch.ids, F, data=F.tolist())
    result = optimizer.result()
    assert two_bowls_rows(result.X).tolist() == result.F.tolist() == result.data


def test_designs_from_elsewhere():
    optimizer = Optimizer([(0, 2)], integrality=True, rng=1)
    optimizer.add([[0], [2]], [[0, 2], [2, 0]])
    assert optimizer.ask(5).X.tolist() == [[1]] and len(optimizer.result().F) == 2


def test_threads_can_share_an_optimizer():
    optimizer = Optimizer(BOUNDS, pop_size=20, rng=1, repair=lambda x: x)

    def work(_):
        for _ in range(100):
            batch = optimizer.ask(5)
            optimizer.tell(batch.ids, two_bowls_rows(batch.X))
        return optimizer.result().nfev

    with ThreadPoolExecutor(4) as pool:
        assert max(pool.map(work, range(4))) == 2000
    assert bowls_igd(optimizer.result().F) < 0.04


def test_re_entry_is_refused():
    optimizer = Optimizer(BOUNDS, repair=lambda x: optimizer.ask().X[0])
    with pytest.raises(RuntimeError, match="from its own repair"):
        optimizer.ask()
    assert optimizer.result().nfev == 0


def test_minimize_can_run_inside_its_own_objective_and_callback():
    def inner(_):
        return solve(max_evals=30).nfev < 0

    nested = solve(lambda x: inner(x) or two_bowls(x), callback=inner, max_evals=60)
    assert_same(nested, solve(max_evals=60))
