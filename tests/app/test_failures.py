"""Bad input, earlier output, and runs that fail."""

import os
import re
import subprocess

import numpy as np
import pytest
from harness import Output, command, metachron, run, write_deck


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_bad_deck_is_reported_once_before_anything_is_written(tmp_path, ranks):
    deck = write_deck(tmp_path, rod={"segmnts": 8, "radius": -1})
    message = metachron("run", deck, ranks=ranks, code=2).stderr
    assert message.count("segmnts") == 1 and "segments" in message and "radius" in message
    assert list(tmp_path.iterdir()) == [deck]


@pytest.mark.parametrize("arguments", [[], ["run"], ["walk"], ["run", "none.toml"], ["run", "a", "--fast"]])
def test_a_bad_command_line_exits_2(tmp_path, arguments):
    assert metachron(*arguments, code=2, cwd=tmp_path).stdout == ""


def test_help_names_the_options():
    assert "check" in metachron("--help").stdout
    assert "--overwrite" in metachron("run", "--help").stdout


@pytest.mark.parametrize("changes, resource", [
    ({"carpet": {"count": [40000, 40000]}, "rod": {"segments": 1000}}, "of memory"),
    ({"carpet": {"count": [500, 500]}, "output": {"interval": 1.1e-7}}, "would write"),
])
def test_a_run_that_cannot_fit_is_refused_with_the_estimate(tmp_path, changes, resource):
    deck = write_deck(tmp_path, **changes)
    message = metachron("run", deck, ranks=2, code=2).stderr
    assert resource in message and "TB" in message
    assert list(tmp_path.iterdir()) == [deck]
    assert resource in metachron("check", deck).stderr


def test_overwrite_is_needed_and_removes_only_our_files(tmp_path):
    output = run(tmp_path)
    theirs = [output.path / name for name in ("notes.txt", "frames/best.h5", "frames/000001.h5.bak")]
    for path in theirs:
        path.write_text("mine")
    assert "--overwrite" in metachron("run", tmp_path / "deck.toml", ranks=2, code=2).stderr
    assert len(output.frames()) == 6
    run(tmp_path, "--overwrite", time={"end": 0.04})
    assert list(output.times()) == [0, 0.02, 0.04]
    assert all(path.read_text() == "mine" for path in theirs)


def test_a_users_deck_in_the_output_directory_is_safe(tmp_path):
    deck = write_deck(tmp_path, output={"directory": "."})
    text = deck.read_text()
    assert "deck.toml is in the way" in metachron("run", deck, "--overwrite", code=2).stderr
    assert deck.read_text() == text and list(tmp_path.iterdir()) == [deck]


def test_any_name_serves_for_the_output_directory(tmp_path):
    output = run(tmp_path, into="a <b> & \"c\" 'd': $é; %s", ranks=2)
    assert output.summary()["status"] == "finished"
    metachron("check", output.path / "deck.toml")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_rod_that_blows_up_is_named_and_earlier_frames_stay(tmp_path, ranks):
    output = run(tmp_path, time={"step": 0.01})
    before = output["position"]
    deck = write_deck(tmp_path, time={"step": 0.01, "end": 10}, load={"follower_force": 1e5})
    message = metachron("run", deck, "--restart", ranks=ranks, code=3).stderr
    assert re.search(r"rod \d+ failed in the step from t = 0\.1(0000\d*)?: it folds back", message), message
    assert "time.step is too long" in message
    assert np.array_equal(output["position"], before)
    assert output.summary()["status"] == "failed"
    assert (output.path / "carpet.xmf").read_text().count("<Time ") == len(output.frames())


@pytest.mark.parametrize("time", [{}, {"step": 0.01}])
def test_a_state_that_is_not_finite_exits_3(tmp_path, time):
    deck = write_deck(tmp_path, time=time, load={"tip_force": [1e308, 1e308, 0]})
    assert "rod 0 failed in the step from t = 0" in metachron("run", deck, ranks=2, code=3).stderr


@pytest.mark.parametrize("megabytes", [150, 250])
def test_one_rank_that_runs_out_of_memory_in_a_frame_ends_the_job(tmp_path, megabytes):
    """The grid's points take 96 MB, and so does each copy that summing their flow needs."""
    deck = write_deck(tmp_path, carpet={"count": [2, 1]}, rod={"segments": 4}, output={"interval": 0.1},
                      fluid={"grid": [200, 200, 100]})
    program = command("run", deck)
    limited = ["prlimit", f"--data={megabytes * 10**6}", *program]
    result = subprocess.run(["mpirun", "--timeout", "100", "-n", "1", *program, ":", "-n", "1", *limited],
                            capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert result.returncode == 2 and result.stderr.count("metachron: error: out of memory") == 1


def test_a_directory_that_cannot_be_made_exits_4(tmp_path):
    deck = write_deck(tmp_path)
    assert "cannot write" in metachron("run", deck, "--output", deck / "out", ranks=2, code=4).stderr


def private_mounts(folder):
    """What to put before a command that mounts a disk."""
    private = ["unshare", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    if subprocess.run([*private, "mount", "-t", "tmpfs", "none", folder], capture_output=True).returncode:
        pytest.skip("cannot mount a small disk here")
    return private


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_disk_that_fills_up_exits_4(tmp_path, ranks):
    """The frames go to a small disk of their own, which the estimate before the run cannot see."""
    private = private_mounts(tmp_path)
    (tmp_path / "out" / "frames").mkdir(parents=True)
    script = ('mount -t tmpfs -o size=90k none out/frames; "$@"; code=$?; '
              'mkdir kept; cp -r out/frames kept; exit $code')
    result = metachron("run", write_deck(tmp_path), ranks=ranks, code=4, cwd=tmp_path,
                       wrapper=[*private, "sh", "-c", script, "sh"])
    assert "No space left" in result.stderr
    kept = Output(tmp_path / "kept")
    assert 1 < len(kept["position"]) < 6 and not list(kept.path.rglob("*.part"))
    assert Output(tmp_path / "out").summary()["status"] == "failed"


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_summary_tells_of_a_disk_that_stays_full(tmp_path, ranks):
    """Another user takes all room once the run has begun, and whatever it frees."""
    private = private_mounts(tmp_path)
    (tmp_path / "out").mkdir()
    script = ('mount -t tmpfs -o size=20m none out; '
              '(until [ -e out/frames/000001.h5 ]; do sleep 0.01; done; '
              'until [ -e done ]; do cat /dev/zero >>out/other 2>&-; done) & '
              '"$@"; code=$?; touch done; wait; cp out/summary.json .; exit $code')
    deck = write_deck(tmp_path, time={"end": 1000}, output={"interval": 20})
    metachron("run", deck, ranks=ranks, code=4, cwd=tmp_path, wrapper=[*private, "sh", "-c", script, "sh"])
    summary = Output(tmp_path).summary()
    assert summary["status"] == "failed" and "cannot write" in summary["message"]
