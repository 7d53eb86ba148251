"""Roots that touch cost nothing, and a run that does crawl says so while it runs."""

import subprocess

import pytest
from harness import command, merged, run, write_deck

PAIR = {"rod": {"length": 6, "bending_stiffness": 600, "segments": 20}, "carpet": {"count": [2, 1]},
        "load": {"body_force": [2, 0, 0]}, "contact": {"rods": True}, "time": {"end": 0.001},
        "output": {"interval": 0.0002}}
BEAT = {"load": {"body_force": None}, "beat": {"type": "fulford_blake", "frequency": 15},
        "time": {"end": 0.2}, "output": {"interval": 0.01}}
WEDGED = {"carpet": {"count": [4, 1], "spacing": 0.4, "periodic": True}, "beat": {"phase_lag": [-1 / 4, 0]},
          "rod": {"segments": 13}, "time": {"end": 1}}
JUMP = {"load": {"body_force": ["x > 0.01 ? -1000 : 1", 0, 0]}}
LONE = {"rod": {"length": 1, "bending_stiffness": 1, "segments": 8}, "time": {"end": 100},
        "output": {"interval": 100}}


def test_two_rods_whose_roots_touch_bend_as_one_does(tmp_path):
    output = run(tmp_path, base=PAIR, carpet={"spacing": 0.2})
    assert output.series()["tip_x"][-1] == pytest.approx(0.471, abs=2e-3) and output.summary()["steps"] < 200
    assert output.series()["power"][-1] == pytest.approx(160, rel=0.03)


@pytest.mark.parametrize("ranks, radius, change", [
    (1, 0.1, {"load": {"body_force": [30, 0, 0]}}),
    (1, 0.04, {"rod": {"tilt": 10, "taper": 0.6}}),
    (3, 0.15, {"carpet": {"count": [3, 3]}, "load": {"body_force": [2, 1, 0]}}),
    (1, 0.1, {"carpet": {"count": [2, 2], "periodic": True}}),
    (2, 0.1, merged(BEAT, {"beat": {"type": "wave"}})),
    (1, 0.05, BEAT)])
def test_roots_that_touch_act_as_if_a_little_apart(tmp_path, ranks, radius, change):
    deck = merged(PAIR, change, {"rod": {"radius": radius}})
    touching, apart = (run(tmp_path, base=deck, into=str(gap), ranks=ranks, carpet={"spacing": gap * radius})
                       for gap in (2, 2.1))
    assert touching.summary()["steps"] < 1.5 * apart.summary()["steps"]
    assert touching.series()["work"][-1] == pytest.approx(apart.series()["work"][-1], rel=0.03)
    assert touching.series()["least_distance"].min() > 0.9


def first_warning(folder, deck, ranks):
    """It ends the run, which would go on for long."""
    arguments = "run", write_deck(folder, deck), "--output", folder / "out", "--wall-time", "00:10:00"
    with subprocess.Popen(command(*arguments, ranks=ranks), stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        line = next((line for line in process.stderr if "crawls" in line), "")
        process.terminate()
    return line


@pytest.mark.parametrize("ranks, deck, cause", [
    (3, merged(LONE, JUMP, {"carpet": {"count": [1, 3]}}), "formula in x, y or z"),
    (1, merged(LONE, JUMP, {"time": {"stepper": "implicit"}}), "formula in x, y or z"),
    (1, merged(PAIR, BEAT, WEDGED), "wedged in contact"),
    (2, merged(PAIR, BEAT, WEDGED, {"time": {"step": 1 / 1500}}), "iterations a step")])
def test_a_run_that_crawls_says_why(tmp_path, ranks, deck, cause):
    assert cause in first_warning(tmp_path, deck, ranks)


@pytest.mark.parametrize("change", [
    {"load": {"tip_force": ["sin(200 * t)", 0, 0]}},
    {"load": {"follower_force": 60, "tip_force": [0.01, 0, 0]}, "time": {"end": 0.01}},
    {"beat": {"type": "wave", "frequency": 5}},
    {"load": {"tip_force": [1, 0, 0]}, "time": {"step": 1e-3}},
    {"rod": {"mass_per_length": 0.01}, "fluid": {"model": "none"}, "load": {"body_force": [1, 0, 0]}}])
def test_a_run_that_is_only_long_does_not_crawl(tmp_path, change):
    summary = run(tmp_path, base=merged(LONE, change)).summary()
    assert summary["steps"] > 15_000 and not any("crawls" in warning for warning in summary["warnings"])
