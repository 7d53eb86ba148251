"""A run that is stopped, or killed, and resumed equals the unbroken run."""

import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from harness import ROOT, Output, command, metachron, run, write_deck


def assert_same_run(resumed, unbroken):
    assert resumed.summary()["status"] == "finished"
    assert resumed.summary()["steps"] == unbroken.summary()["steps"]
    assert list(resumed.times()) == list(unbroken.times()) == list(resumed.series()["time"])
    for dataset in ("position", "curvature", "force"):
        assert np.array_equal(resumed[dataset], unbroken[dataset])
    assert resumed.series()["power"] == pytest.approx(unbroken.series()["power"], rel=1e-12)
    assert (resumed.path / "carpet.xmf").read_text() == (unbroken.path / "carpet.xmf").read_text()


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.0002)


def start(*arguments, ranks):
    return subprocess.Popen(command("run", *arguments, ranks=ranks), stdin=subprocess.DEVNULL,
                            stdout=subprocess.DEVNULL)


@pytest.mark.parametrize("step", [None, 0.001])
@pytest.mark.parametrize("rod", [{}, {"model": "planar"}, {"mass_per_length": 1e-4, "rotary_inertia": 1e-6}])
def test_an_extended_run_equals_the_unbroken_one_on_any_ranks(tmp_path, rod, step):
    changes = {"rod": rod, "time": {"step": step}, "beat": {"amplitude": [0, 0.4]} if "model" in rod else {}}
    for ranks, end in ((2, 0.02), (3, 0.06), (1, 0.1)):
        resumed = run(tmp_path, "--restart", "--set", f"time.end={end}", ranks=ranks, **changes)
    assert_same_run(resumed, run(tmp_path, into="unbroken", **changes))
    assert len(list(resumed.path.glob("checkpoint/*.h5"))) == 2


# Long between its frames, so that a stop finds each rod at a time of its own.
LONG = {"carpet": {"count": [6, 4]}, "time": {"end": 40, "tolerance": 1e-4}, "output": {"interval": 20}}


@pytest.fixture(scope="module")
def long_run(tmp_path_factory):
    return run(tmp_path_factory.mktemp("long"), **LONG)


@pytest.mark.parametrize("sent, ranks", [(signal.SIGUSR1, 2), (signal.SIGINT, 1), (signal.SIGTERM, 1)])
def test_a_signal_stops_the_run_with_a_checkpoint(tmp_path, long_run, sent, ranks):
    deck, output = write_deck(tmp_path, **LONG), Output(tmp_path / "out")
    process = start(deck, ranks=ranks)
    wait_for(output.frames, process)
    process.send_signal(sent)
    assert process.wait(60) == 75
    assert (output.summary()["status"], output.summary()["message"]) == ("stopped", sent.name)
    assert "resuming" in metachron("run", deck, "--restart", ranks=2).stdout
    assert_same_run(output, long_run)


def test_jobs_too_short_for_the_run_finish_it_together(tmp_path, long_run):
    deck, output = write_deck(tmp_path, **LONG), Output(tmp_path / "out")
    reached = []
    for ranks in (1, 2, 1):
        metachron("run", deck, "--restart", "--wall-time", "00:00:00.01", ranks=ranks, code=75)
        reached.append(output.summary()["time"])
    assert 0 == reached[0] < reached[1] < reached[2] <= 20, "the second stop falls between two frames"
    metachron("run", deck, "--restart", "--wall-time", "1-00:00:00")
    assert_same_run(output, long_run)


@pytest.mark.parametrize("text", ["soon", "90", "1:2:3:4", "-1:00:00", "00:00:00"])
def test_a_bad_wall_time_is_refused(tmp_path, text):
    assert "01:30:00" in metachron("run", write_deck(tmp_path), f"--wall-time={text}", code=2).stderr


def test_a_restart_may_change_loads_and_names_what_it_may_not(tmp_path):
    output = run(tmp_path)
    before = output["position"]
    message = metachron("run", tmp_path / "deck.toml", "--restart", "--set", "rod.segments=8", "--set",
                        "beat.frequency=3", "--set", "time.end=0.05", ranks=2, code=2).stderr
    assert "rod.segments was 16 and is now 8" in message
    assert "beat.frequency" in message and "time.end" in message
    assert output.summary()["status"] == "finished"

    run(tmp_path, "--restart", time={"end": 0.2}, load={"tip_force": [0, 10, 0]})
    assert np.array_equal(output["position"][:6], before)
    loaded = run(tmp_path, into="loaded", time={"end": 0.2}, load={"tip_force": [0, 10, 0]})
    assert np.abs(output["position"][-1] - loaded["position"][-1]).max() < 0.01


def test_a_table_may_move_but_not_change(tmp_path):
    table = Path(shutil.copy(ROOT / "input" / "whirl.csv", tmp_path))
    run(tmp_path, beat={"type": "table", "amplitude": None, "file": "whirl.csv"})
    moved = table.rename(tmp_path / "moved.csv")
    run(tmp_path, "--restart", beat={"type": "table", "amplitude": None, "file": "moved.csv"})
    moved.write_text("".join(moved.read_text().splitlines(keepends=True)[:-1]))
    assert "beat.file" in metachron("run", tmp_path / "deck.toml", "--restart", code=2).stderr


@pytest.mark.parametrize("damage", ["first byte", "middle byte", "cut short", "emptied"])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(tmp_path, damage):
    changes = {"output": {"checkpoint_interval": 0.03}}
    output = run(tmp_path, **changes)
    shutil.copytree(output.path, tmp_path / "unbroken")

    def spoil(path):
        data = bytearray(path.read_bytes())
        data[0 if damage == "first byte" else len(data) // 2] ^= 1
        path.write_bytes({"cut short": data[:2000], "emptied": b""}.get(damage, data))

    spoil(sorted(output.path.glob("checkpoint/*.h5"))[-1])
    assert "is damaged" in metachron("run", tmp_path / "deck.toml", "--restart", ranks=2).stderr
    assert_same_run(output, Output(tmp_path / "unbroken"))

    for path in output.path.glob("checkpoint/*.h5"):
        spoil(path)
    assert "--overwrite" in metachron("run", tmp_path / "deck.toml", "--restart", code=4).stderr


def test_twenty_kills_lose_nothing(tmp_path):
    changes = {"carpet": {"count": [16, 16]}, "time": {"end": 0.3},
               "output": {"interval": 0.002, "checkpoint_interval": 0.004}}
    unbroken = run(tmp_path, into="unbroken", **changes)
    output = Output(tmp_path / "out")
    chance = random.Random(7)
    inside_writes = 0
    for kill in range(20):
        process = start(tmp_path / "deck.toml", "--restart", ranks=2)
        wait_for((output.path / f"frames/{4 * kill + chance.randrange(4):06}.h5").exists, process)
        # The last kill's drafts are still there, so wait for this run to begin one.
        folder = chance.choice(["frames", "checkpoint"])
        old = set(output.path.glob(f"{folder}/.*.part"))
        wait_for(lambda: set(output.path.glob(f"{folder}/.*.part")) - old, process)
        time.sleep(chance.uniform(0, 0.02) * (kill % 2))
        ranks = [int(pid) for pid in subprocess.check_output(["pgrep", "-P", str(process.pid)]).split()]
        for pid in ranks:
            os.kill(pid, signal.SIGKILL)
        process.terminate()
        process.wait()

        inside_writes += bool(set(output.path.glob(f"{folder}/.*.part")) - old)
        for path in output.path.rglob("[!.]*.h5"):
            with h5py.File(path) as file:
                assert file.attrs["format_version"] == (4 if path.parent.name == "checkpoint" else 1)
                assert all(file[name][...].size for name in file)
        assert output.summary()["status"] == "running" and np.all(np.diff(output.series()["time"]) > 0)
        for item in ElementTree.parse(output.path / "carpet.xmf").iter("DataItem"):
            assert (output.path / item.text.split(":")[0]).exists()

    print(f"{inside_writes} kills fell inside a write")
    assert inside_writes > 0
    metachron("run", tmp_path / "deck.toml", "--restart", ranks=2)
    assert_same_run(output, unbroken)
    assert not list(output.path.rglob("*.part"))
