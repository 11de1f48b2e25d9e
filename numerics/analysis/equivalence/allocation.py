"""Which quantities make up the allocation, and where two solutions differ in them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import sympy

from ....common.errors import InputError
from ....theory.premises import exact
from ...equilibrium.economy import Economy
from ...equilibrium.model import Model, Solution
from ...equilibrium.readings import Key
from ...language.expressions import Quantity, Total, as_expression, free_indices
from ...language.nests import Ces
from ...language.sets import element_labels
from .policies import Sample, is_moving

# A difference below this share of the size of a quantity's terms is taken for rounding.
ROUNDING = 1e-8
_MONEY = re.compile(
    r"\b(price|wage|rent(al)?|cost|income|revenue|profit|spending|expenditure|tax(es)?|tariff|duty"
    r"|subsidy|premium|exchange rate|terms of trade)s?\b"
)
_PRICE_SYMBOL = re.compile(r"(p[a-z]?|w|r)(_\w+|\d*)")


class Allocation(NamedTuple):
    """What is compared, by name, and what walras itself `left_out` as prices and money."""

    compared: dict[str, sympy.Expr]
    left_out: tuple[str, ...] = ()


def allocation_of(sample: Sample, on: Key | Iterable[Key] | None) -> Allocation:
    model = sample.source.model
    if on is not None:
        keys = [on] if isinstance(on, str | sympy.Basic) else list(on)
        if not keys:
            raise InputError("on= is empty. List the quantities to compare, or leave it out.")
        return Allocation(
            {str(k): model[k] if isinstance(k, str) else as_expression(k) for k in keys}
        )
    moving = [
        name
        for name, each in model.declarations.items()
        if name in sample.target and name not in model.sloped
        if is_moving(model, each.quantity) and _is_readable(sample, name)
    ]
    real = _of_blocks(model) if isinstance(model, Economy) and model.flows else _real(model, moving)
    compared: dict[str, sympy.Expr] = {name: model[name] for name in moving if name in real}
    if model.accounts and not model.accounts.utility.is_Symbol:
        compared["utility in the welfare accounts"] = model.accounts.utility
    if not compared:
        raise InputError(
            f"{', '.join(moving)} look like prices or money, which leaves no quantity to compare. "
            "Say what the allocation is with on=[...], a list of names or expressions."
        )
    return Allocation(compared, tuple(name for name in moving if name not in real))


def differences(sample: Sample, allocation: Allocation) -> Iterator[tuple[str, float, float]]:
    """Each element that differs by more than rounding, with its two values."""
    for name, expression in allocation.compared.items():
        first, second = sample.source.array(expression), sample.target.array(expression)
        size = np.fmax(_size(sample.source, expression), np.abs(second))
        for place in np.flatnonzero(np.abs(first - second) > ROUNDING * size + ROUNDING / 100):
            labels = element_labels(free_indices(expression), int(place))
            yield ".".join([name, *labels]), float(first.flat[place]), float(second.flat[place])


def _size(solution: Solution, expression: sympy.Expr) -> np.ndarray:
    """That of its terms before they cancel, so that a net flow near 0 is judged fairly."""
    system = solution.instance.system
    gross = system.lowering.gross(system.lowering.node(expression))
    node = system.tape.laid_out(gross, free_indices(expression))
    if node.sources & system.lowering.slope_bits:
        return np.abs(solution.array(expression))
    return np.nan_to_num(solution.point.state.evaluation.value(node, system.program), posinf=0)


def _is_readable(sample: Sample, name: str) -> bool:
    try:
        return sample.source.array(name).shape == sample.target.array(name).shape
    except InputError:
        return False


def _of_blocks(economy: Economy) -> set[str]:
    """Each sector's activity, each consumer's utility, and all that either buys or sells."""
    flows = {flow.quantity.family for flow in economy.flows}
    utilities = {each.utility.family for each in economy.consumers.values()}
    return flows | utilities | (economy.nests.keys() - economy.consumers.keys())


def _real(model: Model, names: list[str]) -> set[str]:
    def is_named_so(name: str) -> bool:
        words = f"{name} {model.declarations[name].description}".lower().replace("_", " ")
        return bool(
            _PRICE_SYMBOL.fullmatch(name) or _MONEY.search(words.replace("real income", ""))
        )

    if model.unit_of_account:
        money = {k for k, v in _Degrees(model, model.unit_of_account.price).known.items() if v != 0}
    else:
        money = _plainly_money(model)
    real = {name for name in names if name not in money and not is_named_so(name)}
    return real | {getattr(model.accounts and model.accounts.utility, "family", "")}


def _plainly_money(model: Model) -> set[str]:
    """With no numeraire, units cannot be traced: any constant may be a price. That leaves nests,
    their prices, what is set against one, and what a budget adds up to."""
    bodies = {name: each.expression for name, each in model.definitions.items()}
    nests = {name for name, body in bodies.items() if isinstance(body, Ces)}
    money = {each.family for price in _nested_prices(model) for each in price.atoms(Quantity)}
    for title, equation in model.equations.items():
        names = {getattr(side, "family", "") for side in equation.sides}
        has_nest = names & nests or any(isinstance(side, Ces) for side in equation.sides)
        if has_nest or re.search("income|budget", title.lower()):
            money |= names
    return money | nests


def _nested_prices(model: Model) -> list[sympy.Expr]:
    sides = (side for each in model.equations.values() for side in each.sides)
    every = sympy.Tuple(*sides, *(each.expression for each in model.definitions.values()))
    return [branch.price for nest in every.atoms(Ces) for branch in nest.branches]


class _Degrees:
    """The power of money in each name's unit. It is 1 in the numeraire and in a nest's prices,
    and the same in things that are added or compared."""

    def __init__(self, model: Model, numeraire: sympy.Expr) -> None:
        self.model = model
        self.known: dict[str, Any] = {}
        alike = [each.sides for each in model.equations.values()]
        alike += [(each.quantity, each.expression) for each in model.definitions.values()]
        every = sympy.Tuple(*(side for pair in alike for side in pair))
        alike += [each.args for each in sympy.preorder_traversal(every) if each.is_Add]
        for price in [numeraire, *_nested_prices(model)]:
            self._settle(price, sympy.S.One)
        count = 0
        while count < (count := len(self.known)):
            for parts in alike:
                found = (d for each in parts if (d := self._of(each)) is not None)
                if (degree := next(found, None)) is not None:
                    for each in parts:
                        self._settle(each, degree)

    def _moving(self, parts: Iterable[sympy.Basic]) -> list[sympy.Basic]:
        return [each for each in parts if is_moving(self.model, each)]

    def _of(self, part: Any) -> Any:
        """None where it is not known, as for a constant, which may be a fixed price."""
        if isinstance(part, Quantity):
            return self.known.get(part.family)
        if isinstance(part, Ces):
            return sympy.S.One
        if isinstance(part, Total) or part.is_Pow:
            inner = self._of(part.args[0])
            is_raised = inner is not None and part.is_Pow
            return sympy.cancel(inner * exact(part.exp)) if is_raised else inner
        degrees = [self._of(each) for each in self._moving(part.args)]
        if part.is_Mul and degrees and None not in degrees:
            return sympy.cancel(sympy.Add(*degrees))
        return next((each for each in degrees if each is not None), None) if part.is_Add else None

    def _settle(self, part: Any, degree: Any) -> None:
        if not self._moving([part]):
            return
        if isinstance(part, Quantity):
            self.known.setdefault(part.family, degree)
        elif isinstance(part, Total) or part.is_Add:
            for each in part.args:
                self._settle(each, degree)
        elif part.is_Pow and part.exp.is_number:
            self._settle(part.base, degree / exact(part.exp))
        elif part.is_Mul:
            degrees = {each: self._of(each) for each in self._moving(part.args)}
            if len(unknown := [each for each, d in degrees.items() if d is None]) == 1:
                rest = sympy.Add(*(d for d in degrees.values() if d is not None))
                self._settle(unknown[0], sympy.cancel(degree - rest))
