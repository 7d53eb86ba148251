"""A second solver for the spatial rod, with L = EI = 1, that shares no idea with the program's.

The curvature is a Legendre series, κ = Σ q_k P_k(s). Frames follow from R' = R κ̂ by Chebyshev collocation.
The equations of motion are those of virtual power, with every Coriolis term written out, and SciPy
integrates them.
"""

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.integrate import solve_ivp

MODES, POINTS = 9, 22
NODES = -np.cos(np.pi * np.arange(POINTS) / (POINTS - 1))
S = (NODES + 1) / 2
# INTEGRAL @ f is the integral of f from the base to each point.
INTEGRAL = chebyshev.chebval(NODES, chebyshev.chebint(np.eye(POINTS), lbnd=-1)).T @ np.linalg.inv(
    chebyshev.chebvander(NODES, POINTS - 1)) / 2
WEIGHTS = INTEGRAL[-1]
BASIS = legendre.legvander(NODES, MODES - 1)


def integral(values):
    return (INTEGRAL @ values.reshape(POINTS, -1)).reshape(values.shape)


def cross(a, b):
    """Many times quicker than NumPy's on small arrays."""
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def along(vectors, tangent):
    return tangent * (vectors * tangent).sum(axis=-1, keepdims=True)


def weighted_products(density, first, second):
    return np.tensordot((WEIGHTS[:, None] * density)[:, None] * first, second, ([0, 2], [0, 2]))


def frames(curvature, base):
    """Each row r of R obeys r' = r × κ."""
    crossing = cross(np.eye(3), curvature[:, None, :])
    system = np.eye(3 * POINTS) - np.einsum("ij,jba->iajb", INTEGRAL, crossing).reshape(3 * POINTS, -1)
    return np.linalg.solve(system, np.tile(base.T, (POINTS, 1))).reshape(POINTS, 3, 3).transpose(0, 2, 1)


def tips(deck, times):
    """`deck` is a resolved deck with a wave beat. The rod starts at rest in its preferred shape."""
    rod, fluid, beat, load = (deck[name] for name in ("rod", "fluid", "beat", "load"))
    area = ((1 + (rod["taper"] - 1) * S) ** 2)[:, None]
    mass, rotary = rod["mass_per_length"] * area, rod["rotary_inertia"] * area**2
    stiffness = np.array([1, 1, rod["twist_stiffness"]]) * area**2
    tangential, normal, spin_drag = fluid.get("drag", [0, 0, 0])
    shear = np.array([*fluid["shear_rate"], 0])
    c, s = np.cos(np.radians(beat["direction"])), np.sin(np.radians(beat["direction"]))
    base = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])

    def preferred(time):
        angle = 2 * np.pi * (beat["frequency"] * time - S / beat["wavelength"])
        a1, a2 = beat["amplitude"]
        return rod["rest_curvature"] + np.transpose([a1 * np.cos(angle), a2 * np.sin(angle), 0 * S])

    def derivative(time, state):
        q, rate = state.reshape(2, MODES, 3)
        frame = frames(BASIS @ q, base)
        t = frame[:, :, 2]
        # Each mode's angular and linear velocity: [point, mode, component].
        spins = integral(np.einsum("pk,pac->pkca", BASIS, frame).reshape(POINTS, -1, 3))
        velocities = integral(cross(spins, t[:, None]))
        spin, velocity = rate.ravel() @ spins, rate.ravel() @ velocities
        spin_bias = integral(cross(spin, np.einsum("pac,pc->pa", frame, BASIS @ rate)))
        bias = integral(cross(spin_bias, t) + cross(spin, cross(spin, t)))

        slip = velocity - integral(t)[:, 2:] * shear
        force = (load["body_force"] - load["follower_density"] * t - mass * bias - normal * slip
                 - (tangential - normal) * along(slip, t))
        couple = (-rotary * (spin_bias + along(spin_bias, t) + cross(spin, along(spin, t)))
                  - spin_drag * along(spin - np.cross([0, 0, 1], shear) / 2, t))
        moment = (stiffness * (BASIS @ q - preferred(time))
                  + rod["internal_viscosity"] * area**2 * (BASIS @ rate))
        drive = (np.einsum("p,pka,pa->k", WEIGHTS, velocities, force)
                 + np.einsum("p,pka,pa->k", WEIGHTS, spins, couple)
                 - (BASIS.T @ (WEIGHTS[:, None] * moment)).ravel()
                 + velocities[-1] @ (load["tip_force"] - load["follower_force"] * t[-1])
                 + spins[-1] @ load["tip_moment"])
        inertia = (weighted_products(mass, velocities, velocities)
                   + weighted_products(rotary, spins, spins + along(spins, t[:, None])))
        return np.concatenate([rate.ravel(), np.linalg.solve(inertia, drive)])

    start = np.linalg.lstsq(BASIS, preferred(0), rcond=None)[0]
    # Internal viscosity makes the system stiff. The rates are far larger than the curvatures.
    solution = solve_ivp(derivative, (0, times[-1]), np.append(start, 0 * start), t_eval=times, rtol=1e-7,
                         atol=np.repeat([1e-5, 1e-3], 3 * MODES),
                         method="Radau" if rod["internal_viscosity"] else "DOP853")
    assert solution.success
    return np.array([WEIGHTS @ frames(BASIS @ state.reshape(2, MODES, 3)[0], base)[:, :, 2]
                     for state in solution.y.T])
