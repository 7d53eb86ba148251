"""A run warns once if its rods sit on an unstable state, and keeps quiet if they rest on a stable one."""

import pytest
from harness import metachron, write_deck
from test_faults_of_rods import ROD


def warnings_of_run(tmp_path, *arguments, ranks=1, **changes):
    deck = write_deck(tmp_path, ROD, output={"interval": 1000}, **changes)
    return metachron("run", deck, "--output", tmp_path / "out", *arguments, ranks=ranks).stderr


@pytest.mark.parametrize("ranks, changes", [
    (1, {"load": {"tip_force": [0, 0, -5]}}),
    (1, {"load": {"follower_force": 75.39}, "time": {"end": 0.01, "stepper": "implicit"}}),
    (2, {"load": {"body_force": [0, 0, -12]}, "fluid": {"model": "stokes", "drag": None},
         "carpet": {"count": [3, 1]}}),
    # Long steps damp the flutter that the flaw should start.
    (2, {"load": {"follower_force": 45}, "rod": {"flaw": 1e-6}, "time": {"step": 0.5}}),
])
def test_an_unstable_state_is_named_once(tmp_path, ranks, changes):
    warnings = warnings_of_run(tmp_path, ranks=ranks, **changes)
    assert warnings.count("unstable state") == 1 and "rod.flaw" in warnings


def test_a_load_that_a_restart_raises_is_seen(tmp_path):
    assert warnings_of_run(tmp_path, load={"tip_force": [0, 0, -2]}) == ""
    raised = warnings_of_run(tmp_path, "--restart", load={"tip_force": [0, 0, -3]}, time={"end": 40})
    assert "buckle" in raised


@pytest.mark.parametrize("changes", [
    {"load": {"tip_force": [0, 0, -5]}, "rod": {"flaw": 1e-3}},
    {"load": {"tip_force": [0, 0, -20]}, "rod": {"flaw": 1e-3, "segments": 12}},
    {"load": {"follower_force": 37}, "rod": {"flaw": 1e-9}, "time": {"end": 2}},
    {"load": {"tip_moment": [0, 5, 3]}, "time": {"end": 100, "step": 1}},
    {"fluid": {"shear_rate": 1e5}, "time": {"step": 0.5}},
])
def test_a_stable_rest_is_not_warned_of(tmp_path, changes):
    # A rod that has buckled far does hang below its root.
    warnings = warnings_of_run(tmp_path, **changes).splitlines()
    assert [line for line in warnings if "reached the wall" not in line] == []
