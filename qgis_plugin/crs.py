"""QGIS's CRSs as text, and back.

QGIS 3.22 calls a CRS invalid when a file gives its code as IAU:50100 rather than IAU_2015:50100,
as GeoPackages do. It still holds the whole definition.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pyproj
from qgis.core import QgsCoordinateReferenceSystem

from triaxial_crs.crs import storage
from triaxial_crs.crs.triaxial import read_crs

from .worker import on_worker

_WITHOUT_CRS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".kml": "KML"}


def wkt_of(crs: Any) -> str | None:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) or None


def from_wkt(wkt: str | None) -> Any:
    versioned = re.sub(r'ID\["IAU",(\d+)\]', r'ID["IAU",\1,2015]', wkt or "")
    return QgsCoordinateReferenceSystem.fromWkt(versioned)


def usable(crs: Any) -> Any:
    """The same CRS in a form that QGIS will write."""
    return crs if crs.isValid() else from_wkt(wkt_of(crs))


@on_worker
def loss_in_file(wkt: str | None, destination: str) -> str | None:
    """A warning if the destination's format will not keep the CRS."""
    if wkt is None:
        return None
    path, crs = Path(destination), pyproj.CRS(wkt)
    if path.suffix.lower() in _WITHOUT_CRS and not crs.equals(4326, ignore_axis_order=True):
        return storage.total_loss(read_crs(crs).name, _WITHOUT_CRS[path.suffix.lower()])
    if path.suffix.lower() != ".shp":
        return None
    try:
        stored = crs.to_wkt("WKT1_ESRI")
    except pyproj.exceptions.CRSError:
        stored = None
    return storage.loss(crs, stored, path.name)
