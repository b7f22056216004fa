import numpy as np
import pytest
from helpers import bowls_igd, solve

import moeadx
from moeadx import Algorithm, algorithms


@pytest.mark.parametrize("algorithm", algorithms.names())
def test_algorithms_are_frozen_and_print_as_code(algorithm):
    chosen = algorithms.get(algorithm.upper())
    assert eval(repr(chosen), {"Algorithm": Algorithm}) == chosen and chosen.name == algorithm
    with pytest.raises(AttributeError):
        chosen.f = 0.1


def test_a_count_and_a_share_differ():
    assert algorithms.de(max_replacements=1) != algorithms.de(max_replacements=1.0)


@pytest.mark.parametrize(
    "name, options",
    [
        ("frrmab", {"decay": 0.0, "window": 500}),
        ("frrmab", {"exploration": 0.5}),
        ("frrmab", {"window": 2}),
        ("frrmab", {"k": 0.5}),
        ("frrmab", {"replacement": "comparisons"}),
        ("frrmab", {"scalarization": "pbi"}),
        ("frrmab", {"scalarization": "weighted-sum"}),
        ("frrmab", {"tournament_size": 3}),
        ("frrmab", {"utility_period": 5}),
        ("frrmab", {"mutation_rate": 1}),
        ("dyts", {"replacement": "best-in-pool"}),
        ("dyts", {"allocation": "ira"}),
        ("lsias", {"adaptive_f": False}),
        ("lsias", {"neighborhood": "fixed"}),
        ("lsias", {"neighborhood": "rings"}),
        ("ira", {"mating": "uniform"}),
        ("ira", {"cma_groups": 2}),
        ("cma", {"cma_groups": 1.0}),
        ("ens", {"ensemble_sizes": [6, 12]}),
        ("agr", {"global_reach": 1.0, "global_midpoint": 0.0}),
        ("ir", {"related_subproblems": 1}),
    ],
    ids=str,
)
def test_options_change_the_run_and_parts_mix(name, options):
    changed = solve(algorithm=algorithms.get(name, **options), max_evals=3000)
    assert not np.array_equal(changed.X, solve(algorithm=name, max_evals=3000).X)
    assert bowls_igd(changed.F) < 0.05


@pytest.mark.parametrize(
    "name, options, message",
    [
        ("frrmab", {"decay": 2}, "decay must be a number from 0 to 1, got 2"),
        ("frrmab", {"decai": 0.5}, "each option must be one of .*decay.*got 'decai'"),
        ("frrmab", {"operators": ["de/best/1"]}, "must be one of de/rand/1"),
        ("frrmab", {"operators": []}, "the number of operators"),
        ("frrmab", {"neighbors": 2.5}, "neighbors, unless a share"),
        ("dyts", {"decay": 0.5}, "decay would have no effect here: it needs selection in"),
        ("de", {"cma_sigma": 0.1}, "needs cma_groups"),
        ("stm", {"selection": "thompson"}, "learns from each child's reward"),
        ("stm", {"scalarization": "pbi"}, "needs a Tchebycheff"),
        ("de", {"replacement": "global"}, "an extreme subproblem suits every child"),
        ("de", {"out_of_bounds": "clip-last"}, "needs bounded_mutation=False"),
        ("pm", {"min_probability": 0.3}, "at most 1/4"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(ValueError, match=message):
        algorithms.get(name, **options)


@pytest.mark.parametrize("name", ["frrmab", "dyts", "pm", "auto"])
def test_selection_finds_the_useful_python_operator(name):
    def useless(x, mates, rng):
        return np.full(len(x), 9.0)

    def downhill(x, mates, rng):
        assert mates.shape == (5, 30)
        return np.concatenate([x[:1] + rng.normal(0, 0.02), 0.9 * x[1:]])

    options = {"operators": [useless, downhill]} | (
        {"exploration": 0.5} if name == "frrmab" else {}
    )
    result = moeadx.minimize(
        moeadx.problems.get("ZDT1"),
        algorithm=algorithms.get(name, **options),
        pop_size=50,
        max_evals=2000,
        rng=1,
    )
    assert result.history.operators[:2] == ("useless", "downhill")
    assert result.history.usage[:, 1].sum() > 2 * result.history.usage[:, 0].sum()


def test_a_python_operator_s_mistake_is_named():
    with pytest.raises(ValueError, match="what the operator <lambda> returns must be one design"):
        solve(algorithm=algorithms.de(operators=lambda x, mates, rng: mates))


@pytest.mark.parametrize("name", ["auto", "de", "frrmab", "dyts", "ira"])
def test_uf1_at_the_papers_settings(name):
    problem = moeadx.problems.get("UF1")
    result = moeadx.minimize(problem, algorithm=name, pop_size=300, max_evals=300_000, rng=1)
    assert moeadx.indicators.igd(result.population.F, problem.pareto_front(1000)) < 3e-3


def test_auto_works_at_a_thousand_variables_and_fifteen_objectives():
    problem = moeadx.problems.get("ZDT1", n_var=1000)
    history = moeadx.minimize(problem, max_evals=30_000, rng=1).history
    assert history.best[-1, 1] < 0.5 * history.best[0, 1]
    result = moeadx.minimize(
        moeadx.problems.get("DTLZ2", n_obj=15), pop_size=60, max_evals=20_000, rng=1
    )
    assert len(result.F) == 60 and np.median(np.linalg.norm(result.F, axis=1)) < 1.1
