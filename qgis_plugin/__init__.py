"""The Triaxial CRS plugin. `tools/build_plugin.py` bundles the package into its zip."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin()
