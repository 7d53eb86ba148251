"""The beat of Fulford and Blake (1986), from its formula."""

import numpy as np

# For x and z, the coefficients of σ, σ², σ³ in harmonics 0 to 3.
COSINES = np.array([
    [[-0.654, 0.787, 0.202], [0.393, -1.516, 0.716], [-0.097, 0.032, -0.118], [0.079, -0.302, 0.142]],
    [[1.895, -0.552, 0.096], [-0.018, -0.126, 0.263], [0.158, -0.341, 0.186], [0.010, 0.035, -0.067]]])
SINES = np.array([
    [[0, 0, 0], [0.284, 1.045, -1.017], [0.006, 0.317, -0.276], [-0.059, 0.226, -0.196]],
    [[0, 0, 0], [0.192, -0.499, 0.339], [-0.050, 0.423, -0.327], [0.012, 0.138, -0.114]]])


def curve_at(phase):
    """Many points, for a phase in cycles."""
    angles = 2 * np.pi * phase * np.arange(4)
    powers = np.linspace(0, 1, 2001)[:, None] ** [1, 2, 3]
    x, z = ((np.cos(angles) * [0.5, 1, 1, 1]) @ COSINES + np.sin(angles) @ SINES) @ powers.T
    return np.transpose([x, 0 * x, z])


def evenly(curve, points):
    """At equal arclengths from its base, and scaled to the length 1."""
    arclength = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1)))
    places = np.linspace(0, arclength[-1], points)
    return np.transpose([np.interp(places, arclength, x - x[0]) for x in curve.T]) / arclength[-1]
