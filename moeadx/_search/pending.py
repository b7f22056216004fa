"""Designs that are out for evaluation and may come back in any order."""

from typing import Any

import numpy as np

from moeadx._common import checks
from moeadx._core import Floats, Tickets

from .search import Proposals, Search


class Pending:
    def __init__(self, search: Search, proposals: Proposals) -> None:
        self._none = search.no_proposals()
        self._rows: dict[int, tuple[Floats, Any]] = {}
        self.add(proposals)

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, proposals: Proposals) -> None:
        # Copies, so that one lost design does not keep its whole batch alive.
        for x, ticket in zip(proposals[0], proposals[1].tolist(), strict=True):
            self._rows[ticket[0]] = (x.copy(), ticket)

    def remove(self, tickets: Tickets) -> None:
        for key in tickets["id"].tolist():
            del self._rows[key]

    def look_up(self, ids: Any) -> Proposals:
        keys = np.atleast_1d(ids)
        if keys.size == 0:
            return self._none
        if keys.ndim != 1 or keys.dtype.kind not in "iu":
            raise TypeError(f"ids must be whole numbers from ask's .ids, got {checks.shown(ids)}")
        rows = {}
        for key in keys.tolist():
            if key in rows or key not in self._rows:
                raise ValueError(
                    f"ids must come from ask and be told once; got {key}, which is unknown or "
                    "was told already"
                )
            rows[key] = self._rows[key]
        X, tickets = zip(*rows.values(), strict=True)
        return np.array(X), np.array(list(tickets), self._none[1].dtype)

    def all(self) -> Proposals:
        return self.look_up(list(self._rows))
