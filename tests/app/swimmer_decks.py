"""Decks for the tests of swimmers, in units of the rod's length, the beat's period and the viscosity."""

import numpy as np
from harness import merged

SPHERE = {"shape": "sphere", "radius": 1}
NO_BEAT = {"type": "none", "amplitude": None, "wavelength": None}
FLAGELLUM = {
    "rod": {"length": 1, "radius": 0.005, "bending_stiffness": 1e4, "base": "free"},
    "beat": {"type": "wave", "amplitude": [0, 6], "wavelength": 0.8},
    "fluid": {"model": "stokes", "viscosity": 1, "wall": False},
    "time": {"end": 2},
    "output": {"interval": 0.25},
}
LOCAL_FLAGELLUM = merged(FLAGELLUM, {"fluid": {"model": "local", "drag": [1, 2, 3e-4]}})
HEAD = {"shape": "sphere", "radius": 0.1, "motion": "free", "roots": [[0, 0, -0.1]]}
TADPOLE = merged(FLAGELLUM, {"rod": {"base": None}, "body": HEAD})
LOCAL_TADPOLE = merged(TADPOLE, {"fluid": {"model": "local"}})
CILIATE = merged(TADPOLE, {
    "body": {"radius": 2, "roots": None, "rods": 40},
    "rod": {"radius": 1 / 60, "segments": 12, "bending_stiffness": 100},
    "beat": {"type": "fulford_blake", "amplitude": None, "wavelength": None, "phase": "z0 / 5"}})


def particle(body, model="stokes", end=1, **fluid):
    """A free body without rods."""
    return {"body": {"motion": "free", **body}, "time": {"end": end}, "output": {"interval": end / 4},
            "fluid": {"model": model, "viscosity": 1, "wall": False, **fluid}}


def turned(quaternions, vectors):
    w, u = quaternions[..., :1], quaternions[..., 1:]
    return vectors + 2 * np.cross(u, np.cross(u, vectors) + w * vectors)


def _write_beat(path, shape_at):
    """`shape_at` gives the tangent's angle from +z toward +x at the arclengths s, for a phase in radians."""
    s = np.linspace(0, 1, 2001)
    rows = ["phase,x,z"]
    for phase in np.arange(48) / 48:
        angle = shape_at(s, 2 * np.pi * phase)
        steps = np.exp(1j * (angle[1:] + angle[:-1]) / 2) * np.diff(s)
        rows += [f"{phase},{point.imag},{point.real}" for point in np.append(0, np.cumsum(steps))[::25]]
    path.write_text("\n".join(rows) + "\n")
    return {"type": "table", "file": str(path), "amplitude": None, "wavelength": None}


def model_sperm(folder):
    """Of Gallagher and Smith (2018)."""
    def angles(s, phi):
        x = np.linspace(0, 1, 4001)
        slope = (0.1087 * np.sin(2 * np.pi * x - phi)
                 + 2 * np.pi * (0.1087 * x + 0.0543) * np.cos(2 * np.pi * x - phi))
        speed = np.hypot(1, slope)
        arclength = np.append(0, np.cumsum((speed[1:] + speed[:-1]) / 2 * np.diff(x)))
        return np.interp(s, arclength, np.arctan(slope) - np.arctan(slope[0]))

    head = {"shape": "ellipsoid", "radius": None, "semi_axes": [1.6 / 45, 1 / 45, 2 / 45],
            "roots": [[0, 0, -2 / 45]], "direction": [1, 0, 0]}
    return merged(TADPOLE, {"body": head, "rod": {"radius": 0.25 / 45},
                            "beat": _write_beat(folder / "sperm.csv", angles)})


def model_alga(folder):
    """Their Chlamydomonas. Its angles run toward the back, and from the normal at the root."""
    root = np.array([0.5 * np.sin(np.pi / 5), 0, 0.6 * np.cos(np.pi / 5)])
    normal = np.arctan2(root[0] / 0.5**2, root[2] / 0.6**2)

    def angles(s, phi):
        angle = 2.5 * s + (0.7 + 0.15 * np.sin(2 * np.pi * s)) * np.cos(phi - 2 * np.pi * s)
        chord = np.angle(np.exp(1j * angle[s <= 4 / 29]).sum())
        return angle - chord + np.pi / 5 - normal

    body = {"shape": "ellipsoid", "radius": None, "semi_axes": [0.5, 0.6, 0.6],
            "roots": [list(root), list(root * [-1, 1, 1])]}
    return merged(TADPOLE, {"body": body, "rod": {"radius": 0.0125},
                            "beat": _write_beat(folder / "alga.csv", angles)})
