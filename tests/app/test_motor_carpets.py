"""Motors together with the other features."""

import csv
import subprocess

import numpy as np
import pytest
from harness import ROOT, Output, merged, metachron, run, write_deck
from test_motors import REFERENCE
from test_restart import assert_same_run

CARPET = {"carpet": {"count": [3, 2], "spacing": 0.6},
          "rod": {"length": 1, "bending_stiffness": 1, "segments": 16, "rest_curvature": [0, 0.5, 0]},
          "fluid": {"viscosity": 5},
          "beat": {"type": "motor", "sliding_friction": 2, "random_phase": True, "direction_spread": 30},
          "time": {"end": 2}, "output": {"interval": 0.5}}
STOKES = {"fluid": {"model": "stokes", "tolerance": 1e-6}}
UNEQUAL = {"rod": {"length_spread": 0.1, "tilt": 10}, "beat": {"frequency_spread": 0.1}}
CONTACT = {"carpet": {"spacing": 0.15}, "contact": {"rods": True, "wall": True}}


@pytest.mark.parametrize("changes, bound", [
    ({}, 6e-5), (STOKES, 1.2e-3), (UNEQUAL, 7e-4),
    ({"rod": {"mass_per_length": 1, "rotary_inertia": 1e-3}}, 2e-4),
    ({"magnet": {"field": [0, "3 * t", 0], "moment": [0, 0, 1]}}, 6e-5)])
def test_the_baseline_agrees_ever_closer(tmp_path, changes, bound):
    base = merged(CARPET, {"carpet": {"count": [2, 1]}, "rod": {"segments": 24}}, changes)
    gaps = []
    for step in (0.008, 0.002):
        ours, baseline = (run(tmp_path, "--overwrite", base=base, into=stepper,
                              time={"end": 1, "step": step, "stepper": stepper})
                          for stepper in ("semi_analytic", "implicit"))
        gaps.append(np.abs(ours["position"] - baseline["position"]).max())
    assert gaps[1] < bound and gaps[0] / gaps[1] > 4
    assert np.abs(np.exp(1j * ours["phase"]) - np.exp(1j * baseline["phase"])).max() < 3.5e-4
    assert np.abs(ours["motor_force"] - baseline["motor_force"])[1:].max() < 8e-4 * ours["motor_force"].max()


def test_compare_takes_motors(tmp_path):
    metachron("compare", write_deck(tmp_path, CARPET), "--output", tmp_path / "out", ranks=2)
    assert 0 < Output(tmp_path / "out")["difference"].max() < 1e-2


@pytest.mark.parametrize("changes", [{}, UNEQUAL])
def test_a_run_resumes_on_any_ranks(tmp_path, changes):
    for ranks, end in ((3, 0.5), (1, 1), (2, 2)):
        resumed = run(tmp_path, "--restart", base=CARPET, time={"end": end}, ranks=ranks, **changes)
    unbroken = run(tmp_path, base=CARPET, into="unbroken", **changes)
    assert_same_run(resumed, unbroken)
    for dataset in ("phase", "frequency", "motor_force", "bound_plus"):
        assert np.array_equal(resumed[dataset], unbroken[dataset])


@pytest.mark.parametrize("changes, stepper", [(STOKES, "semi_analytic"), (CONTACT, "semi_analytic"),
                                              ({}, "implicit")])
def test_a_run_in_lockstep_resumes(tmp_path, changes, stepper):
    for end in (1, 2):
        resumed = run(tmp_path, "--restart", base=CARPET, time={"end": end, "stepper": stepper}, **changes)
    unbroken = run(tmp_path, base=CARPET, time={"stepper": stepper}, into="unbroken", **changes)
    for dataset in ("position", "phase", "bound_minus"):
        assert np.abs(resumed[dataset] - unbroken[dataset]).max() < (1e-5 if stepper == "implicit" else 1e-12)


def test_ranks_agree_in_stokes_flow(tmp_path):
    one, *others = (run(tmp_path, base=CARPET, time={"step": 0.02}, ranks=ranks, into=str(ranks), **STOKES)
                    for ranks in (1, 2, 3))
    for other in others:
        assert np.abs(other["position"] - one["position"]).max() < 1e-6
        assert other.series()["order_parameter"] == pytest.approx(one.series()["order_parameter"], abs=1e-5)


@pytest.mark.parametrize("fluid", ["local", "stokes"])
def test_contact_keeps_them_apart_and_they_beat_on(tmp_path, fluid):
    free, apart = (run(tmp_path, "--overwrite", base=CARPET, carpet=CONTACT["carpet"], fluid={"model": fluid},
                       contact={"rods": on}, time={"end": 4}, output={"interval": 0.1}).series()
                   for on in (False, True))
    assert free["rods_crossing"].max() > 0 == apart["rods_crossing"].max()
    assert apart["contacts"].max() > 0 and apart["least_distance"].min() > 0.89
    assert apart["frequency"][-1] == pytest.approx(free["frequency"][-1], rel=0.2)


def test_each_unequal_rod_beats_as_it_would_alone(tmp_path):
    rods = [(1, 1, 1), (1.3, 2, 0.9), (0.8, 0.5, 1.2), (1, 1, 0.3)]
    (tmp_path / "roots.csv").write_text("x,y,length,bending_stiffness,amplitude\n" + "".join(
        f"{9 * i},0,{length},{stiffness},{amplitude}\n" for i,
        (length, stiffness, amplitude) in enumerate(rods)))
    common = {"base": REFERENCE, "time": {"end": 6, "step": 0.01}, "load": {"tip_force": [0.1, 0, 0]}}
    carpet = run(tmp_path, carpet={"file": "roots.csv"}, rod={"flaw": 0}, **common)
    for i, (length, stiffness, amplitude) in enumerate(rods):
        alone = run(tmp_path, rod={"flaw": 0, "length": length, "bending_stiffness": stiffness}, into=str(i),
                    beat={"activity": 2500 * amplitude}, **common)
        assert np.abs(carpet["position"][:, i] - [9 * i, 0, 0] - alone["position"][:, 0]).max() < 1e-9
        for dataset in ("motor_force", "frequency"):
            assert carpet[dataset][:, i] == pytest.approx(alone[dataset][:, 0], rel=1e-6, abs=1e-6)


def test_a_given_lag_makes_a_wave_that_is_measured_and_drawn(tmp_path):
    output = run(tmp_path, base=REFERENCE, carpet={"count": [8, 2], "spacing": 1},
                 beat={"phase_lag": [0.125, 0]},
                 time={"end": 3}, output={"interval": 0.1})
    series = output.series()
    assert series["order_parameter"].min() > 0.999
    assert series["wave_vector_x"] == pytest.approx(np.pi / 4, rel=0.01)
    drawn = subprocess.run([ROOT / "tools/plot", output.path], check=True, capture_output=True,
                           text=True).stdout
    assert "waves.png" in drawn and "carpet.gif" in drawn


def test_rods_that_have_not_begun_to_beat_have_no_order_and_are_drawn(tmp_path):
    output = run(tmp_path, base=REFERENCE, carpet={"count": [2, 2]}, time={"end": 0.5},
                 output={"interval": 0.1})
    assert not output.series()["order_parameter"].any() and "efficiency" not in output.summary()
    subprocess.run([ROOT / "tools/plot", output.path, "--no-animation"], check=True)


def lag_map(folder, deck, *words):
    return subprocess.run([ROOT / "tools/lag_map", ROOT / "input" / deck, "--output", folder, *words],
                          capture_output=True, text=True)


def test_the_lag_map_finds_both_kinds_of_locking(tmp_path):
    result = lag_map(tmp_path, "motor_pair.toml", "--set", "rod.bending_stiffness=40", "--set", "time.end=3",
                     "--spacings", "2", "7", "--lags", "0.25", "0.45")
    assert result.returncode == 0 and (tmp_path / "lag_map.png").exists(), result.stderr
    rows = csv.DictReader((tmp_path / "lag_map.csv").read_text().splitlines())
    assert [abs(float(row["final_lag"])) for row in rows] == pytest.approx([0, 0, 0.5, 0.5], abs=0.06)


@pytest.mark.parametrize("deck, words, cure", [
    ("carpet.toml", [], "carpet.count"), ("missing.toml", [], "missing.toml"),
    ("carpet.toml", ["--set", "carpet.count=[2,1]"], "beat.motor_friction"),
    ("motor_pair.toml", ["--spacings", "-1"], "carpet.spacing"),
    ("motor_pair.toml", ["--set", "time.end=0.01", "--set", "beat.activity=100"], "beat.activity")])
def test_the_lag_map_refuses_what_it_cannot_map(tmp_path, deck, words, cure):
    result = lag_map(tmp_path, deck, *words)
    assert result.returncode == 2 and cure in result.stderr and result.stderr.count("lag_map:") == 1
    assert not list(tmp_path.iterdir())
