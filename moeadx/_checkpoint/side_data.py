"""Side data as JSON values, since a checkpoint holds no pickle."""

import base64
from typing import Any

import numpy as np

from moeadx._common import checks


def encode(value: Any) -> Any:
    """Lists and plain values stand for themselves; any other kind is a tagged pair."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufcSUmM":
        content = [value.dtype.str, value.shape, encode(value.tobytes())]
        return {"array" if isinstance(value, np.ndarray) else "scalar": content}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, bytes):
        return {"bytes": base64.b64encode(value).decode()}
    if isinstance(value, list):
        return [encode(item) for item in value]
    if type(value) is tuple:
        return {"tuple": encode(list(value))}
    if isinstance(value, dict):
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    raise TypeError(
        "side data in a checkpoint must be made of numbers, strings, bytes, None, NumPy arrays, "
        f"lists, tuples and dicts; got {checks.shown(value)}"
    )


def decode(value: Any) -> Any:
    if isinstance(value, list):
        return [decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "bytes":
        return base64.b64decode(content)
    if tag == "tuple":
        return tuple(decode(content))
    if tag == "dict":
        return dict(decode(content))
    dtype, shape, raw = content
    array = np.frombuffer(decode(raw), dtype).reshape(shape).copy()
    return array if tag == "array" else array[()]
