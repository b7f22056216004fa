"""The algorithms in plain Python, written to be read beside the papers.

Nothing is cached or reordered for speed. The tests hold the compiled core to it.
"""

from .loop import Reference
from .settings import PAPERS

__all__ = ["PAPERS", "Reference"]
