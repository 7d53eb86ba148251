"""The falling rod in PyElastica, and the magnetic one, set up to run as fast as that code can."""

import time
from typing import Any

import elastica
import magneto_pyelastica
import numba
import numpy as np
import numpy.typing as npt

RADIUS = 0.01
TIMES = (0.5, 1.0, 1.5, 2.0)

Array = npt.NDArray[np.float64]


def _hold_values(position: Array, director: Array, bases: Any, places: Array, frames: Array) -> None:
    for i, node in enumerate(bases):
        position[:, node] = places[:, i]
        director[:, :, node] = frames[:, :, i]


def _hold_rates(velocity: Array, spin: Array, bases: Any) -> None:
    for node in bases:
        velocity[:, node] = 0
        spin[:, node] = 0


hold_values, hold_rates = numba.njit(_hold_values), numba.njit(_hold_rates)


def magnet_on(block: Any) -> Any:
    """A unit moment per length along each rod, in the field 3.3 (sin 2t, 0, cos 2t)."""
    field = magneto_pyelastica.SingleModeOscillatingMagneticField(
        np.array([3.3, 0, 3.3]), np.full(3, 2.0), np.array([0, 0, np.pi / 2]), 1e-9, 0, 1e9)
    return magneto_pyelastica.MagneticForces(field, 1 / (np.pi * RADIUS**2), np.array([0.0, 0, 1]),
                                             block.volume.copy(), block.director_collection.copy())


def swing(magnetic: bool, rods: int, elements: int, step: float,
          times: tuple[float, ...] = TIMES) -> tuple[Array, float]:
    """The first rod's tip at the given times, and the seconds spent stepping."""
    system = type("System", (elastica.BaseSystemCollection,), {})()
    # The clamp holds the whole first element. With that element's middle on the wall, it is second order.
    h = 1 / (elements - 0.5)
    modulus = 4 / (np.pi * RADIUS**4)
    members = [
        elastica.CosseratRod.straight_rod(
            elements, np.array([0, i, -h / 2]),
            np.array([0.0, 0, 1]),
            np.array([1.0, 0, 0]),
            elements * h, RADIUS, 1 / (np.pi * RADIUS ** 2),
            youngs_modulus=modulus, shear_modulus=modulus / 3) for i in range(rods)]
    for rod in members:
        system.append(rod)
    system.finalize()

    # PyElastica's own clamps and forces cost several Python calls per rod and step. These act on all at once.
    block = system._memory_blocks[0]
    bases = np.array(block.start_idx_in_rod_nodes)
    places, frames = block.position_collection[:, bases].copy(), block.director_collection[:, :, bases].copy()
    weight, magnet = 10 * block.mass, magnet_on(block)

    def pull(time: float) -> None:
        if magnetic:
            magnet.apply_torques(block, time)
        else:
            block.external_forces[0] += weight

    system.synchronize = pull
    system.constrain_values = lambda *_, **__: hold_values(
        block.position_collection, block.director_collection, bases, places, frames)
    system.constrain_rates = lambda * _, **__: hold_rates(
        block.velocity_collection, block.omega_collection, bases)

    stepper = elastica.PositionVerlet()
    advance, stages = elastica.timestepper.extend_stepper_interface(stepper, system)
    tips = np.full((len(times), 3), np.nan)
    now = np.float64(0)
    start = time.perf_counter()
    for i, end in enumerate(times):
        count = int(np.ceil((end - now) / step))
        length = (end - now) / count
        for _ in range(count):
            now = advance(stepper, stages, system, now, length)
        if not np.abs(members[0].velocity_collection).max() < 100:
            break
        tips[i] = members[0].position_collection[:, -1]
    return tips, time.perf_counter() - start


def safe_step(elements: int) -> float:
    """Below the limits that shearing and the speed of sound set."""
    return min(6e-5, 0.003 / elements)


def largest_stable_step(magnetic: bool, elements: int) -> float:
    """To 2%, by bisection on whole runs."""
    low, high = safe_step(elements), 2 * safe_step(elements)
    while high > 1.02 * low:
        middle = float(np.sqrt(low * high))
        stable = np.isfinite(swing(magnetic, 1, elements, middle, (0.02, 0.1, *TIMES))[0]).all()
        low, high = (middle, high) if stable else (low, middle)
    return low
