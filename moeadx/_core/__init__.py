"""The compiled engine: typed Cython, with a module for each decision."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Tickets = NDArray[np.void]  # of store.TICKET
