"""Designs as a table in a notebook."""

import html
from collections.abc import Iterable

import numpy as np

from .designs import Designs, printed

MOST_ROWS, MOST_COLUMNS = 20, 30


def text(tag: str, content: object) -> str:
    # Notebooks read what stands between dollar signs as a formula, unless elements part them.
    return f"<{tag}>{html.escape(str(content)).replace('$', '<span>$</span>')}</{tag}>"


def table(designs: Designs) -> str:
    """Rows from all over a long one."""
    rows = np.unique(np.linspace(0, len(designs) - 1, min(len(designs), MOST_ROWS)).round())
    columns = designs._take(rows.astype(int))._table(join_orders=True)
    kept = sorted(columns, key=lambda column: column.role != "objective")[:MOST_COLUMNS]

    def line(tag: str, cells: Iterable[object]) -> str:
        return f"<tr>{''.join(text(tag, cell) for cell in cells)}</tr>"

    head = line("th", ["", *(column.title for column in kept)])
    body = (
        line("td", [int(row), *("" if c.values[i] is None else printed(c.values[i]) for c in kept)])
        for i, row in enumerate(rows)
    )
    shown = f"{len(rows)} of {len(designs):,} designs, {len(kept)} of {len(columns):,} columns"
    note = text("p", shown) * (len(rows) < len(designs) or len(kept) < len(columns))
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>{note}"
