"""carpet.gif: the last beat as a loop, or else the frames of the whole run."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from PIL import Image

from .clip import Clip
from .colours import rod_colours
from .common import Floats
from .scene import Scene

WIDTH, TALLEST = 800, 500
PICTURES_PER_BEAT = 24
MILLISECONDS = 60


def moments(clip: Clip) -> Iterator[tuple[Floats, Floats | None]]:
    """Positions and phases. Frames seldom divide a period evenly, so a loop is interpolated."""
    if clip.period is None:
        for number, position in enumerate(clip.position):
            yield position, None if clip.phase is None else clip.phase[number]
    else:
        for before_end in np.arange(PICTURES_PER_BEAT)[::-1] / PICTURES_PER_BEAT:
            yield clip.at(clip.times[-1] - before_end * clip.period)


def write_animation(clip: Clip, stream: BinaryIO) -> None:
    scene = Scene(clip, WIDTH, TALLEST)
    pictures = [scene.render(position, rod_colours(phase, len(position))) for position, phase in moments(clip)]
    # One palette for all keeps the colours from flickering.
    sample = np.concatenate([np.asarray(picture)[::4, ::4] for picture in pictures])
    palette = Image.fromarray(sample).quantize(255)
    first, *others = (picture.quantize(palette=palette, dither=Image.NONE) for picture in pictures)
    first.save(stream, "GIF", save_all=True, append_images=others, duration=MILLISECONDS, loop=0)
