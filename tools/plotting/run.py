"""Reads an output directory."""

import json
import math
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .common import BadInput, Floats, Integers

FORMAT_VERSION = 1
# Reading through a gap of this many rods costs less than starting another read.
LONGEST_GAP = 16


class Run:
    """The frames that exist when it is opened; the run may have failed, or be going on."""

    def __init__(self, directory: Path) -> None:
        self.frames = _list_frames(directory)
        self.period, self.radius, self.is_reduced = _read_deck(directory / "deck.toml")
        self.status = _read_status(directory / "summary.json")
        with _open_frame(self.frames[-1]) as frame:
            self.shape = frame["position"].shape

    def time(self, number: int) -> float:
        with _open_frame(self.frames[number]) as frame:
            return float(_finite(frame.attrs["time"]).item())

    def roots(self) -> Floats:
        """Where every rod stands in the last frame, [rods, 2]."""
        with _open_frame(self.frames[-1]) as frame:
            return _finite(frame["position"][:, 0, :2])

    def read(self, number: int, rods: Integers) -> tuple[Floats, Floats]:
        """The positions and phases of some rods, whose numbers ascend."""
        groups = np.split(rods, np.flatnonzero(np.diff(rods) > LONGEST_GAP) + 1)

        def gather(dataset: Any) -> Floats:
            return _finite(np.concatenate([dataset[g[0]:g[-1] + 1][g - g[0]] for g in groups]))

        with _open_frame(self.frames[number]) as frame:
            if frame["position"].shape != self.shape:
                raise ValueError("its rods differ from the last frame's")
            return gather(frame["position"]), gather(frame["phase"])


def _finite(values: Any) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    if not np.isfinite(array).all():
        raise ValueError("it holds values that are not finite")
    return array


@contextmanager
def _open_frame(path: Path) -> Iterator[Any]:
    try:
        with h5py.File(path, "r") as frame:
            version = np.asarray(frame.attrs["format_version"]).item()
            if version != FORMAT_VERSION:
                raise BadInput(f"{path} has format version {version}, and this tool reads {FORMAT_VERSION}. "
                               "Use the tools of the metachron that wrote it.")
            rods, nodes, axes = frame["position"].shape
            if rods < 1 or nodes < 2 or axes != 3 or frame["phase"].shape != (rods,):
                raise ValueError("its datasets have the wrong shapes")
            yield frame
    except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        reason = " ".join(str(error).split())
        raise BadInput(f"cannot read the frame {path}: {reason}. Remove it, or repeat the run.") from error


def _list_frames(directory: Path) -> list[Path]:
    try:
        if not directory.is_dir():
            raise BadInput(f"{directory} is not a directory. Name the output directory of a run.")
        frames = [path for path in directory.glob("frames/*.h5") if path.stem.isdecimal()]
    except OSError as error:
        raise BadInput(f"cannot read {directory}: {error.strerror}.") from error
    if not frames and (directory / "work_precision.svg").exists():
        raise BadInput(f"{directory} holds the paper's experiment, which draws itself: "
                       "open work_precision.svg there.")
    if not frames:
        raise BadInput(f"{directory} has no frames/000000.h5. Name the output directory of a run, "
                       "once it has written a frame.")
    return sorted(frames, key=lambda path: int(path.stem))


def _read_deck(path: Path) -> tuple[float | None, float, bool]:
    """The beat's period, if there is a beat, the rod's radius, and whether the model is the reduced one."""
    try:
        deck = tomllib.loads(path.read_text(encoding="utf-8"))
        beat = deck.get("beat", {})
        is_reduced = deck["rod"].get("model") == "reduced"
        beats = is_reduced or beat.get("type", "none") != "none"
        frequency = abs(float(beat["frequency"])) if beats else 0.0
        radius = float(deck["rod"].get("radius", 0))
        if not math.isfinite(frequency + radius):
            raise ValueError("beat.frequency and rod.radius must be finite")
    except (OSError, KeyError, ValueError, TypeError, AttributeError) as error:
        reason = getattr(error, "strerror", f"{error} is missing" if type(error) is KeyError else str(error))
        raise BadInput(f"cannot read {path}: {reason}. Restore it, or repeat the run.") from error
    return (1 / frequency if frequency else None), radius, is_reduced


def _read_status(path: Path) -> str | None:
    """Only a caption depends on the summary, and a run that was killed may have none."""
    try:
        return str(json.loads(path.read_bytes())["status"])
    except (OSError, KeyError, ValueError, TypeError):
        return None
