"""waves.png: how the phases order themselves, as maps, a kymograph and the order parameter."""

from typing import BinaryIO

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from metachron.run import damaged_file

from . import directions
from .clip import choose_patch, spread
from .colours import INK, MUTED, PHASE
from .common import Floats, Integers
from .figure import MARGIN, STYLE, WIDTH, X_LABELS, Y_LABELS, Page
from .run import Run

MAPS = 4
MOST_TIMES = 1200
LEFT, ROOM = MARGIN + Y_LABELS, WIDTH - 2 * MARGIN - Y_LABELS


def _read_series(run: Run) -> dict[str, Floats]:
    for name in ("synchrony", "order_parameter", "wave_vector_x", "wave_vector_y"):
        if len(run.series.get(name, ())) == 0:
            raise damaged_file(run.directory / "series.csv", f"it has no {name}")
    return run.series


def _draw_map(axes: Axes, roots: Floats, cycles: Floats, spacing: float) -> None:
    """Each place takes the phase of the rod nearest to it, so any layout fills the map."""
    low, high = roots.min(axis=0) - spacing / 2, roots.max(axis=0) + spacing / 2
    xs, ys = (low[c] + (np.arange(192) + 0.5) / 192 * (high[c] - low[c]) for c in (0, 1))
    nearest = [((xs[:, None] - roots[:, 0]) ** 2 + (y - roots[:, 1]) ** 2).argmin(axis=1) for y in ys]
    axes.imshow(cycles[np.array(nearest)], cmap=PHASE, vmin=0, vmax=1, origin="lower",
                interpolation="nearest", extent=(low[0], high[0], low[1], high[1]))
    axes.set_axis_off()


def _row_through(roots: Floats, middle: int, axis: int, spacing: float) -> Integers:
    row = np.flatnonzero(np.abs(roots[:, 1 - axis] - roots[middle, 1 - axis]) < 0.55 * spacing)
    return row[np.argsort(roots[row, axis], kind="stable")]


def write_waves(run: Run, stream: BinaryIO) -> None:
    series = _read_series(run)
    all_roots = run.roots()
    one_rod = run.read(0, np.array([0]))[0][0]
    rods, middle = choose_patch(all_roots, float(np.linalg.norm(np.diff(one_rod, axis=0), axis=1).sum()))
    roots, middle = all_roots[rods], int(np.searchsorted(rods, middle))
    spacing = directions.spacing(roots)
    wave = np.array([series["wave_vector_x"][-1], series["wave_vector_y"][-1]])

    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(STYLE)
        page = Page()
        page.heading("Phase maps", "each rod's phase, seen from above, with x to the right")
        side = (ROOM - 0.15 * (MAPS - 1)) / MAPS
        for place, frame in enumerate(spread(0, len(run.frames) - 1, MAPS)):
            axes = page.axes(LEFT + place * (side + 0.15), side, side, drop=0.2)
            _draw_map(axes, roots, run.read(frame, rods)[1] / (2 * np.pi), spacing)
            axes.set_title(f"t = {run.time(frame):.3g}", size=9.5, color=MUTED, pad=3)
        page.filled += side + 0.3

        # Along the wave, unless the carpet has no depth that way.
        axis = int(np.argmax((np.abs(wave) + 1e-300) * (np.ptp(roots, axis=0) > 0)))
        row = _row_through(roots, middle, axis, spacing)
        frames = spread(0, len(run.frames) - 1, MOST_TIMES)
        times = np.array([run.time(frame) for frame in frames])
        watched = np.union1d(rods[row], [rods[middle]])
        phases = np.array([run.read(frame, watched)[1] for frame in frames]) / (2 * np.pi)
        lead = (phases - phases[:, watched == rods[middle]])[:, np.searchsorted(watched, rods[row])]
        page.heading("Kymograph", "phase along the middle row, less that of its middle rod")
        axes = page.axes(LEFT, ROOM, 1.9)
        axes.pcolormesh(times, roots[row, axis], lead.T % 1, cmap=PHASE, vmin=0, vmax=1, shading="nearest")
        axes.set(ylabel="xy"[axis], xlim=(times[0], max(times[-1], times[0] + 1e-300)))
        page.filled += 1.9 + 0.3

        size = float(np.hypot(*wave))
        pattern = "for all rods in step"
        if size * np.ptp(roots, axis=0).max() > 1:
            heading = np.degrees(np.arctan2(wave[1], wave[0]))
            pattern = f"for a wave {2 * np.pi / size:.3g} long that heads {heading:.0f}° from +x"
        page.heading("Order", f"at the end {series['order_parameter'][-1]:.2f}, {pattern}")
        order = page.axes(LEFT, ROOM, 1.4)
        order.plot(series["time"], series["synchrony"], color=MUTED, lw=0.8, label="all in step")
        order.plot(series["time"], series["order_parameter"], color=INK, lw=1.4, label="the strongest wave")
        order.set(xlabel="time", ylabel="order parameter", xlim=axes.get_xlim(), ylim=(0, 1.03))
        order.legend(frameon=False, loc="lower right", ncols=2, bbox_to_anchor=(1, 1))
        page.filled += 1.4 + X_LABELS
        page.save(stream)
