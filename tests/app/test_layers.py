"""A top, mucus and a pressure gradient, against exact flows and an independent Fourier solution."""

import layered_flow
import numpy as np
import pytest
from harness import merged, run

MU = 1e-3
# Two cilia in a period, a few steps into a beat that leaves its plane.
CARPET = {"carpet": {"count": [2, 1], "spacing": [2, 3], "periodic": True},
          "rod": {"length": 3, "radius": 0.05, "bending_stiffness": 60, "segments": 8},
          "beat": {"type": "wave", "amplitude": [0.3, 0.6], "frequency": 15, "phase_lag": [0.3, 0],
                   "direction": 20},
          "fluid": {"model": "stokes", "viscosity": MU, "tolerance": 1e-6},
          "time": {"end": 0.004, "step": 0.001}, "output": {"interval": 0.004}}
PERIOD, BLOB = np.array([4.0, 3.0]), 3 / 8 / 2
TOPS = {"lid": {"top": "wall", "depth": 5.0}, "surface": {"top": "surface", "depth": 5.0},
        "airway": {"top": "surface", "depth": 7.0, "mucus_height": 4.5, "mucus_viscosity": 20 * MU},
        "film": {"top": "wall", "depth": 6.0, "mucus_height": 4.5, "mucus_viscosity": 0.3 * MU}}
EACH_TOP = pytest.mark.parametrize("top", TOPS.values(), ids=TOPS)


def blobs(output):
    nodes, is_solved = output["position"][-1], output.read(lambda file: "force_position" in file)[-1]
    points = output["force_position"][-1] if is_solved else (nodes[:, 1:] + nodes[:, :-1]) / 2
    return points.reshape(-1, 3), output["force"][-1].reshape(-1, 3)


def gap(found, expected):
    return np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)


def last(output, name):
    return np.array([output.series()[f"{name}_{axis}"][-1] for axis in "xy"])


@EACH_TOP
def test_probes_match_a_fourier_solution(tmp_path, top):
    """The series converges like exp(−k Δz), so the probes stand above the tips."""
    heights = [4.1, 4.2, 4.3, 4.75] + [5.2, top["depth"] - 0.2] * ("mucus_height" in top)
    probes = np.column_stack([np.random.default_rng(1).uniform(-3, 6, (len(heights), 2)), heights])
    output = run(tmp_path, base=CARPET, fluid={**top, "probes": probes.tolist()})
    expected = layered_flow.flow({**top, "viscosity": MU}, PERIOD, *blobs(output), probes, BLOB, 9)
    assert gap(output["probe_velocity"][-1], expected) < 1e-6
    rough = run(tmp_path, base=CARPET, fluid={**top, "probes": probes.tolist(), "tolerance": 1e-3},
                into="rough")
    assert gap(rough["probe_velocity"][-1], expected) < 1e-3


@EACH_TOP
@pytest.mark.parametrize("gradient", [[0, 0], [2e-3, -1e-3], "closed"])
def test_the_mean_flows_are_exact(tmp_path, top, gradient):
    fluid = {**top, "pressure_gradient": gradient, "grid": [17, 13, 21], "viscosity": MU}
    output = run(tmp_path, base=CARPET, fluid=fluid)
    points, forces = blobs(output)

    def exact(heights):
        return layered_flow.mean_flow(fluid, points[:, 2], forces[:, :2] / PERIOD.prod(), heights,
                                      last(output, "pressure_gradient"))

    heights = np.linspace(0, top["depth"], 21)
    measured = output["flow_velocity"][-1, :, :-1, :-1].mean(axis=(1, 2))[heights > 3.9]
    assert gap(measured[:, :2], exact(heights[heights > 3.9])) < 1e-6

    fine = (np.arange(20000) + 0.5) / 20000
    flux = exact(fine * top["depth"]).mean(axis=0) * top["depth"]
    if gradient == "closed":
        assert not last(output, "flux").any() and np.abs(flux).max() < 1e-6 * np.abs(exact(heights)).max()
    else:
        assert list(last(output, "pressure_gradient")) == gradient
        assert gap(last(output, "flux"), flux) < 1e-7 and gap(last(output, "flow_rate"),
                                                              flux * PERIOD[::-1]) < 1e-7
    on_top = exact(heights)[-1] if top["top"] == "surface" else flux / top["depth"]
    assert last(output, "mean_flow") == pytest.approx(on_top, rel=1e-7, abs=1e-5)
    if "mucus_height" in top:
        assert gap(last(output, "mucus_speed"), exact(4.5 + fine * (top["depth"] - 4.5)).mean(axis=0)) < 1e-8


@pytest.mark.parametrize("top, profile",
                         [("surface", lambda z: z * (5 - z / 2)), ("wall", lambda z: z * (5 - z) / 2)])
def test_the_flux_has_its_closed_form(tmp_path, top, profile):
    output = run(tmp_path, base=CARPET, fluid={"top": top, "depth": 5})
    points, forces = blobs(output)
    assert gap(last(output, "flux"), profile(points[:, 2]) @ forces[:, :2] / (MU * PERIOD.prod())) < 1e-12


@pytest.mark.parametrize("model", ["local", "stokes"])
def test_a_pressure_gradient_alone_gives_poiseuille_flow(tmp_path, model):
    """A lone thin rod, far from the probes, feels it as it does the same flow given as a formula."""
    heights = np.linspace(0, 5, 11)
    base = {"rod": CARPET["rod"], "time": {"end": 0.01, "step": 0.002}, "output": {"interval": 0.01},
            "fluid": {**TOPS["lid"], "model": model, "probes": [[0, 1e5, z] for z in heights]}}
    output = run(tmp_path, base=base, fluid={"pressure_gradient": [-0.04, 0]})
    assert gap(output["probe_velocity"][-1], np.outer(20 * heights * (5 - heights), [1, 0, 0])) < 1e-9
    assert last(output, "flux")[0] < 0.04 * 5**3 / (12 * MU)
    formula = run(tmp_path, base=base, fluid={"flow": ["20 * z * (5 - z)", 0, 0]}, into="formula")
    assert output["position"][-1, 0, -1, 0] > 0.01 and gap(output["position"], formula["position"]) < 1e-9


@EACH_TOP
@pytest.mark.parametrize("periodic", [True, False])
def test_the_flow_meets_each_boundary(tmp_path, top, periodic):
    """Probes within a blob of a boundary are blurred to meet it. Those beyond must lead up to it too."""
    depth, ceiling = top["depth"], top.get("mucus_height", top["depth"])
    steps = 0.05 + 0.08 * np.arange(1, 7)
    heights = [depth, depth - 1e-3, ceiling, ceiling - 1e-9, min(ceiling + 1e-9, depth), *(depth - steps)]
    output = run(tmp_path, base=CARPET, carpet={"periodic": periodic}, rod={"segments": 32, "radius": 0.02},
                 fluid={**top, "probes": [[0.7, 0.4, z] for z in heights]})
    on_top, under_top, between, below, above, *column = output["probe_velocity"][-1]
    size = np.abs(column).max()
    assert abs(on_top[2]) + abs(between[2]) < 1e-13 * size and np.abs(above - below).max() < 1e-7 * size
    slope, value = np.polyfit(steps / 0.2, column, 5)[-2:]
    assert abs(value[2]) < 7e-3 * size
    if top["top"] == "wall":
        assert np.abs(on_top).max() < 1e-13 * size and np.abs(value).max() < 8e-3 * size
    else:
        assert np.array_equal(on_top[:2], under_top[:2]) and np.abs(slope[:2]).max() < 3e-4 * size


def test_a_finite_carpets_far_field_is_liron_and_mochons_dipole(tmp_path):
    def profile(z):
        """A blob takes the mean of a parabola over its surface."""
        return z * (5 - z) - BLOB**2 / 3

    directions = np.array([[1, 0], [0.6, 0.8], [0, -1]])
    for distance in (300, 3000):
        probes = [[*(distance * direction + [1, 0]), 2] for direction in directions]
        output = run(tmp_path, "--overwrite", base=CARPET, carpet={"periodic": False},
                     fluid={**TOPS["lid"], "probes": probes})
        points, forces = blobs(output)
        expected = []
        for probe in np.array(probes):
            r = probe[:2] - points[:, :2]
            squares = (r**2).sum(axis=1, keepdims=True)
            dipoles = (2 * r * (r * forces[:, :2]).sum(axis=1,
                                                       keepdims=True) / squares - forces[:, :2]) / squares
            expected.append([*(3 / (2 * np.pi * MU * 5**3) * profile(2) * profile(points[:, 2]) @ dipoles),
                             0])
        assert gap(output["probe_velocity"][-1], expected) < 3e-7


def test_very_viscous_mucus_is_a_lid_that_slides_and_very_thin_mucus_a_surface(tmp_path):
    """With local drag, the forces are the same under each."""
    def flow_of(top):
        output = run(tmp_path, "--overwrite", base=CARPET, fluid={**top, "model": "local", "grid": [9, 7, 11],
                                                                  "height": 3.8})
        points, forces = blobs(output)
        mean = layered_flow.mean_flow({**top, "viscosity": MU}, points[:, 2], forces[:, :2] / PERIOD.prod(),
                                      np.linspace(0, 3.8, 11))
        return output["flow_velocity"][-1] - np.pad(mean, [(0, 0), (0, 1)])[:, None, None]

    for ratio, top in ((1e8, "wall"), (1e-8, "surface")):
        mucus = {"top": "surface", "depth": 9, "mucus_height": 4, "mucus_viscosity": ratio * MU}
        assert gap(flow_of(mucus), flow_of({"top": top, "depth": 4})) < 1e-6


@pytest.mark.parametrize("periodic, top",
                         [(True, "surface"), (True, "wall"), (False, "wall"), (False, "surface")])
def test_a_very_distant_top_changes_nothing(tmp_path, periodic, top):
    base = merged(CARPET, {"carpet": {"periodic": periodic}, "fluid": {"probes": [[0, 1, 2], [3, 1, 30]]}})
    today, distant = run(tmp_path, base=base), run(tmp_path, base=base, fluid={"top": top, "depth": 3e6},
                                                   into="top")
    for dataset in ("position", "force", "probe_velocity"):
        assert gap(distant[dataset], today[dataset]) < 1e-5
