"""Formulas: their arithmetic, their mistakes, and their part in the log and the search."""

import json
import math
import warnings
from pathlib import Path

import numpy as np
import pytest

import moeadx
from moeadx._model.formulas.definitions import Formulas
from moeadx._model.formulas.parser import FUNCTIONS, parse
from moeadx._model.formulas.scope import Scope
from moeadx._model.variables import Variables

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

VARIABLES = Variables(
    {
        "a": moeadx.Real(-5, 5),
        "b": moeadx.Real(0.1, 100, log=True),
        "flow rate": moeadx.Real(0.1, 2, step=0.1),
        "n": moeadx.Integer(1, 1000, log=True),
        "v": moeadx.Integer(-4, 8, step=2, size=3),
        "pipe": moeadx.Choice([15, 20, 40]),
        "alloy": moeadx.Choice(["steel", "brass", 6061]),
        "coated": moeadx.Choice([True, False]),
        "coat": moeadx.Real(1, 2, when={"coated": [True], "flow rate": [0.3, 0.7]}),
    }
)
DESIGN = {"a": -2.0, "b": 3.0, "flow rate": 0.3, "n": 7, "v": [2, 0, -4], "pipe": 40}
DESIGN |= {"alloy": "brass", "coated": False}


def value(text, design=DESIGN):
    """From the user's numbers, and the same from the engine's cells."""
    scope, row = Scope(VARIABLES, ["yield"], False), VARIABLES.encode("design", design)
    scope.formulas["f"] = parse(text, scope)
    formulas = Formulas(scope, ["f"])
    found = formulas.values(VARIABLES.public(row[None]), {"yield": 60.0})["f"].item()
    if formulas.known:
        assert formulas.compiled("f").at_row(row) == pytest.approx(found, 1e-9, 1e-9, nan_ok=True)
    return found


@pytest.mark.parametrize(
    "text, expected",
    [
        ("1 + 2 * b - 8 / 4 / 2 - 1", 5),
        ("-a^2 + 2**3**2 + 2^-1", 508.5),
        ("yield / n \u2212 .5e1 \u00d7 a", 60 / 7 + 10),
        ("`flow rate` * 10 + pipe", 43),
        ("sum(v * [1, 10, 100]) + v[2] + mean(v, 6) + min(v) + max(a, b)", -402),
        ("count(v > 0) + 10 * count(v) + 100 * count(a < 0, b < 0) + any(v) + all(v)", 122),
        ("a < 0 < b <= 3 and not a \u2265 b", 1),
        ("0 < b < 2", 0),
        ("true or false and false", 1),
        ("0.1 + 0.2 == `flow rate` and not 0.1 + 0.2 > 0.3", 1),
        ("if(alloy == 'brass', 8.5, 7.85) + (alloy != \"steel\") + (alloy == 6061)", 9.5),
        ("coat + coated", 0),
        ("round(2.5) + round(a - 0.5) + floor(b / 2) + ceil(b / 2) + abs(a)", 5),
        (
            "sqrt(b) + exp(a) + log(b) + log10(b)",
            3**0.5 + math.exp(-2) + math.log(3) + math.log10(3),
        ),
        ("sin(pi / b) + 2 * cos(a) + 4 * tan(a)", 0.75**0.5 + 2 * math.cos(2) - 4 * math.tan(2)),
        ("asin(1 / a) + 2 * acos(1 / a) + atan(a + 1) + tanh(a)", 11 * math.pi / 12 - math.tanh(2)),
        ("if(a < 0, 1, sqrt(a)) + (a < 0 or log(a) > 1)", 2),
        ("max(sqrt(a), 1)", math.nan),
        ("b / (a + 2) + b ^ 1e300", math.inf),
    ],
)
def test_worked_examples(text, expected):
    assert value(text) == pytest.approx(expected, 1e-13, nan_ok=True)


def test_a_variable_counts_while_it_is_present():
    assert value("2 * coat", DESIGN | {"coated": True, "coat": 1.25}) == 2.5


def expression(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "n", "v[0]", "2", "0.5"])
    one, other = expression(rng, depth - 1), expression(rng, rng.integers(depth))
    forms = [
        "{} + {}",
        "{} - {}",
        "{} * {}",
        "{} / {}",
        "-{} ** 2 * {}",
        "({}) * ({})",
        "abs({}) - {}",
    ]
    return rng.choice([*forms, "max({}, {})", "({} + 0.123 < {})"]).format(one, other)


def test_it_agrees_with_python():
    rng, compared = np.random.default_rng(0), 0
    for _ in range(300):
        text = expression(rng, 4)
        try:
            expected = float(eval(text, dict(DESIGN)))
        except ZeroDivisionError:
            continue
        assert value(text) == pytest.approx(expected, 1e-9, 1e-9), text
        compared += 1
    assert compared > 200


@pytest.mark.parametrize(
    "text, message",
    [
        ("2 * aloy", "character 5, 'aloy' is no variable.*mean 'alloy'"),
        ("sqr(b)", "character 1, 'sqr' is no function.*mean 'sqrt'"),
        ("ln(b)", "mean 'log'"),
        ("2 b", r"character 3, expected an operator.*write \*"),
        ("1,5 * b", "decimal point"),
        ("(a + b", "expected '.', got the end"),
        ("a +", "expected a number or a name"),
        ("a = b", "character 3.*write =="),
        ("a && b", "write and"),
        ("{a} + 1", "without braces"),
        ("v[3]", "from 0 to 2"),
        ("a[0]", "takes no index"),
        ("2 * v", "one number, not an array"),
        ("sum(v + [1, 2])", "one size, got 2 and 3"),
        ("alloy + 1", "text can only be compared"),
        ("alloy == 'stel'", "no option.*mean 'steel'"),
        ("if(a, b)", "a condition and two values"),
        ("9 ** 9 ** 9", "at most 1e\\+300"),
        ("1e999", "at most 1e\\+300"),
        ("a + 0 / 0", "has no value"),
        ("(" * 60 + "a" + ")" * 60, "more than 50 deep"),
        ("-" * 1999 + "a", "more than 50 deep"),
        ("a" + "+a" * 1000, "may have 2,000 characters"),
        ("__import__('os')", "is no function"),
        ("a.__class__", "'.' has no meaning"),
        ("[x for x in v]", "'x' is no variable"),
        (5, "it must be text"),
    ],
    ids=lambda text: str(text)[:20],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        value(text)


def test_any_text_is_worked_out_or_refused():
    rng, n_read = np.random.default_rng(1), 0
    words = [*"+-*/^<>()[],'`.=\0\n\u0663\u00b2", "==", "!=", " and ", " or ", "not ", "1e308", "0"]
    words += [
        *(f"{name}(" for name in FUNCTIONS),
        "v",
        "alloy",
        "'steel'",
        "yield",
        "coat",
        "9" * 400,
    ]
    for _ in range(3000):
        text = expression(rng, 2)
        for _ in range(rng.integers(1, 3)):
            at = rng.integers(len(text) + 1)
            text = text[:at] + words[rng.integers(len(words))] + text[at + rng.integers(3) :]
        try:
            scope = Scope(VARIABLES, ["yield"], False)
            scope.graph.compiled([parse(text, scope)]).at_row(VARIABLES.low)
            n_read += 1
        except ValueError as error:
            assert str(error).startswith(("at character", "it must be text"))
    assert 50 < n_read < 2000


LAB = """
[variables]
heat = { low = 20, high = 120, unit = "C" }
hours = { low = 1, high = 24 }
[outputs]
yield = { unit = "%" }
cost = { unit = "EUR" }
[formulas]
rate = "yield / hours"
cost = "5 + energy"
energy = "heat * hours / 50"
[objectives]
rate = "max"
cost = "min"
"""


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("yield /", "yeild /", "formulas.rate: at character 1, .*mean 'yield'"),
        ("heat *", "cost *", "formulas: .*circle"),
        ("energy =", "hours =", "formulas.hours: a variable has this name"),
        ("energy =", "rules = ['a < b']\nenergy =", "formulas: rules must stand at the top"),
    ],
)
def test_a_mistake_names_its_key(desk, old, new, message):
    with pytest.raises(ValueError, match=message):
        desk.write(LAB.replace(old, new))


def test_names_that_nothing_defines_are_measured_with_a_warning(desk):
    with pytest.warns(UserWarning, match="'yield' .* is taken for an output"):
        assert desk.write(LAB.replace("yield = {", "# {")).settings.outputs.readings == ("yield",)
    with pytest.warns(UserWarning, match="objectives.rates is taken to be measured.*mean 'rate'"):
        desk.write(LAB.replace('rate = "max"', 'rates = "max"'))


def test_formulas_that_use_each_other_twice_stay_small(desk):
    chain = "".join(f'f{i + 1} = "(f{i} + f{i}) / 2"\n' for i in range(300))
    problem = desk.write(LAB.replace("[objectives]", f'f0 = "heat"\n{chain}[objectives]'))
    assert problem.settings.outputs.formulas.known_values(np.array([30.0, 1]))["f300"] == 30


@pytest.mark.parametrize("sheet", ["runs.csv", "runs.xlsx"])
def test_new_rows_show_known_formulas_and_still_wait(desk, sheet):
    pytest.importorskip("openpyxl")
    desk.write(LAB)
    desk.run(f"suggest p.toml {sheet} -n 3 -o {sheet}")
    assert "0 measured, 3 waiting" in desk.run(f"suggest p.toml {sheet} -n 3 -o next.csv")
    for row in desk.rows("next.csv"):
        assert float(row["cost"]) == pytest.approx(
            5 + float(row["heat"]) * float(row["hours"]) / 50
        )
        assert row["yield"] == row["rate"] == ""
    desk.run(f"suggest p.toml {sheet} -n 3 -o next.csv")
    assert not Path("next.old.csv").exists()


def test_a_sheet_needs_only_what_is_measured(desk):
    desk.write(LAB)
    Path("runs.csv").write_text(
        "heat,hours,yield,cost,rate\n50,2,40,999,\n100,4,90,,\n20,1,,,3\n30,3,,6.8,\n"
    )
    desk.run("report p.toml runs.csv -o front.csv")
    found = [
        [row[k] for k in ("rate", "cost", "energy", "yield")] for row in desk.rows("front.csv")
    ]
    assert found == [
        ["3.0", "5.4", "0.4", ""],
        ["20.0", "7.0", "2.0", "40.0"],
        ["22.5", "13.0", "8.0", "90.0"],
    ]
    desk.write(LAB.replace("5 + energy", "energy"))
    desk.run("report p.toml runs.csv -o front.csv")
    assert [row["cost"] for row in desk.rows("front.csv")] == ["0.4", "2.0", "8.0"]


def test_what_is_known_is_expected_exactly(desk):
    desk.write(LAB)
    rows = [
        {"heat": 20 + 15 * i, "hours": 1 + 7 * i % 23, "yield": 30 + i * i, "cost": ""}
        for i in range(7)
    ]
    desk.save(rows)
    said = desk.run("suggest p.toml runs.csv -o next.csv")
    assert f"cost {float(desk.rows('next.csv')[0]['cost']):.6g} EUR" in said


RIPPLED = """
[variables]
x = { low = 0, high = 1, size = 4 }
[objectives]
loss = "min"
cost = "min"
"""


@pytest.mark.parametrize("noisy", [False, True])
def test_the_search_computes_a_known_formula(desk, noisy):
    """No model can learn this cost from 30 designs. At its best it is x[0]."""

    def excess(text, seed):
        problem = desk.write(f"noisy = {json.dumps(noisy)}\n{text}")
        optimizer = moeadx.Optimizer(**problem.keywords, max_evals=30, rng=seed)
        for _ in range(15):
            batch = optimizer.ask(2)
            cost = batch.X[:, 0] + (np.sin(25 * batch.X[:, 1:] + 1) ** 2).sum(axis=1)
            optimizer.tell(batch.ids, outputs={"loss": (1 - batch.X[:, 0]) ** 2, "cost": cost})
        return np.median(optimizer.result().F[:, 1] - optimizer.result().X[:, 0])

    known = RIPPLED + '[formulas]\ncost = "x[0] + sum(sin(25 * [x[1], x[2], x[3]] + 1)^2)"'
    modelled = np.mean([excess(RIPPLED, seed) for seed in range(3)])
    assert max(excess(known, seed) for seed in range(2)) < 0.05 < modelled


def test_no_new_design_breaks_a_known_limit_but_the_start_may(desk):
    desk.write(
        f"start = [{{ heat = 100.123456, hours = 20 }}]\n{LAB}[limits]\ncost = {{ high = 8 }}"
    )
    desk.run("suggest p.toml runs.csv -n 12 -o runs.csv")
    assert "12 waiting" in desk.run("suggest p.toml runs.csv -n 2 -o runs.csv")
    first, *others = desk.rows()
    assert first["heat"] == "100.123456" and max(float(row["cost"]) for row in others) <= 8
    with pytest.raises(ValueError, match="limits: no design was found"):
        desk.write(f"{LAB}[limits]\ncost = {{ high = 5 }}")


def test_formulas_alone_need_no_program(desk):
    desk.write(LAB.replace("yield / hours", "heat") + "[limits]\nenergy = { low = 4 }")
    desk.run("solve p.toml --max-evals 60 --quiet --seed 1")
    best = desk.rows("front.csv")[-1]
    assert float(best["heat"]) > 119 and 200 <= float(best["heat"]) * float(best["hours"]) < 201


def test_a_checkpoint_agrees_with_a_log_of_formulas(desk):
    script = "import sys; h = float(sys.argv[1]); assert h < 100; print('yield =', h / 3)"
    desk.write(LAB, script, "{heat}")
    for budget in 6, 9:
        said = desk.run(f"solve p.toml --max-evals {budget} --log runs.csv --checkpoint c --seed 0")
    assert "warning" not in said and len(desk.rows()) == 9
    desk.write(LAB.replace('"C"', '"K"').replace("5 +", "6 +"), script, "{heat}")
    with warnings.catch_warnings(action="always"):
        assert "starts again" in desk.run(
            "solve p.toml --max-evals 9 --log runs.csv --checkpoint c"
        )
    assert all(
        float(r["cost"]) == pytest.approx(6 + float(r["energy"])) for r in desk.rows("front.csv")
    )


def test_a_formula_without_a_value_is_named(desk):
    warnings.simplefilter("ignore", UserWarning)
    desk.write(LAB.replace("yield / hours", "log(yield)"), "print('yield = -1')")
    assert "the formula rate gives nan" in desk.run("solve p.toml --max-evals 2", 1)


CAPPED = """
[variables]
x = { low = 0, high = 1 }
[outputs]
life = {}
[formulas]
life_cap = "min(life, 5)"
[objectives]
life_cap = "max"
"""


@pytest.mark.parametrize("printed", ["life = nan", '{"life": null}'])
def test_a_reading_without_a_value_fails_only_its_design(desk, printed):
    desk.write(CAPPED, f"print({printed!r})")
    for _ in range(2):  # the second reads the log
        said = desk.run("solve p.toml --max-evals 2 --log runs.csv", 1)
        assert "2 failed: the formula life_cap gives nan" in said


def test_a_formula_may_make_an_infinite_reading_finite(desk):
    desk.write(CAPPED, "print('life = inf')")
    assert "life_cap: 5" in desk.run("solve p.toml --max-evals 2 --log runs.csv")
    assert "life_cap: 5" in desk.run("report p.toml runs.csv -o front.csv")


def test_a_truth_value_that_a_formula_reads_comes_back_from_the_log(desk):
    desk.write(CAPPED, """print('{"life": true}')""")
    for budget in 1, 2:
        assert "life_cap: 1" in desk.run(f"solve p.toml --max-evals {budget} --log runs.csv")
