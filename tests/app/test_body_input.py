"""Meshes as people save them, and decks with bodies that must be refused."""

import numpy as np
import pytest
from body_decks import BALL, CILIA, SPHERE, TUBE, sphere_mesh, still, write_mesh
from harness import merged, metachron, run, write_deck

MESH = {"shape": "mesh", "file": "body.stl"}


def drag_over_stokes(folder, body, ranks=1, **fluid):
    output = run(folder, base=still(body, wall=False, flow=["1 - y", "x", 0], **fluid), ranks=ranks)
    ratios = output["body_load"][-1, 0, [0, 5]] / [6 * np.pi, 8 * np.pi]
    print(f"drag {ratios[0]:.4f}, torque {ratios[1]:.4f}")
    return ratios


def refusal(folder, deck, ranks=1):
    return metachron("run", write_deck(folder, deck), "--output", folder / "out", ranks=ranks, code=2).stderr


@pytest.mark.parametrize("name, binary", [("a.stl", False), ("a b.STL", True), ("a.obj", False),
                                          ("a.ply", False), ("a.ply", True)])
def test_a_sphere_as_a_mesh_has_its_drag(tmp_path, name, binary):
    write_mesh(tmp_path / name, 1e-3 * (sphere_mesh(500) + [7, 0, 2]), binary)
    body = {"shape": "mesh", "file": name, "scale": 1e3, "position": [0, 0, 0]}
    assert drag_over_stokes(tmp_path, body, ranks=1 + binary) == pytest.approx(1, abs=0.004)


def test_slivers_and_repeats_are_mended(tmp_path):
    clean = sphere_mesh(500)
    a, b, c = clean[:200].swapaxes(0, 1)
    cut = a + 1e-4 * (b - a)
    split = [np.stack(corners, axis=1) for corners in ((a, cut, c), (cut, b, c), (a, a, b))]
    noise = 2e-7 * np.random.default_rng(1).standard_normal(clean[200:].shape)
    write_mesh(tmp_path / "body.stl", np.concatenate([*split, clean[200:] + noise, clean[300:320]]))
    assert drag_over_stokes(tmp_path, MESH) == pytest.approx(1, abs=0.004)


def test_an_open_mesh_is_refused_with_the_place(tmp_path):
    whole = sphere_mesh(300) + [10, 20, 30]
    write_mesh(tmp_path / "body.stl", np.delete(whole, 17, axis=0))
    error = refusal(tmp_path, still(MESH, wall=False), ranks=2)
    place = np.array(error.split("is open at (")[1].split(")")[0].split(","), float)
    assert "body.file" in error and np.linalg.norm(place - whole[17].mean(axis=0)) < 0.2


def test_a_mesh_may_be_open_under_the_wall(tmp_path):
    whole = sphere_mesh(800)
    write_mesh(tmp_path / "body.stl", whole[whole[..., 2].min(axis=1) > -0.4])
    output = run(tmp_path, base=still(MESH, shear_rate=1))
    assert output["body_load"][-1, 0, 0] == pytest.approx(4.30 * np.pi, rel=0.035)
    assert "body_force_x" in output.series() and "body_force_z" not in {**output.series(), **output.summary()}


def test_a_restart_refuses_another_mesh(tmp_path):
    deck = merged(BALL, {"body": {**MESH, "radius": None, "scale": 5, "rods": 3}})
    write_mesh(tmp_path / "body.stl", sphere_mesh(100))
    roots = run(tmp_path, base=deck, ranks=2)["position"][0, :, 0]
    assert np.linalg.norm(roots, axis=1) == pytest.approx(5, rel=0.03)
    write_mesh(tmp_path / "body.stl", sphere_mesh(101))
    assert "body.file" in metachron("run", tmp_path / "deck.toml", "--output", tmp_path / "out", "--restart",
                                    code=2).stderr


@pytest.mark.parametrize("name, data", [
    ("body.stl", b""), ("body.stl", b"solid a\nendsolid a\n"),
    ("body.stl", bytes(80) + b"\xff\xff\xff\x0f" + bytes(50)),
    ("body.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n"), ("body.obj", b"v 0 0 0\nv 1 0 0\nl 1 2\n"),
    ("body.obj", b"v 0 0 nan\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"), ("body.ply", b"ply\nformat ascii 1.0\nelement"),
    ("body.step", b"ISO-10303-21;"), ("missing.stl", None),
])
def test_a_file_that_holds_no_surface_is_refused(tmp_path, name, data):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    error = refusal(tmp_path, still({**MESH, "file": name}, wall=False))
    print(error)
    assert "body.file" in error and name in error


PERIODIC = {"carpet": {"count": [3, 3], "spacing": 4, "periodic": True}}
RIDGE = {"body": {"shape": "box", "size": [12, 2, 4], "position": [0, 2, 0]}}


@pytest.mark.parametrize("deck, words", [
    (still({"radius": 1}), "body.shape is missing"),
    (still({"shape": "sphere"}), "body.radius is missing"),
    (still({**SPHERE, "size": [1, 1, 1]}), "only to a box"),
    (still({**SPHERE, "axis": [0, 0, 0]}), "body.axis is zero"),
    (still([SPHERE, {**SPHERE, "radius": -1}], wall=False), "body[1].radius"),
    (still({**SPHERE, "position": [0, 0, -2]}), "under the wall"),
    (still({**SPHERE, "side": "inside"}, wall=False, flow=[1, 0, 0]), "no flow from outside"),
    (still([{**SPHERE, "side": "inside"}] * 2, wall=False), "only one body"),
    (still(SPHERE, wall=False, tracers=[[0, 0, 0.5]]), "fluid.tracers"),
    (still(SPHERE, model="local"), "fluid.model"),
    (merged(BALL, {"body": {"region": "z0 > 9"}}), "find no place"),
    (merged(BALL, {"body": {"region": "t > 0"}}), "body.region"),
    (merged(BALL, {"body": {"radius": 5e-6}}), "body.radius"),
    (merged(BALL, {"body": {"radius": 5e6, "rods": 100000}}), "limit"),
    (merged(BALL, {"beat": {"phase": "sqrt(z0)"}}), "beat.phase"),
    (merged(BALL, {"time": {"stepper": "implicit"}}), "baselines"),
    (merged(TUBE, {"body": {"side": "outside"}}), "endless cylinder"),
    (merged(TUBE, {"body": {"section": [9, 9]}}), "body.radius"),
    (merged(TUBE, {"fluid": {"shear_rate": 1}}), "pressure_gradient"),
    (merged(TUBE, {"fluid": {"wall": True}}), "fluid.wall"),
    (merged(TUBE, PERIODIC), "sets the period"),
    (merged(CILIA, PERIODIC, {"body": {**SPHERE, "radius": 7, "position": [0, 0, 20]}}), "its own image"),
    (merged(CILIA, PERIODIC, RIDGE, {"fluid": {"top": "wall", "depth": 9, "pressure_gradient": 1}}), "ridge"),
    (merged(CILIA, PERIODIC, {"body": {**SPHERE, "position": [2, 2, 8]},
                              "fluid": {"top": "surface", "depth": 12, "mucus_height": 7,
                                        "mucus_viscosity": 1}}),
     "body"),
])
def test_a_bad_deck_is_refused(tmp_path, deck, words):
    error = refusal(tmp_path, deck)
    print(error)
    assert words in error and "deck.toml" in error


def test_a_root_far_from_any_surface_is_refused_with_its_line(tmp_path):
    (tmp_path / "roots.csv").write_text("x,y,z\n5,0,0.1\n0,9,1\n")
    error = refusal(tmp_path, merged(BALL, {"carpet": {"file": "roots.csv"}}), ranks=2)
    assert "roots.csv:3" in error and "nearest body" in error
