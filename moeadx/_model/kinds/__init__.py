"""The kinds of named variable."""

from .base import Kind
from .choice import Choice
from .numbers import Integer, Real
from .permutation import Permutation
from .shares import Shares

# A checkpoint names each variable's kind.
KINDS: list[type[Kind]] = [
    Real,
    Integer,
    Choice,
    Permutation,
    Shares,
]

__all__ = ["KINDS", "Choice", "Integer", "Kind", "Permutation", "Real", "Shares"]
