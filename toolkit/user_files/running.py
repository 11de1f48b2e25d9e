"""Running a user's file, and showing their own line when something goes wrong in it."""

from __future__ import annotations

import linecache
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from ...common.errors import InputError, NoEquilibrium, WalrasError
from ...common.files import read_text

_MODULE = "__study__"
_LARGEST = 10_000_000
_MOST_LINES = 4


class _Neighbours:
    """Finds the modules beside the file first, as Python does for a script.

    But the standard library comes before them, and the file itself is not among them, so that one
    named random.py does no harm.
    """

    def __init__(self) -> None:
        self.file = Path()
        self.found: list[str] = []

    def serve(self, file: Path) -> None:
        for name in [each for each in sys.modules if each.partition(".")[0] in self.found]:
            del sys.modules[name]
        self.file, self.found = file, []
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if path is not None or name in sys.stdlib_module_names or name == "walras":
            return None
        spec = PathFinder.find_spec(name, [str(self.file.parent)])
        # A plain folder, which may only hold data, gives way to what is installed.
        if spec is None or (spec.origin in (None, str(self.file)) and PathFinder.find_spec(name)):
            return None
        if spec.origin is None:
            spec.submodule_search_locations = [str(self.file.parent / name)]
        self.found.append(name)
        return spec


_NEIGHBOURS = _Neighbours()


def source_of(path: str) -> str:
    return read_text(path, most_bytes=_LARGEST, legacy=True)


def run(path: str, source: str) -> dict[str, Any]:
    """The names that the file defines. What it prints goes to standard error."""
    file = Path(path).resolve()
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(file)
    linecache.cache[str(file)] = (len(source), None, source.splitlines(keepends=True), str(file))
    _NEIGHBOURS.serve(file)
    arguments, sys.argv = sys.argv, [path]
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))  # noqa: S102
    finally:
        sys.argv = arguments
    return vars(module)


@contextmanager
def own_lines() -> Iterator[None]:
    """An error that passed through the user's code is told by their lines, with no traceback."""
    try:
        yield
    except (Exception, SystemExit) as error:
        steps = traceback.walk_tb(error.__traceback__)
        places = [(frame.f_code.co_filename, line) for frame, line in steps if _is_theirs(frame)]
        said = f"{type(error).__name__}: {error}".removesuffix(": ")
        if isinstance(error, SyntaxError) and os.path.isfile(error.filename or ""):
            places.append((str(error.filename), error.lineno or 1))
            said = f"{type(error).__name__}: {error.msg}"
        elif isinstance(error, SystemExit):
            said = (
                f"The file stops the program here, with {error.code!r}. Put what only a script "
                'should do under if __name__ == "__main__".'
            )
        elif isinstance(error, WalrasError):
            said = str(error)
        if not places:
            raise
        shown = [place(*each) for each in list(dict.fromkeys(places))[-_MOST_LINES:]]
        kind = NoEquilibrium if isinstance(error, NoEquilibrium) else InputError
        raise kind("\n".join([*shown, said])) from None


def place(file: str | Path, line: int) -> str:
    """A file's name as the user would type it, a line's number, and the line."""
    path = Path(file)
    name = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    return f"{name}, line {line}:\n    {linecache.getline(str(file), line).strip()}"


def _is_theirs(frame: FrameType) -> bool:
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return package in (_MODULE, *_NEIGHBOURS.found) and os.path.isfile(frame.f_code.co_filename)
