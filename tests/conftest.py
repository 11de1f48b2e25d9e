import gc
import json
import os
from pathlib import Path

import pytest

# Tests run in parallel, and more threads would only wait for each other.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

# Formulas are millions of small objects that last, so looking for garbage finds little.
gc.set_threshold(50_000, 20, 20)

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_collection_modifyitems(items):
    """A test of minutes that started last would leave the other cores idle."""
    items.sort(key=lambda item: not item.get_closest_marker("first"))


def pytest_collection_finish():
    gc.freeze()  # The modules and tests stay to the end.


def unavailable(reason):
    """Skip on a machine that lacks something, but never in CI."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def chromium():
    from browser import CHROMIUM

    if CHROMIUM is None:
        unavailable("Chromium is not on the path.")


@pytest.fixture
def pyodide(tmp_path):
    from static_site import FETCH, pyodide_wheel, unpack_pyodide

    if (wheel := pyodide_wheel()) is None:
        unavailable(f"Pyodide is missing. Run: {FETCH}")
    return unpack_pyodide(wheel, tmp_path / "pyodide")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        unavailable("The reference material is not in ../shared.")
    return SHARED


@pytest.fixture(scope="session")
def case(shared):
    return lambda name: json.loads((shared / "reference" / name / "case.json").read_text())


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder. Gives the JSON, or the text that was printed."""
    from walras.toolkit.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        found = main(list(map(str, arguments)))
        out, errors = capsys.readouterr()
        assert found == status, errors
        return errors if status else json.loads(out) if "--json" in arguments else out

    return run
