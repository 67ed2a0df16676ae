"""QGIS's CRSs as text, and back.

QGIS 3.22 calls a CRS invalid when a file gives its code as IAU:50100 rather than IAU_2015:50100,
as GeoPackages do. It still holds the whole definition.
"""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem


def wkt_of(crs: Any) -> str | None:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) or None


def from_wkt(wkt: str | None) -> Any:
    versioned = re.sub(r'ID\["IAU",(\d+)\]', r'ID["IAU",\1,2015]', wkt or "")
    return QgsCoordinateReferenceSystem.fromWkt(versioned)


def usable(crs: Any) -> Any:
    """The same CRS in a form that QGIS will write."""
    return crs if crs.isValid() else from_wkt(wkt_of(crs))
