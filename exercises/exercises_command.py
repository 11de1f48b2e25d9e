"""`walras exercises`: write the course's notebooks."""

from __future__ import annotations

from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from ..common.errors import InputError
from ..common.extras import installation
from ..common.files import write_new
from . import sources


def run(options: Namespace) -> int:
    folder = Path(options.folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {folder}: {error.strerror}. Name another folder.") from None
    for name in sources.names():
        path = folder / f"{name}{'-solved' * options.solutions}.ipynb"
        if path.exists():
            print(f"Kept {path}, which is already there.")
        else:
            write_new(path, sources.notebook(name, solved=options.solutions).encode())
            print(f"Wrote {path}")
    print(f'\nOpen them with: jupyter lab "{folder}"')
    if not find_spec("jupyterlab"):
        print(f"JupyterLab is not installed here. {installation('course')}")
    return 0
