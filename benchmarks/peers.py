"""Time and error of the other triaxial libraries on PyPI, on the paper's grid."""

from __future__ import annotations

from functools import partial
from statistics import median
from typing import Any

import cspyce
import numpy as np
import pygeodesy
import spiceypy

from triaxial_crs import Ellipsoid

from .core import EARTH
from .grid import greatest_errors, paper_grid
from .timing import race


def _from_footpoints(figure: Ellipsoid, feet: Any, heights: Any) -> Any:
    x, y, z = np.transpose(feet) / np.array(figure.axes)[:, None] ** 2
    return np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x), heights


def _ours(figure: Ellipsoid, points: Any) -> Any:
    x, y, z = points
    return figure.to_geodetic(x, y, z, radians=True, engine="numba", threads=1)


def _cspyce(figure: Ellipsoid, points: Any) -> Any:
    return _from_footpoints(figure, *cspyce.nearpt_vector(points.T.copy(), *figure.axes))


def _spiceypy(figure: Ellipsoid, points: Any) -> Any:
    found = [spiceypy.nearpt(point, *figure.axes) for point in points.T.tolist()]
    return _from_footpoints(figure, *zip(*found))


def _pygeodesy(figure: Ellipsoid, points: Any) -> Any:
    triaxial = pygeodesy.Triaxial_(*figure.axes)
    found = np.array([triaxial.height4(*point) for point in points.T.tolist()], float)
    return _from_footpoints(figure, found[:, :3], found[:, 3])


def run() -> None:
    print(f"{'':22}{'points':>10}{'time / ours':>13}{'φ (rad)':>10}{'λ (rad)':>10}{'h / a':>10}")
    for figure in (EARTH, Ellipsoid.from_body("Phobos")):
        grids = {every: paper_grid(figure, every=every) for every in (1, 3, 9, 27)}
        # The slower a library, the coarser its grid.
        entries = {
            "triaxial-crs": (1, partial(_ours, figure, grids[1][1])),
            "cspyce": (3, partial(_cspyce, figure, grids[3][1])),
            "spiceypy": (9, partial(_spiceypy, figure, grids[9][1])),
            "PyGeodesy": (27, partial(_pygeodesy, figure, grids[27][1])),
        }
        times = race({name: call for name, (_, call) in entries.items()}, 3)
        each = {name: median(times[name]) / grids[n][1][0].size for name, (n, _) in entries.items()}
        for name, (every, call) in entries.items():
            truth = grids[every][0]
            phi, lam, h = greatest_errors(call(), truth)
            slower = each[name] / each["triaxial-crs"]
            errors = f"{phi:10.1e}{lam:10.1e}{h / figure.a:10.1e}"
            print(f"{figure.name:8}{name:14}{truth[0].size:10,}{slower:13,.0f}{errors}")
