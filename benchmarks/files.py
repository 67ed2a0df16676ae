"""`triaxial add` on a large CSV beside pandas, each in a process of its own."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from .layers import phobos_points
from .timing import in_new_process, race, ratio, report

_OURS = """
import sys
from triaxial_crs.cli import main
main(["add", sys.argv[1], "--from", "Phobos:cartesian", "-o", sys.argv[2], "--overwrite"],
     standalone_mode=False)
print(*(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""
# Three more columns of full precision, for no arithmetic to speak of.
_PANDAS = """
import sys, pandas
table = pandas.read_csv(sys.argv[1])
table.assign(phi=table.x / 7, lam=table.y / 7, h=table.z / 7).to_csv(sys.argv[2], index=False)
"""


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large, output = (Path(folder, f"{name}.csv") for name in ("small", "large", "out"))
        table = pd.DataFrame(phobos_points(1_000_000).round(3), columns=["x", "y", "z"])
        table.to_csv(small, index=False)
        header, _, rows = small.read_text().partition("\n")
        large.write_text(f"{header}\n{rows * 10}")
        rivals = {"ours": _OURS, "pandas": _PANDAS}
        times = race({n: partial(in_new_process, c, small, output) for n, c in rivals.items()}, 3)
        report("A million rows of CSV, time over pandas'", ratio(times, "ours", "pandas"), most=1)
        (peak,), (large_peak,) = (in_new_process(_OURS, path, output) for path in (small, large))
        report("Peak memory on a million rows", peak / 1024, unit="MB")
        report("Peak memory on ten million rows, over that", large_peak / peak, most=1.5)
