"""Symbols that know their LaTeX, abstract functions, and derivatives of both."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy


class Named(sympy.Symbol):
    """A symbol with a name for the terminal and another for LaTeX."""

    tex: str

    def __new__(cls, name: str, tex: str) -> Named:
        symbol = sympy.Symbol.__xnew__(cls, name)
        symbol.tex = tex
        return symbol

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.tex)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self), (self.name, self.tex)

    def _latex(self, printer: Any) -> str:
        return self.tex


class Change(Named):
    """A total derivative."""

    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        # Last in a product, as in s dy/dv.
        return sympy.Symbol(f"~{self.name}").sort_key(order)


class Smooth(sympy.Symbol):
    """An abstract function's value; or, with `by`, one of its partial derivatives."""

    head: sympy.Symbol
    arguments: tuple[sympy.Symbol, ...]
    by: tuple[sympy.Symbol, ...]

    def __new__(
        cls,
        head: sympy.Symbol,
        arguments: tuple[sympy.Symbol, ...],
        by: tuple[sympy.Symbol, ...] = (),
    ) -> Smooth:
        symbol = sympy.Symbol.__xnew__(cls, "_".join(map(str, (head, *by))))
        symbol.head, symbol.arguments, symbol.by = head, arguments, by
        return symbol

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.head, *self.arguments)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Smooth, (self.head, self.arguments, self.by)

    def _latex(self, printer: Any) -> str:
        head, by = printer._print(self.head), " ".join(map(printer._print, self.by))
        head = f"{{{head}}}" if by and "_" in head else head
        return f"{head}_{{{by}}}" if by else head

    def marginal(self, argument: sympy.Symbol) -> sympy.Expr:
        """The partial derivative by one argument."""
        if argument not in self.arguments:
            return sympy.S.Zero
        return Smooth(self.head, self.arguments, tuple(sorted((*self.by, argument), key=str)))


def function(name: str | sympy.Symbol, *arguments: sympy.Symbol) -> Smooth:
    """A smooth function of these symbols, with no given form: `u = function("u", x, y)`."""
    return Smooth(sympy.Symbol(name) if isinstance(name, str) else name, arguments)


def change(variable: sympy.Symbol, instrument: sympy.Symbol) -> sympy.Expr:
    """The total derivative of a variable as the instrument moves the whole equilibrium."""
    if variable == instrument:
        return sympy.S.One
    above, below = (
        getattr(each, "tex", None) or sympy.latex(each) for each in (variable, instrument)
    )
    return Change(f"(d{variable}/d{instrument})", rf"\frac{{d{above}}}{{d{below}}}")


def partial(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """∂expression/∂variable, by the chain rule through abstract functions."""
    return expression.diff(variable) + sum(
        expression.diff(each) * each.marginal(variable)
        for each in expression.atoms(Smooth)
        if variable in each.arguments
    )


def variables_of(expression: sympy.Expr) -> set[sympy.Symbol]:
    """An expression's symbols, with each function's arguments in its place."""
    return {each for s in expression.free_symbols for each in getattr(s, "arguments", (s,))}


def evaluated(expression: sympy.Expr, numbers: Mapping[Any, Any]) -> float:
    """A formula's value, given a number for each of its symbols."""
    return float(expression.xreplace({k: sympy.Float(float(v)) for k, v in numbers.items()}))
