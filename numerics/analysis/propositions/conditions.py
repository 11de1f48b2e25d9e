"""The economy of a proposition: its conditions, and the slopes that follow from them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import sympy

from ....common.errors import InputError, unknown_name
from ....theory.derivation import Formula, Step
from ....theory.elimination import solve_linear
from ....theory.premises import Fact, Premise, exact
from ....theory.symbols import change, check_occurs, partial, variables_of
from ...language.slopes import Slope


class Conditions:
    """`zeros` fix the unknowns. Each `optimal` instrument is where its objective is flat."""

    def __init__(
        self, equilibrium: Mapping[Any, Any], optimal: Mapping[Any, Any], stated: Iterable[Premise]
    ) -> None:
        for each in (*equilibrium, *optimal):
            if type(each) is not sympy.Symbol or (each in equilibrium and each in optimal):
                raise InputError(
                    f"{each!r} cannot be an unknown or an instrument. Give each its own plain "
                    "sympy symbol."
                )
        self.zeros = {unknown: _zero(each) for unknown, each in equilibrium.items()}
        self.flat = {each: Slope(exact(aim), each.name) for each, aim in optimal.items()}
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
        self.formulas: dict[sympy.Expr, sympy.Expr] = {}
        for name in dict.fromkeys(each.setting for each in self.slopes):
            self._differentiate(name, [each for each in self.slopes if each.setting == name])

    def _differentiate(self, name: str, slopes: list[Slope]) -> None:
        parameters = {each.name: each for each in self.symbols - self.zeros.keys()}
        if name not in parameters:
            raise unknown_name("parameter", name, sorted(parameters))
        by, unknowns = parameters[name], list(self.zeros)

        def moved(level: sympy.Expr) -> sympy.Expr:
            return sympy.Add(*(partial(level, x) * change(x, by) for x in (*unknowns, by)))

        wanted = [moved(exact(each.of)) for each in slopes]
        if unknowns:
            changes = [change(each, by) for each in unknowns]
            wanted = solve_linear(list(map(moved, self.zeros.values())), changes, wanted, unknowns)
        self.formulas |= dict(zip(slopes, wanted, strict=True))

    def written_out(self, premise: Premise) -> Premise:
        """With each slope's formula in its place."""
        if not premise.gap.has(Slope):
            return premise
        sides = (side.xreplace(self.formulas) for side in premise.relation.args)
        return Premise(premise.relation.func(*sides, evaluate=False), premise.name)

    def facts(self) -> list[Premise]:
        found: list[Premise] = [
            Fact(sympy.Eq(zero, 0, evaluate=False), "the equilibrium")
            for zero in self.zeros.values()
        ]
        for instrument, slope in self.flat.items():
            flat = sympy.Eq(sympy.numer(self.formulas[slope]), 0, evaluate=False)
            found.append(Fact(flat, f"{instrument} is optimal"))
        below = (sympy.Mul.make_args(sympy.denom(each)) for each in self.formulas.values())
        for factor in dict.fromkeys(each.as_base_exp()[0] for factors in below for each in factors):
            if factor.is_zero is None:
                found.append(Fact(sympy.Ne(factor, 0, evaluate=False), "the slopes exist"))
        return found

    def steps(self) -> list[Step]:
        unknowns = ", ".join(map(str, self.zeros))
        steps = (
            Step(
                f"The equilibrium fixes {unknowns}.",
                tuple(map(Formula.balancing, self.zeros.values())),
            ),
            Step(
                "Differentiate these conditions totally, and solve for the slopes.",
                tuple(Formula(*each) for each in self.formulas.items()),
            ),
            Step(
                "At its best level, a small change in an instrument gains nothing.",
                tuple(Formula(each, sympy.S.Zero) for each in self.flat.values()),
            ),
        )
        return [each for each in steps if each.formulas]


def _zero(condition: Any) -> sympy.Expr:
    if isinstance(condition, sympy.Eq):
        return exact(condition.lhs - condition.rhs)
    if not isinstance(condition, sympy.Expr):
        raise InputError(f"{condition!r} is no condition. Write a = b as a - b.")
    return exact(condition)
