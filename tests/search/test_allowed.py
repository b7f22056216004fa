"""`allowed` and `keep_feasible`: fun never gets a design that they refuse."""

import numpy as np
import pytest
from helpers import assert_same, recording, solve, two_bowls
from scipy.optimize import LinearConstraint, NonlinearConstraint

import moeadx


def product(x):
    return x[0] * x[1]


RULES = {
    "allowed": lambda x: product(x) >= 0.25,
    "constraints": NonlinearConstraint(product, 0.25, np.inf, keep_feasible=True),
}


@pytest.mark.parametrize("keyword", RULES)
def test_the_front_on_the_edge_is_found_from_inside(keyword):
    fun = recording(two_bowls)
    result = solve(fun, max_evals=2000, **{keyword: RULES[keyword]})
    assert len(fun.calls) == 2000 and min(map(product, fun.calls)) >= 0.25
    edge = np.linspace(0.5, 1.06, 500)
    truth = np.column_stack(two_bowls([edge, 0.25 / edge]))
    assert moeadx.indicators.igd(result.archive.F, truth) < 0.01


def test_every_algorithm_obeys(algorithm):
    fun = recording(two_bowls)
    solve(fun, max_evals=100, allowed=RULES["allowed"], algorithm=algorithm)
    assert len(fun.calls) == 100 and min(map(product, fun.calls)) >= 0.25


def test_a_linear_constraint_is_kept_after_a_repair():
    fun, limit = recording(two_bowls), LinearConstraint([1, 1], ub=0.9, keep_feasible=True)
    solve(fun, max_evals=200, constraints=limit, repair=lambda x: np.minimum(x + 0.1, 2))
    assert len(fun.calls) == 200 and max(map(sum, fun.calls)) <= 0.9 + 1e-12


def test_a_tiny_region_is_found_by_its_values_or_from_x0():
    def distance(x):
        return np.square(x - 0.3).sum()

    ball = NonlinearConstraint(distance, -np.inf, 1e-3, keep_feasible=True)
    given = {"allowed": lambda x: distance(x) <= 1e-3, "x0": np.full(6, 0.3)}
    for options in {"constraints": ball}, given:
        fun = recording(two_bowls)
        solve(fun, [(-2, 2)] * 6, pop_size=6, max_evals=60, **options)
        assert len(np.unique(fun.calls, axis=0)) == 60 and max(map(distance, fun.calls)) <= 1e-3


def test_nothing_allowed_is_an_error():
    with pytest.raises(ValueError, match=r"allowed .* refused all"):
        solve(allowed=lambda x: False)
    with pytest.raises(TypeError, match="allowed must return True or False"):
        solve(allowed=lambda x: x[0] - 1)


def test_the_run_ends_when_all_allowed_designs_are_known():
    variables = {"a": moeadx.Integer(0, 9), "b": moeadx.Choice(range(10))}
    fun = recording(lambda d: (d["a"], -d["b"]))
    result = solve(fun, variables, allowed=lambda d: d["a"] > d["b"])
    assert sorted((d["a"], d["b"]) for d in fun.calls) == [
        (a, b) for a in range(10) for b in range(a)
    ]
    assert result.success


def test_a_run_resumes_bit_for_bit(tmp_path):
    options = {"allowed": RULES["allowed"], "max_evals": 300}
    solve(**options, checkpoint=tmp_path / "run", callback=lambda result: result.nfev >= 100)
    with pytest.raises(ValueError, match="allowed"):
        solve(checkpoint=tmp_path / "run")
    assert_same(solve(**options, checkpoint=tmp_path / "run"), solve(**options))


def test_a_refused_starting_design_is_left_out():
    fun, start = recording(two_bowls), {"x0": [0, 0], "allowed": RULES["allowed"], "max_evals": 40}
    for known in {}, {"f0": [0, 1]}:
        with pytest.warns(UserWarning, match="x0 has a design that allowed"):
            result = solve(fun, **start, **known)
        assert min(map(product, [*fun.calls, *result.archive.X])) >= 0.25
