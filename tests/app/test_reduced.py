"""rod.model = "reduced", from the deck to the frames."""

import subprocess
import tomllib

import numpy as np
import pytest
from harness import ROOT, Output, metachron, run, write_deck

BARE = {"rod": {"model": "reduced", "length": 6, "bending_stiffness": 600}, "time": {"end": 1}}


def test_three_keys_give_a_whirl_that_closes_after_a_beat(tmp_path):
    output = run(tmp_path, base=BARE, output={"interval": BARE["time"]["end"] / 100})
    position = output["position"][:, 0]
    assert position[-1] == pytest.approx(position[0], abs=1e-8)
    # Every point travels half the rod's length in a beat.
    assert np.linalg.norm(np.diff(position, axis=0), axis=2).sum(axis=0) == pytest.approx(3, rel=5e-4)


def test_the_example_settles_into_a_wave(tmp_path):
    metachron("run", ROOT / "input" / "reduced.toml", "--set", "carpet.count=[5,1]", "--output", tmp_path,
              ranks=2)
    position = Output(tmp_path)["position"]
    shapes = position - np.arange(5)[None, :, None, None] * [8, 0, 0]
    # Rod 4 lags by a quarter of a beat, which is five frames.
    assert shapes[-1, 4] == pytest.approx(shapes[-6, 0], abs=1e-11)
    assert np.abs(shapes[-1, 4] - shapes[-1, 0]).max() > 1
    subprocess.run([ROOT / "tools" / "plot", tmp_path, "--no-animation"], check=True, capture_output=True)


def test_choosing_it_on_the_command_line_drops_what_it_cannot_honour(tmp_path):
    deck = write_deck(tmp_path, rod={"taper": 0.5, "rest_curvature": [0, 1, 0]}, fluid={"shear_rate": 2},
                      load={"tip_force": [1, 0, 0], "follower_force": 2})
    text = metachron("check", deck, "--set", "rod.model=reduced").stdout
    resolved = tomllib.loads(text)
    assert (resolved["beat"]["type"], resolved["rod"]["taper"]) == ("none", 1)
    assert resolved["load"]["tip_force"] == [0, 0, 0] and resolved["reduced"]["period"] == 3
    deck.write_text(text)
    assert tomllib.loads(metachron("check", deck).stdout) == resolved
    assert "reduced" not in tomllib.loads(metachron("check", deck, "--set", "rod.model=planar").stdout)


@pytest.mark.parametrize("changes, complaints", [
    ({"beat": {"type": "wave"}, "load": {"body_force": [1, 0, 0]}, "rod": {"taper": 2, "segments": 2}},
     ["beat.type does not apply", "load.body_force does not", "rod.taper does not", "at least 3"]),
    ({"reduced": {"a": [0.4, 0.5], "modulation": 0.1}},
     ["characteristics cross", "applies only to reduced.drive"]),
    ({"rod": {"model": "spatial"}, "reduced": {"gain": 1}}, ['applies only to rod.model = "reduced"']),
    ({"rod": {"mass_per_length": 1}, "fluid": {"model": "none"}, "reduced": {"drive": "none"},
      "time": {"stepper": "explicit"}}, ["unstable at every step size"]),
    ({"rod": {"mass_per_length": 1e-15}}, ["Set rod.mass_per_length to 0"]),
])
def test_contradictions_are_refused(tmp_path, changes, complaints):
    message = metachron("check", write_deck(tmp_path, BARE, **changes), code=2).stderr
    assert all(complaint in message for complaint in complaints), message


def test_a_drift_is_announced_with_its_size(tmp_path):
    assert "drift" not in metachron("check", write_deck(tmp_path, BARE)).stderr
    changes = {"reduced": {"a": [0.4], "winding": 0}}
    warning = metachron("check", write_deck(tmp_path, BARE, **changes)).stderr
    assert "shifts them by 0.5 rod lengths" in warning
    base = run(tmp_path, base=BARE, **changes)["position"][:, 0, 0]
    assert base[-1] - base[0] == pytest.approx([3, 0, 0])
