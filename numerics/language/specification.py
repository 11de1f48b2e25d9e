"""Writing a model down, and printing it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import sympy

from ...common.calls import checks_arguments
from ...common.errors import InputError, warn
from ...common.kinds import (
    a_dict,
    a_list,
    a_pair,
    a_range,
    or_none,
    several,
    text,
)
from ...theory.kinds import an_expression
from . import printing
from .binding import belonging, bound_to, on_pairs, tied
from .calculus import MODELS
from .contents import Contents
from .declarations import (
    UNSTATED,
    WELFARE_PARTS,
    Accounts,
    Amount,
    Declaration,
    Definition,
    Equation,
    Numeraire,
    Parameter,
    Requirement,
    Variable,
)
from .expressions import Quantity, as_expression, free_indices
from .indicators import existence
from .kinds import LIMIT_KINDS, a_measure, a_name, a_relation
from .labelled import first_gap, with_gaps
from .long_tables import set_within, tuples_from
from .restrictions import COMPARED_AT_ONCE, narrowed, only_where, refuse_text, restriction, truth_of
from .sets import Index, all_members, check_product, places_in, some_labels
from .settings import Setting, family_of, frozen, to_array
from .shephard import differentiate
from .validation import (
    check_equation,
    check_expression,
    check_indices,
    check_labels,
    check_order,
    is_slope,
)

_PAIRS = a_list("[(price, amount)]", a_pair("(price, amount)", an_expression))
_SOURCES = a_dict('{"Duty": (tax per unit, quantity)}', text)


class Specification(Contents):
    """What a `Model` can do before it is solved."""

    @checks_arguments(labels=some_labels)
    def set(
        self,
        name: str,
        labels: Iterable[object],
        description: str = "",
        *,
        within: Index | Sequence[Index] = (),
    ) -> Index:
        """Declare a set of labels, such as the goods or the regions, or a set of valid pairs.

        Args:
            name: The index's name in equations.
            labels: The elements. Each is kept as text. With `within` they are tuples, a table with
                a column for each member, or a condition on the data.
            description: A word for one element, such as "region".
            within: The *members*: the sets from which each pair, or longer tuple, takes its labels.
                A name over this set has one element for each pair, and costs no more than that.

        Returns: The index that runs over the set. Its `alias` and `subset` give further indices.

        >>> import walras
        >>> m = walras.Model()
        >>> i, j = m.set("i", ["mill", "mine"], "plant"), m.set("j", ["town", "port"], "market")
        >>> i.labels
        ('mill', 'mine')
        >>> route = m.set("route", [("mill", "town"), ("mine", "port")], within=(i, j))
        >>> m.variable("ship", route)
        ship[i, j]
        """
        if name in self.sets:
            raise InputError(f"The model already has a set '{name}'. Choose another name.")
        wider: Any = tuple(within) if isinstance(within, tuple | list) else (within,)
        if not wider:
            check_labels(name, labels)
            self.sets[name] = Index(name, labels, description)
            return self.sets[name]
        check_indices(name, [x for each in wider for x in getattr(each, "members", [each])])
        members = all_members(wider)
        if isinstance(labels, sympy.Basic):
            holds = self._computed(truth_of(labels, wider, f"set '{name}'"), wider, name) != 0
            places = (places_in(each, tied(each, wider), wider) for each in members)
            columns = np.array([np.broadcast_to(each, holds.shape)[holds] for each in places])
        else:
            columns = tuples_from(name, labels, members)
        self.sets[name] = set_within(name, wider, columns, description)
        return self.sets[name]

    @checks_arguments(span=a_range, **LIMIT_KINDS)
    def parameter(
        self,
        name: str,
        *indices: Index,
        value: Any,
        description: str = "",
        symbol: str = "",
        unit: str = "",
        benchmark: Any = None,
        span: tuple[float, float] | None = None,
        missing: float | None = None,
        where: Any = None,
        **limits: float,
    ) -> Quantity:
        """Declare a policy or an elasticity: a *setting*, which each solve can change.

        Args:
            name, *indices: Its name, then the sets that it runs over.
            value: The default, in any form that `data` takes.
            description, symbol, unit: Its meaning in words, its LaTeX symbol and its unit.
            benchmark: Its value in the data, where that differs from the default.
            span: The (low, high) range worth exploring.
            missing: The number for elements that `value` lacks or leaves blank.
            where: As for `data`.
            **limits: `at_least`, `above`, `at_most` or `below`. A value beyond them is refused.

        Returns: Its symbol.

        >>> import walras
        >>> m = walras.Model()
        >>> demand, price = m.parameter("demand", value=2, above=0), m.variable("price")
        >>> m.equation("Market", price >= demand / price, complements=price)
        >>> round(m.solve({"demand": 9})["price"], 6)
        3.0
        """
        quantity, words, unit = self._named(name, indices, symbol, description, unit)
        default = self._given(value, indices, name, missing, where)
        setting = Setting(name, words, default, indices, unit, (), span, **limits)
        setting.check(default)
        in_data = (
            default if benchmark is None else self._given(benchmark, indices, name, missing, where)
        )
        return self._declare(
            Parameter(quantity, words, unit, False, setting, in_data, is_data=False)
        )

    @checks_arguments(span=or_none(a_range), **LIMIT_KINDS)
    def data(
        self,
        name: str,
        *indices: Index,
        value: Any,
        description: str = "",
        symbol: str = "",
        unit: str = "",
        missing: float | None = None,
        where: Any = None,
        **limits: Any,
    ) -> Quantity:
        """Declare observed numbers. A solve can change them, but they are not listed as settings.

        Args:
            name, *indices: Their name, then the sets that they run over.
            value: A number, list or array in the order of the labels, or a dict or pandas table by
                label. A long table has a column for each index, and one of numbers. An expression
                in data and parameters is worked out once, at their benchmark values, and does not
                follow a later change in them. For a name that does, use `define`.
            description, symbol, unit: Their meaning in words, their LaTeX symbol and their unit.
            missing: The number for elements that `value` lacks, leaves blank or cannot work out.
                Without it they are refused.
            where: A condition on other data, or a subset. Elsewhere they are `missing`, or 0.
            **limits: As for `parameter`.

        Returns: Their symbol.

        >>> import walras
        >>> m = walras.Model()
        >>> g = m.set("g", ["food", "cloth"])
        >>> hours = m.data("hours", g, value={"cloth": 20, "food": 60})
        >>> m.equation("Work", walras.equal(m.variable("work"), walras.total(hours, g)))
        >>> round(m.solve()["work"], 6)
        80.0
        """
        quantity, words, unit = self._named(name, indices, symbol, description, unit)
        values = self._given(value, indices, name, missing, where)
        setting = Setting(name, words, values, indices, unit, **limits)
        setting.check(values)
        return self._declare(Parameter(quantity, words, unit, False, setting, values, is_data=True))

    @checks_arguments()
    def variable(
        self,
        name: str,
        *indices: Index,
        start: Any = UNSTATED,
        description: str = "",
        symbol: str = "",
        unit: str = "",
        lower: Any = None,
        upper: Any = None,
        positive: bool = False,
        where: Any = None,
        fixable: bool = False,
        result: bool = False,
    ) -> Quantity:
        """Declare an unknown, such as a price or a level of output.

        Args:
            name, *indices: Its name, then the sets that it runs over.
            start: Its benchmark value, 1 unless given. It also sets the solver's scale.
            description, symbol, unit: Its meaning in words, its LaTeX symbol and its unit.
            lower, upper: Its bounds. Paired with an inequality, its lower bound is 0 unless given;
                with an equality it has none. An element that `upper` leaves out has no upper bound.
            positive: Whether it never reaches 0, and so is solved in logs.
            where: A condition on the data, or a subset. Elements that fail it are left out: they
                are 0, and so is any term that multiplies or divides by them. If you give a `start`,
                they stay at it instead.
            fixable: Whether it is also a setting. Giving it a value fixes it and drops its
                equation.
            result: Whether it is a headline figure, which commands and `Solution.table` show.

        Returns: Its symbol.

        >>> import walras
        >>> m = walras.Model("A plant at full capacity")
        >>> output = m.variable("output", upper=3)
        >>> m.equation("Marginal cost covers the price", 2 * output >= 10, complements=output)
        >>> round(m.solve()["output"], 6)
        3.0
        """
        quantity, words, unit = self._named(name, indices, symbol, description, unit)
        if positive and (lower is not None or upper is not None):
            raise InputError(f"Variable '{name}' is positive, so it takes no bounds. Drop one.")
        has_start = start is not UNSTATED and start is not None
        first = self._amount(start if has_start else 1, indices, name)
        floor, ceiling = self._amount(lower, indices, name), self._ceiling(upper, indices, name)
        exists = self._where(where, indices, name)
        setting = Setting(name, words, None, indices, unit) if fixable else None
        details = (first, floor, ceiling, positive, exists, setting, has_start)
        return self._declare(Variable(quantity, words, unit, result, *details))

    @checks_arguments(value=an_expression)
    def define(
        self,
        name: str,
        *indices: Index,
        value: Any,
        description: str = "",
        symbol: str = "",
        unit: str = "",
        result: bool = False,
        where: Any = None,
    ) -> Quantity:
        """Name an expression. It is computed from the unknowns, and adds none.

        Args:
            name, *indices: Its name, then the sets that it runs over.
            value: The expression.
            description, symbol, unit: Its meaning in words, its LaTeX symbol and its unit.
            result: Whether it is a headline figure, which commands and `Solution.table` show.
            where: A condition or a subset. Elsewhere it is 0, even if the expression has no value.

        Returns: Its symbol.

        >>> import walras
        >>> m = walras.textbook.production()
        >>> bill = m.define("wage_bill", value=m["wage"] * m["labour"], result=True)
        >>> round(m.solve({"price.x": 1.1})[bill], 2)
        118.01
        """
        quantity, words, unit = self._named(name, indices, symbol, description, unit)
        holds = truth_of(where, indices, f"'{name}'")
        expression = bound_to(only_where(as_expression(value), holds), indices)
        check_expression(self, expression, indices, f"Definition '{name}'", slopes=True)
        if any(is_slope(self, symbol) for symbol in expression.free_symbols):
            self.sloped.append(name)
        return self._declare(Definition(quantity, words, unit, result, expression))

    @checks_arguments()
    def equation(
        self, name: str, relation: Any, *, complements: Any = None, where: Any = None
    ) -> None:
        """Add a condition of equilibrium, once for each element of its sets.

        Args:
            name: The condition in words. Printouts and errors use it.
            relation: `a >= b`, `a <= b` or `walras.equal(a, b)`.
            complements: The variable that adjusts to meet it. An inequality is slack only where
                this variable is at a bound. An equality may go unpaired. Paired with `K[t + 1]`,
                `K[t.first]` or `K[subset]`, the equation holds only for those elements.
            where: The elements for which it holds: a condition on the data or on `t.position`, a
                subset, or a set of pairs. Other equations must then determine the rest.

        >>> import walras
        >>> m = walras.Model("A good in excess supply is free")
        >>> supply, price = m.parameter("supply", value=4), m.variable("price")
        >>> m.equation("Market", supply >= 10 - price, complements=price)
        >>> [round(m.solve({"supply": each})["price"], 6) for each in (4, 12)]
        [6.0, 0.0]
        """
        complements = self._symbol(complements)
        relation, indices = check_equation(self, name, relation, complements, where)
        exists = self._where(where, indices, name)
        if complements is not None and (reached := existence(complements.subscripts)):
            exists = narrowed(exists, reached, indices)
        if complements is None and isinstance(exists, np.ndarray):
            check_order(name, relation, indices, exists)
        self.equations[name] = Equation(name, relation, indices, complements, exists)
        self._changed()

    @checks_arguments(price=a_measure, value=an_expression, drop=a_measure)
    def numeraire(self, price: Any, *, value: Any = None, drop: Quantity | str = "") -> None:
        """Choose the *numeraire*: the price in which all other prices are measured.

        Only relative prices are determined, so one is fixed and one market is dropped. That market
        is checked after each solve, since by Walras' law it must clear when the others do.

        Args:
            price: A variable, one element of one, or a price index.
            value: Its level. By default a variable's start, or 1.
            drop: The market to leave out, by its variable or as "Equation name.LABEL". By default
                the price's own.

        >>> import walras
        >>> m = walras.Model("8 apples and 2 loaves, with half of income spent on each")
        >>> apple, loaf = m.variable("apple"), m.variable("loaf")
        >>> income = 8 * apple + 2 * loaf
        >>> m.equation("Apples", 8 >= income / 2 / apple, complements=apple)
        >>> m.equation("Bread", 2 >= income / 2 / loaf, complements=loaf)
        >>> m.numeraire(loaf)
        >>> round(m.solve()["apple"], 6)
        0.25
        """
        expression = as_expression(self._symbol(price))
        if expression.is_number:
            raise InputError(f"The numeraire is a price, not {price}. Give its level as value=.")
        check_expression(self, expression, (), "The numeraire")
        if drop == "" and not self.is_variable(expression):
            raise InputError(
                f"The numeraire {expression} is not a variable, so it has no market of its own. "
                "Name the market to leave out with drop=."
            )
        level = None if value is None else self._amount(as_expression(value), (), "numeraire")
        if isinstance(level, sympy.Number) and level <= 0:
            raise InputError(f"The numeraire's value is {level}. Give it one above 0.")
        if (earlier := self.unit_of_account) and earlier.price != expression:
            warn(
                f"The numeraire {expression} replaces {earlier.price}, since a model has only one. "
                "To fix a further price, make it a parameter, or use model.swap(fix=, free=), or "
                "declare it with fixable=True and set it."
            )
        elif earlier:
            warn(f"The numeraire {expression} is declared again, which replaces its value.")
        self.unit_of_account = Numeraire(expression, level, expression if drop == "" else drop)
        self._changed()

    @checks_arguments(condition=a_relation)
    def require(self, condition: sympy.Rel, message: str) -> None:
        """Refuse settings under which a condition fails.

        Args:
            condition: A relation. One on variables is checked in each solution.
            message: What the error says.

        >>> import walras
        >>> m = walras.textbook.harberger()
        >>> m.require(m["tax"] <= 1, "The tax is a rate: write 0.2 for 20%.")
        >>> try:
        ...     m.solve({"tax": 20})
        ... except walras.InputError as error:
        ...     print(error)
        tax is 20: The tax is a rate: write 0.2 for 20%.
        """
        condition = on_pairs(condition)
        check_expression(self, condition, free_indices(condition), "A requirement")
        self.requirements.append(Requirement(condition, condition.lhs, message))
        self._changed()

    @checks_arguments(
        utility=a_measure,
        price=a_measure,
        trade=_PAIRS,
        wedges=_SOURCES,
        endowments=_PAIRS,
        technology=_PAIRS,
        transfers=an_expression,
        others=_SOURCES,
    )
    def welfare(
        self,
        utility: Any,
        price: Any,
        *,
        trade: Iterable[tuple[Any, Any]] = (),
        wedges: Mapping[str, Any] | None = None,
        endowments: Iterable[tuple[Any, Any]] = (),
        technology: Iterable[tuple[Any, Any]] = (),
        transfers: Any = None,
        others: Mapping[str, Any] | None = None,
        together: bool = False,
    ) -> None:
        """Say where a household's welfare comes from, for `policy` and `equivalent_variation`.

        The accounts state that price × d(utility) is a sum of terms, each a weight times the
        change in something. walras checks that sum, and shows any gap as "Unexplained". Indices
        that `utility` lacks are summed over.

        Args:
            utility: Real income: income over `price`. It may have a household's or region's index.
            price: The cost of living, or of one more unit of utility.
            trade: Pairs (net sales, price), for the terms of trade.
            wedges: For each tax's name, the pair (tax per unit, quantity), or a list of pairs.
            endowments: Pairs (price, amount owned).
            technology: Pairs (value of output, productivity).
            transfers: Money received from outside.
            others: For any other name, a pair (weight, what changes), or a list of pairs. A name
                such as "Transfers: aid" counts under "Transfers" in `equivalent_variation`.
            together: The terms explain the sum over households, and not each one's own gain.

        >>> import walras
        >>> m = walras.Model("A small importer")
        >>> duty, bought = m.parameter("duty", value=0.25), m.variable("bought")
        >>> m.equation("Demand", 1 + duty >= 2 - bought, complements=bought)
        >>> surplus = m.define("surplus", value=bought - bought**2 / 2)
        >>> m.welfare(surplus, 1, wedges={"Duty": (duty, bought)})
        >>> round(float(walras.equivalent_variation(m.solve(), {"duty": 0})["Duty"].iloc[0]), 5)
        0.03125
        """
        wedges, others = wedges or {}, others or {}
        for name in WELFARE_PARTS.intersection([*wedges, *others]) | (wedges.keys() & others):
            raise InputError(f"A wedge cannot be named '{name}', as another part is. Rename it.")
        if self.accounts:
            warn("These welfare accounts replace the earlier ones. List every source in one call.")
        sources = {
            "Terms of trade": list(trade),
            **{name: _pairs(name, given) for name, given in wedges.items()},
            "Endowments": list(endowments),
            "Technology": [(value, sympy.log(level)) for value, level in technology],
            "Transfers": [] if transfers is None else [(1, transfers)],
            **{name: _pairs(name, given) for name, given in others.items()},
        }
        utility, price = (as_expression(self._symbol(each)) for each in (utility, price))
        households = free_indices(utility)
        pairs = {k: [_counted(*pair, households) for pair in v] for k, v in sources.items() if v}
        self.accounts = Accounts(utility, price, pairs, tuple(wedges), together)
        self._changed()

    @checks_arguments(cost=a_measure, price=a_measure, holding=several(a_name))
    def demand(
        self, cost: Any, price: Any, *, holding: Iterable[Quantity | str] = ()
    ) -> sympy.Expr:
        """The demand for an input per unit of output: ∂cost/∂price, by Shephard's lemma.

        For a revenue function it is the supply. The chain rule runs through nests and definitions.

        Args:
            cost: A unit cost, revenue or expenditure function, such as a `ces` nest.
            price: The input's price.
            holding: Definitions to hold fixed, at which the chain rule stops.

        Returns: An expression. An index that a nest sums over comes back free: the demand for
        `price[s]` has the index s. A price with a lead or a lag is another price: ask for
        `price[t - 1]`, or for `price[s]` with an alias to get every period's.

        >>> import walras
        >>> m = walras.textbook.production()
        >>> labour_per_unit = m.demand(m["cost"], m["wage"])
        >>> m.solve()[labour_per_unit].round(3).to_dict()
        {'x': 0.7, 'y': 0.3}
        """
        bodies = {name: each.expression for name, each in self.definitions.items()}
        held = {self[each].family for each in holding}
        cost, price = self._symbol(cost), self._symbol(price)
        demand = differentiate(*_alike(as_expression(cost), as_expression(price)), bodies, held)
        if demand == 0:
            raise InputError(f"{cost} does not depend on {price}, so it has no demand for it.")
        return demand

    @checks_arguments()
    def latex(self) -> str:
        """The model as LaTeX, one equation for each family.

        Returns: A fragment for a document that loads amsmath.

        >>> import walras
        >>> "Zero profit" in walras.textbook.production().latex()
        True
        """
        return printing.latex(self)

    def __str__(self) -> str:
        return printing.text(self)

    def _repr_markdown_(self) -> str:
        return printing.markdown(self)

    @checks_arguments(fix=a_name, free=a_name)
    def swap(self, *, fix: str | Quantity, free: str | Quantity) -> Self:
        """Change the *closure*, which is the choice of what is given and what adjusts.

        Args:
            fix: A variable, or an element of one, that becomes a setting.
            free: A parameter, or an element of one, that becomes an unknown.

        Returns: A new model. This one stays as it is.

        >>> import walras
        >>> m = walras.textbook.harberger().swap(fix="capital", free="tax")
        >>> round(m.solve({"capital": 0.9})["tax"], 3)  # the tax that lowers the rent by a tenth
        0.188
        """
        family_of(fix, self.variables, "variable")
        family_of(free, self.parameters, "parameter")
        swapped = self.copy()
        swapped.swaps.append((str(fix), str(free)))
        return swapped

    def _changed(self) -> None:
        """Forget whatever was worked out from the declarations so far."""

    def _named(
        self, name: str, indices: tuple[Index, ...], *given: str
    ) -> tuple[Quantity, str, str]:
        """A new name's symbol, description and unit."""
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{name!r} cannot be a name. Use letters, digits and underscores.")
        if name in self.declarations:
            raise InputError(f"The model already has '{name}'. Choose another name.")
        check_indices(name, indices)
        check_product(indices, f"'{name}'")
        listed = [*self.notation.get(name, ()), "", "", ""]
        symbol, words, unit = (own or noted for own, noted in zip(given, listed, strict=False))
        return Quantity(name, symbol, indices, indices), words or _in_words(name), unit

    def _declare(self, declaration: Declaration) -> Quantity:
        self.declarations[declaration.quantity.family] = declaration
        MODELS.add(self)
        self._changed()
        return declaration.quantity

    def _given(
        self, value: Any, indices: tuple[Index, ...], name: str, missing: Any, where: Any
    ) -> np.ndarray:
        """The numbers of a parameter or of data."""
        is_formula = isinstance(value, sympy.Basic) and not value.is_number
        array = (self._computed if is_formula else with_gaps)(value, indices, name)
        if where is not None:
            holds = self._computed(truth_of(where, indices, f"'{name}'"), indices, name)
            array = np.where(holds, array, 0 if missing is None else np.nan)
        if missing is not None:
            lacking = ~np.isfinite(array) if is_formula else np.isnan(array)
            array = np.where(lacking, to_array(missing, (), f"missing= of {name}"), array)
        if element := first_gap(array, indices, name):
            flaw = "is missing or not finite. Give it a finite number"
            if is_formula:
                flaw = (
                    f"has no finite value: {value} divides by zero or takes its log. Correct that"
                )
            raise InputError(f"'{element}' {flaw}{', or state one with missing=' * bool(indices)}.")
        return frozen(array)

    def _computed(self, formula: sympy.Basic, indices: Sequence[Index], name: str) -> np.ndarray:
        check_product(indices, f"'{name}'")
        formula = bound_to(formula, indices)
        check_expression(self, formula, indices, f"The formula for '{name}'", constant=True)
        return self._at_benchmark(formula, indices)

    def _at_benchmark(self, formula: sympy.Basic, indices: Sequence[Index]) -> np.ndarray:
        """Its values, which only a model that can be compiled knows."""
        raise NotImplementedError

    def _amount(self, value: Any, indices: tuple[Index, ...], name: str) -> Amount | None:
        """A start, bound or condition: numbers, or an expression in parameters."""
        if value is None:
            return None
        if isinstance(value, float) and np.isinf(value):
            return np.array(value)
        if isinstance(value, sympy.Basic):
            subject = f"A start, bound or condition of '{name}'"
            value = bound_to(value, indices)
            check_expression(self, value, indices, subject, constant=True)
            return value
        array = with_gaps(value, indices, name)
        if element := first_gap(array, indices, name):
            stated = ", or pass the table through model.data(..., missing=)" * bool(indices)
            raise InputError(
                f"'{element}' is missing or not finite. Give it a finite number{stated}."
            )
        return frozen(array)

    def _ceiling(self, upper: Any, indices: tuple[Index, ...], name: str) -> Amount | None:
        """Only some elements may have one, as only some routes have a capacity."""
        if upper is None or isinstance(upper, float | sympy.Basic):
            return self._amount(upper, indices, name)
        array = with_gaps(upper, indices, name, np.inf)
        if element := first_gap(np.minimum(array, 0), indices, name):
            raise InputError(
                f"The upper bound of '{element}' is missing or not finite. Give it a number, or "
                "numpy.inf for none."
            )
        return frozen(array)

    def _where(self, where: Any, indices: tuple[Index, ...], name: str) -> Amount | None:
        refuse_text(where, f"'{name}'")
        if isinstance(where, bool) and indices:
            warn(f"The where= of '{name}' is just {where}. {COMPARED_AT_ONCE}")
        if isinstance(where, sympy.Basic):
            where = restriction(where, indices)
        return self._amount(where, indices, name)


def _alike(cost: sympy.Expr, price: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Over the same pairs. A price such as p * (1 + duty) is there beyond the duty's pairs too."""
    if isinstance(price, Quantity):
        return on_pairs(sympy.Tuple(cost, price)).args
    own = free_indices(cost := on_pairs(cost))
    further = [x for x in all_members(free_indices(price)) if x not in all_members(own)]
    return cost, bound_to(price, [*own, *further])


def _counted(weight: Any, moving: Any, households: Sequence[Index]) -> tuple[Any, Any]:
    """A source of welfare over a set of pairs counts for the household that is their member."""
    weight, moving = both = on_pairs(sympy.Tuple(as_expression(weight), as_expression(moving)))
    weight *= belonging(free_indices(both), households)
    return weight, moving


def _pairs(name: str, given: Any) -> list[tuple[Any, Any]]:
    is_one = isinstance(given, Sequence) and not any(isinstance(x, Sequence) for x in given)
    pairs = [given] if is_one and given else given
    if not isinstance(pairs, Sequence) or not all(
        isinstance(pair, Sequence) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(f"'{name}' needs a pair, (weight, quantity), or a list of such pairs.")
    return list(pairs)


def _in_words(name: str) -> str:
    return name if len(name) == 1 else name[0].upper() + name[1:].replace("_", " ")
