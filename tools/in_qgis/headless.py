"""Starts QGIS without a window, and the plugin in it, as QGIS itself does."""

import os
import sys
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication

PLUGIN = "triaxial_crs_qgis"

_profile = Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles", "default")
application = QgsApplication([], False, str(_profile))
application.initQgis()
utils.plugin_paths = [
    str(_profile / "python" / "plugins"),
    str(Path(application.pkgDataPath(), "python", "plugins")),
]
sys.path[:0] = utils.plugin_paths
utils.updateAvailablePlugins()


def start_plugin() -> None:
    if not (utils.loadPlugin(PLUGIN) and utils.startProcessingPlugin(PLUGIN)):
        sys.exit("QGIS could not start the plugin.")


def _start_processing() -> None:
    from processing.core.Processing import Processing

    Processing.initialize()


_start_processing()
start_plugin()
