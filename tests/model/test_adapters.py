import numpy as np
import pytest
from helpers import WITHOUT_MODELS, two_bowls

import moeadx


def solve(problem, *bounds, **options):
    """Without surrogates, which are not under test here."""
    return moeadx.minimize(
        problem, *bounds, **{"algorithm": WITHOUT_MODELS, "max_evals": 100, "rng": 1, **options}
    )


def test_pymoo_welded_beam():
    problem = pytest.importorskip("pymoo.problems").get_problem("welded_beam")
    result = solve(problem, max_evals=10_000)
    F, G = problem.evaluate(result.X)
    np.testing.assert_allclose(result.F, F)
    assert result.success and G.max() <= 0 and len(F) == 100
    # The best known cost is 2.38, and the least deflection 0.000439.
    assert F[:, 0].min() < 2.7 and F[:, 1].min() < 0.00044


def test_pymoo_integers_and_equalities():
    base = pytest.importorskip("pymoo.core.problem").ElementwiseProblem

    class Split(base):
        def _evaluate(self, x, out):
            assert x.dtype.kind == "i"
            out["F"], out["G"], out["H"] = x[:2], 2 - x[0], x.sum() - 10

    problem = Split(n_var=3, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=0, xu=[9, 9, 2], vtype=int)
    result = solve(problem, max_evals=1000)
    assert result.X.tolist() == [[i, 8 - i, 2] for i in range(2, 9)]
    assert result.G[:, 0].tolist() == list(range(0, -7, -1)) and not result.G[:, 1].any()


def pymoo_problem(fun, **options):
    """`fun` gets what pymoo's `_evaluate` gets, and the problem keeps it in `seen`."""

    class Own(pytest.importorskip("pymoo.core.problem").Problem):
        def _evaluate(self, x, out):
            self.seen += [x] if self.elementwise else list(x)
            out["F"] = np.array(fun(x) if self.elementwise else list(map(fun, x)), float)

    problem = Own(**{"n_obj": 2, "elementwise": True, **options})
    problem.seen = []
    return problem


def mixed_problem(**options):
    variable = pytest.importorskip("pymoo.core.variable")

    def fun(x):
        assert [type(x[name]) for name in variables] == [float, int, bool, str]
        extra = (x["n"] - 3) ** 2 + x["on"] + {"steel": 1, "wood": 0, "tin": 2}[x["kind"]]
        return x["t"] + extra, 1 - x["t"] + extra

    variables = {
        "t": variable.Real(bounds=(0, 1)),
        "n": variable.Integer(bounds=(1, 9)),
        "on": variable.Binary(),
        "kind": variable.Choice(options=["steel", "wood", "tin"]),
    }
    return pymoo_problem(fun, vars=variables, **options)


@pytest.mark.parametrize("elementwise", [True, False])
def test_pymoo_mixed_variables(elementwise):
    result = solve(mixed_problem(elementwise=elementwise), max_evals=1500)
    assert np.unique(result.X[:, 1:], axis=0).tolist() == [[3, 0, 1]]
    assert result.designs[0] == {"t": result.X[0, 0], "n": 3, "on": False, "kind": "wood"}


def test_pymoo_mixed_variables_take_the_caller_s_kinds():
    problem = mixed_problem()
    kinds = {"t": (0, 1), "on": moeadx.Choice([True]), "kind": moeadx.Choice(["tin"])}
    solve(problem, kinds | {"n": moeadx.Integer(1, 9, step=4)})
    assert {(x["n"], x["kind"]) for x in problem.seen} == {(1, "tin"), (5, "tin"), (9, "tin")}
    with pytest.raises(ValueError, match="bounds must have the problem's variables"):
        solve(problem, kinds)


def test_pymoo_mixed_variables_stay_an_array_for_code_that_treats_them_so(tmp_path):
    problem = mixed_problem()
    solve(problem, repair=lambda x: np.array([*x[:3], 2]))
    assert {x["kind"] for x in problem.seen} == {"tin"}
    # A checkpoint of release 0.1.0 has these bounds.
    path = tmp_path / "run.moeadx"
    solve(problem, [(0, 1), (1, 9), (0, 1), (0, 2)], checkpoint=path)
    assert solve(problem, checkpoint=path, max_evals=150).nfev == 150


@pytest.mark.parametrize(
    "vtype, whole",
    [
        (np.int64, [True, True]),
        (np.uint8, [True, True]),
        (np.array([int, float]), [True, False]),
        ([np.float32, np.int16], [False, True]),
        (None, [False, False]),
    ],
    ids=str,
)
def test_pymoo_vtype(vtype, whole):
    problem = pymoo_problem(two_bowls, n_var=2, xl=0, xu=30, vtype=vtype)
    solve(problem)
    assert (np.array(problem.seen) % 1 == 0).all(axis=0).tolist() == whole


def test_a_pymoo_runner_gets_batches():
    def runner(f, X):
        sizes.append(len(X))
        return [f(x) for x in X]

    sizes = []
    solve(pymoo_problem(two_bowls, n_var=2, xl=-2, xu=2, elementwise_runner=runner))
    assert sum(sizes) == 100 and np.median(sizes) > 4


@pytest.mark.parametrize(
    "options, message",
    [
        ({"vtype": "text"}, "vtype must be float, int or bool"),
        ({"vtype": [int, float]}, "for each of the 5 variables"),
        ({"vtype": int}, r"bounds=moeadx.Permutation\(5\)"),
        ({"requires_kwargs": True}, "requires_kwargs"),
    ],
    ids=str,
)
def test_what_a_pymoo_problem_declares_in_vain_is_said(options, message):
    with pytest.warns(UserWarning, match=message):
        solve(pymoo_problem(two_bowls, n_var=5, xl=0, xu=4, **options))


def test_pymoo_s_own_permutation_problems_get_permutations():
    base = pytest.importorskip("pymoo.problems.single.traveling_salesman").TravelingSalesman

    class TwoWays(base):
        def _evaluate(self, x, out):
            assert sorted(x) == list(range(9))
            out["F"] = self.get_route_length(x), np.flatnonzero(x == 0)[0] - x[0]

    angles = 2 * np.pi * np.random.default_rng(0).permutation(9) / 9
    problem = TwoWays(np.column_stack([np.cos(angles), np.sin(angles)]))
    problem.n_obj = 2
    assert solve(problem, max_evals=2000).F[:, 0].min() == pytest.approx(18 * np.sin(np.pi / 9))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("elementwise", [True, False])
def test_kinds_of_variable_describe_a_problem_s_array(elementwise):
    problem = pymoo_problem(two_bowls, n_var=5, xl=0, xu=4, vtype=int, elementwise=elementwise)
    solve(problem, moeadx.Permutation(5))
    assert (np.sort(problem.seen) == range(5)).all()
    problem.seen.clear()
    solve(problem, {"order": moeadx.Permutation(4), "even": moeadx.Integer(4, 20, step=2)})
    assert (np.sort(problem.seen)[:, :4] == range(4)).all()
    assert {x[4] for x in problem.seen} <= set(range(4, 21, 2))
    with pytest.raises(ValueError, match="the problem's 5 variables"):
        solve(problem, moeadx.Permutation(4))


def test_pygmo_zdt():
    pygmo = pytest.importorskip("pygmo")
    for problem in pygmo.zdt(1, 30), pygmo.problem(pygmo.zdt(1, 30)):
        result = moeadx.minimize(problem, max_evals=20_000, rng=1)
        assert moeadx.indicators.igd(result.F, moeadx.problems.get("ZDT1").pareto_front()) < 0.006


@pytest.mark.parametrize("batched", [False, True])
def test_pygmo_constraints_and_integers(batched):
    pytest.importorskip("pygmo")

    class Own:
        def fitness(self, x):
            return [x[1], -x[0], x[0] - x[1] / 4, 2 - x[1], x[1] - 4]

        def get_bounds(self):
            return [0, 0], [2, 6]

        def get_nobj(self):
            return 2

        def get_nec(self):
            return 1

        def get_nic(self):
            return 2

        def get_nix(self):
            return 1

    result = solve(Own(), max_evals=5000, batched=batched)
    assert result.success and set(result.X[:, 1]) <= {2, 3, 4}
    np.testing.assert_allclose(result.X[:, 0], result.X[:, 1] / 4, atol=1e-4)
    np.testing.assert_array_equal(result.G[:, 0], 2 - result.X[:, 1])


class Circle:
    """For pygmo: both variables are objectives, and one equality keeps them on a circle."""

    def fitness(self, x):
        return [x[0], x[1], np.hypot(*x) - 1, x[0] - 2]

    def get_bounds(self):
        return [0, 0], [2, 2]

    def get_nobj(self):
        return 2

    def get_nec(self):
        return 1

    def get_nic(self):
        return 1


def test_pygmo_tolerances_are_followed_or_said_not_to_be():
    problem = pytest.importorskip("pygmo").problem(Circle())
    problem.c_tol = [0.2, 0]
    assert np.median(np.hypot(*solve(problem, max_evals=3000).X.T)) == pytest.approx(0.8, abs=0.02)
    assert np.hypot(*solve(problem, max_evals=3000, eq_tol=0.1).X.T).min() >= 0.9
    problem.c_tol = 0.2
    with pytest.warns(UserWarning, match="c_tol.*inequalities get no tolerance"):
        solve(problem)


def test_pygmo_batch_fitness_is_used():
    pytest.importorskip("pygmo")
    sizes = []

    class Batched(Circle):
        def batch_fitness(self, flat):
            sizes.append(len(flat) // 2)
            return np.ravel([self.fitness(x) for x in flat.reshape(-1, 2)])

    result = solve(Batched(), eq_tol=0.5)
    assert sum(sizes) == 100 and np.median(sizes) > 4
    np.testing.assert_allclose(result.G[:, 1], np.hypot(*result.X.T) - 1)
