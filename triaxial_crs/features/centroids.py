"""Centroids in body-fixed 3D, where there is no seam and no pole."""

from __future__ import annotations

import numpy as np

from ..core.constants import Real
from .paths import HOLE, POINT, SHELL, Paths


def vertex_means(paths: Paths, values: Real) -> Real:
    """The mean over each feature's vertices. The one that closes a ring is not counted twice."""
    sums, counts = _open_sums(paths, values)
    return paths.feature_sums(sums) / paths.feature_sums(counts)


def centroids(paths: Paths, points: Real) -> Real:
    """Rows x, y, z of each feature's centroid: that of its area, else its length, else its points.

    `points` has the rows x, y, z of the vertices. Edges are straight between them.
    """
    sums, counts = _open_sums(paths, points)
    means = sums / counts
    offsets = points - paths.spread(means)  # small numbers, even on a small patch of a large body
    result = np.full((3, paths.count), np.nan)
    pending = paths.feature_sums(counts) > 0
    for measure, least_role in ((_areas, SHELL), (_lengths, POINT + 1), (None, POINT)):
        if not pending.any() or paths.roles.max() < least_role:
            continue
        weights, moments = measure(paths, offsets) if measure else (counts, 0)
        total = paths.feature_sums(weights)
        found = np.array([paths.feature_sums(row) for row in moments + means * weights]) / total
        settled = pending & ~(total <= 0)
        result[:, settled] = found[:, settled]
        pending &= ~settled
    # Rounding must not give a polar cap a longitude, or tip a centroid on the seam to one side.
    return np.where(abs(result) < 1e-14 * abs(result).max(axis=0), 0.0, result)


def _open_sums(paths: Paths, values: Real) -> tuple[Real, Real]:
    closed = paths.roles >= SHELL
    return paths.path_sums(values) - values[..., paths.ends] * closed, paths.sizes - closed


def _areas(paths: Paths, offsets: Real) -> tuple[Real, Real]:
    """Each ring as a fan of triangles about its mean, seen along its own normal."""
    edges = paths.steps(offsets)
    (x, y, z), (dx, dy, dz) = offsets, edges
    normals = y * dz - z * dy, z * dx - x * dz, x * dy - y * dx
    total = np.array([paths.path_sums(row) for row in normals])
    area = np.sqrt((total * total).sum(axis=0))
    has_area = area > 1e-12 * paths.path_sums(x * x + y * y + z * z)
    sign = np.select([paths.roles == SHELL, paths.roles == HOLE], [1.0, -1.0]) * has_area
    facing = paths.spread(sign * total / np.where(has_area, area, 1))
    weights = normals[0] * facing[0] + normals[1] * facing[1] + normals[2] * facing[2]
    edges += offsets
    edges += offsets
    edges *= weights
    return sign * area, paths.path_sums(edges) / 3


def _lengths(paths: Paths, offsets: Real) -> tuple[Real, Real]:
    edges = paths.steps(offsets)
    lengths = np.sqrt((edges * edges).sum(axis=0))
    return paths.path_sums(lengths), paths.path_sums((offsets + edges / 2) * lengths)
