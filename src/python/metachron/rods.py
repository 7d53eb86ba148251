"""The arrays of a simulation's rods."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class Rods:
    """Rods at one time, in the deck's units. The arrays are read-only, and later steps leave them alone."""

    time: float
    numbers: Integers  # (rods,), ascending
    position: Floats  # (rods, segments + 1, 3): the nodes, from base to tip
    velocity: Floats  # (rods, segments + 1, 3)
    curvature: Floats  # (rods, segments, 3): at each segment's near end, in the rod's frame
    force: Floats  # (rods, segments, 3): of each segment on the fluid
    phase: Floats  # (rods,), and so are the rest
    elastic_energy: Floats
    kinetic_energy: Floats
    power: Floats
    # (rods, 3): what each puts on its base, with the moment about its root. The baselines leave both empty.
    base_force: Floats = field(default_factory=lambda: np.empty((0, 3)))
    base_moment: Floats = field(default_factory=lambda: np.empty((0, 3)))

    def __repr__(self) -> str:
        return f"<Rods at t = {self.time:g}, with positions of the shape {self.position.shape}>"


def vectors(raw: bytes, per_rod: int) -> Floats:
    return np.frombuffer(raw).reshape(-1, per_rod, 3)


def unpack_rods(raw: dict[str, Any]) -> Rods:
    segments = raw["segments"]
    return Rods(time=raw["time"], numbers=np.frombuffer(raw["numbers"], dtype=np.int64),
                **{name: vectors(raw[name], segments + 1) for name in ("position", "velocity")},
                **{name: vectors(raw[name], segments) for name in ("curvature", "force")},
                **{name: vectors(raw[name], 1)[:, 0] for name in ("base_force", "base_moment")},
                **{name: np.frombuffer(raw[name])
                   for name in ("phase", "elastic_energy", "kinetic_energy", "power")})
