"""The symbolic kinds of argument, for `checks_arguments`."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import sympy

from ..common.errors import warn
from ..common.kinds import Unfit, either, one_of, several, text


def an_expression(value: Any) -> Any:
    """In a model's symbols. A condition counts as 1 or 0. Text is refused, never parsed."""
    if isinstance(value, bool):
        warn(f"{value} is taken as the number {value:d}. {remedy_for(value)}")
    return value if isinstance(value, bool | sympy.Basic) else an_amount(value)


def an_amount(value: Any) -> Any:
    """As `an_expression`, where a condition will not do."""
    if isinstance(value, bool) or not isinstance(value, sympy.Expr | Real):
        raise Unfit(value, "a number or an expression", remedy_for(value))
    return value


def a_formula(value: Any) -> sympy.Expr:
    """In any symbols. A number becomes sympy's."""
    if isinstance(value, bool | sympy.Rel | sympy.logic.boolalg.BooleanAtom):
        raise Unfit(value, "an expression", "Write a - b in place of a relation between a and b.")
    if not isinstance(value, sympy.Expr | Real):
        remedy = 'Write it in symbols, such as those from sympy.symbols("x y").'
        raise Unfit(value, "an expression", remedy)
    return sympy.sympify(value, strict=True)


def remedy_for(value: Any) -> str:
    """For what stands in a model's expression, and is not one."""
    if isinstance(value, str):
        name = value if value.isidentifier() else "price"
        return f'Write numbers without quotes, and a name as its symbol: model["{name}"].'
    if isinstance(value, bool):
        return "Python's == compares at once. To mark where two labels agree, use walras.same."
    if isinstance(value, sympy.Basic):
        return "For 1 where a condition holds, write sympy.Piecewise((1, condition), (0, True))."
    if isinstance(value, Iterable):
        return "Put tables and arrays into the model with model.data(...) first."
    return "Write it in the symbols that the declarations return."


a_symbol = one_of(sympy.Symbol, "a symbol", 'Make one with sympy.Symbol("x"), and use that.')
a_name_or_symbol = either(a_symbol, text)
formulas = several(a_formula)
