"""Calls a user's force, and checks what it returns."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .errors import BadInput
from .rods import Floats, vectors

Force = Callable[[float, Floats, Floats], ArrayLike]


def evaluate(force: Force, segments: int, time: float, raw_position: bytes, raw_velocity: bytes) -> bytes:
    position = vectors(raw_position, segments)
    returned = force(time, position, vectors(raw_velocity, segments))

    def refusal(what: str) -> BadInput:
        return BadInput(f"the force {getattr(force, '__name__', force)} returned {what} at t = {time:.9g}. "
                        f"Return real numbers of the shape {position.shape}, for (rods, segments, 3), or "
                        "one vector for all.")

    if returned is None:
        raise refusal("None")
    try:
        values = np.asarray(returned)
    except ValueError:
        raise refusal("lists of unequal lengths") from None
    if values.dtype.kind not in "fiu":
        raise refusal(f"values of the type {values.dtype}")
    if not _fits(values.shape, position.shape):
        raise refusal(f"the shape {values.shape}")
    return np.broadcast_to(values.astype(np.float64, copy=False), position.shape).tobytes()


def _fits(shape: tuple[int, ...], wanted: tuple[int, ...]) -> bool:
    """NumPy would spread more, but a scalar has no direction, and (n, 3) could mean rods or segments."""
    return len(shape) in (1, 3) and shape[-1] == 3 and all(n in (1, m) for n, m in zip(shape[:-1], wanted))
