"""tools/plot_scaling, on summaries with known times."""

import json
import subprocess
from pathlib import Path

import pytest

TOOL = Path(__file__).resolve().parents[2] / "tools" / "plot_scaling"


def plot(folder, kind, runs, status="finished"):
    for ranks, rods, seconds in runs:
        (folder / str(ranks)).mkdir()
        (folder / str(ranks) / "summary.json").write_text(
            json.dumps({"status": status, "ranks": ranks, "rods": rods, "stepping_seconds": seconds}))
    return subprocess.run([TOOL, kind, folder, *(folder / str(run[0]) for run in runs)], capture_output=True,
                          text=True)


@pytest.mark.parametrize("kind, runs", [("strong", [(32, 64, 1), (2, 64, 8)]),
                                        ("weak", [(2, 64, 8), (6, 192, 16)])])
def test_efficiency(tmp_path, kind, runs):
    assert plot(tmp_path, kind, runs).returncode == 0
    rows = (tmp_path / "scaling.csv").read_text().splitlines()[1:]
    assert [float(row.split(",")[-1]) for row in rows] == [1, 0.5]
    assert (tmp_path / "scaling.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("kind, status, message", [("strong", "stopped", "no finished run"),
                                                   ("weak", "finished", "rods per rank")])
def test_runs_that_do_not_compare_are_refused(tmp_path, kind, status, message):
    result = plot(tmp_path, kind, [(1, 64, 8), (2, 64, 4)], status)
    assert result.returncode == 2 and message in result.stderr
    assert not (tmp_path / "scaling.png").exists()
