"""The flow around bodies and in tubes, against exact solutions."""

import numpy as np
import pytest
from body_decks import BALL, CAVITY, CHANNEL, CILIA, SPHERE, STEP, TUBE, still
from dense_solver import DenseSphere, sphere_correction
from harness import FULL_SIZE, merged, run

PI = np.pi


def load(folder, body, ranks=1, **fluid):
    output = run(folder, "--overwrite", base=still(body, **fluid), ranks=ranks)
    return output["body_load"][-1, 0]


def expect(found, exact, bound):
    errors = np.atleast_1d(np.divide(found, exact) - 1)
    print("off by", *(f"{error:.2%}" for error in errors))
    assert np.abs(errors).max() < bound


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_held_sphere_has_stokes_drag_and_torque(tmp_path, ranks):
    found = load(tmp_path, SPHERE, ranks, wall=False, flow=["1 - y", "x", 0])
    expect(found[[0, 5]], [6 * PI, 8 * PI], 0.003)


def test_a_spheres_drag_converges_at_second_order(tmp_path):
    errors = [load(tmp_path, SPHERE, wall=False, flow=[1, 0, 0], body_resolution=each, tolerance=1e-5)[0]
              / (6 * PI) - 1 for each in (0.4, 0.8)]
    print("off by", errors)
    assert 3 < errors[0] / errors[1] < 5.5


@pytest.mark.parametrize("height, toward, along", [(1.5, 3.2054, 1.5957), (2, 2.1255, 1.3828),
                                                   (3, 1.5692, 1.2272), (5, 1.2851, 1.1259)])
def test_a_sphere_above_the_wall_has_brenners_and_oneills_drag(tmp_path, height, toward, along):
    found = load(tmp_path, {**SPHERE, "position": [0, 0, height]}, flow=[1, 0, 1])
    expect(found[[2, 0]] / (6 * PI), [toward, along], 0.008)


@pytest.mark.parametrize("height, force, torque", [(1, 1.7005, 0.94399), (1.5431, 1.4391, 0.97419),
                                                   (3.7622, 1.1671, 0.99711)])
def test_a_sphere_in_shear_has_goldmans_force_and_torque(tmp_path, height, force, torque):
    found = load(tmp_path, {**SPHERE, "position": [0, 0, height]}, shear_rate=1)
    expect(found[[0, 4]], [6 * PI * height * force, 4 * PI * torque], 0.003)


@pytest.mark.parametrize("ratio", [0.25, 2, 5])
def test_a_spheroid_has_oberbecks_drag(tmp_path, ratio):
    e = np.sqrt(complex(1 - ratio**-2))
    logarithm = np.log((1 + e) / (1 - e))
    exact = 16 * PI * ratio * e**3 / np.array([(1 + e * e) * logarithm - 2 * e,
                                               (1.5 * e * e - 0.5) * logarithm + e])
    body = {"shape": "ellipsoid", "semi_axes": [1, 1, ratio], "axis": [0, 1, 0], "position": [3, -2, 1]}
    expect(load(tmp_path, body, wall=False, flow=[1, 1, 0])[[1, 0]], exact.real, 0.004)


def test_edges_and_seams_cost_a_few_per_cent(tmp_path):
    """A cube's drag is 12.67 μ U times its side, and a hemisphere's in shear is 4.30 π μ γ a²."""
    cube = load(tmp_path, {"shape": "box", "size": [1, 1, 1]}, wall=False, flow=[1, 0, 0])
    bump = load(tmp_path, {**SPHERE, "position": [0, 0, 0]}, shear_rate=1)
    expect([cube[0], bump[0]], [12.67, 4.30 * PI], 0.035)


def test_two_spheres_shelter_each_other_as_stimson_and_jeffery_say(tmp_path):
    pair = [{**SPHERE, "position": [x, 0, 0]} for x in (-1.5431, 1.5431)]
    output = run(tmp_path, base=still(pair, wall=False, flow=[1, 0, 0]), ranks=2)
    expect(output["body_load"][-1, :, 0] / (6 * PI), 0.70245, 0.002)


def test_a_sphere_in_a_tube_has_habermans_drag(tmp_path):
    bodies = [{**SPHERE, "radius": 0.5}, {"shape": "tube", "radius": 1, "length": 6}]
    output = run(tmp_path, base=still(bodies, pressure_gradient=-1))
    on_axis, loads = 2 * output.series()["tube_flux"][-1] / PI, output["body_load"][-1, :, 0]
    expect([loads[0] / (3 * PI * on_axis), loads.sum()], [4.9953, 6 * PI], 0.02)


def section_of(deck, points=20):
    """Probes across a tube, and their shares of its area."""
    x, w = np.polynomial.legendre.leggauss(points)
    if radius := deck["body"].get("radius"):
        r, angle = radius * (x[:, None] + 1) / 2, 2 * PI * np.arange(points) / points
        y, z, areas = r * np.cos(angle), r * np.sin(angle), PI * radius * r * w[:, None] / points + 0 * angle
    else:
        a, b = np.divide(deck["body"]["section"], 2)
        y, z, areas = *np.meshgrid(a * x, b * x), a * b * np.outer(w, w)
    return np.stack([0 * y, y, z], axis=-1).reshape(-1, 3), areas.ravel()


@pytest.mark.parametrize("shape, flux", [({"radius": 2}, 2 * PI), ({"section": [2, 2]}, 0.56231),
                                         ({"section": [1, 4]}, 0.28081)])
def test_a_pressure_drives_poiseuilles_flux(tmp_path, shape, flux):
    deck = still({"shape": "tube", "length": 2, **shape}, pressure_gradient=-3, viscosity=3)
    probes, areas = section_of(deck)
    output = run(tmp_path, base=deck, fluid={"probes": probes.tolist()})
    expect([output.series()["tube_flux"][-1], output["probe_velocity"][-1, :, 0] @ areas], flux, 3e-4)


@pytest.mark.parametrize("deck", [TUBE, CHANNEL], ids=["round", "rectangular"])
@pytest.mark.parametrize("gradient", [0, 1e-3, "closed"])
def test_the_flux_of_a_ciliated_tube_is_what_passes_a_section(tmp_path, deck, gradient):
    probes, areas = section_of(deck, 36)
    output = run(tmp_path, base=deck, ranks=2, beat={"phase": 0.62},
                 fluid={"probes": probes.tolist(), "pressure_gradient": gradient})
    along, flux = output["probe_velocity"][1:, :, 0], output.series()["tube_flux"][1:]
    # A closed tube's flux is the difference between that of its cilia and that of its pressure.
    of_pressure = np.abs(output.series()["pressure_gradient_x"][1:]) * areas.sum()**2 / (8e-3 * PI)
    errors = np.abs(along @ areas - flux) / np.maximum(np.abs(along) @ areas, of_pressure)
    print("off by", errors, "of the flow through the section")
    assert errors.max() < (0.007 if deck is TUBE else 0.015)
    if deck is TUBE and gradient == 0:
        rho = np.linalg.norm(output["force_position"][1:, ..., 1:], axis=-1)
        expect(flux, ((64 - rho**2) * output["force"][1:, ..., 0]).sum(axis=(1, 2)) / (4e-3 * 12), 1e-9)


@pytest.mark.parametrize("deck, name", [(TUBE, "tube_flux"), (CHANNEL, "tube_flux"), (BALL, "thrust_z")])
def test_a_mean_is_that_of_the_series(tmp_path, deck, name):
    output = run(tmp_path, base=deck, body={"rods": 3}, time={"end": 105 * STEP}, output={"interval": STEP})
    expect(output.summary()[f"mean_{name}"], output.series()[name][-100:].mean(), 1e-3)


def test_nothing_flows_through_a_closed_box(tmp_path):
    box = {"shape": "box", "size": [36, 10, 10], "side": "inside", "rods": 5, "region": "z0 < -4.99",
           "direction": [1, 0, 0]}
    probes, areas = section_of({"body": {"section": [10, 10]}}, 30)
    output = run(tmp_path, base=CILIA, body=box, beat={"phase": 0.7}, time={"end": 2 * STEP},
                 fluid={"wall": False, "probes": probes.tolist()})
    along = output["probe_velocity"][-1, :, 0]
    print(f"{along @ areas / (np.abs(along) @ areas):.2%} leaks")
    assert abs(along @ areas) < 0.015 * (np.abs(along) @ areas)


@pytest.mark.parametrize("deck, clearance", [
    (CAVITY, lambda p: 9 - np.linalg.norm(p, axis=-1)),
    (BALL, lambda p: np.linalg.norm(p, axis=-1) - 5),
    (TUBE, lambda p: 8 - np.linalg.norm(p[..., 1:], axis=-1)),
], ids=["cavity", "ball", "tube"])
def test_no_tracer_leaves_the_fluid(tmp_path, deck, clearance):
    places = run(tmp_path, base=deck, fluid={"random_tracers": 300}, output={"interval": 1 / 60},
                 time={"end": (10 if FULL_SIZE else 1) / 15, "step": 2 * STEP})["tracer_position"]
    moved = np.linalg.norm(places - places[0], axis=-1).max()
    print(f"the nearest comes within {clearance(places).min():.2g}, and one moves by {moved:.2g}")
    assert clearance(places).min() > 0 and moved > 1


def test_a_cilium_on_a_large_sphere_has_the_power_of_one_on_the_wall(tmp_path):
    beat = merged(CILIA, {"time": {"end": 110 * STEP}, "rod": {"segments": 20}})
    flat = run(tmp_path, base=beat, carpet={"count": [1, 1]}, into="flat")
    curved = run(tmp_path, base=beat, body={**SPHERE, "radius": 120, "rods": 1}, fluid={"wall": False})
    expect(curved.summary()["mean_power"], flat.summary()["mean_power"], 0.012)


def test_oseens_solution_sticks_to_its_sphere():
    x, y = np.array([0.6, 0, 0.8]), np.array([0.3, 1.1, 0.9])
    r = np.linalg.norm(x - y)
    free = np.eye(3) / r + np.outer(x - y, x - y) / r**3
    assert sphere_correction()(x, y).reshape(3, 3) == pytest.approx(-free)
    there, back = (sphere_correction()(*pair).reshape(3, 3) for pair in ((2 * x, y), (y, 2 * x)))
    assert there == pytest.approx(back.T)


def test_rods_on_a_sphere_move_as_a_separate_dense_solver_says(tmp_path):
    ways = np.array([[1, 0, 0.3], [0.6, 0.7, 0.5], [-0.2, 1, -0.4], [0.5, -0.1, 1]])
    roots, steps = 3 * ways / np.linalg.norm(ways, axis=1, keepdims=True), 40
    times = STEP * np.arange(steps + 1)[:, None, None]
    angle = 2 * PI * (15 * times + roots[:, 2:] / 10 - np.arange(12) / 2 / 9)
    curvatures = np.stack([0.15 * np.cos(angle), 0.3 * np.sin(angle), 0 * angle], axis=-1)
    nodes, forces = DenseSphere(roots, 6, 0.1, 12, 20, 100, 1e-3).run(curvatures, STEP)
    np.savetxt(tmp_path / "roots.csv", roots, delimiter=",", header="x,y,z", comments="")
    output = run(tmp_path, base=CILIA, body={**SPHERE, "radius": 3}, carpet={"file": "roots.csv"},
                 fluid={"wall": False}, rod={"bending_stiffness": 20, "twist_stiffness": 100},
                 beat={"type": "wave", "amplitude": [0.15, 0.3], "wavelength": 9, "phase": "z0 / 10"},
                 time={"end": steps * STEP})
    errors = (np.abs(output["position"][-1] - nodes).max() / 6,
              np.linalg.norm(output["force"][-1] - forces) / np.linalg.norm(forces))
    print(f"positions off by {errors[0]:.1e} L, forces by {errors[1]:.1e}")
    assert errors[0] < 1.8e-4 and errors[1] < 1.6e-3
