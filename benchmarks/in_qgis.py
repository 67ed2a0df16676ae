"""The part of `plugin.py` that runs in QGIS's Python."""

from __future__ import annotations

import json
import os
import sys
from functools import partial
from pathlib import Path

import headless  # noqa: F401
import processing
from qgis.core import QgsFeatureRequest, QgsVectorLayer
from timing import race

path = Path(sys.argv[1])
on_disk = QgsVectorLayer(str(path))
cases = {
    "from GeoPackage to GeoPackage": (on_disk, str(path.with_name("out.gpkg"))),
    "from GeoPackage to memory": (on_disk, "memory:"),
    "from memory to memory": (on_disk.materialize(QgsFeatureRequest()), "memory:"),
}
results = {}
for case, (layer, output) in cases.items():
    values = {"INPUT": layer, "CRS": layer.crs(), "OUTPUT": output}
    names = "triaxial:addgeodetic", "native:addxyfields"
    results[case] = race({name: partial(processing.run, name, values) for name in names}, 5)
print(json.dumps(results), flush=True)
os._exit(0)  # QGIS 3.22 can crash while it tears down
