"""What only a cluster brings: a file server, and more rods than 32 bits can index."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from harness import Output, metachron, write_deck


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    library = tmp_path_factory.mktemp("server") / "file_server.so"
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", library, Path(__file__).parent / "file_server.c"],
                   check=True)
    return {**os.environ, "LD_PRELOAD": str(library)}


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_every_rank_syncs_a_checkpoint_and_the_frames_before_it(tmp_path, server, ranks):
    log, out = tmp_path / "synced", tmp_path / "out"
    metachron("run", write_deck(tmp_path, output={"checkpoint_interval": 0.04}), ranks=ranks, cwd=tmp_path,
              env={**server, "SYNC_LOG": str(log)})
    lines = log.read_text().splitlines()
    for rank in range(ranks):
        assert all(f"{rank} {out}/frames/00000{k}.h5" in lines for k in range(3))
        draft = next(i for i, line in enumerate(lines) if line.startswith(f"{rank} {out}/checkpoint/"))
        assert {f"0 {out}/checkpoint", f"0 {out}/frames", f"0 {out}"} <= set(lines[draft:])


@pytest.mark.parametrize("ranks, name", [(1, "000002.h5"), (3, "000002.h5"), (2, "checkpoint/")])
def test_a_quota_that_shows_at_closing_publishes_nothing(tmp_path, server, ranks, name):
    result = metachron("run", write_deck(tmp_path), ranks=ranks, code=4, cwd=tmp_path,
                       env={**server, "OVER_QUOTA": name})
    assert "quota" in result.stderr and not list(tmp_path.glob("out/checkpoint/*.h5"))
    assert len(Output(tmp_path / "out")["position"]) == (6 if name == "checkpoint/" else 2)


def test_check_knows_what_32_bits_can_index(tmp_path):
    deck = write_deck(tmp_path, carpet={"count": [8000, 8000]})
    assert "ranks or more" in metachron("check", deck).stderr
    assert "--with-64-bit-indices" in metachron("check", deck, "--set", "fluid.model=stokes", code=2).stderr


@pytest.mark.parametrize("ranks", [1, 3])
def test_frames_are_opened_in_no_way_that_a_cluster_punishes(tmp_path, server, ranks):
    """Lustre does not stripe a file that is made for appending, and a stale semaphore hangs later runs."""
    metachron("run", write_deck(tmp_path), ranks=ranks, cwd=tmp_path,
              env={**server, "OPEN_LOG": str(tmp_path / "log")})
    lines = (tmp_path / "log").read_text().splitlines()
    assert f"plain {tmp_path}/out/frames/.000001.h5.part" in lines
    assert not [line for line in lines if re.search(r"^append .*\.h5|\.h5.*\.lock|/sem\.|_cid-", line)]


def test_it_runs_in_an_interactive_step_of_slurm(tmp_path):
    step = {
        **os.environ, "SLURM_NODELIST": "a", "SLURM_JOBID": "7", "SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0",
        "SLURM_STEPID": "0", "SLURM_STEP_NUM_TASKS": "4"}
    assert "run" in metachron("--help", env=step).stdout
    for alone in ({"SLURM_STEP_NUM_TASKS": "1"}, {"SLURM_PTY_PORT": "1"}):
        metachron("run", write_deck(tmp_path), "--overwrite", cwd=tmp_path, env={**step, **alone})
        assert Output(tmp_path / "out").summary()["ranks"] == 1
    assert metachron("--version", ranks=3).stdout.count("metachron") == 1
