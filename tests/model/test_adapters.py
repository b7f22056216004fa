import pickle

import numpy as np
import pytest
from helpers import bowls_igd

import moeadx


def test_pymoo_welded_beam():
    problem = pytest.importorskip("pymoo.problems").get_problem("welded_beam")
    result = moeadx.minimize(problem, max_evals=10_000, rng=1)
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
    result = moeadx.minimize(problem, max_evals=1000, rng=1)
    assert result.X.tolist() == [[i, 8 - i, 2] for i in range(2, 9)]
    assert result.G[:, 0].tolist() == list(range(0, -7, -1)) and not result.G[:, 1].any()


def test_pymoo_mixed_variables():
    base = pytest.importorskip("pymoo.core.problem").ElementwiseProblem
    from pymoo.core.variable import Binary, Choice, Integer, Real

    class Mixed(base):
        def _evaluate(self, x, out):
            extra = (x["n"] - 3) ** 2 + x["on"] + {"steel": 1, "wood": 0, "tin": 2}[x["kind"]]
            out["F"] = [x["t"] + extra, 1 - x["t"] + extra]

    variables = {
        "t": Real(bounds=(0, 1)),
        "n": Integer(bounds=(0, 9)),
        "on": Binary(),
        "kind": Choice(options=["steel", "wood", "tin"]),
    }
    result = moeadx.minimize(Mixed(vars=variables, n_obj=2), max_evals=1500, rng=1)
    assert np.unique(result.X[:, 1:], axis=0).tolist() == [[3, 0, 1]]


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

    result = moeadx.minimize(Own(), max_evals=5000, rng=1, batched=batched)
    assert result.success and set(result.X[:, 1]) <= {2, 3, 4}
    np.testing.assert_allclose(result.X[:, 0], result.X[:, 1] / 4, atol=1e-4)
    np.testing.assert_array_equal(result.G[:, 0], 2 - result.X[:, 1])


def tuned(trial):
    x = trial.suggest_float("x", -2, 2)
    rate, size = (
        trial.suggest_float("rate", 1e-6, 1, log=True),
        trial.suggest_int("size", 1, 512, log=True),
    )
    extra = (
        (np.log10(rate) + 3) ** 2
        + abs(np.log2(size) - 4)
        + abs(trial.suggest_int("n", 0, 20, step=2) - 6)
    )
    extra += abs(trial.suggest_float("stepped", 0, 1, step=0.1) - 0.3)
    if trial.suggest_categorical("kind", ["a", None, 3]) is not None:
        extra += 1 + trial.suggest_float("only sometimes", 0, 1)
    if x < -1:
        raise ArithmeticError
    trial.set_constraint("room", x - 0.8)
    return x * x + extra, -((x - 1) ** 2 + extra)


@pytest.fixture
def new_study():
    optuna = pytest.importorskip("optuna")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return lambda sampler, directions=("minimize", "maximize"): optuna.create_study(
        directions=directions, sampler=sampler
    )


def test_optuna_sampler(new_study):
    study = new_study(moeadx.optuna.Sampler(rng=1, max_evals=1200))
    study.optimize(tuned, 600, catch=ArithmeticError)
    study = pickle.loads(pickle.dumps(study))
    study.optimize(tuned, 600, catch=ArithmeticError, n_jobs=2)
    assert any(trial.state.name == "FAIL" for trial in study.trials)
    best = study.best_trials
    assert bowls_igd(np.array([trial.values for trial in best]) * [1, -1]) < 0.15
    assert max(trial.params["x"] for trial in best) <= 0.8
    assert np.median([trial.params["size"] for trial in best]) == 16


def test_optuna_sampler_repeats_and_learns_from_enqueued_trials(new_study):
    def run():
        study = new_study(moeadx.optuna.Sampler(rng=1))
        study.optimize(tuned, 40, catch=ArithmeticError)
        study.enqueue_trial(
            {"x": 0, "rate": 1e-3, "size": 16, "n": 6, "stepped": 0.3, "kind": None}
        )
        study.optimize(tuned, 5, catch=ArithmeticError)
        assert study.sampler._session._optimizer.result().F[0].tolist() == pytest.approx([0, -1])
        return [trial.params for trial in study.trials]

    assert run() == run()


def test_optuna_needs_two_directions(new_study):
    with pytest.raises(ValueError, match="two or more directions"):
        new_study(moeadx.optuna.Sampler(), ["minimize"]).optimize(
            lambda t: t.suggest_float("x", 0, 1), 1
        )
