"""Named variables: their values, their forms, and what is refused."""

import json
import math

import numpy as np
import pytest
from helpers import recording, solve, two_bowls

import moeadx
from moeadx import Choice, Integer, Permutation, Real, Shares
from moeadx._model.kinds.base import OutsideBounds
from moeadx._model.variables import Variables

EVERY_KIND = {
    "anneal": Real(300, 600, when={"alloy": ["steel"]}),
    "hours": Integer(1, 9, size=2, when={"alloy": "steel", "lid": True}),
    "wall": Real(0.1, 8, step=0.1),
    "rate": Real(1e-9, 1, log=True),
    "profile": Real(0, 1, size=2),
    "bolts": Integer(4, 25, step=2),
    "cores": Integer(1, 1000, log=True),
    "alloy": Choice(["steel", "6061", (1, 2), None]),
    "lid": Choice([False, True]),
    "route": Permutation(5),
    "visits": Permutation(["Oslo", "Bern", "Oslo", "Riga"]),
    "mix": Shares(3, total=10, low=1, high=6),
    "gap": (-1, 1),
}


def assert_valid(d):
    assert ("anneal" in d) == (d["alloy"] == "steel")
    assert ("hours" in d) == (d["alloy"] == "steel" and d["lid"])
    assert 300 <= d.get("anneal", 300) <= 600 and set(d.get("hours", [])) <= set(range(1, 10))
    assert type(d["wall"]) is float and d["wall"] in [k / 10 for k in range(1, 81)]
    assert type(d["rate"]) is float and 1e-9 <= d["rate"] <= 1
    assert type(d["bolts"]) is int and d["bolts"] in range(4, 25, 2)
    assert type(d["cores"]) is int and 1 <= d["cores"] <= 1000
    assert d["alloy"] in ["steel", "6061", (1, 2), None] and type(d["lid"]) is bool
    assert d["route"].dtype.kind == "i" and sorted(d["route"]) == [0, 1, 2, 3, 4]
    assert sorted(d["visits"]) == ["Bern", "Oslo", "Oslo", "Riga"]
    assert (
        math.isclose(d["mix"].sum(), 10, abs_tol=1e-11) and 1 <= min(d["mix"]) <= max(d["mix"]) <= 6
    )
    assert d["profile"].shape == (2,) and -1 <= d["gap"] <= 1


def score(d):
    cost = d["wall"] + d["route"] @ np.arange(5) + d.get("anneal", 450) / 100 + d["mix"][0]
    return cost, 1 / d["wall"] + abs(math.log10(d["rate"]) + 5) + d["bolts"] / d["cores"]


@pytest.fixture
def sample():
    variables = Variables(EVERY_KIND)
    return variables, variables.from_unit(np.random.default_rng(1).random((100, variables.count)))


def test_every_algorithm_gives_valid_designs_in_the_users_types(algorithm):
    fun = recording(score)
    result = solve(fun, EVERY_KIND, algorithm=algorithm, max_evals=120)
    assert len(fun.calls) == 120 and {"anneal" in d for d in fun.calls} == {True, False}
    for design in fun.calls:
        assert_valid(design)
    np.testing.assert_array_equal([score(d) for d in result.designs], result.F)


def test_a_batch_is_a_dict_of_columns(sample):
    variables, rows = sample
    batch = variables.decode_columns(rows)
    for i, row in enumerate(rows):
        for name, value in variables.decode(row).items():
            assert np.all(batch[name][i] == value)
    np.testing.assert_array_equal(np.isnan(batch["anneal"]), batch["alloy"] != "steel")
    assert batch["bolts"].dtype.kind == "i" and batch["lid"].dtype == bool


def test_each_form_comes_back_the_same(sample):
    variables, rows = sample
    X, designs = variables.public(rows), [variables.decode(row) for row in rows]
    lines = [
        {k: "" if v is None else str(v) for k, v in variables.to_cells(r).items()} for r in rows
    ]
    for again in variables.designs("X", X), np.array(list(map(variables.from_cells, lines))):
        np.testing.assert_array_equal(variables.public(again), X)
    for design, row in zip(designs, variables.designs("x0", designs), strict=True):
        assert_valid(design)
        np.testing.assert_equal(variables.decode(row), design)


def test_cells_as_a_spreadsheet_leaves_them():
    variables = Variables(
        {"a": Choice(["Café", 4, 1 / 3, True]), "b": Real(0, 2 / 3), "c": Real(0, 9, step=1 / 3)}
    )
    for text, value in ("cafe\u0301 ", "Café"), ("4.0", 4), ("0.333333", 1 / 3), ("TRUE", True):
        design = variables.decode(
            variables.from_cells({"a": text, "b": "0.666667", "c": "8.33333"})
        )
        assert design == {"a": value, "b": 2 / 3, "c": pytest.approx(25 / 3, rel=1e-15)}
    for cells in {"a": "tea"}, {"b": "0.7"}, {"c": "0.5"}:
        with pytest.raises(OutsideBounds, match=f"^{next(iter(cells))} must be"):
            variables.from_cells({"a": "4", "b": "0", "c": "0"} | cells)
    with pytest.raises(ValueError, match="b must be a number") as caught:
        variables.from_cells({"a": "4", "b": "nan", "c": "0"})
    assert not isinstance(caught.value, OutsideBounds)


def test_a_record_is_json_and_gives_the_same_variables(sample):
    variables, rows = sample
    record = json.loads(json.dumps(variables.to_record(), allow_nan=False))
    again = Variables(**Variables.from_record(record))
    assert again.to_record() == variables.to_record() == record
    np.testing.assert_equal(again.decode_columns(rows), variables.decode_columns(rows))


def test_log_scales_give_each_decade_its_share():
    variables = {"rate": Real(1e-9, 1, log=True), "cores": Integer(1, 9999, log=True)}
    X = moeadx.Optimizer(variables, algorithm="de", pop_size=900, rng=1).ask(900).X
    assert np.histogram(np.log10(X[:, 0]), np.arange(-9, 1))[0].min() > 70
    assert np.histogram(np.log10(X[:, 1]), np.arange(5))[0].min() > 170


def test_the_order_of_options_does_not_steer_the_search():
    """With the best option held fixed, children try the far ones as often as the near ones."""
    fun = recording(lambda d: np.add(two_bowls(d["x"]), 10.0 * (d["k"] != 0)))
    solve(
        fun,
        {"k": Choice(range(9), ordered=False), "x": Real(-2, 2, size=2)},
        algorithm="de",
        max_evals=3000,
    )
    counts = np.bincount([d["k"] for d in fun.calls[600:]])
    assert counts[0] > 800 and counts[1:].min() > 0.6 * counts[1:].max()


def test_no_design_comes_twice_though_absent_variables_could_differ(algorithm):
    variables = {
        "kind": Choice(["plain", "ribbed", "cast"]),
        "ribs": Integer(1, 12, log=True, when={"kind": ["ribbed"]}),
        "order": Permutation(3, when={"ribs": [2, 3]}),
    }
    fun = recording(lambda d: (d.get("ribs", 0), len(d["kind"])))
    result = solve(fun, variables, algorithm=algorithm, pop_size=8, max_evals=100)
    assert result.nfev == len(set(map(str, fun.calls))) == 2 + 10 + 2 * 6


def test_starting_designs_are_dicts(sample):
    start = sample[0].decode(sample[1][0]) | {"rate": 0.003, "wall": 0.3}
    fun = recording(score)
    solve(fun, EVERY_KIND, x0=[start], max_evals=3)
    np.testing.assert_equal(fun.calls[0], start)
    for change, reason in [
        ({"wall": 0.33}, "steps of 0.1"),
        ({"alloy": "tin"}, "one of"),
        ({"route": [0, 0, 1, 2, 3]}, "once"),
        ({"mix": [3, 3, 3]}, "sum to 10"),
        ({"wal": 1}, "wall"),
    ]:
        with pytest.raises(ValueError, match=f"x0.*{reason}"):
            solve(fun, EVERY_KIND, x0=start | change)


def test_a_choice_of_any_objects_resumes_bit_for_bit(tmp_path):
    def run(**options):
        steps = [math.sin, lambda x: x, lambda x: -x, np.ones(2).dot, object()]
        variables = EVERY_KIND | {"step": Choice(steps)}
        return solve(score, variables, max_evals=200, **options)

    run(checkpoint=tmp_path / "run", callback=lambda result: result.nfev >= 100)
    with pytest.raises(ValueError, match="bounds again"):
        moeadx.Optimizer.load(tmp_path / "run")
    np.testing.assert_array_equal(run(checkpoint=tmp_path / "run").archive.X, run().archive.X)


def test_an_optimizer_is_loaded_with_its_variables(tmp_path):
    optimizer = moeadx.Optimizer(EVERY_KIND, pop_size=10, rng=1)
    batch = optimizer.ask(20)
    optimizer.tell(batch.ids, [score(d) for d in batch.designs])
    optimizer.save(tmp_path / "run")
    loaded = moeadx.Optimizer.load(tmp_path / "run")
    np.testing.assert_equal(loaded.ask(20).designs, optimizer.ask(20).designs)


def test_repair_gets_a_dict():
    fun = recording(score)
    solve(fun, EVERY_KIND, repair=lambda d: d | {"wall": d["bolts"] / 4}, max_evals=60)
    assert all(abs(d["wall"] - d["bolts"] / 4) < 1e-9 for d in fun.calls)


def test_doubtful_input_gets_a_warning():
    with pytest.warns(UserWarning, match="repair returned a design outside the bounds"):
        solve(repair=lambda x: 3 * x, max_evals=20)
    with pytest.warns(UserWarning, match="mask, not an index"):
        assert (solve(integrality=[1], max_evals=20).X % 1 == 0).all()


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: Real(2, 1), "low <= high"),
        (lambda: Real(0, math.inf), "high must be"),
        (lambda: Real(0, 1, log=True), "low > 0"),
        (lambda: Real(1, 2, step=0), "step must be"),
        (lambda: Real(1, 2, step=0.1, log=True), "not both"),
        (lambda: Integer(0.5, 3), "low must be a whole number"),
        (lambda: Integer(0, 3, size=0), "size must be"),
        (lambda: Choice([]), "number of options"),
        (lambda: Choice("steel"), "options must be a list"),
        (lambda: Choice(["a", "b", "a"]), "'a' twice"),
        (lambda: Permutation(10**9), "items"),
        (lambda: Shares(3, high=0.3), "able to sum"),
        (lambda: Shares(3, low=[0, 0]), "one for each of the 3"),
        (lambda: Variables({}), "number of variables"),
        (lambda: Variables({"a": ["x", "y"]}), "pass Choice"),
        (lambda: Variables({1: (0, 1)}), "must be text"),
        (lambda: Variables({"a": (0, 1)}, [True]), "use moeadx.Integer"),
        (lambda: Variables({"a[0]": (0, 1), "a": Real(0, 1, size=1)}), "twice"),
        (lambda: Variables({"a": Real(0, 1, when={"b": [1]})}), "each name in the when of 'a'"),
        (lambda: Variables({"a": Real(0, 1, when={"b": 1}), "b": (0, 1)}), "must name a Choice"),
        (lambda: Variables({"a": Real(0, 1, when={"b": 3}), "b": Choice([1, 2])}), "one of"),
        (lambda: Variables({"a": Choice([1, 2], when={"a": 1})}), "circle"),
    ],
)
def test_mistakes_are_named(make, reason):
    with pytest.raises((ValueError, TypeError), match=reason):
        make()


def test_a_unit_is_a_label_that_a_checkpoint_keeps_and_does_not_compare(tmp_path):
    def variables(unit):
        return {
            "a": moeadx.Real(0, 1, unit=unit),
            "b": moeadx.Integer(1, 3, unit=unit),
            "c": moeadx.Choice([1, 2], unit=unit),
            "d": moeadx.Shares(2, unit=unit),
            "e": moeadx.Permutation(2, unit=unit),
        }

    moeadx.Optimizer(variables("mm"), objectives=["f"]).save(tmp_path / "saved")
    for bounds, unit in (None, "mm"), (variables("cm"), "cm"):
        fields = moeadx.Optimizer.load(
            tmp_path / "saved", bounds=bounds
        )._search.settings.variables.fields
        assert [field.kind.unit for field in fields] == [unit] * 5
