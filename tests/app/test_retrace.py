"""A stiff rod follows the shapes that drive it."""

import os
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, run

STIFF = {"rod": {"length": 10, "bending_stiffness": 1e7}, "beat": {"frequency": 1}, "time": {"end": 1},
         "output": {"interval": 0.05}}

# Fulford and Blake (1986): for x and z, the coefficients of σ, σ², σ³ in harmonics 0 to 3.
COSINES = np.array([
    [[-0.654, 0.787, 0.202], [0.393, -1.516, 0.716], [-0.097, 0.032, -0.118], [0.079, -0.302, 0.142]],
    [[1.895, -0.552, 0.096], [-0.018, -0.126, 0.263], [0.158, -0.341, 0.186], [0.010, 0.035, -0.067]]])
SINES = np.array([
    [[0, 0, 0], [0.284, 1.045, -1.017], [0.006, 0.317, -0.276], [-0.059, 0.226, -0.196]],
    [[0, 0, 0], [0.192, -0.499, 0.339], [-0.050, 0.423, -0.327], [0.012, 0.138, -0.114]]])


def largest_gap(output, shape_at):
    """Over all frames and nodes, in rod lengths."""
    gaps = []
    for time, nodes in zip(output.times(), output["position"][:, 0] / 10):
        curve = shape_at(time % 1)
        arclength = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1)))
        places = np.linspace(0, arclength[-1], len(nodes))
        expected = np.transpose([np.interp(places, arclength, x - x[0]) for x in curve.T]) / arclength[-1]
        gaps.append(np.linalg.norm(nodes - expected, axis=1).max())
    print(f"largest gap {max(gaps):.2e}")
    return max(gaps)


@pytest.mark.parametrize("model", ["spatial", "planar"])
def test_fulford_blake(tmp_path, model):
    def shape_at(phase):
        angles = 2 * np.pi * phase * np.arange(4)
        powers = np.linspace(0, 1, 2001)[:, None] ** [1, 2, 3]
        x, z = ((np.cos(angles) * [0.5, 1, 1, 1]) @ COSINES + np.sin(angles) @ SINES) @ powers.T
        return np.transpose([x, 0 * x, z])

    output = run(tmp_path, base=STIFF, rod={"model": model}, beat={"type": "fulford_blake"})
    assert largest_gap(output, shape_at) < 1.2e-3


# The gap of whirl.csv is that of its chords: it has few points to a shape.
@pytest.mark.parametrize("table, bound", [(ROOT / "input" / "whirl.csv", 6e-3),
                                          (os.environ.get("METACHRON_MEASURED_BEAT"), 1.5e-3)])
def test_table(tmp_path, table, bound):
    if table is None:
        pytest.skip("METACHRON_MEASURED_BEAT names no file")
    lines = [line for line in Path(table).read_text().splitlines() if not line.startswith("#")]
    assert lines[0] == "phase,x,y,z"
    rows = np.loadtxt(lines[1:], delimiter=",")
    phases = np.unique(rows[:, 0])
    output = run(tmp_path, "--set", f"output.interval={1 / len(phases)}", base=STIFF,
                 beat={"type": "table", "file": str(table)})
    assert largest_gap(output, lambda phase: rows[np.isclose(rows[:, 0], phase, atol=1e-4), 1:]) < bound
