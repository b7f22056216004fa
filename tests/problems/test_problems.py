import numpy as np
import pytest
from helpers import dominated

from moeadx import indicators, problems

NAMES = problems.names()


def sample(problem, count=50):
    X = np.random.default_rng(0).uniform(*problem.bounds.T, (count, problem.n_var))
    return np.vstack([X, *problem.bounds.T])


def family(*prefixes):
    return [name for name in NAMES if name.startswith(prefixes)]


@pytest.mark.parametrize("n_obj", [2, 3, 5])
@pytest.mark.parametrize("name", family("ZDT", "DTLZ", "WFG"))
def test_values_agree_with_pymoo(name, n_obj):
    get_problem = pytest.importorskip("pymoo.problems").get_problem
    ours = problems.get(name, n_obj=2 if name.startswith("ZDT") else n_obj)
    options = (
        {"n_var": ours.n_var} if name.startswith("ZDT") else {"n_var": ours.n_var, "n_obj": n_obj}
    )
    theirs = get_problem(
        name.lower(), **options, **({"k": ours.n_position} if ours.n_position else {})
    )
    np.testing.assert_array_equal(ours.bounds.T, theirs.bounds())
    np.testing.assert_allclose(
        ours(sample(ours)), theirs.evaluate(sample(ours)), rtol=1e-9, atol=1e-9
    )


@pytest.mark.parametrize("n_var", [30, 7])
@pytest.mark.parametrize("number", range(1, 11))
def test_uf_values_agree_with_pygmo(number, n_var, target):
    pygmo = pytest.importorskip("pygmo")
    ours, theirs = (
        problems.get(f"uf{number}", n_var=n_var),
        pygmo.problem(pygmo.cec2009(number, False, n_var)),
    )
    np.testing.assert_array_equal(ours.bounds.T, theirs.get_bounds())
    np.testing.assert_allclose(
        ours(sample(ours)), list(map(theirs.fitness, sample(ours))), atol=1e-11
    )


def pareto_set(problem, position):
    """The distance variables that the definitions give for these position variables."""
    name, n, t = problem.name, problem.n_var, position[0]
    j = np.arange(1, n + 1)
    theta, odd = 6 * np.pi * t + j * np.pi / n, j % 2 == 1
    helix = np.where(odd, np.cos(theta), np.sin(theta))
    if name in ("UF8", "UF9", "UF10", "LZ09-F6"):
        x = 2 * position[1] * np.sin(2 * np.pi * t + j * np.pi / n)
    elif name in ("UF2", "LZ09-F5"):
        x = (0.3 * t * t * np.cos(4 * theta) + 0.6 * t) * helix
    elif name in ("UF3", "LZ09-F1", "LZ09-F7", "LZ09-F8"):
        x = t ** (0.5 * (1 + 3 * np.abs(j - 2) / (n - 2)))
    elif name in ("LZ09-F3", "LZ09-F4"):
        x = 0.8 * t * (helix if name == "LZ09-F3" else np.where(odd, np.cos(theta / 3), helix))
    elif name.startswith(("UF", "LZ09")):
        x = np.sin(theta)
    elif name in ("BT6", "BT8"):
        x = t ** (0.5 + 1.5 * (j - 1) / (n - 1))
    elif name.startswith("BT"):
        x = np.full(n, np.sin(6 * np.pi * t)) if name == "BT7" else np.sin(j * np.pi / n / 2)
    elif name.startswith("MOP"):
        x = np.full(n, t * position[1] if problem.n_obj == 3 else np.sin(np.pi * t / 2))
    else:
        x = np.full(n, 0.0 if name.startswith("ZDT") or name in ("DTLZ6", "DTLZ7") else 0.5)
    x[: len(position)] = position
    return x


@pytest.mark.parametrize("name", [name for name in NAMES if not name.startswith("WFG")])
def test_known_optima_lie_on_the_front(name):
    problem = problems.get(name, **({"distance_bias": 1} if name == "BT2" else {}))
    steps = np.linspace(0, 1, 2001 if problem.n_obj == 2 else 41)
    positions = np.stack(np.meshgrid(*[steps] * (problem.n_obj - 1)), -1).reshape(
        -1, problem.n_obj - 1
    )
    if name in (bias := {"DTLZ4": 100, "BT3": 0.02, "UF7": 0.2}):
        positions **= 1 / bias[name]
    if name == "BT4":
        problem = problems.get(name, position_bias=1)
    F, front = problem([pareto_set(problem, p) for p in positions]), problem.pareto_front(1500)
    near = 0.005 if problem.n_obj == 2 else 0.06
    assert indicators.igd(F, front) < near, "the front has points that no optimum reaches"
    assert indicators.igd_plus(front, F) < near, "the front misses some optima"
    assert not dominated(front, F + 1e-9).any()


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("name", ["WFG2", "WFG3", "WFG4", "WFG5", "WFG6", "WFG7"])
def test_wfg_optima_lie_on_the_front(name, n_obj):
    problem = problems.get(name, n_obj=n_obj, n_position=n_obj - 1)
    X = sample(problem, 4000)
    X[:, n_obj - 1 :] = 0.35 * problem.bounds[n_obj - 1 :, 1]
    F, front = problem(X), problem.pareto_front(1500)
    assert indicators.igd_plus(front, F) < (0.003 if n_obj == 2 else 0.05)
    assert not dominated(front, F + 1e-6).any()


def test_wfg1_front_follows_its_definition():
    f1, f2 = problems.get("WFG1").pareto_front(50).T
    t = np.arccos(1 - f1 / 2) * 2 / np.pi
    np.testing.assert_allclose(
        f2 / 4, 1 - t - np.cos(10 * np.pi * t + np.pi / 2) / (10 * np.pi), atol=1e-7
    )


@pytest.mark.parametrize(
    "name, n_obj", [(n, None) for n in NAMES] + [(n, 4) for n in family("DTLZ", "WFG")]
)
def test_fronts_have_no_dominated_points(name, n_obj):
    problem = problems.get(name, n_obj=n_obj)
    front = problem.pareto_front(300)
    assert front.shape == (21 if name == "UF5" else 300, problem.n_obj)
    assert not dominated(front).any()


@pytest.mark.parametrize(
    "name, position, offsets, added",
    [
        ("BT1", [0.25], {2: 0.1}, [0.01 + 0.2, 0]),
        ("BT1", [0.25], {3: -1e-5}, [0, 1e-10 + (1 - np.exp(-1)) / 5]),
        ("BT5", [0.25], {4: 0.1}, [0.21, 0]),
        ("BT8", [0.25], {2: 0.5}, [4 * 0.45**2 - np.cos(3.6 * np.pi) + 1, 0]),
        ("BT9", [0.5, 0.5], {3: 0.1, 5: 0.2}, [2.1, 0, 2.4]),
        ("LZ09-F1", [0.25], {3: 0.1, 2: 0.2}, [0.02 / 14, 0.08 / 15]),
        ("LZ09-F3", [0.25], {3: 0.1}, [0.02 / 14, 0]),
        ("LZ09-F4", [0.25], {4: 0.1}, [0, 0.02 / 15]),
        ("LZ09-F7", [0.25], {3: 0.125}, [(0.0625 + 2) / 2, 0]),
        ("MOP1", [0.25], {2: 0.5}, 2**0.5 * (0.5**0.6 - 0.225) * np.array([0.25, 0.5])),
        ("MOP2", [0.5], {2: 0.2}, 2 / (1 + np.e) * np.array([0.5, 0.75])),
        ("MOP6", [0.5, 0.5], {3: 0.5}, 2 * (0.5**0.6 - 0.225) * np.array([0.25, 0.25, 0.5])),
    ],
)
def test_worked_values_off_the_front(name, position, offsets, added):
    problem = problems.get(name)
    x = pareto_set(problem, position)
    moved = x + [offsets.get(j + 1, 0) for j in range(problem.n_var)]
    np.testing.assert_allclose(problem(moved) - problem(x), added, atol=1e-9)


def test_bias_of_bt():
    x = pareto_set(problems.get("BT2"), [1 / 16])
    x[1] += 1 / 32
    assert problems.get("BT2")(x)[0] == pytest.approx(1 / 16 + 1 / 1024 + 0.1, abs=2e-3)
    x = pareto_set(problems.get("BT4"), [1 / 16])
    assert problems.get("BT3", position_bias=0.5)(x)[0] == pytest.approx(0.25)
    assert problems.get("BT4", position_bias=2)(x)[0] == pytest.approx((1 - 0.75**2) / 4)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: problems.get("UF11"), "name must be one of .*UF10.*'UF11'"),
        (lambda: problems.get("UF1", n_obj=3), "n_obj must be 2 for UF1, got 3"),
        (lambda: problems.get("UF8", n_var=4), "n_var of UF8 must be .* from 5"),
        (lambda: problems.get("WFG2", n_var=25), "must be even"),
        (lambda: problems.get("WFG1", n_obj=4, n_position=4), "multiple of"),
        (lambda: problems.get("ZDT1", distance_bias=1), "takes no distance_bias"),
        (lambda: problems.get("ZDT1")([0, 1]), "has 30 variables, got 2"),
        (lambda: problems.Problem("DTLZ2", 2, 5), "n_var of DTLZ2"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_indicators_on_worked_examples():
    F, reference = [[0, 3], [4, 0]], [[0, 0], [4, 1]]
    assert indicators.igd(F, reference) == (3 + 1) / 2
    assert indicators.igd_plus(F, reference) == (3 + 0) / 2
    assert indicators.igd(np.empty((0, 2)), reference) == np.inf
    with pytest.raises(ValueError, match="F must be finite"):
        indicators.igd([[np.nan, 1]], reference)
    with pytest.raises(ValueError, match=r"reference must have shape \(k, 2\)"):
        indicators.igd(F, [[1, 2, 3]])


def test_indicators_agree_with_moocore():
    moocore = pytest.importorskip("moocore")
    F, reference = np.random.default_rng(0).random((2, 40, 3))
    assert indicators.igd(F, reference) == pytest.approx(moocore.igd(F, reference))
    assert indicators.igd_plus(F, reference) == pytest.approx(moocore.igd_plus(F, reference))
    assert indicators.hypervolume([[0, 3], [4, 0]], 5) == 5 * 2 + 1 * 3
