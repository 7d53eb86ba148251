"""layers.png: the mean velocity against the height, and a section of the flow, for a fluid with a top."""

from dataclasses import dataclass
from typing import BinaryIO
from xml.etree import ElementTree

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from metachron.frame import damaged_frame
from metachron.run import damaged_file

from .clip import choose_frames, choose_patch
from .colours import INK, MUTED, WALL_EDGE
from .common import Floats
from .figure import MARGIN, STYLE, WIDTH, X_LABELS, Y_LABELS, Page
from .run import Run

MUCUS, INTERFACE = "#f3ecd2", "#b08d1f"
HEIGHTS = 400
ROOM = WIDTH - 2 * MARGIN - Y_LABELS


@dataclass(frozen=True)
class Layers:
    has_lid: bool
    depth: float
    ceiling: float  # of the lower fluid
    viscosities: tuple[float, float]
    shown: float  # the height up to which they are drawn

    def draw(self, axes: Axes) -> None:
        if self.ceiling < self.depth:
            axes.axhspan(self.ceiling, self.depth, color=MUCUS, linewidth=0, zorder=0)
            axes.axhline(self.ceiling, color=INTERFACE, linewidth=1.5, zorder=4)
        axes.axhline(0, color=MUTED, linewidth=3, zorder=4, clip_on=False)
        if self.depth <= self.shown:
            axes.axhline(self.depth, color=MUTED, linewidth=3 if self.has_lid else 1, zorder=4, clip_on=False,
                         linestyle="-" if self.has_lid else "--")
        axes.set(ylim=(0, self.shown), ylabel="z")


def read_layers(run: Run) -> Layers:
    fluid = run.deck["fluid"]
    try:
        depth, viscosity = float(fluid["depth"]), float(fluid["viscosity"])
        return Layers(fluid["top"] == "wall", depth, float(fluid.get("mucus_height", depth)),
                      (viscosity, float(fluid.get("mucus_viscosity", viscosity))),
                      depth if depth <= 10 * run.length else float(fluid["height"]))
    except (KeyError, ValueError, TypeError) as error:
        raise damaged_file(run.directory / "deck.toml", f"its [fluid] lacks a sound {error}") from error


def mean_profile(run: Run, layers: Layers, number: int) -> tuple[Floats, Floats]:
    """Heights, and the mean velocity there, from the shear stress that the forces above them leave."""
    frame = run.frames[number]
    nodes, forces = frame.position[..., 2], frame.force[..., :2].reshape(-1, 2)
    sources = (frame["force_position"][..., 2] if "force_position" in frame.shapes
               else (nodes[:, 1:] + nodes[:, :-1]) / 2).ravel()
    if not (np.isfinite(sources).all() and np.isfinite(forces).all()):
        raise damaged_frame(frame.path, "it holds values that are not finite")
    try:
        area = run.summary["area"]
        gradient = [np.interp(frame.time, run.series["time"], run.series[f"pressure_gradient_{c}"])
                    for c in "xy"]
    except KeyError as error:
        raise damaged_file(run.directory, f"its summary or its series lacks {error}") from error
    heights = np.unique([*np.linspace(0, layers.shown, HEIGHTS), layers.ceiling, layers.depth])
    thickness = np.diff(heights)
    slices = np.clip(np.searchsorted(heights, sources) - 1, 0, len(thickness) - 1)
    shares = (sources - heights[slices]) / thickness[slices]

    # Each force acts over a segment's length.
    blur = min(round(run.length / (nodes.shape[1] - 1) / 2 * HEIGHTS / layers.shown), HEIGHTS // 20)

    def stress_of(force: Floats) -> Floats:
        whole, part = (np.bincount(slices, weights / area, len(thickness))
                       for weights in (force, force * shares))
        stress = np.pad(whole[::-1].cumsum()[::-1] - whole + part, blur, "edge")
        return np.convolve(stress, np.full(2 * blur + 1, 1 / (2 * blur + 1)), "valid")

    middles = heights[:-1] + thickness / 2
    stress = np.column_stack([stress_of(force) for force in forces.T]) + np.outer(middles - layers.depth,
                                                                                  gradient)
    compliance = thickness / np.where(middles < layers.ceiling, *layers.viscosities)
    if layers.has_lid:
        stress -= compliance @ stress / compliance.sum()
    return heights, np.vstack([[0, 0], np.cumsum(compliance[:, None] * stress, axis=0)])


def _add_profile(page: Page, run: Run, layers: Layers) -> None:
    numbers, period = choose_frames(run, choose_patch(run.roots(), run.length)[1])
    if period is None:
        numbers = numbers[-1:]
    heights = mean_profile(run, layers, numbers[-1])[0]
    profiles = np.array([mean_profile(run, layers, number)[1] for number in numbers])
    mean = profiles[-1]
    if period is not None:
        times = np.array([run.time(number) for number in numbers])
        moments = times[-1] - period * (np.arange(200) + 0.5) / 200
        weights = [np.interp(moments, times, unit).mean() for unit in np.eye(len(times))]
        mean = np.tensordot(weights, profiles, 1)
    span = "over the last beat" if period else f"at t = {run.time(-1):.4g}"
    endless = "" if run.deck["carpet"].get("periodic") else ", of an endless carpet like this one"
    page.heading("The mean velocity", f"{span}{endless}")
    axes = page.axes(MARGIN + Y_LABELS, ROOM, 2.6)
    layers.draw(axes)
    axes.axvline(0, color=WALL_EDGE, linewidth=0.8)
    axes.plot(mean[:, 0], heights, color=INK, linewidth=2, label="along x", zorder=5)
    axes.plot(mean[:, 1], heights, color=MUTED, linewidth=1.2, linestyle=":", label="along y", zorder=5)
    if layers.ceiling < layers.shown:
        axes.text(0.5, (layers.ceiling + layers.shown) / 2, "mucus", color=INTERFACE, size=11, ha="center",
                  va="center", transform=axes.get_yaxis_transform())
    axes.set_xlabel("velocity")
    axes.legend(frameon=False, loc="lower right", ncols=2, bbox_to_anchor=(1, 1))
    page.filled += 2.6 + X_LABELS


def _grid_axes(run: Run, shape: tuple[int, ...]) -> list[Floats]:
    """The grid's x, y and z."""
    path = run.directory / "flow.xmf"
    try:
        items = ElementTree.parse(path).findall(".//Geometry/DataItem")[:2]
        origin, spacing = (np.array((item.text or "").split(), float) for item in items)
        return [origin[c] + spacing[c] * np.arange(shape[c]) for c in (2, 1, 0)]
    except (OSError, ValueError, IndexError, ElementTree.ParseError) as error:
        raise damaged_file(path, str(error)) from error


def _add_section(page: Page, run: Run, layers: Layers) -> None:
    frame = run.frames[-1]
    shape = frame.shapes.get("flow_velocity", (0, 0, 0))
    if shape[0] < 2 or max(shape[1:3]) < 2:
        page.heading("No section", "set fluid.grid, such as [64, 1, 32], to draw the flow itself")
        return
    grid, flow = _grid_axes(run, shape), frame["flow_velocity"]
    if not np.isfinite(flow).all():
        raise damaged_frame(frame.path, "it holds values that are not finite")
    along = int(shape[1] > shape[2])
    xs, zs, middle = grid[along], grid[2], len(grid[1 - along]) // 2
    plane, level = np.take(flow, middle, axis=1 + along), grid[1 - along][middle]
    page.heading("The flow", f"at t = {frame.time:.4g}, in the plane {'yx'[along]} = {level:.3g}")
    room = ROOM - 0.9
    height = float(np.clip(room * layers.shown / np.ptp(xs), 1.5, 4.5))
    axes = page.axes(MARGIN + Y_LABELS, room, height)
    layers.draw(axes)
    speed = np.linalg.norm(plane, axis=2)
    image = axes.pcolormesh(xs, zs, speed, cmap="Blues", shading="gouraud", vmin=0, vmax=speed.max() or 1)
    if speed.any():
        axes.streamplot(xs, zs, plane[..., along], plane[..., 2], color=MUTED, linewidth=0.6, arrowsize=0.7,
                        density=1.3)
    offsets = np.abs(run.roots()[:, 1 - along] - level)
    rods = run.read(-1, np.flatnonzero(offsets <= offsets.min() + 1e-2 * run.length))[0][..., [along, 2]]
    shifts = np.array([-1, 0, 1] if run.deck["carpet"].get("periodic") else [0]) * np.ptp(xs)
    axes.add_collection(LineCollection(np.concatenate([rods + [shift, 0] for shift in shifts]), colors=INK,
                                       linewidths=1.3, capstyle="round", zorder=3))
    axes.set(xlim=(xs[0], xs[-1]), ylim=(0, layers.shown), xlabel="xy"[along])
    page.figure.colorbar(image, page.axes(MARGIN + Y_LABELS + room + 0.12, 0.15, height), label="speed")
    page.filled += height + X_LABELS


def write_layers(run: Run, stream: BinaryIO) -> None:
    layers = read_layers(run)
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(STYLE)
        page = Page()
        _add_profile(page, run, layers)
        _add_section(page, run, layers)
        page.save(stream)
