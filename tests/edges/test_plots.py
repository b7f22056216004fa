import numpy as np
import pytest
from bracket import solve_bracket
from helpers import solve

import moeadx

pytestmark = pytest.mark.peripheral


@pytest.fixture(autouse=True)
def pyplot():
    pytest.importorskip("matplotlib").use("agg")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


def dtlz2(n_obj):
    return moeadx.minimize(
        moeadx.problems.get("DTLZ2", n_obj=n_obj), pop_size=20, max_evals=2000, rng=1
    )


def test_fronts():
    result = dtlz2(2)
    truth, found = result.plot().lines
    np.testing.assert_array_equal(found.get_xydata(), result.F)
    np.testing.assert_allclose(np.linalg.norm(truth.get_xydata(), axis=1), 1)
    result = dtlz2(3)
    np.testing.assert_array_equal(result.plot().lines[1].get_data_3d(), result.F.T)
    ax = moeadx.plot.front(dtlz2(5).F, labels=["$\\bad$", "b", "c", "d", "e"])
    ax.figure.canvas.draw()
    assert len(ax.lines) == 20 and ax.get_xticklabels()[1].get_text() == "b"


def test_histories():
    result = dtlz2(3)
    shares = [line.get_ydata() for line in moeadx.plot.operator_usage(result).lines]
    assert len(shares) == len(result.history.operators) and np.allclose(np.sum(shares, axis=0), 1)
    best = moeadx.plot.convergence(result)[2].lines[1].get_ydata()
    np.testing.assert_array_equal(best, result.history.best[:, 2])
    with pytest.raises(ValueError, match="no history"):
        moeadx.plot.convergence(solve(max_evals=5))


def test_box_plots():
    study = moeadx.study.run(["de", "dyts"], ["ZDT1", "ZDT2"], 3, max_evals=500, progress=False)
    ax = moeadx.plot.box_plots(study)[1]
    assert ax.get_title() == "ZDT2"
    assert np.median(study.values("dyts", "ZDT2")) in [
        line.get_ydata()[0] for line in ax.lines if len(line.get_ydata())
    ]


def test_box_plots_count_infeasible_runs():
    values = enumerate([0.1, np.inf, 0.3])
    runs = [moeadx.study.Run("de", "P", seed, 1, 1, 0, igd, None, None, "") for seed, igd in values]
    (ax,) = moeadx.plot.box_plots(moeadx.study.Study(runs))
    assert ax.get_xticklabels()[0].get_text() == "de\n(1 infeasible)"


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_labels_come_from_the_names():
    result = solve_bracket(max_evals=100)
    for ax in result.plot(), moeadx.plot.front(result), moeadx.plot.front(result.archive):
        assert (ax.get_xlabel(), ax.get_ylabel(), legend(ax)) == ("mass", "life", ["found"])
    ticks = moeadx.plot.front(result, parallel=True).get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["mass", "life"]
    assert [ax.get_ylabel() for ax in moeadx.plot.convergence(result)] == ["mass", "life"]
    hopeless = solve_bracket(max_evals=30, limits={"stress": (None, 1)})
    assert legend(hopeless.plot()) == ["least violating"]


@pytest.mark.parametrize(("n_obj", "is_flat"), [(3, True), (3, False), (4, False)])
def test_the_last_objective_is_a_colour(pyplot, n_obj, is_flat):
    result = dtlz2(n_obj)
    ax = result.plot(pyplot.subplots()[1] if is_flat else None)
    (dots,) = ax.collections
    np.testing.assert_array_equal(dots.get_array(), result.F[:, -1])
    assert dots.colorbar.ax.get_ylabel() == f"f{n_obj}" and (ax.name != "3d") == is_flat
    assert legend(ax) == ["true front", "found"]


def test_parallel_axes_span_each_objective():
    ax = moeadx.plot.front([[1000.1, 5, 0], [1000.3, 5, -2e6]], parallel=True)
    assert [line.get_ydata().tolist() for line in ax.lines] == [[0, 0.5, 1], [1, 0.5, 0]]
    ticks = ["1000.1", "1000.2", "1000.3", "5", "-2e+06", "-1e+06", "0"]
    assert [text.get_text() for text in ax.texts] == ticks


def test_a_single_objective_shows_its_progress():
    result = solve_bracket(objectives={"life": "max"}, max_evals=110)
    ax = result.plot()
    assert ax.lines[1].get_xydata()[-1].tolist() == [110, result.F[0, 0]]
    assert ax.get_ylabel() == moeadx.plot.convergence(result)[0].get_ylabel() == "life"
