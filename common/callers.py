"""Telling a user's own line from a library's, since only the first is given advice."""

import sys
from collections.abc import Container
from types import FrameType

# These probe objects on purpose. And a slip of walras's own is a bug, and no bad input.
_LIBRARIES = frozenset({"walras", "sympy", "mpmath", "numpy", "pandas", "importlib"})


def asked_by_user(through: Container[str] = ("__getattr__",)) -> bool:
    """Whether the function that asks this was called by a user's own code.

    A library's functions that are named in `through` only pass the call on.
    """
    frame = sys._getframe(1).f_back
    while frame and frame.f_code.co_name in through and _package(frame) in _LIBRARIES:
        frame = frame.f_back
    return frame is None or _package(frame) not in _LIBRARIES


def asked_by(package: str) -> bool:
    frame = sys._getframe(1).f_back
    return frame is not None and _package(frame) == package


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]
