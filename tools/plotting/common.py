"""The array types and the errors that every module shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class PlotError(Exception):
    """A failure to report to the user. The message names the place, the cause and the cure."""

    exit_code = 1


class BadInput(PlotError):
    exit_code = 2


class WriteFailed(PlotError):
    exit_code = 4
