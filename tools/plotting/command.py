"""The command line."""

import argparse
import sys
from pathlib import Path

from .animation import write_animation
from .clip import read_clip
from .common import PlotError
from .figure import write_figure
from .files import publish, refuse_foreign
from .run import Run


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="plot", description="Draw a run. carpet.png shows the carpet, one cilium's beat and the wave; "
        "carpet.gif shows the last beat, or the whole run if it has no beat.")
    parser.add_argument("directory", metavar="OUTPUT_DIR", type=Path, help="the output directory of a run")
    parser.add_argument("--no-animation", action="store_true", help="write only carpet.png")
    arguments = parser.parse_args()

    writers = {arguments.directory / "carpet.png": write_figure}
    if not arguments.no_animation:
        writers[arguments.directory / "carpet.gif"] = write_animation
    try:
        run = Run(arguments.directory)
        for path in writers:
            refuse_foreign(path)
        clip = read_clip(run)
        for path, write in writers.items():
            publish(path, lambda stream: write(clip, stream))
            print(path, flush=True)
    except PlotError as error:
        print(f"plot: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return 130
    return 0
