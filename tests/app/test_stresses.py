"""The pressure, and the shear stress on the wall and on bodies."""

import h5py
import layered_flow
import numpy as np
import pytest
from body_decks import SPHERE, STEP, TUBE, still
from harness import merged, run

BOTH = ["pressure", "shear_stress"]
ROD = {
    "carpet": {"count": [1, 1]},
    "rod": {"length": 6, "radius": 0.1, "segments": 20, "bending_stiffness": 600},
    "fluid": {"model": "stokes", "fields": BOTH},
    "beat": {"type": "wave", "amplitude": [0.1, 0.15], "frequency": 15},
    "time": {"end": 4 * STEP, "step": STEP},
    "output": {"interval": 4 * STEP},
}
COARSE = merged(ROD, {"rod": {"segments": 4}})


def last(output, *names):
    with h5py.File(output.frames()[-1]) as frame:
        return [frame[name][...] for name in names]


def forces_of(output):
    return (values.reshape(-1, 3) for values in last(output, "force_position", "force"))


def misfit(found, expected):
    error = np.abs(found - expected).max() / np.abs(expected).max()
    print(f"off by {error:.1e} of the largest")
    return error


def blake_flow(points, sources, forces):
    """For unit viscosity, as Blake (1971) writes it: a Stokeslet, its image, and two doublets."""
    def stokeslet(way):
        size = np.linalg.norm(way, axis=-1, keepdims=True)
        return forces / size + way * (way * forces).sum(-1, keepdims=True) / size**3

    mirror, height = np.array([1, 1, -1]), sources[:, 2:]
    way, turned = points[:, None] - sources * mirror, forces * mirror
    size, rise = np.linalg.norm(way, axis=-1, keepdims=True), way[..., 2:]
    along = (way * turned).sum(-1, keepdims=True)
    doublets = ((height - rise) * (turned / size**3 - 3 * way * along / size**5)
                + ([0, 0, 1] * along - way * turned[:, 2:]) / size**3)
    return (stokeslet(points[:,
                             None] - sources) - stokeslet(way) + 2 * height * doublets).sum(1) / (8 * np.pi)


def blake_shear(points, sources, forces, step=1e-4):
    first, second = (blake_flow(points * [1, 1, 0] + [0, 0, z], sources, forces) for z in (step, 2 * step))
    return (4 * first - second) / (2 * step) * [1, 1, 0]


def blake_pressure(points, sources, forces):
    way, turned = points[:, None] - sources, forces * [1, 1, -1]
    image = points[:, None] - sources * [1, 1, -1]
    size, far = np.linalg.norm(way, axis=-1), np.linalg.norm(image, axis=-1)
    doublet = turned[:, 2] / far**3 - 3 * image[..., 2] * (image * turned).sum(-1) / far**5
    return ((way * forces).sum(-1) / size**3 - (image * forces).sum(-1) / far**3
            - 2 * sources[:, 2] * doublet).sum(1) / (4 * np.pi)


def test_the_reference_pressure_balances_the_viscous_force():
    sources, forces = np.array([[0.1, 0.2, 1.0]]), np.array([[1, -2, 1.5]])
    point, steps = np.array([[1.0, -0.4, 0.7]]), 1e-3 * np.eye(3)
    laplacian = sum(blake_flow(point + sign * steps, sources, forces).sum(0) for sign in (1, -1))
    laplacian -= 6 * blake_flow(point, sources, forces)[0]
    rise = blake_pressure(point + steps, sources, forces) - blake_pressure(point - steps, sources, forces)
    assert misfit(rise / 2e-3, laplacian / 1e-6) < 1e-5


def test_a_lone_rod_has_blakes_stresses_from_three_blob_radii_away(tmp_path):
    rng = np.random.default_rng(1)
    probes = rng.normal(size=(400, 3)) * np.geomspace(0.5, 30, 400)[:, None]
    probes[:, 2] = np.abs(probes[:, 2]) * (np.arange(400) % 2)
    output = run(tmp_path, base=ROD, fluid={"probes": probes.tolist()})
    sources, forces = forces_of(output)
    pressure, shear = last(output, "probe_pressure", "probe_shear_stress")
    for found, reference, points in ((pressure, blake_pressure, probes),
                                     (shear, blake_shear, probes * [1, 1, 0])):
        distance = np.linalg.norm(points[:, None] - sources, axis=2).min(1)
        clear = distance > 3 * 0.168
        assert distance[clear].min() < 0.6
        expected = reference(points[clear], sources, forces).reshape(clear.sum(), -1)
        error = np.linalg.norm(found[clear].reshape(expected.shape) - expected, axis=1)
        worst = (error / np.linalg.norm(expected, axis=1)).max()
        print(f"{reference.__name__}: at most {worst:.1e} of its size at that point")
        assert worst < 2e-6


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_patch_has_blakes_stresses_on_its_grids(tmp_path, ranks):
    output = run(tmp_path, base=ROD, ranks=ranks, carpet={"count": [10, 8], "spacing": 2},
                 beat={"phase_lag": [0.1, 0.03]}, fluid={"grid": [24, 21, 9]})
    sources, forces = forces_of(output)
    axes = np.linspace(0, 12, 9), np.linspace(-6, 20, 21), np.linspace(-6, 24, 24)
    points = np.stack(np.meshgrid(*axes, indexing="ij")[::-1], -1).reshape(-1, 3)
    clear = np.linalg.norm(points[:, None] - sources, axis=2).min(1) > 0.17
    pressure, on_wall, shear = last(output, "flow_pressure", "wall_pressure", "wall_shear_stress")
    assert misfit(pressure.ravel()[clear], blake_pressure(points[clear], sources, forces)) < 5e-4
    assert misfit(on_wall, pressure[0]) < 5e-4
    floor = np.flatnonzero(clear[:24 * 21])
    assert misfit(shear.reshape(-1, 3)[floor], blake_shear(points[floor], sources, forces)) < 5e-4


TOPS = {
    "open": {},
    "lid": {"top": "wall", "depth": 6.6},
    "surface": {"top": "surface", "depth": 6.6},
    "mucus": {"top": "surface", "depth": 9, "mucus_height": 6.6, "mucus_viscosity": 5e-3},
    "thin_mucus": {"top": "wall", "depth": 7.6, "mucus_height": 6.6, "mucus_viscosity": 0.3e-3},
}


@pytest.mark.parametrize("top", TOPS)
def test_a_periodic_carpet_has_the_stresses_of_a_fourier_series(tmp_path, top):
    fluid = {"viscosity": 1e-3, "top": "surface", "depth": 25, **TOPS[top]}
    probes = np.random.default_rng(2).uniform(-9, 9, (24, 3))
    probes[:, 2] = np.resize([0, 6.3, 6.59, min(6.8, fluid["depth"]), min(7.5, fluid["depth"]), 6], 24)
    output = run(tmp_path, base=COARSE, ranks=2,
                 carpet={"count": [2, 1], "spacing": [3, 4], "periodic": True},
                 beat={"phase_lag": [0.3, 0]}, fluid={"probes": probes.tolist(), **TOPS[top]})
    expected = layered_flow.stresses(fluid, np.array([6, 4]), *forces_of(output), probes, 15)
    pressure, shear = last(output, "probe_pressure", "probe_shear_stress")
    assert misfit(pressure, expected[0]) < 2e-3
    assert misfit(shear[:, :2], expected[1]) < 2e-3


@pytest.mark.parametrize("top", ["lid", "surface", "mucus"])
def test_a_lone_rod_under_a_top_has_the_stresses_of_a_very_sparse_carpet(tmp_path, top):
    """They differ by a mean gradient that falls with the cell's area, and is extrapolated away."""
    probes = [[2, 1, 0], [-3, 2, 3], [1, -2, 6.5], [5, 4, TOPS[top]["depth"]], [15, -10, 2], [-28, 5, 1]]
    fluid = {"model": "local", "probes": probes, **TOPS[top]}
    alone = run(tmp_path, base=COARSE, fluid=fluid, into="alone")
    carpets = [run(tmp_path, base=COARSE, fluid=fluid, carpet={"spacing": size, "periodic": True},
                   into=str(size))
               for size in (200, 283)]
    for name in ("probe_pressure", "probe_shear_stress"):
        found, sparse, sparser = (last(output, name)[0].reshape(6, -1) for output in (alone, *carpets))
        expected = 2 * sparser - sparse
        assert (np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)).max() < 0.01


@pytest.mark.parametrize("gradient", ["closed", [-3e-3, 1e-3]])
def test_the_mean_stresses_of_a_channel_balance_its_forces(tmp_path, gradient):
    """The wall bears a force at the height z by the lever rule, and half of the pressure's."""
    output = run(tmp_path, base=COARSE, carpet={"count": [1, 1], "spacing": 4, "periodic": True},
                 fluid={"top": "wall", "depth": 12, "pressure_gradient": gradient, "grid": [17, 17, 2]})
    sources, forces = forces_of(output)
    slope = np.array([output.series()[f"pressure_gradient_{axis}"][-1] for axis in "xy"])
    shear, pressure = last(output, "wall_shear_stress", "wall_pressure")
    expected = (1 - sources[:, 2] / 12) @ forces[:, :2] / 16 - 6 * slope
    assert misfit(shear[:-1, :-1, :2].mean((0, 1)), expected) < 3e-3
    assert misfit(np.array([pressure[3, -1] - pressure[3, 0], pressure[-1, 3] - pressure[0, 3]]),
                  4 * slope) < 1e-6


def vertices_of(output):
    with h5py.File(output.path / "bodies.h5") as mesh:
        return mesh["vertices"][...]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_sphere_in_a_stream_has_stokess_stresses(tmp_path, ranks):
    probes = np.outer([1, 1.05, 1.2, 1.5, 4], [0.8, 0, 0.6])
    output = run(tmp_path, ranks=ranks,
                 base=still(SPHERE, wall=False, flow=[1, 0, 0], fields=BOTH, probes=probes.tolist()))
    normals = vertices_of(output)
    pressure, shear, at_probes = last(output, "body_pressure", "body_shear_stress", "probe_pressure")
    assert misfit(pressure, -1.5 * normals[:, 0]) < 0.03
    assert misfit(shear, 1.5 * ([1, 0, 0] - normals * normals[:, :1])) < 0.04
    assert misfit(at_probes, -1.5 * probes[:, 0] / np.linalg.norm(probes, axis=1)**3) < 0.03


def test_a_sphere_that_is_turned_has_a_shear_stress_of_three_times_its_spin(tmp_path):
    body = {**SPHERE, "motion": "free", "torque": [8 * np.pi, 0, 0]}
    output = run(tmp_path, base=still(body, wall=False, fields=["shear_stress"]))
    vertices, shear = last(output, "body_vertices", "body_shear_stress")
    assert misfit(shear, -3 * np.cross([1, 0, 0], vertices)) < 0.03


def test_a_tube_has_poiseuilles_shear_stress(tmp_path):
    output = run(tmp_path, base=still({"shape": "tube", "radius": 2, "length": 3}, pressure_gradient=[-5, 0],
                                      fields=BOTH))
    pressure, shear = last(output, "body_pressure", "body_shear_stress")
    assert misfit(shear, np.array([5.0, 0, 0])) < 1e-12
    assert misfit(pressure, -5 * vertices_of(output)[:, 0]) < 1e-4


@pytest.mark.parametrize("gradient", ["closed", [0, 0]])
def test_the_shear_stress_in_a_ciliated_tube_adds_up_to_its_load(tmp_path, gradient):
    output = run(tmp_path, base=TUBE, fluid={"fields": ["shear_stress"], "pressure_gradient": gradient})
    with h5py.File(output.path / "bodies.h5") as mesh:
        faces = mesh["triangles"][...]
    corners = vertices_of(output)[faces]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    shear, load = last(output, "body_shear_stress", "body_load")
    assert misfit(areas @ shear[faces, 0].mean(1), load[0, 0]) < 0.025
