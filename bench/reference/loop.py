"""The loop: FRRMAB paper, algorithm 3, with the other papers' parts in their places."""

import contextlib
import math
import random
from collections.abc import Callable, Sequence

from . import auto, bandits, decomposition, variation
from .cma import Model
from .settings import Settings
from .variation import Bounds, Vector


class BudgetSpent(Exception):
    pass


class Reference:
    """Runs moead, de, dra, frrmab, lsias, dyts, gra, ira and cma, on unscaled objectives."""

    def __init__(
        self, algorithm: Settings, bounds: Bounds, weights: list[Vector], seed: int
    ) -> None:
        self.a, self.bounds, self.weights = algorithm, bounds, weights
        self.rng = random.Random(seed)
        self.everyone = range(len(weights))
        self.nearest = [
            sorted(self.everyone, key=lambda j, own=own: round(math.dist(own, weights[j]), 12))
            for own in weights
        ]
        self.priority = [1.0 if algorithm.allocation == "dra" else 0.5] * len(weights)
        self.window = bandits.new_window(self.count(algorithm.window))
        self.untried = set(range(len(algorithm.operators)))
        self.shapes = [(1.0, 1.0)] * len(algorithm.operators)
        self.centres = [algorithm.f] * len(algorithm.operators)

    def count(self, value: float) -> int:
        """Options given as floats are shares of the population."""
        return max(int(value * len(self.weights)), 1) if isinstance(value, float) else value

    def start(self, X: list[Vector], F: list[Vector]) -> None:
        self.X, self.F, self.past = list(X), list(F), list(F)
        self.ideal = [min(column) for column in zip(*F, strict=True)]

    def value(self, f: Vector, j: int) -> float:
        kind, least = self.a.scalarization, self.a.least_weight
        return decomposition.scalarize(
            kind, f, self.weights[j], self.ideal, least, self.a.augmentation
        )

    def choose_subproblems(self) -> Sequence[int]:
        if self.a.allocation == "dra":
            corners = [i for i in self.everyone if max(self.weights[i]) == 1]
            return decomposition.tournaments(self.priority, corners, self.count(0.2), self.rng)
        if self.a.allocation == "sweep":
            return self.everyone
        return [i for i in self.everyone if self.rng.random() <= self.priority[i]]

    def update_priorities(self) -> None:
        gains = [
            max(decomposition.improvement_rate(self.value(old, j), self.value(self.F[j], j)), 0.0)
            for j, old in enumerate(self.past)
        ]
        self.past = list(self.F)
        if self.a.allocation == "dra":
            self.priority = list(map(decomposition.utility, self.priority, gains))
        elif self.a.allocation == "gra":
            self.priority = decomposition.probabilities(gains, [1] * len(gains), 1.0)
        elif self.a.allocation == "ira":
            density = decomposition.densities(self.F, self.weights)
            self.priority = decomposition.probabilities(gains, density, self.a.gain_weight)

    def bandit_choice(self, rewards: list[list[float]]) -> int:
        if self.a.selection == "lsias":
            c = bandits.adaptive_exploration(rewards, self.window.maxlen)
            return bandits.upper_confidence_choice(bandits.trimmed_credit(rewards), rewards, c)
        if self.a.selection == "srmab":
            credit = bandits.sum_of_ranks_credit(self.window, len(rewards), self.a.decay)
        else:
            credit = bandits.rank_decay_credit(rewards, self.a.decay)
        return bandits.upper_confidence_choice(
            credit, rewards, self.a.exploration, self.a.selection
        )

    def choose_operator(self) -> int:
        if self.a.selection == "thompson":
            return bandits.thompson_choice(self.shapes, self.rng)
        if self.a.selection == "uniform" or self.untried:
            return self.rng.randrange(len(self.a.operators))
        return self.bandit_choice(bandits.rewards_by_operator(self.window, len(self.a.operators)))

    def choose_ring(self, operator: int) -> int:
        if self.a.neighborhood == "fixed":
            return 0
        return self.bandit_choice(bandits.rewards_by_ring(self.window, operator, self.a.rings))

    def choose_scale(self, operator: int) -> float:
        if not self.a.adaptive_f:
            return self.a.f
        keep = self.rng.uniform(0.8, 1)
        centre = bandits.next_centre(self.centres[operator], self.window, operator, keep)
        self.centres[operator] = centre
        return bandits.cauchy_scale(centre, self.rng)

    def pool(self, i: int, ring: int | None) -> Sequence[int]:
        size = self.count(self.a.neighbors)
        if ring is None:
            return self.everyone
        return self.nearest[i][ring * size * (self.a.neighborhood == "rings") : (ring + 1) * size]

    def vary(self, i: int, operator: int, ring: int | None, scale: float) -> list[float]:
        a, name, pool = self.a, self.a.operators[operator], self.pool(i, ring)
        if a.mating == "rank" and ring is not None:
            chosen = variation.ranked_mates(pool, variation.MATES[name], self.rng)
        else:
            chosen = self.rng.sample(pool, variation.MATES[name])
        mates = [self.X[j] for j in chosen]
        if name == "sbx":
            x = variation.simulated_binary(*mates, a.crossover_eta, self.rng)
        elif name == "uniform":
            x = variation.uniform_mutation(self.X[i], self.bounds, self.rng)
        elif name == "gaussian":
            x = auto.gaussian_step(self.X[i], self.bounds, self.rng)
        elif name == "reset":
            x = auto.reset(self.X[i], self.bounds, self.rng)
        else:
            cr = 0.1 if name == "de/sparse" else a.cr
            x = variation.differential(name, self.X[i], mates, scale, a.k, cr, self.rng)
        if a.out_of_bounds == "redraw" and name.startswith("de/"):
            x = variation.redraw(x, self.X[i], self.bounds, self.rng)
        elif a.out_of_bounds != "clip-last":
            x = variation.clip(x, self.bounds)
        if name in ("de/pure", "de/sparse", "gaussian", "reset"):
            return variation.clip(x, self.bounds)
        return variation.polynomial_mutation(
            x, self.bounds, a.mutation_eta, a.bounded_mutation, self.rng
        )

    def replace(self, x: Vector, f: Vector, pool: Sequence[int]) -> float:
        """Updates the ideal point and the population; returns the fitness improvement rate."""
        self.ideal = list(map(min, self.ideal, f))

        def gain(j: int) -> float:
            return decomposition.improvement_rate(self.value(self.F[j], j), self.value(f, j))

        if self.a.replacement == "best-gain":
            replaced = decomposition.best_gain_replacement(self.everyone, gain)
        else:
            limit = self.count(self.a.max_replacements)
            replaced = decomposition.limited_replacement(pool, gain, limit, self.rng)
        for j in replaced:
            self.X[j], self.F[j] = x, f
        return math.fsum(replaced.values())

    def learn(self, entry: bandits.Entry) -> None:
        self.untried.discard(entry.operator)
        self.window.append(entry)
        self.shapes[entry.operator] = bandits.thompson_update(
            *self.shapes[entry.operator], entry.reward > 0, self.a.thompson_threshold
        )

    def step(self, i: int, evaluate: Callable[[Vector], Vector]) -> None:
        operator = self.choose_operator()
        local = self.rng.random() < self.a.neighbor_probability
        ring, scale = self.choose_ring(operator) if local else None, self.choose_scale(operator)
        x = self.vary(i, operator, ring, scale)
        reward = self.replace(x, evaluate(x), self.pool(i, ring))
        self.learn(bandits.Entry(operator, reward, ring, scale))

    def new_model(self, group: int, previous: int = -1) -> Model:
        """The groups are those that k-means finds with two objectives."""
        members = [j for j in self.everyone if j * self.a.cma_groups // len(self.X) == group]
        j = self.rng.choice([j for j in members if j != previous])
        return Model(j, self.X[j])

    def cma_step(self, model: Model, evaluate: Callable[[Vector], Vector]) -> None:
        """CMA paper, algorithms 3 to 5."""
        j = model.subproblem
        samples = [variation.clip(x, self.bounds) for x in model.sample(self.rng)]
        scored = [(x, evaluate(x)) for x in samples]
        ranked = sorted([(self.X[j], self.F[j]), *scored], key=lambda pair: self.value(pair[1], j))
        model.update([x for x, _ in ranked])
        for x, f in scored:
            self.replace(x, f, self.pool(j, 0))

    def run(self, fun: Callable[[Vector], Vector], max_evals: int) -> list[Vector]:
        """The last population's objectives."""
        budget = iter(range(max_evals))

        def evaluate(x: Vector) -> Vector:
            if next(budget, None) is None:
                raise BudgetSpent
            return fun(x)

        X = [[self.rng.uniform(*pair) for pair in self.bounds] for _ in self.everyone]
        self.start(X, [evaluate(x) for x in X])
        models = [self.new_model(group) for group in range(self.a.cma_groups or 0)]
        period = self.a.utility_period if self.a.allocation == "dra" else self.a.probability_period
        with contextlib.suppress(BudgetSpent):
            for generation in range(1, max_evals):
                for i in self.choose_subproblems():
                    group = i * len(models) // len(X)
                    if models and models[group].subproblem == i:
                        self.cma_step(models[group], evaluate)
                        if models[group].must_restart():
                            models[group] = self.new_model(group, i)
                    else:
                        self.step(i, evaluate)
                if generation % period == 0:
                    self.update_priorities()
        return self.F
