"""How close the rods of a run come to each other, by brute force. It shares no code with the product."""

import numpy as np
from scipy.spatial import cKDTree


def dot(a, b):
    return np.einsum("...i,...i", a, b)


def to_segment(point, start, end):
    """The distance, and the share of the way along the segment."""
    share = np.clip(dot(point - start, end - start) / dot(end - start, end - start), 0, 1)
    return np.linalg.norm(start + share[:, None] * (end - start) - point, axis=1), share


def between_segments(a0, a1, b0, b1):
    """The least of five candidates: each end against the other segment, and the lines' common normal."""
    ones = np.ones(len(a0))
    candidates = [(distance, end * ones, share) for end, point in enumerate((a0, a1))
                  for distance, share in [to_segment(point, b0, b1)]]
    candidates += [(distance, share, end * ones) for end, point in enumerate((b0, b1))
                   for distance, share in [to_segment(point, a0, a1)]]
    normal = np.cross(a1 - a0, b1 - b0)
    square = np.maximum(dot(normal, normal), 1e-300)
    s, t = (np.clip(dot(np.cross(b0 - a0, edge), normal) / square, 0, 1) for edge in (b1 - b0, a1 - a0))
    apart = a0 + s[:, None] * (a1 - a0) - b0 - t[:, None] * (b1 - b0)
    candidates.append((np.linalg.norm(apart, axis=1), s, t))
    candidates = np.array(candidates)
    return candidates[candidates[:, 0].argmin(axis=0), :, np.arange(len(a0))].T


def near_pairs(position, reach, radius, period):
    """Pairs of segments whose middles are within `reach`, and the second's periodic shift. A segment's
    neighbours along its own rod are left out."""
    middle = (position[:, :-1] + position[:, 1:]).reshape(-1, 3) / 2
    shifts = np.zeros((1, 3))
    if period is not None:
        images = np.ceil((np.ptp(middle, axis=0)[:2] + reach) / period).astype(int)
        shifts = np.array([(*(np.array(i) - images) * period, 0) for i in np.ndindex(*2 * images + 1)])
    copies = (middle + shifts[:, None]).reshape(-1, 3)
    inside = (copies > middle.min(axis=0) - reach) & (copies < middle.max(axis=0) + reach)
    [kept] = inside.all(axis=1).nonzero()
    found = cKDTree(middle).sparse_distance_matrix(cKDTree(copies[kept]), reach, output_type="ndarray")
    i, (image, j) = found["i"], np.divmod(kept[found["j"]], len(middle))
    segments = position.shape[1] - 1
    length = np.linalg.norm(position[:, 1] - position[:, 0], axis=1)[i // segments]
    own = (i // segments == j // segments) & ~shifts.any(axis=1)[image] & ((j - i - 1) * length < 4 * radius)
    chosen = (i <= j) & ~own
    return i[chosen], j[chosen], shifts[image[chosen]]


def ends_of(position, i, j, shift):
    start, end = position[:, :-1].reshape(-1, 3), position[:, 1:].reshape(-1, 3)
    return np.array([start[i], end[i], start[j] + shift, end[j] + shift])


def least_distance(position, radii, period=None):
    """Between any two centrelines, or two parts of one, over the sum of their radii; at most 1.25."""
    nodes, length = position.shape[1], np.linalg.norm(position[:, 1] - position[:, 0], axis=1).max()
    radii = np.broadcast_to(radii, position.shape[:2])
    i, j, shift = near_pairs(position, length + 2.5 * radii.max(), radii.max(), period)
    distance, *shares = between_segments(*ends_of(position, i, j, shift))
    touching = sum(np.interp(k + k // (nodes - 1) + share, np.arange(radii.size), radii.ravel())
                   for k, share in zip((i, j), shares))
    return (distance / touching).min(initial=1.25)


def crosses(before, after, radii, period=None):
    """Whether centrelines come within a fifth of a radius while each node moves on a straight line. A pair's
    interval is clear if the pair cannot close in by its distance within it; else it is halved."""
    length, close = np.linalg.norm(before[0, 1] - before[0, 0]), np.min(radii) / 5
    reach = length + close + np.linalg.norm(after - before, axis=-1).max()
    pairs = near_pairs((before + after) / 2, reach, np.max(radii), period)
    middle, half = ends_of((before + after) / 2, *pairs), ends_of(after - before, *pairs[:2], 0) / 2
    while middle.shape[1]:
        closing = np.linalg.norm(half[:2, None] - half[None, 2:], axis=-1).max(axis=(0, 1))
        apart = np.linalg.norm(middle[0] + middle[1] - middle[2] - middle[3], axis=1) / 2
        near = apart < length + close + closing
        middle, half = middle[:, near], half[:, near] / 2
        distance = between_segments(*middle)[0]
        if np.any(distance < close):
            return True
        unsure = distance < closing[near] + close / 2
        middle, half = middle[:, unsure], half[:, unsure]
        middle, half = np.concatenate([middle - half, middle + half], axis=1), np.tile(half, (1, 2, 1))
    return False


def check_apart(output, radii, period=None, least=0.9):
    """For a run with a frame at every step. Returns each frame's least distance."""
    position = output["position"]
    distances = np.array([least_distance(frame, radii, period) for frame in position])
    print(f"least distance {distances.min():.3f} in {len(position)} frames")
    assert least <= distances.min() < 1.01
    assert not any(crosses(*step, radii, period) for step in zip(position, position[1:]))
    return distances
