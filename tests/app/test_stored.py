"""Frames and checkpoints that released versions stored still open, and their runs go on."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, Output, metachron

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize("stored", sorted(STORED.glob("format_*/*.toml")), ids=lambda deck: deck.stem)
def test_a_stored_run_resumes(tmp_path, stored):
    resumed = Output(shutil.copytree(stored.with_suffix(""), tmp_path / "resumed"))
    before = resumed["position"]
    for name, arguments in (("resumed", ["--restart"]), ("fresh", [])):
        result = metachron("run", stored, "--output", tmp_path / name, "--set", "time.end=0.04", *arguments)
        assert ("resuming" in result.stdout) == (name == "resumed")
    assert np.array_equal(resumed["position"][:len(before)], before)
    # Later releases may be more accurate, so this allows for the stored steps' own error.
    assert np.abs(resumed["position"] - Output(tmp_path / "fresh")["position"]).max() < 1e-3


def test_stored_frames_are_drawn(tmp_path):
    for stored in STORED.glob("format_*/heavy"):
        copy = shutil.copytree(stored, tmp_path / stored.parent.name)
        subprocess.run([ROOT / "tools" / "plot", copy, "--no-animation"], check=True)
    assert list(tmp_path.glob("*/carpet.png"))
