"""Seeded problems that mix kinds of variable, rules, limits, failures and noise."""

import random
import zlib

import numpy as np

import moeadx
from moeadx import Choice, Integer, Permutation, Real, Shares

# Each kind, and what its values must satisfy.
KINDS = {
    "real": (Real(-3, 5, size=3), lambda v: len(v) == 3 and -3 <= min(v) <= max(v) <= 5),
    "log": (Real(1e-9, 1, log=True), lambda v: 1e-9 <= v <= 1),
    "step": (Real(0, 2, step=0.25), lambda v: v in np.arange(9) / 4),
    "even": (Integer(4, 25, step=2), lambda v: v in range(4, 25, 2)),
    "bits": (Integer(0, 1, size=12), lambda v: set(v) <= {0, 1}),
    "choice": (Choice([3, 1, 20]), lambda v: v in (1, 3, 20)),
    "sizes": (Choice([1, 2, 5, 8], size=2), lambda v: len(v) == 2 and set(v) <= {1, 2, 5, 8}),
    "listed": (Choice(range(30), descriptors=[[k % 7, k**2] for k in range(30)]), lambda v: v < 30),
    "order": (Permutation(6), lambda v: sorted(v) == list(range(6))),
    "pair": (Permutation(2), lambda v: sorted(v) == [0, 1]),
    "mix": (Shares(4, total=2, high=0.9), lambda v: abs(sum(v) - 2) < 1e-9 and max(v) <= 0.9),
    "branch": (Real(1, 2, when={"base": [0, 1]}), lambda v: 1 <= v <= 2),
}


class RandomProblem:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.names = rng.sample(list(KINDS), rng.choice([1, 2, 5]))
        self.objectives = {f"goal {k}": rng.choice(["min", "max"]) for k in range(1 + seed % 4)}
        self.limits = rng.choice([{}, {}, {"load": (None, 0.2)}, {"load": (0.1, 0.1)}])
        self.rules = {"allowed": self.allows} if rng.random() < 0.3 else {}
        self.failing, self.noisy = rng.choice([0, 0, 0.3]), rng.random() < 0.2
        self.algorithm = rng.choice(["frugal", "frrmab", "cma", *["auto"] * 5])
        self.max_evals = 200 if seed % 3 else 50_000  # too many for `auto` to have models
        has_models = self.algorithm == "frugal" or (self.algorithm == "auto" and seed % 3)
        self.rounds, self.seed = 7 if has_models else 20, seed

    def optimizer(self):
        return moeadx.Optimizer(
            {"base": Integer(0, 9), **{name: KINDS[name][0] for name in self.names}},
            objectives=self.objectives,
            limits=self.limits,
            noisy=self.noisy,
            algorithm=self.algorithm,
            pop_size=12,
            max_evals=self.max_evals,
            rng=self.seed,
            **self.rules,
        )

    def allows(self, design):
        return design["base"] % 3 != 2

    def __call__(self, design):
        numbers = np.hstack(list(design.values())).astype(float)
        if zlib.crc32(numbers.tobytes()) % 100 < 100 * self.failing:
            return None
        names = [*self.objectives, "load"]
        waves = np.sin(np.outer(np.arange(1, len(names) + 1), np.arange(1, len(numbers) + 1)))
        return dict(zip(names, np.sin(waves @ numbers / 9).tolist(), strict=True))

    def advance(self, *twins):
        """Asks each for designs, which must be the same, and tells most of those pending."""
        count = self.rng.choice([1, 9, 30])
        asked = [twin.ask(count) for twin in twins]
        assert all(np.array_equal(batch.X, asked[0].X) for batch in asked)
        batch = twins[0].pending()
        rows = self.rng.sample(range(len(batch)), len(batch) - len(batch) // 5)
        designs = batch.designs
        for twin in twins:
            twin.tell(batch.ids[rows], [self(designs[row]) for row in rows])
        return asked[0].designs
