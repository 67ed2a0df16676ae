"""A map of heights in geodetic longitude and latitude."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
import shapely

from ..core.constants import Real
from ..crs.triaxial import TriaxialCRS
from ..errors import InputError, brief

try:
    from matplotlib import colormaps, colors, ticker, tri
    from matplotlib.cm import ScalarMappable
except ImportError as error:
    raise InputError("Drawing a map needs matplotlib. Install the extra 'plot'.") from error

STYLES = ("auto", "relief", "features")
SIZE = (10, 5)  # inches
_CELL = 0.25  # degrees, of the relief grid


def draw(ax: Any, shapes: Real, h: Real, crs: TriaxialCRS, style: str, cmap: Any) -> Any:
    """Draw geometries that are in the geodetic `crs`, coloured by `h`."""
    if style not in STYLES:
        raise InputError(f"style must be one of {', '.join(STYLES)}, not {brief(style)}.")
    shown = np.isfinite(h) & ~shapely.is_missing(shapes)
    shapes, h = shapes[shown], h[shown]
    if not len(h):
        raise InputError("There is nothing to draw: no feature has coordinates.")
    reach = abs(h).max() or 1.0
    signed = h.min() <= 0 <= h.max()
    norm = colors.Normalize(-reach, reach) if signed else colors.Normalize(h.min(), h.max())
    palette = colormaps.get_cmap(cmap or ("RdYlBu_r" if signed and h.any() else "viridis"))
    only_points = bool((shapely.get_num_coordinates(shapes) == 1).all())
    lam, phi = shapely.get_coordinates(shapes).T
    if style == "relief" and not (only_points and len(h) >= 3):
        raise InputError("A relief map needs a layer of points. Use the style 'features'.")
    low = crs.domain - 360
    if style == "relief" or (style == "auto" and only_points and _is_shape_model(lam, phi, h)):
        grid = _gridded(lam - low, phi, h)
        spacing = (
            np.radians(_CELL) * np.mean(crs.ellipsoid.axes) / (1000 if crs.unit == "km" else 1)
        )
        light = colors.LightSource(azdeg=45 if crs.positive == "west" else 315, altdeg=40)
        image = light.shade(grid[::-1], palette, norm, "soft", vert_exag=2, dx=spacing, dy=spacing)
        ax.imshow(image, extent=(low, low + 360, -90, 90))
        frame = low, low + 360, -90.0, 90.0
    else:
        look = {"markersize": min(24, max(1, 4e4 / len(h))), "linewidth": 0.5 if only_points else 1}
        geopandas.GeoSeries(shapes).plot(
            ax=ax, color=palette(norm(h)), alpha=0.6 + 0.4 * only_points, **look
        )
        if not only_points:
            geopandas.GeoSeries(shapes).boundary.plot(
                ax=ax, color="0.15", linewidth=0.5, markersize=0
            )
        frame = _frame(lam, phi, low)
    _label(ax, crs, frame)
    bar = ax.figure.colorbar(ScalarMappable(norm, palette), cax=ax.inset_axes([1.03, 0, 0.03, 1]))
    bar.set_label(f"h, height above the ellipsoid ({crs.unit})")
    if not h.any():
        bar.set_ticks([0])
    return ax


def _is_shape_model(lam: Real, phi: Real, h: Real) -> bool:
    """Whether points with heights cover the body, so that the surface between them is known."""
    counts, _, _ = np.histogram2d(lam % 360, np.sin(np.radians(phi)), (12, 6), [(0, 360), (-1, 1)])
    return bool(len(h) >= 500 and np.ptp(h) > 0 and (counts > 0).mean() > 0.9)


def _gridded(lam: Real, phi: Real, h: Real) -> Real:
    """Heights on a grid from 0 to 360 and from south to north, linear between the points."""
    _, cells = np.unique(np.rint(lam / _CELL) * 1e4 + np.rint(phi / _CELL), return_inverse=True)
    lam, phi, h = (np.bincount(cells, values) / np.bincount(cells) for values in (lam, phi, h))
    # A pole is a whole edge of the map, and the seam has neighbours on its other side.
    rim = np.arange(-30.0, 391.0, 5.0)
    near = (lam < 30) | (lam > 330)
    x = np.concatenate([lam, lam[near] + np.where(lam[near] < 30, 360, -360), rim, rim])
    y = np.concatenate([phi, phi[near], rim * 0 - 90.5, rim * 0 + 90.5])
    z = np.concatenate([h, h[near], rim * 0 + h[phi.argmin()], rim * 0 + h[phi.argmax()]])
    # Points in a row would make triangles of no area, which matplotlib refuses.
    x, y = np.array([x, y]) + np.random.default_rng(0).uniform(-1e-3, 1e-3, (2, len(x)))
    grid = np.meshgrid(np.arange(_CELL / 2, 360, _CELL), np.arange(_CELL / 2 - 90, 90, _CELL))
    surface: Any = tri.LinearTriInterpolator(tri.Triangulation(x, y), z)
    return surface(*grid).filled(np.nan)


def _frame(lam: Real, phi: Real, low: float) -> tuple[float, float, float, float]:
    """The whole body, or the neighbourhood of features that cover little of it."""
    reach = max(np.ptp(lam) / 2, np.ptp(phi))
    if reach > 60 or reach == 0:
        return low, low + 360, -90, 90
    x, y = (lam.min() + lam.max()) / 2, (phi.min() + phi.max()) / 2
    return (
        x - 1.15 * reach,
        x + 1.15 * reach,
        max(y - 0.575 * reach, -90),
        min(y + 0.575 * reach, 90),
    )


def _label(ax: Any, crs: TriaxialCRS, frame: tuple[float, float, float, float]) -> None:
    left, right, bottom, top = frame
    # East is to the right on every map, so west longitudes fall that way.
    ax.set(xlim=(right, left) if crs.positive == "west" else (left, right), ylim=(bottom, top))
    ax.set(xlabel=f"λ, geodetic longitude (° {crs.positive})", ylabel="φ, geodetic latitude (°)")
    ax.set_aspect("equal")
    if right - left == 360:
        ax.xaxis.set_major_locator(ticker.MultipleLocator(60))
        ax.yaxis.set_major_locator(ticker.MultipleLocator(30))
    ax.ticklabel_format(useOffset=False)
    ax.grid(color="0.2", alpha=0.25, linewidth=0.5)
    axes = " × ".join(f"{axis / 1000:.7g}" for axis in crs.ellipsoid.axes)
    ax.set_title(f"{crs.ellipsoid.name or 'Ellipsoid'}, semi-axes {axes} km", parse_math=False)
