"""Frames and checkpoints that released versions stored still open, and their runs go on."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, Output, metachron

STORED = Path(__file__).with_name("stored")
DECKS = pytest.mark.parametrize("stored", sorted(STORED.glob("format_*/*.toml")),
                                ids=lambda deck: f"{deck.parent.name}-{deck.stem}")


def command_of(stored):
    return "compare" if stored.stem == "compare" else "run"


def resume(tmp_path, stored, end):
    resumed = Output(shutil.copytree(stored.with_suffix(""), tmp_path / "resumed"))
    result = metachron(command_of(stored), stored, "--output", resumed.path, "--set", f"time.end={end}",
                       "--restart")
    assert "resuming" in result.stdout
    return resumed


@DECKS
def test_a_stored_run_resumes(tmp_path, stored):
    before = Output(stored.with_suffix(""))["position"]
    resumed = resume(tmp_path, stored, 0.04)["position"]
    assert np.array_equal(resumed[:len(before)], before)
    series = Output(tmp_path / "resumed").series()
    for name, column in Output(stored.with_suffix("")).series().items():
        assert len(series[name]) == len(resumed) and np.array_equal(series[name][:len(column)], column), name
    metachron("run", stored, "--output", tmp_path / "fresh", "--set", "time.end=0.04")
    gap = np.abs(resumed - Output(tmp_path / "fresh")["position"])
    # The stored frames hold their release's error of the grid. Going on from them must not add to it.
    assert gap[len(before):].max() < gap[:len(before)].max() + 1e-3


@DECKS
def test_a_stored_rod_goes_on_from_its_very_shape(tmp_path, stored):
    position = resume(tmp_path, stored, 0.020000001)["position"]
    assert len(position) == 3 and np.abs(position[2] - position[1]).max() < 1e-5


def test_stored_frames_are_drawn(tmp_path):
    for stored in STORED.glob("format_*/heavy"):
        copy = shutil.copytree(stored, tmp_path / stored.parent.name)
        subprocess.run([ROOT / "tools" / "plot", copy, "--no-animation"], check=True)
    assert list(tmp_path.glob("*/carpet.png"))


@pytest.mark.parametrize("name", ["averages", "stand_ins"])
def test_the_means_of_a_run_without_totals_go_on(tmp_path, name):
    stored = STORED / "format_4_14cc1dd" / f"{name}.toml"
    before = Output(stored.with_suffix("")).summary()
    resumed = resume(tmp_path, stored, 0.022)
    for mean in ("mean_flow_rate_x", "mean_power"):
        assert resumed.summary()[mean] == pytest.approx(before[mean], rel=0.01)
    assert set(before) <= set(resumed.summary())
    assert set(before["seconds"]) <= set(resumed.summary()["seconds"])
    assert np.isnan(resumed.series()["work"][:2]).all() and resumed.series()["work"][2] > 0
