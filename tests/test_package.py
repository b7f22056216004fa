"""Installation, the examples, and the code in the docs."""

import re
import shutil
from pathlib import Path

import pytest

import moeadx
from moeadx.algorithms._options import _OPTIONS

pytestmark = pytest.mark.peripheral

ROOT, PACKAGE = Path(__file__).parents[1], Path(moeadx.__file__).parent
OPTIONAL = [
    "cloudpickle",
    "loky",
    "distributed",
    "matplotlib",
    "pandas",
    "plotly",
    "moocore",
    "optuna",
    "numba",
    "pymoo",
    "pygmo",
]


def copy_unbuilt(folder):
    shutil.copytree(PACKAGE, folder / "moeadx", ignore=shutil.ignore_patterns("*.so", "*.pyd"))


def test_unbuilt_sources_give_way_to_the_installed_package(python, tmp_path):
    copy_unbuilt(tmp_path)
    code = "from moeadx import problems; import moeadx; print(moeadx.__file__, problems.__file__)"
    assert python("-c", code).count(str(PACKAGE)) == 2
    assert "moeadx 0." in python("-m", "moeadx", "--version")


def test_unbuilt_sources_alone_say_how_to_build(python, tmp_path):
    copy_unbuilt(tmp_path)
    assert "pip install ." in python("-S", "-c", "import moeadx", status=1, PYTHONPATH="")


def test_the_default_needs_no_scipy_for_a_cheap_function(python):
    """Its import takes ten times as long as such a run."""
    python(
        "-c",
        "import sys, moeadx\n"
        "moeadx.minimize(lambda x: (x[0], x[1], x @ x - x.sum()), [(0, 1)] * 4, max_evals=10_000)\n"
        "assert 'scipy' not in sys.modules",
    )


def test_import_is_light_and_missing_extras_say_how_to_install(python):
    text = python(
        "-c",
        f"""if True:
        import sys
        sys.modules.update(dict.fromkeys({OPTIONAL}))
        from helpers import *
        assert not {{"scipy", "tqdm"}} & set(sys.modules)
        for attempt in (
            lambda: solve(workers=2), solve().plot, solve().to_dataframe,
            lambda: solve().report("report.html"),
            lambda: moeadx.indicators.hypervolume([[0, 0]], 1), lambda: moeadx.optuna,
        ):
            try:
                attempt()
            except ImportError as error:
                print(error)
    """,
    )
    assert re.findall(r"\[(\w+)\]", text) == [
        "parallel",
        "plot",
        "pandas",
        "report",
        "hypervolume",
        "optuna",
    ]


@pytest.mark.parametrize(
    "name", ["algorithms", "cpu", "indicators", "optuna", "plot", "problems", "study"]
)
def test_public_modules_show_only_their_public_names(name):
    module = pytest.importorskip(f"moeadx.{name}")
    assert dir(module) == sorted(module.__all__) and all(hasattr(module, n) for n in dir(module))


def test_types_ship_with_the_package():
    compiled = {
        file.name.split(".")[0]
        for file in (PACKAGE / "_core").iterdir()
        if file.suffix in (".so", ".pyd")
    }
    assert compiled == {file.stem for file in (PACKAGE / "_core").glob("*.pyi")}
    assert (PACKAGE / "py.typed").exists()


def test_every_option_is_documented():
    page = (ROOT / "docs" / "algorithms.md").read_text(encoding="utf-8")
    assert [
        name for name in [*_OPTIONS, *moeadx.algorithms.names()] if f"`{name}`" not in page
    ] == []


def skip_without_extras(code):
    hints = {
        "workers=": "cloudpickle",
        "plot": "matplotlib",
        "to_dataframe": "pandas",
        ".report(": "plotly",
        "hypervolume": "moocore",
    }
    for word, module in [*zip(OPTIONAL, OPTIONAL, strict=True), *hints.items()]:
        if word in code:
            pytest.importorskip(module)


EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize(
    "file",
    [*sorted(EXAMPLES.glob("*.py")), EXAMPLES / "laboratory" / "rounds.py"],
    ids=lambda file: file.name,
)
def test_examples_run(python, file):
    skip_without_extras(file.read_text())
    assert "success: True" in python(file)


def test_the_example_of_an_outside_program_runs(python):
    problem = EXAMPLES / "outside_program" / "problem.toml"
    line = "--max-evals 12 --workers 2 --log runs.csv --seed 1"
    assert "success: True" in python("-m", "moeadx", "solve", problem, *line.split())


PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if "```python" in page.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_in_the_docs_runs(python, tmp_path, page):
    code = "".join(re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
    skip_without_extras(code)
    (tmp_path / "page.py").write_text(f"{code}\nprint('reached the end')", encoding="utf-8")
    assert "reached the end" in python("page.py")
