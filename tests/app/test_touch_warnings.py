"""Rods that reach the wall or each other are counted, and the user is told."""

import numpy as np
import pytest
from harness import Output, metachron, run, write_deck

PRESSED = {"rod": {"length": 1, "bending_stiffness": 1}, "fluid": {"viscosity": 0.365},
           "load": {"tip_force": [1, 0, -15]}, "time": {"end": 2}}
HEAVY = {"rod": {"length": 0.2, "bending_stiffness": 1e-4, "mass_per_length": 0.01, "segments": 12},
         "fluid": {"viscosity": 1e-3}, "load": {"tip_force": None, "body_force": [0.02, 0, -0.3]}}
TANGLE = {"rod": {"length": 6, "bending_stiffness": 600, "segments": 11, "taper": 0.6},
          "beat": {"type": "wave", "amplitude": [0.2, 0.3], "frequency": 10, "random_phase": True},
          "time": {"end": 0.06, "step": 0.002}, "output": {"interval": 0.02}}


def warnings_of(tmp_path, base, ranks=1, **changes):
    deck = write_deck(tmp_path, base, **changes)
    log = metachron("run", deck, "--output", tmp_path / "out", ranks=ranks).stderr
    return [line for line in log.splitlines() if "warning" in line and "too sparse" not in line]


@pytest.mark.parametrize("ranks, changes", [
    (1, {}),
    (3, {"carpet": {"count": [1, 2]}, "rod": {"model": "planar"}}),
    (1, {"time": {"stepper": "implicit"}, **HEAVY}),
    (2, {"fluid": {"model": "stokes"}, "rod": {"segments": 8}, "time": {"end": 0.2}}),
])
def test_a_rod_under_the_wall_draws_one_warning(tmp_path, ranks, changes):
    [warning] = warnings_of(tmp_path, PRESSED, ranks, **changes)
    output = Output(tmp_path / "out")
    assert "rod 0" in warning and "reached the wall" in warning
    assert output["position"][-1, :, -1, 2].max() < 0
    assert output.series()["rods_on_wall"][[0, -1]].tolist() == [0, output.summary()["rods"]]


def test_a_rod_that_stays_above_the_wall_or_has_none_draws_no_warning(tmp_path):
    assert not warnings_of(tmp_path, PRESSED, load={"tip_force": [10, 0, 0]})
    in_vacuum = run(tmp_path, base=PRESSED, into="vacuum", **{**HEAVY, "fluid": {"model": "none"}})
    assert in_vacuum["position"][..., 2].min() < 0 and not in_vacuum.summary()["warnings"]


@pytest.mark.parametrize("count, spacing, bend, words", [
    ([1, 1], 20, 0.4, "the wall"), ([16, 16], 20, 0.4, "the wall"), ([2, 1], 3, 0, "another rod")])
def test_what_happens_between_frames_is_seen(tmp_path, count, spacing, bend, words):
    """The rods swing to and fro, and each frame finds them in the middle."""
    [warning] = warnings_of(tmp_path, TANGLE, 2, carpet={"count": count, "spacing": spacing},
                            rod={"rest_curvature": [0, bend, 0]}, time={"end": 0.4}, output={"interval": 0.2},
                            beat={"amplitude": [0, 0.3], "wavelength": 1e9, "random_phase": False,
                                  "phase_lag": [0.5, 0]})
    series = Output(tmp_path / "out").series()
    assert words in warning and not series["rods_on_wall"].any() and not series["rods_crossing"].any()


def least_gaps(position, shifts):
    """Between each rod's surface and any other's, by brute force over 16 points of each segment."""
    share = np.linspace(0, 1, 16)[:, None]
    points = position[:, :-1, None] * (1 - share) + position[:, 1:, None] * share
    points = points.reshape(len(position), -1, 3)
    radii = np.repeat(0.1 * (1 - 0.4 * (np.arange(11) + 0.5) / 11), 16)
    gaps = np.full(len(points), np.inf)
    for i, j, k in np.ndindex(len(points), len(points), len(shifts)):
        if (i != j or any(shifts[k])) and np.linalg.norm(points[i, 0] - points[j, 0] - shifts[k]) < 9:
            a, b = points[i], points[j] + shifts[k]
            distance = np.sqrt(np.abs((a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T))
            gaps[i] = min(gaps[i], (distance - radii - radii[:, None]).min())
    return gaps


@pytest.mark.parametrize("ranks, periodic", [(1, False), (3, False), (2, True)])
def test_the_count_of_crossing_rods_is_that_of_brute_force(tmp_path, ranks, periodic):
    [warning] = warnings_of(tmp_path, TANGLE, ranks, fluid={"model": "stokes" if periodic else "local"},
                            carpet={"count": [4, 3], "spacing": 1.5, "periodic": periodic})
    output = Output(tmp_path / "out")
    shifts = [(6 * m, 4.5 * n, 0) for m in range(-2, 3) for n in range(-2, 3) if periodic or m == n == 0]
    gaps = np.array([least_gaps(position, shifts) for position in output["position"]])
    counts = output.series()["rods_crossing"]
    assert np.all((gaps < 0).sum(axis=1) <= counts) and np.all(counts <= (gaps < 2e-3).sum(axis=1))
    assert "another rod" in warning and 0 < counts.sum() < gaps.size


def test_one_close_pair_is_found_in_the_corner_of_a_large_carpet(tmp_path):
    roots = [(10 * i, 10 * j) for j in range(30) for i in range(30)] + [(290, 290.1)]
    np.savetxt(tmp_path / "roots.csv", roots, header="x y")
    counts = [run(tmp_path, base=PRESSED, into=str(ranks), ranks=ranks, carpet={"file": "roots.csv"},
                  rod={"length": 6, "segments": 4}, load={"tip_force": None}, output={"interval": 0.04}
                  ).series()["rods_crossing"] for ranks in (1, 3)]
    assert counts[0].max() == 2 and np.array_equal(*counts)
    assert "rod 899 and 1 more" in Output(tmp_path / "3").summary()["warnings"][0]
