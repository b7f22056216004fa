import numpy as np
import pytest
from helpers import solve, two_bowls

import moeadx

pytestmark = pytest.mark.peripheral


@pytest.fixture(autouse=True)
def pyplot():
    pytest.importorskip("matplotlib").use("agg")
    from matplotlib import pyplot

    yield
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


def test_dataframe():
    pytest.importorskip("pandas")
    result = solve(lambda x: (two_bowls(x), -1, "note"), n_ineq=1, side_data=True)
    frame = result.to_dataframe()
    assert list(frame) == ["x1", "x2", "f1", "f2", "g1", "data"]
    np.testing.assert_array_equal(frame[["f1", "f2"]], result.F)
