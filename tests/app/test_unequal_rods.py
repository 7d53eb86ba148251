"""Rods that differ, tilted rods, and seeded disorder."""

import h5py
import numpy as np
import pytest
from clearance import least_distance
from dense_solver import DenseCarpet
from harness import Output, merged, metachron, run, write_deck
from test_restart import assert_same_run

CILIUM = {"rod": {"length": 6, "radius": 0.1, "bending_stiffness": 600, "segments": 12},
          "beat": {"type": "wave", "frequency": 15}, "time": {"end": 0.08}, "output": {"interval": 0.04}}


def write_roots(folder, rods):
    lines = [",".join(rods)] + [",".join(map(str, row)) for row in zip(*rods.values())]
    (folder / "roots.csv").write_text("\n".join(lines) + "\n")
    return {"carpet": {"file": "roots.csv"}}


def random_rods(count, seed, spacing):
    """Lengths and radii differ threefold."""
    random, side = np.random.default_rng(seed), int(np.ceil(np.sqrt(count)))
    ranges = {"length": (3, 9), "radius": (0.05, 0.15), "bending_stiffness": (20, 2000), "tilt": (-10, 30),
              "direction": (-40, 40)}
    return {"x": np.arange(count) % side * spacing, "y": np.arange(count) // side * spacing,
            **{name: random.permutation(np.linspace(*ends, count)) for name, ends in ranges.items()}}


CASES = {
    "a wave that follows the length": {"time": {"step": 0.002}},
    "a wave that does not": {"beat": {"amplitude": [0.1, 0.3], "wavelength": 8}, "rod": {"taper": 0.6}},
    "shapes": {"beat": {"type": "fulford_blake"},
               "rod": {"model": "planar", "rest_curvature": [0, "0.01 * s", 0]}},
    "a phase that feels the load": {"beat": {"motor_friction": 50}, "time": {"step": 0.001}},
    "mass": {"rod": {"mass_per_length": 1e-5}, "load": {"body_force": [0.5, 0, -0.1]},
             "time": {"step": 0.001}},
    "loads": {"rod": {"mass_per_length": 1e-5, "rotary_inertia": 1e-7}, "fluid": {"shear_rate": [10, 20]},
              "load": {"tip_force": ["sin(99 * t)", 1, "-0.1 * s"]},
              "magnet": {"field": [0, 1, 1], "moment": [1, 0, 1]}},
    "long steps": {"beat": {"type": "none"}, "load": {"tip_force": [3, 8, 0], "tip_moment": [9, 0, 9]},
                   "time": {"step": 0.01}},
    "the baseline": {"time": {"stepper": "implicit", "step": 0.002}, "load": {"tip_force": [1, 1, 0]}},
}


@pytest.mark.parametrize("case", CASES)
def test_each_rod_moves_as_it_does_alone(tmp_path, case):
    rods, deck = random_rods(5, 1, 20), merged(CILIUM, CASES[case])
    carpet = run(tmp_path, base=merged(deck, write_roots(tmp_path, rods)), ranks=2)
    power = 0
    for number in range(5):
        own = {name: values[number] for name, values in rods.items()}
        alone = run(tmp_path, "--overwrite", base=deck, into="alone", beat={"direction": own["direction"]},
                    rod={key: own[key] for key in ("length", "radius", "bending_stiffness", "tilt")})
        power += alone.series()["power"]
        gap = carpet["position"][:, number] - [own["x"], own["y"], 0] - alone["position"][:, 0]
        # The baseline's Newton iterations end for all rods together.
        assert np.abs(gap).max() < (1e-9 if case == "the baseline" else 1e-12)
    assert carpet.series()["power"] == pytest.approx(power, rel=1e-6 if case == "the baseline" else 1e-10,
                                                     abs=1e-9)


@pytest.mark.parametrize("kind", ["wave", "fulford_blake"])
def test_amplitude_scales_the_beat_and_not_the_rest_curvature(tmp_path, kind):
    table = write_roots(tmp_path, {"x": [0, 20, 40], "y": [0, 0, 0], "amplitude": [0, 0.4, 1]})
    output = run(tmp_path, base=merged(CILIUM, table), beat={"type": kind},
                 rod={"rest_curvature": [0, 0.05, 0]})
    still, weak, full = output["curvature"][0, :, :, 1] - 0.05
    assert np.abs(still).max() < 1e-14 and weak == pytest.approx(0.4 * full,
                                                                 abs=1e-13) and np.abs(full).max() > 0.3


def test_a_stiff_tilted_cone_pumps_as_the_formula_says(tmp_path):
    tilt, cone, segments = 35, np.radians(40), 16
    # The clamp's joint stands for half a segment, and alone is turned.
    kink = 4 * np.tan(cone / 4) * 2 * segments
    output = run(tmp_path, base={
        "rod": {"length": 1, "bending_stiffness": 1e4, "segments": segments, "tilt": tilt},
        "fluid": {"drag": [0.5, 1, 0], "viscosity": 0.3},
        "beat": {"type": "formula",
                 "curvature": [f"(s == 0) * {kink} * cos(phi)", f"(s == 0) * {kink} * sin(phi)", 0]},
        "time": {"end": 2, "tolerance": 2e-4}})
    expected = 2 * np.pi * np.sin(cone)**2 * np.sin(np.radians(tilt)) / (6 * np.pi * 0.3)
    summary = output.summary()
    assert abs(summary["mean_flow_rate_y"]) == pytest.approx(expected, rel=3e-3)
    assert abs(summary["mean_flow_rate_x"]) < 7e-4 * expected


@pytest.mark.parametrize("periodic", [False, True])
def test_the_fast_sum_meets_its_tolerance_for_unequal_rods(tmp_path, periodic):
    rods = random_rods(36, 2, 1.0)
    rods["direction"], rods["tilt"] = np.zeros(36), np.full(36, 10)
    deck = merged(CILIUM, write_roots(tmp_path, rods),
                  {"carpet": {"periodic": periodic, "size": [6, 6]}, "fluid": {"model": "stokes"},
                  "time": {"end": 0.002, "step": 0.001}})
    exact = run(tmp_path, base=deck, into="exact",
                fluid={"tolerance": 1e-9, "sum": "fast" if periodic else "direct"})["position"]
    for tolerance, ranks in ((1e-3, 1), (1e-6, 3)):
        fast = run(tmp_path, "--overwrite", base=deck, fluid={"tolerance": tolerance, "sum": "fast"},
                   ranks=ranks)["position"]
        assert 0 < np.linalg.norm(fast[-1] - exact[-1]) < tolerance * np.linalg.norm(exact[-1] - exact[0])


@pytest.mark.parametrize("ranks, fluid, bound", [(2, {"tolerance": 1e-10}, 2e-9), (3, {"sum": "fast"}, 5e-5)])
def test_an_unequal_tuft_moves_as_a_separate_dense_solver_says(tmp_path, ranks, fluid, bound):
    rods = random_rods(12, 6, 0.5)
    del rods["direction"]
    rods["amplitude"] = np.linspace(0.5, 1, 12)
    angle = 2 * np.pi * (np.arange(9)[:, None, None] / 100 - np.outer(rods["length"], np.arange(12) / 12) / 9)
    curvatures = np.stack([0.15 * np.cos(angle), 0.3 * np.sin(angle), 0 * angle],
                          axis=-1) * rods["amplitude"][:, None, None]
    carpet = DenseCarpet(np.transpose([rods["x"], rods["y"], 0 * rods["x"]]), rods["length"], rods["radius"],
                         12, rods["bending_stiffness"], rods["bending_stiffness"] / 1.5, 1e-3, rods["tilt"])
    nodes, forces = carpet.run(curvatures, 1 / 1500)
    output = run(tmp_path, base=merged(CILIUM, write_roots(tmp_path, rods)),
                 fluid={"model": "stokes", **fluid}, beat={"amplitude": [0.15, 0.3], "wavelength": 9},
                 time={"end": 8 / 1500, "step": 1 / 1500}, ranks=ranks)
    assert np.abs(output["position"][-1] - nodes).max() < bound
    assert np.linalg.norm(output["force"][-1] - forces) < 30 * bound * np.linalg.norm(forces)


def test_a_distant_thicker_rod_leaves_a_rods_drag_as_it_is(tmp_path):
    deck = merged(CILIUM, {"fluid": {"model": "stokes", "shear_rate": 1}, "beat": {"type": "none"},
                           "rod": {"segments": 32}})
    alone = run(tmp_path, base=deck, into="alone")["position"][-1, 0, -1, 0]
    table = write_roots(tmp_path, {"x": [0, 0], "y": [0, 999], "length": [6, 18], "radius": [0.1, 0.3]})
    assert run(tmp_path, base=merged(deck, table))["position"][-1, 0, -1, 0] == pytest.approx(alone, rel=0.03)


def test_the_baseline_agrees_for_unequal_rods_in_stokes_flow(tmp_path):
    deck = merged(CILIUM, write_roots(tmp_path, random_rods(4, 3, 4)),
                  {"fluid": {"model": "stokes", "shear_rate": 5}, "time": {"end": 0.02, "step": 2e-4}})
    ours, baseline = (run(tmp_path, base=deck, into=stepper, time={"stepper": stepper})
                      for stepper in ("semi_analytic", "implicit"))
    assert np.abs(ours["position"] - baseline["position"]).max() < 2e-4
    assert ours.series()["power"][-1] == pytest.approx(baseline.series()["power"][-1], rel=5e-4)


@pytest.mark.parametrize("fluid", ["local", "stokes"])
def test_unequal_tilted_rods_keep_apart(tmp_path, fluid):
    rods = random_rods(16, 4, 0.6)
    rods["bending_stiffness"] = 600 * (rods["length"] / 6)**4
    deck = merged(CILIUM, write_roots(tmp_path, rods),
                  {"rod": {"segments": 24}, "fluid": {"model": fluid}, "output": {"interval": 0.004},
                  "beat": {"type": "fulford_blake", "phase_lag": None}})
    assert run(tmp_path, base=deck, into="free").series()["rods_crossing"].max() > 8
    output = run(tmp_path, base=deck, contact={"rods": True, "wall": True}, ranks=2)
    distances = [least_distance(frame, rods["radius"][:, None]) for frame in output["position"]]
    assert 0.9 <= min(distances) and np.median(distances) < 1.01
    assert output.series()["rods_crossing"].max() == output.series()["rods_on_wall"].max() == 0
    with h5py.File(output.path / "mesh.h5") as mesh:
        assert mesh["radius"][:, -1] == pytest.approx(rods["radius"])


DISORDER = merged(CILIUM, {"carpet": {"count": [24, 18], "spacing": 0.5, "jitter": 0.5, "patch_radius": 1.2,
                                      "patch_spacing": 3, "patch_coverage": 0.5},
                           "beat": {"direction_spread": 20, "seed": 5},
                           "rod": {"length_spread": 0.3, "tilt": 15, "segments": 6}})


def test_disorder_does_not_depend_on_the_ranks_or_a_restart(tmp_path):
    for ranks, end in ((3, 0.04), (2, 0.08)):
        resumed = run(tmp_path, "--restart", base=DISORDER, time={"end": end}, ranks=ranks)
    assert_same_run(resumed, run(tmp_path, base=DISORDER, into="unbroken"))
    metachron("run", resumed.path / "deck.toml", "--output", tmp_path / "unbroken", "--overwrite")
    assert np.array_equal(type(resumed)(tmp_path / "unbroken")["position"], resumed["position"])


def test_disorder_has_the_sizes_that_were_asked_for(tmp_path):
    first, second = (run(tmp_path, "--overwrite", base=DISORDER,
                         beat={"type": "none", "seed": seed})["position"][0] for seed in (5, 6))
    roots, reach = first[:, 0, :2], first[:, -1] - first[:, 0]
    lengths = np.linalg.norm(reach, axis=1)
    for values, most in ((lengths / 6 - 1, 0.3), (np.degrees(np.arctan2(reach[:, 1], reach[:, 0])), 20),
                         ((roots + 0.25) % 0.5 - 0.25, 0.125)):
        assert 0.9 * most < -values.min() <= most and 0.9 * most < values.max() <= most
    assert np.degrees(np.arccos(reach[:, 2] / lengths)) == pytest.approx(15)
    discs, offsets = np.divmod(roots + 0.25, 3)
    assert len(np.unique(discs, axis=0)) == 6 and 1.1 < np.linalg.norm(offsets - 1.5, axis=1).max() <= 1.2
    assert not np.array_equal(np.unique((second[:, 0, :2] + 0.25) // 3, axis=0), np.unique(discs, axis=0))


@pytest.mark.parametrize("columns, changes, words", [
    ({"length": [6, 0]}, {}, "roots.csv:3: length must be above 0"),
    ({"tilt": [0, 100]}, {}, "roots.csv:3: tilt must be from -90 to 90"),
    ({"length": [6, 0.3]}, {}, "with carpet.file, a rod's radius"),
    ({"radius": [0.1, 1]}, {"contact": {"rods": True}}, "closer than the diameter, 1.1"),
    ({"length": [6, 5]}, {"time": {"stepper": "explicit"}}, "has no unequal rods"),
    ({"length": [6, 5]}, {"rod": {"model": "reduced"}, "beat": {"type": "none"}}, "needs equal rods"),
    ({}, {"carpet": {"jitter": 0.1}}, "carpet.jitter describes a lattice"),
    (None, {"carpet": {"patch_coverage": 0.5}}, "needs carpet.patch_radius"),
    (None, {"carpet": {"patch_radius": 0.1, "patch_spacing": 50}}, "no root lies on a patch"),
    (None, {"carpet": {"count": [9, 9], "spacing": 0.3, "jitter": 1}, "contact": {"rods": True}},
     "lower carpet.jitter"),
    (None, {"rod": {"model": "planar"}, "beat": {"direction_spread": 5}, "fluid": {"shear_rate": 1}},
     "out of the vertical plane")])
def test_check_refuses_rods_that_cannot_be(tmp_path, columns, changes, words):
    table = {} if columns is None else write_roots(tmp_path, {"x": [0, 1], "y": [0, 0], **columns})
    assert words in metachron("check", write_deck(tmp_path, merged(CILIUM, table, changes)), code=2).stderr


def test_a_table_with_an_extra_column_like_a_new_one_still_reads(tmp_path):
    printed = metachron("check", write_deck(tmp_path,
                                            merged(CILIUM, write_roots(tmp_path,
                                                                       {"x": [0], "y": [0],
                                                                        "lengths": [1]}))))
    assert "lengths" in printed.stdout + printed.stderr


def test_the_nodal_cilia_turn_clockwise_and_drive_a_leftward_flow(tmp_path):
    """As seen from +z, the ventral side. They lean toward +x, the posterior, so +y is the embryo's left."""
    metachron("run", "nodal.toml", "--output", tmp_path)
    tips = Output(tmp_path)["position"][:, :, -1, :2]
    assert (np.cross(tips[:-1] - tips.mean(axis=0), np.diff(tips, axis=0)).sum(axis=0) < 0).all()
    summary = Output(tmp_path).summary()
    assert summary["mean_flow_y"] > 5 * abs(summary["mean_flow_x"])
