"""The verdict on two policies, and its words."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import sympy

from ....common.errors import WalrasError
from ....common.lookups import holds_answer
from ....theory.derivation import wrapped
from ...equilibrium.model import Solution
from ...language.expressions import Quantity
from .policies import Pair
from .proof import SAME, Proof

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 10
_MOST_NAMES = 24


@holds_answer("verdict", "status", has_truth=True)
@dataclass(frozen=True, repr=False)
class Equivalence:
    """`status` is "proved", "false" or "unproved". `solutions` are those of a and b, with any
    symbols `at` these numbers, and `differences` a table of the `compared` quantities that differ.

    A proof has `steps`, and a `map` with a formula for each unknown that is rescaled or shifted,
    before any numeraire is restored. It holds for all values of the `free` parameters, with the
    `held` ones as they are, wherever its `provisos` do. `doubt` says why there is none.
    """

    status: str
    solutions: tuple[Solution, Solution]
    at: Mapping[sympy.Symbol, float]
    differences: pd.DataFrame
    compared: tuple[str, ...]
    left_out: tuple[str, ...]
    steps: tuple[str, ...] = ()
    map: Mapping[Quantity, sympy.Expr] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    provisos: tuple[str, ...] = ()
    # The provisos on which bounds bind. Other values of a symbol or a parameter may break these.
    regime: tuple[str, ...] = ()
    doubt: str = ""

    def __bool__(self) -> bool:
        if self.status == "unproved":
            raise WalrasError(
                "The equivalence is neither proved nor false, so it has no truth value. "
                'Test its status, as in verdict.status == "proved".'
            )
        return self.status == "proved"

    def __repr__(self) -> str:
        numbers = ", ".join(f"{symbol} = {value:.4g}" for symbol, value in self.at.items())
        at = f" at {numbers}" * bool(numbers)
        if self.status == "proved":
            symbols, scope = ", ".join(map(str, self.at)), ""
            if self.regime:
                scope = f"{at}, and wherever else" if at else ", here and wherever else"
                scope += f" {'; '.join(self.regime)}"
            elif symbols:
                scope = f", for every {symbols}"
            head = wrapped(f"Proved: a and b give the same allocation{scope}.", 0)
            lines = [f"{number}. {step}" for number, step in enumerate(self.steps, 1)]
            holds = "Within those limits, it holds" if self.regime else "It holds"
            lines += _sentence(f"{holds} for all values of", self.free)
            lines += _sentence("It is proved only at the present values of", self.held)
            others = [each for each in self.provisos if each not in self.regime]
            lines += [f"It assumes that {'; '.join(others)}."] * bool(others)
        elif self.status == "false":
            head, lines = f"False: a and b give different allocations{at}.", []
        else:
            head = f"Unproved: the solutions{at} agree to rounding, but no proof was found."
            lines = [f"Where it stopped: {self.doubt}."]
        lines += _sentence("Compared:", self.compared)
        lines += _sentence("Left out (to choose for yourself, pass on=):", self.left_out)
        table = self.differences.head(_MOST_ROWS).to_string(float_format="{:.7g}".format)
        more = len(self.differences) - _MOST_ROWS
        shown = [table, *[f"... and {more} more, in .differences"] * (more > 0)]
        shown *= self.status == "false"
        return "\n".join([head, *shown, *(wrapped(each, 2) for each in lines)])


def steps_of(proof: Proof, pair: Pair) -> Iterator[str]:
    ours, theirs, guess = pair.source.name, pair.target.name, proof.map
    rules = defaultdict(list)
    for element, formula in guess.formulas.items():
        if formula != element:
            rules[_rule(element, formula)].append(element)
    moves = [rule.format(_listed(map(str, elements))) for rule, elements in rules.items()]
    moves += [f"solve {title} for {element}" for element, title in proof.solved.items()]
    if guess.rescaled:
        moves.append("multiply all prices and incomes by what restores the numeraire")
    rest = "Leave the other unknowns as they are" if moves else "Leave every unknown as it is"
    sentences = [f"Take any equilibrium of {ours}", *moves, rest]
    yield " ".join(f"{each[0].upper()}{each[1:]}." for each in sentences)
    for way, names in proof.carried.items():
        counted = [f"'{k}'" + f" ({n})" * (n > 1) for k, n in Counter(names).items()]
        if way == SAME:
            yield (
                f"These conditions of {theirs} then become those of {ours}, up to a positive "
                f"factor: {_listed(counted)}."
            )
        else:
            yield f"Under {theirs}, {_listed(counted)} {way}."
    yield f"So this is an equilibrium of {theirs}, and each quantity compared is unchanged."


def _rule(element: Quantity, formula: sympy.Expr) -> str:
    def plain(expression: sympy.Expr) -> str:
        return str(expression).replace("{", "{{").replace("}", "}}")

    if formula.has(element) and not (scale := formula / element).has(element):
        above, below = sympy.fraction(scale := sympy.factor(scale))
        is_divided = above == 1 and below != 1
        return (
            f"divide {{}} by {plain(below)}" if is_divided else f"multiply {{}} by {plain(scale)}"
        )
    if formula.has(element) and not (shift := formula - element).has(element):
        is_less = shift.could_extract_minus_sign()
        return f"take {plain(-shift)} from {{}}" if is_less else f"add {plain(shift)} to {{}}"
    return f"set {{}} to {plain(formula)}"


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    more = len(every) - _MOST_NAMES
    return ", ".join(every[:_MOST_NAMES]) + f" and {more} more" * (more > 0)


def _sentence(lead: str, names: tuple[str, ...]) -> list[str]:
    return [f"{lead} {_listed(names)}."] * bool(names)
