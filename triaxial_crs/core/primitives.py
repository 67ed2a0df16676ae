"""The few operations beyond + - * / that the arithmetic uses, for each type of number.

Every arithmetic function takes one of these sets as its first argument, `xp`. The Numba engine
brings a fourth, and compiles the functions that `arithmetic` has marked.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

Primitives = Any
Function = TypeVar("Function", bound=Callable[..., Any])

ARITHMETIC: list[Callable[..., Any]] = []


def arithmetic(function: Function) -> Function:
    """Mark a function as free of branches on its data, so that it runs on arrays and in SIMD."""
    ARITHMETIC.append(function)
    return function


def primitives(name: str, **members: Any) -> Primitives:
    # A module, because Python looks up its members fastest and Numba treats them as constants.
    module = ModuleType(name)
    vars(module).update(members)
    return module


def larger(first: float, second: float) -> float:
    return first if first > second else second


def choose(condition: bool, if_true: float, if_false: float) -> float:
    return if_true if condition else if_false


_NUMPY = {
    name: getattr(np, name)
    for name in ("sqrt", "maximum", "where", "copysign", "rint", "sin", "cos", "arctan2")
}

# `libm` picks the C library's sin, cos and atan2 over our polynomials, which serve doubles only
# and pay only in vectors.
DOUBLES = primitives("doubles", libm=False, **_NUMPY)
LONG_DOUBLES = primitives("long_doubles", libm=True, **_NUMPY)
FLOATS = primitives(
    "floats",
    libm=True,
    sqrt=math.sqrt,
    maximum=larger,
    where=choose,
    copysign=math.copysign,
    rint=round,
    sin=math.sin,
    cos=math.cos,
    arctan2=math.atan2,
)
