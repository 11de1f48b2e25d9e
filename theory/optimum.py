"""The instrument that maximises an objective, derived from agents' problems and constraints."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace

import sympy

from ..common.errors import InputError, unknown_name, warn
from .derivation import Derivation, Formula, Step, Term
from .second_order import second_order
from .signs import Premise, contradiction
from .symbols import Change, Smooth, change, check_occurs, partial, variables_of


@dataclass(frozen=True)
class Agent:
    """Maximises `objective` over `choices`, and takes everything else as given."""

    objective: sympy.Expr
    choices: Sequence[sympy.Symbol]
    _: KW_ONLY
    name: sympy.Symbol | str = "objective"

    def conditions(self) -> dict[sympy.Symbol, sympy.Expr]:
        """For each choice, what is zero at an interior optimum."""
        return {choice: partial(self.objective, choice) for choice in self.choices}


@dataclass(frozen=True)
class Constraint:
    """Holds at every level of the instrument. `zeros` maps a symbol to an expression that is 0.

    That expression is differentiated, to eliminate the symbol's change; or, with `in_levels`,
    it eliminates the symbol itself.
    """

    name: str
    zeros: Mapping[sympy.Symbol, sympy.Expr]
    _: KW_ONLY
    in_levels: bool = False


@dataclass(frozen=True)
class Channel:
    """Names the parts of a result that hold any of the `marks`. The first match wins."""

    key: str
    name: str
    marks: Collection[sympy.Symbol] = ()
    meaning: str = ""


_TITLE = "The optimal instrument"
_OWN = Channel("a", "The instrument's base", (), "How the base responds to the instrument.")
_REST = Channel("r", "Other effects", (), "What belongs to no named channel.")


def derive(
    objective: sympy.Expr,
    instrument: sympy.Symbol,
    *,
    agents: Sequence[Agent] = (),
    constraints: Sequence[Constraint] = (),
    constants: Collection[sympy.Symbol] = (),
    channels: Sequence[Channel] = (),
    title: str = _TITLE,
    notation: str = "",
) -> Derivation:
    """Differentiate the objective, apply the envelope theorem and the constraints, and solve.

    Every symbol but the `constants` moves with the instrument. A channel with no marks names
    the instrument's own coefficient. The last step states the second-order condition, and the
    title says whether the result is shown to be a maximum. A minimum also gives a warning.
    """
    zeros = [zero for each in constraints for zero in each.zeros.values()]
    _check_symbols([objective, *(each.objective for each in agents), *zeros], instrument, constants)

    def differential(expression: sympy.Expr) -> sympy.Expr:
        moving = variables_of(expression) - set(constants)
        return sympy.Add(*(partial(expression, v) * change(v, instrument) for v in moving))

    names = (sympy.Symbol(str(a.name)) if isinstance(a.name, str) else a.name for a in agents)
    problems = tuple(
        Formula(name, each.objective) for name, each in zip(names, agents, strict=True)
    )
    welfare = sympy.Symbol("W")
    left, start = change(welfare, instrument), differential(objective)
    slope, marginals, conditions = _envelope(start, agents, instrument)
    steps = [
        Step("Start from the objective.", (Formula(welfare, objective),)),
        Step("Each agent maximises, at given prices.", problems),
        Step("Their first-order conditions:", conditions),
        Step("Differentiate the objective totally.", (Formula(left, start),)),
        Step("The envelope step: substitute the first-order conditions.", (Formula(left, slope),)),
    ]
    for constraint in constraints:
        before = slope
        shown: list[Formula] = []
        for symbol, zero in constraint.zeros.items():
            gap, unknown = zero, symbol
            if not constraint.in_levels:
                gap, unknown = differential(zero).xreplace(marginals), change(symbol, instrument)
            if slope.has(unknown):
                slope = slope.xreplace({unknown: _solve(gap, unknown)})
                slope = sympy.expand(sympy.cancel(slope) if gap.diff(unknown).is_Add else slope)
                shown += map(Formula.balancing, dict.fromkeys([zero, gap]))
        if slope != before:
            verb = "Substitute" if constraint.in_levels else "Differentiate and substitute"
            steps.append(Step(f"{verb} {constraint.name}.", (*shown, Formula(left, _tidy(slope)))))

    terms = _terms(sympy.expand(slope), instrument, channels)
    solved = terms[0].expression * sympy.Add(*(term.expression for term in terms[1:]))
    steps.append(Step("Set this to zero and solve.", (Formula(instrument, solved),)))
    zeros += [zero for each in agents for zero in each.conditions().values()]
    step, curvature = second_order(
        1 / terms[0].expression, solved, instrument, zeros, constants, _concavities(agents)
    )
    if curvature.verdict == "positive":
        warn(f"{instrument} = {solved} is a minimum of the objective, not a maximum.")
        title = "A minimum of the objective" if title == _TITLE else f"{title}: only a minimum"
    elif curvature.verdict != "negative":
        title += ", if the second-order condition holds"
    kept = tuple(each for each in (*steps, step) if each.formulas)
    return Derivation(title, kept, {instrument: solved}, terms, notation)


def _check_symbols(
    given: Sequence[sympy.Expr], instrument: sympy.Symbol, constants: Collection[sympy.Symbol]
) -> None:
    present = variables_of(sympy.Tuple(*given))
    for each in (instrument, *constants):
        if not isinstance(each, sympy.Symbol) or (isinstance(each, Smooth) and each.arguments):
            raise InputError(
                f"The instrument and the constants must be plain sympy symbols, and {each!r} is "
                "not. To hold a function or an expression still, list the symbols in it."
            )
        check_occurs(each, present)
    if instrument in constants:
        raise InputError(f"The instrument {instrument} is among the constants. Take it out.")


def _concavities(agents: Sequence[Agent]) -> list[Premise]:
    """At a regular maximum an agent's objective curves down in each choice, unless it is linear."""
    found = []
    for agent in agents:
        for choice, condition in agent.conditions().items():
            curvature = partial(condition, choice)
            if curvature.is_positive:
                warn(
                    f"An agent's objective, {agent.objective}, has a minimum in {choice} and no "
                    "maximum. If the agent minimises it, give its negative."
                )
            elif curvature.is_nonnegative is None and curvature.is_negative is None:
                found.append(Premise(curvature < 0, f"the choice of {choice} is a maximum"))
    return [] if contradiction(tuple(found)) else found


def _envelope(
    slope: sympy.Expr, agents: Sequence[Agent], instrument: sympy.Symbol
) -> tuple[sympy.Expr, dict[sympy.Symbol, sympy.Expr], tuple[Formula, ...]]:
    """Each condition replaces an abstract marginal by prices, or cancels a concrete one."""
    marginals: dict[sympy.Symbol, sympy.Expr] = {}
    shown = []
    for agent in agents:
        for choice, condition in agent.conditions().items():
            if condition == 0:
                raise unknown_name(
                    "choice", choice, sorted(map(str, variables_of(agent.objective)))
                )
            condition = condition.xreplace(marginals)
            functions = sorted(condition.atoms(Smooth), key=str)
            own = [each for each in functions if choice in variables_of(sympy.Tuple(*each.by))]
            if own:
                found = {own[0]: _solve(condition, own[0])}
                marginals = {k: v.xreplace(found) for k, v in marginals.items()} | found
                shown.append(Formula(own[0], marginals[own[0]]))
            else:
                slope = sympy.expand(slope - condition * change(choice, instrument))
                shown.append(Formula.balancing(condition))
    return slope.xreplace(marginals), marginals, tuple(shown)


def _solve(gap: sympy.Expr, unknown: sympy.Expr) -> sympy.Expr:
    coefficient = gap.diff(unknown)
    if coefficient == 0 or coefficient.has(unknown):
        raise InputError(f"{gap} = 0 is not linear in {unknown}. Eliminate another symbol.")
    return -gap.xreplace({unknown: 0}) / coefficient


def _tidy(expression: sympy.Expr) -> sympy.Expr:
    """Gather the levels that multiply each change, so that net exports show as such."""
    changes = sorted(expression.atoms(Change), key=str)
    return sympy.collect(expression, changes, func=sympy.factor_terms)


def _terms(
    slope: sympy.Expr, instrument: sympy.Symbol, given: Sequence[Channel]
) -> tuple[Term, ...]:
    coefficient = slope.diff(instrument)
    if coefficient == 0 or coefficient.has(instrument):
        raise InputError(
            f"The objective's slope, {slope}, is not linear in {instrument}. Give the price that "
            "includes it a symbol of its own, and an agent who faces it."
        )
    keys = [each.key for each in given]
    if len(set(keys)) < len(keys) or sum(not each.marks for each in given) > 1:
        raise InputError("Each channel needs a key of its own, and all but one need marks.")
    base, rest = (replace(c, key=c.key + "*" * (c.key in keys)) for c in (_OWN, _REST))
    own = next((each for each in given if not each.marks), base)
    channels = [*(each for each in given if each.marks), rest]
    parts = dict.fromkeys((each.key for each in channels), sympy.S.Zero)
    for part in sympy.Add.make_args(slope.xreplace({instrument: 0})):
        home = next((each for each in channels if part.free_symbols & set(each.marks)), rest)
        parts[home.key] += part
    factor = 1 / sympy.factor(coefficient)
    return Term(own.key, own.name, own.meaning, factor), *(
        Term(each.key, each.name, each.meaning, sympy.factor_terms(_tidy(-effect)))
        for each in sorted(channels, key=lambda channel: channel.key)
        if (effect := parts[each.key]) != 0
    )
