"""Few, costly results, as a laboratory has them. R is a reaction with four settings."""

import itertools
import warnings

import moocore
import numpy as np
import pytest
from helpers import BOUNDS, two_bowls_rows
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import moeadx
from moeadx import Choice, Integer, Optimizer, Real

R = {"heat": Real(40, 140), "hours": Real(1, 9), "catalyst": Real(0.5, 5), "ratio": Real(1, 3)}
LOW, HIGH = np.array([[kind.low, kind.high] for kind in R.values()]).T
GOALS = {"objectives": {"yield": "max", "cost": "min"}}


def react(d):
    rate = 0.12 * d["catalyst"] ** 0.7 * np.exp((d["heat"] - 90) / 30) * d["ratio"] ** 0.5
    kept = np.exp(-0.02 * d["hours"] * np.exp((d["heat"] - 105) / 14))
    cost = 4 * d["catalyst"] + 3 * d["ratio"] + d["hours"] * d["heat"] / 100
    return {"yield": 100 * -np.expm1(-rate * d["hours"]) * kept, "cost": cost}


def designs_at(units):
    return [dict(zip(R, x.tolist(), strict=True)) for x in LOW + (HIGH - LOW) * units]


def random_designs(count, seed=0):
    return designs_at(np.random.default_rng(seed).random((count, 4)))


def volume(outputs, reference=(0, 42)):
    return moocore.hypervolume([[-o["yield"], o["cost"]] for o in outputs], ref=reference)


def share(designs):
    """Of R's best hypervolume, by the true values."""
    return volume(map(react, designs)) / BEST


BEST = volume(map(react, designs_at(np.array(list(itertools.product(*[np.r_[0:1:13j]] * 4))))))


def campaign(optimizer, fun, rounds, size, **options):
    designs = []
    for _ in range(rounds):
        batch = optimizer.ask(size, **options)
        optimizer.tell(batch.ids, [fun(design) for design in batch.designs])
        designs += batch.designs
    return designs


def taught(designs, variables=R, fun=react, rng=1, **options):
    optimizer = Optimizer(variables, **GOALS, rng=rng, **options)
    optimizer.add(designs, [fun(design) for design in designs])
    return optimizer


def test_noise_is_met_by_the_model_and_not_by_repeats():
    def front(noisy, seed):
        def measure(design):
            true = react(design)
            return {"yield": rng.normal(true["yield"], 10), "cost": rng.normal(true["cost"], 2)}

        rng, optimizer = np.random.default_rng(seed), Optimizer(R, **GOALS, noisy=noisy, rng=seed)
        assert len({tuple(d.values()) for d in campaign(optimizer, measure, 12, 4)}) >= 36
        result = optimizer.result()
        errors = result.F[:, 0] - [react(design)["yield"] for design in result.designs]
        return share(result.designs), errors.mean()

    (smooth, bias), (raw, luck) = (
        np.mean([front(n, s) for s in range(5)], 0) for n in (True, False)
    )
    assert smooth > raw + 0.02 and abs(bias) < 3 < luck


def test_under_noise_a_repeated_design_does_not_push_the_others_out():
    designs = random_designs(20)
    worst = min(designs, key=lambda d: react(d)["yield"] / react(d)["cost"])
    front = taught([*designs, worst], noisy=True).result().designs
    assert worst not in front and share(front) > 0.97 * share(designs)


def test_repeats_that_differ_are_averaged_or_warned_of():
    X, F = [[0.0, 0.0]] * 3 + [[1.0, 1.0]] * 3, np.c_[[12.0, 13, 31, 27, 28, 29]]
    with pytest.warns(UserWarning, match="noisy=True"):
        Optimizer(BOUNDS, maximize=True).add(X, F)
    optimizer = Optimizer(BOUNDS, maximize=True, noisy=True)
    optimizer.add(X, F)
    assert (optimizer.result().X.tolist(), optimizer.result().F.tolist()) == ([[1, 1]], [[28]])


def test_a_flat_objective_is_a_reason_to_explore():
    def sparse(design):
        x = (np.array(list(design.values())) - LOW) / (HIGH - LOW)
        return {"yield": 100 * max(1 - np.square(x - 0.62).sum() / 0.14, 0), "cost": 10 * x.sum()}

    ours = [campaign(Optimizer(R, **GOALS, rng=seed), sparse, 15, 4) for seed in range(10)]
    sobol = [designs_at(qmc.Sobol(4, seed=seed).random(64)[:60]) for seed in range(10)]
    ours, sobol = ([volume(map(sparse, run)) for run in runs] for runs in (ours, sobol))
    assert min(ours) > 0 and np.median(ours) > np.median(sobol)


@pytest.mark.parametrize("seed", range(30))
def test_no_seed_stalls_on_branin_and_currin(seed):
    def fun(x):
        a, b = 15 * x[0] - 5, 15 * x[1]
        branin = (b - 5.1 * a**2 / (4 * np.pi**2) + 5 * a / np.pi - 6) ** 2
        currin = np.polyval([2300, 1900, 2092, 60], x[0]) / np.polyval([100, 500, 4, 20], x[0])
        currin *= 1 - np.exp(-0.5 / max(x[1], 1e-9))
        return branin + (10 - 10 / (8 * np.pi)) * np.cos(a) + 10, currin

    optimizer = Optimizer([(0, 1)] * 2, max_evals=120, rng=seed)
    for _ in range(120):
        campaign(optimizer, fun, 1, 1)
        if moocore.hypervolume(optimizer.result().F, ref=[18, 6]) > 0.7 * 59.36:
            return
    pytest.fail("it stalled")


def test_added_results_count_as_much_as_a_warm_start():
    known = random_designs(40)
    warm = Optimizer(R, **GOALS, x0=known, f0=[react(design) for design in known], rng=1)
    added, started = (share(known + one.ask(8).designs) for one in (taught(known), warm))
    assert added > started - 0.01 and 1 - added < (1 - share(known)) / 1.5


def test_a_batch_for_one_objective_is_spread():
    known = random_designs(24)
    optimizer = Optimizer(R, objectives={"yield": "max"}, rng=1)
    optimizer.add(known, [react(design) for design in known])
    assert pdist(optimizer.ask(24).X / (HIGH - LOW), "chebyshev").min() > 0.01


@pytest.mark.peripheral
def test_many_options_count_from_the_second_round_and_lead_tpe():
    optuna, rng = pytest.importorskip("optuna"), np.random.default_rng(0)
    effects = {
        name: rng.random((n, 2)) for name, n in {"ligand": 24, "base": 8, "solvent": 10}.items()
    }
    options = {name: [f"{name} {i}" for i in range(len(one))] for name, one in effects.items()}
    variables = {name: Choice(listed) for name, listed in options.items()}
    variables |= {"heat": R["heat"], "hours": R["hours"]}

    def fun(d):
        gain, price = sum(effects[name][int(d[name].split()[1])] for name in effects)
        return react(d | {"catalyst": 0.1 + gain**3 / 3, "ratio": 1}) | {"cost": 14 * price}

    def tpe(seed):
        def objective(trial):
            design = {
                name: trial.suggest_categorical(name, listed) for name, listed in options.items()
            }
            design |= {k: trial.suggest_float(k, R[k].low, R[k].high) for k in ("heat", "hours")}
            return tuple(fun(design).values())

        sampler = optuna.samplers.TPESampler(seed=seed)
        study = optuna.create_study(directions=["maximize", "minimize"], sampler=sampler)
        study.optimize(objective, 48)
        return [trial.params for trial in study.trials]

    def ours(seed, fun=fun, rounds=6):
        return campaign(Optimizer(variables, **GOALS, rng=seed), fun, rounds, 8)

    one, other = ours(0, fun, 2), ours(0, lambda d: {k: -v for k, v in fun(d).items()}, 2)
    assert one[:8] == other[:8] and one[8:] != other[8:]
    own, peer = (np.median([volume(map(fun, run(s))) for s in range(5)]) for run in (ours, tpe))
    assert own > peer


@pytest.mark.parametrize("seed", range(5))
def test_a_first_batch_tries_each_solvent_and_each_slice_of_a_range(seed):
    variables = {"solvent": Choice(list("abcdefgh")), "heat": Real(0, 8)}
    X = Optimizer(variables, **GOALS, rng=seed).ask(8).X
    assert sorted(X[:, 0]) == list(range(8)) and np.diff(np.sort(np.r_[0, X[:, 1], 8])).max() < 2.5


def test_a_list_of_numbers_is_as_good_as_positions_in_it():
    sizes = [1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]

    def found(kind, size_of):
        def fun(design):
            d = np.array([size_of(value) for value in design["pipes"]], float)
            return {
                "yield": 100 / (1 + (np.r_[1:7] * 300 / d**3).sum()),
                "cost": (d**1.5).sum() / 12,
            }

        runs = (campaign(Optimizer({"pipes": kind}, **GOALS, rng=s), fun, 8, 4) for s in range(7))
        return np.mean([volume(map(fun, designs)) for designs in runs])

    positions = found(Integer(0, 13, size=6), sizes.__getitem__)
    shuffled = np.random.default_rng(0).permutation(sizes).tolist()
    assert min(found(Choice(one, size=6), float) for one in (sizes, shuffled)) > 0.97 * positions
    assert found(Choice(sizes, size=6, ordered=False), float) < 0.97 * positions


def test_words_may_have_an_order():
    words = [f"size {k}" for k in range(15)]

    def error(**options):
        optimizer = Optimizer({"size": Choice(words, **options)}, objectives={"y": "min"})
        optimizer.add([{"size": word} for word in words[::2]], [{"y": k} for k in range(0, 15, 2)])
        return abs(optimizer.predict([{"size": w} for w in words]).mean["y"] - np.r_[:15]).max()

    assert error(ordered=True) < 0.1 and error() > 4


@pytest.mark.filterwarnings("ignore:.*the models still learn")
@pytest.mark.parametrize("by_log", [False, True])
@pytest.mark.parametrize("by_rule", [False, True])
def test_rows_outside_today_s_problem_teach_and_stay_out_of_the_front(by_rule, by_log, tmp_path):
    known = [design for design in random_designs(60) if design["catalyst"] > 1.5][:40]
    today = {"variables": R | {"catalyst": Real(0.5, 1.5)}}
    if by_rule:
        today = {"variables": R, "allowed": lambda design: design["catalyst"] <= 1.5}
    if by_log:
        taught(known, log=tmp_path / "log.csv")
        optimizer = Optimizer(
            today.pop("variables"), **today, **GOALS, log=tmp_path / "log.csv", rng=1
        )
    else:
        optimizer = taught(known, **today)
    assert len(optimizer.result().X) == 0
    first = campaign(optimizer, react, 1, 5)
    assert max(design["catalyst"] for design in first + optimizer.result().designs) <= 1.5
    blind = [[d | {"catalyst": 1.0} for d in random_designs(5, seed)] for seed in range(20)]
    assert share(first) > max(map(share, blind))


def test_readings_a_little_off_a_step_or_a_bound_can_be_in_the_front(tmp_path):
    variables = {"oven": Real(40, 140, step=5), "catalyst": Real(0.5, 5)}
    (tmp_path / "log.csv").write_text("oven,catalyst,yield,cost\n64.8,2,50,1\n70,5.02,80,2\n")
    with warnings.catch_warnings(action="error"):
        result = Optimizer(variables, **GOALS, log=tmp_path / "log.csv").result()
    assert sorted(result.X.tolist()) == [[65, 2], [70, 5]]


def test_each_measured_value_teaches_its_own_model():
    known, elsewhere = random_designs(30), random_designs(100, 1)

    def error(count):
        optimizer = taught(known[:6])
        optimizer.add(known[6:count], [{"yield": react(d)["yield"]} for d in known[6:count]])
        assert all(design in known[:6] for design in optimizer.result().designs)
        found = optimizer.predict(elsewhere).mean["yield"]
        return abs(found - [react(design)["yield"] for design in elsewhere]).mean()

    assert error(30) < error(7) / 2


def catalogue(count):
    table = np.random.default_rng(count).random((count, 4))
    outputs = dict(zip((f"c{i}" for i in range(count)), map(react, designs_at(table)), strict=True))
    return Choice(list(outputs), descriptors=dict(zip(outputs, table, strict=True))), outputs


@pytest.mark.parametrize("count", [1000, 100_000])
def test_a_catalogue_is_searched_by_its_descriptors(count, tmp_path):
    kind, outputs = catalogue(count)
    optimizer = Optimizer({"it": kind}, **GOALS, rng=1)
    first = campaign(optimizer, lambda d: outputs[d["it"]], 5, 4)
    optimizer.save(tmp_path / "state")
    both = first + campaign(Optimizer.load(tmp_path / "state"), lambda d: outputs[d["it"]], 5, 4)
    assert len({d["it"] for d in both}) == 40
    assert volume(outputs[d["it"]] for d in both) > 0.95 * volume(outputs.values())


@pytest.mark.parametrize("algorithm", ["auto", "frrmab"])
def test_rows_at_other_values_teach_the_designs_at_a_given_one(algorithm):
    def fun(d):
        return {"yield": -((d["heat"] - 20 - d["humidity"]) ** 2)}

    rng = np.random.default_rng(0)
    known = [{"heat": rng.uniform(40, 140), "humidity": rng.uniform(20, 60)} for _ in range(40)]
    variables = {"heat": R["heat"], "humidity": Real(20, 90)}
    optimizer = Optimizer(variables, objectives={"yield": "max"}, algorithm=algorithm, rng=1)
    optimizer.add(known, list(map(fun, known)))
    X = optimizer.ask(3, given={"humidity": 70}).X
    assert (X[:, 1] == 70).all() and abs(X[:, 0] - 90).min() < 2 and len(optimizer.pending()) == 3


@pytest.mark.parametrize(
    "given, error, message",
    [
        ({"haet": 50}, ValueError, "given must be one of .*'haet'.*did you mean 'heat'"),
        ({"heat": 500}, ValueError, r"given\['heat'\] must .* 140.*500"),
        ({"heat": "warm"}, (TypeError, ValueError), r"given\['heat'\].*'warm'"),
        ([50], TypeError, "given must be a dict"),
    ],
)
def test_a_wrong_given_is_refused(given, error, message):
    optimizer = Optimizer(R, **GOALS)
    with pytest.raises(error, match=message):
        optimizer.ask(2, given=given)
    assert len(optimizer.pending()) == 0


def test_limits_on_objectives_are_where_the_search_goes():
    limited = Optimizer(R, **GOALS, limits={"yield": (70, None), "cost": (None, 20)}, rng=1)
    late = [react(design) for design in campaign(limited, react, 10, 4)[24:]]
    assert np.mean([one["yield"] > 69 and one["cost"] < 20.1 for one in late]) > 0.8


def test_a_large_value_that_buys_something_is_no_penalty():
    def fun(x):
        return x[0], np.exp(12 * (1 - x[0])) * (1 + x[1] ** 2)

    result = moeadx.minimize(fun, [(0, 1), (-1, 1)], max_evals=40, rng=1)
    assert (result.F[:, 1] > 1e5).sum() >= 3 and result.F[:, 1].min() < 1e3


def test_a_reopened_log_is_as_good_as_an_unbroken_optimizer(tmp_path):
    def reopened(seed):
        opened = (
            Optimizer(R, **GOALS, log=tmp_path / str(seed), rng=8 * seed + k) for k in range(8)
        )
        return share([design for one in opened for design in campaign(one, react, 1, 4)])

    unbroken = [share(campaign(Optimizer(R, **GOALS, rng=s), react, 8, 4)) for s in range(6)]
    blind = [share(random_designs(64, seed)) for seed in range(6)]
    assert np.mean([*map(reopened, range(6))]) > max(np.mean(unbroken) - 0.015, np.mean(blind))


DEGENERATE = {
    "one distinct row": lambda X: (X * 0, X * 0 + 1),
    "equal values": lambda X: (X, X * 0 + 7),
    "duplicates": lambda X: (X[np.r_[:12] % 4], X),
    "nearly the same": lambda X: (1 + 1e-14 * X, X),
    "huge ranges": lambda X: (X, np.sign(X) * 10 ** (150 * X[:, ::-1])),
    "the largest floats": lambda X: (X, 8e307 * X),
    "the smallest floats": lambda X: (X, 1e-320 * X),
    "on a line": lambda X: (X[:, [0, 0]], X),
    "nearly all failed": lambda X: (X, np.where(np.c_[:12] < 2, X, np.nan)),
}


@pytest.mark.filterwarnings("ignore:one design has")
@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_data_stops_nothing(name, noisy):
    optimizer = Optimizer(BOUNDS, noisy=noisy, rng=1)
    optimizer.add(*DEGENERATE[name](np.random.default_rng(0).uniform(-2, 2, (12, 2))))
    for _ in range(3):
        batch = optimizer.ask(4)
        assert len(np.unique(batch.X, axis=0)) == 4 and (abs(batch.X) <= 2).all()
        optimizer.tell(batch.ids, two_bowls_rows(batch.X))
    found = optimizer.predict(batch.X)
    assert np.isfinite(optimizer.result().F).all()
    assert not np.isnan([*found.mean.values(), *found.std.values()]).any()
