"""The types of the public arguments. Other libraries' classes are described by what they have."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .kinds import Kind


class Limited(Protocol):
    """SciPy's `Bounds`, `LinearConstraint` and `NonlinearConstraint`."""

    @property
    def lb(self) -> object: ...
    @property
    def ub(self) -> object: ...


class PymooProblem(Protocol):
    def evaluate(self, X: Any, /) -> object: ...


class PygmoProblem(Protocol):
    def get_bounds(self) -> object: ...


class NativeCallable(Protocol):
    """SciPy's `LowLevelCallable`."""

    @property
    def signature(self) -> str: ...


class Submitter(Protocol):
    """An executor or a Dask client."""

    @property
    def submit(self) -> Callable[..., object]: ...


class Pool(Protocol):
    """Of `multiprocessing`."""

    @property
    def apply_async(self) -> Callable[..., object]: ...


class Table(Protocol):
    """A data frame."""

    def items(self) -> Iterable[tuple[Any, object]]: ...


Fun: TypeAlias = Callable[..., object] | PymooProblem | PygmoProblem | NativeCallable
# A dict of mixed kinds of variable is inferred to hold `object`.
Bounds: TypeAlias = Mapping[str, object] | Kind | Limited | ArrayLike
ScipyConstraints: TypeAlias = Limited | Sequence[Limited]
# It gets an array, or a dict if the variables have names.
OfDesign: TypeAlias = Callable[[Any], object]
Designs: TypeAlias = ArrayLike | Mapping[str, object] | Sequence[Mapping[str, object]]
Values: TypeAlias = ArrayLike | Table | Sequence[object] | None
Flags: TypeAlias = bool | Sequence[int] | NDArray[np.bool_] | NDArray[np.integer[Any]]
WorkerChoice: TypeAlias = int | Submitter | Pool | Callable[..., Iterable[object]]
FilePath: TypeAlias = str | os.PathLike[str]

if TYPE_CHECKING:
    Seed: TypeAlias = (
        ArrayLike | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence
    )
else:  # naming numpy.random would import it
    Seed = object
