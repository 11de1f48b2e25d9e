"""An IPython shell in which a statement that fails does not stop the rest of its cell."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterator
from typing import Any

from IPython.core.interactiveshell import ExecutionResult, InteractiveShell

_WRAPPER = re.compile(r"\A\s*%%(time|timeit|capture|prun)\b.*")
_INSTALLER = re.compile(r"\b(pip3?|conda|mamba|micromamba|uv|apt|apt-get)\b.*\b(un)?install\b")
_CONTINUES = re.compile(r"\s|\Z|#|[)\]}]|(else|elif|except|finally)\b")
_LONGEST_STATEMENT = 200


class Shell(InteractiveShell):
    """Calls `after` with each statement and its error, if it had one."""

    after: Callable[[ast.AST, BaseException | None], None]

    def run_statements(self, cell: str) -> None:
        cell = _WRAPPER.sub("", cell)
        if not self._is_readable(cell):
            cell = "".join(self._readable_parts(cell))
        outcome = self.run_cell(cell, store_history=True)
        if outcome.error_before_exec:
            self.after(ast.Pass(), outcome.error_before_exec)
        if outcome.error_in_exec:  # No statement's error comes this far, so it is the grader's.
            raise outcome.error_in_exec

    async def run_ast_nodes(
        self,
        nodelist: list[ast.stmt],
        cell_name: str,
        interactivity: Any = "last_expr",
        compiler: Any = compile,
        result: Any = None,
    ) -> bool:
        for node in (single for each in nodelist for single in _apart(each)):
            own = ExecutionResult(None)
            # The last value is shown, as in a notebook, so that _ and Out hold it.
            shown = interactivity if node is nodelist[-1] else "none"
            await super().run_ast_nodes([node], cell_name, shown, compiler, own)
            self.after(node, own.error_before_exec or own.error_in_exec)
        return False

    def system(self, cmd: str) -> None:
        if _INSTALLER.search(cmd):
            raise PermissionError("Nothing is installed during grading.")
        self.system_piped(cmd)

    def ask_exit(self) -> None:
        raise SystemExit("exit() is skipped during grading.")

    def enable_gui(self, gui: Any = None) -> None:
        """There are no windows, but %matplotlib must not fail."""

    def showtraceback(self, *_: Any, **__: Any) -> None:
        """Nobody would read it, and it is slow to make."""

    def _is_readable(self, code: str) -> bool:
        try:
            ast.parse(self.transform_cell(code))
        except Exception:  # IPython's transformers raise more than SyntaxError.
            return False
        return True

    def _readable_parts(self, cell: str) -> Iterator[str]:
        lines = f"{cell}\n".splitlines(keepends=True)
        start = 0
        while start < len(lines):
            last = min(start + _LONGEST_STATEMENT, len(lines))
            ends = [n for n in range(start + 1, last) if not _CONTINUES.match(lines[n])] + [last]
            parts = ("".join(lines[start:end]) for end in ends)
            if part := next(filter(self._is_readable, parts), ""):
                yield self.transform_cell(part)
            else:
                part = "".join(lines[start : ends[0]])
                # What can be read of it is the name that it would have set.
                names = re.findall(r"\A(\w+)\s*=", part)
                targets: list[ast.expr] = [ast.Name(name, ast.Store()) for name in names]
                error = SyntaxError(f"cannot read {lines[start].strip()[:60]!r}")
                self.after(ast.Tuple(targets, ast.Store()), error)
            start += len(part.splitlines())


def _apart(node: ast.stmt) -> list[ast.stmt]:
    """`import a, b` as two statements, so that b does not fail with a."""
    if isinstance(node, ast.Import):
        return [ast.copy_location(ast.Import([each]), node) for each in node.names]
    if isinstance(node, ast.ImportFrom):
        singles = (ast.ImportFrom(node.module, [each], node.level) for each in node.names)
        return [ast.copy_location(each, node) for each in singles]
    return [node]
