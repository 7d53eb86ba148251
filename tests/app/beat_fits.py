"""Films of the Fulford–Blake beat, and what `metachron beat` makes of them."""

import re

import numpy as np
from fulford_blake import curve_at, evenly
from harness import metachron

TRUTH = np.array([evenly(curve_at(k / 512), 65) for k in range(512)])


class Fit:
    """What `metachron beat` makes of some files."""

    def __init__(self, folder, *files, keys=()):
        result = metachron("beat", *files, *(f"--set={key}" for key in keys), "--output", folder / "fit",
                           "--overwrite")
        self.said, self.table = result.stdout + result.stderr, folder / "fit" / "beat.csv"
        self.shapes = np.loadtxt(self.table, delimiter=",", skiprows=1)[:, 1:].reshape(64, 65, 3)
        self.period = float(re.search(r"beat period +(\S+)", self.said)[1])
        self.misfit = float(re.search(r"beat misfit +(\S+)", self.said)[1])

    def gap(self, truth=TRUTH):
        """The largest distance of any point at any phase, for the best choice of the first phase."""
        gap = min(np.linalg.norm(np.roll(truth, k, axis=0)[::8] - self.shapes, axis=2).max()
                  for k in range(512))
        print(f"gap {gap:.1e} L, period {self.period}, misfit {self.misfit}")
        return gap


def film(phases, points=40, noise=0.0, seed=0):
    """x and z of each frame, in pixels of L/140."""
    shapes = 140 * np.array([evenly(curve_at(phase), points)[:, ::2] for phase in phases])
    return shapes + noise * np.random.default_rng(seed).normal(size=shapes.shape)


def as_image(shapes, wall=0):
    cos, sin = np.cos(np.radians(wall)), np.sin(np.radians(wall))
    return shapes @ [[cos, -sin], [-sin, -cos]] + [300, 400]


def write_points(path, shapes, head="", gap="NaN", step=1):
    path.write_text(head + "".join(f"{i},{x:.2f},{z:.2f},{10 + step * k}\n".replace("nan", gap)
                                   for k, shape in enumerate(shapes) for i, (x, z) in enumerate(shape)))
    return path


def write_matrix(path, rows, head=""):
    path.write_text(head + "".join("\t".join(f"{cell:.5f}" for cell in row) + "\n" for row in rows))
    return path


def refusal(folder, *files, keys=()):
    result = metachron("beat", *files, *(f"--set={key}" for key in keys), "--output", folder / "no", code=2)
    assert "--set" not in result.stderr
    return result.stderr


def advised(said):
    """The first assignment that a message suggests."""
    return re.search(r'beat\.\w+ = (\[.*?\]|"[^"]*"|\w+)', said)[0]
