"""The report, as a reader uses it: with a mouse, in Chromium."""

import os
import re
import shutil
import time
from collections import Counter

import numpy as np
import pytest
from bracket import bracket, solve_bracket
from browser import Browser
from helpers import solve
from random_problems import RandomProblem

import moeadx
from moeadx._cli import main

pytestmark = pytest.mark.peripheral


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    pytest.importorskip("plotly")
    if os.name != "posix" or not shutil.which("chromium"):
        pytest.skip("needs chromium")
    browser = Browser(shutil.which("chromium"), tmp_path_factory.mktemp("profile"))
    try:
        browser.start()
        yield browser
    finally:
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    def open_report(result, **options):
        result.report(tmp_path / "report.html", **options)
        browser.open(tmp_path / "report.html")
        return browser

    yield open_report
    assert browser.troubles() == []


def listed(page):
    """The table's rows, as rows of the front."""
    return [int(text) - 1 for text in page.texts("#table tbody td:first-child")]


def drawn(page, chart):
    """The rows that a chart draws in colour."""
    traces = f"document.querySelector('{chart}').data.slice(1)"
    rows = page.value(f"{traces}.filter(t => t.hoverinfo == 'text').flatMap(t => t.customdata)")
    return sorted(set(rows))


def shown_design(page):
    return dict(page.each("#design tr:has(td)", "[...e.cells].map(cell => cell.textContent)"))


def pixel(page, chart, x, y):
    element = f"document.querySelector('{chart}')"
    box = page.value(f"{element}.querySelector('.nsewdrag').getBoundingClientRect().toJSON()")
    across, up = (page.value(f"{element}.layout.{axis}.range") for axis in ("xaxis", "yaxis"))
    return (
        np.interp(x, across, [box["left"], box["right"]]),
        np.interp(y, up, [box["bottom"], box["top"]]),
    )


def expect_rows(page, rows):
    page.wait(f"document.querySelector('#count').textContent.startsWith('{len(rows)} of')")
    assert sorted(listed(page)) == drawn(page, "#front") == drawn(page, "#parallel") == list(rows)


def only_the_front(page):
    page.value("[...document.querySelectorAll('#statuses input')].slice(1).map(e => e.click())")


def test_the_views_are_linked(show):
    common = {"rate": 1e-4, "bolts": 8, "route": [1, 0, 3, 2], "anneal": 600}
    walls = {"6061": np.arange(1, 8, 0.5), "steel": np.arange(4, 8, 0.5)}
    x0 = [{"alloy": alloy, "wall": wall, **common} for alloy in walls for wall in walls[alloy]]
    result = solve_bracket(x0=x0, max_evals=len(x0), pop_size=14)
    page, (mass, life), everything = show(result), result.F.T, range(len(result.F))
    expect_rows(page, range(result.nfev))
    only_the_front(page)
    expect_rows(page, everything)
    assert page.texts("#front .xtitle, #front .ytitle") == ["mass, min", "life, max"]
    assert {"steel", "6061"} == set(page.texts("#front .legendtext"))
    assert float(shown_design(page)["mass"]) == pytest.approx(result.pick().outputs["mass"])

    # A drag along the axis of `life`, the second, that ends between two designs.
    cut = (life[4] + life[5]) / 2
    share = page.value(f"axes[1].share({cut})")
    page.drag(pixel(page, "#parallel", 1, 1.04), pixel(page, "#parallel", 1, share))
    expect_rows(page, everything[5:])

    # A box on the front narrows both of its axes.
    corner = (mass[-3] + mass[-4]) / 2, life.max() + 0.02 * np.ptp(life)
    page.drag(pixel(page, "#front", mass.min(), cut), pixel(page, "#front", *corner))
    expect_rows(page, everything[5:-3])
    page.value(
        "{const e = document.querySelector('[aria-label=\"lowest life\"]');"
        f"e.value = {life[6] * 1.0001}; e.dispatchEvent(new Event('change'))}}"
    )
    expect_rows(page, everything[7:-3])
    page.click(page.centres("#reset")[0])
    expect_rows(page, everything)

    is_shown = f"document.querySelector('#design h2').textContent == 'Design {len(mass)}: front'"
    for _ in range(10):  # on a busy machine, a late redraw may swallow a click
        page.hover(point := pixel(page, "#front", *result.F[-1]))
        time.sleep(0.4)
        page.click(point)
        time.sleep(0.2)
        if page.value(is_shown):
            break
    page.wait(is_shown)
    design, shown = result.designs[-1], shown_design(page)
    assert (shown["alloy"], shown["mesh"]) == (design["alloy"], bracket(design)["mesh"])
    assert shown["route"] == " → ".join(map(str, design["route"]))
    assert float(shown["rate"]) == pytest.approx(design["rate"])
    assert float(shown["anneal"]) == pytest.approx(design["anneal"])

    stress = [outputs["stress"] for outputs in result.outputs]
    header = page.texts("#table th").index("stress")
    for descending in False, True:
        page.click(page.centres("#table th")[header])
        assert [stress[row] for row in listed(page)] == sorted(stress, reverse=descending)
    page.click(page.centres("#table tbody tr")[1])
    design = result.designs[listed(page)[1]]
    assert float(shown_design(page)["wall"]) == design["wall"]
    assert ("anneal" in shown_design(page)) == ("anneal" in design)

    page.click(page.centres("#front .modebar-btn")[1])
    page.drag(pixel(page, "#front", mass[1], life[1]), pixel(page, "#front", 99, 999))
    zoomed = f"document.querySelector('#front').layout.xaxis.range[0] > {mass[0]}"
    page.wait(zoomed)
    only_the_front(page)  # which now shows all again
    expect_rows(page, range(result.nfev))
    assert page.value(zoomed)

    best = page.each("#progress .js-plotly-plot", "[e.data[0].x.at(-1), e.data[0].y.at(-1)]")
    assert best[0] == [result.nfev, 100] and best[-1] == [result.nfev, life.max()]


def test_it_answers_the_questions_after_a_run(show):
    def amplifier(d):
        if d["current"] > 800:
            raise RuntimeError("it melts")
        gain = 10 * np.log10(d["current"] * d["load"] ** 2 / d["length"])
        return {"power": d["current"] / 100, "speed": 1e8 / d["load"], "gain": gain}

    variables = {
        "current": moeadx.Real(5, 1000, log=True, unit="uA"),
        "load": moeadx.Real(1, 100, log=True),
        "length": moeadx.Choice([0.35, 0.5, 1, 2], unit="um"),
        "paint": moeadx.Choice(["red", "green", "blue"]),
    }
    aims = {"objectives": {"power": "min", "speed": "max"}, "limits": {"gain": (35, None)}}
    result = moeadx.minimize(amplifier, variables, **aims, max_evals=80, on_error="skip", rng=0)
    page, tried = show(result), result.evaluations
    said = " ".join(page.texts("#findings p"))
    assert said in " ".join(re.sub(r"\n  \w+: ", " ", str(result)).split())
    for part in (
        "of its hypervolume",
        "Easing it to 3",
        "length at its lower bound",
        "current is above 800 uA",
    ):
        assert part in said
    counts = Counter(page.texts("#table tbody td:nth-child(2)"))
    assert counts["failed"] == result.n_failed > 0 and counts.total() == 80
    assert counts["infeasible"] == (~tried.feasible).sum() - result.n_failed > 0
    assert page.texts("#progress .ytitle")[0] == "hypervolume (%)"
    assert page.texts("#trust .xtitle") == [f"measured {k}" for k in ("power", "speed", "gain")]
    assert {"0.1", "1"} <= set(page.texts("#front .xtick"))  # a log axis

    def choose(menu, name):
        page.value(
            f"{{const e = document.querySelector('{menu}');"
            f"e.selectedIndex = [...e.options].findIndex(o => o.text == '{name}'); e.onchange()}}"
        )

    choose("#x", "length")
    choose("#y", "gain")
    assert page.texts("#front .xtick") == ["0.35", "0.5", "1", "2"]
    assert page.texts("#front .xtitle") == ["length (um)"]
    lines = page.value("document.querySelector('#front').layout.shapes")
    assert [(one["x0"], one["y0"]) for one in lines] == [(0.35, 0), (2, 0), (0, 35)]
    choose("#output", "gain")
    assert page.texts("#importance .ytick") == ["load ", "current ", "length ", "paint "]
    low, high, mean = page.each("#variables .charts > div", "e.data.slice(0, 3)")[0]
    true = result.pick().outputs["gain"] + 20 * (mean["x"] - np.log10(result.pick().design["load"]))
    assert mean["y"] == pytest.approx(true, abs=0.2) and np.less(low["y"], high["y"]).all()
    page.call(
        "Emulation.setDeviceMetricsOverride",
        width=380,
        height=800,
        deviceScaleFactor=1,
        mobile=False,
    )
    try:
        page.wait("document.documentElement.scrollWidth <= 380")
    finally:
        page.call("Emulation.clearDeviceMetricsOverride")


def test_a_model_that_predicts_badly_draws_no_effects(show):
    rng = np.random.default_rng(0)
    page = show(solve(lambda x: rng.normal(size=2), max_evals=60))
    assert page.each("#variables .warning, #variables .split", "e.hidden") == [False, True]
    assert len(page.texts("#trust .xtitle")) == 2


@pytest.mark.parametrize("seed", range(1, 9))
def test_any_problem_while_it_runs(show, seed):
    problem = RandomProblem(seed)
    optimizer = problem.optimizer()
    while optimizer.nfev < 4 * seed:
        problem.advance(optimizer)
    page = show(optimizer.result())
    assert "so far" in page.texts("#summary")[0] and len(listed(page)) >= optimizer.nfev
    page.value("for (const k in data.models) { find('#output').value = k; showEffects() }")


def test_a_log_whose_run_goes_on(tmp_path, capsys):
    (tmp_path / "p.toml").write_text("[variables]\nx = {low=0, high=1}\n[objectives]\nf = 'min'")
    line = ["report", f"{tmp_path}/p.toml", f"{tmp_path}/log.csv", "-o", f"{tmp_path}/f.csv"]
    options = {"objectives": ["f"], "log": tmp_path / "log.csv", "max_evals": 20}
    solve(lambda d: {"f": d["x"]}, {"x": (0, 1)}, callback=lambda _: main(line), **options)
    assert "whose run is still going" in capsys.readouterr().out
    assert main(line) == 0 and "still going" not in capsys.readouterr().out


def test_users_text_stays_text(show):
    texts = [
        "</script><!--",
        "<b>$x$",
        "<a href=x>&lt;",
        "<img src=x onerror=alert(1)>",
        "$data %{x}",
    ]

    def fun(design):
        if design[texts[0]] > 0.8:
            raise RuntimeError(texts[3])
        size = design[texts[0]] + (design["kind"] == texts[2])
        return {texts[1]: size, texts[4]: -size, "__proto__": texts[3]}

    variables = {texts[0]: moeadx.Real(0, 1, unit=texts[2]), "kind": moeadx.Choice(texts[1:3])}
    options = {"objectives": [texts[1], texts[4]], "on_error": "skip", "algorithm": "de"}
    result = solve(fun, variables, max_evals=60, **options)
    page = show(result, title=texts[3])
    assert (
        page.texts("title, h1") == [texts[3]] * 2
        and page.texts("img, b, a[*|href], tspan[style]:not(.xtick *)") == []
    )
    assert page.texts("#table th") == [
        "#",
        "status",
        texts[1],
        texts[4],
        f"{texts[0]} ({texts[2]})",
        "kind",
        "__proto__",
        "evaluation",
    ]
    assert texts[0] in " ".join(page.texts("#findings p"))
    assert page.texts("#importance .ytick") == ["kind ", f"{texts[0]} "]
    assert page.texts("#trust .xtitle") == [f"measured {texts[k]}" for k in (1, 4)]
    assert page.texts("#front .xtitle, #front .ytitle") == [f"{texts[k]}, min" for k in (1, 4)]
    assert set(page.texts("#front .legendtext")) == set(texts[1:3])
    assert {texts[1], texts[2]} < set(page.texts("#parallel .textpoint"))
    assert shown_design(page)["__proto__"] == texts[3]
    count, reason = page.texts("#failures td")
    assert int(count) == result.n_failed > 0 and texts[3] in reason


def test_a_single_objective(show):
    result = solve_bracket(objectives={"life": "max"}, max_evals=100)
    page = show(result)
    lives = list(map(float, page.texts("#table tbody td:nth-child(3)")[:1]))
    assert lives == pytest.approx(result.F[0], 1e-4) and len(listed(page)) == 100
    assert page.texts("#front .xtitle") == ["evaluation"]
    assert float(shown_design(page)["life"]) == pytest.approx(result.F[0, 0])
    assert page.texts("#progress .ytitle") == ["best life"]


def test_an_empty_front(show):
    page = show(solve(lambda x: (np.nan, 0), max_evals=7))
    assert "every evaluation failed" in page.texts(".warning#summary")[0]
    assert page.each("#designs, #progress, #failures", "e.hidden") == [False, True, False]
    assert page.texts("#table tbody td:nth-child(2)") == ["failed"] * 7
    assert page.texts("#failures td") == ["7", "NaN or infinity"]


def test_many_objectives_and_nothing_feasible(show):
    problem = moeadx.problems.get("DTLZ2", n_obj=6, n_var=7)
    result = solve(
        lambda x: (problem(x), 1), problem.bounds, n_ineq=1, max_evals=100, algorithm="de"
    )
    page = show(result)
    only_the_front(page)
    expect_rows(page, range(len(result.F)))
    assert "no design met the constraints" in page.texts(".warning#summary")[0]
    assert page.texts("#design h2")[0].endswith("not feasible") and shown_design(page)["g1"] == "1"
    assert page.texts("#front .cbtitle") == ["f3, min"]
    assert len(page.texts("#parallel .xtick")) == 6 + 7
