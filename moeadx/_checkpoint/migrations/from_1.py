"""Format 1, of release 0.1.0, was a dump of the engine's arrays, with padded rows."""

from moeadx._checkpoint.file import Arrays, Contents
from moeadx._checkpoint.presets import describe, description
from moeadx.algorithms._options import Algorithm

from .presets_1 import PRESETS

COLUMNS = ("x", "f", "g", "violation", "id")


def as_released(algorithm: Algorithm) -> Algorithm:
    """Release 0.1.0's preset with the user's changes; `algorithm` itself if there was no such."""
    described = describe(algorithm)
    changes = {name: getattr(algorithm, name) for name in described["changed"]}
    try:
        return Algorithm(name=algorithm.name, **(PRESETS[described["preset"]] | changes))
    except (KeyError, ValueError):
        return algorithm


def _lasting_of_engine(old: Arrays, n_var: int) -> Arrays:
    rows = {
        "population": slice(old["engine.filled"][0]),
        "archive": old["archive.order"][: old["archive.count"][0]],
    }
    lasting = {f"{t}.{c}": old[f"{t}.{c}"][rows[t]] for t in rows for c in COLUMNS}  # type: ignore[call-overload]
    records = slice(old["history.length"][0])
    return lasting | {
        "population.x": lasting["population.x"][:, :n_var],
        "archive.x": lasting["archive.x"][:, :n_var],
        "constraint_weights": old["engine.constraint_weights"],
        "history.nfev": old["history.evaluations"][records],
        "history.tallies": old["history.tallies"][records],
        "history.objectives": old["history.objectives"][records],
    }


def migrate(contents: Contents) -> Contents:
    header, old = contents
    settings = dict(header["settings"])
    options, n_var = settings.pop("algorithm"), len(settings["bounds"])
    lasting = {
        "seeds.x": old["space.seeds.x"][old["space.seeds_used"][0] :],
        "pending.x": old["pending.x"][:, :n_var],
        "pending.id": old["pending.tickets"]["id"],
    }
    counts = {"nfev": header["early_failures"], "n_failed": header["early_failures"]}
    pop_size, operators = settings["pop_size"] or 2, None
    if header["shape"] is not None:
        lasting |= _lasting_of_engine(old, n_var)
        counts = {
            "nfev": int(old["engine.evaluations"][0]),
            "n_failed": int(old["engine.failures"][0]),
        }
        pop_size = len(old["population.id"])
        operators = [o if isinstance(o, str) else o["python"] for o in options["operators"]]
        operators += ["cma"] * ("cma.group" in old)
    state = {{"space.seen": "repeats.keys"}.get(name, name): array for name, array in old.items()}
    return Contents(
        {
            **{key: header[key] for key in ("shape", "warm_designs", "generator", "side_data")},
            **counts,
            "settings": settings,
            "algorithm": description(header["algorithm_name"], options, PRESETS),
            "rules": header["needs"],
            "pop_size": pop_size,
            "operators": operators,
            "next_id": int(old["space.issued"][0]),
            "notes": {},
        },
        {f"lasting/{name}": array for name, array in lasting.items()}
        | {f"state/{name}": array for name, array in state.items()},
    )
