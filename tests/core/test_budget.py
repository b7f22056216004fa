"""The rule that shares the evaluations, against the reference and by what it does."""

import numpy as np
import pytest
from helpers import BOUNDS, two_bowls

import moeadx
from bench.reference import auto as reference
from moeadx._core.engine import Share
from moeadx._core.proposers import Bridge
from moeadx._search import proposers


class Guesser:
    """Proposes on the Pareto set while it is `good`, and far from it after."""

    def __init__(self, parts, name, good, **share):
        self.part, self.names, self.good, self.rng = name, (name,), good, parts.rng
        self.share, self.seen = Share(parts.store, name, **share), []

    def propose(self):
        if self.share.is_due:
            return np.array([self.rng.random(), 0.0 if len(self.seen) < self.good else 1.9]), 0
        return None

    def issued(self, key, x):
        pass

    def observe(self, key, x, f, g, violation, operator, gain):
        self.seen.append((operator is not None, gain, self.share.size, f))


def run(monkeypatch, max_evals, **guessers):
    made = {}

    def builder(name):
        def build(parts):
            made[name] = Guesser(parts, name, **guessers[name])
            return Bridge(parts.issuer, parts.judge, made[name])

        return build

    monkeypatch.setattr(proposers, "BUILDERS", list(map(builder, guessers)))
    algorithm = moeadx.algorithms.de(scaling="none")
    moeadx.minimize(two_bowls, BOUNDS, algorithm=algorithm, pop_size=12, max_evals=max_evals, rng=1)
    return made


def sizes_of_both(monkeypatch, worth):
    limits = {"a": (0.01, 0.9), "b": (0.3, 0.4)}
    made = run(
        monkeypatch,
        1500,
        a={"good": 700, "least": 0.01, "most": 0.9, "worth": 2.0},
        b={"good": 2000, "least": 0.3, "most": 0.4},
    )
    budget = reference.Budget({"a": (*limits["a"], worth), "b": (*limits["b"], 1.0)})
    ours, expected = [], []
    for i, (a, b) in enumerate(zip(made["a"].seen, made["b"].seen, strict=True)):
        budget.learn("a" if a[0] else "b" if b[0] else "breeder" if i >= 12 else None, a[1])
        ours.append((a[2], b[2]))
        expected.append((budget.sizes["a"], budget.sizes["b"]))
    return ours, expected


def test_shares_are_those_of_the_reference(monkeypatch):
    ours, expected = sizes_of_both(monkeypatch, 2.0)
    np.testing.assert_allclose(ours, expected, rtol=1e-9)
    assert len(np.unique(ours)) > 50
    assert not np.allclose(*sizes_of_both(monkeypatch, 1.9), rtol=1e-3)


def test_a_gain_is_at_least_the_root_of_the_lead(monkeypatch):
    seen = run(monkeypatch, 60, a={"good": 60, "least": 0.5, "most": 0.5})["a"].seen
    F, gains = np.array([row[3] for row in seen]), np.array([row[1] for row in seen[12:]])
    roots = np.array([reference.root_of_lead(F[:i], F[i]) for i in range(12, 60)])
    assert (gains >= roots - 1e-12).all()
    assert (np.isclose(gains, roots) & (roots > 0)).any()  # one that replaced no incumbent


def test_designs_follow_the_shares_within_their_limits(monkeypatch):
    made = run(
        monkeypatch,
        3000,
        fading={"good": 300, "least": 0.02, "most": 0.5},
        fixed={"good": 0, "least": 0.25, "most": 0.25, "wait": 1000},
    )
    fading, fixed = (np.array([row[0] for row in one.seen]) for one in made.values())
    assert fading[50:300].mean() > 0.4 and 0.019 < fading[1500:].mean() < 0.1
    assert not fixed[:1000].any() and fixed[1000:].mean() == pytest.approx(0.25, abs=0.002)
