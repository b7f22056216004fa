"""Findings and importance, on problems whose answer is known."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import BOUNDS, solve, two_bowls
from scipy.optimize import LinearConstraint

import moeadx
from bench.findings import CASES, mistakes
from moeadx import Choice, Permutation, Real, Shares
from moeadx._results.findings.progress import volumes
from moeadx._run import monitor
from moeadx._search.surrogates import planner


@pytest.mark.parametrize("name", CASES)
def test_each_is_right_and_none_is_made_up(name):
    """The benchmark does this over many seeds."""
    missed, made_up, said = mistakes(CASES[name], 100)
    assert missed == made_up == [], said


def findings(fun, bounds, **options):
    result = moeadx.minimize(fun, bounds, **{"max_evals": 80, "rng": 0, **options})
    return " ".join(str(result).split())


@pytest.mark.parametrize("seconds_in_fun, is_said", [(0.001, True), (1.0, False)])
def test_models_that_take_far_longer_than_fun(monkeypatch, seconds_in_fun, is_said):
    now = [0.0]

    def after(seconds):
        now[0] += seconds
        return now[0]

    monkeypatch.setattr(planner, "time", SimpleNamespace(perf_counter=lambda: after(0.001)))
    monkeypatch.setattr(monitor, "time", SimpleNamespace(monotonic=lambda: now[0]))
    plan = planner.Planner._plan
    monkeypatch.setattr(planner.Planner, "_plan", lambda self: (after(0.1), plan(self)))
    said = findings(lambda x: (after(seconds_in_fun), two_bowls(x))[1], BOUNDS, max_evals=20)
    assert ("algorithm=moeadx.algorithms.auto(surrogate=None)" in said) == is_said


def test_a_limit_that_no_design_comes_near_does_not_bind():
    def fun(x):
        return (x[0], x[1] ** 2 + x[2]), [-x[2]]

    bounds, whole = [(0, 1), (-5, 5), (1, 10)], [False, False, True]
    assert "bind" not in findings(fun, bounds, integrality=whole, n_ineq=1, max_evals=40)


def test_a_limit_that_cuts_off_an_end():
    said = findings(
        lambda d: {"speed": 10 * d["x"], "cost": d["x"] ** 2 + (d["y"] - 0.5) ** 2, "heat": d["x"]},
        {"x": (0, 1), "y": (0, 1)},
        objectives={"speed": "max", "cost": "min"},
        limits={"heat": (None, 0.5)},
    )
    assert "Easing it to 0.55 should raise speed by about 0.5 (10%) at that end" in said


def test_a_limit_that_rules_out_the_best_option_is_not_called_harmless():
    def fun(d):
        is_gold = d["metal"] == "gold"
        return {
            "loss": (d["x"] - 0.3) ** 2 + (d["y"] - 0.6) ** 2 + 0.1 * (not is_gold),
            "price": 10 + 90 * is_gold,
        }

    rng = np.random.default_rng(0)
    x0 = [{"x": rng.random(), "y": rng.random(), "metal": "tin"} for _ in range(30)]
    x0 += [{"x": x, "y": y, "metal": "gold"} for x in (0, 0.9) for y in (0, 0.2, 1)]
    bounds = {"x": (0, 1), "y": (0, 1), "metal": Choice(["tin", "gold"])}
    said = findings(
        fun, bounds, objectives=["loss"], limits={"price": (None, 50)}, x0=x0, max_evals=36
    )
    assert "better designs far beyond price <= 50" in said and "not hold" not in said


def test_easing_keeps_the_linear_constraints():
    """With x + y <= 1 the gain is 3 - 2 for each unit of x, and not 3."""
    said = findings(
        lambda d: {"profit": 3 * d["x"] + 2 * d["y"], "reserve": 1 - d["x"]},
        {"x": (0, 1), "y": (0, 1)},
        objectives={"profit": "max"},
        limits={"reserve": (0.4, None)},
        constraints=LinearConstraint([1, 1], ub=1),
    )
    assert "reserve >= 0.4 binds" in said and "to 0.36 should raise profit by about 0.04 " in said


def test_without_a_way_to_search_it_tells_what_was_measured():
    said = findings(
        lambda x: ([x[0] - x[1], 1 - x[0] - x[1]], [x[1] - 0.5]),
        [(0, 1)] * 2,
        n_ineq=1,
        allowed=lambda x: True,
        algorithm="de",
        max_evals=1000,
    )
    assert "g1 <= 0 binds" in said and "would beat the front" in said and "Easing" not in said


def test_what_keeps_every_design_infeasible():
    options = {"objectives": ["f"], "max_evals": 30}

    def fun(x):
        return {"f": x[0], "a": x[0], "b": x[0]}

    said = findings(fun, [(0, 1)], limits={"a": (2, None), "b": (None, 5)}, **options)
    assert "No design has kept a >= 2; the nearest had 1." in said and "b <=" not in said
    assert "at once" in findings(
        fun, [(0, 1)], limits={"a": (0.8, None), "b": (None, 0.2)}, **options
    )


def test_failures_that_need_an_option_and_a_value():
    def fun(d):
        return None if d["solvent"] == "ether" and d["heat"] > 60 else [d["heat"], -d["heat"]]

    bounds = {
        "heat": Real(20, 100, unit="C"),
        "solvent": Choice(["water", "ether", "oil"]),
        "z": (0, 1),
    }
    optimizer = moeadx.Optimizer(bounds, algorithm="de", pop_size=200, rng=0)
    batch = optimizer.ask(200)
    optimizer.tell(batch.ids, list(map(fun, batch.designs)))
    said = " ".join(str(optimizer.result()).split())
    assert (
        "fail where solvent is ether and heat is above 60 C: all" in said
        and "0 of the other" in said
    )


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: ([1.0, 2.0], [-1]),
        lambda x: (8e307 * np.array([x[0], -x[0]]), [1e308 * (x[1] / 2)]),
        lambda x: (1e-300 * np.array([x[0], -x[0] + x[1] ** 2]), [1e-310 * x[1]]),
        lambda x: ([1e12, 1e12] if x[1] > 0 else [x[0], -x[0]], [np.inf if x[0] > 1 else -1]),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_values_break_nothing(fun, tmp_path):
    pytest.importorskip("plotly")
    result = solve(fun, n_ineq=1, max_evals=100)
    result.report(tmp_path / "report.html")
    assert "Findings" in str(result) and not {"nan", "inf"} & set(str(result).lower().split()[-60:])


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_the_curve_is_the_hypervolume(n_obj):
    moocore = pytest.importorskip("moocore")
    points = abs(np.random.default_rng(0).normal(size=(2500, n_obj)))
    points = points / np.linalg.norm(points, axis=1, keepdims=True) - 1.1
    counts = [10, 100, 2500]
    exact = np.array([moocore.hypervolume(points[:count], ref=0) for count in counts])
    found = volumes(points)[np.subtract(counts, 1)]
    assert found / found[-1] == pytest.approx(exact / exact[-1], abs=0.001 if n_obj == 2 else 0.04)


def sampled(fun, bounds, count, seed=0, **options):
    optimizer = moeadx.Optimizer(bounds, algorithm="de", pop_size=count, rng=seed, **options)
    batch = optimizer.ask(count)
    optimizer.tell(batch.ids, list(map(fun, batch.designs)))
    return optimizer.result()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("error::UserWarning")
def test_importance_agrees_with_the_ishigami_function(seed):
    def ishigami(d):
        return {"y": np.sin(d["a"]) * (1 + 0.1 * d["c"] ** 4) + 7 * np.sin(d["b"]) ** 2}

    first, second = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8
    both = 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    totals = np.array([first + both, second, both, 0])
    result = sampled(
        ishigami, dict.fromkeys("abcd", (-np.pi, np.pi)), 600, seed, objectives={"y": "max"}
    )
    assert result.importance() == {
        "y": pytest.approx(dict(zip("abcd", totals / totals.sum(), strict=True)), abs=0.025)
    }


def test_importance_of_every_kind():
    bounds = {
        "rate": Real(1e-4, 1, log=True),
        "metal": Choice(["tin", "zinc", "lead"]),
        "order": Permutation(3),
        "mix": Shares(2),
        "held": (1, 1),
    }

    def fun(d):
        return {
            "f": np.log10(d["rate"]) + 3 * (d["metal"] == "zinc"),
            "g": 1.0 * list(d["order"]).index(0),
        }

    shares = sampled(fun, bounds, 60, objectives=["f"], limits={"g": (None, 9)}).importance()
    nothing = dict.fromkeys(["rate", "metal", "order", "mix[0]", "mix[1]", "held"], 0)
    assert shares["f"] == pytest.approx(nothing | {"rate": 0.4, "metal": 0.6}, abs=0.03)
    assert shares["g"] == pytest.approx(nothing | {"order": 1}, abs=0.01)


def test_importance_warns_where_it_means_nothing():
    rng = np.random.default_rng(0)
    result = sampled(lambda x: [x[0], rng.normal()], [(0, 1)] * 3, 50)
    with warnings.catch_warnings(record=True, action="always") as caught:
        shares = result.importance()
    assert "['f2']" in str(caught[0].message) and sum(shares["f2"].values()) == pytest.approx(1)


def test_variables_that_changed_together_are_not_ranked():
    X = np.linspace(0, 1, 30)[:, None] * [1, 1, 0]
    result = moeadx.Optimizer([(0, 1)] * 3, x0=X, f0=np.c_[X[:, 0], np.cos(3 * X[:, 0])]).result()
    assert "unsure of f1 and f2" in " ".join(str(result).split()) and "depends" not in str(result)


def test_only_one_side_of_a_band_binds():
    said = findings(
        lambda x: {"cost": x.sum(), "flow": 100 * x.prod()},
        [(0, 2)] * 2,
        objectives=["cost"],
        limits={"flow": (59, 61)},
    )
    assert "flow >= 59 binds" in said and "flow <= 61 does not hold" in said and "go on" not in said


def test_a_young_search_is_at_bounds_by_chance():
    said = findings(lambda x: [x[0], x.sum()], [(0, 1)] * 500, algorithm="de", max_evals=200)
    assert "levelled" not in said and "bound" not in said
