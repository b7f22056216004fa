"""Rules for the variables, and the designs to start from."""

import itertools

import numpy as np
import pytest

import moeadx
from moeadx._common.front import nondominated

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

REST = """
[variables]
a = { low = 0, high = 10 }
b = { low = 0, high = 700 }
c = { low = 0.01, high = 10, log = true }
k = { low = 0, high = 6, integer = true, size = 4 }
mix = { shares = 5, total = 100, high = 70 }
w = { low = -1, high = 1, size = 4 }
metal = ["steel", "brass"]
hot = [false, true]
[formulas]
twice = "2 * a"
[objectives]
f = "min"
g = "max"
"""
TOLERANCE = 1e-9


def n_on(values):
    return np.count_nonzero(values)


RULES = {
    "twice <= b / 100 - c": lambda d: 2 * d["a"] <= d["b"] / 100 - d["c"] + TOLERANCE,
    "a + b + 3 * c == 100": lambda d: abs(d["a"] + d["b"] + 3 * d["c"] - 100) < TOLERANCE,
    "k[0] < k[1] < k[2] and a > b": lambda d: d["k"][0] < d["k"][1] < d["k"][2] and d["a"] > d["b"],
    "all(k <= 2 * hot + 1)": lambda d: (d["k"] <= 2 * d["hot"] + 1).all(),
    "a * b <= 20 or metal == 'brass' and not hot": lambda d: (
        d["a"] * d["b"] <= 20 or (d["metal"] == "brass" and not d["hot"])
    ),
    "count(mix > 0) <= 2 and mix[0] + mix[1] >= 80": lambda d: (
        n_on(d["mix"]) <= 2 and d["mix"][:2].sum() >= 80 - TOLERANCE
    ),
    "count(mix) == 3": lambda d: n_on(d["mix"]) == 3,
    "count(k >= 2) < 2 and sum(k) == 8": lambda d: n_on(d["k"] >= 2) < 2 and d["k"].sum() == 8,
    "count(w != 0) <= 1 and count(a > 1, b > 1) <= 1": lambda d: (
        n_on(d["w"]) <= 1 and min(d["a"], d["b"]) <= 1
    ),
}


def with_rules(*rules):
    return f"rules = {list(rules)!r}\n"


@pytest.mark.parametrize("rule", RULES)
def test_no_design_breaks_a_rule(desk, rule):
    def fun(design):
        assert RULES[rule](design) and design["mix"].sum() == pytest.approx(100, 1e-12)
        size = design["a"] + design["b"] / 70 + design["k"].sum() + abs(design["w"]).sum()
        return {"f": -size, "g": design["mix"].min() - design["c"] * size}

    problem = desk.write(with_rules(rule) + REST)
    assert moeadx.minimize(fun, **problem.keywords, max_evals=25, rng=0).nfev == 25
    quick = moeadx.algorithms.auto(surrogate=None)
    assert moeadx.minimize(fun, **problem.keywords, algorithm=quick, max_evals=1500, rng=0).success


@pytest.mark.parametrize("rule", RULES)
def test_suggested_designs_are_round_and_keep_the_rules(desk, rule):
    desk.write(with_rules(rule) + REST)
    desk.run("suggest p.toml runs.csv -n 12 -o runs.csv --seed 0")
    for row in (rows := desk.rows()):
        design = {name: float(row[name]) for name in "abc"}
        for name in "k", "mix", "w":
            design[name] = np.array([float(v) for k, v in row.items() if k.startswith(f"{name}[")])
        assert RULES[rule](design | {"metal": row["metal"], "hot": row["hot"].lower() == "true"})
        assert max(map(len, row.values())) <= 12, row
    assert len(rows) == 12


@pytest.mark.parametrize(
    "top, message",
    [
        (with_rules("a <= b", "a + b"), r"rules\[1\]: it must be a comparison"),
        (with_rules("a <= bb"), r"rules\[0\]: at character 6, 'bb' is no variable"),
        (with_rules("f < a"), "of variables alone, and 'f' is measured"),
        (with_rules("1 > 2"), "never holds"),
        (with_rules("a * b == 5"), "must be linear"),
        (
            with_rules("a >= b + 1", "c <= 5", "a <= b"),
            r"satisfy rules\[0\] .a >= b . 1. and rules\[2",
        ),
        (with_rules("a * a > 200"), "rules: no design was found"),
        (with_rules("count(mix > 0) <= 1"), "rules: no design was found"),
        ("rules = [1]\n", "rules: it must be a list such as"),
        ("start = [{ aa = 1 }]\n", r"start\[0\].*'aa'"),
        ("start = [{ a = 11 }]\n", r"start\[0\]\['a'\] must be from 0.0 to 10.0"),
        ("start = [1, 2]\n", "start: it must be a list such as"),
    ],
)
def test_a_mistake_names_its_key(desk, top, message):
    with pytest.raises(ValueError, match=message):
        desk.write(top + REST)


PAIR = """
[variables]
a = { low = 0, high = 10 }
b = { low = 0, high = 10 }
[objectives]
f = "max"
"""


@pytest.mark.parametrize("rule", ["a <= b", "a * a <= b"])
def test_designs_that_break_a_rule_are_no_start_and_not_in_the_front(desk, rule):
    with pytest.raises(ValueError, match=r"start\[1\]: it breaks rules\[0\]"):
        desk.write(with_rules(rule) + "start = [{ a = 1, b = 1 }, { a = 3, b = 2 }]" + PAIR)
    desk.write(with_rules(rule) + PAIR)
    desk.save([{"a": 3, "b": 2, "f": 9}, {"a": 1, "b": 1, "f": 5}])
    with pytest.warns(UserWarning) if "*" in rule else np.errstate():
        problem = desk.write(with_rules(rule) + PAIR)
        assert moeadx.Optimizer(**problem.keywords, log="runs.csv").result().F.tolist() == [[5]]


def test_a_given_ingredient_counts(desk):
    names = [f"v{i}" for i in range(8)]
    variables = "".join(f"{name} = {{ low = 0, high = 1 }}\n" for name in names)
    desk.write(
        with_rules(f"count({', '.join(names)}) <= 3")
        + f"[variables]\n{variables}[objectives]\nf='max'"
    )
    desk.run("suggest p.toml runs.csv -n 8 --given v0=0.01 -o runs.csv")
    X = np.array([[float(row[name]) for name in names] for row in desk.rows()])
    assert (X[:, 0] == 0.01).all() and (X > 0).sum(axis=1).tolist() == [3] * 8


def test_the_start_comes_first_and_once(desk):
    desk.write("start = [{ a = 1, b = 2 }, { a = 3, b = 4 }]" + PAIR, "print('f = 1')")
    for budget in 1, 4:
        desk.run(f"solve p.toml --max-evals {budget} --log runs.csv")
    assert [row["a"] in ("1.0", "3.0") for row in desk.rows()] == [True, True, False, False]


@pytest.mark.parametrize("kind", ["shares = 10", "low = 0, high = 1, size = 10"])
def test_three_ingredients_of_ten_in_sixty_experiments(desk, kind):
    pytest.importorskip("moocore")
    rng = np.random.default_rng(7)
    strength = rng.uniform(0, 1, 10)
    price = 0.2 + strength * rng.uniform(0.5, 1.5, 10)

    def measure(X):
        return np.column_stack([np.expm1(-4 * X) @ strength, X @ price])

    grid = np.array([*itertools.product(np.linspace(0, 1, 21), repeat=3)])
    grid = grid[np.isclose(grid.sum(axis=1), 1)] if "shares" in kind else grid
    best = np.vstack(
        [measure(grid @ np.eye(10)[[*on]]) for on in itertools.combinations(range(10), 3)]
    )
    best = best[nondominated(best)]
    desk.write(
        f'rules = ["count(mix > 0) <= 3"]\n[variables]\nmix = {{ {kind} }}\n'
        '[objectives]\nf = "min"\ng = "min"'
    )
    for _ in range(10):
        desk.run("suggest p.toml runs.csv -n 6 -o runs.csv --seed 0")
        rows = desk.rows()
        X = np.array([[float(row[f"mix[{j}]"]) for j in range(10)] for row in rows])
        desk.save([row | {"f": f, "g": g} for row, (f, g) in zip(rows, measure(X), strict=True)])
    reference = best.max(axis=0) + 0.1 * np.ptp(best, axis=0)
    found, whole = (moeadx.indicators.hypervolume(F, reference) for F in (measure(X), best))
    assert len(X) == 60 and (X > 0).sum(axis=1).max() == 3 and found > 0.95 * whole
