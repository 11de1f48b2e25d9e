"""Time a warm re-solve of the three-region model beside a cold one, and the whole study.

python benchmarks/small_model.py
"""

import subprocess
import sys
import tempfile
from statistics import median
from timeit import repeat, timeit

import walras


def main() -> None:
    model, moved = walras.load("leakage"), {"oba": 1, "tax.NOR": 0.9}
    near = model.solve({"oba": 1, "tax.NOR": 0.8})
    cold = median(repeat(lambda: model.solve(moved), number=1, repeat=50))
    warm = median(repeat(lambda: near.changed(moved), number=1, repeat=50))
    print(f"warm re-solve {1000 * warm:.1f} ms (goal 10), {warm / cold:.2f} of a cold solve")
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "walras", "run", "leakage", "--out", folder]
        study = timeit(lambda: subprocess.run(command, check=True, capture_output=True), number=1)
    print(f"whole study   {study:.1f} s (goal 20), the time of {study / cold:.0f} cold solves")


if __name__ == "__main__":
    main()
