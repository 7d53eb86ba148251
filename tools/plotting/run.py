"""What the pictures need of a run, checked for them."""

import math
from pathlib import Path

import metachron
import numpy as np
from metachron.frame import damaged_frame
from metachron.run import damaged_file

from .common import BadInput, Floats, Integers


class Run(metachron.Run):
    def __init__(self, directory: Path) -> None:
        super().__init__(directory)
        deck = self.deck
        try:
            beat = deck.get("beat", {})
            self.is_reduced = deck["rod"].get("model") == "reduced"
            beats = self.is_reduced or beat.get("type", "none") != "none"
            frequency = abs(float(beat["frequency"])) if beats else 0.0
            self.radius = float(deck["rod"].get("radius", 0))
            if not math.isfinite(frequency + self.radius):
                raise ValueError("beat.frequency and rod.radius must be finite")
        except (KeyError, ValueError, TypeError, AttributeError) as error:
            reason = f"{error} is missing" if type(error) is KeyError else str(error)
            raise damaged_file(directory / "deck.toml", reason) from error
        self.period = 1 / frequency if frequency else None
        self.has_free_phases = "motor_friction" in beat or bool(
            beat.get("random_phase") or beat.get("frequency_spread"))

    @property
    def status(self) -> str | None:
        """Only a caption depends on the summary, and a run that was killed may have none."""
        try:
            return str(self.summary["status"])
        except (BadInput, KeyError):
            return None

    def time(self, number: int) -> float:
        return self.frames[number].time

    def roots(self) -> Floats:
        """Where every rod stands in the last frame, [rods, 2]."""
        return _finite(self.frames[-1], self.frames[-1].read("position", node=0)[:, :2])

    def read(self, number: int, rods: Integers) -> tuple[Floats, Floats]:
        """The positions and phases of some rods."""
        frame = self.frames[number]
        if frame.shapes["position"] != self.frames[-1].shapes["position"]:
            raise damaged_frame(frame.path, "its rods differ from the last frame's")
        return _finite(frame, frame.read("position", rods)), _finite(frame, frame.read("phase", rods))


def _finite(frame: metachron.Frame, values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise damaged_frame(frame.path, "it holds values that are not finite")
    return values
