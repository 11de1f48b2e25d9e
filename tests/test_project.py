import ast
import os
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import walras
from walras.toolkit.studies.registry import STUDIES

ROOT = Path(__file__).resolve().parents[1]
# Each may import only from itself and from those before it.
LAYERS = [
    "common",
    "theory",
    *(
        f"numerics/{folder}"
        for folder in "language compiler solver equilibrium analysis data models studies".split()  # noqa: SIM905
    ),
    "toolkit",
    "exercises",
]
SOURCE = [path for layer in LAYERS for path in sorted((ROOT / layer).rglob("*.py"))]


@cache
def statements(path):
    """Every import, those inside functions and those for types included."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]


def packages(path):
    for node in statements(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif not node.level:
            yield node.module


def files_imported(path):
    for node in statements(path):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                module = base / f"{alias.name}.py"
                yield module if module.exists() else base.with_suffix(".py")


@cache
def rank(path):
    return next(place for place, name in enumerate(LAYERS) if path.is_relative_to(ROOT / name))


def test_numerics_has_the_folders_of_the_layers():
    folders = {f"numerics/{each.parent.name}" for each in ROOT.glob("numerics/*/__init__.py")}
    assert folders == {layer for layer in LAYERS if layer.startswith("numerics")}
    assert [each.name for each in ROOT.glob("numerics/*.py")] == ["__init__.py"]


def test_imports_resolve_and_run_one_way():
    for path in SOURCE:
        assert not [name for name in packages(path) if name.startswith("walras.")], path
        for imported in files_imported(path):
            assert imported.exists() and rank(imported) <= rank(path), (path, imported)


def test_no_files_import_each_other_in_a_ring():
    TopologicalSorter({path: set(files_imported(path)) for path in SOURCE}).prepare()


def test_theory_is_symbolic_and_the_solver_knows_no_economics():
    for path in SOURCE:
        if rank(path) <= LAYERS.index("theory"):
            numerical = ("numpy", "scipy", "pandas", "matplotlib")
            assert not [name for name in packages(path) if name.startswith(numerical)], path
        if path.parent.name == "solver":
            assert {each.parent.name for each in files_imported(path)} <= {"solver", "common"}


def test_general_code_never_names_a_study():
    for path in SOURCE:
        for study in STUDIES:
            if path.parent.name != study.replace("-", "_") and path.name != "registry.py":
                text = path.read_text(encoding="utf-8")
                assert not re.search(rf"\b{study}\b", text), path
        if "studies" not in path.relative_to(ROOT).parts:
            inside = [each for each in files_imported(path) if "studies" in each.parts[-3:]]
            assert {each.name for each in inside} <= {"registry.py"}, path


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_a_studys_scenarios_and_published_numbers_fit_its_model(study):
    model = study.load()
    scenarios, published = study.scenarios(model), study.published()
    assert published and published.keys() <= scenarios.keys()
    for name, settings in scenarios.items():
        assert {key.partition(".")[0] for key in settings} <= model.settings.keys(), name
        assert {key.partition(".")[0] for key in published.get(name, ())} <= model.results.keys()


def test_every_public_name_loads():
    names = [getattr(walras, name).__name__.rpartition(".")[2] for name in walras.__all__]
    assert names == walras.__all__


def test_help_loads_nothing_heavy():
    code = "import sys, walras.toolkit.cli as c; c.main([]); "
    code += "print({'numpy', 'sympy'} & {*sys.modules})"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.endswith("set()\n")


def test_ci_runs_the_readmes_test_command():
    command = (ROOT / ".ci" / "run").read_text().splitlines()[-1]
    assert f"\n{command}\n" in (ROOT / "README.md").read_text("utf-8")


@pytest.mark.slow
def test_a_console_and_a_locale_without_utf8(tmp_path):
    plain = {
        "PYTHONIOENCODING": "cp437",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "LC_ALL": "C",
    }
    program = [sys.executable, ROOT / "walras.py"]
    for arguments in (
        ["derive", "sand"],
        ["exercises", "course"],
        ["solve", "leakage", "--out", "a.csv"],
    ):
        call = [*program, *arguments]
        done = subprocess.run(call, cwd=tmp_path, env=os.environ | plain, capture_output=True)
        assert done.stdout and not done.returncode, done.stderr
