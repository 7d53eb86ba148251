"""Formulas in decks: what they do to rods, and how bad ones are refused."""

import numpy as np
import pytest
from harness import merged, metachron, run, write_deck
from test_restart import assert_same_run

ROD = {"rod": {"length": 1, "bending_stiffness": 1}, "fluid": {"drag": [0.5, 1, 1e-3]}, "time": {"end": 1},
       "output": {"interval": 0.5}}
STOKES = {"model": "stokes", "drag": None, "viscosity": 0.4}
# Changes to ROD that lead through each time loop.
LOOPS = {"own clocks": {}, "lockstep": {"fluid": STOKES}, "baseline": {"time": {"stepper": "implicit"}}}


def positions(folder, *changes, ranks=1):
    return run(folder, "--overwrite", base=merged(ROD, *changes), ranks=ranks)["position"]


def test_a_constant_formula_gives_just_what_the_number_does(tmp_path):
    numbers = {"load": {"tip_force": [0.5, 0, 0], "follower_force": 2}, "fluid": {"shear_rate": 3},
               "rod": {"rest_curvature": [0, 0.25, 0]}, "magnet": {"field": [0, 1, 0], "susceptibility": 4}}
    formulas = {"constants": {"a": 2, "B_0": "a / 2"},
                "load": {"tip_force": ["1 / a", 0, "0"], "follower_force": "a"},
                "fluid": {"shear_rate": "a + 1"}, "rod": {"rest_curvature": [0, "a^-2", 0]},
                "magnet": {"field": [0, "B_0", 0], "susceptibility": "2 * a"}}
    assert np.array_equal(positions(tmp_path, numbers), positions(tmp_path, formulas))


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("section, key, value", [
    ("load", "body_force", [1, 0.5, -1]), ("load", "tip_force", [0.5, 1, 0]),
    ("load", "tip_moment", [0, 1, 0.2]),
    ("load", "follower_density", 3), ("fluid", "shear_rate", [3, 1]),
    ("rod", "rest_curvature", [0.2, 1, 0.5])])
def test_a_formula_that_only_seems_to_vary_acts_as_the_number(tmp_path, loop, section, key, value):
    deck = LOOPS[loop], {"time": {"step": 0.01}, "rod": {"segments": 8, "flaw": 0.1},
                         "beat": {"direction": 30}}
    idle = " + 0 * t * x0" + (" * s" if section != "fluid" else "") + (" * z" if section == "load" else "")
    formula = [f"{part}{idle}" for part in value] if isinstance(value, list) else f"{value}{idle}"
    number, varying = (positions(tmp_path, *deck, {section: {key: given}}) for given in (value, formula))
    assert np.abs(number - varying).max() < 1e-10


def beam_response(omega, mass, tip_force, flow):
    """The tip's amplitude: w'''' + (iω − mω²) w = flow, clamped, with w''' = −tip_force at the tip."""
    rate = 1j * omega - mass * omega**2
    k = (-rate)**0.25 * 1j**np.arange(4)
    weights = np.linalg.solve([k**0, k, k**2 * np.exp(k), k**3 * np.exp(k)], [-flow / rate, 0, 0, -tip_force])
    return weights @ np.exp(k) + flow / rate


@pytest.mark.parametrize("omega, mass", [(10, 0), (300, 0), (4, 0.5)])
@pytest.mark.parametrize("by_flow", [False, True])
def test_a_small_oscillating_load_gives_the_linear_beams_response(tmp_path, omega, mass, by_flow):
    wave, period = ["1e-4 * sin(omega * t)", 0, 0], 2 * np.pi / omega
    load = {"fluid": {"flow": wave}} if by_flow else {"load": {"tip_force": wave}}
    output = run(tmp_path, base=merged(ROD, load), constants={"omega": omega},
                 rod={"mass_per_length": mass, "segments": 48},
                 time={"end": period * np.ceil((12 if mass else 1) / period)},
                 output={"interval": period / 4})
    time, x = output.times()[-4:], output["position"][-4:, 0, -1, 0] / 1e-4
    expected = beam_response(omega, mass, not by_flow, by_flow)
    assert abs(0.5j * x @ np.exp(-1j * omega * time) / expected - 1) < 5e-3


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("pulse", ["t > 0.6137 && t < 0.6147", "exp(-pi * ((t - 0.6142) / 1e-3)^2)",
                                   "max(0, 1 - abs(t - 0.6142 - x0) / 1e-3)"])
def test_a_pulse_of_a_thousandth_of_the_run_is_not_missed(tmp_path, loop, pulse):
    deck = LOOPS[loop], {"rod": {"segments": 8}, "load": {"body_force": [f"10 * ({pulse})", 0, 0]},
                         "output": {"interval": 1}}
    output = run(tmp_path, base=merged(ROD, *deck), into="chosen")
    fine = positions(tmp_path, *deck, {"time": {"step": 1e-4, "stepper": "semi_analytic"}})
    assert output["position"][-1, 0, -1, 0] == pytest.approx(fine[-1, 0, -1, 0], rel=0.025)
    assert fine[-1, 0, -1, 0] > 1e-5 and output.summary()["steps"] < 1000


@pytest.mark.parametrize("mass", [0, 1])
def test_fixed_steps_are_of_second_order_under_formulas(tmp_path, mass):
    deck = {"rod": {"segments": 12, "mass_per_length": mass, "rest_curvature": ["s * sin(3 * t)^3", 0, 0]},
            "load": {"body_force": ["2 * t^2 * sin(5 * t - 3 * s)", "t^2 - 4 * y", 0],
                     "tip_force": [0, "x * t", 0]},
            "fluid": {"flow": ["z * sin(4 * t)^2", "x", 0], "shear_rate": [0, "t^2"]}}
    coarse, middle, fine = (positions(tmp_path, deck, {"time": {"step": step}})[-1]
                            for step in (0.004, 0.002, 0.001))
    assert np.abs(coarse - middle).max() / np.abs(middle - fine).max() == pytest.approx(4, rel=0.1)
    baseline = positions(tmp_path, deck, {"time": {"step": 0.001, "stepper": "implicit"}})[-1]
    assert np.abs(fine - baseline).max() < 1.3e-6


def test_loads_know_the_arclength_the_root_and_the_point(tmp_path):
    deck = {"carpet": {"count": [2, 2], "spacing": [3, 5]}, "beat": {"direction": 40}, "time": {"end": 4},
            "rod": {"segments": 64},
            "load": {"body_force": ["1e-5 * s * x0", "1e-5 * z^2 * y", 0],
                     "tip_force": ["1e-5 * s * y0", 0, 0]}}
    rods = positions(tmp_path, deck, ranks=3)[-1]
    x0, y0 = rods[:, 0, :2].T
    # A cantilever's tip under the loads s and s², and under a force there.
    expected = np.transpose([11 / 120 * x0 + y0 / 3, 13 / 180 * y0])
    assert np.abs((rods[:, -1] - rods[:, 0])[:, :2] / 1e-5 - expected).max() < 6e-4


@pytest.mark.parametrize("loop", LOOPS)
def test_a_flow_that_is_a_shear_acts_as_one(tmp_path, loop):
    deck = merged(ROD, LOOPS[loop],
                  {"carpet": {"count": [2, 1]}, "beat": {"direction": 50}, "rod": {"segments": 8},
                   "time": {"step": 0.02},
                   "fluid": {"probes": [[0.2, 0.3, 0.7]], "tracers": [[0, 1, 1]]}})
    shear = run(tmp_path, base=deck, into="shear", fluid={"shear_rate": ["3 * sin(4 * t)", 1]})
    flow = run(tmp_path, base=deck, fluid={"flow": ["3 * z * sin(4 * t)", "z", 0]}, ranks=2)
    # The baseline's Jacobian has only the shear, so its Newton iterations end elsewhere.
    bound = {"own clocks": 1e-12, "lockstep": 1e-8, "baseline": 5e-3}[loop]
    for dataset in ("position", "force", "probe_velocity", "tracer_position"):
        assert np.abs(shear[dataset] - flow[dataset]).max() < bound
    assert flow.series()["power"] == pytest.approx(shear.series()["power"], abs=bound)


def test_tracers_follow_a_quick_flow(tmp_path):
    output = run(tmp_path, base=ROD, fluid={"flow": ["cos(1000 * t)", 0, 0], "tracers": [[0, 500, 1]]},
                 rod={"segments": 4})
    assert 1000 * output["tracer_position"][:, 0, 0] == pytest.approx(np.sin(1000 * output.times()), abs=5e-3)


def test_a_rest_curvature_along_the_rod_gives_its_curve(tmp_path):
    tip = positions(tmp_path,
                    {"rod": {"rest_curvature": [0, "pi * s", 0], "segments": 64, "start": "straight"},
                     "time": {"end": 4}})[-1, 0, -1]
    assert tip == pytest.approx([0.4382591, 0, 0.7798934], abs=3e-4)  # Fresnel's integrals


def test_a_beat_as_a_formula_is_the_wave_and_the_same_in_time(tmp_path):
    steps = {"time": {"step": 0.005}, "carpet": {"count": [3, 1]}}
    beat = {"frequency": 2, "phase_lag": [0.1, 0]}
    wave = positions(tmp_path, steps,
                     {"beat": {"type": "wave", "amplitude": [1, 2], "wavelength": np.pi, **beat}})
    formula = positions(tmp_path, steps,
                        {"beat": {"type": "formula",
                                  "curvature": ["cos(phi - 2 * s)", "2 * sin(phi - 2 * s)", 0], **beat}})
    assert np.abs(wave - formula).max() < 1e-13
    curvature = "exp(sin({} - 2 * s))"
    formula = positions(tmp_path, steps,
                        {"beat": {"type": "formula", "curvature": [0, curvature.format("phi"), 0.5], **beat}})
    in_time = positions(tmp_path, steps,
                        {"rod": {"rest_curvature": [0, curvature.format("2 * pi * (2 * t - x0 / 5)"), 0.5]}})
    assert np.abs(formula - in_time).max() < 1e-11


SWEPT = merged(ROD, {"constants": {"F": 1, "k": 2}, "carpet": {"count": [5, 1]},
                     "rod": {"rest_curvature": [0, "k * s", 0], "segments": 8},
                     "load": {"tip_force": ["F * sin(9 * t - x0) * (t > 0.7)", "F * t * exp(-t)", 0]}})


@pytest.mark.parametrize("loop", ["own clocks", "lockstep"])
def test_a_run_with_formulas_resumes_bit_for_bit(tmp_path, loop):
    deck = merged(SWEPT, LOOPS[loop])
    for end in (0.5, 1):
        resumed = run(tmp_path, "--restart", base=deck, time={"end": end}, ranks=2)
    assert_same_run(resumed, run(tmp_path, base=deck, into="unbroken", ranks=2))


def test_a_restart_may_change_only_the_constants_of_loads(tmp_path):
    first = run(tmp_path, base=SWEPT)
    again = "run", first.path / "deck.toml", "--restart", "--set", "time.end=9", "--set"
    assert "with k = 2 and is now" in metachron(*again, "constants.k=3", code=2).stderr
    assert "constants.F" in metachron(*again, "constants.F=0").stdout
    moved = np.abs(first["position"] - first["position"][0]).max(axis=(1, 2, 3))
    assert moved[-1] < 1e-6 < moved[2]


@pytest.mark.parametrize("changes, words", [
    ({"load": {"tip_force": [0, "2 * coss(t)", 0]}},
     ["deck.toml:", "load.tip_force", "character 5", "did you mean cos"]),
    ({"load": {"tip_force": "sin(t)"}}, ["load.tip_force", "a list of 3"]),
    ({"fluid": {"shear_rate": "s"}}, ["fluid.shear_rate", "only t, x0, y0"]),
    ({"magnet": {"susceptibility": "1 / 0"}}, ["magnet.susceptibility", "not finite"]),
    ({"rod": {"rest_curvature": [0, "1 / s", 0]}}, ["rod.rest_curvature", "s = 0"]),
    ({"beat": {"type": "formula"}}, ["needs beat.curvature"]),
    ({"beat": {"type": "formula", "curvature": [0, "log(sin(phi))", 0]}}, ["beat.curvature", "phi = 3.15"]),
    ({"constants": {"t": 1}}, ["constants.t", "cannot be"]),
    ({"constants": {"a": "b", "b": "a"}}, ["constants.a", "itself"]),
    ({"rod": {"model": "planar"}, "load": {"tip_force": [1, "t > 5", 0]}}, ["load.tip_force", "plane"]),
    ({"rod": {"model": "planar"}, "magnet": {"moment": [0, 1, 0]}}, ["magnet.moment", "plane"]),
    ({"rod": {"model": "planar"}, "beat": {"direction": 45}, "fluid": {"flow": ["t", "-t", 0]}},
     ["fluid.flow", "plane"]),
    ({"rod": {"model": "reduced"}, "load": {"follower_force": "t"}}, ["load.follower_force", "reduced"]),
    ({"time": {"stepper": "explicit"}, "fluid": {"shear_rate": "t"}}, ["fluid.shear_rate", "explicit"]),
    ({"fluid": {"model": "none", "drag": None, "flow": [1, 0, 0]}, "rod": {"mass_per_length": 1}},
     ["fluid.flow", "needs a fluid"])])
def test_check_refuses_a_bad_formula(tmp_path, changes, words):
    message = metachron("check", write_deck(tmp_path, merged(ROD, changes)), code=2).stderr
    assert all(word in message for word in words) and len(message.strip().splitlines()) == 1, message


def test_a_swept_constant_must_be_in_a_formula(tmp_path):
    deck = write_deck(tmp_path, SWEPT, constants={"spare": 1})
    assert "constants.force is in no formula" in metachron("check", deck, "--set", "constants.force=2",
                                                           code=2).stderr
    printed = metachron("check", deck, "--set", "constants.F=pi/2", "--set", "load.follower_force=F*t",
                        "--set", "load.body_force=[min(t, 1), 0, -F]")
    assert 'F = "pi/2"' in printed.stdout and '["min(t, 1)", "0", "-F"]' in printed.stdout
    assert "no formula names constants.spare" in printed.stdout + printed.stderr


@pytest.mark.parametrize("changes, words", [
    ({"load": {"tip_force": ["abs(t - 0.55) < 0.01", 0, 0]}, "time": {"step": 0.1}}, "passes over a pulse"),
    ({"beat": {"type": "formula", "curvature": [0, "phi - pi", 0]}}, "followed only to"),
    ({"magnet": {"field": [1, 0, 0]}}, "has no effect")])
def test_check_warns_of_what_will_not_act_as_written(tmp_path, changes, words):
    printed = metachron("check", write_deck(tmp_path, merged(ROD, changes)))
    assert words in printed.stdout + printed.stderr


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("time", [{}, {"step": 0.01}])
@pytest.mark.parametrize("section, key",
                         [("load", "tip_force"), ("fluid", "flow"), ("rod", "rest_curvature")])
def test_a_formula_that_turns_out_not_finite_stops_the_run(tmp_path, monkeypatch, loop, time, section, key):
    monkeypatch.setenv("OMPI_MCA_odls_base_sigkill_timeout", "0")  # or mpirun lingers after a failure
    late = "x" if section == "fluid" else "x0"
    deck = merged(ROD, LOOPS[loop],
                  {"carpet": {"count": [2, 1], "spacing": 5}, "rod": {"segments": 6}, "time": time},
                  {section: {key: [0, f"{late} > 2 ? sqrt(0.305 - t) : 0", 0]}})
    message = metachron("run", write_deck(tmp_path, deck), "--output", tmp_path / "out", ranks=2,
                        code=3).stderr
    assert f"{section}.{key} is not finite at t = 0.3" in message


@pytest.mark.parametrize("formula", ["1 / (t - 0.613)", "exp(1e5 * (t - 0.6135))"])
def test_a_load_that_grows_beyond_all_bounds_is_named(tmp_path, formula):
    deck = write_deck(tmp_path, ROD, load={"tip_force": [formula, 0, 0]}, rod={"segments": 8})
    message = metachron("run", deck, "--output", tmp_path / "out", code=3).stderr
    assert "load.tip_force is not finite at t = 0.61" in message


@pytest.mark.parametrize("simd", ["auto", "portable"])
def test_a_load_that_overflows_all_but_tiny_steps_ends_the_run(tmp_path, simd):
    """In the rod's own units the force grows to 1e157."""
    deck = write_deck(tmp_path, ROD, rod={"segments": 8, "bending_stiffness": 1e-100}, time={"simd": simd},
                      fluid={"drag": [0.5e-100, 1e-100, 1e-103]},
                      load={"tip_force": ["min(1e-100 * exp(1e5 * (min(t, 0.62) - 0.6135)), 1e57)", 0, 0]})
    message = metachron("run", deck, "--output", tmp_path / "out", code=3).stderr
    assert "from t = 0.61" in message and "Check the loads and their units" in message


@pytest.mark.parametrize("force, flaw, warns", [(5, 0, True), (2, 0, False), (5, 1e-3, False)])
def test_a_rod_that_a_varying_load_should_have_buckled_is_reported(tmp_path, force, flaw, warns):
    output = run(tmp_path, base=ROD, load={"tip_force": [0, 0, f"-{force} * sin(pi * t)"]},
                 rod={"flaw": flaw})
    assert any("buckle" in warning for warning in output.summary()["warnings"]) == warns


@pytest.mark.parametrize("formula, start, end",
                         [("0.25 < s < 0.5", 0.25, 0.5), ("1 >= s > 0.75 > 0", 0.75, 1)])
def test_a_chain_of_comparisons_loads_what_lies_between(tmp_path, formula, start, end):
    deck = {"rod": {"length": 1, "bending_stiffness": 1, "segments": 64}, "time": {"end": 1},
            "load": {"body_force": [f"{formula} ? 0.3 : 0", 0, 0]}, "output": {"interval": 1}}
    beam = 0.3 * ((end**3 - start**3) / 6 - (end**4 - start**4) / 24)
    assert run(tmp_path, base=deck).series()["tip_x"][-1] == pytest.approx(beam, rel=1e-3)
