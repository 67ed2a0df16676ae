from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource, QgsWkbTypes

from triaxial_crs.errors import InputError
from triaxial_crs.features import columns

from .. import geometry
from ..attributes import CoordinateFields, GeodeticFields
from ..parameters import BODY, NEW_FIELDS, NOTATION, SOURCE, TARGET, label
from ..run import Run
from ..settings import geometry_settings
from .base import Algorithm

_FIELDS = ("X_FIELD", "Y_FIELD", "Z_FIELD", "Z_MEANING")


class PointsFromTable(Algorithm):
    """Makes a point layer from a table of x, y, z, or of latitude, longitude and perhaps a radius
    or a height. Each point gets its geodetic φ, λ and h as fields.

    Choose the <i>Body</i> and the <i>Input coordinates</i>. Fields with the usual names (x, lat,
    Center Longitude, radius) are found by themselves. A row that cannot be read stays, without a
    point.

    <b>Example.</b> For a Gazetteer list of Phobos craters, choose <i>Body</i> Phobos, <i>Input
    coordinates</i> ocentric and <i>Input longitudes</i> west.

    <b>To lie over a basemap</b>, give the basemap's CRS as <i>Output CRS instead</i>.
    """

    ID = "pointsfromtable"
    TITLE = "Create points from a table"
    TAGS = "csv xyz radius height gazetteer import"
    PARAMETERS = (*BODY, *SOURCE, *_FIELDS, *TARGET, *NOTATION, *NEW_FIELDS)
    OUTPUT = "Points", QgsProcessing.SourceType.TypeVectorPoint

    def input_parameter(self) -> Any:
        kinds = [QgsProcessing.SourceType.TypeVector]
        return QgsProcessingParameterFeatureSource("INPUT", "Input table", kinds)

    def process(self, run: Run) -> None:
        settings, z_field = run.geodetic_settings(), run.answers["Z_FIELD"]
        geodetic = run.converter(settings)
        mapped = run.converter(geometry_settings(run.answers, settings))
        table = CoordinateFields(_find_columns(run, geodetic), run.source)
        reader, new = run.reader(geodetic), GeodeticFields(run.source.fields(), run.answers)
        has_z = (len(table.columns) == 3 or bool(z_field)) and settings.z != "ignore"
        point = QgsWkbTypes.zmType(
            QgsWkbTypes.Type.Point, has_z or mapped.target_is_cartesian, False
        )
        run.open_output(new.fields, point, run.target_crs(mapped))
        for batch in reader.batches(table):
            converted = mapped.of_geometries(batch.paths, None)
            reader.note(batch, converted.failed)
            for feature, shape in zip(batch.features, geometry.points(converted.paths.vertices)):
                feature.setGeometry(shape)
            new.fill(batch.features, geodetic.of_vertices(batch.paths))
            run.write(batch.features)


def _find_columns(run: Run, converter: Any) -> list[columns.Column]:
    labels, z_field = run.source.fields().names(), run.answers["Z_FIELD"]
    xy = [run.answers[name] for name in _FIELDS[:2] if run.answers[name]]
    if len(xy) == 1:
        raise InputError(f"Choose both {label('X_FIELD')} and {label('Y_FIELD')}, or neither.")
    found: list[columns.Column] = converter.find_columns(labels, xy, z_field)
    run.feedback.pushInfo(f"Fields: {columns.describe(found)}")
    if not z_field and converter.settings.z != "ignore":
        for unused in columns.unused_thirds(labels, found):
            run.feedback.pushWarning(
                f"The field '{unused}' was not used, so h is 0. To use it, choose it as "
                f"{label('Z_FIELD')}, and check {label('Z_MEANING')}."
            )
    return found
