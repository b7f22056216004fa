import copy
import pickle

import numpy as np
import pytest
from helpers import WITHOUT_MODELS, bowls_igd, two_bowls

import moeadx

optuna = pytest.importorskip("optuna")
optuna.logging.set_verbosity(optuna.logging.ERROR)


def sampler(**options):
    """Without surrogates unless they are asked for, since they take most of the time."""
    return moeadx.optuna.Sampler(
        **{"algorithm": WITHOUT_MODELS, "rng": 1, "max_evals": 300, **options}
    )


def run(objective, count, chosen=None, directions=("minimize",) * 2, **options):
    study = optuna.create_study(directions=directions, sampler=chosen or sampler(), **options)
    study.optimize(objective, count, catch=ArithmeticError)
    return study


def front(study):
    return np.array([trial.values for trial in study.best_trials])


def repeats(study):
    return len(study.trials) - len({tuple(trial.params.items()) for trial in study.trials})


def bowls(trial):
    return two_bowls([trial.suggest_float(name, -2, 2) for name in "ab"])


def grid(trial):
    return two_bowls([trial.suggest_int(name, 1, 64, log=True) / 8 - 2 for name in "ab"])


def tuned(trial):
    x = trial.suggest_float("x", -2, 2)
    extra = (np.log10(trial.suggest_float("rate", 1e-6, 1, log=True)) + 3) ** 2
    extra += abs(np.log2(trial.suggest_int("size", 1, 512, log=True)) - 4)
    extra += abs(trial.suggest_int("n", 0, 20, step=2) - 6)
    extra += abs(trial.suggest_float("stepped", 0, 1, step=0.1) - 0.3)
    if trial.suggest_categorical("kind", ["a", None, 3]) is not None:
        extra += 1 + trial.suggest_float("only sometimes", 0, 1)
    if x < -1:
        raise ArithmeticError
    trial.set_constraint("room", x - 0.8)
    return x * x + extra, -((x - 1) ** 2 + extra)


def test_every_distribution_with_failures_constraints_and_threads():
    study = run(tuned, 450, sampler(max_evals=900), ["minimize", "maximize"])
    study = pickle.loads(pickle.dumps(study))
    study.optimize(tuned, 450, catch=ArithmeticError, n_jobs=2)
    assert any(trial.state.name == "FAIL" for trial in study.trials)
    assert bowls_igd(front(study) * [1, -1]) < 0.15
    assert max(trial.params["x"] for trial in study.best_trials) <= 0.8
    assert np.median([trial.params["size"] for trial in study.best_trials]) == 16


def test_a_seed_decides_the_trials():
    first, again, other = (run(bowls, 30, sampler(rng=seed)).trials for seed in (1, 1, 2))
    assert [t.params for t in first] == [t.params for t in again] != [t.params for t in other]


def test_it_learns_from_enqueued_trials():
    def needle(trial):
        x, y = trial.suggest_float("x", 0, 1), trial.suggest_int("y", 0, 10**6)
        return x + (y != 31_415), 1 - x + (y != 31_415)

    study = run(needle, 30)
    study.enqueue_trial({"x": 0.5, "y": 31_415})
    study.optimize(needle, 70)
    assert sum(trial.params["y"] == 31_415 for trial in study.trials) > 5


def test_small_budgets_get_the_surrogates():
    studies = (run(bowls, 40, chosen) for chosen in (sampler(algorithm="auto"), sampler()))
    with_models, without = (bowls_igd(front(study)) for study in studies)
    assert with_models < 0.5 * without


def test_parameters_on_one_branch_are_searched():
    def branched(trial):
        x, distance = trial.suggest_float("x", 0, 1), 1
        if trial.suggest_categorical("model", ["plain", "tuned"]) == "tuned":
            distance = sum((trial.suggest_float(f"p{i}", 0, 1) - 0.2) ** 2 for i in range(5))
        return x, 1 - x**0.5 + distance

    # The true front's hypervolume, up to (1.1, 1.1), is 0.21 + 2 / 3.
    fronts = [front(run(branched, 600, sampler(rng=seed))) for seed in range(3)]
    assert np.median([moeadx.indicators.hypervolume(F, 1.1) for F in fronts]) > 0.9 * (0.21 + 2 / 3)


def test_a_choice_with_parameters_on_every_branch_is_steered():
    def objective(trial):
        model = trial.suggest_categorical("model", ["p", "q", "r", "s"])
        return two_bowls([trial.suggest_float(f"{model}_rate", 0, 1), 10 * (model != "r")])

    assert sum(trial.params["model"] == "r" for trial in run(objective, 150).trials[50:]) > 50


def test_absent_parameters_make_no_trial_new():
    def layers(trial):
        depth = trial.suggest_int("depth", 1, 3)
        return depth, -sum(trial.suggest_int(f"width {i}", 1, 4) for i in range(depth))

    assert repeats(run(layers, 60)) <= 3  # of 84 designs; the first few are drawn at random


def test_a_range_that_follows_another_parameter():
    def nested(trial):
        a = trial.suggest_float("a", 1, 2)
        b = trial.suggest_float("b", 10 * a, 10 * a + 1)
        assert 10 * a <= b <= 10 * a + 1
        return two_bowls([a - 1, 10 * (b - 10 * a - 0.2)])

    late = [t.params["b"] - 10 * t.params["a"] for t in run(nested, 150).trials[100:]]
    assert np.median(np.abs(np.subtract(late, 0.2))) < 0.05


def test_a_range_that_was_edited_between_runs():
    def within(low, high):
        return lambda t: two_bowls([t.suggest_float("a", 0, 1), t.suggest_float("b", low, high)])

    study = run(within(-50, 1), 60)
    study.optimize(within(-1, 50), 60)
    assert np.median([abs(trial.params["b"]) for trial in study.trials[90:]]) < 8  # 25 at random


def test_a_range_too_large_to_search_is_drawn_at_random():
    def salted(trial):
        trial.suggest_int("salt", 0, 2**63 - 1)
        return bowls(trial)

    with pytest.warns(UserWarning, match="'salt' is drawn at random"):
        assert len({trial.params["salt"] for trial in run(salted, 20).trials}) == 20


def test_log_integers_do_not_repeat():
    assert repeats(run(grid, 100)) == 0


def test_an_exhausted_space_goes_on():
    study = run(lambda t: two_bowls([t.suggest_int("a", 0, 4), 0]), 12)
    assert sorted(trial.params["a"] for trial in study.trials[:5]) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("objective", [bowls, grid])
def test_samplers_with_one_seed_share_a_study_without_repeats(objective):
    storage = optuna.storages.InMemoryStorage()
    first = run(objective, 0, storage=storage)
    others = (sampler(), copy.deepcopy(first.sampler))
    handles = [first] + [
        optuna.load_study(study_name=first.study_name, storage=storage, sampler=s) for s in others
    ]
    for _ in range(40):  # all three trials run at once
        trials = [study.ask() for study in handles]
        for study, trial, values in zip(handles, trials, list(map(objective, trials)), strict=True):
            study.tell(trial, values)
    assert repeats(first) == 0


def test_a_study_resumed_for_every_trial_neither_repeats_nor_stalls():
    study = run(bowls, 0)
    for _ in range(80):
        study.sampler = sampler()
        study.optimize(bowls, 1)
    assert repeats(study) == 0
    assert np.median([abs(trial.params["b"]) for trial in study.trials[40:]]) < 0.5  # 1 at random


def test_a_second_study_of_the_same_name_starts_afresh():
    def around(best):
        return lambda t: two_bowls([t.suggest_float("a", 0, 1), t.suggest_float("b", -9, 9) - best])

    shared = sampler()
    for best in 8, -8:
        trials = run(around(best), 100, shared, study_name="tuning").trials
        assert np.median([t.params["b"] for t in trials[70:]]) == pytest.approx(best, abs=1)


def test_one_direction():
    study = run(lambda trial: -bowls(trial)[0], 150, directions=["maximize"])
    assert study.best_value > -0.01
