import csv
import time

import pytest

import moeadx
from moeadx.study import Run, Study

SMALL = {"pop_size": 20, "max_evals": 1000, "progress": False}


def run(path=None, algorithms=("frrmab", "de"), seeds=3, **options):
    return moeadx.study.run(algorithms, ["ZDT1", "uf8"], seeds, path=path, **SMALL | options)


def timeless(study):
    return [row._replace(seconds=0) for row in study.runs]


def test_runs_are_those_of_minimize_on_any_number_of_threads():
    problem = moeadx.problems.get("ZDT1")
    result = moeadx.minimize(problem, algorithm="de", pop_size=20, max_evals=1000, rng=2)
    for measure, F in ("front", result.F), ("population", result.population.F):
        study = run(measure=measure)
        assert study.values("de", "ZDT1")[1] == moeadx.indicators.igd(F, problem.pareto_front())
    assert timeless(study) == timeless(run(measure="population", workers=1))


def test_marks_and_counts_on_a_worked_example():
    samples = {
        "base": [4, 5, 6, 7],
        "low": [0, 1, 2, 3],
        "near": [4.5, 5, 5.5, 8],
        "same": [4, 5, 6, 7],
    }
    study = Study(
        Run(name, "P", seed, 1, 1, 0, value, None, value, "")
        for name, values in samples.items()
        for seed, value in enumerate(values)
    )
    # Four against four without overlap has p = 2 / 70.
    assert study.win_counts() == {"low": (1, 0, 0), "near": (0, 0, 1), "same": (0, 0, 1)}
    assert study.win_counts("hypervolume")["low"] == (0, 1, 0)
    assert "| P | 5.5000e+00 (1.3e+00) | **1.5000e+00 (1.3e+00)** + |" in study.table()
    assert r"\textbf{1.5000e+00 (1.3e+00)} $+$" in study.table(format="latex")
    with pytest.raises(ValueError, match="one that the study measured"):
        study.table("igd_plus")


def test_resuming_after_a_kill(spawn, tmp_path):
    path, options = tmp_path / "s.csv", {"pop_size": 20, "max_evals": 20_000, "progress": False}
    process = spawn(
        "-c", f"import moeadx; moeadx.study.run('de', 'ZDT1', 5000, path='s.csv', **{options})"
    )
    while not (path.exists() and path.read_text().count("\n") > 3):
        assert process.poll() is None
        time.sleep(0.01)
    process.kill()
    process.wait()
    kept = moeadx.study.load(path).runs
    with open(path, "a") as file:
        file.write("de,ZDT1,4999,20,20000,0.01,0.00")
    seeds = max(row.seed for row in kept) + 3
    resumed = moeadx.study.run("de", "ZDT1", seeds, path=path, **options)
    assert set(kept) < set(resumed.runs) == set(moeadx.study.load(path).runs)
    assert timeless(resumed) == timeless(moeadx.study.run("de", "ZDT1", seeds, **options))


def test_other_settings_and_other_files_are_refused(tmp_path):
    path = tmp_path / "s.csv"
    run(path)
    for text, options, message in [
        (path.read_text(), {"max_evals": 2000}, "with other settings"),
        (
            path.read_text(),
            {"algorithms": {"de": moeadx.algorithms.de(f=0.4)}},
            "with other settings",
        ),
        (path.read_text().replace("v1-", "v2-"), {}, "format version is 2"),
        (path.read_text().replace(",1000,", ",many,", 1), {}, "line 2: max_evals must be"),
        ("my,own\n1,2\n", {}, "must start with the columns"),
    ]:
        path.write_text(text)
        with pytest.raises(ValueError, match=message):
            run(path, **options)
        assert path.read_text() == text


def test_names_stay_text(tmp_path):
    names = ["=1+1", "'quoted", 'a|b,"c"', r"<b>\input{x}$_%"]
    study = run(tmp_path / "s.csv", dict.fromkeys(names, "de"), 2)
    assert moeadx.study.load(tmp_path / "s.csv").algorithms == tuple(names)
    with open(tmp_path / "s.csv", newline="") as file:
        assert list(csv.reader(file))[1][0] == "'=1+1"
    assert r"a\|b" in study.table() and "<b>" not in study.table()
    assert r"\textbackslash{}input\{x\}\$\_\%" in study.table(format="latex")
    with pytest.raises(ValueError, match="each label in algorithms"):
        run(algorithms={"two\nlines": "de"})
