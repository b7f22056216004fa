"""Designs and outputs by name, through every driver; a single objective; mistyped keywords."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import BOUNDS, WITHOUT_MODELS, assert_same, recording, solve, two_bowls
from scipy.optimize import LinearConstraint

from moeadx import Choice, Integer, Optimizer, Real

VARIABLES = {"wall": Real(0.1, 10, log=True), "bolts": Integer(2, 12), "alloy": Choice(["a", "b"])}
WORDS = {"objectives": {"mass": "min", "life": "max"}, "limits": {"stress": (None, 2.5)}}


def joint(d):
    """Takes a design, or a dict of columns."""
    strength = d["wall"] * d["bolts"] * (1 + (d["alloy"] == "b"))
    return {"life": strength, "stress": 9.1 / strength, "mass": strength + d["wall"], "mesh": "m1"}


def solve_joint(fun=joint, **options):
    return solve(
        fun, VARIABLES, **{"algorithm": WITHOUT_MODELS, "max_evals": 200, **WORDS, **options}
    )


def test_names_state_the_same_problem_as_tuples():
    def named(x):
        return {"far": -two_bowls(x)[1], "x": x[0], "near": two_bowls(x)[0], "y": x[1]}

    def plain(x):
        return (two_bowls(x)[0], -two_bowls(x)[1]), [0.2 - x[0], x[0] - 0.7, x[1] - 0.1]

    common = {
        "algorithm": WITHOUT_MODELS,
        "eq_tol": 0.05,
        "constraints": LinearConstraint([1, 1], ub=3),
    }
    limits = {"y": (0.1, 0.1), "x": (0.2, 0.7)}
    result = solve(named, objectives={"near": "min", "far": "max"}, limits=limits, **common)
    assert_same(result, solve(plain, maximize=[False, True], n_ineq=2, n_eq=1, **common))
    assert result.outputs == [named(x) for x in result.X] and len(result.X) > 5


def test_every_driver_takes_and_gives_names():
    fun = recording(joint)
    expected = solve_joint(fun, batch_size=8)
    assert {tuple(map(type, d.values())) for d in fun.calls} == {(float, int, str)}
    assert expected.outputs == [joint(design) for design in expected.designs]
    assert max(outputs["stress"] for outputs in expected.outputs) <= 2.5

    def in_a_list(d):
        return [joint(dict(zip(d, row, strict=True))) for row in zip(*d.values(), strict=True)]

    with ThreadPoolExecutor(2) as pool:
        for fun, options in [
            (joint, {"workers": pool}),
            (joint, {"batched": True}),
            (in_a_list, {"batched": True, "workers": pool}),
        ]:
            result = solve_joint(fun, batch_size=8, **options)
            assert_same(result, expected)
            assert result.outputs == expected.outputs

    optimizer = Optimizer(
        VARIABLES, algorithm=WITHOUT_MODELS, pop_size=20, max_evals=200, rng=1, **WORDS
    )
    for turn in range(25):
        batch = optimizer.ask(8)
        rows = [joint(design) for design in batch.designs]
        assert batch.X[:, 0].tolist() == [design["wall"] for design in batch.designs]
        if turn % 3 == 0:
            optimizer.tell(batch.ids, rows)
        elif turn % 3 == 1:
            optimizer.tell(batch.ids, outputs={name: [r[name] for r in rows] for name in rows[0]})
        else:
            for key, row in zip(batch.ids, rows, strict=True):
                optimizer.tell(key, row)
    assert_same(optimizer.result(), expected)


def test_designs_from_the_caller_are_dicts_too():
    start, fun = {"wall": 2.0, "bolts": 5, "alloy": "b"}, recording(joint)
    solve_joint(fun, x0=start, max_evals=3)
    assert fun.calls[0] == start
    assert solve_joint(lambda d: np.nan, x0=[start], f0=[joint(start)], max_evals=3).designs == [
        start
    ]
    optimizer = Optimizer(VARIABLES, **WORDS)
    optimizer.add([start, {**start, "bolts": 2}], [joint(start), None])
    assert optimizer.result().outputs == [joint(start)]


def test_a_limit_on_an_objective_narrows_the_front():
    mass = solve_joint(limits={"mass": (10, 40)}).F[:, 0]
    assert 10 <= mass.min() < 15 and 30 < mass.max() <= 40


def test_objectives_may_be_missing_where_a_limit_is_broken():
    def fun(d):
        outputs = joint(d)
        return {"stress": outputs["stress"]} if outputs["stress"] > 2.5 else outputs

    assert solve_joint(fun).success
    with pytest.raises(ValueError, match="no output 'mass'"):
        solve_joint(lambda d: {"stress": 0.0})


def test_objects_in_a_choice_need_their_bounds_again(tmp_path):
    variables, path = {"f": Choice([min, max]), "x": Real(0, 1)}, tmp_path / "state"
    optimizer = Optimizer(variables, objectives=["a", "b"], rng=1)
    designs = optimizer.ask(5).designs
    optimizer.save(path)
    assert Optimizer.load(path, bounds=variables).pending().designs == designs
    with pytest.raises(ValueError, match="bounds again"):
        Optimizer.load(path)
    with pytest.raises(ValueError, match="it was made with"):
        Optimizer.load(path, bounds={**variables, "x": Real(0, 2)})


def test_a_checkpoint_knows_the_names(tmp_path):
    path = tmp_path / "state"
    solve_joint(checkpoint=path, callback=lambda result: result.nfev >= 60)
    assert set(Optimizer.load(path).result().outputs[0]) == {"mass", "life", "stress", "mesh"}
    with pytest.raises(ValueError, match="made with limits"):
        solve_joint(checkpoint=path, limits={"stress": (None, 3)})
    assert solve_joint(checkpoint=path).outputs == solve_joint().outputs


@pytest.mark.parametrize(
    "fun, options",
    [
        (lambda x: two_bowls(x)[1], {}),
        (lambda x: [two_bowls(x)[1]], {"algorithm": "frrmab"}),
        (lambda X: two_bowls(X.T)[1], {"batched": True}),
        (lambda x: (two_bowls(x)[0], [1 - x[0]]), {"n_ineq": 1}),
        (lambda x: (two_bowls(x)[0], 1 - x[0]), {"n_ineq": 1, "n_obj": 1}),
        (lambda x: {"gain": -two_bowls(x)[1]}, {"objectives": {"gain": "max"}}),
    ],
)
def test_a_single_objective_gives_the_best_design(fun, options):
    result = solve(fun, **{"algorithm": WITHOUT_MODELS, "max_evals": 3000, **options})
    assert result.F.shape == (1, 1) and result.history.best.shape[1] == 1
    np.testing.assert_allclose(result.pick().x, [1, 0], atol=0.03)


def test_a_single_objective_is_told_as_numbers():
    optimizer = Optimizer(BOUNDS, rng=1)
    ids = optimizer.ask(3).ids
    with pytest.raises(ValueError, match="set n_obj=1"):
        optimizer.tell(ids[:2], [3.0, 2.0])
    optimizer.tell(ids[0], 3.0)
    optimizer.tell(ids[1:], [[2.0], None])
    assert (optimizer.result().F.tolist(), optimizer.result().n_failed) == ([[2.0]], 1)


@pytest.mark.parametrize(
    "options, costly",
    [({"max_evals": 500}, True), ({"max_evals": 50_000}, False), ({}, True), ({"log": "a"}, True)],
)
def test_what_makes_evaluations_costly(options, costly, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert Optimizer(BOUNDS, **options)._search.settings.costly == costly


@pytest.mark.parametrize(
    "options, message",
    [
        ({"seed": 1}, "'seed'; did you mean 'rng'"),
        ({"n_gen": 50}, "did you mean 'max_evals'"),
        ({"vectorized": True}, "did you mean 'batched'"),
        ({"max_eval": 5}, "did you mean 'max_evals'"),
        ({"algorithm": "frmab"}, "did you mean 'frrmab'"),
        ({"objectives": {"Mass": "min"}, "on_error": "skip"}, "no output 'Mass'.*mean 'mass'"),
        ({"limits": {"stres": (0, 1)}}, "did you mean 'stress'"),
        ({"objectives": {"mass": "low"}}, r"objectives\['mass'\] must be \"min\" or \"max\""),
        ({"objectives": ["min", "max"]}, "must name the outputs"),
        ({"objectives": {"mesh": "min"}}, "output 'mesh' of fun must be real numbers"),
        ({"objectives": {}}, "number of objectives"),
        ({"objectives": None}, "limits needs objectives"),
        ({"objectives": None, "limits": None}, "say which are the objectives"),
        ({"fun": lambda d: (1.0, 2.0)}, "must give a dict with 'mass', 'life', 'stress'"),
        ({"fun": lambda d: joint(d) | {"life": 1}, "batched": True}, "each of the 24 designs"),
        ({"limits": {"stress": 250}}, r"\(low, high\) pair"),
        ({"limits": {"stress": (2, 1)}}, "low <= high"),
        ({"maximize": True}, "leave maximize out"),
        ({"n_ineq": 1}, "in limits"),
        ({"timeout": 0}, "timeout must be"),
        ({"patience": 0}, "patience must be"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solve_joint(**options)


def test_an_optimizer_says_which_keywords_are_for_minimize():
    with pytest.raises(TypeError, match=r"Optimizer\(\) .*'timeout'.*see minimize"):
        Optimizer(BOUNDS, timeout=1)
