"""Single rods that are easy to get wrong in silence, as a user meets them. L = EI = 1 unless stated."""

import numpy as np
import pytest
from harness import ROOT, Output, metachron, run, write_deck

ROD = {
    "rod": {"length": 1, "bending_stiffness": 1},
    "fluid": {"drag": [0.5, 1, 0.001]},
    "time": {"end": 20},
}
VACUUM = {"model": "none", "drag": None}


def warnings_of_check(tmp_path, **changes):
    return metachron("check", write_deck(tmp_path, ROD, **changes)).stderr


@pytest.mark.parametrize("curvature, model", [(2e-3, "spatial"), (-3e-7, "planar")])
def test_a_small_vibration_lasts_a_hundred_periods(tmp_path, curvature, model):
    """The first mode holds 61.3% of the energy, and 89.1% of the tip's swing about the preferred shape."""
    period = 2 * np.pi / 1.875104**2
    deck = {**ROD, "rod": {**ROD["rod"], "model": model, "mass_per_length": 1, "start": "straight",
                           "rest_curvature": [0, curvature, 0]}}
    run(tmp_path, base=deck, fluid=VACUUM, time={"end": 98 * period}, output={"interval": 98 * period})
    series = run(tmp_path, "--restart", base=deck, fluid=VACUUM, time={"end": 100 * period},
                 output={"interval": period / 25}).series()
    swing, angle = series["tip_x"][-50:] / (curvature / 2) - 1, 2 * np.pi * np.arange(50) / 25
    assert abs(np.mean(2 * swing * np.exp(1j * angle))) == pytest.approx(0.891, abs=0.01)
    assert 0.65 < series["energy"][-1] / series["energy"][0] <= 1


def test_twist_swings_on(tmp_path):
    period = 4 * np.sqrt(2 * 0.5)  # 4 L √(2ρI / GJ)
    output = run(tmp_path, base=ROD, fluid=VACUUM, load={"tip_moment": [0, 0, 1]},
                 rod={"mass_per_length": 1, "rotary_inertia": 0.5, "twist_stiffness": 1},
                 time={"end": 10 * period}, output={"interval": period / 2})
    twist = output["curvature"][:, 0, :, 2]
    angle = (twist.sum(axis=1) - twist[:, 0] / 2) / 32
    # The chain rounds off the wave's corner.
    assert np.abs(angle[-2:] - [2, 0]).max() < 0.2


TAPERED = {"load": {"tip_force": [2e-5, 0, 0]}, "output": {"interval": 20}}
HINGED = [1, 1, 1, 0.01, 1, 1, 1, 1, 1, 1, 1]


def compliance_of(profile):
    """The tip's deflection per tip force: the integral of (1 − s)² / EI."""
    s = (np.arange(200000) + 0.5) / 200000
    return np.mean((1 - s)**2 / np.interp(s, np.linspace(0, 1, len(profile)), profile))


@pytest.mark.parametrize("rod, compliance", [
    ({"taper": 0.02}, 1 / (3 * 0.02)),
    ({"taper": 0.04, "model": "planar"}, 1 / (3 * 0.04)),
    ({"stiffness_profile": HINGED, "segments": 8}, compliance_of(HINGED)),
])
def test_a_stiffness_that_changes_too_quickly_is_warned_of_with_the_cure(tmp_path, rod, compliance):
    warning = warnings_of_check(tmp_path, rod=rod, **TAPERED)
    assert "too few for the stiffness" in warning
    rod = {**rod, "segments": int(warning.split("rod.segments to ")[1].split()[0])}
    assert warnings_of_check(tmp_path, rod=rod, **TAPERED) == ""
    tip = run(tmp_path, base=ROD, rod=rod, time={"end": 2000}, **TAPERED).series()["tip_x"][-1]
    assert tip == pytest.approx(2e-5 * compliance, rel=0.01)


@pytest.mark.parametrize("stepper", ["semi_analytic", "implicit"])
def test_a_soft_spot_between_two_joints_counts(tmp_path, stepper):
    profile = np.ones(201)
    profile[42] = 0.01
    compliance = compliance_of(profile)
    assert compliance > 1.06 / 3
    output = run(tmp_path, base=ROD, rod={"stiffness_profile": list(profile)}, time={"stepper": stepper},
                 **TAPERED)
    assert output.series()["tip_x"][-1] == pytest.approx(2e-5 * compliance, rel=2.5e-3)


def pressed(force):
    return [0, 0, -force]


# The rod, the fluid, the load as a function of its size, the threshold, and the word for what happens.
THRESHOLDS = {
    "Euler": ({}, {}, "tip_force", pressed, np.pi**2 / 4, "buckle"),
    "Euler in µm": ({"length": 6, "bending_stiffness": 600, "model": "planar", "segments": 100},
                    {"model": "stokes", "drag": None}, "tip_force", pressed, np.pi**2 / 4 * 600 / 36,
                    "buckle"),
    "Greenhill": ({"mass_per_length": 2}, VACUUM, "body_force", pressed, 7.8373, "buckle"),
    # With EI = (1 − s/2)⁴ the load is (k/2)² for tan k = −k.
    "tapered": ({"taper": 0.5}, {}, "tip_force", pressed, 2.028758**2 / 4, "buckle"),
    "Beck": ({"mass_per_length": 1}, VACUUM, "follower_force", float, 20.051, "flutter"),
    "Leipholz": ({"mass_per_length": 1, "model": "planar"}, VACUUM, "follower_density", float, 40.05,
                 "flutter"),
    "Ziegler": ({"mass_per_length": 1, "internal_viscosity": 1e-3}, VACUUM, "follower_force", float, 10.94,
                "flutter"),
    "in a fluid": ({}, {}, "follower_force", float, 37.695, "flutter"),
    "distributed, in a fluid": ({}, {}, "follower_density", float, 76.10, "flutter"),
}


@pytest.mark.parametrize("name", THRESHOLDS)
def test_a_straight_rod_is_warned_of_above_its_threshold_and_not_below(tmp_path, name):
    rod, fluid, key, load, threshold, word = THRESHOLDS[name]
    below, above, far_above = (
        warnings_of_check(tmp_path, rod=rod, fluid=fluid, load={key: load(factor * threshold)})
        for factor in (0.999, 1.02, 30))
    assert below == ""
    coarse = warnings_of_check(tmp_path, rod={**rod, "segments": 8}, fluid=fluid,
                               load={key: load(0.999 * threshold)})
    assert "unstable" not in coarse
    assert word in above and "rod.flaw" in above
    assert "unstable" in far_above


def test_a_rod_that_is_disturbed_or_pulled_is_not_warned_of(tmp_path):
    for changes in ({"load": {"tip_force": [1e-6, 0, -5]}},
                    {"load": {"tip_force": [0, 0, -5]}, "rod": {"flaw": 1e-3}},
                    {"load": {"tip_force": [0, 0, 1e4], "follower_force": -1e3}},
                    {"load": {"tip_force": [0, 0, -5], "body_force": [0, 0, 20]}}):
        assert warnings_of_check(tmp_path, **changes) == ""


def test_no_example_is_warned_of():
    for deck in (ROOT / "input").glob("*.toml"):
        if "catalyst" not in deck.read_text():
            assert metachron("check", deck).stderr == "", deck


def test_a_flaw_lets_the_rod_flutter(tmp_path):
    output = run(tmp_path, base=ROD, rod={"flaw": 1e-9, "model": "planar"}, load={"follower_force": 75.39},
                 time={"end": 0.3}, output={"interval": 0.003})
    tip = output.series()["tip_x"][-30:]
    assert tip.min() < -0.2 and tip.max() > 0.2


def test_a_flaw_has_its_size_and_depends_only_on_seed_and_rod(tmp_path):
    def bends(into, ranks=1, **changes):
        deck = {**ROD, "carpet": {"count": [3, 2]}, "rod": {**ROD["rod"], "length": 5, "flaw": 1e-3},
                "time": {"end": 1e-6}, "output": {"interval": 1e-6}}
        position = run(tmp_path, base=deck, into=into, ranks=ranks, **changes)["position"][0]
        return (position - position[:, :1])[..., :2]

    first = bends("first")
    assert np.linalg.norm(first, axis=2).max(axis=1) == pytest.approx(5e-3, rel=1e-4)
    assert len(np.unique(first[:, -1, 0])) == 6
    assert np.array_equal(bends("split", ranks=2), first)
    assert np.abs(bends("seeded", beat={"seed": 1}) - first).max() > 1e-3
    for stepper in ("implicit", "explicit"):
        assert np.abs(bends(stepper, time={"stepper": stepper}) - first).max() < 1e-13
    assert not bends("planar", rod={"model": "planar"})[..., 1].any()


def test_a_flaw_is_refused_where_it_means_nothing(tmp_path):
    for rod in ({"flaw": -1e-3}, {"flaw": 1}, {"flaw": 1e-3, "model": "reduced"}):
        assert "rod.flaw" in metachron("check", write_deck(tmp_path, ROD, rod=rod), code=2).stderr


def test_a_small_motion_restarts_bit_for_bit(tmp_path):
    deck = {**ROD, "rod": {**ROD["rod"], "mass_per_length": 1, "segments": 8, "flaw": 1e-5},
            "time": {"end": 2}, "output": {"interval": 0.5}}
    whole = run(tmp_path, base=deck, into="whole")
    run(tmp_path, base=deck, time={"end": 1})
    run(tmp_path, "--restart", base=deck)
    assert np.array_equal(Output(tmp_path / "out")["position"], whole["position"])
