"""What a claim can say, and by what margin it holds in one equilibrium."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sympy

from ....common.errors import InputError
from ...equilibrium.model import Model, Solution
from ...language.expressions import as_expression, free_indices
from ...language.validation import check_expression

# A relation among the model's symbols, or a function of a solution that is ≥ 0 where it holds.
Statement: TypeAlias = sympy.Rel | Callable[[Solution], float]
_ROUNDING = 1e-9


class Slope(sympy.Symbol):
    of: sympy.Expr
    setting: str

    def __new__(cls, of: sympy.Expr, setting: str) -> Slope:
        symbol = sympy.Symbol.__xnew__(cls, f"d({of})/d({setting})")
        symbol.of, symbol.setting = of, setting
        return symbol

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.of)


def slope(of: Any, setting: str) -> Slope:
    """For a `Claim`: the derivative of an equilibrium quantity with respect to a setting.

    Args:
        of: A symbol of the model, or an expression in them.
        setting: The setting's name.

    Returns: An expression, to compare with a number or another slope.

    >>> import walras
    >>> m = walras.textbook.harberger()
    >>> rent_falls = walras.slope(m["capital"], "tax") < 0
    >>> walras.Claim(m, rent_falls, ranges={"tax": (0, 1)}).check(10, progress=False).failed
    0
    """
    return Slope(as_expression(of), setting)


class NotAMargin(InputError):
    """A mistake in the claim itself, rather than in one drawn economy."""


class Margin(NamedTuple):
    """How far a statement is from failing; negative where it fails."""

    size: float
    holds: bool


def check_statement(model: Model, relation: sympy.Rel) -> None:
    slopes = relation.atoms(Slope)
    for each in slopes:
        model.system.settable_family(each.setting)
        model.system.reference(each.setting)
    plain = sympy.Tuple(*relation.args).xreplace({each: each.of for each in slopes})
    check_expression(model, plain, free_indices(plain), f"The statement {relation}")
    if slopes and free_indices(plain):
        raise InputError(f"{relation} has both a slope and an open index. Pick one label, or sum.")


def margin(statement: Statement, solution: Solution) -> Margin:
    """A relation with open indices must hold for every element."""
    if not isinstance(statement, sympy.Rel):
        value = statement(solution)
        if isinstance(value, bool | np.bool_) or not np.isfinite(value):
            raise NotAMargin(f"A claim's function gave {value}. Return a margin, such as a - b.")
        return Margin(float(value), value >= -_ROUNDING)
    left, right = statement.args
    if statement.has(Slope):
        left, right = _value(left, solution), _value(right, solution)
        gap, size = np.array(left - right), np.array(abs(left) + abs(right))
    else:
        gap = solution.array(left - right)
        size = np.array(sum(np.abs(solution.array(side)).max() for side in (left, right)))
    op, rounding = statement.rel_op, _ROUNDING * float(size)
    room = float(np.min(-np.abs(gap) if op == "==" else gap if ">" in op else -gap))
    return Margin(room, room >= -max(rounding, _noise(statement)) if "=" in op else room > rounding)


def _noise(relation: sympy.Rel) -> float:
    """Sides that are 0 in theory come out as rounding error, which has no size of its own.

    It shrinks with the numbers that multiply them. A side that is a number other than 0 has a size.
    """
    if any(side.is_number and not side.is_zero for side in relation.args):
        return 0.0
    terms = (term for side in relation.args for term in sympy.Add.make_args(side))
    return _ROUNDING * min(1.0, max(abs(float(term.as_coeff_Mul()[0])) for term in terms))


def _value(expression: sympy.Expr, solution: Solution) -> float:
    """Slopes are not part of the compiled model, so the arithmetic around them is done here."""
    if isinstance(expression, Slope):
        return float(solution.derivative(expression.setting).array(expression.of))
    if not expression.has(Slope):
        return float(solution.array(expression))
    value = expression.func(*(sympy.Float(_value(part, solution)) for part in expression.args))
    if not value.is_real:
        raise InputError(f"{expression} has no finite value here.")
    return float(value)
