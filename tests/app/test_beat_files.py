"""Beats as laboratories save them. Most are made from the Fulford–Blake formula, and must give it back."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from beat_fits import TRUTH, Fit, as_image, film, write_matrix, write_points
from harness import ROOT, metachron, run, write_deck

FILES = Path(__file__).parent / "beats"
TRACED = ROOT / "input" / "traced.csv"
COLUMNS = 'beat.columns=["skip", "x", "z", "frame"]'
STIFF = {"rod": {"length": 10, "bending_stiffness": 1e7}, "beat": {"type": "table"}, "time": {"end": 0.2},
         "output": {"interval": 0.1}}


def test_the_traced_example_gives_its_period_and_its_beat(tmp_path):
    fit = Fit(tmp_path, TRACED, keys=[COLUMNS, "beat.wall_angle=25"])
    assert float(re.search(r"or (\S+) shapes", fit.said)[1]) == pytest.approx(23.4, rel=2e-3)
    assert fit.gap() < 0.02 and "pumps toward +x" in fit.said and "warning" not in fit.said


@pytest.mark.parametrize("seed", range(6))
def test_any_wall_period_and_loss_of_tips(tmp_path, seed):
    random = np.random.default_rng(seed)
    period, wall, cycles = random.uniform(17, 45), random.uniform(-70, 70), random.uniform(2.5, 5)
    shapes = as_image(film(np.arange(int(cycles * period)) / period + random.random(), noise=0.4, seed=seed),
                      wall)
    shapes[random.random(shapes.shape[:2]) < 0.03] = np.nan
    short = [shape[:random.integers(18, 40)] if random.random() < 0.4 else shape for shape in shapes]
    fit = Fit(tmp_path, write_points(tmp_path / "a.csv", short, step=3, gap="" if seed % 2 else "NaN"),
              keys=[COLUMNS, f"beat.wall_angle={wall}"])
    assert fit.period == pytest.approx(3 * period, rel=3e-3) and fit.gap() < 0.04
    assert "lack their tips" in fit.said


def test_stray_points_and_frames_do_not_bend_the_fit(tmp_path):
    shapes = film(np.arange(100) / 25.3, noise=0.3)
    random = np.random.default_rng(1)
    strays = random.random(shapes.shape[:2]) < 0.02
    shapes[strays] += random.choice([-1, 1], (strays.sum(), 2)) * random.uniform(10, 60, (strays.sum(), 2))
    shapes[31] = film([31 / 25.3 + 0.5])[0]
    fit = Fit(tmp_path, write_points(tmp_path / "a.csv", shapes), keys=[COLUMNS])
    assert fit.gap() < 0.01 and "stray" in fit.said and "unlike the other cycles" in fit.said


def test_a_beat_whose_pace_drifts_is_folded_by_its_phase(tmp_path):
    frames = np.arange(400)
    phases = frames / 20 + 0.3 * np.sin(frames / 400 * 2 * np.pi)
    fit = Fit(tmp_path, write_points(tmp_path / "a.csv", film(phases, points=20, noise=0.2)), keys=[COLUMNS])
    assert fit.gap() < 0.04 and fit.period == pytest.approx(20, rel=0.02)


def test_upright_turns_the_mean_base_to_z(tmp_path):
    fits = [Fit(tmp_path, write_points(tmp_path / "a.csv", as_image(film(np.arange(60) / 24), wall)),
                keys=[COLUMNS, "beat.upright=true"]).shapes for wall in (0, 40)]
    base = fits[0][:, 2].mean(axis=0)
    assert abs(base[0]) < 0.02 * base[2] and np.abs(fits[0] - fits[1]).max() < 1e-3


def test_a_key_says_which_way_z_counts_where_the_shapes_cannot(tmp_path):
    file = write_points(tmp_path / "a.csv", as_image(film(np.arange(24) / 24), wall=90))
    keys = [COLUMNS, "beat.wall_angle=90"]
    assert "Set beat.z_axis" in Fit(tmp_path, file, keys=keys).said
    fit = Fit(tmp_path, file, keys=[*keys, "beat.z_axis=down"])
    assert fit.gap() < 1e-3 and "warning" not in fit.said


def test_a_given_period_is_used(tmp_path):
    fit = Fit(tmp_path, write_points(tmp_path / "a.csv", film(np.arange(40) * 7 / 40)),
              keys=[COLUMNS, f"beat.period={40 / 7}"])
    assert fit.gap() < 8e-4


@pytest.mark.parametrize("encoding, separator, decimal", [("utf-16", "\t", "."), ("cp1252", ";", ","),
                                                          ("utf-8-sig", " ", ".")])
def test_a_row_of_units_and_any_dialect_read_alike(tmp_path, encoding, separator, decimal):
    clean = write_points(tmp_path / "a.csv", film(np.arange(30) / 12.5, points=12))
    text = "n,X,Y,slice\n-,µm,µm,-\n" + clean.read_text()
    (tmp_path / "b.csv").write_bytes(
        text.replace(",", separator).replace(".", decimal).replace("\n", "\r\n").encode(encoding))
    assert np.array_equal(*(Fit(tmp_path, tmp_path / name, keys=[COLUMNS]).shapes
                            for name in ("a.csv", "b.csv")))


@pytest.mark.parametrize("unit, cycles", [(1, 1), (180 / np.pi, 2.6)])
def test_tangent_angles(tmp_path, unit, cycles):
    chords = np.gradient(film(np.arange(int(40 * cycles)) / 40, points=401), axis=1, edge_order=2)[:, ::10]
    file = write_matrix(tmp_path / "a.txt", unit * np.arctan2(chords[..., 0], chords[..., 1]))
    fit = Fit(tmp_path, file, keys=["beat.layout=angles"])
    assert fit.gap() < 2.5e-3 and f"taken as {'radians' if unit == 1 else 'degrees'}" in fit.said


@pytest.mark.parametrize("axes", ["xz", "xyz"])
def test_a_matrix_for_each_coordinate(tmp_path, axes):
    turn = np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]]) if "y" in axes else np.eye(3)
    shapes = TRUTH[::16, ::2] @ turn
    fit = Fit(tmp_path, *(write_matrix(tmp_path / f"{a}.dat", 9 * shapes[..., "xyz".index(a)]) for a in axes))
    assert fit.gap(TRUTH @ turn) < 6e-4 and ("pumps at 37°" if "y" in axes else "toward +x") in fit.said


@pytest.mark.parametrize("first_cell", ["", "NaN"])
def test_a_lost_first_cell_is_no_corner_of_labels(tmp_path, first_cell):
    x, z = (write_matrix(tmp_path / f"{c}.dat", TRUTH[::16, ::2, c]) for c in (0, 2))
    z.write_text(z.read_text().replace("0.00000", first_cell, 1))
    assert Fit(tmp_path, x, z).gap() < 6e-4
    z.write_text("about " + z.read_text())
    assert "2.dat:1: cell 1 must be" in metachron("beat", x, z, cwd=tmp_path, code=2).stderr


def test_columns_that_belie_the_header_are_reported(tmp_path):
    file = write_points(tmp_path / "a.csv", film(np.arange(12) / 12), head="n,z,x,frame\n")
    assert "otherwise than beat.columns" in Fit(tmp_path, file, keys=[COLUMNS]).said


def test_a_jump_from_the_last_shape_to_the_first_is_reported(tmp_path):
    file = write_points(tmp_path / "a.csv", film(np.arange(30) / 40))
    assert "jump from the last shape to the first" in Fit(tmp_path, file, keys=[COLUMNS]).said


def test_the_clean_table_reads_back_as_the_same_beat(tmp_path):
    first = Fit(tmp_path, TRACED, keys=[COLUMNS, "beat.wall_angle=25"])
    again = Fit(tmp_path, shutil.copy(first.table, tmp_path))
    assert np.abs(again.shapes - first.shapes).max() < 1e-4 and again.misfit < 1e-4


@pytest.mark.parametrize("file, keys, misfit", [
    (TRACED, {"columns": ["skip", "x", "z", "frame"], "wall_angle": 25}, 0.006),
    (FILES / "beat_angle_matrix.txt", {"layout": "angles"}, 5e-4),
    (FILES / "beat_several_cycles.csv", {}, 0.05), (FILES / "beat_tip_hook.csv", {}, 0.02)])
def test_each_layout_runs_and_reports_its_misfit(tmp_path, file, keys, misfit):
    deck = write_deck(tmp_path, STIFF, beat={"file": str(file), **keys})
    assert "beat misfit" in metachron("run", deck, "--output", tmp_path / "logged").stdout
    whole = run(tmp_path, base=STIFF, beat={"file": str(file), **keys})
    assert 0 < whole.summary()["beat_misfit"] < misfit
    metachron("run", tmp_path / "out" / "deck.toml", "--output", tmp_path / "again", "--set", "time.end=0.1")
    resumed = run(tmp_path, "--restart", base=STIFF, into="again", ranks=2, beat={"file": str(file), **keys})
    assert np.array_equal(resumed["position"], whole["position"])


def test_the_misfit_is_that_of_the_noise(tmp_path):
    """Only the noise across the cilium can be seen."""
    fit = Fit(tmp_path, write_points(tmp_path / "a.csv", film(np.arange(100) / 25.3, noise=0.7)),
              keys=[COLUMNS])
    assert 0.8 < fit.misfit / (0.7 / 140) < 2


def test_advice_on_segments_ends_in_a_run(tmp_path):
    deck = write_deck(tmp_path, STIFF, beat={"file": str(FILES / "beat_tip_hook.csv")})
    result = metachron("check", deck)
    advised = re.search(r"rod.segments to (?:at least )?(\d+)", result.stdout + result.stderr)[1]
    for segments in (advised, 269):
        result = metachron("check", deck, "--set", f"rod.segments={segments}")
        assert "rod.segments to" not in result.stdout + result.stderr


def test_a_restart_refuses_other_traces(tmp_path):
    beat = {"file": "a.csv", "columns": ["skip", "x", "z", "frame"]}
    write_points(tmp_path / "a.csv", film(np.arange(30) / 12.5))
    run(tmp_path, base=STIFF, beat=beat)
    write_points(tmp_path / "a.csv", film(np.arange(30) / 12.5, noise=0.1))
    refusal = metachron("run", tmp_path / "deck.toml", "--output", tmp_path / "out", "--restart", code=2)
    assert "beat.file" in refusal.stderr


@pytest.mark.parametrize("file, keys, cure", [
    (TRACED, [], 'beat.columns = ["skip", "x", "z", "frame"]'),
    (FILES / "beat_angle_matrix.txt", [], 'beat.layout = "angles"'),
    (TRACED, ['beat.columns=["x", "z", "frame"]'], "the rows have 4 cells"),
    (TRACED, ['beat.columns=["skip", "x", "x", "frame"]'], '"y" or "z"'),
    (TRACED, ['beat.columns=["skip", "x", "z", "phase"]'], "name the column frame"),
    (TRACED, [COLUMNS, "beat.period=0.1"], "fewer than three shapes"),
    (TRACED, [COLUMNS, "beat.upright=true", "beat.wall_angle=25"], "keep the first")])
def test_a_refusal_names_the_keys_that_would_read_the_file(tmp_path, file, keys, cure):
    result = metachron("beat", file, *(f"--set={key}" for key in keys), "--output", tmp_path / "fit", code=2)
    assert cure in result.stderr and not (tmp_path / "fit").exists()
