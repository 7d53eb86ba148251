"""Bodies in the examples, the plots, ParaView, Catalyst and the benchmark."""

import csv
import subprocess

import numpy as np
import pytest
from body_decks import BALL, CAVITY, SPHERE, STEP, TUBE, still
from harness import ROOT, merged, metachron, run, write_deck
from PIL import Image
from test_insitu import pixels, render

QUIET = {"check": True, "capture_output": True, "text": True}


def plot(output):
    done = subprocess.run([ROOT / "tools/plot", output.path, "--no-animation"], **QUIET)
    assert done.stderr == ""
    return {line.rsplit("/")[-1] for line in done.stdout.splitlines()}


@pytest.mark.parametrize("deck, pictures", [
    (merged(CAVITY, {"beat": {"random_phase": True}, "fluid": {"grid": [9, 1, 9]},
                     "constants": {"f": 150}, "output": {"period": "1 / f", "interval": STEP}}),
     {"flow.png", "waves.png"}),
    (still({**SPHERE, "position": [0, 0, 0.5]}, shear_rate=1, grid=[9, 3, 9], body_resolution=0.4),
     {"flow.png"}),
], ids=["cavity", "no rods"])
def test_bodies_are_plotted(tmp_path, deck, pictures):
    output = run(tmp_path, base=deck)
    assert plot(output) == {"carpet.png", *pictures}
    assert all(np.asarray(Image.open(output.path / name).convert("L")).std() > 10 for name in pictures)


def test_a_tubes_pump_curve_falls_to_zero(tmp_path):
    deck = merged(TUBE, {"body": {"rods": 2}, "rod": {"segments": 6}, "fluid": {"body_resolution": 0.4},
                         "time": {"end": 110 * STEP, "step": 2 * STEP}, "output": {"interval": 22 * STEP}})
    subprocess.run([ROOT / "tools/pump_curve", write_deck(tmp_path, deck), "--output", tmp_path], **QUIET)
    rows = list(csv.reader((tmp_path / "pump_curve.csv").read_text().splitlines()))[1:]
    gradient, flux, _, efficiency = np.array(rows, float).T
    # The rods are in the way of Poiseuille's flow. That varies over a beat, as does a closed tube's gradient.
    assert 0.8 < np.polyfit(gradient, flux, 1)[0] / (-np.pi * 8**4 / 8e-3) < 1
    assert flux[0] > 0 and abs(flux[-1]) < 0.15 * flux[0] and np.argmax(efficiency) in (2, 3)


def test_paraview_opens_the_surfaces(tmp_path):
    pair = [{**SPHERE, "position": [x, 0, 0]} for x in (-2, 2)]
    output = run(tmp_path, base=still(pair, wall=False, body_resolution=0.3), ranks=2)
    subprocess.run(["pvpython", ROOT / "tests/app/paraview_points.py", output.path / "bodies.xmf",
                    tmp_path / "read.npz"],
                   env={"PATH": "/usr/bin:/bin", "OMPI_MCA_ess_singleton_isolated": "1"}, **QUIET)
    read = np.load(tmp_path / "read.npz")
    assert np.array_equal(read["times"], output.times()) and set(read["body"][-1]) == {0, 1}
    assert np.linalg.norm(np.abs(read["points"][-1]) - [2, 0, 0], axis=1) == pytest.approx(1, abs=1e-5)


def test_catalyst_draws_a_body_and_its_rods(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    deck = merged(BALL, {"catalyst": {"script": "catalyst/tubes.py"}, "time": {"end": STEP},
                         "rod": {"segments": 16}})
    render(write_deck(tmp_path, deck), "--output", tmp_path / "out")
    picture = pixels(tmp_path / "out/catalyst/tubes_000001.png")[:650]
    red, _, blue = picture[300:400, 590:690].reshape(-1, 3).T
    assert np.median(red - blue) > 10 and (np.ptp(picture, axis=2) > 100).sum() > 2000


@pytest.mark.parametrize("name", ["duct", "embryo", "microchannel", "node_pit", "ciliate", "alga", "bead"])
def test_the_examples_take_their_first_steps(tmp_path, name):
    done = metachron("run", ROOT / f"input/{name}.toml", "--set", "time.end=2e-4",
                     "--set", "output.interval=2e-4", cwd=tmp_path)
    assert done.stderr == "" and (tmp_path / "output" / name / "bodies.xmf").exists()


def test_the_swimmers_benchmark_runs():
    rows = subprocess.run([ROOT / "tools/benchmarks/swimmers.py", "--quick"], **QUIET).stdout.splitlines()
    assert len(rows) == 6 and float(rows[-1].split()[-1]) > 0


def test_the_benchmark_runs():
    rows = subprocess.run([ROOT / "tools/benchmarks/bodies.py", "--quick"], **QUIET).stdout.splitlines()
    assert len(rows) == 6 and int(rows[3].split()[2]) > 0
