"""Swimmers with the other features, on any ranks and through restarts."""

import json
import subprocess

import h5py
import numpy as np
import pytest
from harness import ROOT, Output, merged, metachron, run, write_deck
from swimmer_decks import (CILIATE, FLAGELLUM, LOCAL_FLAGELLUM, LOCAL_TADPOLE, NO_BEAT, SPHERE, TADPOLE,
                           particle)

CONTACT = {"rods": True, "wall": True}
SHORT = {"time": {"end": 0.4, "tolerance": 0.01}, "output": {"interval": 0.1, "period": 0.15}}
COARSE = {"rod": {"segments": 12, "radius": 0.02}, "beat": {"amplitude": [1, 4], "wavelength": 1.2}}
HEAD = {"radius": 0.25, "roots": [[0, 0, -0.25]]}
SHOAL = merged(TADPOLE, COARSE, {"body": {**HEAD, "count": [3, 2, 2], "spacing": 1.6, "random_axis": True,
                                          "random_phase": True}})
MOTORS = {**NO_BEAT, "type": "motor", "activity": 2500, "sliding_friction": 2, "motor_time": 2}
BEAD = merged(CILIATE, {"fluid": {"wall": True, "body_resolution": 0.5}, "beat": {"phase": None},
                        "carpet": {"count": [4, 4], "spacing": 0.4, "periodic": True}, "contact": CONTACT,
                        "body": {"radius": 0.4, "rods": None, "position": [0.9, 0.6, 1.45], "weight": 30}})
DECKS = {
    "shoal": merged(SHOAL,
                    {"fluid": {"sum": "fast", "random_tracers": 4, "probes": [[0, 0, 1]], "frame": "body"}}),
    "local": merged(SHOAL, {"fluid": {"model": "local", "shear_rate": 0.5}, "body": {"weight": 1}}),
    "ciliate": merged(CILIATE, {"body": {"radius": 0.7, "rods": 14}, "contact": CONTACT,
                                "fluid": {"body_resolution": 0.6}}),
    "bead": BEAD,
    "fibres": merged(FLAGELLUM, COARSE, {"carpet": {"count": [3, 2], "spacing": 0.3, "height": 0.2},
                                         "fluid": {"wall": True, "top": "wall", "depth": 1.5},
                                         "contact": CONTACT,
                                         "beat": {"random_phase": True}, "load": {"body_force": [0, 0, -2]}}),
    "pinned": merged(LOCAL_FLAGELLUM,
                     {"rod": {"base": "pinned", "length_spread": 0.2, "mass_per_length": 0.1},
                      "carpet": {"count": [5, 2], "spacing": 3}}),
    "motors": merged(TADPOLE, COARSE, {"body": {**HEAD, "rods": 2}, "beat": MOTORS,
                                       "rod": {"bending_stiffness": 0.05, "start": "beating"}}),
    "phases": merged(TADPOLE, COARSE, {"body": {**HEAD, "rods": 2}, "beat": {"motor_friction": 0.1},
                                       "rod": {"bending_stiffness": 1}}),
    "magnets": merged(TADPOLE, COARSE, {"body": HEAD, "beat": NO_BEAT, "rod": {"bending_stiffness": 0.1},
                                        "magnet": {"field": ["sin(20 * t)", 0, 1], "moment": [0, 0, 3]}}),
    "particles": particle({**SPHERE, "count": [2, 1, 1], "spacing": 2.5, "position": [0, 0, 1.5],
                           "weight": 50},
                          wall=True, body_resolution=0.4),
}


@pytest.mark.parametrize("name", DECKS)
def test_swimmers_agree_on_any_ranks_and_resume_bit_for_bit(tmp_path, name):
    deck = merged(DECKS[name], SHORT)
    runs = [run(tmp_path, base=deck, into=f"on_{ranks}", ranks=ranks) for ranks in (1, 2, 3)]
    for end in (0.2, 0.4):
        resumed = run(tmp_path, "--restart", "--set", f"time.end={end}", base=deck, ranks=2)
    places = [each["body_position" if "body" in deck else "position"] for each in runs]
    gap, moved = max(np.abs(other - places[0]).max() for other in places[1:]), np.ptp(places[0], axis=0).max()
    print(f"ranks differ by {gap:.1e} L, of {moved:.1e}")
    assert gap < 1e-4 and moved > 0.005
    with h5py.File(resumed.frames()[-1]) as frame:
        assert all(np.array_equal(resumed[each], runs[1][each], equal_nan=True) for each in frame)
    for table in ["series.csv"] + ["swimmers.csv"] * (name != "pinned"):
        assert (resumed.path / table).read_text() == (runs[1].path / table).read_text()


def test_the_resolved_deck_repeats_a_run_and_a_restart_may_change_the_ranks(tmp_path):
    deck = merged(SHOAL, SHORT, {"body": {"count": [2, 1, 1], "torque": [0, "0.1 * t", 0]},
                                 "beat": {"mirror": "z0 < 0"}})
    whole = run(tmp_path, base=deck, into="whole")
    metachron("run", whole.path / "deck.toml", "--output", tmp_path / "again")
    assert np.array_equal(Output(tmp_path / "again")["position"], whole["position"])
    for end, ranks in ((0.2, 3), (0.4, 2)):
        resumed = run(tmp_path, "--restart", "--set", f"time.end={end}", base=deck, ranks=ranks)
    assert np.abs(resumed["position"] - whole["position"]).max() < 1e-4
    assert resumed.summary()["mean_speed"] == pytest.approx(whole.summary()["mean_speed"], rel=1e-3)


def test_a_free_rod_in_a_sweep_swims_as_it_would_alone(tmp_path):
    rows = "".join(f"{3 * i},0,{i},{i / 10}\n" for i in range(11))
    (tmp_path / "sweep.csv").write_text("x,y,z,amplitude\n" + rows)
    sweep = run(tmp_path, base=LOCAL_FLAGELLUM, carpet={"file": "sweep.csv"}, time={"step": 0.01}, ranks=2)
    table = np.genfromtxt(sweep.path / "swimmers.csv", delimiter=",", names=True)
    alone = run(tmp_path, base=LOCAL_FLAGELLUM, into="alone", time={"step": 0.01}).summary()
    assert list(table["number"]) == list(range(11))
    assert table["mean_speed"][10] == pytest.approx(alone["mean_speed"], rel=1e-6)
    assert table["mean_speed"][2] / table["mean_speed"][1] == pytest.approx(4, rel=0.02)
    assert sweep.summary()["mean_speed"] == pytest.approx(table["mean_speed"].mean())


@pytest.mark.parametrize("model", ["local", "stokes"])
def test_bodies_stop_at_each_other_and_at_the_wall(tmp_path, model):
    fluid = {"body_resolution": 0.4} if model == "stokes" else {}
    deck = particle(SPHERE, model, end=2, **fluid)
    deck["body"] = [{**deck["body"], "force": [60, 0, 0]}, {**deck["body"], "position": [3, 0, 0]}]
    places = run(tmp_path, base=deck)["body_position"]
    gaps = np.linalg.norm(places[:, 1] - places[:, 0], axis=1) - 2
    film = 0.8 / 9 / 0.4 if model == "stokes" else 0.1 / 9
    assert gaps[-1] == pytest.approx(film, rel=0.15) and gaps.min() > film / 2 and places[-1, 1, 0] > 4

    brick = {"shape": "box", "size": [2, 1, 0.5], "axis": [0.3, 0.2, 1], "position": [0, 0, 1], "weight": 100}
    output = run(tmp_path, "--overwrite", base=particle(brick, model, end=12, **fluid, wall=True),
                 time={"step": 0.2} if model == "local" else {"tolerance": 0.01})
    heights = output["body_vertices"][..., 2]
    assert heights.min() > 0 and np.ptp(heights[-1]) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("model", ["local", "stokes"])
def test_rods_hold_a_bead_and_a_fibre_comes_to_lie_on_the_wall(tmp_path, model):
    fluid = {"model": model, "body_resolution": 0.5 if model == "stokes" else None}
    nest = merged(BEAD, {"beat": NO_BEAT, "fluid": fluid, "body": {"position": [0.6, 0.6, 1.5]},
                         "rod": {"bending_stiffness": 1e4}, "time": {"end": 1}})
    output = run(tmp_path, base=nest)
    assert output["body_position"][-1, 0, 2] == pytest.approx(1 + np.sqrt((0.4 + 1 / 60)**2 - 0.08),
                                                              abs=0.005)
    assert output["contact_force"][-1].sum((0, 1)) == pytest.approx([0, 0, -30], abs=0.3)

    output = run(tmp_path, "--overwrite", base=FLAGELLUM, fluid={"model": model, "wall": True}, beat=NO_BEAT,
                 carpet={"height": 0.3}, rod={"tilt": 60, "bending_stiffness": 0.1, "segments": 16},
                 load={"body_force": [0, 0, -3]}, contact=CONTACT, time={"end": 3})
    assert output["position"][-1, 0, :, 2] == pytest.approx(0.005, rel=0.02)
    assert output["contact_force"][-1, 0, :, 2].sum() == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize("model", ["local", "stokes"])
def test_swimmers_that_meet_do_not_pass_through_each_other(tmp_path, model):
    deck = merged(TADPOLE, COARSE, {"fluid": {"model": model}, "contact": CONTACT, "time": {"end": 2},
                                    "output": {"interval": 0.05}})
    head = {**deck["body"], **HEAD}
    deck["body"] = [{**head, "force": [0, 8, 0]},
                    {**head, "position": [-0.15, 0.7, -0.6], "axis": [1, 0, 0.2], "force": [0, -8, 0]}]
    output = run(tmp_path, base=deck)
    series, nodes, centres = output.series(), output["position"], output["body_position"]
    assert series["contacts"].max() > 0 and series["least_distance"].min() > 0.9
    assert np.linalg.norm(nodes - centres[:, ::-1, None], axis=3).min() == pytest.approx(0.27, abs=0.002)
    assert abs(series["contact_work"][-1]) < 1e-3 * series["work"][-1]
    assert np.abs(np.linalg.norm(nodes[:, :, 0] - centres, axis=2) - 0.25).max() < 1e-12


def test_the_flow_in_a_bodys_frame_is_stokess_and_tracers_get_out_of_its_way(tmp_path):
    body = {**SPHERE, "axis": [1, 0, 0], "force": [6 * np.pi, 0, 0]}
    deck = particle(body, end=6, frame="body", probes=[[0, 0, 2], [2, 0, 0], [0, 0, 0.5]],
                    body_resolution=0.6,
                    tracers=[[2, 0, 0], [2, 0.3, 0]])
    output = run(tmp_path, base=deck)
    exact = [[0, 0, -(1 - 1.5 / 2 + 0.5 / 8)], [0, 0, -(1 - 0.75 / 2 - 0.25 / 8)], [0, 0, 0]]
    assert np.abs(output["probe_velocity"] - exact).max() < 0.005
    assert np.linalg.norm(output["tracer_position"] - output["body_position"], axis=2).min() > 0.999


def test_a_sphere_that_rises_far_keeps_its_flow(tmp_path):
    """The fast sum's levels must follow it."""
    deck = particle({**SPHERE, "position": [0, 0, 2], "buoyancy": 6 * np.pi}, end=20, wall=True,
                    body_resolution=0.4)
    runs = [run(tmp_path, base=deck, into=sum, time={"step": 1}, fluid={"sum": sum})
            for sum in ("direct", "fast")]
    heights = [each["body_position"][-1, 0, 2] for each in runs]
    assert heights[0] > 17 and heights[1] == pytest.approx(heights[0], rel=1e-3)


def test_converge_brackets_a_swimmers_speed(tmp_path):
    deck = write_deck(tmp_path, LOCAL_FLAGELLUM, rod={"segments": 16})
    metachron("converge", deck, "--output", tmp_path / "study")
    speed = json.loads((tmp_path / "study/converge.json").read_text())["mean_speed"]
    assert abs(speed["value"] - 0.1286) < speed["error"] + 5e-5 < 0.0013


@pytest.mark.parametrize("deck, changes, words", [
    (TADPOLE, {"fluid": {"wall": True}}, ["starts in the wall", "position"]),
    (TADPOLE, {"body": {"count": [2, 1, 1], "spacing": 0.15}}, ["starts in its copy", "spacing"]),
    (TADPOLE, {"body": {"count": [2, 1, 1]}}, ["body.spacing"]),
    (TADPOLE, {"body": {"roots": [[0, 0, 1]]}}, ["body.roots", "body's frame"]),
    (TADPOLE, {"body": {"motion": "fixed", "weight": 1}}, ["body.weight", '"free"']),
    (TADPOLE, {"body": {"side": "inside"}}, ["cannot be free"]),
    (TADPOLE, {"rod": {"model": "planar"}}, ["planar", "spatial"]),
    (TADPOLE, {"rod": {"base": "pinned"}}, ["must be clamped"]),
    (TADPOLE, {"rod": {"base": "free"}}, ["stands on no body"]),
    (LOCAL_TADPOLE, {"fluid": {"model": "none", "wall": None}, "rod": {"mass_per_length": 1}},
     ["needs a fluid"]),
    (FLAGELLUM, {"time": {"stepper": "implicit"}}, ["only clamped"]),
    (FLAGELLUM, {"fluid": {"frame": "body"}}, ["fluid.frame", "free"]),
    (FLAGELLUM, {"rod": {"base": "pinned"}, "carpet": {"height": 1}}, ["carpet.height", "rod.base"]),
])
def test_what_cannot_swim_is_refused(tmp_path, deck, changes, words):
    error = metachron("check", write_deck(tmp_path, deck, **changes), code=2).stderr
    assert all(word in error for word in words), error


def test_a_drive_is_not_passed_over_and_its_fault_is_named(tmp_path):
    pulse = {**SPHERE, "force": ["6 * pi * exp(-((t - 0.6) / 1e-3)^2)", 0, 0]}
    assert run(tmp_path, base=particle(pulse, "local"))["body_position"][-1, 0, 0] == pytest.approx(
        1e-3 * np.sqrt(np.pi), rel=0.03)
    deck = write_deck(tmp_path, LOCAL_TADPOLE, body={"torque": [0, "sqrt(0.5 - t)", 0]})
    assert "body.torque" in metachron("run", deck, "--output", tmp_path / "fault", ranks=2, code=3).stderr


@pytest.mark.parametrize("deck", [
    merged(TADPOLE, COARSE, {"body": HEAD, "fluid": {"grid": [9, 1, 9], "frame": "body"}}),
    merged(BEAD, {"fluid": {"model": "local", "body_resolution": None}}),
    LOCAL_FLAGELLUM, particle({**SPHERE, "weight": 20}, "local")])
def test_the_pictures_follow_a_swimmer(tmp_path, deck):
    output = run(tmp_path, base=deck, time={"end": 1}, output={"interval": 0.125})
    written = subprocess.check_output([ROOT / "tools/plot", output.path], text=True)
    assert all(name in written for name in ("carpet.png", "path.png", "carpet.gif"))
