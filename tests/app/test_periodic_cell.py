"""What does not repeat with a periodic carpet's cell is reported, and the advice ends that."""

import json
import re

import pytest
from harness import ROOT, merged, metachron, write_deck

LAWN = {"carpet": {"count": [8, 1], "spacing": 2.0, "periodic": True}, "fluid": {"model": "stokes"},
        "rod": {"length": 6, "segments": 20, "bending_stiffness": 600}, "time": {"end": 0.2},
        "beat": {"type": "fulford_blake", "frequency": 15}}


def warnings(folder, *changes):
    said = metachron("check", write_deck(folder, merged(LAWN, *changes))).stderr
    return [line for line in said.splitlines() if "periodic cell" in line]


@pytest.mark.parametrize("change, says", [
    ({"beat": {"phase_lag": [0, 0.125]}}, "Only the lag 0 fits"),
    ({"beat": {"phase_lag": [-0.3, 0]}}, "fit are -0.375 and -0.25"),
    ({"beat": {"phase_lag": [0.01, 0]}}, "fit are 0 and 0.125"),
    ({"beat": {"phase_lag": [0, 1 / 3]},
     "carpet": {"count": [2, 4], "lattice": "hexagonal"}}, "0.25 and 0.5"),
    ({"beat": {"phase_lag": [0.2, 0]}, "fluid": {"model": "local"},
     "contact": {"rods": True}}, "0.125 and 0.25"),
    ({"load": {"tip_force": ["sin(90 * t - 2 * pi * x0 / 12)", 0, 0]}}, "load.tip_force does not repeat"),
    ({"magnet": {"field": [1, 0, 0], "moment": ["cos(pi * y0 / 3)", 0, 1]}}, "magnet.moment does not repeat"),
    ({"fluid": {"flow": [0, "z * sin(2 * pi * x / 10)", 0]}}, "fluid.flow does not repeat"),
    ({"rod": {"rest_curvature": [0, "0.1 * sin(pi * x0 / 5)", 0]}}, "rod.rest_curvature does not repeat"),
    ({"carpet": {"count": [8, 3], "patch_radius": 2.5, "patch_spacing": 6}}, "spacing that fits is 5.33333")])
def test_a_wave_or_a_pattern_that_does_not_fit(tmp_path, change, says):
    [warning] = warnings(tmp_path, change)
    assert says in warning
    count = json.loads(re.search(r"carpet.count = (\[.*\])", warning)[1])
    assert not warnings(tmp_path, change, {"carpet": {"count": count}})


@pytest.mark.parametrize("change", [
    {"beat": {"phase_lag": [-0.375, 1]}}, {"beat": {"phase_lag": [0.333, 0]}, "carpet": {"count": [6, 1]}},
    {"beat": {"phase_lag": [0.3, 0]}, "carpet": {"periodic": False}},
    {"beat": {"phase_lag": [0.3, 0]}, "fluid": {"model": "local"}},
    {"load": {"tip_force": ["sin(90 * t - 0.3927 * x0)", 0, 0],
              "body_force": ["mod(x0, 16) < 5 ? z : 0", 0, 0]}},
    {"load": {"body_force": ["x0 - x", "y - y0", 0]}}])
def test_what_fits_or_does_not_matter_is_not_reported(tmp_path, change):
    assert not warnings(tmp_path, change)


@pytest.mark.parametrize("deck", sorted((ROOT / "input").glob("*.toml")), ids=lambda deck: deck.stem)
def test_no_example_is_warned_of(deck):
    assert "warning" not in metachron("check", deck).stderr
