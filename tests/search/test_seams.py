"""A new proposer and a new kind of variable each take one module and one line."""

import re
from pathlib import Path

import numpy as np
from helpers import assert_same, solve

import moeadx
from moeadx._model import kinds
from moeadx._search import proposers

PAGE = Path(__file__).parents[2] / "docs" / "development.md"


def test_the_proposer_of_the_development_page(monkeypatch, tmp_path):
    module = {}
    exec(re.search(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1], module)
    monkeypatch.setattr(proposers, "BUILDERS", [*proposers.BUILDERS, module["build"]])
    result = solve(algorithm="frrmab")
    assert result.history.successes[:, result.history.operators.index("middle")].sum() > 0
    solve(algorithm="frrmab", checkpoint=tmp_path / "run", callback=lambda r: r.nfev >= 600)
    assert_same(solve(algorithm="frrmab", checkpoint=tmp_path / "run"), result)


class Square(kinds.Kind):
    whole = discrete = True

    def __init__(self, roots):
        super().__init__(None, 1.0, float(roots), None, None)

    def arguments(self):
        return {"roots": self.cell_high[0].item()}

    def check(self, name, numbers):
        assert (np.sqrt(numbers) % 1 == 0).all()

    def to_numbers(self, cells):
        return cells**2

    def to_cells(self, numbers):
        return np.sqrt(numbers)


def test_a_new_kind_of_variable(tmp_path):
    kinds.KINDS.append(Square)
    try:
        result = moeadx.minimize(
            lambda design: (abs(design["area"] - 50), abs(design["area"] - 120)),
            {"area": Square(30)},
            max_evals=100,
            checkpoint=tmp_path / "run",
        )
        loaded = moeadx.Optimizer.load(tmp_path / "run").result()
    finally:
        kinds.KINDS.remove(Square)
    assert [design["area"] for design in result.designs] == [49, 64, 81, 100, 121]
    assert result.nfev == 30 and loaded.designs == result.designs
