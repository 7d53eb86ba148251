"""ParaView's own readers open carpet.xmf and tracers.xmf."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, run
from PIL import Image


@pytest.mark.parametrize("reader, precision", [([], "float64"), ([], "float32"), (["XDMFReader"], "float64")])
def test_paraview_returns_the_frames_at_every_time(tmp_path, reader, precision):
    output = run(tmp_path, "--set", f"output.precision={precision}", ranks=2, carpet={"spacing": 0.5},
                 contact={"rods": True}, time={"step": 1e-3})
    script = Path(__file__).with_name("paraview_points.py")
    subprocess.run(["pvpython", script, output.path / "carpet.xmf", tmp_path / "read.npz", *reader],
                   check=True, timeout=200,
                   env={"PATH": "/usr/bin:/bin", "OMPI_MCA_ess_singleton_isolated": "1"})
    read = np.load(tmp_path / "read.npz")
    assert np.array_equal(read["times"], output.times())
    assert np.array_equal(read["points"], output["position"].reshape(6, -1, 3))
    for name in ("force", "contact_force"):
        assert read[name].any() and np.array_equal(read[name], output[name].reshape(6, -1, 3))
    assert np.array_equal(read["rod"][-1], np.repeat(np.arange(15), 16))
    assert read["last_cell"][-1].tolist() == [15 * 17 - 2, 15 * 17 - 1]


@pytest.mark.parametrize("reader, ranks", [([], 3), (["XDMFReader"], 1)])
def test_paraview_draws_each_tracer(tmp_path, reader, ranks):
    tracers = [[0, 0, 20], [30, 0, 20], [0, 30, 20], [20, 20, 30]]
    output = run(tmp_path, ranks=ranks, fluid={"tracers": tracers})
    script, picture = Path(__file__).with_name("paraview_tracers.py"), tmp_path / "tracers.png"
    subprocess.run([ROOT / "tools" / "with_display", "pvpython", script, output.path / "tracers.xmf", picture,
                    *reader], check=True, timeout=200,
                   env={"PATH": "/usr/bin:/bin", "OMPI_MCA_ess_singleton_isolated": "1"})
    lit = np.asarray(Image.open(picture).convert("L")) > 50
    top_left_corners = lit[1:, 1:] & ~lit[:-1, 1:] & ~lit[1:, :-1]
    assert top_left_corners.sum() == 4


def test_paraview_has_the_radii_of_unequal_rods(tmp_path):
    (tmp_path / "roots.csv").write_text("x,y,radius\n0,0,0.1\n9,0,0.3\n")
    output = run(tmp_path, carpet={"file": "roots.csv", "count": None}, beat={"phase_lag": None})
    script = Path(__file__).with_name("paraview_points.py")
    subprocess.run(["pvpython", script, output.path / "carpet.xmf", tmp_path / "read.npz"], check=True,
                   timeout=200, env={"PATH": "/usr/bin:/bin", "OMPI_MCA_ess_singleton_isolated": "1"})
    assert np.load(tmp_path / "read.npz")["radius"][-1] == pytest.approx(np.repeat([0.1, 0.3], 16))
