"""`Claim`: a proposition about a model, and the search for an economy that breaks it."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from ....common.calls import checks_arguments
from ....common.errors import InputError
from ....common.kinds import (
    a_dict,
    a_function,
    a_list,
    a_seed,
    is_function,
    seconds,
    several,
    unless,
)
from ....common.lookups import explains_attributes
from ....theory.premises import Premise, as_premises
from ...equilibrium.model import Solvable, a_model
from ...language.kinds import a_name, some_ranges, some_settings
from ...language.settings import Settings
from ..linearise import Proportion
from .decision import Decision, decide
from .proof import prove
from .search import Search
from .space import Space
from .statements import Statement, check_statement
from .verdict import Verdict

TIME_LIMIT = 10.0
_GENERATIONS = 12


def _a_statement(value: Any) -> Any:
    return a_function(value) if _is_function(value) else value


@explains_attributes("claim", "Its verdict comes from claim.check().")
class Claim:
    """A proposition: in every economy that meets the premises, the conclusion holds.

    Args:
        model: Any model. The economies differ in its settings and data.
        conclusion: A relation among the model's symbols and their `walras.slope`s, or a function of
            a solution that is at least 0 where it holds.
        premises: Statements of the same kinds, or lists of them, which are assumed. They may
            use the shares that `hat_algebra` names.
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

    @checks_arguments(
        model=a_model,
        conclusion=_a_statement,
        premises=several(_a_statement),
        settings=some_settings,
        ranges=a_dict(
            '{"sigma": (0.5, 2)}', a_name, unless(set, a_list("(0.5, 2), or a switch's choices"))
        ),
        scales=some_ranges,
    )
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
        self._state(conclusion, premises)

    def _state(self, conclusion: Any, premises: Iterable[Any]) -> None:
        self._conclusion, self._goal = self._read(conclusion)
        read = list(map(self._read, _flattened(premises)))
        self._premises = [statement for statement, _ in read]
        self._given = list(dict.fromkeys(premise for _, premise in read if premise))
        self._argument = prove(self._space, self._goal, self._given)

    def _read(self, given: Any) -> tuple[Statement, Premise | None]:
        if _is_function(given):
            return given, None
        premise = given if isinstance(given, Premise) else Premise(given)
        if shares := {each: each.level for each in premise.relation.atoms(Proportion)}:
            sides = (side.xreplace(shares) for side in premise.relation.args)
            premise = replace(premise, relation=premise.relation.func(*sides, evaluate=False))
        check_statement(self._space.model, premise.relation)
        return premise.relation, premise

    @checks_arguments(seed=a_seed, time_limit=seconds)
    def check(
        self,
        draws: int = 200,
        *,
        refine: int | None = None,
        seed: int = 0,
        progress: bool = True,
        time_limit: float = TIME_LIMIT,
    ) -> Verdict:
        """Prove the claim, or find an economy in which it fails.

        Random economies come first. If none fails in a small model, hat algebra tries to prove it
        for all shares. Where it is false for some, the solver looks for an economy that has them.

        Args:
            draws: How many random economies to try.
            refine: If none fails, how many more to try, chosen to come nearer to failing. By
                default half as many.
            seed: The same seed gives the same verdict.
            progress: Whether to show a progress bar.
            time_limit: The seconds of processor time for hat algebra and the searches that it
                directs. After that the claim is left unproved.

        Returns: A verdict. Its `status` is "false", with a `counterexample`; "proved"; "unproved",
        if it only held in those tried, with the `doubt` and any `missing` premises; or "untested".

        >>> import walras
        >>> m = walras.textbook.harberger()
        >>> claim = walras.Claim(m, walras.slope(m["X"], "tax") < 0, ranges={"tax": (0, 1)})
        >>> verdict = claim.check(draws=10, progress=False)
        >>> verdict.status, verdict.held
        ('proved', 15)
        """
        from tqdm.auto import tqdm

        refine = draws // 2 if refine is None else refine
        if draws < 1 or refine < 0:
            raise InputError("draws must be a whole number above 0, and refine one of 0 or more.")
        size, random = self._space.size, np.random.default_rng(seed)
        draws, refine = (draws, refine) if size else (1, 0)
        search = Search(self._model, self._space, self._conclusion, self._premises)
        with tqdm(
            total=draws + refine, unit=" economies", disable=not progress, leave=False
        ) as bar:
            for count in _batches(draws, search.room):
                search.visit(*random.random((count, size)))
                bar.update(count)
            # A (1+λ) evolution strategy: it needs no slope, and steps over economies that fail.
            stride = 0.3
            for count in _batches(refine, min(max(refine // _GENERATIONS, 1), search.room)):
                if search.counts["failed"] or search.worst is None:
                    break
                steps = stride * random.normal(size=(count, size))
                improved = search.visit(*np.clip(search.worst + steps, 0, 1))
                stride = min(stride * (1.5 if improved else 0.9**count), 1)
                bar.update(count)
        if search.margin is None and (witness := self._argument.witness(self._space)):
            search.visit(self._space.nearest(witness))
        decision = Decision(self._argument.proof)
        if not (decision.proof or search.counterexample):
            decision = decide(search, self._goal, self._given, time_limit)
        held, failed, excluded = (search.counts[k] for k in ("held", "failed", "excluded"))
        # Anything follows from premises that nothing meets, so a proof needs an economy.
        decision = decision if held and not failed else Decision()
        return Verdict(
            decision.proof,
            held,
            failed,
            excluded,
            dict(search.unsolved),
            search.margin,
            search.counterexample,
            self._model.data_file,
            decision.doubt,
            decision.missing,
        )


def restated(claim: Claim, conclusion: Any, premises: Iterable[Any] = ()) -> Claim:
    """Another claim about the same economies. The two share the solves of the same draws."""
    other = copy.copy(claim)
    other._state(conclusion, premises)
    return other


def _batches(total: int, most: int) -> list[int]:
    return [min(most, total - done) for done in range(0, total, most)]


def _is_function(given: Any) -> bool:
    return is_function(given) and not isinstance(given, sympy.Basic)


def _flattened(premises: Any) -> Iterator[Any]:
    if _is_function(premises):
        yield premises
    elif isinstance(premises, Iterable) and not isinstance(premises, str | sympy.Basic):
        yield from (each for part in premises for each in _flattened(part))
    else:
        yield from as_premises([premises])
