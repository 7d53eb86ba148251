"""Whole runs with the tiled grids that a cluster would use, on a few ranks."""

import numpy as np
import pytest
from harness import Output, merged, metachron, write_deck

STEP = 2**-11
STRIP = {
    "carpet": {"count": [160, 3], "spacing": 0.45, "periodic": True},
    "rod": {"length": 6, "radius": 0.1, "segments": 12, "bending_stiffness": 600},
    "fluid": {"model": "stokes"},
    "beat": {"type": "fulford_blake", "frequency": 15, "phase_lag": [-1 / 80, 0]},
    "time": {"end": 4 * STEP, "step": STEP},
    "output": {"interval": 2 * STEP},
}
CASES = {
    "periodic": {},
    "finite": {"carpet": {"periodic": False}},
    "closed_channel": {"fluid": {"top": "wall", "depth": 7, "pressure_gradient": "closed"}},
    "mucus": {"fluid": {"top": "surface", "depth": 17, "mucus_height": 7, "mucus_viscosity": 10}},
    "endless": {"carpet": {"periodic": False}, "fluid": {"wall": False}},
}


def run_planned(folder, into, planned, ranks, *arguments, **changes):
    said = metachron("run", write_deck(folder, STRIP, **changes), "--output", folder / into, *arguments, "--",
                     "-flow_planned_ranks", planned, "-flow_view_plan", ranks=ranks).stdout
    return Output(folder / into), said


@pytest.mark.parametrize("case", CASES)
def test_tiles_give_the_same_motion_in_as_many_iterations(tmp_path, case):
    alone, _ = run_planned(tmp_path, "alone", 1, 1, **CASES[case])
    tiled, plan = run_planned(tmp_path, "tiled", 4096, 2, **CASES[case])
    sums, _, preconditioner = plan.partition("The preconditioner")
    assert "tiles of" in sums and "tiles of" in preconditioner
    closer = merged(CASES[case], {"fluid": {"tolerance": 1e-5}})
    exact = run_planned(tmp_path, "exact", 1, 1, **closer)[0]["force"][-1]
    errors = [np.linalg.norm(output["force"][-1] - exact) / np.linalg.norm(exact)
              for output in (alone, tiled)]
    iterations = [output.summary()["iterations_per_step"] for output in (alone, tiled)]
    print(case, errors, iterations)
    assert errors[1] < 3 * errors[0]
    assert iterations[1] <= 1.2 * iterations[0]


def test_a_restart_with_tiles_is_bit_for_bit(tmp_path):
    whole, _ = run_planned(tmp_path, "whole", 4096, 3)
    run_planned(tmp_path, "parts", 4096, 3, time={"end": 2 * STEP})
    resumed, _ = run_planned(tmp_path, "parts", 4096, 3, "--restart")
    assert np.array_equal(whole["position"], resumed["position"])
