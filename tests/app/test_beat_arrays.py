"""Beats in MATLAB, NumPy, HDF5 and Excel files, which other libraries than the program's write here."""

import os
import pickle
import zipfile
from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import openpyxl
import pytest
import scipy.io
from beat_fits import Fit, advised, as_image, film, refusal
from harness import run

PERIOD = 17.3
FILM = as_image(film(np.arange(40) / PERIOD, points=15, noise=0.1)).round(2)
X, Y = FILM[..., 0], FILM[..., 1]
WITH_LIKELIHOODS = np.dstack([FILM, np.random.default_rng(0).uniform(0.9, 1, X.shape)])
SPERM = os.environ.get("METACHRON_MEASURED_SPERM")


def cells(*items):
    array = np.empty(len(items), dtype=object)
    for place, item in enumerate(items):
        array[place] = item
    return array


def save_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array, compression="gzip" if np.ndim(array) else None)


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Traced on the first of May, by hand"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)


SAVERS = {
    "a.mat": scipy.io.savemat,
    "packed.mat": lambda path, arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "v73.mat": lambda path, arrays: hdf5storage.savemat(str(path), arrays, store_python_metadata=False),
    "a.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "a.h5": save_hdf5,
    "a.xlsx": save_workbook,
    "a.npy": lambda path, arrays: np.save(path, *arrays.values()),
}


def saved(folder, name, **arrays):
    SAVERS[name](folder / name, arrays)
    return folder / name


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("text")
    (folder / "a.csv").write_text("frame,x,z\n" + "".join(f"{k},{x},{z}\n" for k in range(40)
                                                          for x, z in FILM[k]))
    fit = Fit(folder, folder / "a.csv")
    assert fit.gap() < 0.02 and fit.period == pytest.approx(PERIOD, rel=1e-3)
    return fit.shapes


@pytest.mark.parametrize("name", ["a.mat", "packed.mat", "v73.mat", "a.npz", "a.h5"])
@pytest.mark.parametrize("arrays", [
    {"x": X, "y": Y, "fps": 500}, {"X_px": X.T, "Y_px": Y.T, "image": np.ones((9, 9))}, {"traces": FILM},
    {"traces": FILM, "head_x": X[:, 0], "head_y": Y[:, 0], "frame": np.arange(40)},
    {"traces": FILM.transpose(2, 1, 0)[None]}, {"z": X + 1j * Y}, {"x": X, "y": Y, "z": 0 * X},
    {"x": X.ravel(), "y": Y.ravel(), "frame": np.repeat(np.arange(40), 15)}])
def test_arrays_give_the_beat_of_the_same_numbers_as_text(tmp_path, expected, name, arrays):
    assert np.array_equal(Fit(tmp_path, saved(tmp_path, name, **arrays)).shapes, expected)


@pytest.mark.parametrize("name", ["a.mat", "v73.mat"])
@pytest.mark.parametrize("arrays", [
    {"X": cells(np.empty((0, 0)), X.T), "Y": cells(np.empty((0, 0)), Y.T), "note": "cell 2"},
    {"data": {"x": X, "y": Y}}, {"traces": cells(*FILM)}, {"xs": cells(*X), "ys": cells(*Y)}])
def test_the_cells_and_structs_of_matlab(tmp_path, expected, name, arrays):
    assert np.array_equal(Fit(tmp_path, saved(tmp_path, name, **arrays)).shapes, expected)


@pytest.mark.parametrize("array, bound",
                         [(np.asfortranarray(FILM), 0), (FILM.astype(">f8"), 0), (FILM.reshape(40, 30), 0),
                          (FILM.reshape(40, 30).T, 0),
                          (FILM.astype("f4"), 3e-6), ((100 * FILM).round().astype("u2"), 3e-7),
                          ((FILM - [300, 400]).astype("f2"), 3e-3),
                          (WITH_LIKELIHOODS, 0)])
def test_any_type_of_number(tmp_path, expected, array, bound):
    assert np.abs(Fit(tmp_path, saved(tmp_path, "a.npy", a=array)).shapes - expected).max() <= bound


@pytest.mark.parametrize("name", ["a.npy", "a.h5"])
def test_an_array_of_records(tmp_path, expected, name):
    records = np.rec.fromarrays([np.repeat(np.arange(40), 15), X.ravel(), Y.ravel()],
                                dtype=[("frame", "i4"), ("x (px)", "f8"), ("y (px)", ">f8")])
    assert np.array_equal(Fit(tmp_path, saved(tmp_path, name, a=records)).shapes, expected)


@pytest.mark.parametrize("sheets", [
    {"x": X, "y": Y},
    {"Results": [("Frame", "X (µm)", "Y (µm)", "note"),
                 *((k, *point, "a, b") for k in range(40) for point in FILM[k])]}])
def test_a_workbook(tmp_path, expected, sheets):
    assert np.array_equal(Fit(tmp_path, saved(tmp_path, "a.xlsx", **sheets)).shapes, expected)


def test_a_roots_table_may_be_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("X", "Y", "Length"), (0, 0, 6), (4.5, 1, 3)]:
        book.active.append(row)
    book.save(tmp_path / "roots.xlsx")
    output = run(tmp_path, carpet={"count": None, "file": "roots.xlsx"}, beat={"phase_lag": None},
                 rod={"start": "straight"})
    assert output["position"][0, :, -1] == pytest.approx(np.array([[0, 0, 6], [4.5, 1, 3]]))


def test_the_table_that_pandas_writes_for_deeplabcut(tmp_path, expected):
    table = np.zeros(40, dtype=[("index", "i8"), ("values_block_0", "f8", 45)])
    table["index"] = range(40)
    table["values_block_0"] = WITH_LIKELIHOODS.reshape(40, 45)
    file = saved(tmp_path, "a.h5", **{"df_with_missing/table": table})
    assert np.array_equal(Fit(tmp_path, file).shapes, expected)


def test_a_file_for_each_coordinate_and_a_vector_of_times(tmp_path, expected):
    files = saved(tmp_path, "a.npy", a=X), saved(tmp_path, "a.mat", b=Y)
    assert np.array_equal(Fit(tmp_path, *files).shapes, expected)
    fit = Fit(tmp_path, saved(tmp_path, "a.npz", x=X.T, y=Y.T, t=np.arange(40) / 500))
    assert fit.period == pytest.approx(PERIOD / 500, rel=1e-3)


@pytest.mark.parametrize("name, arrays, listed", [
    ("a.npz", {"first": FILM, "second": FILM[::-1]}, "first (40 × 15 × 2) and second"),
    ("a.mat", {"u": X, "v": Y, "who": "me"}, "u (40 × 15), v (40 × 15) and who (text)"),
    ("a.mat", {"X": cells(X, X[::-1]), "Y": cells(Y, Y[::-1])}, "the cilia 1 and 2"),
    ("a.h5", {"left/x": X, "left/y": Y, "right/x": X[::-1], "right/y": Y[::-1]}, "right/y (40 × 15)"),
    ("a.h5", {"tracks": np.stack([FILM, *[FILM[::-1]] * 3])}, "the cilia 0, 1, 2 and 3"),
    ("a.npy", {"a": np.stack([FILM, FILM[::-1]])}, "2 × 40 × 15 × 2"),
    ("a.npy", {"a": np.column_stack([np.repeat(np.arange(40), 15), FILM.reshape(-1, 2)])}, "a row for each"),
    ("a.xlsx", {"good": FILM.reshape(40, 30), "bad": X}, "good (a sheet)")])
def test_where_it_is_not_clear_the_advice_leads_to_the_beat(tmp_path, expected, name, arrays, listed):
    file = saved(tmp_path, name, **arrays)
    said = refusal(tmp_path, file)
    assert listed in said
    keys = [advised(said)]
    if "axes" in keys[0]:
        keys.append(advised(refusal(tmp_path, file, keys=keys)))
    assert np.array_equal(Fit(tmp_path, file, keys=keys).shapes, expected)
    assert "It holds" in refusal(tmp_path, file, keys=['beat.arrays=["nothing"]'])


@pytest.mark.parametrize("name", SAVERS)
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    file = saved(tmp_path, name, a=FILM.reshape(40, 30))
    whole = file.read_bytes()
    for size in (3, 140, len(whole) // 2, len(whole) - 9):
        file.write_bytes(whole[:size])
        assert "is damaged" in refusal(tmp_path, file) or size == 3


@pytest.mark.parametrize("name", ["packed.mat", "a.npz", "a.h5"])
def test_a_changed_byte_in_packed_numbers_is_noticed(tmp_path, name):
    file = saved(tmp_path, name, a=FILM)
    content = bytearray(file.read_bytes())
    content[-300] ^= 0x10
    file.write_bytes(content)
    assert "is damaged" in refusal(tmp_path, file)


def test_a_small_file_that_unpacks_past_the_limit_is_refused(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", (10**6, 10**5), "f8", chunks=True)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(260 << 20))
    zeros = np.zeros((6000, 6000), "u1")
    for file in (tmp_path / "a.h5", tmp_path / "a.xlsx", saved(tmp_path, "a.npz", x=zeros),
                 saved(tmp_path, "packed.mat", x=zeros)):
        assert "more than the limit of 256 MiB" in refusal(tmp_path, file)


class MakesAFolder:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    trap = MakesAFolder(tmp_path / "unpickled")
    assert "never opened" in refusal(tmp_path, saved(tmp_path, "a.npy", a=cells(trap)))
    records = np.array([(1.0, trap, 2.0)], dtype=[("x", "f8"), ("note", "O"), ("y", "f8")])
    assert "never opened" in refusal(tmp_path, saved(tmp_path, "a.npy", a=records))
    (tmp_path / "b.npy").write_bytes(pickle.dumps(trap))
    assert "b.npy" in refusal(tmp_path, tmp_path / "b.npy") and not (tmp_path / "unpickled").exists()


def test_a_run_reads_arrays_on_any_ranks_and_restarts(tmp_path):
    file = saved(tmp_path, "a.npz", a0=FILM[::-1], a1=FILM)
    deck = {"rod": {"length": 6, "bending_stiffness": 600}, "carpet": {"count": [3, 1]},
            "beat": {"type": "table", "cilium": 1, "file": str(file)}, "output": {"interval": 0.1}}
    whole = run(tmp_path, base=deck, time={"end": 0.2})
    run(tmp_path, base=deck, into="parts", ranks=3, time={"end": 0.1})
    parts = run(tmp_path, "--restart", base=deck, into="parts", ranks=2, time={"end": 0.2})
    assert np.array_equal(parts["position"], whole["position"])


@pytest.mark.skipif(not SPERM, reason="METACHRON_MEASURED_SPERM does not name head_frame.mat")
def test_a_measured_sperm_beats_at_its_published_frequency(tmp_path):
    fit = Fit(tmp_path, Path(SPERM), keys=["beat.upright=true"])
    assert fit.period == pytest.approx(90 / 10.26, rel=0.01)
