"""The arrays of a simulation's bodies."""

from dataclasses import dataclass

import numpy as np

from .rods import Floats


@dataclass(frozen=True, eq=False)
class Bodies:
    """All bodies at one time, whether free or held, in the laboratory's frame. The arrays are read-only."""

    position: Floats  # (bodies, 3): of the centres
    orientation: Floats  # (bodies, 4): the quaternion (w, x, y, z) from the laboratory's axes to the body's
    velocity: Floats  # (bodies, 3)
    spin: Floats  # (bodies, 3)


def unpack_bodies(raw: tuple[bytes, bytes, bytes, bytes]) -> Bodies:
    return Bodies(*(np.frombuffer(part).reshape(-1, width) for part, width in zip(raw, (3, 4, 3, 3))))
