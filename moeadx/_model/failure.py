"""Why a call of `fun` gave no values, in a form that survives the way back from a worker."""

from __future__ import annotations

import contextlib
import pickle
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from moeadx._common import checks

if TYPE_CHECKING:
    from .outcome import Outcome

NOT_FINITE = "NaN or infinity"


@dataclass(frozen=True)
class Failure:
    reason: str
    error: BaseException | None = None  # what on_error="raise" raises
    is_mistake: bool = False  # in the program and not in the design, so never skipped
    outcome: Outcome | None = None  # the constraints' values, if they are known all the same
    is_crash: bool = False  # of its process; such a design is never tried again

    @classmethod
    def of(cls, error: BaseException, is_mistake: bool = False) -> Failure:
        name = type(error).__name__
        try:
            text = str(error).strip()
        except Exception:
            text = ""
        return cls(f"{name}: {text}" if text else name, error, is_mistake)

    @classmethod
    def crash(cls, reason: str) -> Failure:
        return cls(reason, RuntimeError(reason), is_crash=True)

    def ends_run(self, skip_errors: bool) -> bool:
        return self.error is not None and (self.is_mistake or not skip_errors)

    def blamed(self, design: object) -> BaseException:
        assert self.error is not None
        advice = "" if self.is_mistake else "; on_error='skip' carries on instead"
        advice += ". A resumed run counts this design as failed" * self.is_crash
        with contextlib.suppress(AttributeError):
            self.error.design = design  # type: ignore[attr-defined]
            self.error.add_note(
                f"moeadx was evaluating {checks.shown(design)}, kept as the exception's .design. "
                f"Its .partial_result holds the work so far{advice}."
            )
        return self.error

    def __reduce__(self) -> tuple[Any, ...]:
        """An exception that fails to unpickle would hang or break the pool that carries it."""
        forms, trace = None, ""
        if (error := self.error) is not None:
            if error.__traceback__ is not None:
                import traceback

                trace = "".join(traceback.format_exception(error))
            kind, text = type(error), self.reason.partition(": ")[2]
            tried: tuple[object, ...] = error, (kind, error.args, vars(error)), (kind, (text,), {})
            forms = [_packed(form) for form in tried]
        return _arrived, (self.reason, forms, trace, self.is_mistake, self.outcome, self.is_crash)


def _packed(value: object) -> bytes:
    for module in pickle, sys.modules.get("cloudpickle", pickle):
        with contextlib.suppress(Exception):
            return bytes(module.dumps(value))
    return b""


def _unpacked(forms: list[bytes], reason: str) -> BaseException:
    """The first form that gives the exception's text again; the later ones bypass `__init__`."""
    for form in forms:
        with contextlib.suppress(Exception):
            error = pickle.loads(form)
            if isinstance(error, tuple):
                kind, args, attributes = error
                error = kind.__new__(kind, *args)
                error.args = args
                vars(error).update(attributes)
            if isinstance(error, BaseException) and Failure.of(error).reason == reason:
                return error
    with contextlib.suppress(Exception):  # its text holds an address, say
        if isinstance(error := pickle.loads(forms[0]), BaseException):
            return error
    return RuntimeError(reason)


def _arrived(reason: str, forms: list[bytes] | None, trace: str, *rest: Any) -> Failure:
    error = None if forms is None else _unpacked(forms, reason)
    if error is not None and trace:
        with contextlib.suppress(AttributeError):
            error.add_note(f"On the worker:\n{trace}")
    return Failure(reason, error, *rest)
