"""Checks of single arguments. An error names the parameter, what is allowed and what came."""

import functools
import inspect
import math
import numbers
import reprlib
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from moeadx._core import Floats
from moeadx._core.engine import MAX_OBJECTIVES as MAX_OBJECTIVES

MAX_POP_SIZE = 100_000
MAX_VARIABLES = 100_000
MAX_CONSTRAINTS = 100_000
MAX_BATCH = 1_000_000
MAX_EVALS = 10**15
MAX_BYTES = 8 * 2**30

P = ParamSpec("P")
T = TypeVar("T")


def shown(value: object) -> str:
    if isinstance(value, np.ndarray) and value.size > 8:
        return f"an array of shape {value.shape}"
    return reprlib.repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def in_one_line(text: str) -> str:
    """With a space for each line break, or other character that a terminal would not show."""
    return "".join(c if c.isprintable() else " " for c in text)


def suggestion(word: object, known: Iterable[object]) -> str:
    """The end of a message about an unknown name: "; did you mean 'mass'?", or nothing."""
    import difflib

    names = {name.lower(): name for name in known if isinstance(name, str)}
    close = difflib.get_close_matches(str(word)[:200].lower(), names, 1, 0.7)
    return f"; did you mean {names[close[0]]!r}?" if close else ""


def keywords(advice: Mapping[str, str]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Makes a function answer an unknown keyword with its `advice`, or with the one meant."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        known = inspect.signature(function).parameters

        @functools.wraps(function)
        def checked(*args: P.args, **options: P.kwargs) -> T:
            for name in options:
                if name not in known:
                    hint = f"; {advice[name]}" if name in advice else suggestion(name, known)
                    title = function.__qualname__.removesuffix(".__init__")
                    raise TypeError(f"{title}() got an unexpected keyword argument {name!r}{hint}")
            return function(*args, **options)

        return checked

    return decorate


def warn(message: str) -> None:
    """A UserWarning that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "moeadx":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def integer(name: str, value: object, low: int, high: int) -> int:
    """Also takes a float that is whole, such as 1e5."""
    if type(value) is int and low <= value <= high:
        return value
    message = f"{name} must be a whole number from {low:,} to {high:,}, got {shown(value)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    real: Any = value
    if not low <= real <= high or real != int(real):
        raise ValueError(message)
    return int(real)


def objective_count(value: object, least: int = 1) -> int:
    return integer("n_obj", value, least, MAX_OBJECTIVES)


def number(name: str, value: object, low: float, high: float = math.inf) -> float:
    allowed = f"from {low:g} to {high:g}" if high < math.inf else f"of at least {low:g}"
    message = f"{name} must be a number {allowed}, got {shown(value)}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    if not low <= float(value) <= high:
        raise ValueError(message)
    return float(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {shown(value)}")
    return bool(value)


def flags(name: str, value: object, each: str) -> NDArray[np.bool_]:
    """One truth value, or a row of them."""
    if isinstance(value, bool):
        return np.array(value)
    message = f"{name} must be True, False or one of those for each {each}, got {shown(value)}"
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(message) from None
    if array.dtype.kind not in "biuf" or array.ndim > 1 or (array != array.astype(bool)).any():
        raise ValueError(message)
    return array.astype(bool)


def choice(name: str, value: object, allowed: Collection[str]) -> str:
    if isinstance(value, str) and value in allowed:
        return value
    raise ValueError(
        f"{name} must be one of {', '.join(allowed)}; got {shown(value)}"
        + suggestion(value, allowed)
    )


def unit(name: str, value: object) -> str:
    """Empty for none."""
    if value is not None and not (
        isinstance(value, str) and value.isprintable() and len(value) <= 40
    ):
        raise (ValueError if isinstance(value, str) else TypeError)(
            f'{name} must be a text of at most 40 characters, such as "mm"; got {shown(value)}'
        )
    return (value or "").strip()


def function(name: str, value: object) -> Callable[..., Any]:
    if not callable(value):
        raise TypeError(f"{name} must be callable, got {shown(value)}")
    return value


def floats(name: str, value: object) -> Floats:
    """A new array. NumPy would turn None into NaN, and parse text; both are refused."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biuf" or (
            array.dtype.kind == "O" and not any(v is None or isinstance(v, str) for v in array.flat)
        ):
            return np.array(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(f"{name} must be real numbers in a regular array, got {shown(value)}")


def memory(n_bytes: float, sizes: str) -> None:
    if n_bytes > MAX_BYTES:
        raise ValueError(
            f"{sizes} would need {n_bytes / 2**30:,.0f} GiB of memory; "
            f"at most {MAX_BYTES // 2**30} GiB is allowed"
        )
