"""pump_curve.csv and pump_curve.png: what a channel of cilia pumps along x against a pressure gradient."""

import argparse
from functools import partial
from typing import BinaryIO, NamedTuple

import matplotlib
import metachron
import numpy as np
from matplotlib.figure import Figure

from .colours import INK, WALL_EDGE
from .common import BadInput
from .figure import DPI, STYLE
from .sweeps import Sweep, exit_code_of, make_parser


class Point(NamedTuple):
    """Means over the last beat. The efficiency is the work against the pressure, over the rods' work."""

    pressure_gradient: float
    flux: float
    power: float
    efficiency: float


def read_point(run: metachron.Run) -> Point:
    summary = run.summary
    if "mean_flux_x" in summary:
        means = [summary[f"mean_{name}"] for name in ("pressure_gradient_x", "flux_x", "power")]
    elif run.deck["beat"]["type"] == "none" and len(run.times) > 2:
        means = [run.series[name][len(run.times) // 2 + 1:].mean()
                 for name in ("pressure_gradient_x", "flux_x", "power")]
    else:
        raise BadInput("the run is too short for a mean. Raise time.end to two beats or more.")
    gradient, flux, power = map(float, means)
    return Point(gradient, flux, power, gradient * flux * summary["area"] / power + 0.0 if power > 0 else 0.0)


def draw(points: list[Point], stream: BinaryIO) -> None:
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(STYLE)
        figure = Figure(figsize=(8, 3.2), dpi=DPI, layout="constrained")
        gradients, fluxes, _, efficiencies = np.array(points).T
        for axes, values, label in zip(figure.subplots(1, 2), (fluxes, 100 * efficiencies),
                                       ("flux per width", "efficiency, %")):
            axes.axhline(0, color=WALL_EDGE, linewidth=0.8)
            axes.plot(gradients, values, "o-", color=INK)
            axes.set(xlabel="pressure gradient along x", ylabel=label)
            axes.locator_params(axis="x", nbins=5)
        figure.savefig(stream, format="png")


def trace_curve(arguments: argparse.Namespace) -> None:
    sweep = Sweep(arguments)
    if sweep.deck["fluid"].get("top", "none") == "none":
        raise BadInput(f"{arguments.deck} has no channel. Set fluid.top and fluid.depth.")
    if not arguments.gradients and not sweep.deck["carpet"]["periodic"]:
        raise BadInput(f"the carpet of {arguments.deck} is finite, so no pressure stalls it. Set "
                       "carpet.periodic = true, or give --gradients.")
    sweep.reserve("pump_curve.csv", "pump_curve.png")
    gradients = arguments.gradients
    if not gradients:
        stall = sweep.run_all([{"fluid.pressure_gradient": "closed"}], read_point)[0].pressure_gradient
        gradients = [stall * share for share in (0, 0.2, 0.4, 0.6, 0.8, 1)]
    points = sweep.run_all([{"fluid.pressure_gradient": [gradient, 0]} for gradient in sorted(gradients)],
                           read_point)
    rows = [Point._fields, *([f"{value:.6g}" for value in point] for point in points)]
    table = "".join(",".join(row) + "\n" for row in rows)
    print(table, end="")
    sweep.write("pump_curve.csv", lambda stream: stream.write(table.encode()))
    sweep.write("pump_curve.png", partial(draw, points))


def main() -> int:
    parser = make_parser("pump_curve",
                         "Run a deck with a top against several pressure gradients along x. "
                         "Means are over the last beat or, without a beat, over the run's second half.")
    parser.add_argument("--gradients", metavar="G", type=float, nargs="+",
                        help="by default six, from 0 to the mean of the closed channel")
    return exit_code_of("pump_curve", partial(trace_curve, parser.parse_args()))
