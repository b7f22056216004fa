"""The whole engine against the reference: in lockstep, and in distribution."""

import dataclasses
import random
from functools import cache

import numpy as np
import pytest
from scipy import stats

import moeadx
from bench.reference import PAPERS, Reference, auto, bandits, variation
from bench.reference.cma import Model
from moeadx import algorithms
from moeadx._common.simplex import uniform
from moeadx._search.build.cma import SHARE_WAIT

SIZE = 30
# Without a limit on replacement, nothing random happens once a child is made.
UNLIMITED = {"max_replacements": SIZE, "scaling": "none"}


def settings(name, options):
    """The paper's, with those of the `options` that the reference has."""
    own = {key: value for key, value in options.items() if hasattr(PAPERS[name], key)}
    return dataclasses.replace(PAPERS[name], **own)


@pytest.mark.parametrize("name", PAPERS)
def test_presets_have_the_papers_settings(name):
    theirs, preset = dataclasses.asdict(PAPERS[name]), algorithms.get(name)
    assert {key: repr(getattr(preset, key)) for key in theirs} == {
        key: repr(value) for key, value in theirs.items()
    }


class Lockstep:
    """Shows the reference every child that the engine makes.

    Only the engine gets the `mistake`, which a negative control then has to notice.
    """

    def __init__(self, name, problem="UF1", n_var=6, mistake=None, **options):
        self.problem = moeadx.problems.get(problem, n_var=n_var)
        algorithm = algorithms.get(name, **(options | (mistake or {})))
        self.optimizer = moeadx.Optimizer(
            self.problem.bounds, algorithm=algorithm, pop_size=SIZE, rng=1
        )
        weights = uniform(SIZE, self.problem.n_obj).tolist()
        self.reference = Reference(
            settings(name, options), self.problem.bounds.tolist(), weights, 1
        )
        batch = self.optimizer.ask(SIZE)
        self.optimizer.tell(batch.ids, self.problem(batch.X))
        self.reference.start(batch.X.tolist(), self.problem(batch.X).tolist())
        self.arrays = self.optimizer._search.store.arrays
        self.reference.nearest = self.arrays["mating.neighbors"].tolist()

    def ask(self, count=1):
        self.batch = self.optimizer.ask(count)
        return self.optimizer._pending.look_up(self.batch.ids)[1]

    def tell(self, ticket):
        x, f = self.batch.X[0].tolist(), self.problem(self.batch.X[0]).tolist()
        self.optimizer.tell(self.batch.ids, f)
        ring = int(ticket["ring"]) if ticket["scope"] else None
        reward = self.reference.replace(x, f, self.reference.pool(ticket["subproblem"], ring))
        if (operator := int(ticket["operator"])) < len(self.reference.a.operators):
            self.reference.learn(bandits.Entry(operator, reward, ring, ticket["scale"]))
        assert self.optimizer._search.engine.subproblems.rows.F.tolist() == self.reference.F
        return reward


def follow_bandit(name, mistake=None, **options):
    options |= {"neighbors": 8, "window": 100} if name == "lsias" else {"decay": 0.7}
    step = Lockstep(name, mistake=mistake, **UNLIMITED, **options)
    for _ in range(1000):
        expected = None if step.reference.untried else step.reference.choose_operator()
        (ticket,) = step.ask()
        assert expected in (None, ticket["operator"])
        assert not ticket["scope"] or ticket["ring"] == step.reference.choose_ring(
            ticket["operator"]
        )
        step.tell(ticket)
    assert not step.reference.untried


@pytest.mark.parametrize("name", ["frrmab", "ucb-tuned", "ucb-v", "srmab", "lsias"])
def test_bandits_make_the_same_choices(name):
    follow_bandit(name)


def test_lsias_as_printed_makes_the_same_choices():
    follow_bandit("lsias", neighborhood="rings")


@pytest.mark.parametrize(
    "name, mistake",
    [
        ("frrmab", {"decay": 0.6}),
        ("frrmab", {"exploration": 4.5}),
        ("frrmab", {"window": 16}),
        ("frrmab", {"scalarization": "tchebycheff-divide"}),
        ("frrmab", {"augmentation": 0.01}),
        ("lsias", {"neighborhood": "rings"}),
        ("lsias", {"trim": 0.0}),
    ],
    ids=str,
)
def test_lockstep_notices_a_mistake(name, mistake):
    with pytest.raises(AssertionError):
        follow_bandit(name, mistake)


@pytest.mark.parametrize("problem", ["UF1", "UF8"])
@pytest.mark.parametrize("allocation", ["dra", "gra", "ira"])
def test_priorities_are_the_same(allocation, problem):
    period = {"utility_period" if allocation == "dra" else "probability_period": 4}
    step = Lockstep("gra", problem, allocation=allocation, **period)
    updated_at, variety = 1, set()
    for _ in range(800):
        (ticket,) = step.ask()
        if step.arrays["allocation.passes"][0] == updated_at + 4:
            updated_at += 4
            step.reference.update_priorities()
            variety.update(step.reference.priority)
        assert step.arrays["allocation.priority"].tolist() == step.reference.priority
        step.tell(ticket)
    assert updated_at > 12 and len(variety) > 3


@pytest.mark.parametrize("name", ["pm", "ap"])
def test_operator_probabilities_are_the_same(name):
    step, quality, chances = Lockstep(name, **UNLIMITED), [1.0] * 4, [0.25] * 4
    for _ in range(400):
        (ticket,) = step.ask()
        step.tell(ticket)
        credit = bandits.rank_decay_credit(bandits.rewards_by_operator(step.reference.window, 4), 1)
        used = ticket["operator"]
        quality[used] = (1 - 0.8) * quality[used] + 0.8 * credit[used]
        if name == "pm":
            chances = bandits.matched_probabilities(quality, 0.1)
        else:
            chances = bandits.pursued_probabilities(chances, quality, 0.1)
        np.testing.assert_allclose(step.arrays["selection.chances"], chances)


def test_gain_selection_follows_the_rewards():
    operators = ("de/rand/1", "de/sparse", "reset", "gaussian")
    options = {"min_probability": 0.04, "adaptation_rate": 0.05, "augmentation": 0.01}
    step, gains = Lockstep("gra", operators=operators, selection="gain", **options), [0.1] * 4
    for _ in range(400):
        (ticket,) = step.ask()
        used = ticket["operator"]
        gains[used] = auto.mean_gain(gains[used], step.tell(ticket), 0.05)
        chances = bandits.matched_probabilities(gains, 0.04)
        np.testing.assert_allclose(step.arrays["selection.chances"], chances)
    counts = np.bincount(step.ask(10_000)["operator"])
    assert stats.chisquare(counts, 10_000 * np.array(chances)).pvalue > 1e-3
    assert stats.chisquare(counts).pvalue < 1e-6


def test_cma_with_a_share_waits_and_then_buys_whole_generations():
    step = Lockstep("gra", "ZDT1", n_var=2, cma_groups=1, cma_share=0.6)
    assert not step.ask(2 * SHARE_WAIT - SIZE)["operator"].any()  # and they stay untold
    spent = step.ask(600)["operator"].cumsum()
    assert np.abs(spent - 0.6 * np.arange(600)).max() <= Model(0, [0, 0]).size


def assert_same_counts(ours, theirs):
    size = max(*ours, *theirs) + 1
    table = np.array([np.bincount(ours, minlength=size), np.bincount(theirs, minlength=size)])
    assert stats.chi2_contingency(table[:, table.any(axis=0)]).pvalue > 1e-3


def test_thompson_sampling_learns_and_draws_the_same():
    step = Lockstep("dyts", thompson_threshold=12)
    for _ in range(500):
        step.tell(step.ask()[0])
    while np.min(step.reference.shapes) >= 1:  # smaller shapes take another path
        step.tell(step.ask()[0])
    assert list(map(tuple, step.arrays["selection.shapes"])) == step.reference.shapes
    assert_same_counts(
        step.ask(20_000)["operator"], [step.reference.choose_operator() for _ in range(20_000)]
    )


def test_tournaments_have_the_same_distribution():
    step = Lockstep("dra", utility_period=10**6)
    step.reference.priority = step.arrays["allocation.priority"][:] = np.arange(SIZE) // 3 / 10
    theirs = [i for _ in range(3000) for i in step.reference.choose_subproblems()]
    assert_same_counts(step.ask(len(theirs))["subproblem"], theirs)


def test_cauchy_scale_has_the_same_distribution():
    step = Lockstep("lsias", neighbors=8, window=100, **UNLIMITED)
    while not all(
        any(e.operator == i and e.reward for e in step.reference.window) for i in range(4)
    ):
        step.tell(step.ask()[0])
    tickets = step.ask(6000)[2000:]  # by then the centres have settled on the power means
    used = int(np.bincount(tickets["operator"]).argmax())
    theirs = [step.reference.choose_scale(used) for _ in range(3500)][500:]
    assert step.arrays["variation.centres"][used] == pytest.approx(step.reference.centres[used])
    assert stats.ks_2samp(tickets["scale"][tickets["operator"] == used], theirs).pvalue > 1e-3


def likeness_of_children(options, mistake=None):
    """The least p-value over a few measures of the step from parent to child."""
    step = Lockstep("de", mistake=mistake, neighbors=10, **options)
    tickets = step.ask(150 * SIZE)
    assert tickets["scope"].mean() == pytest.approx(0.9, abs=0.02)
    scale = step.reference.a.f
    theirs = [
        step.reference.vary(t["subproblem"], 0, 0 if t["scope"] else None, scale) for t in tickets
    ]
    parents = np.array(step.reference.X)[tickets["subproblem"]]
    ours, theirs = ((X - parents).round(10) for X in (step.batch.X, np.array(theirs)))
    measures = (
        lambda d: d[:, 0],
        lambda d: d[:, 3],
        lambda d: np.abs(d).sum(axis=1),
        lambda d: (d * parents).sum(axis=1),
    )
    return min(stats.ks_2samp(m(ours), m(theirs), method="asymp").pvalue for m in measures)


@pytest.mark.parametrize(
    "options",
    [
        *({"operators": (name,)} for name in variation.MATES),
        {"cr": 0.3},
        {"operators": ("de/current-to-rand/1",), "k": -0.5},
        {"f": 0.0, "mutation_eta": 3.5},
        {"f": 0.0, "bounded_mutation": False},
        {"mating": "rank"},
        {"out_of_bounds": "redraw", "f": 1.5},
        {"out_of_bounds": "clip-last", "f": 1.5, "bounded_mutation": False},
    ],
    ids=str,
)
def test_children_have_the_same_distribution(options):
    assert likeness_of_children(options) > 1e-4


@pytest.mark.parametrize(
    "options, mistake",
    [
        ({}, {"f": 0.55}),
        ({}, {"out_of_bounds": "redraw"}),
        ({"f": 0.0}, {"mutation_eta": 15}),
        ({"operators": ("de/current-to-rand/1",)}, {"k": -0.5}),
        ({"operators": ("de/sparse",)}, {"operators": "de/pure", "cr": 0.2}),
        ({"operators": ("de/pure",), "f": 0.01}, {"operators": "de/rand/1"}),
    ],
    ids=str,
)
def test_the_comparison_of_children_notices_a_mistake(options, mistake):
    assert likeness_of_children(options, mistake) < 1e-4


def follow_cma(shorten, mistake=None):
    options = {"cma_groups": 1, "cma_shorten": shorten, "neighbors": 6, **UNLIMITED}
    sigma = 0.02 if shorten else 0.5  # a small step soon leaves the incumbent far from the mean
    step = Lockstep("cma", "LZ09-F1", mistake=mistake, cma_sigma=sigma, **options)
    model, ranked, arrays = None, [], step.arrays
    while model is None or model.generation < 12:
        (ticket,) = step.ask()
        j = int(ticket["subproblem"])
        if ticket["operator"] == 1:
            model = model or Model(j, arrays["cma.mean"][0, :6], sigma=sigma)
            whitening, x = arrays["cma.whitening"][0, :, :6].copy(), step.reference.X[j]
            ranked = ranked or [
                (model.shortened(x, whitening) if shorten else x, step.reference.F[j])
            ]
            ranked.append((step.batch.X[0], step.problem(step.batch.X[0])))
        step.tell(ticket)
        if model and len(ranked) > model.size:
            ranked.sort(key=lambda pair, j=j: step.reference.value(pair[1], j))
            model.update([x for x, _ in ranked], whitening)
            ranked = []
            np.testing.assert_allclose(arrays["cma.mean"][0, :6], model.mean, atol=1e-12)
            np.testing.assert_allclose(arrays["cma.covariance"][0, :, :6], model.covariance)
            assert arrays["cma.sigma"][0] == pytest.approx(model.sigma)
    return arrays["cma.axes"][0, :, :6], arrays["cma.whitening"][0, :, :6]


@pytest.mark.parametrize("shorten", [False, True])
def test_cma_update_is_the_same(shorten):
    axes, whitening = follow_cma(shorten)
    np.testing.assert_allclose(whitening @ axes.T @ axes @ whitening, np.eye(6), atol=1e-9)
    assert not np.allclose(axes, np.eye(6))


def test_the_comparison_of_cma_updates_notices_a_mistake():
    with pytest.raises(AssertionError):
        follow_cma(True, {"cma_shorten": False})


def test_cma_samples_are_normal():
    step = Lockstep("cma", "ZDT1", cma_groups=1, cma_sigma=1e-4)
    sampled = step.ask(30_000)["operator"] == 1
    normal = (step.batch.X[sampled] - step.arrays["cma.mean"][0, :6]) / 1e-4
    assert stats.kstest(normal.ravel(), "norm").pvalue > 1e-3


@pytest.mark.parametrize("damage", [np.nan, -1.0, 1e300])
def test_cma_recovers_from_a_broken_covariance(damage):
    step = Lockstep("cma", "ZDT1", cma_groups=1)
    for round in range(60):
        step.ask(20)
        step.optimizer.tell(step.batch.ids, step.problem(step.batch.X))
        assert np.isfinite(step.batch.X).all()
        if round == 10:
            step.arrays["cma.covariance"][0, 2, 2] = damage
    assert 0 < np.linalg.eigvalsh(step.arrays["cma.covariance"][0, :, :6]).min() < 1e3


ZDT1 = moeadx.problems.get("ZDT1", n_var=4)


def small(name):
    return {"neighbors": 6} if name != "ira" else {"probability_period": 5}


@cache
def reference_runs(name):
    def zdt1(x):
        g = 1 + 3 * sum(x[1:])
        return x[0], g - (x[0] * g) ** 0.5

    problem = settings(name, small(name)), ZDT1.bounds.tolist(), uniform(20, 2).tolist()
    seeds = random.Random(0).sample(range(10**6), 20)
    return [Reference(*problem, seed).run(zdt1, 500) for seed in seeds]


def likeness_of_runs(name, **mistake):
    algorithm = algorithms.get(name, scaling="none", **small(name), **mistake)
    ours = [
        moeadx.minimize(
            ZDT1, algorithm=algorithm, pop_size=20, max_evals=500, rng=seed
        ).population.F
        for seed in range(60)
    ]
    front = ZDT1.pareto_front(100)
    samples = (
        [moeadx.indicators.igd(F, front) for F in runs] for runs in (ours, reference_runs(name))
    )
    return stats.mannwhitneyu(*samples).pvalue


@pytest.mark.parametrize("name", ["moead", "de", "dra", "frrmab", "lsias", "dyts", "ira", "cma"])
def test_whole_runs_have_the_same_distribution(name):
    assert likeness_of_runs(name) > 1e-3


def test_the_comparison_of_runs_notices_a_mistake():
    assert likeness_of_runs("de", f=0.1) < 1e-3
