"""A search as a checkpoint: a lasting part, which every later release reads, and the parts' state.

docs/limits-and-formats.md has the format.
"""

from pathlib import Path

from moeadx._core.engine import Engine
from moeadx._search.search import Proposals, Search

from . import file, presets, side_data
from .designs import Table


def _lasting_of_engine(engine: Engine, search: Search) -> file.Arrays:
    population = Table.of(engine.subproblems.rows, slice(engine.n_incumbents), search)
    nfev, tallies, objectives = engine.history.records()
    return {
        **population.named("population"),
        **Table.of(engine.archive.rows, engine.archive.members, search).named("archive"),
        "constraint_weights": engine.judge.constraint_weights,
        "history.nfev": nfev,
        "history.tallies": tallies,
        "history.objectives": objectives,
    }


def save(path: Path, search: Search, pending: Proposals) -> None:
    engine, (X, tickets) = search.engine, pending
    search.prune_side_data()
    header = {
        "settings": search.settings.to_record(),
        "algorithm": presets.describe(search.settings.algorithm),
        "rules": search.domain.to_record(),
        "shape": search.shape,
        "pop_size": search.pop_size,
        "operators": engine and engine.operators,
        "nfev": search.nfev,
        "n_failed": search.n_failed,
        "next_id": search.issuer.next_id,
        "warm_designs": engine.warm_designs if engine else search.warm_designs,
        "generator": search.rng.bit_generator.state,
        "side_data": [[k, side_data.encode(v)] for k, v in search.side_data.items()],
        "journal_data": [[k, side_data.encode(v)] for k, v in search.journal.data.items()],
        "n_infeasible": engine.n_infeasible if engine else 0,
        "notes": search.notes,
    }
    lasting = {
        "seeds.x": search.issuer.unused_seeds,
        "journal": search.journal.rows,
        "pending.x": search.unpadded(X),
        "pending.id": tickets["id"],
        **(_lasting_of_engine(engine, search) if engine else {}),
    }
    state = {**search.store.arrays, "pending.tickets": tickets}
    arrays = {f"lasting/{name}": array for name, array in lasting.items()}
    arrays |= {f"state/{name}": array for name, array in state.items()}
    file.write(path, file.Contents(header, arrays))
