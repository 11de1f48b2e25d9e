"""The kinds of file that c3cf6a9 was the first release to store, and what is read from each.

`python stored_c3cf6a9.py`, with that release imported, writes them into the current folder.
"""

import json
import math
import shutil
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from interface import printed
from stored import draws, market

import walras

LESSON = """\
# Costs

```python tags=["setup"]
size = lesson.draw("size", 100, 900)
```

## Exercise 1

```python
# SOLUTION
answer_1 = 3 * size
```

## Exercise 2

```python
# SOLUTION
answer_2 = "more"
# MARKING
choices = ("more", "less")
weight = 2.5
at_grading = True
```

## Explain

Answer: Costs rise with size.
"""
SHOCKS = """\
swap dpsave("R1") = del_tbalry("R1");
shock tms(COMM, "R0", "R1") = uniform 10;
"""
STUDY = """\
import walras
model = walras.textbook.harberger()
policy = walras.policy(model, "tax")
"""


def cells(item):
    """Every label and value of a table, or of a header that is a list or one number."""
    table = pd.DataFrame(item if hasattr(item, "attrs") else np.ravel(item))
    labels = (np.ravel(axis.tolist()).tolist() for axis in table.axes)
    return [x for part in (*labels, table.to_numpy(object).ravel()) for x in part]


def digest(parts):
    """Short, but it changes if any word or number of these named tables is lost or moved."""
    every = [x for name, item in parts.items() for x in (name, *cells(item))]
    numbers = {n: x for n, x in enumerate(every) if isinstance(x, float) and math.isfinite(x)}
    words = "|".join(str(x) for n, x in enumerate(every) if n not in numbers)
    weighted = math.fsum(n * math.asinh(x) for n, x in numbers.items())
    return {"cells": len(every), "words": zlib.crc32(words.encode()), "numbers": weighted}


def read(path):
    """All that a file of results or of header arrays holds."""
    if path.suffix == ".har":
        return digest(walras.read_har(path))
    first = walras.read_results(path)
    sheets = {x: walras.read_results(path, sheet=x) for x in first.attrs.get("sheets", ())}
    return digest(sheets or {"results": first}) | {"record": first.attrs}


def shocked(folder, data):
    closure, shocks = walras.load("gtap", folder / data).read_shocks(folder / "shocks.cmf")
    return closure.solve(shocks)


def graded(folder):
    """The student's row, from the notebook and the marks that the lecturer has entered."""
    flags = ["--lessons", folder / "lessons", "--marks", folder / "your-marks.csv", "--json"]
    (row,) = json.loads(printed("grade", *map(str, [folder / "costs.ipynb", *flags])))["students"]
    return row


def write_results(folder):
    model = market()
    solutions = {"free": model.solve(), "taxed": model.solve({"tax": 0.5})}
    baseline = walras.project(walras.textbook.exchange(), 3, growth={"harvest": 0.25})
    paths = {"baseline": baseline, "frost": baseline.changed(schedule={"harvest": {1: 80}})}
    for ending in ("csv", "xlsx"):
        walras.save(solutions["taxed"], folder / f"everything.{ending}", of="*")
        walras.save(solutions, folder / f"scenarios.{ending}")
        walras.save(paths, folder / f"paths.{ending}")
    Path("mine.py").write_text(STUDY, "utf-8")
    printed("run", str(Path("mine.py").resolve()), "--out", str(Path("report").resolve()))
    shutil.move("report/results.xlsx", folder / "report.xlsx")
    shutil.rmtree("report")
    Path("mine.py").unlink()

    regions = pd.Index(["USA", "CHN"], name="REG")
    trade = pd.DataFrame([[0, 150.5], [450, 0]], regions, regions)
    walras.write_har(folder / "trade.har", {"REG": list(regions), "VXSB": trade})


def write_gtap(folder, results):
    from gtap_data import generated

    (folder / "shocks.cmf").write_text(SHOCKS, "utf-8")
    for name in ("database", "database.har"):
        walras.save(generated(2, 3), folder / name)
    solution = shocked(folder, "database")
    for ending in ("har", "xlsx"):
        walras.save(solution, results / f"gtap.{ending}", of=["qgdp", "EV", "qxs"])
    return solution["EV.R1"]


def write_assignment(folder):
    (folder / "lessons").mkdir()
    (folder / "lessons/costs.md").write_text(LESSON, "utf-8")
    printed("exercises", str(folder), "--from", str(folder / "lessons"))
    notebook = folder / "costs.ipynb"
    text = notebook.read_text("utf-8")
    for before, after in {
        r"student=\"guest\"": r"student=\"s1024\"",
        "answer_1 = ...": "answer_1 = 3 * size",
        r"answer_2 = \"...\"": r"answer_2 = \"more\"",
        "*Double-click here, and write your explanation.*": "Each unit costs the same.",
    }.items():
        text = text.replace(before, after)
    notebook.write_text(text, "utf-8")
    graded(folder)
    marks = pd.read_csv(folder / "your-marks.csv", dtype=str)
    marks = marks.assign(mark="1.5", out_of="2", comment="Say why.")
    marks.to_csv(folder / "your-marks.csv", index=False, encoding="utf-8-sig")
    return graded(folder)


def write(folder):
    (results := folder / "results").mkdir()
    write_results(results)
    expected = {"gain": write_gtap(folder, results), "grade": write_assignment(folder.resolve())}
    expected |= {"results": {x.name: read(x) for x in sorted(results.iterdir())}, "draws": draws()}
    Path("expected.json").write_text(json.dumps(expected, indent=1, ensure_ascii=False), "utf-8")


if __name__ == "__main__":
    write(Path())  # A result records the path of its data, which must not be this machine's.
