"""Loads that change at a restart start at one time for all rods, and cost no order of accuracy."""

import math
import zlib

import h5py
import numpy as np
import pytest
from harness import Output, metachron, run, write_deck

AT_REST = {"rod": {"length": 1, "bending_stiffness": 1}, "fluid": {"drag": [0.5, 1, 0.001]},
           "time": {"end": 0.2, "step": 0.002}, "output": {"interval": 0.04}}
IN_METRES = {"rod": {"length": 2e-5, "bending_stiffness": 5e-24, "segments": 12, "model": "planar"},
             "fluid": {"drag": None}}
STOKES = {"carpet": {"count": [2, 1]}, "rod": {"segments": 8},
          "fluid": {"model": "stokes", "drag": None, "viscosity": 0.4, "tolerance": 1e-9}}


@pytest.mark.parametrize("command, ranks, deck, change", [
    ("run", 1, {}, "load.tip_force=[1, 0, 0]"),
    ("run", 1, {"time": {"step": None}}, "load.tip_moment=[0.3, 0.5, 0.2]"),
    ("run", 3, {**IN_METRES, "carpet": {"count": [2, 1]}}, "load.body_force=[1e-9, 0, 0]"),
    ("run", 1, {"rod": {"mass_per_length": 0.1}, "fluid": {"tracers": [[0, 1, 1]]}}, "fluid.shear_rate=5"),
    ("run", 2, STOKES, "load.tip_force=[0, 1, 0]"),
    ("run", 1, {"time": {"stepper": "implicit"}}, "load.tip_force=[1, 0, 0]"),
    ("compare", 2, {"rod": {"segments": 8}}, "load.tip_force=[1, 0, 0]"),
])
def test_a_rod_at_rest_answers_a_new_load_as_in_a_fresh_run(tmp_path, command, ranks, deck, change):
    path, late, fresh = write_deck(tmp_path, AT_REST, **deck), tmp_path / "late", tmp_path / "fresh"
    metachron(command, path, "--output", late)
    log = metachron(command, path, "--output", late, "--restart", "--set", "time.end=0.4", "--set", change,
                    ranks=ranks).stdout
    assert f"{change.split('=')[0]} from t = 0.2\n" in log
    metachron(command, path, "--output", fresh, "--set", change)
    for dataset in ["position"] + ["difference"] * (command == "compare") + ["tracer_position"] * (
            "tracers" in deck.get("fluid", {})):
        expected = Output(fresh)[dataset]
        motion = np.abs(expected - expected[0]).max()
        assert np.abs(Output(late)[dataset][5:] - expected).max() < 1e-8 * motion


def test_a_moving_rod_keeps_second_order(tmp_path):
    def tip(step):
        for end, force in ((0.08, [2, 0, 0]), (0.16, [-1, 1.5, 0])):
            output = run(tmp_path, "--restart", base=AT_REST, into=str(step), load={"body_force": force},
                         time={"end": end, "step": step}, rod={"segments": 8})
        return output["position"][-1, 0, -1]

    coarse, middle, fine = map(tip, (2e-4, 1e-4, 5e-5))
    order = math.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine))
    print(f"order {order:.3f}")
    assert order == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("ranks", [1, 3])
def test_rods_at_times_of_their_own_meet_the_new_load_together(tmp_path, ranks):
    """The two runs choose different steps, and so differ by about a thirtieth of the tolerance."""
    changes = {"beat": {"frequency_spread": 0.5}, "time": {"end": 1e4, "tolerance": 1e-4},
               "output": {"interval": 1e4}, "rod": {"bending_stiffness": 60}}
    deck = write_deck(tmp_path, **changes)
    stopped = Output(tmp_path / "out")
    while not stopped.path.exists() or stopped.summary()["time"] < 1:
        metachron("run", deck, "--restart", "--wall-time", "00:00:00.01", code=75)
    with h5py.File(max(stopped.path.glob("checkpoint/*.h5"))) as checkpoint:
        latest = float(checkpoint.attrs["time"])
    assert latest - stopped.summary()["time"] > 1, "some rods are many beats behind"

    def load_for_a_moment(into, **options):
        return run(tmp_path, "--restart", "--set", f"time.end={latest + 0.002!r}", into=into,
                   load={"tip_force": [0, 1, 0]}, **options, **changes)["position"][-1]

    run(tmp_path, "--set", f"time.end={latest!r}", into="together", **changes)
    gap = np.abs(load_for_a_moment("out", ranks=ranks) - load_for_a_moment("together")).max() / 6
    print(f"off by {gap:.1e} L")
    assert gap < 1.5e-5


def test_a_key_that_the_checkpoint_does_not_know_had_its_default(tmp_path):
    output = run(tmp_path, base=AT_REST)
    # As if its release had had none of these keys.
    [checkpoint] = output.path.glob("checkpoint/*.h5")
    data = checkpoint.read_bytes()[:-16]
    for key in (b"rod.taper=", b"beat.random_phase=", b"rod.start=", b"fluid.probes=", b"load.tip_force="):
        assert data.count(key) == 1
        data = data.replace(key, key.upper())
    checkpoint.write_bytes(data + b"\nCRC-32 %08x" % zlib.crc32(data))

    deck = write_deck(tmp_path, AT_REST, rod={"taper": 0.5, "start": "straight"}, beat={"random_phase": True},
                      fluid={"probes": [[0, 0, 1]]})
    message = metachron("run", deck, "--output", output.path, "--restart", code=2).stderr
    for change in ("rod.taper was 1.0 and is now 0.5", "beat.random_phase was false",
                   'rod.start was "preferred"', "fluid.probes was not set"):
        assert change in message
    # The resolved deck spells out every default.
    log = metachron("run", output.path / "deck.toml", "--restart", "--set", "time.end=0.4", "--set",
                    "load.tip_force=[1, 0, 0]").stdout
    assert "load.tip_force from t = 0.2" in log
