"""The envelope theorem: what agents' own optimising removes from an objective's slope."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import sympy

from ..common.errors import InputError
from .agents import Agent
from .algebra import diff, expand
from .derivation import Formula
from .symbols import Smooth, change, partial, variables_of

Differential = Callable[[sympy.Expr], sympy.Expr]


class Envelope:
    """A first-order condition replaces an abstract marginal by prices, or cancels a written one.

    `marginals` has the replacements, and `conditions` shows all the conditions.
    """

    def __init__(self, agents: Sequence[Agent]) -> None:
        self.agents = agents
        self.marginals: dict[sympy.Symbol, sympy.Expr] = {}
        self.conditions: list[Formula] = []
        self._concrete: list[tuple[sympy.Symbol, sympy.Expr]] = []
        for agent in agents:
            conditions = agent.checked_conditions()
            for choice in agent.choices:
                self._add(agent, choice, conditions[choice].xreplace(self.marginals))

    def _add(self, agent: Agent, choice: sympy.Symbol, condition: sympy.Expr) -> None:
        functions = sorted(condition.atoms(Smooth), key=str)
        own = [each for each in functions if choice in variables_of(sympy.Tuple(*each.by))]
        if own:
            found = {own[0]: solved_for(condition, own[0])}
            self.marginals = {k: v.xreplace(found) for k, v in self.marginals.items()} | found
            self.conditions.append(Formula(own[0], self.marginals[own[0]]))
        else:
            self._concrete += [(choice, condition)] * (not agent.constraints)
            self.conditions.append(Formula.balancing(condition))

    def applied(
        self, slope: sympy.Expr, instrument: sympy.Symbol, differential: Differential
    ) -> sympy.Expr:
        for agent in self.agents:
            if agent.constraints:
                slope = _by_multipliers(slope, agent, instrument, differential)
        for choice, condition in self._concrete:
            slope = expand(slope - condition * change(choice, instrument))
        return slope.xreplace(self.marginals)


def _by_multipliers(
    slope: sympy.Expr, agent: Agent, instrument: sympy.Symbol, differential: Differential
) -> sympy.Expr:
    """The agent's objective changes as its Lagrangian does with the choices held still.

    So their difference is 0, and any multiple of it can be subtracted. The right one is the weight
    that the slope gives to the agent, which is the one that leaves least of the choices' changes.
    """
    changes = {each: change(each, instrument) for each in agent.choices}
    held = dict.fromkeys(changes.values(), sympy.S.Zero)
    costs = (multiplier * differential(zero) for multiplier, zero in agent.constraints.items())
    own = differential(agent.objective)
    difference = own - (own - sympy.Add(*costs)).xreplace(held)
    weights = [sympy.S.Zero, sympy.S.One, sympy.S.NegativeOne]
    for choice, moved in changes.items():
        if (marginal := partial(agent.objective, choice)) != 0:
            counted = diff(slope, moved)
            weights.append(sympy.cancel(counted / marginal))
            parts = sorted(marginal.atoms(Smooth, sympy.Pow), key=str)
            pairs = ((expand(counted).coeff(x), expand(marginal).coeff(x)) for x in parts)
            weights += [sympy.cancel(above / below) for above, below in pairs if below != 0]

    def remains(option: sympy.Expr) -> int:
        return sympy.count_ops([x for x in sympy.Add.make_args(option) if x.has(*held)])

    options = (expand(slope - each * difference) for each in dict.fromkeys(weights))
    return min(options, key=remains)


def solved_for(gap: sympy.Expr, unknown: sympy.Expr) -> sympy.Expr:
    coefficient = diff(gap, unknown)
    if coefficient == 0 or coefficient.has(unknown):
        raise InputError(f"{gap} = 0 is not linear in {unknown}. Eliminate another symbol.")
    return -gap.xreplace({unknown: 0}) / coefficient
