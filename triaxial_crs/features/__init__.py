"""The rules for layers, on plain arrays. The accessor, the commands and QGIS all call these."""
