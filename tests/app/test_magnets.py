"""Magnetic rods against the elastica, its thresholds, and the implicit baseline."""

import numpy as np
import pytest
from harness import ROOT, Output, metachron, run, write_deck
from scipy.optimize import brentq
from test_restart import assert_same_run

ROD = {"rod": {"length": 1, "bending_stiffness": 1, "segments": 128}, "fluid": {"drag": [0.5, 1, 1e-3]},
       "time": {"end": 20}, "output": {"interval": 5}}
# q, the field's angle from +z in degrees, and the tip's x and z by elliptic integrals.
ELASTICA = [(1, 90, 0.301721, 0.943567), (10, 90, 0.810609, 0.445004), (5, 30, 0.287778, 0.950587)]
ALONG = {"moment": [0, 0, 1]}


def field_at(degrees, size=1):
    return [size * np.sin(np.radians(degrees)), 0, size * np.cos(np.radians(degrees))]


def tip(output):
    return output["position"][-1, 0, -1]


@pytest.mark.parametrize("model", ["planar", "spatial"])
@pytest.mark.parametrize("q, angle, x, z", ELASTICA)
def test_the_magnetic_elastica(tmp_path, model, q, angle, x, z):
    output = run(tmp_path, base=ROD, rod={"model": model}, magnet={"field": field_at(angle, q), **ALONG})
    assert np.abs(tip(output) - [x, 0, z]).max() < 6e-5


def test_the_elastica_is_of_second_order_in_any_units_and_direction(tmp_path):
    q, _, x, z = ELASTICA[1]
    errors = [np.linalg.norm(tip(run(
        tmp_path, "--overwrite", base=ROD, rod={"length": 2, "bending_stiffness": 12, "segments": segments},
        beat={"direction": 70}, magnet={"field": [0, -q / 2, 0], "moment": [0, 0, 6]})) / 2 - [0, -x, z])
        for segments in (16, 32)]
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_a_moment_across_the_rod_bends_it_as_one_along_it_does_in_a_turned_field(tmp_path):
    q, angle, x, z = ELASTICA[2]
    output = run(tmp_path, base=ROD, magnet={"field": field_at(angle + 90, q), "moment": [1, 0, 0]})
    assert np.abs(tip(output) - [x, 0, z]).max() < 2e-5


def test_a_field_twists_a_rod_as_the_elastica_bends(tmp_path):
    output = run(tmp_path, base=ROD, rod={"twist_stiffness": 0.1},
                 magnet={"field": [-1, 0, 0], "moment": [0, 1, 0]})
    twist = output["curvature"][-1, 0, :, 2]
    assert (twist.sum() - twist[0] / 2) / 128 == pytest.approx(1.430286, abs=1.2e-5)


@pytest.mark.parametrize("chi, angle", [(5, 15), (-5, 105)])
def test_a_paramagnetic_rod_obeys_the_elastica_in_twice_the_angles(tmp_path, chi, angle):
    output = run(tmp_path, base=ROD, magnet={"field": field_at(angle), "susceptibility": chi})
    last = np.diff(output["position"][-1, 0, -2:], axis=0)[0]
    assert 2 * np.arctan2(last[0], last[2]) == pytest.approx(0.412144, abs=1.1e-5)


@pytest.mark.parametrize("magnet", [lambda q: {"field": [0, 0, -q], **ALONG},
                                    lambda q: {"field": [1, 0, 0], "susceptibility": q}])
def test_both_kinds_buckle_at_their_threshold(tmp_path, magnet):
    def growth(q):
        output = run(tmp_path, "--overwrite", base=ROD, rod={"flaw": 1e-6, "segments": 32, "model": "planar"},
                     magnet=magnet(q), time={"end": 4, "step": 0.01}, output={"interval": 2})
        early, late = output["position"][1:, 0, -1, 0]
        return np.log(late / early)

    assert brentq(growth, 2.2, 2.7, xtol=1e-4) == pytest.approx(np.pi**2 / 4, rel=6e-4)
    for q, warns in ((2.4, False), (2.55, True)):
        printed = metachron("check", write_deck(tmp_path, ROD, magnet=magnet(q)))
        assert ("buckle" in printed.stdout + printed.stderr) == warns


@pytest.mark.parametrize("model", ["planar", "spatial"])
@pytest.mark.parametrize("magnet", [ALONG, {"moment": [0.6, 0, 0.8]}, {"susceptibility": 1}])
def test_a_strong_field_does_not_shorten_the_step(tmp_path, model, magnet):
    steps = []
    for q in (10, 1e4):
        size = np.sqrt(q) if "susceptibility" in magnet else q
        angle = "0.9 * sin(2 * pi * t / 100)"
        output = run(tmp_path, "--overwrite", base=ROD, rod={"model": model}, time={"end": 300},
                     output={"interval": 100},
                     magnet={"field": [f"{size} * sin({angle})", 0, f"{size} * cos({angle})"], **magnet})
        steps.append(output.summary()["steps"])
    assert steps[1] < 1.5 * steps[0] < 2000


@pytest.mark.parametrize("time", [{}, {"step": 5}])
def test_long_steps_do_not_hold_a_rod_against_the_field(tmp_path, time):
    output = run(tmp_path, base=ROD, rod={"flaw": 1e-3, "model": "planar"}, time={"end": 200, **time},
                 magnet={"field": [0, 0, -100], **ALONG})
    assert tip(output)[2] < -0.7


@pytest.mark.parametrize("model", ["planar", "spatial"])
@pytest.mark.parametrize("q", [1e2, 1e4])
@pytest.mark.parametrize("field, magnet",
                         [(1, lambda q: {"susceptibility": q}), (-1, lambda q: {"moment": [0, 0, q]})])
def test_long_steps_throw_no_rod_into_a_loop_or_another_well(tmp_path, model, q, field, magnet):
    # Much beyond 45°, a strong field folds a paramagnetic rod into hairpins.
    tilts = range(5, 55 if field > 0 else 90, 5)
    (tmp_path / "roots.csv").write_text("x,y,tilt\n" + "".join(f"{tilt},0,{tilt}\n" for tilt in tilts))
    output = run(tmp_path, base=ROD, carpet={"file": "roots.csv"}, time={"step": 0.1}, rod={"model": model},
                 magnet={"field": [0, 0, field], **magnet(q)})
    assert (field * output["position"][-1, :, -1, 2]).min() > 0.6
    assert np.abs(output["curvature"][-1]).sum(axis=(1, 2)).max() / 128 < 1.5 * np.pi


def test_a_rod_with_mass_follows_magneto_pyelastica(tmp_path):
    """Its tips are those of `tools/peer_benchmark --magnetic`, extrapolated from 48 and 96 elements."""
    peer = [[0.36346, 0.91713], [0.80269, 0.41657], [0.74344, 0.51172], [0.50245, 0.83662]]
    output = run(tmp_path, base=ROD, rod={"mass_per_length": 1}, fluid={"model": "none", "drag": None},
                 time={"end": 2, "tolerance": 1e-4}, output={"interval": 0.5},
                 magnet={"field": ["3.3 * sin(2 * t)", 0, "3.3 * cos(2 * t)"], **ALONG})
    assert np.abs(output["position"][1:, 0, -1, ::2] - peer).max() < 1.5e-3


TURNING = {"carpet": {"count": [3, 2], "spacing": 0.6}, "beat": {"direction": 20},
           "rod": {"length": 1, "bending_stiffness": 1, "segments": 12, "tilt": 10},
           "fluid": {"viscosity": 1},
           "magnet": {"field": ["2 * sin(t)^2 * sin(5 * t)", "sin(t)^2", "3 * sin(t)^2 * cos(5 * t)"],
                      "susceptibility": 0.1,
                      "moment": ["sin(2 * x0)", "0.2 * s", "cos(2 * x0)"]},
           "time": {"end": 1, "step": 0.01}, "output": {"interval": 0.5}}


@pytest.mark.parametrize("changes",
                         [{}, {"rod": {"mass_per_length": 1}},
                          {"fluid": {"model": "stokes", "tolerance": 1e-6}}])
def test_the_baseline_agrees_to_second_order(tmp_path, changes):
    gaps = []
    for step in (0.004, 0.002):
        ours, baseline = (run(tmp_path, "--overwrite", base=TURNING, time={"step": step, "stepper": stepper},
                              **changes)["position"]
                          for stepper in ("semi_analytic", "implicit"))
        gaps.append(np.abs(ours - baseline)[-1].max())
    assert gaps[1] < 3.5e-5 and gaps[0] / gaps[1] > 3.7


def test_a_magnetic_carpet_resumes_on_any_ranks(tmp_path):
    for ranks, end in ((3, 0.5), (2, 1)):
        resumed = run(tmp_path, "--restart", base=TURNING, time={"end": end, "step": None}, ranks=ranks)
    assert_same_run(resumed, run(tmp_path, base=TURNING, time={"step": None}, into="unbroken"))


def test_check_gives_the_magnetic_number_and_the_segments_that_it_needs(tmp_path):
    deck = write_deck(tmp_path, ROD, rod={"segments": 16, "length": 2},
                      magnet={"field": ["50 * sin(t)", 0, "50 * cos(t)"], "moment": [0, 0, 2.01]})
    printed = metachron("check", deck)
    assert "the magnetic number 402. Set rod.segments to 31" in printed.stdout + printed.stderr


def test_the_example_pumps_only_with_a_wave(tmp_path):
    flows = []
    for waves in (1, 0):
        metachron("run", ROOT / "input/magnetic.toml", "--output", tmp_path / str(waves), "--set",
                  f"constants.waves={waves}", "--set", "time.tolerance=1e-2")
        flows.append(Output(tmp_path / str(waves)).series()["mean_flow_x"][-100:].mean())
    assert flows[0] < -1 and abs(flows[1]) < 0.1
