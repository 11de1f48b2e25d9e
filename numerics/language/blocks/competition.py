"""Declaring imperfect competition: markups, and firms with fixed costs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy

from ....common.calls import checks_arguments
from ....common.errors import InputError
from ..declarations import UNSTATED, Requirement
from ..expressions import Quantity, as_expression
from ..kinds import a_name, a_recipient
from ..sets import Index
from ..settings import family_of
from .blocks import LIMITS, Blocks, check_details
from .conditions import amend
from .flows import Flows
from .ledger import Firms
from .prices import at_benchmark

# With no firms at all, what one would earn is 0/0. This share of the benchmark's stands for none.
_FEWEST = 1e-9


class Competition(Blocks):
    """A markup is a tax that firms or their owners collect. Entry is a zero-profit condition."""

    @checks_arguments()
    def markup(
        self,
        name: str,
        *indices: Index,
        to: Any = None,
        value: Any = None,
        adjusts: bool = False,
        **details: Any,
    ) -> Quantity:
        """Declare a gap between price and marginal cost, to put in a price as a tax is.

        A sector that sells at `bread * (1 - markup)` keeps that share of the price as profit,
        before any fixed costs. Its inputs are then its variable costs alone.

        Args:
            name, *indices: Its name, then the sets that it runs over. What it earns is named
                NAME_revenue.
            to: Who gets that: a consumer or some `firms`, by name or symbol, or {each: share}.
            value: Its benchmark level, which makes it a setting. Or a formula that it follows, in
                the symbols declared so far, such as `1 / firms`.
            adjusts: Whether it is an unknown, for an equation of your own, such as one in market
                shares.
            **details: As for `parameter`, `define` or `variable`, whichever it is.

        Returns: Its symbol.

        >>> import walras
        >>> m = walras.Economy()
        >>> bread, labour = m.goods("bread", "labour")
        >>> markup = m.markup("markup", to="home", value=0.2)
        >>> _ = m.sector("baking", outputs={bread * (1 - markup): 100}, inputs={labour: 80})
        >>> _ = m.consumer("home", endowment={labour: 80}, demand={bread: 100})
        >>> m.numeraire(labour)
        >>> round(m.solve({"markup": 0.5})["bread"], 6)  # twice the marginal cost of 0.8
        1.6
        """
        if value is None:
            raise InputError(
                f"The markup '{name}' needs its benchmark level, as in value=0.2, or a formula, as "
                "in value=1 / firms."
            )
        recipients = _shares(to, f"to= of the markup '{name}'")
        with self._whole_or_nothing():
            rate = self._given_or_found(name, indices, value, adjusts, details)
            self.define(f"{name}_revenue", *indices, value=0, result=True)
        self.recipients[name], self.markups[name] = recipients, rate
        return rate

    @checks_arguments()
    def firms(
        self,
        name: str,
        *indices: Index,
        fixed: Any = None,
        number: Any = UNSTATED,
        owner: Any = None,
        **details: Any,
    ) -> Quantity:
        """Declare firms that each pay a fixed cost, out of the markups that go `to` them.

        Entry is free unless they have an owner: their number adjusts until they just break even.
        What they make, and its variable cost, is a `sector`. Where none can break even, a billionth
        of the benchmark's number is left, and stands for none.

        Args:
            name, *indices: Their name, then the sets that they run over.
            fixed: The benchmark fixed costs of all of them together: {price: quantity}, or a `ces`.
            number: How many there are in the benchmark, 1 unless given. It need not be whole.
            owner: A consumer, by name or symbol, or {consumer: share}. With one, the number is a
                setting, and the owner gets the profit or bears the loss.
            **details: `description`, `symbol` and `unit`. With an owner, also a `span` and limits,
                as for `parameter`.

        Returns: The symbol of their number. NAME_profit is what is left after fixed costs, and
        NAME_buys_GOOD what those take.

        >>> import walras
        >>> m = walras.Economy("Cournot")
        >>> beer, labour = m.goods("beer", "labour")
        >>> brewers = m.firms("brewers", fixed={labour: 20}, number=5)
        >>> markup = m.markup("markup", to=brewers, value=1 / brewers)
        >>> _ = m.sector("brewing", outputs={beer * (1 - markup): 100}, inputs={labour: 80})
        >>> owned = {labour: m.parameter("size", value=200)}
        >>> _ = m.consumer("home", endowment=owned, demand=walras.ces({beer: 100, labour: 100}, 1))
        >>> m.numeraire(labour)
        >>> round(m.solve({"size": 800})[brewers], 6)  # four times the market, twice the firms
        10.0
        """
        title = f"The firms '{name}'"
        if fixed is None:
            raise InputError(
                f"{title} need their fixed costs, as in fixed={{labour: 20}}. With none, make "
                "their number a parameter, and send the markup to a consumer."
            )
        owners = {} if owner is None else _shares(owner, f"owner= of the firms '{name}'")
        check_details(name, details, *(LIMITS if owners else ()))
        with self._whole_or_nothing():
            flows = Flows(self, name, f"The fixed cost of '{name}'", indices)
            count = self._number(name, indices, number, bool(owners), details)
            costs = flows.price(fixed, 1)
            first = at_benchmark(self, count)
            if not owners:
                amend(self, name, lower=_FEWEST * first, where=flows.size, is_generated=True)
            if first.is_number and first <= 0:
                raise InputError(f"{title} number {first}. Give a number= above 0.")
            if not first.is_number:
                message = f"{title}{{where}} number {{value}}. Give more than 0, even where idle."
                self.requirements.append(Requirement(first > 0, first, message))
            flows.declare(count / first)
            profit = self.define(f"{name}_profit", *indices, value=0, result=bool(owners))
        self.industries[name] = Firms(count, count / first, costs.cost / first, profit, owners)
        self.nests[name] = {"fixed": fixed}
        return count

    @checks_arguments(producer=a_name, to=a_recipient)
    def rent(self, producer: str | Quantity, *, to: Any) -> None:
        """Say who gets the profit, or bears the loss, when a solve holds a producer's level.

        A limit such as "upper:steel" leaves a profit that entry cannot compete away: a *rent*.
        Without this call the consumers share it by the benchmark value of what each owns, and a
        warning says so. A solve with no such hold is not affected.

        Args:
            producer: A sector, or some firms with free entry, by name or symbol.
            to: A consumer, by name or symbol, or {consumer: share}.

        >>> import walras
        >>> m = walras.textbook.harberger()
        >>> m.rent("X", to="household")
        >>> round(m.solve({"upper:X": 0.9})["X_rent"], 1)
        21.8
        """
        known = [name for name in self.nests if name in self.variables.keys() - self.consumers]
        name = family_of(producer, known, "sector or group of firms with free entry")
        if name != producer:
            raise InputError(f"rent takes all of '{name}'. Let the shares in to= vary by label.")
        self.rentiers = {**self.rentiers, name: _shares(to, f"to= of the rent of '{name}'")}
        self._changed()

    def _number(
        self, name: str, indices: tuple[Index, ...], number: Any, is_given: bool, details: Any
    ) -> Quantity:
        if isinstance(name, str) and name not in self.notation:
            details = {"description": f"Number of {name.replace('_', ' ')}", **details}
        if not is_given:
            return self.variable(name, *indices, start=number, result=True, **details)
        if isinstance(number, sympy.Basic) and number.free_symbols:
            data = self.parameters.get(getattr(number, "family", ""))
            if data is None or not data.is_data or number.subscripts != indices:
                raise InputError(
                    f"With an owner, '{name}' is itself the setting, so number= cannot be "
                    f"{number}. Give numbers, a table, or data over the same sets."
                )
            number = data.benchmark
        return self.parameter(name, *indices, value=number, **{"above": 0, **details})


def _shares(given: Any, subject: str) -> dict[Any, Any]:
    pairs = list(given.items()) if isinstance(given, Mapping) else [(given, 1)]
    if not pairs or not all(isinstance(key, str | Quantity) for key, _ in pairs):
        raise InputError(
            f"{subject} is {given!r:.40}. Say who gets the profit, by a name such as 'home', a "
            "symbol, or {name: share}."
        )
    return {key: as_expression(share) for key, share in pairs}
