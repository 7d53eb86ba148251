"""Dense carpets: their accuracy, and how many iterations their steps take."""

import numpy as np
import pytest
from dense_solver import DenseCarpet
from harness import run

STEP = 1 / 1500
LAWN = {
    "carpet": {"count": [16, 4], "spacing": 0.4, "periodic": True},
    "rod": {"length": 6, "radius": 0.1, "segments": 20, "bending_stiffness": 600},
    "fluid": {"model": "stokes"},
    "beat": {"type": "fulford_blake", "frequency": 15, "phase_lag": [-1 / 16, 0]},
    "time": {"end": 12 * STEP, "step": STEP},
    "output": {"interval": 6 * STEP},
}
WHIRL = {"type": "wave", "amplitude": [0.15, 0.3], "wavelength": 9, "phase_lag": [0.04, 0.02]}


def lawn(folder, *arguments, **options):
    return run(folder, *arguments, base=LAWN, **options)


def relative(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@pytest.fixture(scope="module", params=[600, 20], ids=["stiff", "soft"])
def tuft(request):
    """The deck's changes for 4 × 4 close cilia, and their nodes and forces by the dense solver."""
    rows, columns = np.divmod(np.arange(16), 4)
    angle = 2 * np.pi * (15 * STEP * np.arange(13)[:, None, None] - (0.04 * columns + 0.02 * rows)[:, None]
                         - np.arange(12) / 2 / 9)
    curvatures = np.stack([0.15 * np.cos(angle), 0.3 * np.sin(angle), 0 * angle], axis=-1)
    roots = 0.4 * np.stack([columns, rows, 0 * rows], axis=1)
    carpet = DenseCarpet(roots, 6, 0.1, 12, request.param, 100, 1e-3)
    changes = {"carpet": {"count": [4, 4], "periodic": False}, "beat": WHIRL,
               "rod": {"segments": 12, "bending_stiffness": request.param, "twist_stiffness": 100}}
    return changes, *carpet.run(curvatures, STEP)


@pytest.mark.parametrize("ranks, fluid, position, force", [
    (1, {"sum": "direct", "tolerance": 1e-10}, 4e-10, 3e-8),
    (2, {"sum": "fast", "tolerance": 1e-10}, 4e-10, 3e-8),
    (3, {"sum": "fast"}, 2e-5, 3e-3),
])
def test_a_tuft_moves_as_a_separate_dense_solver_says(tmp_path, tuft, ranks, fluid, position, force):
    changes, nodes, forces = tuft
    output = lawn(tmp_path, fluid=fluid, ranks=ranks, **changes)
    errors = np.abs(output["position"][-1] - nodes).max() / 6, relative(output["force"][-1], forces)
    print(f"positions off by {errors[0]:.1e} L, forces by {errors[1]:.1e}")
    assert "two levels" in output.summary()["kernel"]
    assert errors[0] < position and errors[1] < force


def patchy_roots(folder):
    rows, columns = np.divmod(np.arange(36), 6)
    roots = [(x + 0.4 * i, y + 0.4 * j) for x, y in ((0, 0), (7, 1), (3, 8)) for i, j in zip(columns, rows)]
    (folder / "roots.csv").write_text("x,y,phase\n" + "".join(f"{x},{y},{-x / 25}\n" for x, y in roots))
    return {"carpet": {"file": "roots.csv", "count": None, "spacing": None, "size": [12, 13]},
            "beat": {"phase_lag": None}}


CARPETS = {
    "lawn": (lambda _: {}, 18),
    "oblique": (lambda _: {"carpet": {"lattice": "hexagonal"}, "beat": {"direction": 35}}, 19),
    "soft": (lambda _: {"rod": {"bending_stiffness": 10}, "beat": WHIRL, "carpet": {"periodic": False}}, 6),
    "motors": (lambda _: {"beat": {"motor_friction": 0.5}, "rod": {"model": "planar"}}, 17),
    "heavy": (lambda _: {"rod": {"mass_per_length": 1e-5, "taper": 0.5}, "fluid": {"shear_rate": 50}}, 14),
    "patchy": (patchy_roots, 18),
    "sparse": (lambda _: {"carpet": {"spacing": 3}}, 6),
}


@pytest.mark.parametrize("name", CARPETS)
def test_the_default_tolerance_holds_in_few_iterations(tmp_path, name):
    """Each rod's own mobility alone takes over 30 iterations a step in the dense ones."""
    describe, most_iterations = CARPETS[name]
    changes = describe(tmp_path)
    found = lawn(tmp_path, ranks=2, **changes)
    exact = lawn(tmp_path, "--set", "fluid.tolerance=1e-6", into="exact", **changes)
    errors = [np.abs(found["position"] - exact["position"]).max() / 6,
              relative(found["force"], exact["force"]),
              *(relative(found.series()[key], exact.series()[key]) for key in ("flow_rate_x", "power"))]
    iterations = found.summary()["iterations_per_step"]
    print(f"{name}: {iterations:.1f} iterations, errors", *(f"{error:.1e}" for error in errors))
    assert np.all(np.array(errors) < [5e-4, 1e-2, 2e-3, 2e-3]) and iterations < most_iterations


@pytest.mark.parametrize("changes", [
    {}, {"carpet": {"periodic": False}, "time": {"step": None, "tolerance": 0.1}},
], ids=["periodic", "finite"])
def test_ranks_agree_and_a_restart_is_bit_for_bit(tmp_path, changes):
    runs = [lawn(tmp_path, into=f"on_{ranks}", ranks=ranks, **changes) for ranks in (1, 2, 3)]
    for end in (6 * STEP, 12 * STEP):
        resumed = lawn(tmp_path, "--restart", "--set", f"time.end={end!r}", into="resumed", ranks=2,
                       **changes)
    gap = max(np.abs(other["position"] - runs[0]["position"]).max() for other in runs[1:]) / 6
    print(f"ranks differ by {gap:.1e} L")
    assert gap < 4e-5
    assert all(np.array_equal(resumed[name], runs[1][name]) for name in ("position", "force"))


def test_a_rank_may_have_no_rods_and_units_may_be_extreme(tmp_path):
    pair = {"count": [2, 1]}
    expected = lawn(tmp_path, carpet=pair)["position"]
    scaled = lawn(tmp_path, into="scaled", ranks=3, carpet={**pair, "spacing": 4e-10},
                  fluid={"viscosity": 1e-24},
                  rod={"length": 6e-9, "radius": 1e-10, "bending_stiffness": 6e-55})["position"]
    print(f"off by {np.abs(1e9 * scaled - expected).max() / 6:.1e} L")
    assert np.abs(1e9 * scaled - expected).max() < 3e-5 * 6


def test_a_krylov_method_that_is_not_flexible_still_meets_the_tolerance(tmp_path):
    expected = lawn(tmp_path, fluid={"tolerance": 1e-6})["force"]
    assert relative(lawn(tmp_path, "--", "-flow_ksp_type", "gmres", into="gmres")["force"], expected) < 1e-2


def test_the_implicit_baseline_agrees_in_a_dense_periodic_carpet(tmp_path):
    changes = {"carpet": {"count": [2, 1]}, "rod": {"segments": 6}, "beat": {"phase_lag": [0.05, 0]},
               "time": {"end": 4 * STEP, "step": STEP / 2}}
    ours = lawn(tmp_path, **changes)["position"]
    baseline = lawn(tmp_path, "--set", "time.stepper=implicit", into="implicit", **changes)["position"]
    print(f"apart by {np.abs(ours - baseline).max() / 6:.1e} L")
    assert np.abs(ours - baseline).max() < 6e-4 * 6
