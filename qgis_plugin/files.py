"""Guards for an output that goes to a file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from triaxial_crs.crs import storage
from triaxial_crs.errors import InputError

from .crs import wkt_of
from .worker import on_worker


def refuse_to_replace_input(values: Any, context: Any) -> None:
    """QGIS would empty the file before it is read."""
    given, output = values.get("INPUT"), values.get("OUTPUT")
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        given = given.source.staticValue()
    if isinstance(output, QgsProcessingOutputLayerDefinition):
        output = output.sink.staticValue()
    if not (given and isinstance(output, str) and _is_file(output)):
        return
    if isinstance(given, str):
        given = QgsProcessingUtils.mapLayerFromString(given, context)
    source = given.source().partition("|")[0] if hasattr(given, "source") else ""
    if _is_file(source) and Path(source).samefile(output):
        raise InputError("The output would replace the input's own file. Choose another name.")


def loss(destination: str, crs: Any, geometry_matters: bool) -> str | None:
    """A warning if the finished file does not open as it was meant."""
    path, meant = destination.partition("|")[0], wkt_of(crs)
    if not _is_file(path):
        return None
    layer, name = QgsVectorLayer(destination, "", "ogr"), Path(path).name
    if not layer.isSpatial():
        return f"{name} holds no geometry. GeoPackage keeps it." if geometry_matters else None
    warning = meant and on_worker(storage.loss)(meant, wkt_of(layer.crs()), name)
    return warning or None


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:  # the address of a temporary layer is too long for a path
        return False
