"""metachron.Simulation in one process."""

import gc
import weakref

import metachron
import numpy as np
import pytest
from clearance import least_distance
from harness import ROOT, SMALL_CARPET, run
from metachron import BadInput, NumericsFailed, Simulation

FIXED_STEPS = {"time.step": 1e-3}


def shape_at(simulation, time):
    simulation.advance_to(time)
    return simulation.position


def test_it_gives_the_frames_of_the_program_and_writes_nothing(tmp_path, monkeypatch):
    # With a beat and so few frames, the program would also pause to look for crossings.
    deck = SMALL_CARPET | {"beat": {}, "load": {"tip_force": [1, 2, 0]}, "fluid": {"model": "stokes"}}
    frames = metachron.load(run(tmp_path, base=deck).path).frames
    monkeypatch.chdir(tmp_path / "out/frames")
    before = set(tmp_path.rglob("*"))
    simulation, seen = Simulation(deck), []
    simulation.add_observer(seen.append, interval=0.02)
    simulation.advance_to(0.1)
    assert [rods.time for rods in seen] == [frame.time for frame in frames]
    for name in ("position", "curvature", "force", "phase"):
        assert np.array_equal([getattr(rods, name) for rods in seen], [frame[name] for frame in frames])
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("start", [0, 0.5])
def test_an_added_force_presses_rods_together_but_not_through_each_other(start):
    simulation = Simulation({"rod": {"length": 1, "bending_stiffness": 1, "radius": 0.02, "model": "planar"},
                             "carpet": {"count": [2, 1], "spacing": 0.1}, "fluid": {"viscosity": 0.1},
                             "contact": {"rods": True}})
    simulation.advance_to(start)
    simulation.add_force(lambda time, position, velocity: [[[0.3, 0, 0]], [[-0.3, 0, 0]]])
    assert np.diff(shape_at(simulation, 2)[:, -1, 0]) == pytest.approx(0.04, rel=1e-3)


def test_overlapping_shapes_are_eased_apart_before_the_first_look():
    deck = SMALL_CARPET | {"carpet": {"count": [5, 1], "spacing": 0.3},
                           "beat": {"type": "fulford_blake", "phase_lag": [0.2, 0]}}
    assert least_distance(Simulation(deck).position, 0.1) < 0.1
    assert least_distance(Simulation(deck, {"contact.rods": True}).position, 0.1) > 0.9


def test_a_deck_is_a_path_a_shipped_name_or_a_dict(tmp_path):
    resolved = metachron.load(run(tmp_path, time={"end": 0.001}).path).deck
    assert np.array_equal(shape_at(Simulation(resolved), 0.01), shape_at(Simulation(SMALL_CARPET), 0.01))
    assert Simulation(ROOT / "input/pair.toml").position.shape == (2, 17, 3)
    overrides = {"carpet": {"count": np.array([2, 3])}, "rod.segments": np.int32(20)}
    assert Simulation("pair.toml", overrides).position.shape == (6, 21, 3)


def test_a_dicts_paths_start_from_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "roots.csv").write_text("x,y\n1,2\n5,7\n")
    monkeypatch.chdir(tmp_path)
    for path in ("roots.csv", tmp_path / "roots.csv"):
        simulation = Simulation({"rod": {"length": 1, "bending_stiffness": 1}, "carpet": {"file": path}})
        assert simulation.position[:, 0].tolist() == [[1, 2, 0], [5, 7, 0]]


@pytest.mark.parametrize("force", [
    lambda time, position, velocity: [0.5, 1, 0],
    lambda time, position, velocity: np.float32([[[0.5, 1, 0]]] * 15),
    lambda time, position, velocity: np.asfortranarray(np.zeros_like(position) + [0.5, 1, 0]),
])
def test_a_force_matches_the_decks_load(force):
    """An added force makes the tension implicit, so the two differ within the error of their steps."""
    pushed = Simulation(SMALL_CARPET, FIXED_STEPS)
    pushed.add_force(force)
    loaded = Simulation(SMALL_CARPET, FIXED_STEPS | {"load.body_force": [0.5, 1, 0]})
    assert np.abs(shape_at(pushed, 0.02) - shape_at(loaded, 0.02)).max() < 3e-4


def test_a_force_sees_the_midpoints_at_the_end_of_the_step():
    simulation, calls = Simulation(SMALL_CARPET, {"time.step": 1e-4}), []
    simulation.add_force(lambda *arguments: calls.append(arguments) or [0, 0, 0])
    simulation.advance_to(0.01)
    time, position, velocity = calls[-1]
    assert time == 0.01
    for seen, nodes, bound in ((position, simulation.position, 4e-9), (velocity, simulation.velocity, 1e-4)):
        assert np.abs(seen - (nodes[:, 1:] + nodes[:, :-1]) / 2).max() < bound * np.abs(nodes).max()


def test_a_time_scale_keeps_a_pulse_from_being_missed():
    def pulse(time, position, velocity):
        return [np.exp(-((time - 0.05) / 1e-3)**2), 0, 0]

    deck = {"rod": {"length": 6, "bending_stiffness": 6, "segments": 8}}
    chosen, fine = Simulation(deck), Simulation(deck, {"time.step": 2e-5})
    chosen.add_force(pulse, time_scale=1e-3)
    fine.add_force(pulse)
    tips = [shape_at(simulation, 0.055)[0, -1, 0] for simulation in (chosen, fine)]
    assert tips[1] > 0.1 and tips[0] == pytest.approx(tips[1], rel=5e-5)


@pytest.mark.parametrize("returned, words", [
    (None, "returned None"), (1.0, r"the shape \(\)"), (np.zeros((15, 17, 3)), r"17, 3\).*\(15, 16, 3\)"),
    (np.zeros((16, 3)), r"the shape \(16, 3\)"), ([1j, 0, 0], "complex"), ([1, [2, 3], 4], "unequal"),
])
def test_a_force_of_the_wrong_kind_is_named(returned, words):
    simulation = Simulation(SMALL_CARPET)
    simulation.add_force(lambda *_: returned)
    with pytest.raises(BadInput, match=words):
        simulation.advance_to(0.01)
    assert simulation.time == 0


def test_a_force_that_is_not_finite_is_named():
    simulation = Simulation(SMALL_CARPET)
    simulation.add_force(lambda time, position, _: position * (np.nan if time > 0.005 else 0))
    with pytest.raises(NumericsFailed, match="not finite on segment 0 of rod 0"):
        simulation.advance_to(0.01)
    assert np.isfinite(simulation.position).all()


@pytest.mark.parametrize("deck, overrides, words", [
    ("missing.toml", {}, "missing.toml"), ({}, {}, "rod.length"),
    ("pair.toml", {"rod": {"lenght": 1}}, "rod.length"), ("pair.toml", {"rod.length": "6"}, "rod.length"),
    ("pair.toml", {"rod.length": np.nan}, "rod.length"), ("pair.toml", {"rod.length": None}, "holds None"),
    ("pair.toml", {"rod.segments": 2.5}, "rod.segments"), ("pair.toml", {"length": 1}, "rod.length"),
    ("pair.toml", {"rod.length": 1, "rod": {"length": 2}}, "twice"),
])
def test_bad_input_raises_the_programs_message(deck, overrides, words):
    with pytest.raises(BadInput, match=words):
        Simulation(deck, overrides)


def test_arrays_are_snapshots_which_an_observer_may_read_but_a_force_may_not():
    simulation, tips = Simulation(SMALL_CARPET), []
    first = simulation.position
    simulation.add_observer(lambda rods: tips.append((simulation.time, simulation.position[0, -1, 0])), 0.01)
    simulation.advance_to(0.01)
    assert tips == [(0, first[0, -1, 0]), (0.01, simulation.position[0, -1, 0])] and tips[0][1] != tips[1][1]
    with pytest.raises(ValueError, match="read-only"):
        simulation.position[0] = 0
    simulation.add_force(lambda *_: simulation.position[:, 1:])
    with pytest.raises(BadInput, match="middle of a step"):
        simulation.advance_to(0.02)


def test_a_warning_is_given_once_at_the_callers_line():
    with pytest.warns(metachron.SimulationWarning, match="planar rod's plane") as given:
        simulation = Simulation({"rod": {"length": 1, "bending_stiffness": 1, "model": "planar"}})
        simulation.add_force(lambda *_: [1, 1, 0])
        simulation.advance_to(0.01)
        simulation.advance_to(0.02)
    assert [warning.filename for warning in given] == [__file__]


def test_a_simulation_that_its_force_refers_to_is_freed():
    def make():
        simulation = Simulation(SMALL_CARPET)
        simulation.add_force(lambda *_: [len(simulation.numbers), 0, 0])
        return weakref.ref(simulation)

    made = make()
    gc.collect()
    assert made() is None


def test_a_formula_and_an_added_force_do_the_same_to_unequal_rods():
    deck = {"rod": {"length": 1, "bending_stiffness": 1, "length_spread": 0.5, "tilt": 20},
            "carpet": {"count": [3, 1], "spacing": 2}, "fluid": {"viscosity": 0.3},
            "time": {"tolerance": 1e-4}}
    by_formula = Simulation(deck | {"constants": {"a": 2}, "load": {"body_force": [0, "a * t * z", 0]}})
    by_function = Simulation(deck)
    by_function.add_force(lambda time, position, velocity: 2 * time * position[..., 2:] * [0, 1, 0])
    for time in (0.1, 1, 5):
        assert np.abs(shape_at(by_formula, time) - shape_at(by_function, time)).max() < 1e-4
    assert by_formula.position[:, -1, 1].max() > 0.3


def test_a_ramp_makes_a_rod_flutter_in_a_deck_with_no_end():
    simulation = Simulation({"rod": {"length": 1, "bending_stiffness": 1, "model": "planar"},
                             "fluid": {"drag": [0.5, 1, 0]},
                             "load": {"follower_force": "5 * t", "tip_force": [1e-6, 0, 0]}})
    assert np.abs(shape_at(simulation, 7)[..., 0]).max() < 1e-5
    assert np.abs(shape_at(simulation, 10)[..., 0]).max() > 1e-2
