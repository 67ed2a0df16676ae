"""The Processing algorithms, one class each."""

from .add_geodetic import AddGeodetic
from .convert import Convert
from .graticule import Graticule
from .points_from_table import PointsFromTable
from .vertices import Vertices

ALGORITHMS = (AddGeodetic, Convert, Vertices, PointsFromTable, Graticule)
