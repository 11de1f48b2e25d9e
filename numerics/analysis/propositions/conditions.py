"""The economy of a proposition: its conditions, and the slopes that follow from them."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from ....common.errors import InputError, unknown_name
from ....theory.derivation import Formula, Step
from ....theory.premises import Fact, Premise, exact
from ....theory.stated.definite import as_term
from ....theory.symbols import Named, check_occurs, partial, variables_of
from ...language.slopes import Slope
from .products import Polynomials, TooLong
from .questions import Questions

_SECONDS_TO_DERIVE = 20
# A formula with more operations than this is too long to read.
_MOST_SHOWN = 150


class Conditions:
    """`zeros` fix the unknowns. Each `optimal` instrument is where its objective is flat."""

    def __init__(
        self, equilibrium: Mapping[Any, Any], optimal: Mapping[Any, Any], stated: Sequence[Premise]
    ) -> None:
        for each in (*equilibrium, *optimal):
            if type(each) not in (sympy.Symbol, Named) or (each in equilibrium and each in optimal):
                raise InputError(
                    f"{each!r} cannot be an unknown or an instrument. Give each its own plain "
                    "sympy symbol."
                )
        self.zeros = {unknown: _zero(each) for unknown, each in equilibrium.items()}
        self.flat = {each: Slope(as_term(aim), each.name) for each, aim in optimal.items()}
        whole = sympy.Tuple(*self.flat.values(), *(each.gap for each in stated))
        self.slopes = sorted(whole.atoms(Slope), key=str)
        levels = sympy.Tuple(*self.zeros.values(), *(exact(each.of) for each in self.slopes))
        if levels.has(Slope):
            raise InputError(
                "A slope cannot be part of an equilibrium condition or of another slope. For an "
                "instrument that is chosen, use optimal=."
            )
        self.symbols = variables_of(sympy.Tuple(levels, whole)) - set(self.slopes)
        for each in self.symbols:
            check_occurs(each, self.symbols - {each})
        for each in self.zeros.keys() - variables_of(sympy.Tuple(*self.zeros.values())):
            raise InputError(f"The unknown {each} is in none of the equilibrium's conditions.")
        self.formulas: dict[sympy.Expr, sympy.Expr] = {}
        self._regular: dict[sympy.Expr, None] = {}
        try:
            self._differentiate()
        except TooLong:
            raise InputError(
                f"The slopes' formulas grow too long to derive; the limit is {_SECONDS_TO_DERIVE} "
                f"s. Use fewer than {len(self.zeros)} unknowns, or functions of fewer arguments."
            ) from None
        self.facts = self._facts()
        self.questions = Questions(self.written_out(each).gap for each in (*stated, *self.facts))

    def _differentiate(self) -> None:
        """Cramer's rule. A slope is a determinant with a border, over the one without."""
        parameters = {each.name: each for each in self.symbols - self.zeros.keys()}
        for name in {each.setting for each in self.slopes} - parameters.keys():
            if name in map(str, self.zeros):
                raise InputError(f"A slope is taken by a parameter, and {name} is an unknown.")
            raise unknown_name("parameter", name, sorted(parameters))
        deadline, size = time.monotonic() + _SECONDS_TO_DERIVE, len(self.zeros)
        for name in dict.fromkeys(each.setting for each in self.slopes):
            slopes = [each for each in self.slopes if each.setting == name]
            levels = [*self.zeros.values(), *(exact(each.of) for each in slopes), parameters[name]]
            table = [[partial(x, by) for by in (*self.zeros, parameters[name])] for x in levels]
            algebra = Polynomials((each for row in table for each in row), deadline)
            rows = [algebra.over_common(list(map(algebra.product, row))) for row in table]
            entries = [row for row, _ in rows]
            *above, below = map(
                algebra.factored, algebra.determinants(entries[:size], entries[size:])
            )
            if not below.number:
                listed = ", ".join(map(str, self.zeros))
                raise InputError(
                    f"The conditions do not fix {listed}: one follows from the others. By Walras' "
                    "law, leave out one market and set its price to 1."
                )
            for each, top, (_, common) in zip(slopes, above, rows[size:], strict=False):
                self.formulas[each] = top.times(common).times(below, -1).as_expression()
            for part in (below, *(common for _, common in rows[:size])):
                self._regular |= {x.as_expr(): None for x, power in part.powers.items() if power}
            divisors = (x for _, part in rows for x, power in part.powers.items() if power < 0)
            self._regular |= dict.fromkeys(each.as_expr() for each in divisors)

    def written_out(self, premise: Premise) -> Premise:
        """With each slope's formula in its place."""
        if not premise.gap.has(Slope):
            return premise
        sides = (side.xreplace(self.formulas) for side in premise.relation.args)
        return Premise(premise.relation.func(*sides, evaluate=False), premise.name)

    def _facts(self) -> list[Premise]:
        facts = [(sympy.Eq, each, "the equilibrium") for each in self.zeros.values()]
        facts += [(sympy.Eq, self.formulas[v], f"{k} is optimal") for k, v in self.flat.items()]
        facts += [(sympy.Ne, x, "the slopes exist") for x in self._regular if x.is_zero is None]
        return [Fact(kind(each, 0, evaluate=False), name) for kind, each, name in facts]

    def steps(self) -> list[Step]:
        unknowns = ", ".join(map(str, self.zeros))
        long = [k for k, v in self.formulas.items() if sympy.count_ops(v) > _MOST_SHOWN]
        steps = (
            Step(
                f"The equilibrium fixes {unknowns}.",
                tuple(map(Formula.balancing, self.zeros.values())),
            ),
            Step(
                "Differentiate these conditions totally, and solve for the slopes.",
                tuple(Formula(k, v) for k, v in self.formulas.items() if k not in long),
                tuple(f"The formula of {each} is too long to show." for each in long),
            ),
            Step(
                "At its best level, a small change in an instrument gains nothing.",
                tuple(Formula(each, sympy.S.Zero) for each in self.flat.values()),
            ),
        )
        return [each for each in steps if each.formulas or each.reasons]


def _zero(condition: Any) -> sympy.Expr:
    if isinstance(condition, sympy.Eq):
        return exact(condition.lhs - condition.rhs)
    if not isinstance(condition, sympy.Expr):
        raise InputError(f"{condition!r} is no condition. Write a = b as a - b.")
    return exact(condition)
