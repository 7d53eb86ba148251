"""Contact between a few rods, and with the wall, against beam theory and the conservation laws."""

import numpy as np
import pytest
from clearance import check_apart, crosses, least_distance
from harness import run

UNIT = {"rod": {"length": 1, "bending_stiffness": 1, "radius": 0.005}, "fluid": {"viscosity": 0.365},
        "contact": {"rods": True}, "time": {"end": 4}, "output": {"interval": 1}}


def facing(folder, distance):
    (folder / "roots.csv").write_text(f"x,y,direction\n0,0,0\n{distance},0,180\n")
    return {"file": "roots.csv"}


def tip_force_error(folder, *arguments, ranks=1, rod=(), **changes):
    bend, gap, radius = 0.04, 0.008, 0.005
    output = run(folder, *arguments, base=UNIT, ranks=ranks, carpet=facing(folder, 2 * (gap + radius)),
                 rod={"model": "planar", "rest_curvature": [0, bend, 0], **dict(rod)}, **changes)
    force = output["contact_force"][-1]
    assert not force[:, :-1].any() and output.series()["contacts"][-1] >= 1
    assert output.summary()["steps"] < 1e4
    assert np.abs(force.sum(axis=(0, 1))).max() < 1e-6 * force[1, -1, 0]
    return force[1, -1, 0] / (3 * (bend / 2 - gap)) - 1


@pytest.mark.parametrize("ranks, changes", [
    (1, {}),
    (2, {"rod": {"start": "straight"}}),
    (3, {"rod": {"start": "straight"}, "time": {"step": 1, "end": 12}}),
    (1, {"rod": {"start": "straight", "mass_per_length": 0.1}}),
    (1, {"rod": {"start": "straight", "internal_viscosity": 0.1},
         "fluid": {"model": "none", "viscosity": None}}),
    (2, {"rod": {"start": "straight"}, "fluid": {"model": "stokes"}}),
], ids=["eased", "creeping", "long steps", "heavy", "no fluid", "stokes"])
def test_leaning_rods_press_as_beam_theory_says(tmp_path, ranks, changes):
    error = tip_force_error(tmp_path, ranks=ranks, **changes)
    assert abs(error) < 1.3e-3


def test_the_force_converges_at_second_order_in_space(tmp_path):
    errors = [tip_force_error(tmp_path, "--overwrite", rod={"segments": segments}, contact={"overlap": 0.01})
              for segments in (4, 8, 16)]
    assert (errors[0] - errors[1]) / (errors[1] - errors[2]) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize("changes", [
    {}, {"rod": {"model": "planar", "taper": 0.5}, "time": {"step": 0.01}},
    {"rod": {"mass_per_length": 0.2}}, {"fluid": {"model": "stokes"}, "time": {"step": 0.01}},
], ids=["plain", "tapered", "with mass", "stokes"])
def test_a_heavy_rod_comes_to_rest_at_the_height_of_its_radius(tmp_path, changes):
    base = {**UNIT, "rod": {**UNIT["rod"], "radius": 0.02, "rest_curvature": [0, 0.2, 0]},
            "contact": {"wall": True}, "load": {"body_force": [0, 0, -1000]}, "time": {"end": 2}}
    output = run(tmp_path, base=base, **changes)
    height, force = output["position"][-1, 0, 1:, 2], output["contact_force"][-1, 0]
    radius = np.linspace(0.02, 0.02 * changes.get("rod", {}).get("taper", 1), 33)[1:]
    assert height[-6:] == pytest.approx(radius[-6:], rel=3e-4)
    assert force[-4:-2, 2] == pytest.approx(1000 / 32, rel=5e-3) and not force[:, :2].any()
    assert not output.summary()["warnings"]


@pytest.mark.parametrize("time", [{}, {"step": 0.02}, {"step": 0.5}])
def test_a_rod_that_is_pressed_down_stays_above_the_wall(tmp_path, time):
    output = run(tmp_path, base=UNIT, rod={"radius": None}, load={"tip_force": [1, 0, -15]},
                 contact={"rods": False, "wall": True}, time={"end": 2, **time},
                 output={"interval": time.get("step", 0.02)})
    height = output["position"][:, 0, 1:, 2] * 60
    assert height.min() > 0.9 and height[-1, -1] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("model", ["planar", "spatial"])
def test_a_curling_rod_meets_itself(tmp_path, model):
    output = run(tmp_path, base=UNIT, time={"end": 0.4, "step": 4e-3}, output={"interval": 4e-3},
                 rod={"model": model, "radius": 0.01, "start": "straight", "rest_curvature": [0, 8, 0]})
    check_apart(output, 0.01)
    force = output["contact_force"][:, 0]
    assert np.abs(force.sum(axis=1)).max() < 1e-6 * np.abs(force).max()


@pytest.mark.parametrize("step", [0.01, 1, 100])
def test_no_step_is_long_enough_to_tunnel(tmp_path, step):
    """Thin rods, whose preferred shapes lie well beyond each other."""
    output = run(tmp_path, base=UNIT, carpet=facing(tmp_path, 0.3), time={"end": 20 * step, "step": step},
                 output={"interval": step},
                 rod={"model": "planar", "radius": 1e-3, "start": "straight", "rest_curvature": [0, 1.5, 0]})
    assert min(least_distance(frame, 1e-3) for frame in output["position"]) > 0.9
    tips = output["position"][:, :, -1, 0]
    assert np.all(tips[:, 0] < tips[:, 1]) and output.series()["contacts"][-1] > 0


def test_the_checks_of_these_tests_see_a_crossing(tmp_path):
    position = run(tmp_path, base=UNIT, carpet=facing(tmp_path, 0.3), contact={"rods": False},
                   rod={"start": "straight", "rest_curvature": [0, 1.5, 0]})["position"]
    assert least_distance(position[0], 0.005) > 1 and least_distance(position[-1], 0.005) < 1e-6
    assert crosses(position[0], position[-1], 0.005)
    assert not crosses(position[0], position[0] + [0, 0.2, 0], 0.005)
    passed = position[0].copy()
    passed[0, :, 0] += 0.77
    assert crosses(position[0], passed, 0.005)


@pytest.mark.parametrize("seed, ranks, rod, fluid, time, wavers", [
    (1, 1, {}, {}, {"step": 2e-3}, 0),
    (2, 2, {}, {"model": "stokes"}, {"step": 2e-3}, 0),
    (3, 3, {"mass_per_length": 1}, {"model": "none", "viscosity": None}, {"step": 5e-3, "end": 1}, 1e-3),
    (4, 1, {"mass_per_length": 1, "model": "planar"}, {"viscosity": 1e-3}, {"step": 1e-3, "end": 1}, 1e-4),
    (5, 1, {"mass_per_length": 1}, {"viscosity": 1e-3}, {"end": 1}, 1e-4),
], ids=["local", "stokes", "elastic", "planar", "chosen"])
def test_a_passive_carpet_never_gains_energy(tmp_path, seed, ranks, rod, fluid, time, wavers):
    random = np.random.default_rng(seed)
    directions = random.choice([0, 180], 16) if "model" in rod else random.uniform(0, 360, 16)
    np.savetxt(tmp_path / "roots.csv", np.c_[0.15 * np.array(np.divmod(np.arange(16), 4)).T, directions],
               header="x y direction")
    output = run(tmp_path, base=UNIT, ranks=ranks, carpet={"file": "roots.csv"}, fluid=fluid,
                 rod={"radius": 0.02, "segments": 16, "start": "straight", "rest_curvature": [0, 1.5, 0],
                      **rod},
                 time={"end": 0.3, **time}, output={"interval": time.get("step", 5e-3)})
    energy, force = output.series()["energy"], output["contact_force"]
    # Frames that are not those of the steps miss the briefest contacts.
    assert output.series()["contacts"].max() >= (8 if "step" in time else 5) and energy.max() == energy[0]
    # With mass, BDF2's energy wavers by its error in the step, with or without contact.
    assert np.diff(energy).max() <= wavers * energy[0]
    assert np.abs(force.sum(axis=(1, 2))).max() < 1e-6 * np.abs(force).max()
