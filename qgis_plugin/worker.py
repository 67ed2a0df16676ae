"""The one thread on which the plugin touches pyproj.

pyproj 3.7 keeps a PROJ context for each thread, and frees it with Python's state for that thread.
On Qt's threads that state is dropped after every call from C++, and the next call crashes QGIS
(pyproj4/pyproj#1509). A thread that Python started keeps its state.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_pool = ThreadPoolExecutor(1, "triaxial")


def on_worker(function: Function) -> Function:
    """Callers wait for the result, so one such function must not call another."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return _pool.submit(function, *arguments).result()

    return cast(Function, call)


def stop() -> None:
    _pool.shutdown()
