"""The measured fields and the tracers in ParaView, in Catalyst and in the pictures."""

import csv
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, Output, merged, metachron, run, write_deck
from PIL import Image
from test_insitu import deck_with, no_display, read_extracts  # noqa: F401
from test_stresses import misfit
from test_tracer_runs import BEAT, DECKS, OPEN, last_frame

EVERYTHING = {
    "carpet": {"count": [2, 1], "spacing": 8},
    "body": {"shape": "sphere", "radius": 3, "position": [4, 12, 6]},
    "rod": {"length": 6, "bending_stiffness": 600, "segments": 8},
    "beat": {"type": "fulford_blake", "frequency": 16},
    "fluid": {"model": "stokes", "body_resolution": 0.4, "grid": [5, 7, 3], "random_tracers": 40,
              "diffusivity": 99,
              "tracer_label": "z > 8", "capture": ["wall"],
              "fields": ["mean_velocity", "pressure", "shear_stress"]},
    "time": {"end": BEAT, "step": BEAT / 20},
    "output": {"interval": BEAT / 2},
}


def test_paraview_and_catalyst_have_the_fields_of_the_frames(tmp_path):
    sections = {**EVERYTHING, "beat": {**EVERYTHING["beat"], "amplitude": None, "phase_lag": None}}
    deck = deck_with(tmp_path, """
        for name, kind in (("flow", "VTI"), ("wall", "VTI"), ("tracers", "VTP")):
            extract = simple.CreateExtractor(kind, simple.TrivialProducer(registrationName=name))
            extract.Writer.FileName = name + "_{timestep:06d}.p" + kind.lower()
        """, **sections)
    metachron("run", deck, ranks=3)
    output = Output(tmp_path / "out")
    frame = {**last_frame(output), "label": output.tracer_labels()}
    subprocess.run(["pvpython", Path(__file__).with_name("paraview_fields.py"), output.path], check=True,
                   timeout=200)
    read = np.load(output.path / "read.npz")
    for reader in "01":
        assert np.array_equal(read[f"{reader} roots"], frame["position"][:, 0])
        for name in ("flow_mean_velocity", "flow_pressure", "wall_pressure", "wall_shear_stress",
                     "body_pressure",
                     "body_shear_stress", "base_force", "base_moment", "tracer_fate", "label"):
            assert frame[name].any() and np.array_equal(read[f"{reader} {name}"].ravel(),
                                                        frame[name].ravel()), name

    for pattern, names in {"flow_*2.pvti": ["flow_mean_velocity", "flow_pressure"],
                           "wall_*2.pvti": ["wall_shear_stress"],
                           "bodies_*2.pvtp": ["body_shear_stress"], "cilia_*2.pvtp": ["base_moment"],
                           "tracers_*2.pvtp": ["tracer_fate"]}.items():
        extract = read_extracts(output.path, pattern)
        # The plane between two ranks may come twice.
        _, first = np.unique(extract["points"][0][:, ::-1].round(9), axis=0, return_index=True)
        for name in names:
            values = extract[name if name in extract else name.partition("_")[2]][0]
            values = values[first] if pattern.endswith("vti") else values
            assert misfit(values.ravel(), frame[name].ravel()) < 1e-3, name


def pictures_of(output):
    drawn = subprocess.run([ROOT / "tools" / "plot", output.path], capture_output=True, text=True,
                           timeout=200)
    assert (drawn.returncode, drawn.stderr) == (0, "")
    return {Path(line).name: Image.open(line) for line in drawn.stdout.splitlines()}


def test_plot_draws_the_mean_flow_the_stresses_and_the_dyes(tmp_path):
    pictures = pictures_of(run(tmp_path, base=EVERYTHING))
    assert {"flow.png", "stress.png", "mixing.png", "mixing.gif"} <= set(pictures)
    assert pictures["mixing.gif"].n_frames == 3
    colours = np.asarray(pictures["mixing.png"].convert("RGB")).reshape(-1, 3)
    for dye in ([0x1d, 0x8f, 0xd1], [0xf7, 0x80, 0x3c]):
        assert (colours == dye).all(1).any()


def test_plot_draws_what_a_body_has_depleted(tmp_path):
    picture = pictures_of(run(tmp_path, base=OPEN,
                              fluid={"random_tracers": 500, "body_resolution": 0.5}))["uptake.png"]
    red, _, blue = np.asarray(picture.convert("RGB")).astype(int).T
    assert (red - blue > 100).mean() > 0.002


def test_the_mixing_curve_has_the_results_of_its_runs(tmp_path):
    deck = merged(DECKS["channel"], {"fluid": {"fields": None, "capture": None}, "time": {"end": BEAT}})
    subprocess.run([ROOT / "tools" / "mixing_curve", write_deck(tmp_path, deck), "--lags", "0", "-0.125",
                    "--output",
                    tmp_path / "curve"], check=True, capture_output=True, timeout=200)
    row = next(csv.DictReader((tmp_path / "curve" / "mixing_curve.csv").read_text().splitlines()))
    series = run(tmp_path, base=deck).series()
    assert float(row["tracer_drift_x"]) == pytest.approx(series["tracer_drift_x"][-1], rel=1e-5)
    first, *_, last = series["mixing_number"]
    assert float(row["mixing"]) == pytest.approx(np.log(first / last), rel=1e-5)
    assert Image.open(tmp_path / "curve" / "mixing_curve.png").width > 1000


def test_the_benchmark_runs():
    rows = subprocess.check_output([ROOT / "tools/benchmarks/tracers.py", "--quick"], text=True).splitlines()
    assert len(rows) == 10 and float(rows[1].split()[-1]) == 1
