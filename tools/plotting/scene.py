"""The carpet in perspective, on its wall."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from .clip import Clip
from .colours import SHADOW, WALL, WALL_EDGE
from .common import Floats
from .directions import spacing
from .tubes import Nodes, draw_tubes

AZIMUTH, ELEVATION = np.radians(-24), np.radians(29)
EYE_DISTANCE = 1.9  # over the scene's diagonal
SHADOW_SLANT = np.array([0.35, 0.25])  # along the wall, per height
SUPERSAMPLING = 2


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
        corners = [low, (high[0], low[1]), high, (low[0], high[1])]
        self.top = np.array([[x, y, self.floor] for x, y in corners])
        self.bottom = self.top - [0, 0, 0.03 + 0.008 * extent]
        # In a wide carpet the true radius is under a pixel.
        visible = max(min(extent / 350, 0.2 * spacing(roots)), 0.004)
        self.radius = max(clip.radius, visible)
        self.thickness = clip.thickness[:, None] if np.ptp(clip.thickness) > 0 else clip.thickness[0]
        outline = np.concatenate([self.top, self.bottom, clip.position[:, :, ::-4].reshape(-1, 3)])
        self.camera = Camera(outline, width * SUPERSAMPLING, tallest * SUPERSAMPLING)
        self.wall = self._bare_wall()

    def render(self, position: Floats, colours: Floats) -> Image.Image:
        """Rods [rods, nodes, 3] in their colours [rods, 3]."""
        picture = self.wall.copy()
        picture.paste(SHADOW, mask=self._shadows(position))
        tubes = self._tubes(position, colours).reduce(SUPERSAMPLING).convert("RGBA")
        picture.paste(tubes, mask=tubes)
        return picture

    def _bare_wall(self) -> Image.Image:
        top, bottom = (self.camera.project(corners)[0] for corners in (self.top, self.bottom))
        image = Image.new("RGB", self.camera.size, "white")
        draw = ImageDraw.Draw(image)
        for side in range(4):
            ends = [side, (side + 1) % 4]
            draw.polygon(np.concatenate([top[ends], bottom[ends[::-1]]]).ravel().tolist(), WALL_EDGE)
        draw.polygon(top.ravel().tolist(), WALL)
        return image.reduce(SUPERSAMPLING)

    def _shadows(self, position: Floats) -> Image.Image:
        """How dark the wall is. Shadows are soft, so they are drawn small and enlarged."""
        shrink = 4
        cast = position[:, ::max(1, position.shape[1] // 8)].copy()
        cast[..., :2] += SHADOW_SLANT * np.maximum(cast[..., 2:] - self.floor, 0)
        cast = cast.clip(self.top[0], self.top[2])
        width = max(1, round(2 * self.radius * self.camera.focal / self.camera.distance / shrink))
        mask = Image.new("L", (self.camera.size[0] // shrink, self.camera.size[1] // shrink))
        draw = ImageDraw.Draw(mask)
        for line in (self.camera.project(cast)[0] / shrink).reshape(len(cast), -1).tolist():
            draw.line(line, 60, width)
        return mask.filter(ImageFilter.GaussianBlur(0.7 * width)).resize(self.wall.size, Image.BILINEAR)

    def _tubes(self, position: Floats, colours: Floats) -> Image.Image:
        screen, depth = self.camera.project(position)
        radius = np.maximum(self.radius * self.thickness * self.camera.focal / depth, 1.0)
        # Little light reaches the base of a carpet, and haze pales its far side.
        daylight = 0.55 + 0.5 * np.sqrt((position[..., 2] - self.floor).clip(0, 1))
        haze = 0.25 * (0.5 + (depth / self.camera.distance - 1) / 0.6).clip(0, 1)
        nodes = Nodes(screen[..., 0], screen[..., 1], depth, radius, daylight, haze)
        return draw_tubes(self.camera.size, nodes, colours)
