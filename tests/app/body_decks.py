"""Decks and meshes for the tests of bodies."""

import struct

import numpy as np
from harness import merged
from scipy.spatial import ConvexHull

SPHERE = {"shape": "sphere", "radius": 1}
STEP = 1 / 1500
CILIA = {
    "rod": {"length": 6, "radius": 0.1, "segments": 12, "bending_stiffness": 600},
    "fluid": {"model": "stokes"},
    "beat": {"type": "fulford_blake", "frequency": 15},
    "time": {"end": 12 * STEP, "step": STEP},
    "output": {"interval": 6 * STEP},
}
BALL = merged(CILIA, {"body": {"shape": "sphere", "radius": 5, "rods": 12}, "beat": {"phase": "z0 / 20"},
                      "fluid": {"wall": False, "body_resolution": 0.7}})
TUBE = merged(CILIA, {"body": {"shape": "tube", "radius": 8, "length": 12, "rods": 8},
                      "beat": {"phase": "x0 / 12"}})
CHANNEL = merged(TUBE, {"body": {"radius": None, "section": [16, 9], "rods": 4, "region": "abs(z0) > 4.49"}})
CAVITY = merged(BALL, {"body": {"radius": 9, "side": "inside", "rods": 6}})


def still(body, **fluid):
    """A deck without rods, in a fluid of unit viscosity."""
    return {"body": body, "fluid": {"model": "stokes", "viscosity": 1, **fluid}, "time": {"end": 1},
            "output": {"interval": 1}}


def sphere_mesh(count):
    """Triangles [n, 3, 3] that enclose the volume of the unit sphere. About half of them are flipped."""
    number = np.arange(count) + 0.5
    z, angle = 1 - 2 * number / count, np.pi * (1 + 5**0.5) * number
    ring = np.sqrt(1 - z * z)
    hull = ConvexHull(np.column_stack([ring * np.cos(angle), ring * np.sin(angle), z]))
    return hull.points[hull.simplices] * (4 * np.pi / 3 / hull.volume)**(1 / 3)


def write_mesh(path, triangles, binary=False):
    """Each triangle has vertices of its own."""
    points, count = triangles.reshape(-1, 3), len(triangles)
    rows = [" ".join(f"{value:.7g}" for value in point) for point in points]
    faces = np.arange(3 * count).reshape(-1, 3)
    if path.suffix.lower() == ".stl" and binary:
        data = b"solid, as some programs begin even a binary file".ljust(80) + struct.pack("<I", count)
        data += b"".join(struct.pack("<12fH", 0, 0, 0, *each.ravel(), 0) for each in triangles)
    elif path.suffix.lower() == ".stl":
        data = ("solid body\n" + "".join(
            "facet normal 0 0 0\nouter loop\n" + "".join(f"vertex {rows[i]}\n" for i in face)
            + "endloop\nendfacet\n" for face in faces) + "endsolid body\n").encode()
    elif path.suffix == ".obj":
        data = ("mtllib missing.mtl\r\n" + "".join(f"v {row}\r\n" for row in rows)
                + "".join("f {} {} {}\r\n".format(*face) for face in faces + 1)).encode()
    else:
        data = (f"ply\nformat {'binary_little_endian' if binary else 'ascii'} 1.0\n"
                f"element vertex {3 * count}\n"
                f"property float x\nproperty float y\nproperty float z\nelement face {count}\n"
                "property list uchar int vertex_indices\nend_header\n").encode()
        if binary:
            data += points.astype("<f4").tobytes() + b"".join(struct.pack("<B3i", 3, *face) for face in faces)
        else:
            data += "\n".join([*rows, *("3 {} {} {}".format(*face) for face in faces), ""]).encode()
    path.write_bytes(data)
    return path
