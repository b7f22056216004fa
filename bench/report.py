"""What the benchmarks share: timing in turn, and printing tables."""

import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def in_turn(
    contestants: Mapping[str, Callable[[int], Any]],
    rounds: int,
    clock: Callable[[], float] = time.perf_counter,
) -> tuple[dict[str, np.ndarray], dict[str, list[Any]]]:
    """Each one's seconds and outputs for the seeds 1 to `rounds`.

    They take turns, so that a machine's changing load falls on all of them alike.
    """
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    outputs: dict[str, list[Any]] = {name: [] for name in contestants}
    for seed in range(1, rounds + 1):
        for name, run in contestants.items():
            start = clock()
            outputs[name].append(run(seed))
            seconds[name].append(clock() - start)
    return {name: np.array(times) for name, times in seconds.items()}, outputs


def ratio(slow: np.ndarray, fast: np.ndarray) -> float:
    """The median of each round's ratio."""
    return float(np.median(slow / fast))


def run_sections(*sections: Callable[[], None]) -> None:
    """Runs those that the command line names, or all."""
    named = {section.__name__.strip("_"): section for section in sections}
    if not set(sys.argv[1:]) <= set(named):
        sys.exit(f"the sections are {', '.join(named)}; got {' '.join(sys.argv[1:])}")
    for name in sys.argv[1:] or named:
        named[name]()
