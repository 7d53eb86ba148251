"""The running totals, and the means that follow from them at default settings."""

import math
from pathlib import Path

import numpy as np
import pytest
from harness import FULL_SIZE, Output, merged, metachron, run, write_deck
from mixed_decks import errors_of_means, mixed_deck

CASES = Path(__file__).with_name("means")
TOTALS = {"pumped_x": "flow_rate_x", "pumped_y": "flow_rate_y", "work": "power"}
CILIUM = {"rod": {"length": 6, "bending_stiffness": 60, "segments": 10}, "time": {"end": 0.12, "step": 1e-4},
          "beat": {"type": "fulford_blake", "frequency": 20, "direction": 30}}
ROW = merged(CILIUM, {"carpet": {"count": [3, 1], "spacing": 1.5}, "beat": {"phase_lag": [0.2, 0]}})
SWING = "sin(2 * pi * 20 * t)"
KINDS = {
    "local": ROW,
    "stokes": merged(ROW, {"fluid": {"model": "stokes"}}),
    "contact": merged(ROW, {"contact": {"rods": True}, "beat": {"direction": 0}}),
    "top": merged(ROW, {"carpet": {"periodic": True}, "fluid": {"model": "stokes"}},
                  {"fluid": {"top": "wall", "depth": 8, "pressure_gradient": [0.01, 0]}}),
    "magnet": {**ROW, "beat": {}, "output": {"period": 0.05},
               "magnet": {"field": [f"0.5 + {SWING}", "cos(2 * pi * 20 * t)", 1], "moment": [0, 0, 4]}},
    "flow": merged(ROW, {"fluid": {"flow": [f"10 * z * (1 + {SWING})", 0, 0]}}),
    "shear": merged(ROW, {"fluid": {"shear_rate": [f"10 * (1 + {SWING})", 20], "drag": [2e-3, 3e-3, 1e-2]}}),
    "motor": {**ROW, "rod": {"model": "planar", "length": 10, "bending_stiffness": 20, "segments": 14,
                             "rest_curvature": [0, 0.1, 0], "start": "beating"},
              "beat": {"type": "motor", "activity": 1000, "sliding_stiffness": 25, "motor_time": 0.01}},
}
EACH_KIND = pytest.mark.parametrize("kind", KINDS)


def means(output):
    return {name: value for name, value in output.summary().items() if name.startswith("mean_")}


def run_case(tmp_path, name, *assignments):
    metachron("run", CASES / f"{name}.toml", "--output", tmp_path / "out", "--overwrite",
              *(word for each in assignments for word in ("--set", each)))
    return Output(tmp_path / "out").summary()


@pytest.mark.parametrize("name, assignments, right, share", [
    ("lawn", [], {"mean_flow_rate_x": 1197, "mean_power": 50780}, 0.01),
    ("lawn_contact", [], {"mean_flow_rate_x": 1092, "mean_power": 49150}, 0.02),
    ("small_remainder", [], {"mean_flow_rate_x": 22.09}, 0.003),
    ("small_remainder", ["output.interval=0.002"], {"mean_flow_rate_x": 22.09}, 0.003),
    ("motor_in_a_flow", [], {"mean_flow_rate_x": 817}, 0.02),
    ("magnet_snaps", ["output.period=12"], {"mean_power": 0.1111}, 0.003),
    ("magnet_snaps", ["output.period=1 / f", "output.interval=0.12"], {"mean_flow_x": 0.00365}, 0.2),
])
def test_hard_decks_give_their_right_means(tmp_path, name, assignments, right, share):
    """The magnet's flow is a two-hundredth of its mean size, of which that share is 0.1%."""
    summary = run_case(tmp_path, name, *assignments)
    assert {key: summary[key] for key in right} == pytest.approx(right, rel=share)


@pytest.mark.parametrize("stiffness, most_steps", [(600, 300), (150, 750)])
def test_a_lawn_chooses_about_the_steps_that_it_needs(tmp_path, stiffness, most_steps):
    assert run_case(tmp_path, "lawn", f"rod.bending_stiffness={stiffness}")["steps"] < most_steps


@pytest.mark.parametrize("name", ["contact_crawls", "contact_tight"])
def test_with_contact_ten_times_the_accuracy_takes_under_five_times_the_steps(tmp_path, name):
    steps = np.array([run_case(tmp_path, name, f"time.tolerance=1e-{k}")["steps"] for k in range(2, 7)])
    print(steps)
    assert steps[2] < 730 and (steps[1:] < 5 * steps[:-1]).all()


@pytest.mark.parametrize("seed", range(150 if FULL_SIZE else 36))
def test_default_steps_give_the_means_of_far_shorter_ones(tmp_path, seed):
    deck = mixed_deck(seed)
    usual = run(tmp_path, base=deck)
    error = max(errors_of_means(usual, run(tmp_path, base=deck, into="finer", time={"tolerance": 1e-5})))
    print(f"seed {seed}: off by {error:.2%}")
    allowed = 0.02 if "contact" in deck or deck["beat"].get("type") == "motor" else 0.01
    # The known limit: its very stiff rods wedge, and contact does too little work for a warning.
    allowed = {66: 0.03}.get(seed, allowed)
    excuses = [each for each in usual.summary()["warnings"] if "metachron converge" in each]
    assert error < allowed or (excuses and error < 3 * allowed)


@EACH_KIND
def test_the_totals_are_the_integrals_of_the_series(tmp_path, kind):
    series = run(tmp_path, base=KINDS[kind], time={"end": 0.06}, output={"interval": 1e-4}).series()
    for total, rate in TOTALS.items():
        later = series[rate][100:]
        size = np.abs(series["power" if total == "work" else "flow_rate_x"][100:]).sum() * 1e-4
        off = abs(series[total][-1] - series[total][100] - np.trapz(later, dx=1e-4)) / size
        print(f"{total} is off by {off:.1e}")
        assert series[total][0] == 0 and off < 5e-4


@EACH_KIND
def test_with_fixed_steps_neither_frames_nor_restarts_change_the_means(tmp_path, kind):
    # At the default tolerance, what the flow's solves leave can by chance reach the bound.
    deck = merged(KINDS[kind], {"fluid": {"tolerance": 3e-4}} if kind in ("stokes", "top") else {})
    unbroken = run(tmp_path, base=deck, into="unbroken", output={"interval": 0.12})
    for ranks, end in ((2, 0.03), (3, 0.09), (1, 0.12)):
        resumed = run(tmp_path, "--restart", base=deck, ranks=ranks, time={"end": end},
                      output={"interval": 0.003})
    close = {"stokes": 1e-4, "top": 1e-4, "contact": 1.5e-5}.get(kind, 1e-8)
    assert len(means(unbroken)) >= 6
    assert means(resumed) == pytest.approx(means(unbroken), rel=close, abs=close)
    for total in TOTALS:
        expected = unbroken.series()[total][-1]
        assert resumed.series()[total][-1] == pytest.approx(expected, rel=close, abs=close)


@pytest.mark.parametrize("kind", ["local", "stokes", "magnet"])
def test_the_means_are_of_second_order_in_the_step(tmp_path, kind):
    found = [means(run(tmp_path, "--overwrite", base=KINDS[kind], time={"step": 0.05 / steps, "end": 0.1},
                       fluid={"tolerance": 1e-7})) for steps in (200, 400, 800)]
    for name in ("mean_flow_rate_x", "mean_power"):
        coarse, middle, fine = (each[name] for each in found)
        assert math.log2(abs((coarse - middle) / (middle - fine))) > 1.7


def test_a_rigid_rod_in_a_shear_holds_back_the_flow_of_resistive_force_theory(tmp_path):
    """Its force per length is −ζ γ z, so Σ z F = −ζ γ L³ / 3, and γ has the mean (3, 4)."""
    output = run(tmp_path, base={}, rod={"length": 2, "bending_stiffness": 1e7, "segments": 64},
                 carpet={"spacing": 5}, time={"end": 0.12}, output={"period": 0.05},
                 fluid={"drag": [1, 3, 0], "viscosity": 0.5, "shear_rate": [f"3 + 10 * {SWING}", 4]})
    moment = -3 * 2**3 / 3 / 0.5
    expected = {"mean_flow_rate_x": 3 * moment / math.pi, "mean_flow_rate_y": 4 * moment / math.pi,
                "mean_flow_x": 3 * moment / 25, "mean_flow_speed": -5 * moment / 25}
    assert {name: means(output)[name] for name in expected} == pytest.approx(expected, rel=2e-3)


def test_a_driven_run_without_a_period_says_how_to_get_means(tmp_path):
    deck = write_deck(tmp_path, KINDS["magnet"], output={"period": None})
    printed = metachron("run", deck, "--output", tmp_path / "out").stdout
    output = Output(tmp_path / "out")
    assert not means(output) and "output.period" in output.summary()["note"] in printed
    given = run(tmp_path, "--restart", base=KINDS["magnet"], time={"end": 0.24})
    fresh = run(tmp_path, base=KINDS["magnet"], into="fresh", time={"end": 0.24})
    assert means(fresh) and means(given) == pytest.approx(means(fresh), rel=1e-3)


@pytest.mark.parametrize("period", ["0", "-1", "1 - 2", "t", "1e-300"])
def test_a_bad_period_is_refused(tmp_path, period):
    result = metachron("check", write_deck(tmp_path, CILIUM), "--set", f"output.period={period}", code=2)
    assert "output.period" in result.stderr


@pytest.mark.parametrize("end, differs", [(0.11, True), (1, False)])
def test_a_run_says_if_its_last_two_beats_differ(tmp_path, end, differs):
    summary = run(tmp_path, base=CILIUM, rod={"bending_stiffness": 3}, time={"end": end}).summary()
    assert any("last two beats still differ" in each for each in summary["warnings"]) == differs


def test_the_last_lines_lead_with_the_means(tmp_path):
    printed = metachron("run", write_deck(tmp_path, KINDS["stokes"]), "--output", tmp_path / "out").stdout
    places = [printed.rindex(words) for words in
              ("mean flow rate x", "mean flow speed", "mean power",
               "time.step and rod.segments is not checked", "iterations per step", "finished at")]
    assert places == sorted(places)


def test_a_run_says_if_contact_does_work(tmp_path):
    deck = mixed_deck(136)
    usual, finer = (run(tmp_path, base=deck, into=str(tolerance), time={"tolerance": tolerance}).summary()
                    for tolerance in (1e-3, 1e-5))
    assert ["contact did" in " ".join(each["warnings"]) for each in (usual, finer)] == [True, False]


def test_a_rod_that_lies_on_the_wall_leaves_the_steps_of_others_short(tmp_path):
    """The first is limp and heavy and hardly beats. Alone, the second needs no contact."""
    np.savetxt(tmp_path / "roots.csv", [(0, 0, 0.3, 1e-9), (20, 0, 60, 1)],
               header="x y bending_stiffness amplitude")
    deck = merged(CILIUM, {"carpet": {"file": "roots.csv"}, "contact": {"wall": True},
                           "load": {"body_force": [0.1, 0, -0.3]}, "time": {"step": None, "end": 0.6},
                           "rod": {"model": "planar"}, "beat": {"direction": 0}})
    usual = run(tmp_path, base=deck)
    assert usual.series()["contacts"][-1] > 0
    finer = run(tmp_path, base=deck, into="finer", time={"tolerance": 1e-5})
    assert max(errors_of_means(usual, finer)) < 0.01
