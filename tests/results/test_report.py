"""The report, as a reader uses it: with a mouse, in Chromium."""

import os
import shutil
import time

import numpy as np
import pytest
from bracket import bracket, solve_bracket
from browser import Browser
from helpers import solve

import moeadx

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


def test_the_views_are_linked(show):
    common = {"rate": 1e-4, "bolts": 8, "route": [1, 0, 3, 2], "anneal": 600}
    walls = {"6061": np.arange(1, 8, 0.5), "steel": np.arange(4, 8, 0.5)}
    x0 = [{"alloy": alloy, "wall": wall, **common} for alloy in walls for wall in walls[alloy]]
    result = solve_bracket(x0=x0, max_evals=len(x0), pop_size=14)
    page, (mass, life), everything = show(result), result.F.T, range(len(result.F))
    expect_rows(page, everything)
    assert page.texts("#front .xtitle, #front .ytitle") == ["mass (min)", "life (max)"]
    assert {"steel", "6061"} == set(page.texts("#front .legendtext"))
    assert float(shown_design(page)["mass"]) == pytest.approx(result.pick().outputs["mass"])

    # A drag along the axis of `life`, the second, that ends between two designs.
    cut = (life[4] + life[5]) / 2
    share = (cut - life.min()) / np.ptp(life)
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

    is_shown = f"document.querySelector('#design h2').textContent == 'Design {len(mass)}'"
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
    zoomed = "document.querySelector('#front').layout.xaxis.autorange === false"
    page.wait(zoomed)
    page.click(page.centres("#others input")[0])
    expect_rows(page, range(len(result.archive)))
    assert page.value(zoomed)

    best = page.each("#progress .js-plotly-plot", "[e.data[1].x.at(-1), e.data[1].y.at(-1)]")
    assert best == [[result.nfev, mass.min()], [result.nfev, life.max()]]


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

    variables = {texts[0]: (0, 1), "kind": moeadx.Choice(texts[1:3])}
    options = {"objectives": [texts[1], texts[4]], "on_error": "skip", "algorithm": "de"}
    result = solve(fun, variables, max_evals=60, **options)
    page = show(result, title=texts[3])
    assert (
        page.texts("title, h1") == [texts[3]] * 2
        and page.texts("img, b, a[*|href], tspan[style]:not(.xtick *)") == []
    )
    assert page.texts("#table th") == ["#", texts[1], texts[4], texts[0], "kind", "__proto__"]
    assert page.texts("#front .xtitle, #front .ytitle") == [f"{texts[k]} (min)" for k in (1, 4)]
    assert set(page.texts("#front .legendtext")) == set(texts[1:3])
    assert {texts[1], texts[2]} < set(page.texts("#parallel .textpoint"))
    assert shown_design(page)["__proto__"] == texts[3]
    count, reason = page.texts("#failures td")
    assert int(count) == result.n_failed > 0 and texts[3] in reason


def test_a_single_objective(show):
    result = solve_bracket(objectives={"life": "max"}, max_evals=100)
    page = show(result)
    lives = list(map(float, page.texts("#table tbody td:nth-child(2)")))
    assert len(lives) > 1 and lives == sorted(lives, reverse=True)
    assert float(shown_design(page)["life"]) == pytest.approx(result.F[0, 0])
    assert page.texts("#progress .ytitle") == ["life (max)"]


def test_an_empty_front(show):
    page = show(solve(lambda x: (np.nan, 0), max_evals=7))
    assert "every evaluation failed" in page.texts(".warning#summary")[0]
    assert page.each("#designs, #progress, #failures", "e.hidden") == [True, True, False]
    assert page.texts("#failures td") == ["7", "NaN or infinity"]


def test_many_objectives_and_nothing_feasible(show):
    problem = moeadx.problems.get("DTLZ2", n_obj=6, n_var=7)
    result = solve(
        lambda x: (problem(x), 1), problem.bounds, n_ineq=1, max_evals=100, algorithm="de"
    )
    page = show(result)
    expect_rows(page, range(len(result.F)))
    assert "no design met the constraints" in page.texts(".warning#summary")[0]
    assert page.texts("#design h2")[0].endswith("not feasible") and shown_design(page)["g1"] == "1"
    assert page.texts("#front .cbtitle") == ["f3 (min)"]
    assert len(page.texts("#parallel .xtick")) == 6 + 7
