"""The command line."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import BinaryIO

from metachron import Error

from .animation import write_animation
from .beat_fit import holds_a_beat, write_beat_fit
from .clip import read_clip
from .dyes import has_dyes, write_mixing, write_mixing_animation
from .figure import write_figure
from .files import publish, refuse_foreign
from .following import follow_swimmers
from .layers import write_layers
from .paths import write_paths
from .rheology import write_rheology
from .run import Run
from .section import has_plane, write_flow
from .stresses import has_stresses, write_stresses
from .uptake import has_uptake, write_uptake
from .waves import write_waves


def choose_pictures(directory: Path, animates: bool) -> dict[Path, Callable[[BinaryIO], None]]:
    if holds_a_beat(directory):
        return {directory / "beat.png": partial(write_beat_fit, directory)}
    run = Run(directory)
    clip = follow_swimmers(run) if run.travels else read_clip(run)
    writers: dict[Path, Callable[[BinaryIO], None]] = {directory / "carpet.png": partial(write_figure, clip)}
    if run.travels:
        writers[directory / "path.png"] = partial(write_paths, run)
    elif run.has_free_phases and clip.position.shape[1] > 1 and len(run.frames) > 1:
        writers[directory / "waves.png"] = partial(write_waves, run, clip)
    if run.surfaces is None and not run.travels and run.deck.get("fluid", {}).get("top", "none") != "none":
        writers[directory / "layers.png"] = partial(write_layers, run)
    elif has_plane(run):
        writers[directory / "flow.png"] = partial(write_flow, run)
    if has_stresses(run):
        writers[directory / "stress.png"] = partial(write_stresses, run)
    if has_uptake(run):
        writers[directory / "uptake.png"] = partial(write_uptake, run)
    if has_dyes(run):
        writers[directory / "mixing.png"] = partial(write_mixing, run)
        if animates:
            writers[directory / "mixing.gif"] = partial(write_mixing_animation, run)
    if run.has_elastic_mucus:
        writers[directory / "rheology.png"] = partial(write_rheology, run)
    if animates and (run.rods or run.travels):
        writers[directory / "carpet.gif"] = partial(write_animation, clip)
    return writers


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="plot", description="Draw a run. carpet.png shows the carpet, one cilium's beat and the wave; "
        "carpet.gif shows the last beat, or the whole run if it has no beat. "
        "If the phases are free or random, waves.png shows how they order themselves. "
        "If the fluid has a top, layers.png shows its mean velocity and a section of its flow. "
        "If its mucus is elastic, rheology.png shows the moduli over any measured ones. "
        "Otherwise, or with bodies, flow.png shows a section of the mean flow on any grid. "
        "stress.png shows any stresses on that grid. "
        "mixing.png and mixing.gif show tracers with labels, and uptake.png those of an endless supply. "
        "For swimmers, path.png shows their paths, and carpet.gif follows a lone one. "
        "For the output of metachron beat, beat.png shows the fit over the data.")
    parser.add_argument("directory", metavar="OUTPUT_DIR", type=Path, help="the output directory of a run")
    parser.add_argument("--no-animation", action="store_true", help="leave out the animations")
    arguments = parser.parse_args()

    try:
        writers = choose_pictures(arguments.directory, not arguments.no_animation)
        for path in writers:
            refuse_foreign(path)
        for path, write in writers.items():
            publish(path, write)
            print(path, flush=True)
    except Error as error:
        print(f"plot: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return 130
    return 0
