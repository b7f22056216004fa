"""A log's formulas. They are worked out anew from each row, so that a corrected one counts."""

import numpy as np

from moeadx._core import Floats
from moeadx._model.outputs import Outputs
from moeadx._sheets.numbers import Column


def computed(outputs: Outputs, numbers: Floats, read: dict[str, Column]) -> dict[str, Column]:
    """`read` has the cells of each formula, and of all that those and the search need.

    A formula's own cell counts only where what it needs is blank. A row in which nothing is filled
    in yet has no formulas either.
    """
    if outputs.formulas is None:
        return {}
    is_begun = np.full(len(numbers), not outputs.readings)
    for name, column in read.items():
        is_begun |= ~column.is_blank & (name not in outputs.known)
    found = {}
    for name, values in outputs.formulas.values(
        numbers, {k: c.values for k, c in read.items()}
    ).items():
        own, lacks = read[name], ~is_begun
        for needed in outputs.formulas.needs[name]:
            lacks = lacks | (read[needed].is_blank & np.isnan(values))
        blank = lacks & (own.is_blank | ~is_begun)
        found[name] = Column(
            np.where(blank, np.nan, np.where(lacks, own.values, values)), blank, {}
        )
    return found
