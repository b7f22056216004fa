"""Every evaluation in a result, and what the terminal and a notebook show."""

import html
import pickle
import re
import weakref

import numpy as np
import pytest
from helpers import BOUNDS, recording, solve, two_bowls

import moeadx
from moeadx._cli import main


def troubled(x):
    if x[0] > 1.5:
        raise RuntimeError("too far")
    return two_bowls(x), [x[1] - 1]


@pytest.mark.parametrize("options", [{}, {"batch_size": 7}, {"algorithm": "auto", "max_evals": 60}])
def test_they_are_all_there_in_order(options):
    fun = recording(troubled)
    start = [[2, 0], [1.9, 0]]  # they fail before there is an engine
    result = solve(fun, n_ineq=1, maximize=[False, True], on_error="skip", x0=start, **options)
    X, tried = np.array(fun.calls), result.evaluations
    works = X[:, 0] <= 1.5
    np.testing.assert_array_equal(tried.X, X)
    np.testing.assert_array_equal(tried.F[works], np.transpose(two_bowls(X[works].T)))
    np.testing.assert_array_equal(tried.G[works, 0], X[works, 1] - 1)
    np.testing.assert_array_equal(tried.feasible, works & (X[:, 1] <= 1))
    assert np.isnan(tried.F[~works]).all() and (~works).sum() == result.n_failed


def test_a_guess_at_the_number_of_objectives_leaves_no_trace():
    fun = recording(lambda x: (None if x[0] > 0 else (x[0], x[1], -x[0] - x[1]), [x[0]]))
    tried = solve(fun, n_ineq=1, x0=[[1, 0], [2, 0]], max_evals=50).evaluations
    np.testing.assert_array_equal(tried.X, fun.calls)
    np.testing.assert_array_equal(tried.G[:, 0], tried.X[:, 0])
    assert tried.F.shape == (50, 3)


def test_a_long_run_keeps_the_first_and_those_that_it_holds():
    fun = recording(two_bowls)
    result = solve(fun, algorithm="de", max_evals=22_000)
    places = {x.tobytes(): i for i, x in reversed(list(enumerate(fun.calls)))}
    np.testing.assert_array_equal(result.evaluations.X[:20_000], fun.calls[:20_000])
    later = [places[x.tobytes()] for x in result.evaluations.X[20_000:]]
    assert 0 < len(later) < 2000 and later[-1] > 21_900
    assert {x.tobytes() for x in result.X} <= {x.tobytes() for x in result.evaluations.X}


class Mesh:
    pass


def test_small_side_data_stays_and_large_goes():
    meshes = weakref.WeakSet()

    def fun(x):
        meshes.add(mesh := Mesh())
        return {"f": x @ x, "note": f"at {x[0]}", "mesh": mesh, "field": np.zeros(999)[:2]}

    result = solve(fun, objectives=["f"], max_evals=3000)
    tried = result.evaluations
    assert [data["note"] for data in tried.data] == [f"at {x}" for x in tried.X[:, 0]]
    assert len(meshes) < 300 and "field" not in tried.data[0] and "mesh" in result.data[0]


@pytest.mark.parametrize("kept_in", ["log", "checkpoint"])
def test_a_resumed_run_has_the_earlier_ones(tmp_path, kept_in):
    fun = recording(lambda x: {"f": x @ x, "g": x[0], "twice": 2 * x[1]})
    for budget in 300, 400:
        result = solve(fun, objectives=["f", "g"], max_evals=budget, **{kept_in: tmp_path / "kept"})
    np.testing.assert_array_equal(result.evaluations.X, fun.calls)
    assert [one["twice"] for one in result.evaluations.outputs] == [2 * x[1] for x in fun.calls]


def test_an_earlier_result_stays_as_it_was_and_is_plain_data():
    seen = []
    last = solve(callback=seen.append, max_evals=100)
    assert [len(one.evaluations) for one in seen] == [20, 40, 60, 80, 100]
    last.evaluations.F[:] = 0
    assert seen[-1].evaluations.F.any()
    expected = seen[-1].predict([0.5, 0.5]).mean
    raw = pickle.dumps(seen[-1])
    assert len(raw) < 100_000 and pickle.loads(raw).predict([0.5, 0.5]).mean == expected
    assert expected["f1"] == pytest.approx(0.5, 0.01)


def test_a_result_with_nothing_in_it():
    result = moeadx.Optimizer(BOUNDS, n_ineq=1).result()
    assert len(result.evaluations) == 0 and str(result) == repr(result)
    assert "<table>" in result._repr_html_()
    with pytest.raises(ValueError, match="too few rows: importance needs"):
        result.importance()


def test_the_terminal_shows_how_it_goes(capsys):
    result = solve(troubled, n_ineq=1, on_error="skip", progress=True, max_evals=300)
    last = capsys.readouterr().err.rpartition("\r")[2]
    n_feasible, best = result.evaluations.feasible.sum(), result.F.min(axis=0)
    assert 0 < result.n_failed < 300 - n_feasible and last.startswith("300/300")
    assert last.endswith(
        f"{n_feasible} feasible, {result.n_failed} failed, front {len(result.F)}, "
        f"f1 {best[0]:.4g}, f2 {best[1]:.4g}\n"
    )


def test_solve_ends_with_a_design_and_the_findings(tmp_path, capsys):
    (tmp_path / "p.toml").write_text(
        '[variables]\nx = { low = 1, high = 2, unit = "mm" }\n[formulas]\na = "x"\nb = "1 / x"\n'
        '[outputs]\nb = { unit = "kg" }\n[objectives]\na = "min"\nb = "min"'
    )
    assert main(["solve", f"{tmp_path}/p.toml", "--max-evals", "30", "-o", f"{tmp_path}/f"]) == 0
    pattern = r"b: 0\.5(000\d+)? to (1|0\.9999\d+) kg"  # it has no seed, and may stop just short
    pattern += r".*A compromise\n  x +1.[34]\d* mm.* kg +\(min\).*Findings\n  Progress"
    assert re.search(pattern, capsys.readouterr().out, re.DOTALL)


def test_a_notebook_gets_a_table_of_text():
    name = "<b>$x$"
    result = solve(
        lambda d: (d[name], -d[name]), {name: moeadx.Real(0, 1, unit="<i>")}, pop_size=30
    )
    page = result._repr_html_()
    cells = [
        html.unescape(re.sub("</?span>", "", one)) for one in re.findall("<t[hd]>(.*?)</t", page)
    ]
    assert cells[:4] == ["", "f1", "f2", f"{name} (<i>)"] and len(cells) == 4 * 21
    assert float(cells[-3]) == pytest.approx(result.F[-1, 0], 1e-5)
    assert "<b>" not in page and "$x$" not in page and "20 of 30 designs" in page
