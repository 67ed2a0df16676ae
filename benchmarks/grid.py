"""The paper's test points."""

from __future__ import annotations

from typing import Any

import numpy as np

from triaxial_crs import Ellipsoid, list_bodies

from .reference import Triple, forward

PAPER_BODIES = sorted(body.name for body in list_bodies() if body.paper_axes)
_HEIGHTS = (-10, -15, -25, -50, np.inf, 50, 25, 15, 10)  # c is divided by these


def paper_grid(figure: Ellipsoid, real: Any = float, every: int = 1) -> tuple[Triple, Triple]:
    """Rows φ, λ (radians), h in long double, and rows x, y, z of 359 × 359 × 9 points in `real`."""
    angles = np.arange(1, 360, every) * np.arctan(np.longdouble(1)) / 180
    heights = figure.c / np.array(_HEIGHTS, np.longdouble)
    truth = np.meshgrid(angles, angles, heights, indexing="ij", sparse=True)
    points = forward(np.array(figure.axes, np.longdouble), *np.broadcast_arrays(*truth))
    return np.reshape(np.broadcast_arrays(*truth), (3, -1)), points.reshape(3, -1).astype(real)


def greatest_errors(found: Triple, truth: Triple) -> Triple:
    return abs(np.array(found) - truth).max(axis=1).astype(float)
