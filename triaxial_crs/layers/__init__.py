"""The rules for layers, applied to pandas frames and shapely geometries."""
