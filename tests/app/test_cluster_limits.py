"""What only a cluster brings: a file server, and more rods than 32 bits can index."""

import os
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
