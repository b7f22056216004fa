"""A small problem with names, and with a variable of most kinds."""

import math

from helpers import solve

from moeadx import Choice, Integer, Permutation, Real

ALLOYS = {"steel": (7.8, 9.0), "lead": (11.0, 0.1), "6061": (2.7, 5.5)}  # density, endurance
VARIABLES = {
    "wall": Real(0.5, 8, step=0.25),
    "rate": Real(1e-6, 1e-1, log=True),
    "bolts": Integer(4, 24, step=2),
    "alloy": Choice(list(ALLOYS)),
    "anneal": Real(300, 600, when={"alloy": ["steel"]}),
    "route": Permutation(4),
}


def bracket(design):
    density, endurance = ALLOYS[design["alloy"]]
    finish = 1 - (math.log10(design["rate"]) + 4) ** 2 / 50 - int(design["route"][0]) / 100
    return {
        "mass": density * design["wall"] + 0.1 * design["bolts"],
        "life": endurance * design["wall"] * finish * design.get("anneal", 450) / 450,
        "stress": 2000 / (design["wall"] * design["bolts"]),
        "mesh": f"=run {design['wall']}",
    }


def solve_bracket(fun=bracket, **options):
    outputs = {"objectives": {"mass": "min", "life": "max"}, "limits": {"stress": (None, 250)}}
    return solve(fun, VARIABLES, **{**outputs, "algorithm": "de", "max_evals": 600, **options})
