"""Renders the carpet in perspective, as shaded tubes on a wall.

A tube is a string of overlapping discs, and each pixel takes the nearest disc that covers it. That hides
rods behind each other correctly, and is many times faster than drawing segments one by one.
"""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter

from .clip import Clip
from .colours import WALL, WALL_EDGE
from .common import Floats, Integers
from .directions import spacing

AZIMUTH, ELEVATION = np.radians(-24), np.radians(29)
EYE_DISTANCE = 1.9  # over the scene's diagonal
SHADOW_SLANT = np.array([0.35, 0.25])  # along the wall, per height
SUPERSAMPLING = 2
MOST_DISCS = 600_000


class Camera:
    """Looks at some points, and frames them in a picture of a given width and greatest height."""

    def __init__(self, points: Floats, width: int, tallest: int) -> None:
        right = np.array([np.cos(AZIMUTH), np.sin(AZIMUTH), 0])
        ahead = np.array([-right[1] * np.cos(ELEVATION), right[0] * np.cos(ELEVATION), -np.sin(ELEVATION)])
        self.axes = np.column_stack([right, np.cross(ahead, right), ahead])
        low, high = points.min(axis=0), points.max(axis=0)
        self.distance = EYE_DISTANCE * float(np.linalg.norm(high - low))
        self.eye = (low + high) / 2 - self.distance * ahead

        self.focal, self.centre = 1.0, np.zeros(2)
        screen = self.project(points)[0]
        low, high, margin = screen.min(axis=0), screen.max(axis=0), 0.04 * width
        self.focal = float(((np.array([width, tallest]) - margin) / (high - low)).min())
        height = int(self.focal * (high - low)[1] + margin) // SUPERSAMPLING * SUPERSAMPLING
        self.size = width, height
        self.centre = np.array(self.size) / 2 - self.focal * (low + high) / 2

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """Pixels, rightward and downward, and depths."""
        seen = (points - self.eye) @ self.axes
        return self.centre + self.focal * seen[..., :2] / seen[..., 2:], seen[..., 2]


class Scene:
    """The camera and the wall, which stay the same through a clip."""

    def __init__(self, clip: Clip, width: int, tallest: int) -> None:
        roots = clip.position[-1, :, 0, :2]
        self.floor = min(0.0, float(clip.position[:, :, 0, 2].min()))
        low = np.minimum(clip.position.min(axis=(0, 1, 2))[:2], roots.min(axis=0) - 0.3) - 0.15
        high = np.maximum(clip.position.max(axis=(0, 1, 2))[:2], roots.max(axis=0) + 0.3) + 0.15
        extent = float((high - low).max())
        self.top = np.array([[x, y, self.floor] for x, y in (low, (high[0], low[1]), high, (low[0], high[1]))])
        self.bottom = self.top - [0, 0, 0.03 + 0.008 * extent]
        # In a wide carpet the true radius is under a pixel.
        visible = max(min(extent / 350, 0.2 * spacing(roots)), 0.004)
        self.radius = max(clip.radius, visible)
        outline = np.concatenate([self.top, self.bottom, clip.position[:, :, ::-4].reshape(-1, 3)])
        self.camera = Camera(outline, width * SUPERSAMPLING, tallest * SUPERSAMPLING)

    def render(self, position: Floats, colours: Floats) -> Image.Image:
        """Rods [rods, nodes, 3] in their colours [rods, 3]."""
        pixels = np.array(self._wall(position))
        self._draw_tubes(pixels, position, colours)
        return Image.fromarray(pixels).reduce(SUPERSAMPLING)

    def _wall(self, position: Floats) -> Image.Image:
        top, bottom = (self.camera.project(corners)[0] for corners in (self.top, self.bottom))
        image = Image.new("RGB", self.camera.size, "white")
        draw = ImageDraw.Draw(image)
        for side in range(4):
            ends = [side, (side + 1) % 4]
            draw.polygon(np.concatenate([top[ends], bottom[ends[::-1]]]).ravel().tolist(), WALL_EDGE)
        draw.polygon(top.ravel().tolist(), WALL)
        image.paste("#39425c", mask=self._shadows(position))
        return image

    def _shadows(self, position: Floats) -> Image.Image:
        """How dark the wall is. Shadows are soft, so they are drawn small and enlarged."""
        shrink = 4
        cast = position[:, ::max(1, position.shape[1] // 16)].copy()
        cast[..., :2] += SHADOW_SLANT * np.maximum(cast[..., 2:] - self.floor, 0)
        cast = cast.clip(self.top[0], self.top[2])
        width = max(1, round(2 * self.radius * self.camera.focal / self.camera.distance / shrink))
        mask = Image.new("L", (self.camera.size[0] // shrink, self.camera.size[1] // shrink))
        draw = ImageDraw.Draw(mask)
        for line in (self.camera.project(cast)[0] / shrink).reshape(len(cast), -1).tolist():
            draw.line(line, 60, width)
        return mask.filter(ImageFilter.GaussianBlur(0.7 * width)).resize(self.camera.size, Image.BILINEAR)

    def _draw_tubes(self, pixels: NDArray[np.uint8], position: Floats, colours: Floats) -> None:
        screen, depth = self.camera.project(position)
        radius = np.maximum(self.radius * self.camera.focal / depth, 1.0)
        longest = np.linalg.norm(np.diff(screen, axis=1), axis=2).sum(axis=1).max()
        count = int(np.clip(2 * longest / radius.mean(), 8, MOST_DISCS // len(position)))
        height = (position[..., 2] - self.floor).clip(0, 1)
        discs = _subdivide(np.dstack([screen, depth, radius, height]), count)
        tangent = np.gradient(discs[..., :2], axis=1).reshape(-1, 2).astype(np.float32)
        order = np.argsort(-discs[..., 2], axis=None)
        x, y, depth, radius, height = discs.reshape(-1, 5)[order].T.astype(np.float32)
        tangent = tangent[order] / (np.hypot(*tangent[order].T)[:, None] + 1e-12)

        # Little light reaches the base of a carpet, and haze pales its far side.
        lit = colours[order // count] * (0.55 + 0.5 * np.sqrt(height))[:, None]
        haze = 0.25 * ((depth - depth.min()) / (0.6 * self.camera.distance)).clip(0, 1)

        nearest = _nearest_discs(x, y, radius, self.camera.size)
        row, column = np.nonzero(nearest >= 0)
        disc = nearest[row, column]
        # The surface's normal is `across` the tube, from −1 to 1, and `facing` the eye.
        normal_x, normal_y = -tangent[disc, 1], tangent[disc, 0]
        across = (((column - x[disc]) * normal_x + (row - y[disc]) * normal_y) / radius[disc]).clip(-1, 1)
        facing = np.sqrt(1 - across * across)
        light = (0.8 * facing - across * (0.45 * normal_x + 0.4 * normal_y)).clip(0, 1).astype(np.float32)
        clear = 1 - haze[disc]
        gloss = 0.35 * np.square(np.square(np.square(light * light)))
        shade, glow = (0.45 + 0.65 * light) * clear, gloss * clear + 1 - clear
        colour = lit.astype(np.float32)[disc] * shade[:, None] + glow[:, None]
        pixels[row, column] = 255 * colour.clip(0, 1)


def _subdivide(values: Floats, count: int) -> Floats:
    """Values [rods, nodes, k] at `count` even places along each rod."""
    place = np.linspace(0, values.shape[1] - 1, count)
    node = np.minimum(place.astype(np.int64), values.shape[1] - 2)
    share = (place - node)[:, None]
    return np.asarray(values[:, node] * (1 - share) + values[:, node + 1] * share)


def _nearest_discs(x: Floats, y: Floats, radius: Floats, size: tuple[int, int]) -> Integers:
    """For each pixel the last of the discs that covers it, or −1."""
    reach = int(radius.max() + 0.5) + 1
    width, height = size[0] + 2 * reach, size[1] + 2 * reach
    column, row = x.round().clip(0, size[0] - 1), y.round().clip(0, size[1] - 1)
    centre = (row.astype(np.int64) + reach) * width + column.astype(np.int64) + reach
    nearest = np.full(width * height, -1, dtype=np.int32)
    steps = range(-reach, reach + 1)
    for down in steps:
        room = radius * radius - np.square(row + down - y)
        for right in steps:
            if np.hypot(down, right) <= reach:
                discs = np.flatnonzero(np.square(column + right - x) <= room)
                covered = centre[discs] + (down * width + right)
                nearest[covered] = np.maximum(nearest[covered], discs)
    return np.asarray(nearest.reshape(height, width)[reach:-reach, reach:-reach])
