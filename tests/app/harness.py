"""Runs the program as a user does, and reads what it wrote."""

import csv
import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("METACHRON_PROGRAM", str(ROOT / "build" / "metachron"))
FULL_SIZE = "METACHRON_FULL_SIZE" in os.environ  # as tools/validate sets it

# A few cilia in a three-dimensional wave beat.
SMALL_CARPET = {
    "carpet": {"count": [5, 3]},
    "rod": {"length": 6, "bending_stiffness": 600, "segments": 16},
    "beat": {"type": "wave", "amplitude": [0.2, 0.4], "frequency": 15, "phase_lag": [0.1, 0.03]},
    "time": {"end": 0.1},
    "output": {"interval": 0.02, "directory": "out"},
}


def merged(*decks):
    """Later decks add to earlier ones, key by key."""
    return {section: {key: value for deck in decks for key, value in deck.get(section, {}).items()}
            for deck in decks for section in deck}


def write_deck(folder, base=SMALL_CARPET, name="deck.toml", **changes):
    """`changes` holds a dictionary for each section, or a list of them for [[body]]; None removes a key."""
    lines = []
    for section, given in {**base, **changes}.items():
        is_list = isinstance(given, list)
        for keys in given if is_list else [{**base.get(section, {}), **given}]:
            lines.append(f"[[{section}]]" if is_list else f"[{section}]")
            lines += [f"{k} = {json.dumps(v)}" for k, v in keys.items() if v is not None]
    path = Path(folder) / name
    path.write_text("\n".join(lines) + "\n")
    return path


def command(*arguments, ranks=1):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, PROGRAM, *map(str, arguments)]


def metachron(*arguments, ranks=1, code=0, wrapper=(), **options):
    result = subprocess.run([*wrapper, *command(*arguments, ranks=ranks)], capture_output=True, text=True,
                            errors="replace", stdin=subprocess.DEVNULL,
                            timeout=3000 if FULL_SIZE else 300, **options)
    assert result.returncode == code, result.stdout + result.stderr
    if code in (2, 3, 4):
        assert result.stderr.count("metachron: error:") == 1, result.stderr
    return result


def run(folder, *arguments, ranks=1, base=SMALL_CARPET, into="out", **changes):
    directory = Path(folder) / into
    metachron("run", write_deck(folder, base, **changes), "--output", directory, *arguments, ranks=ranks)
    return Output(directory)


class Output:
    def __init__(self, path):
        self.path = Path(path)

    def frames(self):
        return sorted(self.path.glob("frames/[0-9]*.h5"))

    def read(self, what):
        values = []
        for frame in self.frames():
            with h5py.File(frame) as file:
                values.append(what(file))
        return np.array(values)

    def times(self):
        return self.read(lambda file: file.attrs["time"])

    def __getitem__(self, dataset):
        return self.read(lambda file: file[dataset][...])

    def summary(self):
        return json.loads((self.path / "summary.json").read_text())

    def series(self):
        rows = list(csv.DictReader((self.path / "series.csv").read_text().splitlines()))
        return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}

    def tracer_labels(self):
        with h5py.File(self.path / "tracers.h5") as file:
            return file["label"][:, 0]
