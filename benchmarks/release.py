"""`walras run leakage` beside the first release, which is taken from this clone's history.

python benchmarks/release.py [RUNS]
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

ROOT, RELEASE = Path(__file__).resolve().parents[1], "f267c96"
TABLES = ("policies", "tax_curves", "scenarios", "countries", "decomposition", "welfare_sources")
# The release stopped at its grid's end, where a wider search now goes on to the peak.
SEARCHED = ["Best tax (%)", "OBA and the best tax"]


def timed(source: Path, out: Path) -> tuple[float, float]:
    """Seconds on the clock, and of processor time on all cores."""
    call = [sys.executable, source / "walras.py", "run", "leakage", "--out", out]
    began, before = perf_counter(), os.times()
    subprocess.run(
        call, env=os.environ | {"PYTHONPATH": str(source)}, capture_output=True, check=True
    )
    return perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4])


def gap(theirs: Path, ours: Path) -> float:
    """The largest difference between the tables' numbers: relative, for those above 1."""
    gaps = []
    for name in TABLES:
        old, new = (pd.read_csv(folder / f"{name}.csv") for folder in (theirs, ours))
        old = old.select_dtypes("number").dropna(axis=1).drop(columns=SEARCHED, errors="ignore")
        gaps.append(np.max(((new[old.columns] - old) / old.abs().clip(lower=1)).abs().to_numpy()))
    return float(np.max(gaps))


def main() -> None:
    runs = int(sys.argv[1]) if sys.argv[1:] else 3
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        folder = Path(name)
        files.extractall(folder / "release", filter="data")
        sources = {"then": folder / "release", "now": ROOT}
        for source in sources.values():  # So that neither pays for compiling its Python.
            subprocess.run([sys.executable, "-m", "compileall", "-q", source], check=True)
        times = [
            [timed(source, folder / f"{key}{run}") for key, source in sources.items()]
            for run in range(runs)
        ]
        difference = gap(folder / "then0", folder / "now0")
    for clock, then, now in zip(("wall", "processor"), *np.min(times, axis=0), strict=True):
        print(f"{clock} time: {now:.1f} s, and {then:.1f} s at {RELEASE}; ratio {now / then:.2f}")
    print(f"The goal is 0.33 in wall time. The tables differ by {difference:.0e}.")
    if not difference < 1e-6:
        sys.exit("The answers disagree.")


if __name__ == "__main__":
    main()
