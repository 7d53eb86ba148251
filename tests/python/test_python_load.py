"""metachron.load, against plain h5py and csv."""

import shutil
import subprocess
import sys

import metachron
import numpy as np
import pytest
from harness import ROOT, Output, run

STORED = ROOT / "tests/app/stored"


@pytest.mark.parametrize("directory", sorted(STORED.glob("format_*/stokes")),
                         ids=lambda path: path.parent.name)
def test_it_reads_stored_runs(directory):
    loaded, plain = metachron.load(str(directory)), Output(directory)
    assert np.array_equal(loaded.times, plain.times())
    assert {name: list(column) for name, column in loaded.series.items()} == {
        name: list(column) for name, column in plain.series().items()}
    for name in ("position", "curvature", "force", "phase"):
        assert np.array_equal(getattr(loaded.frames[-1], name), plain[name][-1])
    assert np.array_equal(loaded.frames[0]["tracer_position"], plain["tracer_position"][0])
    assert (loaded.summary["status"], loaded.deck["fluid"]["model"]) == ("finished", "stokes")


def test_it_reads_parts_of_a_frame(tmp_path):
    frame = metachron.load(run(tmp_path, carpet={"count": [10, 6]}, time={"end": 0.001}).path).frames[-1]
    for rods in ([59, 0, 3, 3, 30], [-1], [], 7, np.arange(60) % 25 == 0):
        assert np.array_equal(frame.read("position", rods), frame.position[rods])
        assert np.array_equal(frame.read("force", rods, node=-1), frame.force[rods, -1])
    with pytest.raises(IndexError):
        frame.read("position", [60])
    with pytest.raises(KeyError, match="has no flow_velocity, only base_force"):
        frame["flow_velocity"]


def test_a_row_that_is_being_written_is_left_out_and_a_damaged_one_is_named(tmp_path):
    directory = shutil.copytree(STORED / "format_3/heavy", tmp_path / "run")
    series = directory / "series.csv"
    series.write_text(series.read_text()[:-20])
    assert list(metachron.load(directory).series["time"]) == [0]
    series.write_text(series.read_text() + "\n")
    with pytest.raises(metachron.BadInput, match="series.csv: line 3 has"):
        metachron.load(directory).series
    with pytest.raises(metachron.BadInput, match="has no frames"):
        metachron.load(tmp_path)


def test_it_reads_without_the_compiled_part():
    script = "import metachron; print(metachron.load('format_1/heavy').times); metachron.Simulation({})"
    result = subprocess.run([sys.executable, "-B", "-c", script], env={"PYTHONPATH": ROOT / "src/python"},
                            cwd=STORED, capture_output=True, text=True)
    assert result.stdout == "[0.   0.02]\n" and "run tools/build" in result.stderr
