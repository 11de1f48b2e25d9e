import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import icio_file
import numpy as np
import pytest

import walras
from walras.exercises import sources
from walras.toolkit.explorers.server import served_page
from walras.toolkit.studies.registry import STUDIES

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def without_samples(page):
    """Four backticks quote a file's source, which is not an example to run."""
    return re.sub(r"(?s)````.*?````", "", page.read_text("utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in without_samples(p)], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path):
    code = "\n".join(re.findall(r"(?s)```python\n(.*?)```", without_samples(page)))
    code = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{code}"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert not done.returncode and not done.stderr, done.stderr


def commands(page):
    blocks = re.findall(r"(?s)```sh\n(.*?)```", without_samples(page))
    lines = (shlex.split(line, comments=True) for block in blocks for line in block.splitlines())
    return [words[1:] for words in lines if words[0] == "walras"]


def write_the_files_that_it_names(page, shared):
    sam, named = shared / "data" / "sam", {word for each in commands(page) for word in each}
    shutil.copy(sam / "kenya_2019/002_IFPRI_SAM_KEN_2019_SAM.csv", "kenya.csv")
    shutil.copy(sam / "japan_1995_oecd/io_table.csv", "io_table.csv")
    Path("docs").mkdir()
    shutil.copy(ROOT / "docs/border_tax.py", "docs")
    Path("known.csv").write_text("aheal,268\n")
    Path("groups.csv").write_text("amaiz,agrain\narice,agrain\n")
    if "icio.csv" in named:
        arrays = dict(np.load(shared / "data/world/icio2022_81x50/table.npz"))
        icio_file.write(arrays, Path("icio.csv"))
        Path("groups.csv").write_text("".join(f"{each},{each[0]}\n" for each in arrays["sectors"]))
    if "handed-in" in named:
        Path("handed-in").mkdir()
        Path("handed-in/ann.ipynb").write_text(
            sources.notebook("01-exchange", solved=True), "utf-8"
        )


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda page: page.name)
def test_the_commands_run(page, shared, command, monkeypatch):
    # The browser tests start a real server. Here its page is only drawn.
    pages = []
    monkeypatch.setattr("voila.app.Voila.launch_instance", lambda _: pages.append(served_page()))
    monkeypatch.setattr("os.environ", dict(os.environ))
    write_the_files_that_it_names(page, shared)
    for arguments in commands(page):
        assert command(*arguments)
    assert len(pages) == sum(each[0] == "explore" for each in commands(page))


@pytest.mark.slow
def test_the_manual_builds_without_a_warning(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    assert all("<math" in (tmp_path / f"{name}.html").read_text("utf-8") for name in STUDIES)
    listed = (tmp_path / "api.html").read_text("utf-8")
    assert all(f"walras.{name}" in listed for name in walras.__all__)


def test_the_tutorial_opens_with_twenty_lines():
    code = re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"))[1]
    assert "welfare" in code and len(code.splitlines()) <= 20
