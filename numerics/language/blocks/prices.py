"""What a price in a block is made of: goods, taxes on them, and productivity."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import sympy

from ....common.errors import InputError
from ..declarations import Definition, Parameter, Variable
from ..expressions import Quantity, Total, as_expression, free_indices, reindex, total_over
from ..sets import Index
from .ledger import Ledger, Pairs, Price


def written_out(
    economy: Ledger, expression: sympy.Expr, kept: Collection[str] | None = None
) -> sympy.Expr:
    """With each defined name replaced by what it stands for, but for those that are `kept`.

    By default they are markups and shifters, which a price must show by name.
    """
    kept, bodies = {*economy.markups, *economy.shifters} if kept is None else kept, {}
    for symbol in expression.atoms(Quantity):
        declared = economy.declarations.get(symbol.family)
        if isinstance(declared, Definition) and symbol.family not in kept:
            body = reindex(declared.expression, symbol.renames)
            bodies[symbol] = written_out(economy, body, kept)
    return expression.xreplace(bodies)


def check_not_circular(economy: Ledger, formula: sympy.Expr, subject: str) -> None:
    """Revenues and profits are declared early, but follow from the prices in later blocks."""
    late = {f"{name}_revenue" for name in economy.recipients}
    late |= {each.profit.family for each in economy.industries.values()}
    if found := late & {x.family for x in written_out(economy, formula, late).atoms(Quantity)}:
        raise InputError(
            f"{subject} is a formula in '{min(found)}', which may depend on it in turn. Make it an "
            "unknown, with adjusts=True or variable(...), and write the formula as its equation."
        )


def analyse(economy: Ledger, paid: sympy.Expr, sign: int, block: str) -> Price:
    """Where taxes multiply, the one declared later is levied on top of the earlier.

    A markup on a sale is a share of what the seller keeps after tax, so it comes last.
    """
    symbols = sorted(paid.atoms(Quantity), key=str)
    untaxed, wedges = paid, {}
    in_order = sorted(economy.recipients, key=lambda name: sign < 0 and name in economy.markups)
    for name in reversed(in_order):
        for tax in (each for each in symbols if each.family == name):
            taxed, untaxed = untaxed, untaxed.xreplace({tax: sympy.S.Zero})
            wedges[tax] = sympy.factor_terms(sympy.expand_mul(taxed - untaxed))
    for symbol in sorted(untaxed.atoms(Quantity), key=str):
        name = symbol.family
        is_data = getattr(economy.declarations[name], "is_data", False)
        if not (is_data or name in economy.markets or name in economy.shifters):
            raise InputError(
                f"'{name}' changes a price of {block}, but is paid to nobody. Declare it with "
                "tax(..., to=) or markup(..., to=) if somebody receives it, or with "
                "productivity(...) if nobody does. A number of varieties goes in ces(varieties=)."
            )
    if _degree(economy, untaxed) != 1:
        raise InputError(
            f"{block} has the price {paid}, which without its taxes is not a sum of goods' "
            "prices. Write prices like labour * (1 + tax), fuel + 0.5 * permit or labour / skill."
        )
    goods = [each for each in symbols if each.family in economy.markets and untaxed.has(each)]
    negative = _deducted(untaxed, goods)
    main = min(goods, key=lambda good: (good in negative, at_benchmark(economy, good) == 0))
    return Price(paid, untaxed, wedges, main, negative)


def _deducted(price: sympy.Expr, goods: list[Quantity]) -> tuple[Quantity, ...]:
    """The goods that are only taken off a price, as the permit is in `ore - permit`."""
    if len(goods) == 1:
        return ()
    terms = sympy.Add.make_args(sympy.expand_mul(price))
    added = sympy.Tuple(*(each for each in terms if each.as_coeff_Mul()[0] > 0))
    return tuple(good for good in goods if not added.has(good))


def units_of(economy: Ledger, price: Price) -> sympy.Expr:
    """By how much productivity multiplies what a flow takes of its main good."""
    terms = sympy.Add.make_args(sympy.expand_mul(price.untaxed))
    own = sympy.Add(*(each for each in terms if each.has(price.good)))
    shifters = {
        each: sympy.S.One for each in own.atoms(Quantity) if each.family in economy.shifters
    }
    # A bundle that sums over goods has no one good to count.
    if not shifters or own.has(Total):
        return sympy.S.One
    return sympy.cancel(own / own.xreplace(shifters))


def _degree(economy: Ledger, expression: sympy.Expr) -> int | None:
    """0 with no good's price in it, 1 if it is linear in them, and otherwise anything else."""
    if not any(each.family in economy.markets for each in expression.atoms(Quantity)):
        return 0
    if isinstance(expression, Quantity):
        return 1
    if isinstance(expression, Total):
        return _degree(economy, expression.body)
    degrees = [_degree(economy, part) for part in expression.args]
    if expression.is_Add:
        return 1 if set(degrees) == {1} else None
    return 1 if expression.is_Mul and [each for each in degrees if each != 0] == [1] else None


def at_benchmark(economy: Ledger, expression: sympy.Expr) -> sympy.Expr:
    """With variables at their starts and settings at their values in the data."""
    expression, values = written_out(economy, expression, ()), {}
    for symbol in sorted(expression.atoms(Quantity), key=str):
        declared = economy.declarations[symbol.family]
        if isinstance(declared, Variable):
            level = declared.start
        elif isinstance(declared, Parameter) and not declared.is_data:
            level = declared.benchmark
        else:
            continue
        if isinstance(level, np.ndarray):
            level = _as_symbol(economy, declared, level)
        values[symbol] = reindex(level, symbol.renames)
    return expression.xreplace(values)


def wealth(economy: Ledger, owned: Pairs, indices: tuple[Index, ...]) -> sympy.Expr:
    """The benchmark value of a consumer's endowments."""
    values = (
        total_over(good * amount, (i for i in free_indices(good * amount) if i not in indices))
        for good, amount in owned
    )
    return at_benchmark(economy, sympy.Add(*values))


def _as_symbol(economy: Ledger, declared: Parameter | Variable, level: np.ndarray) -> sympy.Expr:
    if level.min() == level.max():
        return as_expression(float(level.min()))
    name = f"{declared.quantity.family}_at_benchmark"
    if name not in economy.declarations:
        economy.data(name, *declared.indices, value=level)
    return economy[name]
