"""The paper's experiment, beside its published table."""

from __future__ import annotations

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from triaxial_crs import Ellipsoid

from . import ligas, reference
from .grid import PAPER_BODIES, greatest_errors, paper_grid
from .reference import Triple

CORE = "triaxial-crs"


def _core(axes: Triple, point: Triple) -> Triple:
    x, y, z = point
    return Ellipsoid(*axes).to_geodetic(x, y, z, radians=True)


METHODS: dict[str, Callable[[Triple, Triple], Triple]] = {
    CORE: _core,
    "Algorithm I": reference.algorithm_1,
    "Algorithm II": reference.algorithm_2,
    **{f"Ligas {case}": partial(ligas.solve, case=case) for case in ligas.CASES},
}


def published() -> dict[tuple[str, str], list[float]]:
    lines = Path(__file__).with_name("published.csv").read_text(encoding="utf-8").splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return {(method, body): list(map(float, errors)) for method, body, *errors in rows}


def in_long_double(body: str, methods: list[str]) -> dict[str, list[float]]:
    """For each method, log10 of the greatest errors in λ, φ and h (km), and its seconds."""
    figure = Ellipsoid.from_body(body, "paper")
    truth, points = paper_grid(figure, np.longdouble)
    results = {}
    for name in methods:
        started = perf_counter()
        found = METHODS[name](np.array(figure.axes, np.longdouble), points)
        seconds = perf_counter() - started
        phi, lam, h = greatest_errors(found, truth)
        results[name] = [*np.log10([lam, phi, h / 1000]), seconds]
    return results


def in_double(body: str) -> dict[str, Any]:
    """For each engine, the greatest errors in φ and λ (rad), and in h as a part of a."""
    figure = Ellipsoid.from_body(body, "paper")
    truth, (x, y, z) = paper_grid(figure)
    engines: tuple[Any, ...] = "numpy", "numba"
    return {
        engine: greatest_errors(figure.to_geodetic(x, y, z, True, engine=engine), truth)
        / (1, 1, figure.a)
        for engine in engines
    }


def run() -> None:
    printed = published()
    measured = {body: in_long_double(body, list(METHODS)) for body in PAPER_BODIES}
    measured["mean"] = {
        name: np.mean([row[name] for row in measured.values()], axis=0).tolist() for name in METHODS
    }
    bits = np.finfo(np.longdouble).nmant + 1
    print(f"log10 of the greatest errors, in long double ({bits} bits); h in km")
    print(f"{'':24}{'here: λ':>8}{'φ':>8}{'h':>8}{'time':>8}{'published: λ':>16}{'φ':>8}{'h':>8}")
    for body, results in measured.items():
        for name in dict.fromkeys([*METHODS, *(method for method, _ in printed)]):
            here = ""
            if name in results:
                *errors, seconds = results[name]
                here = f"{_columns(errors)}{seconds / results[CORE][3]:7.1f}×"
            print(f"{body:11}{name:13}{here:40}{_columns(printed.get((name, body), []))}".rstrip())
        print()
    print("Greatest errors in double: φ (rad), λ (rad), h / a")
    for body in PAPER_BODIES:
        cells = (
            f"{name} {' '.join(f'{e:.1e}' for e in row)}" for name, row in in_double(body).items()
        )
        print(f"{body:11}{'    '.join(cells)}")


def _columns(values: list[float]) -> str:
    return "".join(f"{value:8.2f}" for value in values)
