import io
import json
import re
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from static_site import cell_with, run, site_in_a_browser, wait_until_ready

import walras
from walras.exercises.site.distribution import Pyodide

LESSON = """# Frost <b>& thaw</b>

```python
import os, numpy as np
from IPython.display import display
```

## Exercise 1

```python
# SOLUTION
answer_1 = 271828 + len(open("data/crop.csv").read())
# MARKING
mistakes = {"SECRET-HINT": 1}
```

Why: SECRET-REASON.

Answer: SECRET-ANSWER.
"""
# Python in Pyodide 314.0.3 crashes if it collects one of these, and compiled models hold them.
GARBAGE = """import gc, operator
ring = []
ring.append(operator.methodcaller("take", ring))
del ring
gc.collect()
model = walras.textbook.exchange()
print(len(walras.sweep(model, walras.grid({"harvest": [90, 110]}), workers=2)), "rows")"""


def contents(folder):
    """Every file, and every file in a zip."""
    for path in filter(Path.is_file, folder.rglob("*")):
        if path.suffix == ".zip":
            with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
                yield from ((name, archive.read(name)) for name in archive.namelist())
        else:
            yield path.relative_to(folder).as_posix(), path.read_bytes()


def small_pyodide(folder, python="3.14.0"):
    needs = {name: [] for name in ("micropip", "numpy", "scipy", "sympy", "matplotlib", "six")}
    needs |= {"pandas": ["Python_Dateutil"], "python-dateutil": [], "patsy": ["six"], "other": []}
    listed = {k: {"depends": v, "imports": [k], "file_name": f"{k}.whl"} for k, v in needs.items()}
    folder.mkdir()
    core = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip"]
    for name in core + [f"{name}.whl" for name in needs]:
        (folder / name).touch()
    lock = {"info": {"python": python}, "packages": listed}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    return folder


def test_only_the_packages_in_use_are_copied(tmp_path):
    with pytest.warns(Warning, match="imports z3, which Pyodide lacks"):
        Pyodide(small_pyodide(tmp_path / "full"), {"patsy", "z3"}).add_to(tmp_path)
    copied = {path.stem for path in (tmp_path / "pyodide").glob("*.whl")}
    assert {"patsy", "six", "python-dateutil", "scipy"} <= copied and "other" not in copied
    lock = json.loads((tmp_path / "pyodide/pyodide-lock.json").read_text())
    assert lock["packages"].keys() == copied


def test_a_wrong_pyodide_is_named_with_the_remedy(tmp_path):
    (small_pyodide(tmp_path / "core") / "scipy.whl").unlink()
    (small_pyodide(tmp_path / "cut") / "pyodide-lock.json").write_text("{")
    small_pyodide(tmp_path / "old", "3.12.7")
    faults = {"core": "lacks scipy.whl", "cut": "damaged", "old": "3.12.7", "none": "has no"}
    for name, fault in faults.items():
        with pytest.raises(walras.InputError, match=f"{fault}.*Download pyodide-"):
            Pyodide(tmp_path / name, ())


def test_nothing_is_overwritten_or_left_half_done(command):
    Path("web").mkdir()
    Path("web/index.html").write_text("mine")
    assert "already holds index.html" in command("site", "web", status=2)
    assert "is a file" in command("site", "web/index.html", status=2)
    assert "does not exist" in command("site", "new", "--from", "nowhere", status=2)
    assert "--from is empty" in command("site", "new", "--from", "", status=2)
    assert dict(contents(Path())) == {"web/index.html": b"mine"} and not Path("new").exists()


@pytest.mark.slow
def test_a_lecturers_site_holds_no_solutions(command, tmp_path):
    Path("vault/data").mkdir(parents=True)
    Path("vault/data/crop.csv").write_text("apples,80\n")
    Path("vault/week 1.md").write_text(LESSON)
    Path("web/.git").mkdir(parents=True)
    assert "1 lesson and" in command("site", "web", "--from", "vault")
    held = dict(contents(Path("web")))
    private = re.compile(rb"271828 \+|271838|SECRET-|" + re.escape(str(tmp_path).encode()))
    assert not [name for name, content in held.items() if private.search(content)]
    assert not [name for name in held if "/lessons/" in name] and Path("web/.git").exists()
    assert held["files/data/crop.csv"] == b"apples,80\n" and b"seals" in held["files/week 1.ipynb"]
    assert b'path=week%201.ipynb">Frost &lt;b&gt;&amp; thaw' in held["index.html"]
    assert json.loads(held["walras/packages.json"])["home"].startswith("https://")


@pytest.mark.first
@pytest.mark.slow
def test_a_student_works_a_lesson_with_no_other_host(chromium, pyodide, command, tmp_path):
    command("site", "econ/101", "--pyodide", pyodide)
    with site_in_a_browser(tmp_path / "econ/101") as (page, address):
        asked = []
        page.context.on("request", lambda request: asked.append(request.url))
        page.goto(address)
        page.click("a[href$='01-exchange.ipynb']")
        page.wait_for_selector("#walras-bar:has(progress:visible):has-text('Loading')")
        wait_until_ready(page)
        first, exercise = cell_with(page, "guest"), cell_with(page, "answer_1 =")
        assert "run every cell above" in run(page, exercise)
        run(page, first, '"guest"', '"ann"')
        run(page, cell_with(page, "lesson.draw"))
        assert "Correct" in run(page, exercise, '"..."', '"higher"')

        page.wait_for_selector("#walras-saved:text-is('Saved in this browser')")
        page.reload()
        wait_until_ready(page)
        assert cell_with(page, 'answer_1 = "higher"') == exercise
        page.click("#walras-rerun")
        assert "2 rows" in run(page, cell_with(page, "answer_2 ="), new=GARBAGE)

        run(page, cell_with(page, "walras.explore"))
        results = page.locator(".walras table").last
        before = results.inner_text()
        page.locator(".noUi-handle").first.press("PageUp")
        page.wait_for_function(
            "old => [...document.querySelectorAll('.walras table')].pop().innerText != old",
            arg=before,
        )
        assert "Ann welfare" in results.inner_text() and not page.locator(".problem").count()

        with page.expect_download() as download:
            page.click("#walras-download")
        download.value.save_as("handed-in.ipynb")
    assert any("scipy" in each for each in asked)
    hosts = {urlsplit(each).netloc for each in asked if each.startswith("http")}
    assert hosts == {urlsplit(address).netloc}
    (row,) = command("grade", "handed-in.ipynb", "--json")["notebooks"]
    assert (row["student"], row["lesson"], row["score"]) == ("ann", "01-exchange", 1)
