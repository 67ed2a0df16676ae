"""Times rivals in turns, so that a busy machine slows them alike."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from statistics import median
from time import perf_counter

Times = dict[str, list[float]]


def race(rivals: dict[str, Callable[[], object]], rounds: int, warm_up: bool = True) -> Times:
    """Each rival's seconds in each round."""
    times: Times = {name: [] for name in rivals}
    for _ in range(rounds + warm_up):
        for name, call in rivals.items():
            started = perf_counter()
            result = call()
            times[name].append(perf_counter() - started)
            del result  # after the clock has stopped
    return {name: seconds[warm_up:] for name, seconds in times.items()}


def ratio(times: Times, first: str, second: str) -> float:
    """The median, over the rounds, of the first's time over the second's."""
    return median(u / v for u, v in zip(times[first], times[second]))


def report(case: str, value: float, least: float = 0, most: float = 0, unit: str = "×") -> None:
    goal = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
    missed = value < least or 0 < most < value
    print(f"{case:66}{value:8.2f} {unit:3}{goal:14}{'MISSED' * missed}".rstrip(), flush=True)


def in_new_process(code: str, *arguments: object) -> list[float]:
    """The numbers that a piece of Python prints."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return [float(word) for word in done.stdout.split()]
