"""Each rod's force and moment on its base."""

import numpy as np
import pytest
from body_decks import BALL
from harness import SMALL_CARPET, merged, metachron, run, write_deck
from test_stresses import misfit

BEAM = {"carpet": {"count": [1, 1]},
        "rod": {"length": 6, "radius": 0.1, "bending_stiffness": 600, "segments": 20},
        "time": {"end": 0.1}, "output": {"interval": 0.02}}
BEATING = merged(SMALL_CARPET, {"rod": {"segments": 20}, "time": {"end": 0.04}, "output": {"interval": 0.01}})
DENSE = merged(BEATING, {"carpet": {"count": [8, 1], "spacing": 0.4}, "contact": {"rods": True},
                         "beat": {"type": "fulford_blake", "amplitude": None, "phase_lag": [0.1, 0]}})


@pytest.mark.parametrize("deck", [
    BEATING,
    merged(BEATING, {"fluid": {"shear_rate": [40, 10]}, "load": {"tip_force": [3, -2, 1]}}),
    merged(BEATING, {"fluid": {"model": "stokes"}, "load": {"body_force": [0.5, 0, -1]}}),
    merged(DENSE, {"fluid": {"model": "stokes"}}),
    merged(BALL, {"body": {"motion": "free"}, "rod": {"segments": 20}}),
], ids=["drag", "shear", "stokes", "contact", "swimmer"])
def test_the_base_bears_all_loads_in_the_frames(tmp_path, deck):
    output = run(tmp_path, base=deck, ranks=2)
    nodes, force = output["position"][1:], -output["force"][1:]
    arms = nodes - nodes[:, :, :1]
    middles = (arms[:, :, 1:] + arms[:, :, :-1]) / 2
    is_stokes, load = deck.get("fluid", {}).get("model") == "stokes", deck.get("load", {})
    moment = np.cross(output["force_position"][1:] - nodes[:, :, :1] if is_stokes else middles, force).sum(2)
    further = output["contact_force"][1:] if "contact" in deck else 0 * force
    assert "contact" not in deck or np.abs(further).max() > 0.1 * np.abs(force).max()
    further = further + 0.3 * np.array(load.get("body_force", [0, 0, 0]))
    tip = np.array(load.get("tip_force", [0, 0, 0]))
    assert misfit(output["base_force"][1:], (force + further).sum(2) + tip) < 1e-10
    moment += np.cross(middles, further).sum(2) + np.cross(arms[:, :, -1], tip)
    # The frames lack each segment's own torque, and spread a node's contact force over two segments.
    assert misfit(output["base_moment"][1:], moment) < (0.01 if "contact" in deck else 3e-3)


@pytest.mark.parametrize("changes", [
    {"load": {"follower_force": 20, "tip_force": [5, 3, 0], "tip_moment": [3, 0, 8]}},
    {"load": {"body_force": ["3 * sin(60 * t) * s", 1, 0]}},
    {"fluid": {"model": "stokes", "shear_rate": [100, 30]}},
    {"rod": {"mass_per_length": 3e-4, "rotary_inertia": 1e-4}, "load": {"tip_force": [5, 3, 0]}},
    {"rod": {"mass_per_length": 3e-4, "model": "planar"}, "fluid": {"model": "none"},
     "load": {"tip_force": [5, 0, 0]}},
    {"carpet": {"count": [2, 1], "spacing": 0.4}, "contact": {"rods": True},
     "load": {"tip_force": ["10 - 40 * x0", 0, 0]}},
], ids=["tip", "formula", "stokes", "inertia", "vacuum", "contact"])
def test_the_base_moment_is_that_which_bends_the_first_joint(tmp_path, changes):
    output = run(tmp_path, base=BEAM, **merged(changes, {"time": {"tolerance": 1e-5}}))
    assert misfit(output["base_moment"][1:, 0], output["curvature"][1:, 0, 0] * [600, 600, 400]) < 1e-3


def test_inertia_takes_up_the_force_that_the_base_does_not_yet_feel(tmp_path):
    """The base's impulse is that of the load, less the rod's momentum."""
    output = run(tmp_path, base=BEAM, rod={"mass_per_length": 3e-4}, fluid={"model": "none"},
                 load={"tip_force": ["5 * sin(100 * t)^2", 0, 0]}, time={"end": 0.02, "step": 2e-5},
                 output={"interval": 2e-4})
    x, time = output["position"][:, 0, :, 0], output.times()
    mass_times_x = 3e-4 * 0.3 * (x[:, 1:] + x[:, :-1]).sum(1) / 2
    expected = 5 * np.sin(100 * time[1:-1])**2 - np.diff(mass_times_x, 2) / 2e-4**2
    assert misfit(output["base_force"][1:-1, 0, 0], expected) < 7e-4


def test_a_formula_without_a_value_at_the_start_leaves_the_first_frame_finite(tmp_path):
    output = run(tmp_path, base=BEAM, load={"tip_force": ["sin(100 * t) / (100 * t)", 0, 0]})
    assert np.isfinite(output["base_force"]).all() and output["base_force"][-1].any()


def test_a_restart_gives_the_same_loads_with_inertia(tmp_path):
    deck = merged(BEATING, {"rod": {"mass_per_length": 3e-4}})
    whole = run(tmp_path, base=deck, into="whole")
    part = run(tmp_path, base=deck, time={"end": 0.02})
    metachron("run", write_deck(tmp_path, deck), "--output", part.path, "--restart", ranks=2)
    assert np.array_equal(part["base_moment"], whole["base_moment"])
