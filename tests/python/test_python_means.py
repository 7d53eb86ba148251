"""The library's totals, means and flow are those of the program."""

import numpy as np
import pytest
from body_decks import BALL
from harness import SMALL_CARPET, merged, run
from metachron import BadInput, Simulation, SimulationWarning, load
from test_python_ranks import run_script

PROBES = [[1, 2, 3], [-4, 0, 7.5]]


@pytest.mark.parametrize("fluid", [{}, {"model": "stokes", "shear_rate": [2, 0]},
                                   {"model": "stokes", "top": "surface", "depth": 9}])
def test_they_are_those_of_the_program(tmp_path, fluid):
    deck = merged(SMALL_CARPET, {"carpet": {"count": [2, 2], "spacing": 8}, "time": {"step": 5e-4},
                                 "fluid": {"probes": PROBES, "tolerance": 1e-6, **fluid}})
    output, simulation = run(tmp_path, base=deck), Simulation(deck)
    assert simulation.totals() == {"pumped_x": 0, "pumped_y": 0, "work": 0}
    simulation.advance_to(0.1)
    totals, means = simulation.totals(), simulation.means()
    assert totals == pytest.approx({name: output.series()[name][-1] for name in totals}, rel=1e-6)
    assert "mean_flow_speed" in means
    assert means == pytest.approx({name: output.summary()[name] for name in means}, rel=1e-6)
    assert simulation.flow_at(PROBES) == pytest.approx(output["probe_velocity"][-1], rel=1e-4, abs=1e-4)
    assert simulation.flow_at(PROBES[0]).shape == (3,)
    assert simulation.flow_at(np.zeros((0, 3))).shape == (0, 3)


def test_the_totals_go_on_when_a_force_is_added():
    plain, pushed = (Simulation("cilium.toml", {"time.step": 1e-4}) for _ in range(2))
    pushed.advance_to(0.05)
    pushed.add_force(lambda time, position, velocity: [0, 0, 0])
    for each in (plain, pushed):
        each.advance_to(0.1)
    assert pushed.totals() == pytest.approx(plain.totals(), rel=1e-4, abs=1e-9)
    assert pushed.means() == pytest.approx(plain.means(), rel=1e-4, abs=1e-9)


def test_what_cannot_be_given_is_refused_and_the_simulation_goes_on():
    simulation = Simulation(SMALL_CARPET, {"carpet.count": [1, 1], "rod.bending_stiffness": 1})
    with pytest.raises(BadInput, match="no whole beat"):
        simulation.means()
    for points in ([1, 2], [0, 0, -1], [0, np.nan, 1]):
        with pytest.raises(BadInput, match="flow_at"):
            simulation.flow_at(points)
    simulation.advance_to(0.14)
    with pytest.warns(SimulationWarning, match="still differ"):
        simulation.means()


@pytest.mark.parametrize("ranks", [2, 3])
def test_each_rank_gets_the_whole_carpets_means_and_the_flow_at_its_own_points(ranks):
    run_script("""
        from mpi4py import MPI
        shared = metachron.Simulation(DECK, local=True)
        alone = metachron.Simulation(DECK, communicator=MPI.COMM_SELF)
        points = np.random.default_rng(shared.rank).uniform(0, 9, (2 * shared.rank, 3))
        results = []
        for each in (shared, alone):
            each.average_flow_at(points)
            each.advance_to(0.1)
            results.append([*each.totals().values(), *each.means().values(), *each.flow_at(points).ravel(),
                            *each.mean_flow().ravel(), *each.pressure_at(points)])
        assert np.allclose(*results, rtol=3e-3)
    """, ranks)


def test_the_stresses_the_mean_flow_and_the_base_loads_are_those_of_the_program(tmp_path):
    deck = merged(SMALL_CARPET, {"carpet": {"count": [2, 2], "spacing": 8}, "time": {"end": 0.2}, "fluid": {
        "model": "stokes", "probes": PROBES, "fields": ["mean_velocity", "pressure", "shear_stress"]}})
    frame, simulation = load(run(tmp_path, base=deck).path).frames[-1], Simulation(deck)
    simulation.average_flow_at([[0, 0, 1]])
    simulation.advance_to(0.11)
    simulation.average_flow_at(PROBES)
    with pytest.raises(BadInput, match="no mean flow yet"):
        simulation.mean_flow()
    simulation.advance_to(0.2)
    for name, values in {"probe_mean_velocity": simulation.mean_flow(),
                         "base_moment": simulation.rods.base_moment,
                         "probe_pressure": simulation.pressure_at(PROBES),
                         "base_force": simulation.rods.base_force,
                         "probe_shear_stress": simulation.shear_stress_at(PROBES)}.items():
        assert values == pytest.approx(frame[name], abs=3e-3 * np.abs(frame[name]).max()), name


def test_the_base_bears_an_added_force():
    simulation = Simulation({"rod": {"length": 6, "bending_stiffness": 600}, "carpet": {"count": [1, 1]}})
    simulation.add_force(lambda time, position, velocity: [0.5, 0, 0])
    simulation.advance_to(0.1)
    assert simulation.rods.base_force[0] == pytest.approx([3, 0, 0], abs=1e-4)
    assert simulation.rods.base_moment[0] == pytest.approx([0, 9, 0], abs=0.01)
    with pytest.raises(BadInput, match="Set output.period"):
        simulation.average_flow_at(PROBES)


def test_a_list_of_bodies_has_the_loads_of_the_program(tmp_path):
    deck = merged(BALL, {"fluid": {"flow": [30, 0, 0], "probes": [[0, 0, 13]]}})
    deck["body"] = [deck["body"], {"shape": "sphere", "radius": 3, "position": [0, 20, 0]}]
    output, simulation = run(tmp_path, base=deck), Simulation(deck)
    simulation.advance_to(deck["time"]["end"])
    assert simulation.body_loads() == pytest.approx(output["body_load"][-1], abs=1e-4)
    assert simulation.flow_at([0, 0, 13]) == pytest.approx(output["probe_velocity"][-1, 0], rel=1e-3)
    with pytest.raises(BadInput, match="needs a .body"):
        Simulation("cilium.toml").body_loads()


def test_a_swimmers_place_and_speed_survive_a_force_that_is_added():
    simulation = Simulation({
        "rod": {"length": 1, "bending_stiffness": 100}, "fluid": {"viscosity": 1, "wall": False},
        "beat": {"type": "wave", "amplitude": [0, 6], "wavelength": 0.8},
        "body": {"shape": "sphere", "radius": 0.1, "motion": "free", "roots": [[0, 0, -0.1]]}})
    simulation.advance_to(2)
    before, speed = simulation.bodies, simulation.means()["mean_speed"]
    simulation.add_force(lambda time, position, velocity: 0 * position)
    assert np.array_equal(simulation.bodies.position, before.position)
    simulation.advance_to(3)
    after = simulation.bodies
    assert np.linalg.norm(after.position - before.position) == pytest.approx(speed, rel=0.01)
    assert np.linalg.norm(simulation.position[0, 0] - after.position[0]) == pytest.approx(0.1)
    assert after.orientation.shape == (1, 4) and after.spin[0, 1] != 0
