"""`Claim`: a proposition about a model, and the search for an economy that breaks it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from ....common.errors import InputError, NoEquilibrium
from ....theory.premises import Premise
from ...equilibrium.model import Solution, Solvable
from ...language.settings import Settings
from .proof import prove
from .space import Space
from .statements import NotAMargin, Statement, check_statement, margin
from .verdict import Verdict


class Claim:
    """A proposition: in every economy that meets the premises, the conclusion holds.

    Args:
        model: Any model. The economies differ in its settings and data.
        conclusion: A relation among the model's symbols and their `walras.slope`s, or a function of
            a solution that is at least 0 where it holds.
        premises: Statements of the same kinds, which are assumed.
        settings: Those that all the economies share.
        ranges: What varies, as {name: (low, high)} or {switch: its choices}.
        scales: What varies, as {name: (low, high)} multiples of its values.

    >>> import walras
    >>> m = walras.textbook.exchange()
    >>> scarcity_pays = walras.slope(m["ann_utility"], "harvest") < 0
    >>> claim = walras.Claim(m, scarcity_pays, ranges={"sigma": (0.2, 2)})
    >>> claim.check(draws=10, progress=False).status
    'false'
    """

    def __init__(
        self,
        model: Solvable,
        conclusion: Any,
        *,
        premises: Iterable[Any] = (),
        settings: Settings | None = None,
        ranges: Mapping[str, Sequence[Any]] | None = None,
        scales: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        self._model = model
        self._space = Space(model, settings or {}, ranges or {}, scales or {})
        read = [self._read(each) for each in (conclusion, *premises)]
        self._conclusion, *self._premises = (statement for statement, _ in read)
        symbolic = [premise for _, premise in read[1:] if premise]
        self._argument = prove(self._space, read[0][1], symbolic)

    def _read(self, given: Any) -> tuple[Statement, Premise | None]:
        if callable(given) and not isinstance(given, sympy.Basic):
            return given, None
        premise = given if isinstance(given, Premise) else Premise(given)
        check_statement(self._space.model, premise.relation)
        return premise.relation, premise

    def check(
        self, draws: int = 200, *, refine: int | None = None, seed: int = 0, progress: bool = True
    ) -> Verdict:
        """Search for an economy in which the claim fails.

        Args:
            draws: How many random economies to try.
            refine: If none fails, how many more to try, chosen to come nearer to failing. By
                default half as many.
            seed: The same seed gives the same verdict.
            progress: Whether to show a progress bar.

        Returns: A verdict. Its `status` is "false", with a `counterexample`; "proved"; "unproved",
        if it only held in those tried; or "untested".

        >>> import walras
        >>> m = walras.textbook.harberger()
        >>> claim = walras.Claim(m, m["capital"] <= 1, ranges={"tax": (0.1, 1)})
        >>> verdict = claim.check(draws=10, progress=False)
        >>> verdict.status, verdict.held
        ('unproved', 15)
        """
        from tqdm.auto import tqdm

        refine = draws // 2 if refine is None else refine
        if not (isinstance(draws, int) and isinstance(refine, int) and draws > 0 <= refine):
            raise InputError("draws must be a whole number above 0, and refine one of 0 or more.")
        size, random = self._space.size, np.random.default_rng(seed)
        draws, refine = (draws, refine) if size else (1, 0)
        search = _Search(self._model, self._space, self._conclusion, self._premises)
        with tqdm(
            total=draws + refine, unit=" economies", disable=not progress, leave=False
        ) as bar:
            for _ in range(draws):
                search.visit(random.random(size))
                bar.update()
            # A (1+1) evolution strategy: it needs no slope, and steps over economies that fail.
            stride = 0.3
            for _ in range(refine):
                if search.counts["failed"] or search.worst is None:
                    break
                step = stride * random.normal(size=size)
                improved = search.visit(np.clip(search.worst + step, 0, 1))
                stride = min(stride * (1.5 if improved else 0.9), 1)
                bar.update()
        if search.margin is None and (witness := self._argument.witness(self._space)):
            search.visit(self._space.nearest(witness))
        held, failed, excluded = (search.counts[k] for k in ("held", "failed", "excluded"))
        return Verdict(
            # Anything follows from premises that nothing meets, so a proof needs an economy.
            self._argument.proof if held and not failed else None,
            held,
            failed,
            excluded,
            dict(search.unsolved),
            search.margin,
            search.counterexample,
            self._model.data_file,
        )


class _Search:
    def __init__(
        self,
        model: Solvable,
        space: Space,
        conclusion: Statement,
        premises: list[Statement],
    ) -> None:
        self.model, self.space, self.conclusion, self.premises = model, space, conclusion, premises
        self.counts: Counter[str] = Counter()
        self.unsolved: Counter[str] = Counter()
        self.margin: float | None = None
        self.worst: np.ndarray | None = None
        self.counterexample: Solution | None = None

    def visit(self, point: np.ndarray) -> bool:
        """Try one economy, and say whether it has the smallest margin so far."""
        try:
            solution = self.model.solve(self.space.at(point))
            if not all(margin(each, solution).holds for each in self.premises):
                self.counts["excluded"] += 1
                return False
            size, holds = margin(self.conclusion, solution)
        except NotAMargin:
            raise
        except (InputError, NoEquilibrium) as error:
            self.unsolved[_cause(error)] += 1
            return False
        self.counts["held" if holds else "failed"] += 1
        is_worst = self.margin is None or size < self.margin
        if is_worst:
            self.margin, self.worst = size, point
        if not holds and (is_worst or self.counterexample is None):
            self.counterexample = solution
        return is_worst


def _cause(error: Exception) -> str:
    """A message's first sentence without its numbers, so that like failures count together."""
    return re.sub(r"-?\d[\d.e+-]*", "#", str(error).split(". ")[0].splitlines()[0])
