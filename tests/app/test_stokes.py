"""Rods that feel each other, and what is measured of their flow."""

import math
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, Output, metachron, run, write_deck

CILIA = {
    "carpet": {"count": [3, 2], "spacing": 2.5},
    "rod": {"length": 6, "bending_stiffness": 60, "segments": 12},
    "fluid": {"model": "stokes"},
    "beat": {"type": "wave", "amplitude": [0.15, 0.3], "frequency": 10, "phase_lag": [0.3, 0.1]},
    "time": {"end": 0.1, "step": 0.002},
    "output": {"interval": 0.02},
}
MEASURED = {"probes": [[1, 1, 8], [2, 0, 0]], "grid": [4, 3, 2], "tracers": [[0, 1, 7]], "random_tracers": 4}
FREE = {"motor_friction": 0.1, "random_phase": True, "frequency_spread": 0.05}
DATASETS = ("position", "force", "phase", "probe_velocity", "flow_velocity", "tracer_position")


def stokes(folder, *arguments, **options):
    return run(folder, *arguments, base=CILIA, **options)


@pytest.mark.parametrize("carpet, fluid, step, gap", [
    ({}, {"sum": "direct"}, None, 2e-5), ({}, {"sum": "fast"}, 0.002, 3e-7),
    ({"periodic": True, "count": [2, 1]}, {}, 0.002, 3e-7),
    ({}, {"sum": "fast", "tolerance": 1e-10}, 0.002, 1e-12)])
def test_ranks_and_restarts_change_nothing(tmp_path, carpet, fluid, step, gap):
    """Ranks round differently. With chosen steps, that can tip the choice of one."""
    changes = {"carpet": carpet, "fluid": {**fluid, **MEASURED}, "beat": FREE, "time": {"step": step}}
    one = stokes(tmp_path, **changes)
    for ranks, end in ((2, 0.04), (3, 0.1)):
        many = stokes(tmp_path, "--restart", "--set", f"time.end={end}", into="many", ranks=ranks, **changes)
    for end in (0.06, 0.1):
        resumed = stokes(tmp_path, "--restart", "--set", f"time.end={end}", into="resumed", **changes)
    print(f"ranks differ by {np.abs(one['position'] - many['position']).max() / 6:.1e} L")
    assert np.abs(one["position"] - many["position"]).max() < gap * 6
    for dataset in DATASETS:
        assert np.abs(one[dataset] - many[dataset]).max() < 100 * gap * np.abs(one[dataset]).max()
        assert np.array_equal(one[dataset], resumed[dataset])
    assert not one["probe_velocity"][:, 1].any(), "the flow vanishes on the wall"


def test_units_and_direction_change_nothing(tmp_path):
    lone = {"carpet": {"count": [1, 1]}, "fluid": {"tolerance": 1e-9}}
    expected = stokes(tmp_path, **lone)["position"]
    turned = stokes(tmp_path, into="si", **lone, rod={"length": 6e-6, "bending_stiffness": 6e-23},
                    beat={"amplitude": [1.5e5, 3e5], "direction": 90})["position"]
    assert np.abs(turned[..., [1, 0, 2]] * [1e6, -1e6, 1e6] - expected).max() < 1e-9 * 6


def test_planar_rods_in_a_row_move_like_spatial_ones(tmp_path):
    changes = {"carpet": {"count": [3, 1]}, "beat": {"amplitude": [0, 0.3]}, "fluid": {"tolerance": 1e-9}}
    planar = stokes(tmp_path, "--set", "rod.model=planar", **changes)["position"]
    assert np.abs(planar - stokes(tmp_path, into="spatial", **changes)["position"]).max() < 1e-9
    local = stokes(tmp_path, "--set", "fluid.model=local", into="local", **changes)["position"]
    assert np.abs(planar - local).max() > 0.02


def test_tips_converge_in_segments_and_in_steps(tmp_path):
    def tips(segments, step):
        return stokes(tmp_path, "--overwrite", carpet={"count": [2, 1]}, fluid={"tolerance": 1e-7},
                      rod={"segments": segments}, time={"step": step})["position"][:, :, -1]

    for name, runs, least in (("segments", [tips(n, 0.002) for n in (48, 96, 192)], 1.8),
                              ("steps", [tips(12, 0.0005 / n) for n in (1, 2, 4)], 1.8)):
        coarse, fine = (np.abs(a - b).max() / 6 for a, b in zip(runs, runs[1:]))
        print(f"{name}: changes of {coarse:.1e} and {fine:.1e} L, order {math.log2(coarse / fine):.2f}")
        assert math.log2(coarse / fine) > least and fine < 2e-4


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_implicit_baseline_agrees(tmp_path, ranks):
    deck = write_deck(tmp_path, CILIA, carpet={"count": [2, 1]}, rod={"segments": 8},
                      time={"end": 0.02, "step": 0.0005})
    metachron("compare", deck, "--output", tmp_path / "out", ranks=ranks)
    assert 0 < Output(tmp_path / "out")["difference"].max() < 1e-3 * 6


def test_the_mean_flow_above_a_periodic_carpet_carries_the_tracers(tmp_path):
    output = stokes(tmp_path, carpet={"periodic": True}, output={"interval": 0.002},
                    fluid={"probes": [[1, 2, 40]], "tracers": [[1, 2, 40]], "shear_rate": [0, 0.5]})
    mean = (output["force_position"][..., 2:] * output["force"][..., :2]).sum(axis=(1, 2)) / (1e-3 * 7.5 * 5)
    flow = output["probe_velocity"][:, 0, :2] - [0, 20]
    print(f"mean flow off by {np.abs(flow - mean).max() / np.abs(mean).max():.1e}")
    assert np.abs(flow - mean).max() < 1e-3 * np.abs(mean).max()
    assert output.series()["mean_flow_x"] == pytest.approx(mean[:, 0])
    drift = np.trapz(mean + [0, 20], output.times(), axis=0)
    assert output["tracer_position"][-1, 0] == pytest.approx([*(drift + [1, 2]), 40], abs=1e-3)


def test_a_reciprocal_beat_pumps_nothing_and_an_airway_beat_pumps_forward(tmp_path):
    def pumping(bend=0, **beat):
        output = stokes(tmp_path, "--overwrite", carpet={"count": [1, 1], "spacing": 6, "periodic": True},
                        rod={"bending_stiffness": 1e7, "segments": 16, "rest_curvature": [0, bend, 0]},
                        beat=beat, time={"end": 0.2, "step": 0.0005}, output={"interval": 0.002})
        flow = output.series()["mean_flow_x"][-50:]
        print(f"net flow {flow.mean() / np.abs(flow).mean():.1e} of the gross")
        return flow.mean() / np.abs(flow).mean(), output.series()["efficiency"][-1]

    # Bent to one side, so that no symmetry cancels the flow.
    net, efficiency = pumping(amplitude=[0, 0.15], wavelength=1e12, bend=0.15)
    assert abs(net) < 1e-3 and efficiency < 1e-8
    net, efficiency = pumping(type="fulford_blake", amplitude=None)
    assert net > 0.1 and 1e-5 < efficiency < 0.0035, "0.35% is the best that any beat can do"


def test_a_dense_airway_carpet_is_stable_at_100_steps_a_beat(tmp_path):
    output = stokes(tmp_path, carpet={"count": [2, 2], "spacing": 0.4, "periodic": True},
                    rod={"bending_stiffness": 600, "segments": 20}, time={"end": 3 / 15, "step": 1 / 1500},
                    beat={"type": "fulford_blake", "amplitude": None, "frequency": 15, "phase_lag": [0.5, 0]},
                    output={"interval": 1 / 150})
    position = output["position"]
    assert np.abs(position[-1] - position[-11]
                  ).max() < 0.5 * np.abs(position[-11] - position[-21]).max() + 0.01
    assert output.summary()["steps"] == 300 and 1 < output.summary()["iterations_per_step"] < 20
    assert output.summary()["most_rods_crossing"] == 4


def test_rods_that_meet_the_wall_or_each_other_are_counted(tmp_path):
    assert stokes(tmp_path).summary()["most_rods_on_wall"] == 0
    deck = write_deck(tmp_path, CILIA, carpet={"count": [3, 1], "spacing": 1},
                      rod={"rest_curvature": [0, 0.9, 0]}, beat={"amplitude": [0, 0.1]})
    log = metachron("run", deck, "--output", tmp_path / "curled", ranks=2).stdout
    output = Output(tmp_path / "curled")
    assert "rods on wall" in log and np.isfinite(
        output["force"]).all() and output["position"][..., 2].min() < 0
    assert output.summary()["most_rods_on_wall"] == output.summary()["most_rods_crossing"] == 3


@pytest.mark.parametrize("step", [None, 0.002])
def test_a_solve_that_does_not_converge_is_never_accepted(tmp_path, step):
    deck = write_deck(
        tmp_path, CILIA, time={"step": step},
        fluid={"tolerance": 1e-9},
        rod={"start": "straight"})
    result = metachron("run", deck, "--output", tmp_path / "out",
                       "--", "-flow_ksp_max_it", "1", ranks=2, code=3)
    assert "did not converge" in result.stderr and Output(tmp_path / "out").summary()["steps"] == 0


def test_solves_that_were_repeated_are_reported(tmp_path):
    """A shorter step has a better guess, but the first of a run has none."""
    deck = write_deck(tmp_path, CILIA, time={"step": None, "tolerance": 0.01})
    command = ("run", deck, "--output", tmp_path / "out", "--restart")
    assert "converge" not in metachron(*command, "--set", "time.end=0.04").stderr
    result = metachron(*command, "--", "-flow_ksp_max_it", "2")
    failures = Output(tmp_path / "out").summary()["failed_flow_solves"]
    print(f"{failures} failures")
    assert failures > 0 and f"did not converge in {failures:.0f} tries" in result.stderr


@pytest.mark.parametrize("viscosity", [160, 650], ids=["Sp 7", "Sp 10"])
def test_coarse_steps_do_not_coil_a_floppy_rod(tmp_path, viscosity):
    """Without their corrections, such steps bend it by 16% and 30% too much."""
    def sharpest_bend(step):
        output = stokes(tmp_path, "--overwrite", carpet={"count": [1, 1]}, fluid={"viscosity": viscosity},
                        rod={"length": 1, "bending_stiffness": 1, "segments": 32, "radius": 0.01,
                             "start": "straight"},
                        beat={"amplitude": [3, 4], "frequency": 1, "wavelength": 1},
                        time={"end": 60, "step": step}, output={"interval": 1})
        return np.linalg.norm(output["curvature"], axis=-1).max()

    assert sharpest_bend(0.05) == pytest.approx(sharpest_bend(0.0125), rel=0.1)


def test_two_cilia_lock_only_through_the_fluid(tmp_path):
    def lags(model):
        metachron("run", ROOT / "input" / "pair.toml", "--output", tmp_path / model, "--set",
                  f"fluid.model={model}", "--set", "beat.frequency_spread=0.002", "--set", "time.step=0.001")
        phase = Output(tmp_path / model)["phase"][-50:]
        return np.abs(np.angle(np.exp(1j * (phase[:, 0] - phase[:, 1])))) / (2 * math.pi)

    coupled, alone = lags("stokes"), lags("local")
    # A motor slows down in its power stroke, so a lag swings within each beat. Twenty frames span three.
    beat_means = np.convolve(alone, np.ones(20) / 20, "valid")
    print(f"final lag {coupled.max():.4f} cycles with the flow; without, {beat_means.min():.3f} on average",
          f"and {alone.min():.3f} at any time")
    assert coupled.max() < 0.02 and beat_means.min() > 0.18 and alone.min() > 0.09


def test_an_endless_strip_of_stiff_cilia_finds_its_wave_and_is_drawn(tmp_path):
    metachron("run", ROOT / "input" / "emergence.toml", "--output", tmp_path,
              "--set", "carpet.count=[2, 12]", "--set", "time.end=16", "--set", "output.interval=0.1",
              "--set", "rod.bending_stiffness=400", "--set", "carpet.spacing=[2.5, 4]",
              "--set", "carpet.periodic=true", "--set", "beat.motor_friction=0.08")
    series = Output(tmp_path).series()
    assert series["order_parameter"][0] < 0.5 and series["order_parameter"][-10:].mean() > 0.8
    assert series["synchrony"][-10:].mean() < 0.35 and series["wave_vector_y"][-10:].min() > 0.1
    drawn = subprocess.check_output([ROOT / "tools" / "plot", tmp_path, "--no-animation"], text=True)
    assert "waves.png" in drawn and (tmp_path / "waves.png").read_bytes().startswith(b"\x89PNG")


def test_the_series_reports_a_prescribed_wave(tmp_path):
    series = run(tmp_path, carpet={"count": [9, 7], "spacing": [2, 3], "lattice": "hexagonal"}, ranks=3,
                 beat={"phase_lag": [0.23, -0.37]}).series()
    assert series["order_parameter"] == pytest.approx(1) and series["synchrony"].max() < 0.05
    assert series["wave_vector_x"] == pytest.approx(2 * math.pi * 0.23 / 2, rel=1e-5)
    assert series["wave_vector_y"] == pytest.approx(-2 * math.pi * 0.37 / 3, rel=1e-5)
    disorder = run(tmp_path, into="random", carpet={"count": [16, 16]}, beat={"random_phase": True}).series()
    assert disorder["order_parameter"].max() < 0.25


def test_paraview_opens_the_flow_and_the_tracers(tmp_path):
    output = stokes(tmp_path, fluid={**MEASURED, "probes": [[11, -6, 12]]})
    subprocess.run(["pvpython", Path(__file__).with_name("paraview_flow.py"), output.path], check=True,
                   timeout=200, env={"PATH": "/usr/bin:/bin", "OMPI_MCA_ess_singleton_isolated": "1"})
    read = np.load(output.path / "read.npz")
    assert np.array_equal(read["tracers"], output["tracer_position"][-1])
    assert np.array_equal(read["flow"], output["flow_velocity"][-1].reshape(-1, 3))
    corner = np.linalg.norm(read["places"] - [11, -6, 12], axis=1) < 1e-9
    assert read["flow"][corner] == pytest.approx(output["probe_velocity"][-1])


@pytest.mark.parametrize("changes, cure", [
    ({"fluid": {"probes": [0, 0, 8]}}, "list of points"),
    ({"fluid": {"probes": [[0, 0, -1]]}}, "z at least 0"),
    ({"fluid": {"drag": [1, 2, 3]}}, "remove the key"),
    ({"fluid": {"grid": [1000, 1000, 1000]}}, "use fewer"),
    ({"fluid": {"sum": "direct"}, "carpet": {"periodic": True}}, '"auto"'),
    ({"carpet": {"periodic": True, "lattice": "hexagonal", "count": [3, 3]}}, "even number"),
    ({"beat": FREE, "time": {"stepper": "implicit"}}, "semi_analytic"),
])
def test_contradictions_are_refused(tmp_path, changes, cure):
    assert cure in metachron("check", write_deck(tmp_path, CILIA, **changes), code=2).stderr
