"""From a checkpoint to a search: all of the lasting part, and the state of each part that fits."""

import dataclasses
from pathlib import Path

import numpy as np

from moeadx._common import checks
from moeadx._core import Tickets
from moeadx._core.engine import TICKET, Engine, Store
from moeadx._model.domain import Rules
from moeadx._model.settings import Settings, Shape
from moeadx._search import sizing
from moeadx._search.proposers import build_proposers
from moeadx._search.search import Proposals, Search, plain_tickets
from moeadx.algorithms import Algorithm

from . import file, lasting, presets, progress, side_data
from .comparing import compare_settings
from .designs import expect_ids, expect_rows
from .migrations import migrated

# A budget this many times the planned one is planned for anew.
MUCH_LARGER = 2
LARGEST_COUNT = 2**60
# Up to release 0.2.0, two fields had other names.
RELEASED_TICKET = np.dtype(
    {
        "names": ["id", "epoch", "scale", "subproblem", "operator", "ring", "local"],
        "formats": ["i8", "i8", "f8", "i4", "i4", "i4", "i4"],
    }
)
# Their state means the same under any algorithm.
INDEPENDENT_PARTS = {
    "rng",
    "repeats",
    "archive",
    "noise",
    "surrogates",
    "aside",
    "issued",
    "budget",
    "trail",
}


def restore(
    path: Path,
    rules: Rules,
    wanted: Settings | None = None,
    algorithm: Algorithm | None = None,
    bounds: object = None,
) -> tuple[Search, Proposals]:
    """The saved search and its pending designs. It must match what the call gives again."""
    try:
        contents = migrated(file.read(path))
        search, pending = _restore(contents, _settings(contents, wanted, algorithm, bounds), rules)
        progress.read(search)
        return search, pending
    except (
        ValueError,
        TypeError,
        LookupError,
        ArithmeticError,
        AttributeError,
        RecursionError,
    ) as error:
        reason = error if isinstance(error, ValueError) else f"it is damaged ({error!r})"
        raise ValueError(
            f"cannot use the checkpoint {path}: {reason}. It was left as it is"
        ) from error


def _settings(
    contents: file.Contents, wanted: Settings | None, algorithm: Algorithm | None, bounds: object
) -> Settings:
    header, saved = contents.header, contents.header["settings"]
    if wanted is None:
        record = saved if bounds is None else saved | {"bounds": bounds, "variables": None}
        settings = Settings.from_record(record, algorithm or presets.revive(header["algorithm"]))
        if bounds is not None:
            compare_settings(header, settings)
        return settings
    compare_settings(header, wanted)
    planned = checks.integer("max_evals", saved["max_evals"], 1, checks.MAX_EVALS)
    chosen = saved["pop_size"]
    return dataclasses.replace(
        wanted,
        horizon=wanted.horizon if wanted.horizon >= MUCH_LARGER * planned else planned,
        pop_size=wanted.pop_size if chosen is None else _pop_size(chosen),
    )


def _pop_size(value: object) -> int:
    return checks.integer("pop_size", value, 2, checks.MAX_POP_SIZE)


def _restore(contents: file.Contents, settings: Settings, rules: Rules) -> tuple[Search, Proposals]:
    header, kept, state = contents.header, contents.under("lasting/"), contents.under("state/")
    size = _pop_size(header["pop_size"])
    same_plan = presets.is_unchanged(header["algorithm"], settings.algorithm, size)
    search = _without_engine(contents, settings, rules)
    engine = None
    if header["shape"] is not None:
        shape = Shape(
            *(checks.integer("shape", n, 0, 3 * checks.MAX_CONSTRAINTS) for n in header["shape"])
        )
        replanned = settings.horizon != header["settings"]["max_evals"]
        suited = sizing.population(settings, shape.n_obj)
        former = tuple(map(str, header["operators"]))
        engine = search.build(shape, max(size, suited) if replanned else size, former)
        same_plan &= search.pop_size == size and list(engine.operators) == header["operators"]
    if "rng" in state:  # up to release 0.2.0 it had four words
        state["rng"] = state["rng"][:1]
    fresh = _fill_parts(search.store, state, same_plan)
    expect_rows("pending.x", kept["pending.x"], search)
    expect_ids("pending.id", kept["pending.id"], len(kept["pending.x"]), search)
    X, tickets = search.padded(kept["pending.x"]), plain_tickets(kept["pending.id"])
    if engine is not None:
        engine.nfev, engine.n_failed = _count(contents, "nfev"), _count(contents, "n_failed")
        engine.n_infeasible = _count(contents, "n_infeasible") if "n_infeasible" in header else 0
        n_incumbents = lasting.fill(search, engine, kept, header, fresh)
        engine.resume(n_incumbents, bool(fresh - INDEPENDENT_PARTS))
        for proposer in engine.proposers:
            if proposer.part in fresh or not (same_plan or proposer.part in INDEPENDENT_PARTS):
                engine.recall(proposer)
        if fresh <= {"repeats", "budget", "trail"}:
            tickets = _saved_tickets(engine, state, tickets)
    lasting.fill_journal(search, kept, header)
    if "repeats" in fresh:
        _recall_repeats(search, contents)
    return search, (X, tickets)


def _count(contents: file.Contents, name: str) -> int:
    return checks.integer(name, contents.header[name], 0, LARGEST_COUNT)


def _without_engine(contents: file.Contents, settings: Settings, rules: Rules) -> Search:
    header, seeds = contents.header, contents.arrays["lasting/seeds.x"]
    search = Search(settings, rules, np.random.Generator(np.random.PCG64()), seeds, build_proposers)
    expect_rows("the starting designs", seeds, search)
    had, has = (
        {k: v for k, v in r.items() if v} for r in (header["rules"], search.domain.to_record())
    )
    if had != has:
        raise ValueError(
            f"functions are not saved, so pass the same again: it had {had or 'none'}, "
            f"and this call has {has or 'none'}"
        )
    search.rng.bit_generator.state = header["generator"]
    search.issuer.next_id = _count(contents, "next_id")
    search.warm_designs = _count(contents, "warm_designs")
    search.early_failures = _count(contents, "nfev")
    search.side_data = {int(key): side_data.decode(value) for key, value in header["side_data"]}
    search.notes = dict(header["notes"])
    return search


def _fill_parts(store: Store, state: file.Arrays, same_plan: bool) -> set[str]:
    """Gives each part its saved state if all of that fits. Returns the parts that start afresh."""

    def part(name: str) -> str:
        return name.partition(".")[0]

    fresh = {
        part(name)
        for name, array in store.arrays.items()
        if not (same_plan or part(name) in INDEPENDENT_PARTS)
        or name not in state
        or state[name].shape != array.shape
        or not np.can_cast(state[name].dtype, array.dtype, "safe" if name in store.ranges else "no")
    }
    for name, array in store.arrays.items():
        if part(name) not in fresh:
            if name in store.ranges and array.size:
                low, high = store.ranges[name]
                if state[name].min() < low or state[name].max() > high:
                    raise ValueError(f"{name} must lie from {low} to {high}")
            array[...] = state[name]
    return fresh


def _saved_tickets(engine: Engine, state: file.Arrays, plain: Tickets) -> Tickets:
    tickets = state.get("pending.tickets", plain)
    if tickets.dtype == RELEASED_TICKET:
        tickets = tickets.view(TICKET)
    if tickets.dtype != TICKET or not np.array_equal(tickets["id"], plain["id"]):
        return plain
    engine.check(tickets)
    return tickets


def _recall_repeats(search: Search, contents: file.Contents) -> None:
    keys = contents.arrays.get("state/repeats.keys")
    if search.issuer.repeats is not None and keys is not None:
        search.issuer.repeats.absorb(keys)
    for name in ("population.x", "archive.x", "pending.x"):
        if (X := contents.arrays.get(f"lasting/{name}")) is not None:
            search.issuer.remember(search.padded(X))
