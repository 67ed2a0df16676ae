"""pyproj's rules for what `transform` takes, and what it gives back for each."""

from __future__ import annotations

from array import array
from typing import Any

import numpy as np

from .core.constants import Real
from .errors import ProjError, TriaxialError, brief


class NotNumbersError(TriaxialError, TypeError, ValueError):
    """pyproj raises either of the two, depending on the container."""


def unpack(containers: list[Any]) -> list[Real]:
    """Arrays of one shape, with no copy where the container is an array of numbers already."""
    arrays = [_as_array(container) for container in containers]
    if len({values.size for values in arrays}) > 1:
        sizes = ", ".join(str(values.size) for values in arrays)
        raise ProjError(
            f"x, y, z, and time must be same size if included; their sizes are {sizes}."
        )
    return [values.reshape(arrays[0].shape or 1) for values in arrays]


def _as_array(container: Any) -> Real:
    try:
        if isinstance(container, (list, tuple, array)):
            return np.asarray(array("d", container))
        if not hasattr(container, "__array__"):
            return np.array(float(container))
        values = np.asarray(container)
        return values if values.dtype.kind in "biuf" else values.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise NotNumbersError(
            f"Coordinates must be numbers, or flat lists or arrays of them, not {brief(container)}."
        ) from None


def repack(values: Real, like: Any, inplace: bool) -> Any:
    """Results in the kind of container that the input came in, or in that very one."""
    if isinstance(like, (list, tuple)):
        flat = values.ravel().tolist()
        return flat if isinstance(like, list) else tuple(flat)
    if isinstance(like, array):
        result = like if inplace and like.typecode == "d" else array("d", bytes(8 * len(like)))
        np.asarray(result)[:] = values.ravel()
        return result
    shape = np.shape(like)
    if shape == ():
        return float(values.ravel()[0])
    values = values.reshape(shape)
    if inplace:
        buffer = np.asarray(like)
        if buffer.dtype == np.float64 and buffer.flags.c_contiguous and buffer.flags.writeable:
            buffer[...] = values
            return like if isinstance(like, np.ndarray) else buffer
    if np.ma.isMaskedArray(like):
        return np.ma.array(values, mask=np.ma.getmask(like).copy())
    return values
