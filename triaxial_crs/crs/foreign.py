"""Works out what a CRS of PROJ's means: its body, its figure, and its kind of latitude."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

import pyproj

from ..bodies import catalogue
from ..ellipsoid import Ellipsoid
from ..errors import CRSError, brief, warn
from . import carrier
from .definition import NUMBER, metres_in
from .system import Projection, System
from .triaxial import TriaxialCRS

_EARTH_RADII = 6.33e6, 6.41e6  # every ellipsoid and sphere of the Earth, and of nothing else
_WGS84_RADIUS = 6378137.0


def system_of(crs: TriaxialCRS | pyproj.CRS) -> System:
    if isinstance(crs, TriaxialCRS):
        return System.of_triaxial(crs)
    horizontal = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if horizontal.is_compound:
        raise CRSError(
            f"{brief(crs.name)} is compound, and its heights are not above its own figure. "
            f"Give its horizontal part, {brief(horizontal.sub_crs_list[0].name)}, and drop them."
        )
    mapped = horizontal.is_projected or horizontal.is_derived
    base = horizontal.source_crs if mapped else horizontal
    if base is None or base.ellipsoid is None:
        raise CRSError(
            f"{brief(crs.name)} is not tied to a body. Say what the coordinates are, with a "
            "spelling such as 'Phobos:cartesian:km'."
        )
    ellipsoid = _figure(horizontal, base)
    axes = horizontal.axis_info
    metres = axes[2].unit_conversion_factor if len(axes) > 2 else 1.0
    if base.is_geocentric:
        return System(crs, ellipsoid, "cartesian", metres=metres)

    system = _angles_of(base, System(crs, ellipsoid, _kind(horizontal, base), metres=metres))
    lost_west = _has_lost_west(horizontal, ellipsoid)
    if not mapped:
        return replace(system, positive="west") if lost_west else system
    try:
        to_angles = pyproj.Transformer.from_crs(horizontal, base)
    except pyproj.exceptions.ProjError:
        raise CRSError(f"PROJ cannot undo the projection of {brief(crs.name)}.") from None
    northing_first = is_y_first(horizontal)
    x_sign, centre = -1.0 if lost_west else 1.0, _central_longitude(horizontal)
    projection = Projection(to_angles, northing_first, system.y_first, x_sign, centre)
    carried = carrier.parse(base)
    if carried is not None:  # a GIS has projected one of our own layers
        figure, kind, positive, _, unit = carried
        system = replace(
            system, ellipsoid=figure, kind=kind, positive=positive, metres=metres_in(unit)
        )
    return replace(system, y_first=northing_first, projection=projection)


def is_y_first(crs: pyproj.CRS) -> bool:
    """Whether the latitude or northing comes first."""
    first, second = crs.axis_info[:2]
    if first.direction == second.direction:  # at a pole, every way is south or north
        return first.name.lower().startswith("northing")
    return first.direction in ("north", "south")


def _central_longitude(crs: pyproj.CRS) -> float:
    parameters: Any = crs.coordinate_operation.params if crs.coordinate_operation else []
    longitudes = (each for each in parameters if each.name.lower().startswith("longitude of"))
    return next((each.value * _in_degrees(each.unit_conversion_factor) for each in longitudes), 0.0)


def _shift_in_proj_string(base: pyproj.CRS) -> float:
    """PROJ takes +lon_0 in a geographic CRS as a prime meridian, but keeps it only as a remark."""
    stated = re.search(r"PROJ CRS string:.*\+lon_0=(\S+)", base.remarks or "")
    if stated and not re.fullmatch(NUMBER, stated[1]):
        raise CRSError(f"Give +lon_0 in decimal degrees, not as {brief(stated[1])}.")
    return float(stated[1]) if stated else 0.0


def _angles_of(base: pyproj.CRS, system: System) -> System:
    y_first = is_y_first(base)
    lat, lon = base.axis_info[:2] if y_first else base.axis_info[1::-1]
    same_unit = lat.unit_conversion_factor == lon.unit_conversion_factor
    if lat.direction != "north" or lon.direction not in ("east", "west") or not same_unit:
        raise CRSError(
            f"The axes of {brief(base.name)} must run north and east or west, in one unit."
        )
    meridian: Any = base.prime_meridian
    return replace(
        system,
        positive=lon.direction,
        domain=360 if re.search(r"lon_wrap=180\b", base.remarks or "") else 180,
        y_first=y_first,
        degrees=_in_degrees(lon.unit_conversion_factor),
        meridian=meridian.longitude * _in_degrees(meridian.unit_conversion_factor)
        + _shift_in_proj_string(base),
    )


def _in_degrees(radians: float) -> float:
    """A unit of angle, freed from the rounding that WKT gives the degree and the grad."""
    degrees = math.degrees(radians)
    return next((unit for unit in (1.0, 0.9) if math.isclose(degrees, unit, rel_tol=1e-7)), degrees)


def _iau_code(crs: pyproj.CRS) -> int | None:
    identifier = crs.to_json_dict().get("id", {})
    code = str(identifier.get("code"))
    return (
        int(code) if identifier.get("authority", "").startswith("IAU") and code.isdigit() else None
    )


def _figure(crs: pyproj.CRS, base: pyproj.CRS) -> Ellipsoid:
    """PROJ guesses bodies from radii, and wrongly; only the Earth is told that way here."""
    figure: Any = base.ellipsoid
    a, c = figure.semi_major_metre, figure.semi_minor_metre
    if _EARTH_RADII[0] < a < _EARTH_RADII[1]:
        if a != c and abs(a - _WGS84_RADIUS) > 1 and not base.name.startswith("Triaxial_"):
            warn(
                f"{brief(crs.name)} is taken as centred on the Earth: no datum shift is applied. "
                "To have one, go to EPSG:4979 with pyproj first."
            )
        return Ellipsoid(a, a, c, "Earth")
    body = catalogue.find((_iau_code(crs) or 0) // 100)
    for name in (getattr(base.datum, "name", ""), figure.name, base.name, crs.name):
        named = catalogue.named_in(name)
        if body is None and named:  # "Saturn_Titan" is the one whose size fits
            body = min(named, key=lambda one: abs(math.log((one.mean_radius or a) / a)))
    return Ellipsoid(a, a, c, body.name if body else None)


def _kind(crs: pyproj.CRS, base: pyproj.CRS) -> str:
    figure: Any = base.ellipsoid
    if figure.semi_major_metre == figure.semi_minor_metre:
        return "ocentric"
    if base.to_json_dict()["coordinate_system"]["subtype"] == "spherical":
        return "ocentric"
    if re.search(r"\+geoc\b", base.remarks or ""):
        return "ocentric"
    # PROJ projects the geodetic latitude even for the IAU's ocentric codes. A .prj has no code,
    # and its makers project the latitude that its name states.
    if crs.is_projected and _iau_code(crs) is not None:
        return "geodetic"
    named_ocentric = re.search(r"(?<![a-z])(planet)?ocentric", f"{crs.name} {base.name}".lower())
    return "ocentric" if named_ocentric else "geodetic"


def _has_lost_west(crs: pyproj.CRS, ellipsoid: Ellipsoid) -> bool:
    """Whether this is one of the IAU's west-positive systems after a file dropped its axes."""
    body = catalogue.find(ellipsoid.name)
    return (
        body is not None
        and body.positive == "west"
        and "2015ographic" in catalogue.key(crs.name)
        and all(axis.direction != "west" for axis in crs.axis_info)
    )
