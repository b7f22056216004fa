"""What must hold for any mix of variables, rules, limits, failures and noise."""

import pickle

import numpy as np
import pytest
from helpers import assert_same, dominated
from random_problems import KINDS, RandomProblem

from moeadx import Optimizer


@pytest.mark.parametrize("seed", range(30))
def test_designs_are_valid_results_true_and_resuming_exact(seed, tmp_path):
    problem, designs = RandomProblem(seed), []
    twins = [problem.optimizer(), problem.optimizer()]
    for round in range(problem.rounds):
        designs += problem.advance(*twins)
        if round % 4 == 1:
            twins[1].save(tmp_path / "state")
            twins[1] = Optimizer.load(tmp_path / "state", **problem.rules)
    for design in designs:
        assert all(KINDS[name][1](value) for name, value in design.items() if name != "base")
        assert ("branch" in design) == ("branch" in problem.names and design["base"] < 2)
        assert not problem.rules or problem.allows(design)
    if problem.algorithm in ("auto", "frugal") and not problem.noisy:
        assert len({np.hstack(list(d.values())).tobytes() for d in designs}) == len(designs)
    result = twins[1].result()
    assert_same(result, twins[0].result())
    assert not dominated(
        result.F * [-1 if d == "max" else 1 for d in problem.objectives.values()]
    ).any()
    assert len(result.evaluations) == result.nfev
    for design, outputs in zip(result.evaluations.designs, result.evaluations.outputs, strict=True):
        true = problem(design) or dict.fromkeys(problem.objectives, np.nan)
        assert {k: outputs[k] for k in true} == pytest.approx(true, nan_ok=True)
    assert "Findings" in str(result) == str(pickle.loads(pickle.dumps(result)))
    assert result.success or problem.limits
    for design, outputs in zip(result.designs, result.outputs, strict=True):
        # Under noise they are estimates, and few rows may leave a model in doubt.
        doubt = 1e-12
        if problem.noisy:
            doubt = max(0.3, *(3 * std[0] for std in result.predict([design]).std.values()))
        assert outputs == pytest.approx(problem(design), abs=doubt)
        for low, high in problem.limits.values() if result.success else []:
            assert (low or -1) - 1e-4 <= outputs["load"] <= high + 1e-4
