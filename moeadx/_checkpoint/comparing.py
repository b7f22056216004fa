"""Whether a call describes the problem that a checkpoint holds, however each is spelt."""

from typing import Any

from moeadx._common import checks
from moeadx._model.settings import PLAN_FLAGS, Settings

# These plan the search; they do not describe the problem.
PLANS = ("max_evals", *PLAN_FLAGS)
# Left out of a call, these take the checkpoint's value.
OPTIONAL = ("pop_size", "n_obj")


def _meaning(record: dict[str, Any], n_obj: int | None, n_eq: int) -> dict[str, Any]:
    meaning = {name: value for name, value in record.items() if name not in PLANS}
    signs = record["maximize"]
    if isinstance(signs, list) and len(set(signs)) == 1 and n_obj in (None, len(signs)):
        meaning["maximize"] = signs[0]
    if record.get("variables"):  # a unit is only a label
        meaning["variables"] = [one | {"unit": None} for one in record["variables"]]
    if n_eq == 0:
        del meaning["eq_tol"]
    return meaning


def _where(saved: Any, given: Any, path: str) -> str:
    """The first place at which two long values differ."""
    if isinstance(saved, dict) and isinstance(given, dict) and saved.keys() == given.keys():
        keys = list(saved)
    elif isinstance(saved, list) and isinstance(given, list) and len(saved) == len(given):
        keys = list(range(len(saved)))
    else:
        return f"{path} was {checks.shown(saved)} and is {checks.shown(given)}"
    key = next(key for key in keys if saved[key] != given[key])
    return _where(saved[key], given[key], f"{path}[{key!r}]")


def refuse_difference(name: str, saved: object, given: object) -> None:
    if saved != given and (saved or given):  # an older release lacks a key that is off now
        where = _where(saved, given, name)
        raise ValueError(
            f"it was made with {name}={checks.shown(saved)}, and this call has "
            f"{checks.shown(given)}" + ("" if where.startswith(f"{name} ") else f": {where}")
        )


def compare_settings(header: dict[str, Any], wanted: Settings) -> None:
    saved, shape = dict(header["settings"]), header["shape"]
    if shape is not None:
        saved |= {"n_obj": shape[0], "pop_size": header["pop_size"]}
    n_eq = 1 if shape is None else shape[2]  # SciPy's constraints may still bring an equality
    saved, given = (_meaning(r, saved["n_obj"], n_eq) for r in (saved, wanted.to_record()))
    for name in given | saved:
        if name not in OPTIONAL or None not in (saved.get(name), given.get(name)):
            refuse_difference(name, saved.get(name), given.get(name))
