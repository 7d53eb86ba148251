# script-version: 2.0
"""Draws the cilia on their wall or bodies, in tubes_NNNNNN.png, and writes them as cilia_NNNNNN.pvtp.

The scene is in rod lengths about the carpet's centre, so it suits any units and any size of carpet.
"""

import itertools
import math
from typing import Any

from paraview import catalyst, simple

SIZE = (1280, 720)  # pixels
ELEVATION = 29      # degrees above the wall
AZIMUTH = 24        # degrees from straight across the carpet's longer side
VIEW_ANGLE = 22     # degrees
EXTRACTS = True     # whether to write the rods too

INK = (0.14, 0.17, 0.23)
WALL = (0.89, 0.905, 0.935)
BODY = (0.94, 0.9, 0.855)
SHADOW = (0.76, 0.785, 0.84)
# Cyclic, and nowhere so pale that it would vanish on the wall.
COLOURS = ("3b4cc0", "1d8fd1", "1fbfae", "9fd356", "fbc02d", "f7803c", "e0407b", "8e3fb5", "3b4cc0")

Vector = tuple[float, ...]

cilia = simple.TrivialProducer(registrationName="cilia")
bodies = simple.TrivialProducer(registrationName="bodies")
clock = simple.Text()
scenes: list[Any] = []


def constants(name: str, channel: Any = cilia) -> list[float]:
    array = channel.GetClientSideObject().GetOutputDataObject(0).GetFieldData().GetArray(name)
    return [array.GetValue(i) for i in range(array.GetNumberOfValues())]


def set_properties(proxy: Any, **values: Any) -> None:
    for name, value in values.items():
        setattr(proxy, name, value)


def dot(a: Vector, b: Vector) -> float:
    return sum(x * y for x, y in zip(a, b))


def aim_camera(view: Any, reach: Vector, corners: list[Vector]) -> float:
    """Fits the corners into the picture. Returns the size of a pixel at the centre."""
    turn, tilt = math.radians(-AZIMUTH if reach[0] >= reach[1] else 90 - AZIMUTH), math.radians(ELEVATION)
    right = (math.cos(turn), math.sin(turn), 0.0)
    back = (right[1] * math.cos(tilt), -right[0] * math.cos(tilt), math.sin(tilt))
    up = (-right[1] * math.sin(tilt), right[0] * math.sin(tilt), math.cos(tilt))
    slope = math.tan(math.radians(VIEW_ANGLE / 2))

    # For each axis of the picture, the two sides of the view's pyramid touch the outermost corners.
    centre, distance = [], 0.0
    for axis, spread in ((right, 0.95 * slope * SIZE[0] / SIZE[1]), (up, 0.9 * slope)):
        high, low = (max(side * dot(c, axis) + spread * dot(c, back) for c in corners) for side in (1, -1))
        centre.append((high - low) / 2)
        distance = max(distance, (high + low) / (2 * spread))
    focus = [centre[0] * r + centre[1] * u for r, u in zip(right, up)]
    view.CameraFocalPoint = focus
    view.CameraPosition = [f + distance * b for f, b in zip(focus, back)]
    view.CameraViewUp = (0, 0, 1)
    view.CameraViewAngle = VIEW_ANGLE
    return 2 * slope * distance / SIZE[1]


def show_plain(source: Any, view: Any, colour: Vector, ambient: float) -> Any:
    display = simple.Show(source, view)
    display.ColorArrayName = ("POINTS", "")
    display.AmbientColor = display.DiffuseColor = colour
    display.Ambient, display.Diffuse = ambient, 1 - ambient
    return display


def colour_scale(view: Any, array: str, title: str, colours: tuple[str, ...]) -> Any:
    scale = simple.GetColorTransferFunction(array)
    scale.AutomaticRescaleRangeMode = "Never"
    scale.ColorSpace = "RGB"
    scale.RGBPoints = [value for i, colour in enumerate(colours)
                       for value in (i / (len(colours) - 1), *(byte / 255 for byte in bytes.fromhex(colour)))]
    bar = simple.GetScalarBar(scale, view)
    set_properties(
        bar, Title=title, ComponentTitle="", TitleColor=INK, LabelColor=INK, TitleFontSize=16,
        LabelFontSize=14, AutoOrient=0, Orientation="Horizontal", WindowLocation="Any Location",
        Position=(0.815, 0.04), ScalarBarLength=0.15, ScalarBarThickness=10, AddRangeLabels=0,
        UseCustomLabels=1, CustomLabels=(0, 0.5, 1), Visibility=1)
    return scale


def in_scene(channel: Any, length: float, centre: Vector) -> Any:
    scene = simple.Transform(Input=channel, TransformAllInputVectors=0)
    scene.Transform.Scale = [1 / length] * 3
    scene.Transform.Translate = (-centre[0], -centre[1], 0)
    scenes.append(scene)
    return scene


def middle_of_bodies() -> list[float]:
    (length,), bounds = constants("rod_length"), constants("bounds", bodies)
    return [(bounds[2 * axis] + bounds[2 * axis + 1]) / (2 * length) for axis in range(3)]


def follow_bodies() -> None:
    """Keeps swimmers in the picture."""
    now = middle_of_bodies()
    for scene in scenes:
        scene.Transform.Translate = [place + last - later for place, last, later
                                     in zip(scene.Transform.Translate, last_middle, now)]
    last_middle[:] = now


def draw() -> Any:
    (length,), (rods,) = map(constants, ("rod_length", "rods"))
    (has_bodies,), (has_wall,) = (constants(name, bodies) for name in ("bodies", "wall"))
    of_bodies = [bound / length for bound in constants("bounds", bodies)]
    boxes = [of_bodies[:4]] if has_bodies else []
    boxes += [[bound / length for bound in constants("root_bounds")]] if rods else []
    x0, x1, y0, y1 = (extreme(bounds) for extreme, bounds in zip((min, max, min, max), zip(*boxes)))
    centre, reach = ((x0 + x1) / 2, (y0 + y1) / 2), ((x1 - x0) / 2 + 1, (y1 - y0) / 2 + 1)
    shows_wall = bool(has_wall or not has_bodies)
    levels = (-0.1 if shows_wall else of_bodies[4] - 1, 0.0), (of_bodies[5] + 1, 0.8)
    corners: list[Vector] = [(i * (reach[0] - inset), j * (reach[1] - inset), z)
                             for i, j, (z, inset) in itertools.product((-1, 1), (-1, 1), levels)]

    simple._DisableFirstRenderCameraReset()
    view = simple.CreateView("RenderView", ViewSize=SIZE, OrientationAxesVisibility=0, UseFXAA=1,
                             UseColorPaletteForBackground=0, Background=(1, 1, 1), KeyLightWarmth=0.53,
                             KeyLightAzimuth=-35, KeyLightElevation=40, KeyLightIntensity=0.9)
    pixel = aim_camera(view, reach, corners)
    if shows_wall:
        wall = simple.Box(XLength=2 * reach[0], YLength=2 * reach[1], ZLength=0.06, Center=(0, 0, -0.03))
        show_plain(wall, view, WALL, 0.7)
    if has_bodies:
        solids = in_scene(bodies, length, centre)
        if has_wall:
            solids = simple.Clip(Input=solids, Invert=0)
            set_properties(solids.ClipType, Origin=(0, 0, 0), Normal=(0, 0, 1))
        # Only the sides that the fluid wets are drawn, so a vessel is seen cut open.
        show_plain(solids, view, BODY, 0.5).BackfaceRepresentation = "Cull Backface"
    if rods:
        draw_rods(view, in_scene(cilia, length, centre), pixel, math.sqrt(4 * reach[0] * reach[1] / rods),
                  (0.0 if has_wall else of_bodies[4], max(of_bodies[5], 1)) if has_bodies else None)
    set_properties(simple.Show(clock, view), Color=INK, FontSize=20, WindowLocation="Any Location",
                   Position=(0.025, 0.93))
    return view


def draw_rods(view: Any, scene: Any, pixel: float, gap: float, heights: Vector | None) -> None:
    """With bodies, `heights` are the least and the greatest of the scene."""
    (length,), (radius,), (rods,), (segments,), (frequency,) = map(
        constants, ("rod_length", "rod_radius", "rods", "segments", "frequency"))
    array, title, formula, colours = (
        ("cycles", "phase (cycles)", f"phase / {math.tau}", COLOURS) if frequency
        else ("height", "height (rod lengths)", "coordsZ", COLOURS[:5]) if heights is None
        else ("height", "relative height", f"(coordsZ + {-heights[0]}) / {heights[1] - heights[0]}",
              COLOURS[:5]))
    lines = simple.Calculator(Input=scene, ResultArrayName=array, Function=formula)

    # Rods are drawn thick enough to show their shading, until they would hide their neighbours.
    # Those that are still too thin for it stay lines, which spares a large carpet most of the cost.
    drawn = max(radius / length, min(3 * pixel, 0.16 * gap))
    parts = [lines]
    if drawn > pixel:
        sides = min(24, 5 + int(drawn / pixel))
        sized = simple.Calculator(Input=lines, ResultArrayName="drawn", Function=f"radius * {drawn / radius}")
        tubes = simple.Tube(Input=sized, Scalars=("POINTS", "drawn"), VaryRadius="By Absolute Scalar",
                            Radius=drawn, NumberofSides=sides, Capping=0)
        ends = simple.MaskPoints(Input=sized, OnRatio=int(segments) + 1, Offset=int(segments),
                                 MaximumNumberofPoints=int(rods))
        tips = simple.Glyph(Input=ends, GlyphType="Sphere", GlyphMode="All Points", ScaleFactor=2,
                            ScaleArray=("POINTS", "drawn"),
                            OrientationArray=("POINTS", "No orientation array"))
        tips.GlyphType.ThetaResolution = tips.GlyphType.PhiResolution = sides
        parts = [tubes, tips]
        # Real shadows need ray tracing, so the rods are laid flat. From afar, wide lines do, and cost less.
        for part in [] if heights else parts if drawn > 4 * pixel else [lines]:
            flat = simple.Calculator(Input=part, CoordinateResults=1, Function=(
                "(coordsX + 0.35 * coordsZ) * iHat + (coordsY + 0.15 * coordsZ) * jHat"
                f" + {pixel} * kHat"))
            show_plain(flat, view, SHADOW, 1).LineWidth = max(1, drawn / pixel)

    scale = colour_scale(view, array, title, colours)
    for part in parts:
        set_properties(simple.Show(part, view), ColorArrayName=("POINTS", array), LookupTable=scale,
                       Ambient=0.22, Diffuse=0.85, Specular=0.45, SpecularPower=35, LineWidth=1.5)


def catalyst_execute(info: Any) -> None:
    clock.Text = f"t = {info.time:.4g}"
    if not constants("wall", bodies)[0]:
        follow_bodies()


last_middle = middle_of_bodies()
picture = simple.CreateExtractor("PNG", draw())
picture.Writer.FileName = "tubes_{timestep:06d}.png"
picture.Writer.ImageResolution = SIZE

if EXTRACTS:
    extract = simple.CreateExtractor("VTP", cilia)
    extract.Writer.FileName = "cilia_{timestep:06d}.pvtp"

options = catalyst.Options()
