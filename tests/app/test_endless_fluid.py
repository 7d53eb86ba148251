"""fluid.wall = false, against a dense solver and Oseen's tensor."""

import numpy as np
import pytest
from dense_solver import DenseCarpet
from harness import metachron, run, write_deck

STEP = 1 / 1500
# They lean so far that the tips dip below their roots.
TUFT = {
    "carpet": {"count": [3, 3], "spacing": 0.5},
    "rod": {"length": 6, "radius": 0.1, "segments": 12, "bending_stiffness": 100, "twist_stiffness": 100,
            "tilt": -80},
    "fluid": {"model": "stokes", "wall": False},
    "beat": {"type": "wave", "amplitude": [0.15, 0.3], "wavelength": 9, "frequency": 15,
             "phase_lag": [0.04, 0.02]},
    "time": {"end": 12 * STEP, "step": STEP},
    "output": {"interval": 6 * STEP},
}


@pytest.fixture(scope="module")
def dense():
    rows, columns = np.divmod(np.arange(9), 3)
    angle = 2 * np.pi * (15 * STEP * np.arange(13)[:, None, None] - (0.04 * columns + 0.02 * rows)[:, None]
                         - np.arange(12) / 2 / 9)
    roots = 0.5 * np.stack([columns, rows, 0 * rows], axis=1)
    carpet = DenseCarpet(roots, 6, 0.1, 12, 100, 100, 1e-3, tilt=-80, wall=False)
    return carpet.run(np.stack([0.15 * np.cos(angle), 0.3 * np.sin(angle), 0 * angle], axis=-1), STEP)


@pytest.mark.parametrize("ranks, fluid, position, force", [
    (1, {"sum": "direct", "tolerance": 1e-10}, 4e-10, 3e-8),
    (2, {"sum": "fast", "tolerance": 1e-8}, 4e-10, 5e-8),
    (3, {"sum": "fast"}, 5e-5, 3e-3),
])
def test_a_tuft_moves_as_a_separate_dense_solver_says(tmp_path, dense, ranks, fluid, position, force):
    nodes, forces = dense
    output = run(tmp_path, base=TUFT, fluid=fluid, ranks=ranks)
    errors = (np.abs(output["position"][-1] - nodes).max() / 6,
              np.linalg.norm(output["force"][-1] - forces) / np.linalg.norm(forces))
    print(errors)
    assert nodes[..., 2].min() < -0.5
    assert errors[0] < position and errors[1] < force
    assert not any("wall" in warning for warning in output.summary()["warnings"])


def test_far_probes_feel_the_stokeslets_and_tracers_pass_below_the_roots(tmp_path):
    probes = np.array([[0, 300, -200], [500, 0, 0]])
    output = run(tmp_path, base=TUFT, ranks=2,
                 fluid={"probes": probes.tolist(), "tracers": [[1, 1, -3]], "grid": [2, 2, 3]})
    gaps = probes[:, None] - output["force_position"][-1].reshape(-1, 3)
    forces, r = output["force"][-1].reshape(-1, 3), np.linalg.norm(gaps, axis=-1, keepdims=True)
    oseen = (forces / r + gaps * (gaps * forces).sum(axis=-1, keepdims=True) / r**3).sum(axis=1)
    oseen /= 8e-3 * np.pi
    assert np.abs(output["probe_velocity"][-1] - oseen).max() < 1e-3 * np.abs(oseen).max()
    assert 0 < np.linalg.norm(output["tracer_position"][-1, 0] - [1, 1, -3]) < 2
    assert np.linalg.norm(output["flow_velocity"][-1], axis=-1).min() > 0


def test_contact_and_a_restart_are_bit_for_bit_and_the_summary_has_no_flow_rate(tmp_path):
    changes = {"base": TUFT, "ranks": 2, "contact": {"rods": True}, "fluid": {"sum": "fast"}}
    whole = run(tmp_path, into="whole", time={"end": 102 * STEP}, **changes)
    run(tmp_path, **changes)
    resumed = run(tmp_path, "--restart", time={"end": 102 * STEP}, **changes)
    assert np.array_equal(whole["position"], resumed["position"])
    summary = whole.summary()
    assert summary["mean_power"] > 0 and "mean_flow_rate_x" not in summary
    assert "no flow rate" in summary["note"]
    assert not whole.series()["flow_rate_x"].any()


@pytest.mark.parametrize("command, changes, key", [
    ("run", {"fluid": {"top": "wall", "depth": 9}}, "fluid.top"),
    ("run", {"contact": {"wall": True}}, "contact.wall"),
    ("run", {"carpet": {"periodic": True}}, "carpet.periodic"),
    ("converge", {}, "no flow rate"),
])
def test_what_needs_the_wall_is_refused(tmp_path, command, changes, key):
    deck = write_deck(tmp_path, TUFT, **changes)
    said = metachron(command, deck, "--output", tmp_path / "out", code=2).stderr
    assert key in said and "fluid.wall" in said
