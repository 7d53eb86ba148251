"""Stokes flow of a periodic array of forces in layers, by a Fourier series along the wall.

It shares nothing with the product. For each wave vector, the velocity and the stress obey six first-order
equations in z. They are stepped by matrix exponentials over thin slices, all solved together.
"""

import numpy as np
from scipy.linalg import expm, solve_banded


def slopes(kx, ky, mu):
    """d/dz of (u, v, w) and of the stress on a horizontal plane."""
    return np.array([[0, 0, -1j * kx, 1 / mu, 0, 0],
                     [0, 0, -1j * ky, 0, 1 / mu, 0],
                     [-1j * kx, -1j * ky, 0, 0, 0, 0],
                     [mu * (4 * kx**2 + ky**2), 3 * mu * kx * ky, 0, 0, 0, -1j * kx],
                     [3 * mu * kx * ky, mu * (kx**2 + 4 * ky**2), 0, 0, 0, -1j * ky],
                     [0, 0, 0, -1j * kx, -1j * ky, 0]])


def one_wave(kx, ky, fluid, heights, jumps, radius):
    """The state at `heights`, which ascend from the wall to the top, given its jumps just above each."""
    interface = fluid.get("mucus_height", np.inf)
    size = 6 * len(heights)
    band, right = np.zeros((17, size), complex), np.zeros(size, complex)

    def put(row, column, block):
        for (i, j), value in np.ndenumerate(block):
            band[8 + row + i - column - j, column + j] = value

    put(0, 0, np.eye(3))
    blur = []
    for n, (low, high) in enumerate(zip(heights, heights[1:])):
        matrix = slopes(kx, ky, fluid["mucus_viscosity"] if low >= interface else fluid["viscosity"])
        blur.append(np.eye(6) + radius**2 / 6 * (matrix @ matrix - (kx**2 + ky**2) * np.eye(6)))
        step = expm(matrix * (high - low))
        rows, jump = np.hstack([-step, np.eye(6)]), step @ blur[-1] @ jumps[n]
        if high == interface:
            # The interface takes any normal stress, and has no normal velocity.
            rows[5], jump[5] = np.eye(12)[8], 0
        put(3 + 6 * n, 6 * n, rows)
        right[3 + 6 * n:9 + 6 * n] = jump
    put(size - 3, size - 6, np.eye(6)[[0, 1, 2] if fluid["top"] == "wall" else [2, 3, 4]])
    states = solve_banded((8, 8), band, right).reshape(-1, 6)
    return np.einsum("nij,nj->ni", np.array(blur + blur[-1:]), states)


def all_waves(fluid, period, points, forces, heights, radius, waves):
    """One of each two opposite wave vectors but zero, with its states at the heights."""
    for m in range(waves + 1):
        for n in range(-waves if m else 1, waves + 1):
            if m * m + n * n > waves * waves:
                continue
            k = 2 * np.pi * np.array([m, n]) / period
            jumps = np.zeros((len(heights), 6), complex)
            np.add.at(jumps[:, 3:], np.searchsorted(heights, points[:, 2]),
                      -forces * np.exp(-1j * points[:, :2] @ k)[:, None] / np.prod(period))
            yield k, one_wave(*k, fluid, heights, jumps, radius)


def flow(fluid, period, points, forces, probes, radius, waves):
    """At the probes. They and the points are blobs of this radius, by Faxén's law, and share no height."""
    slices = np.linspace(0, fluid["depth"], int(waves * fluid["depth"] / min(period)) + 2)
    heights = np.unique([*slices, *points[:, 2], *probes[:, 2], fluid.get("mucus_height", 0)])
    total = np.zeros((len(probes), 3))
    total[:, :2] = mean_flow(fluid, points[:, 2], forces[:, :2] / np.prod(period), probes[:, 2])
    for k, states in all_waves(fluid, period, points, forces, heights, radius, waves):
        there = states[np.searchsorted(heights, probes[:, 2]), :3]
        total += 2 * (there * np.exp(1j * probes[:, :2] @ k)[:, None]).real
    return total


def mean_flow(fluid, sources, forces, heights, gradient=(0, 0)):
    """Integrates the shear stress, which each force per area lowers, and the pressure gradient raises."""
    interface = fluid.get("mucus_height", fluid["depth"])
    knots = np.unique([0, *sources, *heights, interface, fluid["depth"]])
    middles = (knots[1:] + knots[:-1]) / 2
    compliance = np.diff(knots) / np.where(middles < interface, fluid["viscosity"],
                                           fluid.get("mucus_viscosity", 1))
    stress = (sources > middles[:, None]) @ forces + np.outer(middles - fluid["depth"], gradient)
    if fluid["top"] == "wall":
        stress -= compliance @ stress / compliance.sum()
    speeds = np.vstack([[0, 0], np.cumsum(compliance[:, None] * stress, axis=0)])
    return speeds[np.searchsorted(knots, heights)]


def stresses(fluid, period, points, forces, probes, waves):
    """Of point forces: the pressure at the probes, and the shear stress on the wall beneath them.

    The mean pressure is zero above the forces.
    """
    slices = np.linspace(0, fluid["depth"], int(waves * fluid["depth"] / min(period)) + 2)
    interface = fluid.get("mucus_height", fluid["depth"])
    heights = np.unique([*slices, *points[:, 2], *probes[:, 2], interface])
    viscosity = np.where(probes[:, 2] > interface, fluid.get("mucus_viscosity", 0), fluid["viscosity"])
    density = forces / np.prod(period)
    low = np.array([points[:, 2].min() / 2])
    shear = np.tile(fluid["viscosity"] * mean_flow(fluid, points[:, 2], density[:, :2], low) / low,
                    (len(probes), 1))
    pressure = -1.0 * (points[:, 2] > probes[:, 2, None]) @ density[:, 2]
    for k, states in all_waves(fluid, period, points, forces, heights, 0, waves):
        there, phases = states[np.searchsorted(heights, probes[:, 2])], np.exp(1j * probes[:, :2] @ k)
        pressure -= 2 * ((there[:, 5] + 2j * viscosity * (there[:, :2] @ k)) * phases).real
        shear += 2 * np.outer(phases, states[0, 3:5]).real
    return pressure, shear
