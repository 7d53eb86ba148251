"""The ranks share out the probes, the grid and the tracers."""

import re

import numpy as np
import pytest
from harness import metachron, run, write_deck

CILIA = {"carpet": {"count": [3, 2]}, "rod": {"length": 6, "bending_stiffness": 600, "segments": 8},
         "beat": {"type": "fulford_blake", "frequency": 15, "phase_lag": [0.2, 0]},
         "fluid": {"model": "stokes", "tolerance": 1e-7}, "time": {"end": 0.008, "step": 0.002},
         "output": {"interval": 0.004}}
POINTS = {"probes": [[1, 1, 2]], "grid": [5, 2, 7], "tracers": [[900, -70, 3], [1, 2, 3]],
          "random_tracers": 29}


@pytest.mark.parametrize("periodic, fluid", [(False, {}), (True, {}), (True, {"model": "local"}),
                                             (False, {"top": "wall", "depth": 9, "sum": "fast"})])
def test_the_flow_is_the_same_on_any_ranks_and_through_a_restart(tmp_path, periodic, fluid):
    """Some ranks have no probe, and a tracer lies far off. The periodic solve stops at its tolerance."""
    changes = {"base": CILIA, "carpet": {"periodic": periodic}, "fluid": {**POINTS, **fluid}}
    one = run(tmp_path, **changes)
    run(tmp_path, "--set", "time.end=0.004", into="many", ranks=3, **changes)
    many = run(tmp_path, "--restart", into="many", ranks=2, **changes)
    for name in ("probe_velocity", "flow_velocity", "tracer_position"):
        change = np.abs(one[name] - one[name][0]).max()
        print(f"{name} differs by {np.abs(one[name] - many[name]).max() / change:.1e}")
        assert np.abs(one[name] - many[name]).max() < (3e-7 if periodic and not fluid else 2e-11) * change


def test_check_shares_the_memory_of_tracers_among_the_ranks(tmp_path):
    deck = write_deck(tmp_path, CILIA, fluid={"random_tracers": 1_000_000})
    one, three = (float(re.search(r"about (\S+) MB on each", metachron("check", deck, ranks=ranks).stdout)[1])
                  for ranks in (1, 3))
    assert three < 0.5 * one
