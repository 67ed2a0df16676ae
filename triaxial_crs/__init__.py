"""Geodetic latitude, longitude and height on triaxial ellipsoids."""
from .bodies.catalogue import list_bodies
from .ellipsoid import Ellipsoid
from .errors import *
__version__ = "0.1.0"
