"""Declaring goods, sectors, consumers and taxes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy

from ....common.calls import checks_arguments
from ....common.errors import InputError, InputTypeError, unknown_name
from ....common.kinds import a_dict, anything, one_of
from ....theory.kinds import an_expression
from ..binding import belonging, bound_to, on_pairs
from ..declarations import UNSTATED, Accounts, Equation, Requirement
from ..expressions import (
    Quantity,
    as_expression,
    free_indices,
    ratio,
)
from ..kinds import a_measure, a_name, a_recipient
from ..nests import Les, tree_of
from ..sets import Index, a_set
from ..settings import family_of
from ..trees import Tree
from ..validation import check_expression, check_indices, variables_in
from .conditions import amend, generate, income_equation, join, profit_equation
from .flows import Flows, Priced, as_nest
from .ledger import Consumer, Ledger
from .prices import check_not_circular, wealth

LIMITS = ("span", "at_least", "above", "at_most", "below")


class Blocks(Ledger):
    """What an `Economy` adds to a `Model`."""

    _is_joined = False

    @checks_arguments()
    def good(self, name: str, *indices: Index, price: Any = UNSTATED, symbol: str = "") -> Quantity:
        """Declare a good, factor or permit, which has a market.

        Args:
            name, *indices: Its name, then the sets that it runs over.
            price: Its benchmark price, 1 unless given: 0 for a permit whose cap does not bind
                there.
            symbol: Its price's LaTeX symbol.

        Returns: The symbol of its price.

        >>> import walras
        >>> m = walras.Economy()
        >>> m.good("wage", m.set("r", ["north", "south"]))
        wage[r]
        """
        words = self._unless_noted("Price", name)
        self.markets[name] = self.variable(
            name, *indices, start=price, description=words, symbol=symbol, result=True
        )
        return self.markets[name]

    @checks_arguments(names=anything)
    def goods(self, *names: str) -> list[Quantity]:
        """Declare several goods with no indices.

        Args:
            *names: Their names.

        Returns: The symbols of their prices.

        >>> import walras
        >>> walras.Economy().goods("bread", "labour")
        [bread, labour]
        """
        return [self.good(name) for given in names for name in _listed(given)]

    @checks_arguments(to=a_recipient)
    def tax(
        self,
        name: str,
        *indices: Index,
        to: Any = None,
        value: Any = 0,
        adjusts: bool = False,
        **details: Any,
    ) -> Quantity:
        """Declare a tax rate, to put in the prices that blocks pay or get.

        Args:
            name, *indices: Its name, then the sets that it runs over. Its yield is named
                NAME_revenue.
            to: Who receives it: a consumer, or its name, or {consumer: share}.
            value: The benchmark rate.
            adjusts: Whether it is an unknown, for an equation of your own, and not a setting.
            **details: As for `parameter`, or for `variable` if it adjusts.

        Returns: The symbol of the rate.

        >>> import walras
        >>> m = walras.Economy()
        >>> (bread, labour), tax = m.goods("bread", "labour"), m.tax("tax", to="home")
        >>> _ = m.sector("baking", outputs={bread: 100}, inputs={labour * (1 + tax): 100})
        >>> _ = m.consumer("home", endowment={labour: 100}, demand={bread: 100})
        >>> m.numeraire(labour)
        >>> round(m.solve({"tax": 0.2})["tax_revenue"], 6)
        20.0
        """
        if to is None or (isinstance(to, Mapping) and not to):
            raise InputError(
                f"The tax '{name}' is paid to nobody. Say who receives it, as in to='government'."
            )
        for fixed in details.keys() & ({"start", "result"} if adjusts else ()):
            raise InputTypeError(f"A tax takes no {fixed}=. Its benchmark rate is value=.")
        with self._whole_or_nothing():
            if adjusts:
                rate = self.variable(name, *indices, start=value, result=True, **details)
            else:
                rate = self.parameter(name, *indices, value=value, **details)
            self.define(f"{name}_revenue", *indices, value=0, result=True)
        self.recipients[name] = dict(to) if isinstance(to, Mapping) else {to: 1}
        return rate

    @checks_arguments()
    def productivity(
        self, name: str, *indices: Index, value: Any = 1, adjusts: bool = False, **details: Any
    ) -> Quantity:
        """Declare a shift in technology: divide an input's price by it, or a whole nest.

        Args:
            name, *indices: Its name, then the sets that it runs over.
            value: Its benchmark level, which makes it a setting. Or a formula that it follows, in
                the symbols declared so far.
            adjusts: Whether it is an unknown, for an equation of your own, such as one that ties
                it to a sector's size.
            **details: As for `parameter`, `define` or `variable`, whichever it is.

        Returns: Its symbol.

        >>> import walras
        >>> m = walras.Economy()
        >>> (bread, labour), skill = m.goods("bread", "labour"), m.productivity("skill")
        >>> _ = m.sector("baking", outputs={bread: 100}, inputs={labour / skill: 100})
        >>> _ = m.consumer("home", endowment={labour: 100}, demand={bread: 100})
        >>> m.numeraire(labour)
        >>> round(m.solve({"skill": 1.25})["baking_sells_bread"], 6)
        125.0
        """
        if adjusts is True and not details.keys() & {"lower", "upper"}:
            details = {"positive": True, **details}
        elif not (adjusts is True or _is_formula(value)):
            details = {"above": 0, **details}
        self.shifters[name] = self._given_or_found(name, indices, value, adjusts, details)
        return self.shifters[name]

    @checks_arguments(indices=a_set)
    def sector(
        self, name: str, *indices: Index, outputs: Any, inputs: Any, level: Any = UNSTATED
    ) -> Quantity:
        """Declare a producer with constant returns. It produces only if it breaks even.

        Args:
            name, *indices: Its name, then the sets that it runs over.
            outputs: {price: benchmark quantity} for fixed proportions, or a `cet` nest.
            inputs: {price: benchmark quantity} for fixed proportions, or a `ces` nest.
            level: Its benchmark activity, 1 unless given: 0 if it is idle there.

        Returns: The symbol of its level of activity. Its flows are named NAME_buys_GOOD and
        NAME_sells_GOOD.

        >>> import walras
        >>> m = walras.Economy()
        >>> corn, labour, land = m.goods("corn", "labour", "land")
        >>> farm = m.sector("farm", outputs={corn: 10}, inputs=walras.ces({labour: 5, land: 5}, 1))
        >>> owned = {labour: m.parameter("hands", value=5), land: 5}
        >>> _ = m.consumer("home", endowment=owned, demand={corn: 10})
        >>> m.numeraire(corn)
        >>> round(m.solve({"hands": 20})[farm], 6)
        2.0
        """
        with self._whole_or_nothing():
            flows = Flows(self, name, f"Sector '{name}'", indices)
            costs, sales = flows.price(inputs, 1), flows.price(outputs, -1)
            words = self._unless_noted("Activity", name)
            activity = self.variable(
                name, *indices, start=level, where=flows.size, description=words, result=True
            )
            amend(self, name, is_generated=True)
            flows.declare(activity)
            relation = sympy.Ge(costs.cost, sales.cost, evaluate=False)
            words = f"sector '{name}'{{where}} sells {{right}} but pays {{left}}"
            title = profit_equation(name)
            generate(self, Equation(title, relation, indices, activity, None, words))
        self.nests[name] = {"outputs": outputs, "inputs": inputs}
        return activity

    @checks_arguments(
        indices=a_set,
        demand=one_of(Iterable | sympy.Basic, "a dict or a nest", "Write {good: quantity}."),
        endowment=a_dict("{labour: 100}"),
    )
    def consumer(
        self, name: str, *indices: Index, demand: Any, endowment: Any = None, fixed: Any = None
    ) -> Quantity:
        """Declare a household or a government, which spends what it owns and the taxes paid to it.

        Args:
            name, *indices: Its name, then the sets that it runs over.
            demand: {price: benchmark quantity} for fixed proportions, a `ces` nest or `les`.
            endowment: What it owns, as {good: amount}. An amount may hold variables.
            fixed: Purchases that come first, such as stock changes. They may be negative.

        Returns: The symbol of its income. NAME_utility and NAME_prices are 1 in the benchmark, and
        NAME_welfare is the equivalent variation in percent of benchmark spending.

        >>> import walras
        >>> m = walras.Economy()
        >>> tea, rice = m.goods("tea", "rice")
        >>> owned = {tea: m.parameter("crop", value=100), rice: 100}
        >>> _ = m.consumer("ann", endowment=owned, demand=walras.ces({tea: 100, rice: 100}, 1))
        >>> m.numeraire(rice)
        >>> round(m.solve({"crop": 121})["ann_welfare"], 6)
        10.0
        """
        title, nests = f"Consumer '{name}'", {"demand": demand, "fixed": fixed}
        if isinstance(demand, Les):
            nests |= {"demand": demand.beyond, "subsistence": demand.subsistence}
        nests = {key: nest for key, nest in nests.items() if nest is not None}
        with self._whole_or_nothing():
            owned = self._endowment(endowment or {}, title, indices)
            flows = Flows(self, name, title, indices)
            chosen, *first = (flows.price(v, 1, scales=k == "demand") for k, v in nests.items())
            spent = chosen.value + sympy.Add(*(each.value for each in first))
            start = spent if self.is_balanced else wealth(self, owned, indices)
            words = self._unless_noted("Income", name)
            income = self.variable(name, *indices, start=start, description=words)
            left = income - sympy.Add(*(each.cost for each in first))
            utility = self._utility(name, indices, chosen, left, spent)
            flows.declare(utility)
        price = (
            chosen.cost + 1 - ratio(chosen.value, chosen.value)
        )  # Never 0, even if it buys nothing.
        self.consumers[name] = Consumer(income, owned, utility, price, chosen.value)
        self.nests[name] = nests
        return income

    @checks_arguments(price=a_measure, value=an_expression, drop=a_measure)
    def numeraire(self, price: Any, *, value: Any = None, drop: Quantity | str = "") -> None:
        """As `Model.numeraire`. An index leaves out the first consumer's income equation."""
        price = self._symbol(price)
        if drop == "" and self.consumers and not self.is_variable(as_expression(price)):
            name, first = next(iter(self.consumers.items()))
            drop = ".".join([income_equation(name), *(i.labels[0] for i in first.income.domain)])
        super().numeraire(price, value=value, drop=drop)

    @checks_arguments(block=a_name)
    def tree(self, block: str) -> Tree:
        """Show a block's nests.

        Args:
            block: The name of a sector, a consumer or some firms.

        Returns: A tree that prints as text and, in a notebook, as a drawing.

        >>> import walras
        >>> print(walras.textbook.harberger().tree("Y"))
        Y
        +-- outputs: fixed proportions
        |   +-- y: 100
        +-- inputs: CES, elasticity sigma_y
            +-- labour: 70
            +-- capital: 30
        """
        nests = self.nests[family_of(block, self.nests, "sector or consumer")]
        indices = self.declarations[block].indices
        sides = (tree_of(as_nest(nest, indices, block), key) for key, nest in nests.items())
        return Tree((block,), tuple(sides))

    def complete(self) -> None:
        if not self._is_joined:
            join(self)
            self._is_joined = True

    def _changed(self) -> None:
        super()._changed()
        self._is_joined = False

    @property
    def all_requirements(self) -> list[Requirement]:
        return [*self.requirements, *self.generated_requirements]

    @property
    def all_accounts(self) -> dict[str, Accounts]:
        return super().all_accounts or self.consumer_accounts

    @property
    def needs_numeraire(self) -> bool:
        return True

    def _given_or_found(
        self, name: str, indices: tuple[Index, ...], value: Any, adjusts: Any, details: Any
    ) -> Quantity:
        """A setting, a formula or an unknown."""
        if not isinstance(adjusts, bool):
            raise InputError(f"adjusts= of '{name}' is {adjusts!r:.40}. Give True or False.")
        if adjusts:
            check_details(name, details, "lower", "upper", "positive", "where", "fixable")
            return self.variable(name, *indices, start=value, result=True, **details)
        if not _is_formula(value):
            check_details(name, details, "benchmark", *LIMITS)
            return self.parameter(name, *indices, value=value, **details)
        check_details(name, details)
        check_indices(name, indices)
        value = bound_to(value, indices)
        check_expression(self, value, indices, f"The formula of '{name}'")
        check_not_circular(self, value, f"'{name}'")
        is_found = bool(variables_in(self, value))
        return self.define(name, *indices, value=value, result=is_found, **details)

    def _endowment(
        self, endowment: Any, title: str, indices: tuple[Index, ...]
    ) -> list[tuple[sympy.Expr, sympy.Expr]]:
        if not isinstance(endowment, Mapping):
            raise InputError(f"{title} needs its endowment as a dict, {{good: amount}}.")
        owned = [(good, as_expression(amount)) for good, amount in endowment.items()]
        for good, amount in owned:
            if getattr(good, "family", None) not in self.markets:
                raise InputError(f"{title} owns {good!r}, which is not a symbol from good(...).")
            check_expression(self, good * amount, free_indices(good * amount), title)
        tied = (on_pairs(bound_to(sympy.Tuple(*pair), indices)) for pair in owned)
        return [(each[0], each[1] * belonging(free_indices(each), indices)) for each in tied]

    def _utility(
        self, name: str, indices: tuple[Index, ...], chosen: Priced, left: Any, spent: Any
    ) -> Quantity:
        index = ratio(chosen.cost, chosen.value, 1)
        prices = self.define(f"{name}_prices", *indices, value=index)
        level = ratio(left / prices, chosen.value, 1)
        utility = self.define(f"{name}_utility", *indices, value=level, result=not self.is_balanced)
        if self.is_balanced:
            gain = ratio(100 * (utility - 1) * chosen.value, spent)
            self.define(f"{name}_welfare", *indices, value=gain, unit="%", result=True)
        message = (
            f"Consumer '{name}'{{where}} cannot pay its debts and fixed purchases: its utility "
            "would be {value}. Try a smaller shock."
        )
        self.requirements.append(Requirement(utility >= -1e-9, utility, message))
        return utility

    @contextmanager
    def _whole_or_nothing(self) -> Iterator[None]:
        """A block that is refused leaves no names behind, so that it can be typed again."""
        names, requirements, flows = len(self.declarations), len(self.requirements), len(self.flows)
        try:
            yield
        except InputError:
            while len(self.declarations) > names:
                name, _ = self.declarations.popitem()
                self.shifters.pop(name, None)
                self.varieties.pop(name, None)
            del self.requirements[requirements:], self.flows[flows:]
            raise

    def _unless_noted(self, kind: str, name: Any) -> str:
        """A description, for a name that has none in the model's notation."""
        is_bare = isinstance(name, str) and not any(self.notation.get(name, ())[1:2])
        return f"{kind} of {name.replace('_', ' ')}" if is_bare else ""


def check_details(name: str, details: Mapping[str, Any], *allowed: str) -> None:
    known = ("description", "symbol", "unit", *allowed)
    for key in (each for each in details if each not in known):
        raise unknown_name("argument", key, known, f"for '{name}'")


def _listed(names: Any) -> Any:
    return names if isinstance(names, list | tuple) else [names]


def _is_formula(value: Any) -> bool:
    return isinstance(value, sympy.Expr) and bool(value.free_symbols)
