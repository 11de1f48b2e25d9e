"""The instrument that maximises an objective, derived from agents' problems and constraints."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace

import sympy

from ..common.errors import InputError, unknown_name, warn
from .derivation import Derivation, Formula, Step, Term
from .inquiry import contradiction
from .premises import Premise
from .second_order import second_order
from .symbols import Change, Smooth, adopted, change, check_occurs, partial, variables_of


@dataclass(frozen=True)
class Agent:
    """For `derive`: a firm or household that optimises, and takes all else as given.

    Args:
        objective: What it maximises.
        choices: The symbols that it chooses.
        name: The objective's name in the printed steps.

    >>> import walras
    >>> import sympy
    >>> q, p = sympy.symbols("q p")
    >>> walras.Agent(p * q - walras.function("C", q), [q], name="profit").conditions()
    {q: -C_q + p}
    """

    objective: sympy.Expr
    choices: Sequence[sympy.Symbol]
    _: KW_ONLY
    name: sympy.Symbol | str = "objective"

    def conditions(self) -> dict[sympy.Symbol, sympy.Expr]:
        """For each choice, what is zero at an interior optimum."""
        return {choice: partial(adopted(self.objective), choice) for choice in self.choices}


@dataclass(frozen=True)
class Constraint:
    """For `derive`: a condition, such as a market's, that holds at every level of the instrument.

    Args:
        name: The condition in words.
        zeros: {symbol: an expression that is 0}. The expression is differentiated, to eliminate the
            symbol's change.
        in_levels: Whether the expression eliminates the symbol itself instead.

    >>> import walras
    >>> import sympy
    >>> q, p, t = sympy.symbols("q p t")
    >>> u, supply = walras.function("u", q), walras.function("S", p)
    >>> foreign = walras.Constraint("foreign supply", {q: q - supply})
    >>> buyer = walras.Agent(u - (p + t) * q, [q])
    >>> walras.derive(u - p * q, t, agents=[buyer], constraints=[foreign]).result  # best tariff
    q/S_p
    """

    name: str
    zeros: Mapping[sympy.Symbol, sympy.Expr]
    _: KW_ONLY
    in_levels: bool = False


@dataclass(frozen=True)
class Channel:
    """For `derive`: names the parts of a result that hold certain symbols.

    Args:
        key: A short label for the formula, such as "a".
        name: The part's name in words.
        marks: The symbols that mark a part as this channel's. The first match wins. A channel with
            no marks names the instrument's own coefficient.
        meaning: A sentence that explains it.

    >>> import walras
    >>> import sympy
    >>> q, t, harm = sympy.symbols("q t harm")
    >>> u = walras.function("u", q)
    >>> buyer = walras.Agent(u - t * q, [q])
    >>> parts = [walras.Channel("a", "Response"), walras.Channel("b", "Pollution", [harm])]
    >>> tax = walras.derive(u - harm * q, t, agents=[buyer], constants=[harm], channels=parts)
    >>> [(term.name, term.expression) for term in tax.terms]
    [('Response', 1/(dq/dt)), ('Pollution', harm*(dq/dt))]
    """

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
    """Derive the formula for the best level of a policy instrument, such as a tax.

    It differentiates the objective, substitutes the agents' first-order conditions (the envelope
    theorem) and the constraints, and solves. The last step states the second-order condition, and
    the title says whether the result is shown to be a maximum. A minimum also gives a warning.

    Args:
        objective: What the policy maximises. Its slope must be linear in the instrument.
        instrument: The policy's symbol.
        agents: Each `Agent` that optimises, at given prices.
        constraints: Each `Constraint` that holds at every level of the instrument.
        constants: The symbols that do not move with the instrument. Every other one does.
        channels: Each `Channel` names a part of the result.
        title, notation: A heading, and words under it that explain the symbols.

    Returns: A derivation that prints its steps, with the formula as `result` and its parts as
    `terms`.

    >>> import walras
    >>> import sympy
    >>> q, p, t, damage = sympy.symbols("q p t damage")
    >>> u, cost = walras.function("u", q), walras.function("C", q)
    >>> agents = [walras.Agent(u - (p + t) * q, [q]), walras.Agent(p * q - cost, [q])]
    >>> walras.derive(u - cost - damage * q, t, agents=agents, constants=[damage]).result
    damage

    Source: The example is Pigou's (1920) tax.
    """
    objective = adopted(objective)
    agents = [replace(each, objective=adopted(each.objective)) for each in agents]
    constraints = [
        replace(each, zeros={adopted(k): adopted(v) for k, v in each.zeros.items()})
        for each in constraints
    ]
    channels = [replace(each, marks=list(map(adopted, each.marks))) for each in channels]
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
