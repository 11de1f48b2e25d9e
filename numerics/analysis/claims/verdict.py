"""What became of a claim."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import sympy

from ....common.calls import checks_arguments
from ....common.errors import InputError
from ....common.files import write_new
from ....common.lookups import holds_answer
from ....theory.signs import Sign
from ...equilibrium.model import Solution
from ..outputs import with_labels


@holds_answer("verdict", "status")
@dataclass(frozen=True, repr=False)
class Verdict:
    """Of the economies tried, the claim `held` in some and `failed` in some. The `excluded` ones
    broke a premise. `unsolved` counts, by cause, those that had no equilibrium or no answer.

    `margin` is the smallest by which the conclusion held, and negative where it failed.

    The `proof` has its reasons. For want of one there is the `doubt`, in words, and perhaps the
    `missing` premises that would remove it.
    """

    proof: Sign | None
    held: int
    failed: int
    excluded: int
    unsolved: Mapping[str, int]
    margin: float | None
    counterexample: Solution | None
    _data_file: Callable[[Solution], str] | None
    doubt: str = ""
    missing: tuple[sympy.Rel, ...] = ()

    @property
    def status(self) -> str:
        """One of "false", "proved", "unproved", and "untested" if no economy counted."""
        if self.failed:
            return "false"
        return "untested" if not self.held else "proved" if self.proof else "unproved"

    @checks_arguments()
    def save(self, path: str | Path) -> list[str]:
        """Write the failing economy's data, so that the command line can solve it again.

        Args:
            path: A new file. The model must be a study's, with a data file of its own.

        Returns: The arguments that `walras solve` needs.

        >>> import walras
        >>> m = walras.textbook.exchange()
        >>> claim = walras.Claim(m, m["apples"] < 1, ranges={"harvest": (50, 90)})
        >>> verdict = claim.check(draws=1, progress=False)
        >>> try:
        ...     verdict.save("failing.toml")
        ... except walras.InputError:  # this model has no data file, so keep the settings
        ...     print(list(verdict.counterexample.settings))
        ['harvest']
        """
        solution = self.counterexample
        if solution is None or self._data_file is None:
            raise InputError(
                "There is nothing to save: that needs a counterexample, from a model with a data "
                "file. For your own model, solve it again with counterexample.settings."
            )
        write_new(path, self._data_file(solution).encode())
        arguments, listed = ["--data", str(path)], solution.model.settings
        for key, value in solution.settings.items():
            name = key.partition(".")[0]
            if name in listed and value is not None:
                for labels, number in solution.elements(key).items():
                    arguments += ["--set", f"{with_labels(key, labels)}={number!r}"]
            elif name not in solution:
                arguments += ["--set", f"{key}={value}"]
        return arguments

    def __repr__(self) -> str:
        tried = self.held + self.failed
        lines = [
            {
                "false": f"False: it fails in {self.failed} of {_economies(tried)}.",
                "proved": f"Proved from the premises. It also held in {_economies(self.held)}.",
                "unproved": f"Unproved, but it held in {_economies(self.held)}.",
                "untested": "Untested: no economy both solved and met the premises. "
                + "It may be that the premises cannot hold." * bool(self.excluded),
            }[self.status].strip()
        ]
        lines += self.proof.explanation() if self.proof else []
        lines += [self.doubt] * bool(self.doubt)
        if self.missing:
            lines.append(f"To settle it, add to the premises: {', '.join(map(str, self.missing))}")
        lines += [] if self.margin is None else [f"Smallest margin: {self.margin:.4g}"]
        if not self.failed and (self.margin or 0) < 0:
            lines += ["That is taken for rounding. If the quantities are so small, rescale them."]
        lines += [f"{self.excluded} more broke a premise."] * bool(self.excluded)
        lines += [f"{count} more did not solve: {why}" for why, count in self.unsolved.items()]
        return "\n  ".join(lines)


def _economies(count: int) -> str:
    return "1 economy" if count == 1 else f"{count} economies"
