"""Symbols that know their LaTeX, abstract functions, and derivatives of both."""

from __future__ import annotations

from typing import Any

import sympy


class Named(sympy.Symbol):
    """A symbol with a name for the terminal and another for LaTeX.

    With `arguments`, it is the value of an abstract function of them.
    """

    tex: str
    arguments: tuple[Named, ...]

    def __new__(cls, name: str, tex: str, *arguments: Named) -> Named:
        symbol = sympy.Symbol.__xnew__(cls, name)
        symbol.tex, symbol.arguments = tex, arguments
        return symbol

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.tex, tuple(each.name for each in self.arguments))

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Named, (self.name, self.tex, *self.arguments)

    def _latex(self, printer: Any) -> str:
        return self.tex


def marginal(function: Named, argument: Named) -> Named:
    return Named(f"{function}_{argument}", f"{function.tex}_{{{argument.tex}}}")


def change(variable: Named, instrument: Named) -> Named:
    """The total derivative of a variable as the instrument moves the whole equilibrium."""
    return Named(f"(d{variable}/d{instrument})", rf"\frac{{d{variable.tex}}}{{d{instrument.tex}}}")


def partial(expression: sympy.Expr, variable: Named) -> sympy.Expr:
    """∂expression/∂variable, by the chain rule through abstract functions."""
    return expression.diff(variable) + sum(
        expression.diff(function) * marginal(function, variable)
        for function in expression.atoms(Named)
        if variable in function.arguments
    )


def symbols_in(expression: sympy.Expr) -> set[Named]:
    """The symbols of an expression, and the arguments of its functions."""
    return {each for symbol in expression.atoms(Named) for each in (symbol, *symbol.arguments)}
