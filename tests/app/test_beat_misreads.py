"""Traces whose numbers could be taken for another beat, and the layouts of tracking programs."""

import re
from pathlib import Path

import numpy as np
import pytest
from beat_fits import TRUTH, Fit, advised, as_image, film, refusal, write_matrix
from harness import metachron, run

FILES = Path(__file__).parent / "beats"
PERIOD = 19.7
PLAIN = film(np.arange(55) / PERIOD + 0.3, points=18, noise=0.15)
IMAGE = as_image(PLAIN)
CILIUM = {"rod": {"length": 6, "bending_stiffness": 600}, "beat": {"type": "table", "frequency": 15},
          "time": {"end": 0.14}}


def write_rows(path, header, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n"
                            for row in [*([[header]] if header else []), *rows]))
    return path


def write_frames(folder, shapes, header="frame,x,z"):
    rows = ((k, *point) for k, shape in enumerate(shapes) for point in shape)
    return write_rows(folder / "a.csv", header, rows)


def shapes_of(angles):
    """From the origin, in chords of length one."""
    shapes = np.dstack([np.sin(angles), np.cos(angles)]).cumsum(axis=1)
    return shapes - shapes[:, :1]


def assert_right(fit, *notes, bound=0.018, period=PERIOD):
    assert fit.gap() < bound and fit.period == pytest.approx(period, rel=5e-3) and "warning" not in fit.said
    assert all(note in fit.said for note in notes), fit.said


@pytest.mark.parametrize("name, keys", [
    ("reference", {}), ("tip_first", {}), ("deeplabcut", {}), ("trackmate", {}),
    ("fiji_results", {}), ("two_cilia", {"cilium": 0}), ("two_cilia", {"cilium": 1})])
def test_one_film_pumps_alike_however_it_is_saved(tmp_path, name, keys):
    summary = run(tmp_path, base=CILIUM, beat={"file": str(FILES / f"{name}.csv"), **keys}).summary()
    assert summary["mean_flow_rate_x"] == pytest.approx(25.0, rel=0.01) and not summary["warnings"]


def test_a_film_whose_lost_tips_are_zeros_pumps_as_if_they_were_empty(tmp_path):
    zeros = FILES / "lost_points_as_zero.csv"
    (tmp_path / "empty.csv").write_text(zeros.read_text().replace(",0.00,0.00", ",,").replace(",0,0", ",,"))
    rates = [run(tmp_path, "--overwrite", base=CILIUM, beat={"file": str(file)}).summary()["mean_flow_rate_x"]
             for file in (zeros, tmp_path / "empty.csv")]
    assert rates[0] == rates[1] == pytest.approx(25.0, rel=0.03)


@pytest.mark.parametrize("shapes, marker, share", [(IMAGE, (0, 0), 0.25), (IMAGE, (-1, -1), 0.1),
                                                   (IMAGE, (0, 512), 0.15), (IMAGE, (9999, 9999), 0.002),
                                                   (PLAIN - PLAIN[:, :1], (0, 0), 0.15),
                                                   ((PLAIN - PLAIN[:, :1]) / 14, (-1, -1), 0.15),
                                                   (IMAGE, (-1, None), 0.15)])
def test_points_that_stand_for_lost_ones_are_left_out(tmp_path, shapes, marker, share):
    shapes, random = shapes.copy(), np.random.default_rng(2)
    is_lost = random.random(shapes.shape[:2]) < share
    is_lost[::3, -3:] |= share > 0.01
    is_lost[20] = share > 0.01
    for axis, value in enumerate(marker):
        if value is not None:
            shapes[is_lost, axis] = value
    assert_right(Fit(tmp_path, write_frames(tmp_path, shapes)), "taken as lost", bound=0.03)


def test_a_lost_base_may_be_written_as_a_point_in_line_with_the_cilium(tmp_path):
    shapes = PLAIN + [5, 50]
    shapes[np.random.default_rng(0).random(len(shapes)) < 0.2, 0] = 0
    assert_right(Fit(tmp_path, write_frames(tmp_path, shapes)), "at (0, 0) are taken as lost")


def test_a_table_with_phases_may_write_lost_points_as_its_base(tmp_path):
    shapes = TRUTH[::16, ::4, ::2].copy()
    shapes[np.random.default_rng(0).random(shapes.shape[:2]) < 0.1] = 0
    rows = ((k / 32, *point) for k, shape in enumerate(shapes) for point in shape)
    assert_right(Fit(tmp_path, write_rows(tmp_path / "a.csv", "phase,x,z", rows)), period=1)


@pytest.mark.parametrize("share", [1, 0.7, 0.5, 0.05])
@pytest.mark.parametrize("drift", [0, 1.5])
def test_traces_from_the_tip_are_reversed(tmp_path, share, drift):
    is_reversed = np.random.default_rng(4).random(len(IMAGE)) < share
    shapes = IMAGE + drift * np.arange(len(IMAGE))[:, None, None]
    shapes[is_reversed] = shapes[is_reversed, ::-1]
    assert_right(Fit(tmp_path, write_frames(tmp_path, shapes)),
                 f"{is_reversed.sum()} of 55 traces run from the tip")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("has_gaps", [True, False])
def test_a_base_that_is_hidden_at_times_is_not_taken_for_the_tip(tmp_path, order, has_gaps):
    places = np.linspace(0, 1, 30)
    angles = (0.2 + 0.8 * places) * np.sin(2 * np.pi * (np.arange(60)[:, None] / 17 - 1.3 * places))
    shapes = shapes_of(angles) + 9
    whole = Fit(tmp_path, write_frames(tmp_path, shapes))
    shapes[np.random.default_rng(0).random(60) < 0.3, :5] = np.nan
    traces = [shape[has_gaps | ~np.isnan(shape[:, 0])][::order] for shape in shapes]
    fit = Fit(tmp_path, write_frames(tmp_path, traces))
    assert ("reversed" in fit.said) == (order < 0) and np.abs(fit.shapes - whole.shapes).max() < 0.03


def test_a_clean_table_from_the_tip_is_the_same_beat(tmp_path):
    rows = ((k / 32, *point) for k, shape in enumerate(TRUTH[::16, ::-2, ::2]) for point in shape)
    assert_right(Fit(tmp_path, write_rows(tmp_path / "a.csv", "phase,x,z", rows)),
                 "32 of 32", bound=6e-4, period=1)


def test_traces_that_were_moved_to_start_at_the_origin(tmp_path):
    shapes = PLAIN.copy()
    shapes[5::4] = shapes[5::4, ::-1]
    assert_right(Fit(tmp_path, write_frames(tmp_path, shapes - shapes[:, :1])), "13 of 55")
    file = write_frames(tmp_path, PLAIN[:, ::-1] - PLAIN[:, -1:])
    assert_right(Fit(tmp_path, file, keys=[advised(refusal(tmp_path, file))]), "55 of 55")


@pytest.mark.parametrize("waves, size", [(1, 0.7), (0.3, 0.02)])
def test_a_tip_that_hardly_moves_is_not_taken_for_the_base(tmp_path, waves, size):
    places = np.linspace(0, 1, 24)
    angles = size * np.sin(2 * np.pi * (np.arange(48)[:, None] / 16 - waves * places))
    shapes = shapes_of(angles) + 0.05 * np.random.default_rng(0).normal(size=(48, 24, 2))
    assert "reversed" not in Fit(tmp_path, write_frames(tmp_path, shapes)).said


def test_a_wave_toward_the_first_point_is_reported(tmp_path):
    angles = 0.5 * np.sin(2 * np.pi * (np.arange(80)[:, None] / 16 + 0.7 * np.linspace(0, 1, 24)))
    file, keys = write_matrix(tmp_path / "a.txt", angles), ["beat.layout=angles"]
    assert "bends travel toward that end" in Fit(tmp_path, file, keys=keys).said
    assert "warning" not in Fit(tmp_path, file, keys=[*keys, "beat.order=base_first"]).said


@pytest.mark.parametrize("hidden", [slice(0, 3), slice(-3, None)])
def test_a_hidden_end_does_not_settle_which_way_a_wave_runs(tmp_path, hidden):
    places = np.linspace(0, 1, 241)
    shapes = shapes_of(0.6 * np.sin(2 * np.pi * (np.arange(80)[:, None] / 42 + places)))[:, ::20]
    shapes[np.random.default_rng(0).random(80) < 0.3, hidden] = np.nan
    result = metachron("beat", write_frames(tmp_path, shapes + 500), "--output", tmp_path / "fit")
    assert "beat.order" in result.stderr


def test_a_rod_whose_ends_move_alike_needs_its_order(tmp_path):
    angles = 0.6 * np.sin(np.arange(40) / 2)
    shapes = np.linspace(-1, 1, 9)[:, None] * np.stack([np.sin(angles), np.cos(angles)], 1)[:, None]
    file = write_frames(tmp_path, shapes)
    assert "either end may be the base" in refusal(tmp_path, file)
    assert Fit(tmp_path, file, keys=["beat.order=base_first"]).period == pytest.approx(4 * np.pi, rel=1e-3)


@pytest.mark.parametrize("header, depth", [("frame,x,y,z", [0]), ("frame,x,y,z", [7.5]), ("Frame,X,Y", []),
                                           ("t (s),x_px,y_px", []), ("frame,x,y,z", [""]),
                                           ("frame,x,y,z", ["NaN"])])
def test_a_flat_film_stands_on_the_wall(tmp_path, header, depth):
    shapes = [[(*point, *depth) for point in shape] for shape in IMAGE]
    assert_right(Fit(tmp_path, write_frames(tmp_path, shapes, header)), "away from the wall")


def test_a_film_whose_depth_is_only_noise_stands_on_the_wall(tmp_path):
    shapes = np.dstack([IMAGE, np.random.default_rng(0).normal(4, 0.15, IMAGE.shape[:2])])
    assert_right(Fit(tmp_path, write_frames(tmp_path, shapes, "frame,x,y,z")), "away from the wall")


def test_a_flat_flagellum_that_is_turned_upright_keeps_its_own_plane(tmp_path):
    file = write_frames(tmp_path, np.dstack([PLAIN[..., ::-1], np.zeros(PLAIN.shape[:2])]), "frame,x,y,z")
    assert "toward +y" in Fit(tmp_path, file, keys=["beat.upright=true"]).said


def test_a_flagellum_along_the_wall_is_reported(tmp_path):
    file = write_frames(tmp_path, PLAIN[..., ::-1])
    said = Fit(tmp_path, file).said
    assert "lies along the wall" in said and "warning" not in Fit(tmp_path, file, keys=[advised(said)]).said


def angles_of(phases, points=30):
    chords = np.gradient(film(phases, points=10 * points + 1), axis=1, edge_order=2)[:, ::10]
    return np.arctan2(chords[..., 0], chords[..., 1])


@pytest.mark.parametrize("cycles, points, labels",
                         [(1, 30, False), (2.6, 12, False), (1.4, 80, True), (6, 20, True)])
def test_angles_with_a_row_for_each_point(tmp_path, cycles, points, labels):
    rows = angles_of(np.arange(int(40 * cycles)) / 40, points).T
    if labels:
        rows = np.column_stack([np.linspace(0, 12, len(rows)), np.degrees(rows)])
    fit = Fit(tmp_path, write_matrix(tmp_path / "a.txt", rows), keys=["beat.layout=angles"])
    assert_right(fit, "each column as a frame", period=40)


def test_a_transposed_wave_has_the_period_of_its_columns(tmp_path):
    fit = Fit(tmp_path, FILES / "transposed_angles.csv", keys=["beat.layout=angles"])
    assert fit.period == pytest.approx(20, rel=1e-3) and "warning" not in fit.said


def test_a_wave_of_one_amplitude_may_not_show_its_time(tmp_path):
    def wave(cycles, waves):
        phases = np.arange(20 * cycles)[:, None] / 20 - waves * np.linspace(0, 1, 33)
        return write_matrix(tmp_path / "a.txt", 0.5 * np.sin(2 * np.pi * phases).T)

    keys, axes = ["beat.layout=angles"], 'beat.axes = ["point", "frame"]'
    assert Fit(tmp_path, wave(5, 1), keys=keys).period == pytest.approx(20, rel=1e-3)
    assert axes in Fit(tmp_path, wave(1, 1), keys=keys).said
    assert axes in refusal(tmp_path, wave(3, 1), keys=keys)
    assert Fit(tmp_path, wave(3, 1), keys=[*keys, axes]).period == pytest.approx(20, rel=1e-3)


@pytest.mark.parametrize("marker", [0, -1, -999])
def test_angles_that_stand_for_lost_ones_are_left_out(tmp_path, marker):
    rows = angles_of(np.arange(55) / PERIOD)
    rows[::3, -5:] = rows[np.random.default_rng(0).random(rows.shape) < 0.05] = marker
    fit = Fit(tmp_path, write_matrix(tmp_path / "a.txt", rows), keys=["beat.layout=angles"])
    assert_right(fit, f"angles of {marker} are taken as lost", "radians")


@pytest.mark.parametrize("turn", [0, np.pi])
def test_angles_from_the_tip_need_their_order(tmp_path, turn):
    file = write_matrix(tmp_path / "a.txt", angles_of(np.arange(55) / PERIOD)[:, ::-1] + turn)
    keys = ["beat.layout=angles"]
    assert_right(Fit(tmp_path, file, keys=[*keys, advised(refusal(tmp_path, file, keys=keys))]))


@pytest.mark.parametrize("points, frames", [(18, 55), (70, 30)])
def test_coordinates_with_a_row_for_each_point(tmp_path, points, frames):
    shapes = as_image(film(np.arange(frames) / PERIOD, points=points, noise=0.15))
    files = [write_matrix(tmp_path / f"{c}.txt", shapes[..., c].T) for c in (0, 1)]
    assert_right(Fit(tmp_path, *files), "each column as a frame")


@pytest.mark.parametrize("seed", range(5))
def test_a_beat_that_varies_from_cycle_to_cycle_keeps_its_period(tmp_path, seed):
    random = np.random.default_rng(seed)
    period, frames, places = random.uniform(7, 14), np.arange(120)[:, None], np.linspace(0, 1, 20)
    angles = 0.5 * (0.3 + places) * np.sin(2 * np.pi * (frames / period - places))
    for _ in range(8):
        angles += 0.16 * (0.3 + places) * np.sin(2 * np.pi * (random.uniform(0.02, 0.45) * frames
                                                              + random.random() - random.random() * places))
    assert Fit(tmp_path, write_frames(tmp_path, shapes_of(angles))).period == pytest.approx(period, rel=0.01)


@pytest.mark.parametrize("clips", [[(0, 30), (39, 70)], [(8, 62), (0, 8)], [(0, 45), (48, 90), (5, 31)]])
def test_a_film_that_is_joined_from_clips(tmp_path, clips):
    frames = np.concatenate([np.arange(*clip) for clip in clips])
    file = write_frames(tmp_path, film(frames / PERIOD, points=18, noise=0.15))
    assert_right(Fit(tmp_path, file), f"jumps to another phase at {clips[0][1] - clips[0][0]}")


def test_a_stray_frame_is_no_splice(tmp_path):
    shapes = PLAIN.copy()
    shapes[36] = shapes[27]
    assert "jumps" not in Fit(tmp_path, write_frames(tmp_path, shapes)).said


def deeplabcut(folder, films, order=range(18)):
    """A tenth of the points are far off, and known to be unlikely."""
    random = np.random.default_rng(1)
    cells = np.concatenate([np.dstack([shapes, np.full(shapes.shape[:2], 0.98)])[:, order]
                           for shapes in films], 1)
    is_lost = random.random(cells.shape[:2]) < 0.1
    cells[is_lost] += random.normal(size=(is_lost.sum(), 3)) * [9, 9, 0] - [0, 0, 0.8]
    rows = [["scorer", *["DLC_resnet50"] * cells[0].size],
            *([["individuals", *np.repeat(["left", "right"], 54)]] if len(films) > 1 else []),
            ["bodyparts", *np.repeat(list(order) * len(films), 3)],
            ["coords", *["x", "y", "likelihood"] * len(cells[0])]]
    return write_rows(folder / "a.csv", None, rows + [[k, *row.ravel()] for k, row in enumerate(cells)])


@pytest.mark.parametrize("order", [range(18), [0, 17, *range(1, 17)], range(17, -1, -1)])
def test_deeplabcut_without_its_unlikely_points(tmp_path, order):
    file = deeplabcut(tmp_path, [IMAGE], order)
    assert_right(Fit(tmp_path, file), "likelihood below 0.6", bound=0.03)
    assert "remove beat.layout" in refusal(tmp_path, file, keys=["beat.layout=angles"])
    cure = advised(refusal(tmp_path, file, keys=["beat.likelihood=0.99"]))
    assert Fit(tmp_path, file, keys=[cure]).period == pytest.approx(PERIOD, rel=0.01)


def test_frames_that_were_labelled_for_deeplabcut_have_the_numbers_of_their_pictures(tmp_path):
    frames = np.sort(np.random.default_rng(0).choice(55, 40, replace=False))
    rows = [["scorer", "", "", *["me"] * 36], ["bodyparts", "", "", *np.repeat(range(18), 2)],
            ["coords", "", "", *"xy" * 18],
            *(["labeled-data", "film2", f"img{k:03}.png", *IMAGE[k].ravel()] for k in frames)]
    assert_right(Fit(tmp_path, write_rows(tmp_path / "a.csv", None, rows)))


def test_deeplabcut_with_two_cilia(tmp_path):
    file = deeplabcut(tmp_path, [IMAGE[::-1] + 200, IMAGE])
    assert advised(refusal(tmp_path, file)) == 'beat.cilium = "left"'
    assert_right(Fit(tmp_path, file, keys=["beat.cilium=right"]), bound=0.03)


@pytest.mark.parametrize("name", ["{a}{i}", "{A}_{i} (px)", "p{i}.{a}", "node{i}{A}", "{a}", None])
@pytest.mark.parametrize("alternates, has_time", [(True, True), (False, False), (True, False)])
def test_a_row_for_each_frame(tmp_path, name, alternates, has_time):
    cells = sorted(((i, c) for i in range(18) for c in (0, 1)), key=lambda cell: 0 if alternates else cell[1])
    header = name and ",".join(["time"] * has_time +
                               [name.format(a="xy"[c], A="XY"[c], i=i) for i, c in cells])
    rows = ([k / 500] * has_time + [shape[cell] for cell in cells] for k, shape in enumerate(IMAGE))
    assert_right(Fit(tmp_path, write_rows(tmp_path / "a.csv", header, rows)),
                 period=PERIOD / (500 if has_time else 1))


@pytest.mark.parametrize("header, rows", [
    (",".join(f"x{k},y{k}" for k in range(55)), IMAGE.transpose(1, 0, 2).reshape(18, -1)),
    (None, IMAGE.transpose(1, 0, 2).reshape(18, -1)), (None, IMAGE.reshape(55, -1).T),
    (None, IMAGE.transpose(0, 2, 1).reshape(-1, 18))],
    ids=["named pairs", "pairs of columns", "a column a frame", "pairs of rows"])
def test_a_wide_table_may_lie_any_way(tmp_path, header, rows):
    assert_right(Fit(tmp_path, write_rows(tmp_path / "a.csv", header, rows)))


def test_a_first_column_that_does_not_ascend_is_no_time(tmp_path):
    header = "quality," + ",".join(f"x{i},y{i}" for i in range(18))
    rows = np.column_stack([np.random.default_rng(0).random(55), IMAGE.reshape(55, -1)])
    assert_right(Fit(tmp_path, write_rows(tmp_path / "a.csv", header, rows)), "evenly spaced")


def test_trackmate_lists_tracks_in_any_order_and_leaves_out_lost_spots(tmp_path):
    random = np.random.default_rng(3)
    tracks = random.permutation(18)
    rows = [(f"ID{k}{i}", tracks[i], 3.5, *IMAGE[k, i], 0.0, k / 100, k) for i in range(18) for k in range(55)
            if random.random() > 0.05] + [("ID9", "", 1.0, 310, 320, 0.0, 0.03, 3)]
    header = ("LABEL,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
              "Label,Track ID,Quality,X,Y,Z,T,Frame\n,,(quality),(micron),(micron),(micron),(sec),")
    file = write_rows(tmp_path / "a.csv", header, (rows[r] for r in random.permutation(len(rows))))
    assert_right(Fit(tmp_path, file), "nearest neighbours", "no track", bound=0.03)


def test_fiji_counts_slices_beside_a_constant_frame(tmp_path):
    rows = ((18 * k + i + 1, f"film.tif:{k}", 0, *point, 1, k + 1, 1) for k, shape in enumerate(IMAGE)
            for i, point in enumerate(shape))
    assert_right(Fit(tmp_path, write_rows(tmp_path / "a.csv", " ,Label,Area,X,Y,Ch,Slice,Frame", rows)))


@pytest.mark.parametrize("header, names", [("cilium,frame,x,z", (3, 7)), ("Track ID,frame,x,y", (1, 2)),
                                           ("ROI,frame,x,y", ("a b", "c")), (None, (1, 2))])
def test_a_key_picks_one_of_several_cilia(tmp_path, header, names):
    rows = [(name, k, *point) for name, shapes in zip(names, [IMAGE, IMAGE[::-1] + [90, 0]])
            for k, shape in enumerate(shapes) for point in shape]
    file = write_rows(tmp_path / "a.csv", header, rows)
    keys = [] if header else [advised(refusal(tmp_path, file))]
    pick = advised(refusal(tmp_path, file, keys=keys))
    assert_right(Fit(tmp_path, file, keys=[*keys, pick]), "is taken, of 2")
    assert "toward -x" in Fit(tmp_path, file, keys=[*keys, f"beat.cilium={names[1]}"]).said
    assert "but not 9" in refusal(tmp_path, file, keys=[*keys, "beat.cilium=9"])


@pytest.mark.parametrize("is_wide", [False, True])
def test_a_key_picks_one_of_cilia_that_have_no_names(tmp_path, is_wide):
    shapes = np.hstack([IMAGE, IMAGE[::-1] + [160, 0], IMAGE[:, ::-1] + [320, 0]])
    header = ",".join(f"{name}_{axis}{i}" for name in "abc" for i in range(18) for axis in "xy")
    file = (write_rows(tmp_path / "a.csv", header, shapes.reshape(55, -1)) if is_wide
            else write_frames(tmp_path, shapes))
    assert_right(Fit(tmp_path, file, keys=[advised(refusal(tmp_path, file))]), "line 0 is taken, of 3")
    assert "toward -x" in Fit(tmp_path, file, keys=["beat.cilium=1"]).said
    assert_right(Fit(tmp_path, file, keys=["beat.cilium=2"]), "run from the tip")
    assert "remove that key" in refusal(tmp_path, write_frames(tmp_path, IMAGE), keys=["beat.cilium=1"])


def test_nameless_cilia_that_share_a_base_are_refused(tmp_path):
    file = write_frames(tmp_path, np.hstack([IMAGE, IMAGE[::-1] - IMAGE[::-1, :1] + IMAGE[:, :1]]))
    assert "a column named cilium" in refusal(tmp_path, file, keys=["beat.cilium=0"])


@pytest.mark.parametrize("columns", [lambda k, i, x, z: (k, x, z), lambda k, i, x, z: (x, z, i, 0.01 * k),
                                     lambda k, i, x, z: (x, z, k),
                                     lambda k, i, x, z: (1, k, i, x, z, 120, 0, 0)])
def test_the_advised_columns_read_the_file(tmp_path, columns):
    rows = (columns(k, i, *point) for k, shape in enumerate(IMAGE[:54]) for i, point in enumerate(shape))
    file = write_rows(tmp_path / "a.csv", None, rows)
    assert Fit(tmp_path, file, keys=[advised(refusal(tmp_path, file))]).gap() < 0.03


def test_points_without_frames_are_not_taken_for_angles(tmp_path):
    rows = ((0, 120, *point) for shape in IMAGE for point in shape)
    file = write_rows(tmp_path / "a.csv", "Area,Mean,X,Y", rows)
    assert "no column tells the frames apart" in refusal(tmp_path, file)


def test_bare_positions_are_not_taken_for_angles(tmp_path):
    file = write_rows(tmp_path / "a.csv", None, IMAGE.reshape(-1, 2))
    assert " = " not in refusal(tmp_path, file)


def test_no_keys_are_advised_for_noise(tmp_path):
    file = write_matrix(tmp_path / "a.txt", np.random.default_rng(0).uniform(0, 500, (40, 13)))
    assert " = " not in refusal(tmp_path, file)
    assert "zigzag" in refusal(tmp_path, file, keys=["beat.layout=angles"])


@pytest.mark.parametrize("wall", [145, 180, 220])
def test_the_advice_for_a_base_in_the_wall_works(tmp_path, wall):
    cos, sin = np.cos(np.radians(wall)), np.sin(np.radians(wall))
    file = write_frames(tmp_path, PLAIN @ [[cos, -sin], [sin, cos]])
    said = refusal(tmp_path, file, keys=["beat.z_axis=up"])
    assert not re.search("segments|Add shapes", said)
    assert "toward +x" in Fit(tmp_path, file, keys=["beat.z_axis=up", advised(said)]).said


def test_a_missing_file_is_not_blamed_on_an_option(tmp_path):
    assert metachron("beat", tmp_path / "none.csv",
                     code=2).stderr.startswith("metachron: error: metachron beat:")
