"""Dense, beating carpets with contact. METACHRON_FULL_SIZE gives the first test whole cells and lawns."""

import numpy as np
import pytest
from clearance import check_apart, least_distance
from harness import FULL_SIZE, run

STEP = 1 / 1500
CELL = {
    "carpet": {"count": [6, 6], "spacing": 0.4},
    "rod": {"length": 6, "radius": 0.1, "segments": 20, "bending_stiffness": 600},
    "beat": {"type": "fulford_blake", "frequency": 15, "phase_lag": [-1 / 64, 0]},
    "contact": {"rods": True},
    "time": {"end": 100 * STEP, "step": STEP},
    "output": {"interval": STEP},
}
STOKES = {"model": "stokes"}
RANDOM = {"phase_lag": None, "random_phase": True}


def cell(folder, *arguments, **options):
    return run(folder, *arguments, base=CELL, **options)


def period_of(carpet):
    return np.array(carpet["count"]) * carpet.get("spacing", 0.4) if carpet.get("periodic") else None


@pytest.mark.parametrize("ranks, carpet, full_count, beat", [
    (1, {"count": [6, 6]}, [14, 14], {}),
    (2, {"count": [64, 1], "periodic": True}, [64, 16], {}),
    (1, {"count": [5, 5], "spacing": 1}, [16, 16], RANDOM),
], ids=["cell", "lawn", "random"])
def test_cilia_in_stokes_flow_stay_apart_at_a_hundred_steps_a_beat(tmp_path, ranks, carpet, full_count, beat):
    beats = 3 if FULL_SIZE else 1
    carpet = {**carpet, "count": full_count} if beats > 1 else carpet
    output = cell(tmp_path, ranks=ranks, carpet=carpet, beat=beat, fluid=STOKES, time={"end": beats / 15})
    distances = check_apart(output, 0.1, period_of(carpet))
    series, force = output.series(), output["contact_force"]
    # At random phases some rods wedge and snap, by chance. That is rightly warned of, and cuts the steps of
    # hundreds of rods.
    snaps = beat is RANDOM
    assert output.summary()["steps"] <= (107 if snaps and FULL_SIZE else 103) * beats
    assert all(snaps and "contact did" in warning for warning in output.summary()["warnings"])
    assert FULL_SIZE or abs(series["contact_work"][-1]) < 0.15 * series["work"][-1]
    assert series["least_distance"] == pytest.approx(distances, abs=0.011)
    assert not series["rods_crossing"].any()
    assert np.abs(force.sum(axis=(1, 2))).max() < 1e-5 * np.abs(force).max()


@pytest.mark.parametrize("seed", range(8))
def test_rods_stay_apart_in_a_random_deck(tmp_path, seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    carpet = {"count": [4, pick(2, 4)], "spacing": pick(0.6, 0.8, 1), "periodic": pick(True, False)}
    rod = {"segments": pick(9, 16, 30), "taper": pick(1, 0.5), "bending_stiffness": pick(30, 600),
           "mass_per_length": pick(0, 1e-5), "radius": pick(0.05, 0.1),
           "model": pick("spatial", "spatial", "planar")}
    beat = {**RANDOM, "seed": seed, "direction": pick(0, 25), "motor_friction": pick(None, 0.5)}
    contact = {"overlap": pick(0.03, 0.1, 0.2), "wall": pick(True, False)}
    output = cell(tmp_path, ranks=1 + seed % 3, carpet=carpet, rod=rod, beat=beat, contact=contact,
                  time={"end": 50 * STEP})
    radii = rod["radius"] * np.linspace(1, rod["taper"], rod["segments"] + 1)
    check_apart(output, radii, period_of(carpet), 1 - contact["overlap"])


def test_wedged_rods_cut_the_step_and_go_on(tmp_path):
    """The wave is too short for the rods to follow, and gaps between images are just a rod wide."""
    carpet = {"count": [16, 1], "periodic": True}
    output = cell(tmp_path, carpet=carpet, beat={"phase_lag": [-1 / 16, 0]})
    summary = output.summary()
    assert summary["steps_cut_for_contact"] > 0 and summary["steps"] < 600
    assert min(least_distance(frame, 0.1, period_of(carpet)) for frame in output["position"]) > 0.9


def test_chosen_steps_follow_short_fixed_ones(tmp_path):
    changes = {"carpet": {"count": [3, 1], "spacing": 2}, "rod": {"model": "planar", "bending_stiffness": 40},
               "beat": {"phase_lag": [0.3, 0]}, "output": {"interval": 5 * STEP}}
    chosen = cell(tmp_path, time={"step": None}, **changes)
    fixed = cell(tmp_path, into="fixed", time={"step": STEP / 40}, **changes)
    error = np.abs(chosen["position"] - fixed["position"]).max() / 6
    print(f"{chosen.summary()['steps']} steps, off by {error:.1e} L")
    assert chosen.series()["contacts"].any() and error < 3e-3


@pytest.mark.parametrize("fluid", [{}, STOKES], ids=["local", "stokes"])
def test_where_nothing_touches_nothing_changes(tmp_path, fluid):
    changes = {"carpet": {"count": [3, 2], "spacing": 3}, "fluid": fluid, "time": {"end": 40 * STEP}}
    touching = cell(tmp_path, contact={"wall": True}, **changes)
    free = cell(tmp_path, into="free", contact={"rods": False}, **changes)
    assert np.abs(touching["position"] - free["position"]).max() < 1e-14
    assert not touching["contact_force"].any() and "contacts" not in free.series()


def test_the_flow_rate_depends_neither_on_the_step_nor_on_the_overlap(tmp_path):
    changes = [{}, {"contact": {"overlap": 0.05}}, {"time": {"step": STEP / 2}}]
    rates = [cell(tmp_path, into=str(i), fluid=STOKES, output={"interval": 1 / 15}, **change
                  ).summary()["mean_flow_rate_x"] for i, change in enumerate(changes)]
    print("mean flow rates", rates)
    assert rates[1:] == pytest.approx([rates[0]] * 2, rel=0.01)


def test_overlapping_shapes_are_eased_apart_and_planar_beats_step_aside_by_the_seed(tmp_path):
    changes = {"carpet": {"count": [8, 1]}, "time": {"end": 30 * STEP}, "output": {"interval": 30 * STEP}}
    changes["beat"] = {"phase_lag": [-1 / 16, 0]}
    free = cell(tmp_path, into="free", contact={"rods": False}, **changes)["position"]
    first, second = (cell(tmp_path, "--set", f"beat.seed={seed}", into=str(seed), **changes)["position"]
                     for seed in (1, 2))
    assert least_distance(free[0], 0.1) < 0.01 and least_distance(first[0], 0.1) > 0.9
    assert np.abs(first[..., 1]).max() > 0.1 and np.abs(first - second)[..., 1].max() > 0.1


@pytest.mark.parametrize("changes", [
    {"carpet": {"count": [5, 4], "spacing": 1, "periodic": True}, "beat": RANDOM, "contact": {"wall": True}},
    {"time": {"step": None, "end": 0.03}, "rod": {"mass_per_length": 1e-5}},
    {"carpet": {"count": [2, 1]}, "beat": {"phase_lag": [0.2, 0], "motor_friction": 0.5}},
], ids=["periodic", "chosen", "a rank without rods"])
def test_with_local_drag_the_ranks_change_nothing(tmp_path, changes):
    changes = {**changes, "output": {"interval": 0.02}}
    runs = [cell(tmp_path, into=f"on_{ranks}", ranks=ranks, **changes) for ranks in (1, 2)]
    cell(tmp_path, "--set", "time.end=0.02", into="resumed", ranks=2, **changes)
    runs.append(cell(tmp_path, "--restart", into="resumed", ranks=3, **changes))
    assert runs[0]["contact_force"].any()
    for other in runs[1:]:
        assert all(np.array_equal(other[name], runs[0][name]) for name in ("position", "contact_force"))
        assert np.array_equal(other.series()["contacts"], runs[0].series()["contacts"])


@pytest.mark.parametrize("model, most_gap, most_share", [("planar", 1e-2, 5e-3), ("spatial", 3e-2, 1.5e-3)])
def test_in_stokes_flow_ranks_agree_and_a_restart_is_bit_for_bit(tmp_path, model, most_gap, most_share):
    """The rounding of the sums changes where a solve for the forces stops, anywhere within the allowed
    overlap of 3e-3 L. No bound below that can hold. Decks like these differ by up to 5e-3 L and 0.36% in flow
    rate if planar, and by 1.8e-2 L and 0.1% if spatial, since those rods buckle past each other.
    """
    changes = {"carpet": {"count": [4, 2], "spacing": 1}, "beat": {"phase_lag": [-1 / 8, 0]}, "fluid": STOKES,
               "rod": {"model": model}, "output": {"interval": 0.01}}
    runs = [cell(tmp_path, into=f"on_{ranks}", ranks=ranks, **changes) for ranks in (1, 2, 3)]
    cell(tmp_path, "--set", "time.end=0.03", into="resumed", ranks=2, **changes)
    resumed = cell(tmp_path, "--restart", into="resumed", ranks=2, **changes)
    gaps = np.array([np.abs(other["position"] - runs[0]["position"]).max(axis=(2, 3))
                     for other in runs[1:]]) / 6
    gap, usual = gaps.max(), np.quantile(gaps, 0.9)
    rates = np.array([output.summary()["mean_flow_rate_x"] for output in runs])
    print(f"ranks differ by {usual:.1e} to {gap:.1e} L, and by {np.ptp(rates) / rates[0]:.1e} in flow rate")
    assert resumed["contact_force"][3].any() and usual < 4e-3 and gap < most_gap
    assert np.ptp(rates) < most_share * rates[0]
    for name in ("position", "force", "contact_force"):
        assert np.array_equal(resumed[name], runs[1][name])


def test_units_may_be_extreme(tmp_path):
    changes = {"beat": {"phase_lag": [0.2, 0]}, "contact": {"wall": True}, "time": {"end": 30 * STEP}}
    expected = cell(tmp_path, carpet={"count": [2, 1]}, **changes)
    scaled = cell(tmp_path, into="scaled", carpet={"count": [2, 1], "spacing": 4e-10},
                  rod={"length": 6e-9, "radius": 1e-10, "bending_stiffness": 6e-55},
                  fluid={"viscosity": 1e-24}, **changes)
    error = np.abs(1e9 * scaled["position"] - expected["position"]).max() / 6
    print(f"off by {error:.1e} L")
    assert expected["contact_force"].any() and error < 4e-7
