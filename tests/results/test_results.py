import csv
import pickle

import numpy as np
import pytest
from bracket import ALLOYS, bracket, solve_bracket
from helpers import solve, two_bowls

import moeadx
from moeadx import indicators


@pytest.fixture(scope="module")
def result():
    return solve_bracket()


def test_designs_and_outputs_are_what_fun_took_and_gave(result):
    for designs in result, result.archive, result.population:
        assert len(designs.designs) == len(designs.F) > 3
        assert [bracket(design) for design in designs.designs] == designs.outputs
        assert [[one["mass"], one["life"]] for one in designs.outputs] == designs.F.tolist()
    assert {type(design["bolts"]) for design in result.designs} == {int}
    assert {(d["alloy"], "anneal" in d) for d in result.designs} == {
        ("steel", True),
        ("6061", False),
    }
    assert [list(ALLOYS)[int(k)] for k in result.X[:, 3]] == [d["alloy"] for d in result.designs]
    assert result.data == [{"mesh": one["mesh"]} for one in result.outputs]
    stresses = np.array([one["stress"] for one in result.population.outputs])
    assert result.population.feasible.tolist() == (stresses <= 250).tolist()


def test_pick_by_name(result):
    lightest, longest = result.F[:, 0].min(), result.F[:, 1].max()
    assert result.pick({"life": 0}).outputs["mass"] == lightest
    assert result.pick({"mass": 0}).outputs["life"] == longest
    choice = result.pick({"mass": 2})
    assert choice.f.tolist() == result.pick([2, 1]).f.tolist() != result.pick([1, 2]).f.tolist()
    assert bracket(choice.design) == choice.outputs
    lines = [line.split() for line in str(choice).splitlines()]
    assert ["alloy", choice.design["alloy"]] in lines
    assert ["life", f"{choice.outputs['life']:.6g}", "(max)"] in lines
    assert ["stress", f"{choice.outputs['stress']:.6g}", "(<=", "250)"] in lines
    choice.design["route"][:], choice.outputs["mass"] = 0, 0
    assert [bracket(design) for design in result.designs] == result.outputs
    with pytest.raises(ValueError, match="got 'mas'; did you mean 'mass'"):
        result.pick({"mas": 2})
    with pytest.raises(ValueError, match="weights must be 2 finite numbers"):
        result.pick({"mass": -1})


def test_tables_by_name(result, tmp_path):
    result.to_csv(tmp_path / "front.csv")
    with open(tmp_path / "front.csv", newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    route = [f"route[{k}]" for k in range(4)]
    variables = ["wall", "rate", "bolts", "alloy", "anneal", *route]
    assert list(rows[0]) == [*variables, "mass", "life", "stress", "mesh"]
    for row, design, outputs in zip(rows, result.designs, result.outputs, strict=True):
        assert (float(row["rate"]), int(row["bolts"])) == (design["rate"], design["bolts"])
        assert (row["alloy"], row["anneal"]) == (design["alloy"], str(design.get("anneal", "")))
        assert [int(row[name]) for name in route] == design["route"].tolist()
        assert (float(row["life"]), row["mesh"]) == (outputs["life"], f"'{outputs['mesh']}")
    pytest.importorskip("pandas")
    for designs in result, result.archive:
        frame = designs.to_dataframe()
        assert list(frame) == list(rows[0]) and frame["bolts"].dtype.kind == "i"
        assert frame["anneal"].isna().tolist() == (frame["alloy"] != "steel").tolist()
        np.testing.assert_array_equal(frame[["mass", "life"]], designs.F)


def test_tables_without_names():
    pytest.importorskip("pandas")
    result = solve(lambda x: (two_bowls(x), [-1, 0], "note"), n_ineq=1, n_eq=1, side_data=True)
    frame = result.to_dataframe()
    assert list(frame) == ["x1", "x2", "f1", "f2", "g1", "g2", "data"]
    np.testing.assert_array_equal(frame.iloc[:, :6], np.hstack([result.X, result.F, result.G]))
    choice = result.pick({"f2": 3})
    assert two_bowls(choice.design) == (choice.outputs["f1"], choice.outputs["f2"])


def test_an_output_named_like_a_variable_keeps_its_column(tmp_path):
    def fun(design):
        return {"wall": 2 * design["wall"], "sag": 1 / design["wall"]}

    solve(fun, {"wall": (1, 2)}, objectives=["wall", "sag"], max_evals=30).to_csv(
        tmp_path / "f.csv"
    )
    table = np.loadtxt(tmp_path / "f.csv", delimiter=",", skiprows=1)
    assert (tmp_path / "f.csv").read_text("utf-8-sig").startswith("wall,wall (output),sag\n")
    np.testing.assert_array_equal(table[:, 1], 2 * table[:, 0])


def test_a_result_pickles_without_its_search():
    result = solve_bracket(
        lambda design: bracket(design), allowed=lambda design: True, max_evals=60
    )
    saved = pickle.dumps(result)
    assert not any(layer in saved for layer in (b"moeadx._search", b"moeadx._run", b"moeadx._core"))
    copy = pickle.loads(saved)
    assert (repr(copy), repr(copy.pick())) == (repr(result), repr(result.pick()))
    assert copy.outputs == result.outputs


def test_failures_are_counted_by_reason():
    seen = []

    def fragile(x):
        seen.append(x[0])
        if x[0] > 1.5:
            raise RuntimeError("the mesh is broken")
        return (np.nan, 0) if x[0] < -0.5 else two_bowls(x)

    result = solve(fragile, on_error="skip", max_evals=20)
    (undefined, often), (broken, seldom) = result.failures.items()
    assert (often, seldom) == (sum(x < -0.5 for x in seen), sum(x > 1.5 for x in seen))
    assert "NaN" in undefined and "the mesh is broken" in broken and broken in repr(result)
    assert solve(max_evals=20).failures == {}


def test_a_single_objective():
    def hill(design):
        return {"height": 5 - (design["a"] - 1) ** 2}

    result = solve(hill, {"a": (-3, 3)}, objectives={"height": "max"}, max_evals=400)
    assert result.designs == [result.pick().design] == [{"a": pytest.approx(1, abs=0.01)}]
    assert "1 design from" in repr(result) and result.outputs == [hill(result.designs[0])]


def test_an_empty_front_keeps_its_names(tmp_path):
    result = solve_bracket(lambda design: dict.fromkeys(["mass", "life", "stress"]), max_evals=5)
    assert result.designs == result.outputs == [] and result.X.shape == (0, 9)
    result.to_csv(tmp_path / "front.csv")
    assert (tmp_path / "front.csv").read_text("utf-8-sig").endswith("route[3],mass,life,stress\n")
    with pytest.raises(ValueError, match="no design to pick"):
        result.pick()


def test_indicators_with_a_maximised_objective():
    pytest.importorskip("moocore")
    F, mixed = [[1, 2], [3, 5]], {"maximize": [False, True]}
    assert indicators.hypervolume(F, [4, 1], **mixed) == 2 * 1 + 1 * 4
    assert indicators.igd_plus(F, [[1, 3], [3, 4]], **mixed) == (1 + 0) / 2
    optimizer = moeadx.Optimizer([(0, 1)], objectives={"mass": "min", "life": "max"})
    optimizer.add([[0], [1]], [{"mass": mass, "life": life} for mass, life in F])
    result = optimizer.result()
    assert indicators.hypervolume(result, [4, 1]) == 6
    assert indicators.hypervolume(result.archive, {"life": 1, "mass": 4}) == 6
    assert indicators.igd_plus(result, [[1, 3], [3, 4]]) == 0.5
    assert indicators.igd_plus([[1, 1], [3, 6]], result) == 0.5
    assert indicators.igd(result, [[1, 3], [3, 4]]) == 1
    with pytest.raises(ValueError, match="maximize must agree"):
        indicators.hypervolume(result, 0, maximize=False)
    with pytest.raises(ValueError, match="a value for each of mass, life"):
        indicators.hypervolume(result, {"mass": 4})


def test_infeasible_designs_earn_no_score():
    pytest.importorskip("moocore")
    result = solve(lambda x: (two_bowls(x), 1), n_ineq=1, max_evals=40)
    assert indicators.hypervolume(result.F, 99) > 0 == indicators.hypervolume(result, 99)
    assert indicators.igd(result, [[0, 0]]) == np.inf and "not feasible" in repr(result.pick())
