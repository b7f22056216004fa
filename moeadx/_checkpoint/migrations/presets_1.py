"""The presets as release 0.1.0 had them. Its files do not say which options the user chose."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {}
PRESETS["de"] = {
    "scalarization": "tchebycheff",
    "pbi_penalty": 5.0,
    "least_weight": 0.0001,
    "augmentation": 0.0,
    "weights": "uniform",
    "scaling": "guarded",
    "relaxation": 0.4,
    "archive": True,
    "allocation": "sweep",
    "utility_period": 50,
    "utility_threshold": 0.001,
    "relative_utility": True,
    "tournament_size": 10,
    "pass_size": 0.2,
    "probability_period": 20,
    "allocation_floor": 0.0,
    "gain_weight": 0.98,
    "neighborhood": "fixed",
    "neighbors": 20,
    "neighbor_probability": 0.9,
    "rings": 3,
    "ensemble_sizes": [0.05, 0.1, 0.15, 0.2],
    "ensemble_period": 50,
    "mating": "uniform",
    "mating_floor": 0.05,
    "operators": ["de/rand/1"],
    "f": 0.5,
    "k": 0.5,
    "cr": 1.0,
    "adaptive_f": False,
    "f_spread": 0.1,
    "f_power": 1.5,
    "crossover_eta": 20.0,
    "mutation_eta": 20.0,
    "mutation_rate": None,
    "bounded_mutation": True,
    "selection": "uniform",
    "window": 0.5,
    "exploration": 5.0,
    "decay": 1.0,
    "trim": 0.05,
    "min_probability": 0.1,
    "adaptation_rate": 0.8,
    "learning_rate": 0.8,
    "thompson_threshold": 100.0,
    "replacement": "limited",
    "max_replacements": 2,
    "global_reach": 0.4,
    "global_midpoint": 0.25,
    "related_subproblems": 2,
    "related_solutions": 8,
    "cma_groups": None,
    "cma_sigma": 0.5,
    "cma_shorten": False,
    "cma_share": None,
}
PRESETS["moead"] = PRESETS["de"] | {
    "neighbor_probability": 1.0,
    "operators": ["sbx"],
    "max_replacements": 1000000,
}
PRESETS["dra"] = PRESETS["de"] | {"allocation": "dra", "neighbors": 0.1, "max_replacements": 0.01}
PRESETS["ens"] = PRESETS["dra"] | {"neighborhood": "ensemble"}
PRESETS["frrmab"] = PRESETS["de"] | {
    "allocation": "dra",
    "operators": ["de/rand/1", "de/rand/2", "de/current-to-rand/2", "de/current-to-rand/1"],
    "selection": "frrmab",
}
PRESETS["ucb-tuned"] = PRESETS["frrmab"] | {"selection": "ucb-tuned"}
PRESETS["ucb-v"] = PRESETS["frrmab"] | {"selection": "ucb-v"}
PRESETS["srmab"] = PRESETS["frrmab"] | {"selection": "srmab"}
PRESETS["pm"] = PRESETS["frrmab"] | {"selection": "pm"}
PRESETS["ap"] = PRESETS["frrmab"] | {"selection": "ap"}
PRESETS["uniform"] = PRESETS["frrmab"] | {"selection": "uniform"}
PRESETS["lsias"] = PRESETS["frrmab"] | {
    "scaling": "robust",
    "neighborhood": "rings",
    "adaptive_f": True,
    "selection": "lsias",
    "exploration": None,
}
PRESETS["dyts"] = PRESETS["frrmab"] | {
    "scalarization": "tchebycheff-divide",
    "least_weight": 1e-06,
    "neighbor_probability": 0.8,
    "operators": [
        "de/rand/1",
        "de/rand/2",
        "de/current-to-rand/2",
        "de/current-to-rand/1",
        "uniform",
    ],
    "selection": "thompson",
    "replacement": "best-gain",
}
PRESETS["gra"] = PRESETS["dyts"] | {
    "allocation": "gra",
    "operators": ["de/rand/1"],
    "selection": "uniform",
}
PRESETS["ira"] = PRESETS["gra"] | {"allocation": "ira", "mating": "rank"}
PRESETS["stm"] = PRESETS["gra"] | {
    "allocation": "dra",
    "utility_period": 30,
    "relative_utility": False,
    "neighbor_probability": 0.9,
    "replacement": "stable-matching",
}
PRESETS["ir"] = PRESETS["stm"] | {"replacement": "interrelationship"}
PRESETS["agr"] = PRESETS["gra"] | {
    "allocation": "sweep",
    "neighbors": 0.1,
    "replacement": "global",
    "max_replacements": 1000000,
}
PRESETS["cma"] = PRESETS["de"] | {
    "least_weight": 1e-06,
    "weights": "reciprocal",
    "neighbors": 0.1,
    "bounded_mutation": False,
    "cma_groups": 5,
}
PRESETS["auto"] = PRESETS["ira"] | {
    "augmentation": 0.0001,
    "scaling": "robust",
    "operators": ["de/rand/1", "de/pure", "de/sparse", "sbx", "reset", "gaussian"],
    "selection": "gain",
    "min_probability": 0.04,
    "adaptation_rate": 0.005,
    "cma_groups": 1,
    "cma_sigma": 0.2,
    "cma_shorten": True,
    "cma_share": 0.1,
}
