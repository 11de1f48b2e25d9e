"""The instrument that maximises welfare, derived from agents' problems and constraints."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import sympy

from walras.theory.derivation import Derivation, Formula, Step, Term
from walras.theory.errors import InputError
from walras.theory.symbols import Named, change, marginal, partial, symbols_in


@dataclass(frozen=True)
class Agent:
    """Takes prices as given, and chooses the arguments of `function` to maximise `objective`."""

    name: Named
    objective: sympy.Expr
    function: Named


@dataclass(frozen=True)
class Constraint:
    """Equations that hold at every level of the instrument, each with a variable to eliminate.

    What goes is the variable's change; or, with `in_levels`, the variable itself.
    """

    name: str
    equations: Sequence[tuple[Formula, Named]]
    in_levels: bool = False


@dataclass(frozen=True)
class Channel:
    """A name for the parts of the result that hold any of these symbols. The first match wins."""

    key: str
    name: str
    meaning: str
    marks: Collection[Named]


_REST = Channel("r", "Remainder", "Effects that belong to no named channel.", ())


@dataclass(frozen=True)
class Premises:
    """Every symbol that is not among the `constants` moves with the instrument.

    The first channel names the instrument's own coefficient.
    """

    welfare: sympy.Expr
    instrument: Named
    agents: Sequence[Agent]
    constraints: Sequence[Constraint]
    constants: Collection[Named]
    channels: Sequence[Channel]

    def total_derivative(self, expression: sympy.Expr) -> sympy.Expr:
        moving = (s for s in symbols_in(expression) if not s.arguments and s not in self.constants)
        return sympy.Add(*(partial(expression, each) * self.change(each) for each in moving))

    def change(self, variable: Named) -> sympy.Expr:
        return sympy.S.One if variable == self.instrument else change(variable, self.instrument)


def derive_optimum(premises: Premises, title: str, notation: str = "") -> Derivation:
    welfare = Named("W", "W")
    left = premises.change(welfare)
    slope = premises.total_derivative(premises.welfare)
    conditions = {
        (margin := marginal(agent.function, choice)): _solve(
            partial(agent.objective, choice), margin
        )
        for agent in premises.agents
        for choice in agent.function.arguments
    }
    steps = [
        Step("Start from welfare.", (Formula(welfare, premises.welfare),)),
        Step(
            "Consumers and producers maximise, at given prices.",
            tuple(Formula(agent.name, agent.objective) for agent in premises.agents),
        ),
        Step("Their first-order conditions:", tuple(Formula(*c) for c in conditions.items())),
        Step("Differentiate welfare totally.", (Formula(left, slope),)),
    ]
    slope = slope.xreplace(conditions)
    steps.append(Step("Substitute the first-order conditions.", (Formula(left, slope),)))

    for constraint in premises.constraints:
        before, shown = slope, []
        for equation, variable in constraint.equations:
            gap, unknown = equation.left - equation.right, variable
            if not constraint.in_levels:
                gap = premises.total_derivative(gap).xreplace(conditions)
                unknown = premises.change(variable)
            if slope.has(unknown):
                slope = sympy.expand(slope.xreplace({unknown: _solve(gap, unknown)}))
                shown += (
                    [equation] if constraint.in_levels else [equation, Formula(gap, sympy.S.Zero)]
                )
        if slope != before:
            verb = "Substitute" if constraint.in_levels else "Differentiate and substitute"
            steps.append(Step(f"{verb} {constraint.name}.", (*shown, Formula(left, _tidy(slope)))))

    terms = _terms(premises, sympy.expand(slope))
    solved = terms[0].expression * sympy.Add(*(term.expression for term in terms[1:]))
    steps.append(Step("Set this to zero and solve.", (Formula(premises.instrument, solved),)))
    return Derivation(title, premises.instrument, tuple(steps), terms, notation)


def _solve(gap: sympy.Expr, unknown: sympy.Expr) -> sympy.Expr:
    coefficient = gap.diff(unknown)
    if coefficient == 0 or coefficient.has(unknown):
        raise InputError(f"{gap} = 0 is not linear in {unknown}. Eliminate another variable.")
    return -gap.xreplace({unknown: 0}) / coefficient


def _tidy(expression: sympy.Expr) -> sympy.Expr:
    """Gather the levels that multiply each change, so that net exports show as such."""
    changes = sorted((s for s in expression.atoms(Named) if "/" in s.name), key=str)
    return sympy.collect(expression, changes, func=sympy.factor_terms)


def _terms(premises: Premises, slope: sympy.Expr) -> tuple[Term, ...]:
    instrument, (own, *channels) = premises.instrument, premises.channels
    coefficient = slope.diff(instrument)
    if coefficient == 0 or coefficient.has(instrument):
        raise InputError(f"dW is not linear in {instrument}, so these premises give no formula.")
    parts = dict.fromkeys([channel.key for channel in (*channels, _REST)], sympy.S.Zero)
    for part in sympy.Add.make_args(slope.xreplace({instrument: 0})):
        home = next((each for each in channels if part.free_symbols & set(each.marks)), _REST)
        parts[home.key] += part
    first = Term(
        own.key, own.name, own.meaning, 1 / sympy.factor(coefficient), instrument * coefficient
    )
    return first, *(
        Term(each.key, each.name, each.meaning, _shortest(-parts[each.key]), parts[each.key])
        for each in sorted([*channels, _REST], key=lambda channel: channel.key)
        if parts[each.key] != 0
    )


def _shortest(expression: sympy.Expr) -> sympy.Expr:
    return sympy.factor_terms(_tidy(expression))
