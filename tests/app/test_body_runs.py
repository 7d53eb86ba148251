"""Bodies with the other features, on any ranks and through restarts."""

import h5py
import numpy as np
import pytest
from body_decks import BALL, CAVITY, CHANNEL, CILIA, SPHERE, STEP, TUBE, still
from harness import Output, merged, metachron, run, write_deck

OBSTACLE = merged(CILIA, {"carpet": {"count": [3, 2], "spacing": 5, "periodic": True},
                          "body": {**SPHERE, "radius": 2, "position": [7.5, 2.5, 8.5]},
                          "fluid": {"top": "wall", "depth": 12, "pressure_gradient": "closed",
                                    "body_resolution": 0.6}})
MOTORS = {"type": "motor", "activity": 2500, "sliding_friction": 2, "motor_time": 0.02, "frequency": None}
MAGNET = {"field": ["40 * sin(100 * t)", 0, "40 * cos(100 * t)"], "moment": [0, 0, 1]}
DECKS = {
    "ball": merged(BALL, {"fluid": {"random_tracers": 5, "probes": [[0, 0, 14]]}}),
    "tube": merged(TUBE, {"fluid": {"pressure_gradient": "closed"}, "contact": {"rods": True, "wall": True},
                          "time": {"step": None, "tolerance": 0.03}}),
    "obstacle": OBSTACLE,
    "motors": merged(CAVITY, {"beat": MOTORS, "rod": {"bending_stiffness": 10, "length_spread": 0.1}}),
    "magnets": merged(CHANNEL, {"beat": {"type": "none"}, "magnet": MAGNET}),
    "local": merged(BALL, {"fluid": {"model": "local", "wall": None, "body_resolution": None},
                           "body": {"position": [0, 0, 12]}}),
}


@pytest.mark.parametrize("name", DECKS)
def test_ranks_agree_and_a_restart_is_bit_for_bit(tmp_path, name):
    runs = [run(tmp_path, base=DECKS[name], into=f"on_{ranks}", ranks=ranks) for ranks in (1, 2, 3)]
    for end in (6 * STEP, 12 * STEP):
        resumed = run(tmp_path, "--restart", "--set", f"time.end={end!r}", base=DECKS[name], ranks=2)
    gap = max(np.abs(other["position"] - runs[0]["position"]).max() for other in runs[1:]) / 6
    moved = np.abs(runs[0]["position"][-1] - runs[0]["position"][0]).max() / 6
    print(f"ranks differ by {gap:.1e} L, of {moved:.1e}")
    assert gap < 1e-4 and moved > 0.01
    with h5py.File(resumed.frames()[-1]) as frame:
        assert all(np.array_equal(resumed[each], runs[1][each], equal_nan=True) for each in frame)
    assert (resumed.path / "series.csv").read_text() == (runs[1].path / "series.csv").read_text()


def test_a_restart_may_change_the_ranks_and_the_resolved_deck_repeats_the_run(tmp_path):
    deck = {**TUBE, "body": [TUBE["body"], {**SPHERE, "radius": 1.5, "rods": 1, "region": "x0 > 1"}],
            "rod": {**TUBE["rod"], "length": 4}, "fluid": {"model": "stokes", "body_resolution": 0.6}}
    whole = run(tmp_path, base=deck, into="whole")
    for end, ranks in ((6 * STEP, 3), (12 * STEP, 2)):
        resumed = run(tmp_path, "--restart", "--set", f"time.end={end!r}", base=deck, ranks=ranks)
    metachron("run", whole.path / "deck.toml", "--output", tmp_path / "again")
    assert np.array_equal(Output(tmp_path / "again")["position"], whole["position"])
    assert np.abs(resumed["position"] - whole["position"]).max() < 1e-3
    assert whole["body_load"].shape == (3, 2, 6)
    error = metachron("run", write_deck(tmp_path, deck), "--output", resumed.path, "--restart", "--set",
                      "body[1].radius=1.4", code=2).stderr
    assert "body[1].radius" in error


def test_a_body_alone_follows_a_flow_in_time_and_resumes(tmp_path):
    deck = still(SPHERE, wall=False, flow=["t", 0, 0], tracers=[[-3, 0, 0]], body_resolution=0.5)
    for end in (0.5, 1):
        output = run(tmp_path, "--restart", base=deck, ranks=2, time={"end": end}, output={"interval": 0.25})
    assert output.series()["body_force_x"] == pytest.approx(6 * np.pi * output.times(), rel=0.01)
    # On the axis the fluid has the speed U (1 − 3/(2r) + 1/(2r³)), which takes it from r = 3 to 2.7506.
    assert output["tracer_position"][-1, 0] == pytest.approx([-2.7506, 0, 0], abs=3e-3)
    assert "power" not in output.series() and not (output.path / "carpet.xmf").exists()


def upright(folder, body, **changes):
    """The roots, and the straight rods' directions."""
    deck = merged(CILIA, {"fluid": {"model": "local"}, "beat": {"type": "none"}, "body": body}, changes)
    nodes = run(folder, "--overwrite", base=deck, time={"end": STEP})["position"][0]
    return nodes[:, 0], (nodes[:, -1] - nodes[:, 0]) / 6


def test_rods_spread_evenly_over_a_region_and_lean_along_the_meridians(tmp_path):
    centre, axis = np.array([1, 2, 40]), np.array([0.6, 0, 0.8])
    body = {**SPHERE, "radius": 20, "rods": 200, "region": "z0 > 0", "position": centre.tolist(),
            "axis": axis.tolist()}
    roots, ways = upright(tmp_path, body, rod={"tilt": 30})
    normals = (roots - centre) / 20
    backward = normals * (normals @ axis)[:, None] - axis
    backward /= np.linalg.norm(backward, axis=1, keepdims=True)
    assert np.linalg.norm(normals, axis=1) == pytest.approx(1) and (normals @ axis > 0).all()
    assert ways == pytest.approx(0.75**0.5 * normals + 0.5 * backward, abs=1e-9)
    nearest = np.sort(np.linalg.norm(roots[:, None] - roots, axis=2))[:, 1] / (2 * np.pi * 400 / 200)**0.5
    assert len(roots) == 200 and 0.75 < nearest.min() and nearest.max() < 1.2


def test_directions_follow_a_field_or_the_table(tmp_path):
    tube = {"shape": "tube", "radius": 10, "length": 20}
    roots, ways = upright(tmp_path, {**tube, "rods": 20, "direction": [0, "-z0", "y0"]}, rod={"tilt": 30})
    assert ways == pytest.approx((0.5 * np.cross([1, 0, 0], roots) - 0.75**0.5 * roots * [0, 1, 1]) / 10)
    (tmp_path / "roots.csv").write_text("x,y,z,direction\n3,0,-10.4,0\n5,0,-9.7,90\n")
    roots, ways = upright(tmp_path, tube, rod={"tilt": 30}, carpet={"file": "roots.csv"})
    assert roots == pytest.approx(np.array([[3, 0, -10], [5, 0, -10]]))
    assert ways == pytest.approx(np.array([[0.5, 0, 0.75**0.5], [0, 0.5, 0.75**0.5]]))


def test_a_phase_formula_works_on_the_wall(tmp_path):
    lattice = merged(CILIA, {"carpet": {"count": [4, 3], "spacing": 5}, "fluid": {"model": "local"}})
    lagging = run(tmp_path, base=lattice, beat={"phase_lag": [0.1, 0.25]}, into="lag")
    given = run(tmp_path, base=lattice, beat={"phase": "-0.02 * x0 - 0.05 * y0"}, ranks=2)
    assert given["position"] == pytest.approx(lagging["position"], abs=1e-9)


def test_a_lattice_leaves_room_for_an_obstacle(tmp_path):
    roots, _ = upright(tmp_path, {"shape": "box", "size": [3, 3, 4], "position": [2, 2, 1]},
                       carpet={"count": [3, 3], "spacing": 2})
    assert len(roots) == 8 and [2, 2, 0] not in roots.tolist()


@pytest.mark.parametrize("phase, least, most", [({"phase": "3 * acos(z0 / 30.01) / pi"}, 0.97, 1),
                                                ({"phase": None, "random_phase": True}, 0, 0.25)])
def test_the_order_of_waves_is_measured_along_the_surface(tmp_path, phase, least, most):
    series = run(tmp_path, base=DECKS["local"], ranks=2, beat=phase,
                 body={"radius": 30, "rods": 600, "position": [0, 0, 40]}).series()
    assert least < series["order_parameter"][-1] <= most and series["synchrony"][-1] < 0.25
    assert not {"wave_vector_x", "flow_rate_x", "mean_flow_x"} & set(series)
    assert most < 1 or series["wave_number"][-1] == pytest.approx(6 / 30, rel=0.05)


@pytest.mark.parametrize("model", ["local", "stokes"])
@pytest.mark.parametrize("deck, clearance", [
    (merged(CILIA, {"carpet": {"count": [1, 1]}, "load": {"tip_force": [60, 0, 0]},
                    "body": {**SPHERE, "radius": 1.5, "position": [2.5, 0, 4]}}),
     lambda p: np.linalg.norm(p - [2.5, 0, 4], axis=-1) - 1.5),
    (merged(TUBE, {"body": {"rods": 2, "region": "z0 < -6"}, "load": {"tip_force": [200, 0, -200]}}),
     lambda p: 8 - np.linalg.norm(p[..., 1:], axis=-1)),
], ids=["obstacle", "own tube"])
def test_contact_keeps_rods_off_bodies(tmp_path, deck, clearance, model):
    deck = merged(deck, {"beat": {"type": "none", "phase": None},
                         "rod": {"model": "planar" if "carpet" in deck else None},
                         "fluid": {"model": model, "body_resolution": 0.5 if model == "stokes" else None},
                         "time": {"end": 0.01, "step": None}, "output": {"interval": 0.001}})
    free = metachron("run", write_deck(tmp_path, deck), "--output", tmp_path / "free")
    assert clearance(Output(tmp_path / "free")["position"][:, :, 2:]).min() < 0
    assert "contact.wall" in free.stderr
    held = run(tmp_path, base=deck, contact={"wall": True})
    least = clearance(held["position"][:, :, 2:]).min()
    print(f"the centreline comes within {least:.3f}")
    assert 0.08 < least < 0.11


def test_converge_refines_the_blobs(tmp_path):
    deck = write_deck(tmp_path, still(SPHERE, wall=False, flow=[1, 0, 0], body_resolution=0.3))
    said = metachron("converge", deck, "--output", tmp_path / "out").stdout
    print(said)
    assert "fluid.body_resolution" in said and "18.8" in said
