"""What a run writes, and that it does not depend on ranks or units."""

import math
import os
import pty
import re
import subprocess
import tomllib

import numpy as np
import pytest
from harness import ROOT, Output, command, metachron, run, write_deck


def test_output_has_the_documented_layout(tmp_path):
    output = run(tmp_path, ranks=2, time={"end": 0.07, "step": 0.001})
    assert list(output.times()) == [0, 0.02, 0.04, 0.06, 0.07]
    assert list(output.read(lambda file: file.attrs["format_version"])) == [1] * 5
    position = output["position"]
    assert position.shape == (5, 15, 17, 3) and position.dtype == np.float64
    assert output["curvature"].shape == output["force"].shape == (5, 15, 16, 3)
    assert position[-1, 7, 0].tolist() == [6, 3, 0]
    assert output["phase"][1, 7] == pytest.approx(2 * math.pi * (15 * 0.02 - 2 * 0.1 - 0.03))
    assert np.abs(np.linalg.norm(np.diff(position, axis=2), axis=3).sum(axis=2) / 6 - 1).max() < 1e-12

    summary = output.summary()
    assert (summary["status"], summary["steps"], summary["ranks"]) == ("finished", 70, 2)
    assert summary["stepping_seconds"] > 0 and summary["version"] in metachron("--version").stdout

    series = output.series()
    assert list(series["time"]) == list(output.times())
    height = (position[:, :, 1:, 2] + position[:, :, :-1, 2]) / 2
    flow = (height * output["force"][..., 0]).sum(axis=(1, 2)) / (math.pi * 1e-3)
    assert series["flow_rate_x"] == pytest.approx(flow) and flow.any()
    assert not list(output.path.rglob("*.part"))


def scattered_roots(folder):
    random = np.random.default_rng(3)
    rows = random.uniform([0, 0, 0, 0, 10], [40, 30, 360, 1, 20], size=(37, 5))
    np.savetxt(folder / "roots.csv", rows, delimiter=",", header="x,y,direction,phase,frequency", comments="")
    return rows


@pytest.mark.parametrize("carpet", [{"count": [7, 3]}, {"count": [3, 8], "lattice": "hexagonal"},
                                    {"count": [2, 1]}, {"count": None, "file": "roots.csv"}])
def test_any_number_of_ranks_gives_the_same_frames(tmp_path, carpet):
    scattered_roots(tmp_path)
    beat = {"phase_lag": None} if "file" in carpet else {}
    one, *others = (run(tmp_path, ranks=n, into=f"on{n}", carpet=carpet, beat=beat) for n in (1, 2, 3))
    for other in others:
        for dataset in ("position", "curvature", "force"):
            assert np.array_equal(one[dataset], other[dataset])
        assert other.series()["power"] == pytest.approx(one.series()["power"], rel=1e-12)


def test_each_root_has_its_own_direction_phase_and_frequency(tmp_path):
    rows = scattered_roots(tmp_path)
    position = run(tmp_path, carpet={"count": None, "file": "roots.csv"}, beat={"phase_lag": None},
                   time={"step": 0.001})["position"]
    x, y, direction, phase, frequency = rows[20]
    alone = run(tmp_path, into="alone", carpet={"count": [2, 1], "spacing": [1, 1]}, time={"step": 0.001},
                beat={"phase_lag": [-phase, 0], "frequency": frequency})["position"][:, 1] - [1, 0, 0]
    c, s = math.cos(math.radians(direction)), math.sin(math.radians(direction))
    assert np.abs(alone @ [[c, s, 0], [-s, c, 0], [0, 0, 1]] + [x, y, 0] - position[:, 20]).max() < 1e-11


@pytest.mark.parametrize("ranks", [1, 3])
def test_columns_that_have_no_effect_are_named_once(tmp_path, ranks):
    (tmp_path / "roots.csv").write_text("Cell 7\nid;x;y;Donor (µm);\na;0;0;5;\nb;9;0;7;\n")
    shapes = (f"{k / 3},{0.1 * k * z},{z},1" for k in range(3) for z in (0, 1))
    (tmp_path / "beat.csv").write_text("\n".join(["phase,x,z,twist", *shapes]))
    deck = write_deck(tmp_path, carpet={"count": None, "file": "roots.csv"},
                      beat={"type": "table", "file": "beat.csv", "amplitude": None, "phase_lag": None})
    log = metachron("run", deck, ranks=ranks).stderr
    assert "roots.csv:2: the columns 'id' and 'donor' are ignored" in log
    assert "beat.csv:1: the column 'twist' is ignored" in log and log.count("warning") == 2


@pytest.mark.parametrize("beat", [{"type": "fulford_blake"},
                                  {"type": "table", "file": str(ROOT / "input" / "whirl.csv")}])
def test_metres_and_micrometres_agree(tmp_path, beat):
    beat = {**beat, "amplitude": None}
    micrometres = run(tmp_path, beat=beat)["position"]
    metres = run(tmp_path, into="si", beat=beat, rod={"length": 6e-6, "bending_stiffness": 6e-22})
    assert np.abs(metres["position"] * 1e6 - micrometres).max() < 1e-9 * 6


def test_the_resolved_deck_repeats_the_run(tmp_path):
    first = run(tmp_path, "--set", "rod.taper=0.7", "--set", "beat.phase_lag=[0.2, 0.1]")
    metachron("run", first.path / "deck.toml", "--output", "again", cwd=tmp_path)
    assert np.array_equal(first["position"], Output(tmp_path / "again")["position"])
    assert tomllib.loads((first.path / "deck.toml").read_text())["rod"]["taper"] == 0.7


def test_single_precision_frames(tmp_path):
    single = run(tmp_path, "--set", "output.precision=float32", ranks=2)["position"]
    assert single.dtype == np.float32
    assert np.array_equal(single, run(tmp_path, into="double")["position"].astype(np.float32))


def test_check_prints_a_deck_with_estimates_and_writes_nothing(tmp_path):
    deck = write_deck(tmp_path, carpet={"count": [40, 40]})
    printed = metachron("check", deck).stdout
    assert tomllib.loads(printed)["rod"]["radius"] == 0.1
    assert "sperm number" in printed and "memory" in printed
    assert list(tmp_path.iterdir()) == [deck]
    metachron("run", deck)
    written = sum(file.stat().st_size for file in (tmp_path / "out").rglob("*.*"))
    assert float(re.search(r"# disk +about (\S+) MB", printed)[1]) * 1e6 == pytest.approx(written, rel=0.02)


@pytest.mark.parametrize("changes, reason", [({"rod": {"bending_stiffness": 0.01}}, "sperm number"),
                                             ({"beat": {"wavelength": 1.5}}, "wavelength"),
                                             ({"beat": {"amplitude": [0, 3]}}, "preferred shape")])
def test_too_few_segments_draw_a_warning(tmp_path, changes, reason):
    assert "warning" not in metachron("check", write_deck(tmp_path)).stderr
    assert reason in metachron("check", write_deck(tmp_path, **changes)).stderr


def test_petsc_log_shows_our_stages_and_events(tmp_path):
    log = metachron("run", write_deck(tmp_path), "--", "-log_view", ranks=2).stdout
    assert "Event Stage 2: Stepping" in log and re.search(r"^frames +6 ", log, re.MULTILINE)


def test_the_progress_bar_shows_only_on_a_terminal(tmp_path):
    deck = write_deck(tmp_path)
    assert "\r" not in subprocess.check_output(
        command("run", deck, ranks=2),
        stdin=subprocess.DEVNULL).decode()
    ours, theirs = pty.openpty()
    subprocess.run(command("run", deck, "--overwrite", ranks=2), stdin=subprocess.DEVNULL, stdout=theirs,
                   check=True, timeout=60)
    assert b"\r[#" in os.read(ours, 1 << 16)


@pytest.mark.parametrize("deck", sorted((ROOT / "input").glob("*.toml")), ids=lambda deck: deck.stem)
def test_example_decks_start_without_warnings(tmp_path, deck):
    assert "warning" not in metachron("check", deck, cwd=tmp_path).stderr


def test_check_warns_of_sparse_frames(tmp_path):
    assert "too sparse" in metachron("check", write_deck(tmp_path, output={"interval": 0.03})).stderr


@pytest.mark.parametrize("name", ["compare", "flutter", "insitu", "nodal", "oscillating", "pair", "reduced",
                                  "whirl"])
def test_examples_whose_rods_stay_apart_run_without_warnings(tmp_path, name):
    deck = ROOT / "input" / f"{name}.toml"
    assert metachron("run", deck, "--set", "catalyst.script=", cwd=tmp_path).stderr == ""


def test_the_default_deck_runs_on_the_vector_path(tmp_path):
    metachron("run", ROOT / "input" / "carpet.toml", ranks=2, cwd=tmp_path)
    output = Output(tmp_path / "output" / "carpet")
    with open("/proc/cpuinfo") as processor:
        flags = processor.read().split()
    expected = "avx512" if "avx512dq" in flags else "avx2" if "avx2" in flags else "portable"
    assert output.summary()["kernel"] == expected and output.summary()["rods"] >= 1024
    assert output.series()["flow_rate_x"].mean() > 0, "the beat pumps along its effective stroke"


def test_a_step_that_has_to_be_cut_all_along_is_reported(tmp_path):
    base = {"rod": {"length": 1, "bending_stiffness": 1}, "fluid": {"drag": [0.5, 1, 0.001]},
            "load": {"tip_moment": [0, 6, 4]}, "output": {"interval": 1}}  # so strong that the rod flutters
    for step, warned in ((2e-5, False), (0.2, True)):
        deck = write_deck(tmp_path, base, time={"end": 1, "step": step})
        result = metachron("run", deck, "--output", tmp_path / str(step))
        assert ("time.step is too long" in result.stderr) == warned
