"""The velocity field that is averaged over a beat."""

import h5py
import numpy as np
import pytest
from harness import FULL_SIZE, merged, run

BEAT = 1 / 15
CILIUM = {
    "carpet": {"count": [1, 1]},
    "rod": {"length": 6, "radius": 0.1, "segments": 20, "bending_stiffness": 600},
    "fluid": {"grid": [13, 3, 13]},
    "beat": {"type": "fulford_blake", "frequency": 15},
    "time": {"end": 2 * BEAT},
}
DECKS = {
    "drag": CILIUM,
    "stokes": merged(CILIUM, {"fluid": {"model": "stokes"}}),
    "row": merged(CILIUM, {"fluid": {"model": "stokes"}, "beat": {"phase_lag": [-1 / 16, 0]},
                           "carpet": {"count": [16, 1], "spacing": 1.5, "periodic": True}}),
    "load": merged(CILIUM, {"beat": {"type": None, "frequency": None}, "output": {"period": BEAT}, "load": {
        "tip_force": ["15 + 15 * cos(30 * pi * t)", "15 * sin(30 * pi * t)", 0]}}),
}


def last(output, name):
    with h5py.File(output.frames()[-1]) as frame:
        return frame[name][...]


@pytest.mark.parametrize("name", DECKS if FULL_SIZE else ["drag", "stokes"])
def test_the_mean_is_that_of_400_frames_a_beat_whatever_the_interval(tmp_path, name):
    frames = run(tmp_path, base=DECKS[name], output={"interval": BEAT / 400})["flow_velocity"][-401:]
    expected = (frames[1:] + frames[:-1]).mean(0) / 2
    for number, interval in enumerate([5 * BEAT, 0.37 * BEAT, BEAT / 40]):
        output = run(tmp_path, base=DECKS[name], into=str(number), ranks=1 + number,
                     fluid={"fields": ["mean_velocity"]}, output={"interval": interval})
        error = last(output, "flow_mean_velocity") - expected
        worst = np.linalg.norm(error, axis=-1).max() / np.linalg.norm(expected, axis=-1).max()
        print(f"{name}: at worst {worst:.2%} of the fastest")
        assert worst < 0.004


@pytest.mark.parametrize("changes", [
    {"fluid": {"model": "stokes"}, "contact": {"rods": True}, "carpet": {"count": [12, 1], "spacing": 0.5},
     "beat": {"phase_lag": [-1 / 12, 0]}, "time": {"step": BEAT / 150}},
    {"beat": {"motor_friction": 0.1}, "time": {"end": 5.3 * BEAT}},
], ids=["contact", "free_phase"])
def test_high_above_a_carpet_it_is_the_mean_flow_of_the_totals(tmp_path, changes):
    deck = merged(CILIUM, {"carpet": {"periodic": True, "spacing": 5}, "output": {"interval": BEAT},
                           "fluid": {"grid": None, "probes": [[0, 0, 60]], "fields": ["mean_velocity"]}})
    output = run(tmp_path, base=deck, **changes)
    assert last(output, "probe_mean_velocity")[0, 0] == pytest.approx(output.summary()["mean_flow_x"],
                                                                      rel=4e-3)


def test_a_flow_that_does_not_repeat_gets_a_warning(tmp_path):
    def warnings(into, **changes):
        deck = merged(CILIUM, {"carpet": {"count": [3, 1], "spacing": 4}, "time": {"end": 4 * BEAT},
                               "fluid": {"fields": ["mean_velocity"]}, "output": {"interval": BEAT / 4}})
        return " ".join(run(tmp_path, base=deck, into=into, **changes).summary()["warnings"])

    assert "mean velocity" not in warnings("alike")
    assert "mean velocity of the last beat differs" in warnings("spread", beat={"frequency_spread": 0.2})
