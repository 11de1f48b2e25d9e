"""What a diagram was asked to show, and how it says that it cannot."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, islice
from typing import Any

from ...common.errors import unknown_name
from ...numerics.equilibrium.model import Solution
from ...numerics.language.blocks.ledger import Ledger
from ...numerics.language.expressions import Quantity
from ...numerics.language.settings import Settings, key_of
from .agents import Cast, Misfit
from .competition import check_unrationed
from .from_blocks import cast_of_blocks
from .from_equations import cast_of_equations

_MOST_OPTIONS = 10


class Unclear(Misfit):
    """The model may fit, once `of=` or `between=` says which part of it is meant.

    The `options` are values of that `argument` which are worth a try.
    """

    def __init__(self, reason: str, argument: str, options: Iterable[Any]) -> None:
        super().__init__(reason)
        self.options = [{argument: each} for each in islice(options, _MOST_OPTIONS)]


@dataclass
class Request:
    before: Solution
    shocks: Settings = field(default_factory=dict)
    of: Any = None
    between: Any = None
    costs: Mapping[Any, Any] | None = None

    @cached_property
    def after(self) -> Solution:
        return self.before.changed(self.shocks) if self.shocks else self.before

    @property
    def solutions(self) -> list[Solution]:
        """Before the shock, if there is one, and then now."""
        return [self.before] * bool(self.shocks) + [self.after]

    @cached_property
    def casts(self) -> list[Cast]:
        casts = [self.cast(each) for each in self.solutions]
        if any(vars(casts[0])[x].keys() != vars(casts[-1])[x].keys() for x in ("agents", "prices")):
            raise Misfit("the shock changes who or what is in the model. Draw each solution alone")
        return casts

    def choosing(self, **choices: Any) -> Request:
        """With another `of` or `between`. What has been solved is kept."""
        other = copy(self)
        vars(other).update(choices)
        return other

    def moment(self, is_past: bool) -> str:
        """The label of an equilibrium."""
        return "before" if is_past else "after" if self.shocks else "equilibrium"

    def cast(self, solution: Solution) -> Cast:
        check_unrationed(solution)
        if isinstance(solution.model, Ledger) and not self.costs:
            return cast_of_blocks(solution)
        return cast_of_equations(solution, self.costs)


def names(given: Any) -> list[str]:
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return [key_of(each) if isinstance(each, Quantity) else str(each) for each in listed]


def _is_meant(name: str, asked: str) -> bool:
    """The name p.wine answers to itself, to its family p and to its label wine."""
    return f"{name}.".startswith(f"{asked}.") or name.endswith(f".{asked}")


def picked(given: Any, known: Collection[str], kind: str) -> list[str]:
    found = []
    for asked in names(given):
        meant = [asked] if asked in known else [each for each in known if _is_meant(each, asked)]
        meant = meant or [each for each in known if f".{asked}." in each]
        if not meant:
            raise unknown_name(kind, asked, known)
        found += meant
    return list(dict.fromkeys(found))


def listing(items: Iterable[str], most: int = 8) -> str:
    every = list(items)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")


def two(
    found: Sequence[str], kind: str, argument: str, suits: Callable[[Sequence[str]], bool] = bool
) -> list[str]:
    """If there are more, the pairs that `suits` accepts are the options."""
    if len(found) > 2:
        reason = f"it shows two {kind}, and there are {len(found)}: {listing(found)}"
        raise Unclear(reason, argument, map(list, filter(suits, combinations(found, 2))))
    if len(found) < 2:
        raise Misfit(f"it shows two {kind}, and finds {'only ' + found[0] if found else 'none'}")
    return list(found)
