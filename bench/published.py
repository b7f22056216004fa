"""The papers' own figures."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

# FRRMAB paper: on how many problems each rival was (better than, worse than, like) FRRMAB.
WIN_COUNTS = {
    "I": {
        "igd": {"de": (0, 10, 0), "dra": (1, 7, 2), "ens": (1, 7, 2)},
        "hypervolume": {"de": (0, 9, 1), "dra": (0, 6, 4), "ens": (1, 6, 3)},
    },
    "III": {
        "igd": {"op1": (0, 7, 3), "op2": (0, 8, 2), "op3": (0, 5, 5), "op4": (0, 9, 1)},
        "hypervolume": {"op1": (0, 7, 3), "op2": (0, 7, 3), "op3": (0, 6, 4), "op4": (0, 10, 0)},
    },
    "IV": {
        "igd": {"pm": (0, 9, 1), "ap": (0, 7, 3), "srmab": (1, 5, 4), "uniform": (0, 10, 0)},
        "hypervolume": {
            "pm": (0, 9, 1),
            "ap": (0, 9, 1),
            "srmab": (1, 4, 5),
            "uniform": (0, 10, 0),
        },
    },
    "V": {
        "igd": {"de": (0, 3, 0), "dra": (0, 3, 0), "ens": (0, 3, 0)},
        "hypervolume": {"de": (0, 3, 0), "dra": (0, 2, 1), "ens": (0, 2, 1)},
    },
}


def win_counts(tables: Iterable[str], indicator: str) -> dict[str, tuple[int, int, int]]:
    return {name: row for number in tables for name, row in WIN_COUNTS[number][indicator].items()}


@cache
def means(paper: str, indicator: str = "igd") -> dict[str, dict[str, float]]:
    """By problem, then by algorithm; empty if the paper prints none."""
    papers = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
    table = papers.get(paper, {}).get(indicator, {})
    names = table.pop("algorithms", [])
    return {problem: dict(zip(names, row, strict=True)) for problem, row in table.items()}
