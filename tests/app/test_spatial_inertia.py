"""Rods with inertia in truly three-dimensional motions, against a spectral solver."""

import tomllib

import galerkin
import numpy as np
import pytest
from harness import run

WHIRLING = {
    "rod": {"length": 1, "bending_stiffness": 1, "twist_stiffness": 0.7, "mass_per_length": 1,
            "rotary_inertia": 0.01, "rest_curvature": [0.3, 1, 0.8]},
    "fluid": {"model": "none"},
    "beat": {"type": "wave", "amplitude": [1, 1.5], "wavelength": 2, "frequency": 0.7},
    "time": {"end": 1, "step": 5e-5},
    "output": {"interval": 0.25},
}
EVERY_TERM = {
    "rod": {"taper": 0.8, "internal_viscosity": 0.02},
    "fluid": {"model": "local", "drag": [1, 2, 0.05], "shear_rate": [0.8, -0.5]},
    "beat": {"direction": 30},
    "load": {"body_force": [0.5, 1, -0.5], "tip_force": [0.2, -0.3, 0.6], "tip_moment": [0.1, -0.1, 0.15],
             "follower_force": 0.5, "follower_density": 1},
}


@pytest.mark.parametrize("changes, bound", [({}, 2e-4), (EVERY_TERM, 1e-4)],
                         ids=["in a vacuum", "with every term"])
def test_tips_converge_to_the_spectral_solution(tmp_path, changes, bound):
    coarse, fine = (run(tmp_path, "--set", f"rod.segments={n}", base=WHIRLING, into=f"n{n}", **changes)
                    for n in (32, 128))
    expected = galerkin.tips(tomllib.loads((fine.path / "deck.toml").read_text()), fine.times())
    assert np.ptp(expected, axis=0).min() > 0.1, "the tip moves in all three directions"
    coarse_error, fine_error = (np.linalg.norm(output["position"][:, 0, -1] - expected, axis=1).max()
                                for output in (coarse, fine))
    print(f"errors {coarse_error:.2e} and {fine_error:.2e}")
    assert fine_error < bound and coarse_error > 10 * fine_error
