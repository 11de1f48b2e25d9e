"""Packages that only some features need."""

import importlib
from types import ModuleType

from .errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install the extra that holds it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs the package '{module}', which is not installed. {installation(extra)}"
        ) from error


def installation(extra: str) -> str:
    """How to add an extra. It names the packages, since walras itself is on no index."""
    from importlib import metadata

    try:
        needs = [each.partition(";") for each in metadata.requires("walras") or ()]
    except metadata.PackageNotFoundError:
        needs = []
    packages = " ".join(f'"{name.strip()}"' for name, _, when in needs if extra in when)
    in_a_clone = f'In your clone of walras, run: pip install ".[{extra}]"'
    return in_a_clone + f" . Without a clone, run: pip install {packages}" * bool(packages)
