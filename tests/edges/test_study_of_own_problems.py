import numpy as np
import pytest
from helpers import BOUNDS, dominated, recording, two_bowls

import moeadx

SIZES = {"pop_size": 10, "max_evals": 100}


def run(problems, seeds=2, algorithms=("de", "frrmab"), **options):
    return moeadx.study.run(algorithms, problems, seeds, progress=False, **SIZES | options)


def scores(study):
    return [row._replace(seconds=0, setup="") for row in study.runs]


def test_runs_are_scored_against_the_best_front_of_all():
    study = run((two_bowls, BOUNDS))
    fronts = [
        moeadx.minimize(two_bowls, BOUNDS, algorithm=row.algorithm, rng=row.seed, **SIZES).F
        for row in study.runs
    ]
    everything = np.unique(np.vstack(fronts), axis=0)
    best = everything[~dominated(everything)]
    for row, F in zip(study.runs, fronts, strict=True):
        distances = np.linalg.norm((best[:, None] - F) / np.ptp(best, axis=0), axis=2)
        assert row.igd == pytest.approx(distances.min(axis=1).mean())
    assert study.problems == ("two_bowls",) and len(study.runs) == 4


def test_names_and_signs_change_no_score():
    pytest.importorskip("moocore")

    def named(design):
        near, far = two_bowls([design["a"], design["b"]])
        return {"near": near, "reach": -far}

    problem = {"fun": named, "bounds": dict.fromkeys("ab", (-2, 2))}
    problem["objectives"] = {"near": "min", "reach": "max"}
    wanted = {"indicators": ["igd_plus", "hypervolume"]}
    for points in (None, None), ([3, -4], [3, 4]):
        ours = run({"P": problem}, reference_point=points[0], **wanted)
        plain = run({"P": (two_bowls, BOUNDS)}, reference_point=points[1], **wanted)
        assert scores(ours) == scores(plain) and ours.values("de", "P", "hypervolume").min() > 0


def test_a_pymoo_problem_beside_a_test_problem():
    problem = pytest.importorskip("pymoo.problems").get_problem("bnh")
    study = run([problem, "ZDT1"], measure="population")
    assert study.problems == ("BNH", "ZDT1") and 0 < study.values("de", "BNH").max() < 0.3
    assert scores(study)[4:] == scores(run("ZDT1", measure="population"))


def test_runs_without_a_feasible_design_score_worst():
    problem = {"fun": lambda x: (two_bowls(x), 1), "bounds": BOUNDS, "n_ineq": 1}
    study = run({"hopeless": problem})
    assert study.values("de", "hopeless").tolist() == [np.inf] * 2 and "inf" in study.table()


def test_a_single_objective_is_scored_by_its_gap_to_the_best():
    problem = {"fun": lambda x: {"f": x @ x}, "bounds": BOUNDS, "objectives": {"f": "min"}}
    gaps = [row.igd for row in run({"bowl": problem}).runs]
    assert min(gaps) == 0 < max(gaps)


def test_a_subclass_is_scored_by_its_own_objectives():
    class Shifted(moeadx.problems.Problem):
        def __call__(self, X):
            calls.append(X)
            return super().__call__(X) + 100

    calls = []
    study = run(Shifted("ZDT1", 5, 2), 1, "de")
    assert calls and study.values("de", "ZDT1").tolist() == [0]


def test_a_stopped_study_resumes_and_scores_all_runs_anew(tmp_path):
    def fragile(x):
        if len(fun.calls) == 350:
            raise KeyboardInterrupt
        return two_bowls(x)

    path, fun = tmp_path / "s.csv", recording(fragile)
    problems = {"P": (fun, BOUNDS)}
    first = run(problems, 1, path=path)
    with pytest.raises(KeyboardInterrupt):
        run(problems, 3, path=path)
    assert moeadx.study.load(path).runs == first.runs
    with open(tmp_path / "s.csv.fronts", "a") as file:
        file.write('{"algorithm": "de", "prob')
    resumed = run(problems, 3, path=path)
    assert len(fun.calls) == 350 + 3 * 100 and resumed.runs == moeadx.study.load(path).runs
    assert scores(resumed) == scores(run({"P": (two_bowls, BOUNDS)}, 3))
    assert resumed.runs[0].igd != first.runs[0].igd

    with pytest.raises(ValueError, match="with other settings"):
        run({"P": (fun, [(-3, 3)] * 2)}, 3, path=path)
    (tmp_path / "s.csv.fronts").unlink()
    assert run(problems, 3, path=path).runs == resumed.runs
    with pytest.raises(ValueError, match="lacks the front of de on P with seed 1"):
        run(problems, [4], path=path)


def test_other_named_bounds_are_other_settings(tmp_path):
    def up_to(high):
        return (lambda design: (design["a"], -design["a"])), {"a": moeadx.Real(0, high)}

    first = run({"P": up_to(1)}, 1, "de", path=tmp_path / "s.csv")
    assert run({"P": up_to(1)}, 1, "de", path=tmp_path / "s.csv").runs == first.runs
    with pytest.raises(ValueError, match="with other settings"):
        run({"P": up_to(2)}, 1, "de", path=tmp_path / "s.csv")


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (two_bowls, r"a pair \(fun, bounds\)"),
        ({"fun": two_bowls, "bounds": BOUNDS, "log": "runs.csv"}, "must not set log"),
        ({"fun": two_bowls, "bonds": BOUNDS}, "did you mean 'bounds'"),
    ],
)
def test_mistakes_are_named(problem, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(problem)
