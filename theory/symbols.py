"""Symbols that know their LaTeX, abstract functions, and derivatives of both."""

from __future__ import annotations

import math
import sys
import traceback
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from numbers import Real
from operator import itemgetter
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ..common.calls import checks_arguments
from ..common.errors import InputError
from ..common.lookups import explains_attributes
from .algebra import diff, symbols_in
from .differentiating import DOUBTS
from .kinds import a_name_or_symbol

_MOST_KEPT = 4096


class Named(sympy.Symbol):
    """A symbol with a name for the terminal and another for LaTeX."""

    tex: str

    def __new__(cls, name: str, tex: str) -> Named:
        return _named(cls, name, tex)  # type: ignore[arg-type]

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.tex)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self), (self.name, self.tex)

    def _latex(self, printer: Any) -> str:
        return self.tex


@lru_cache(maxsize=_MOST_KEPT)
def _named(kind: type[Named], name: str, tex: str) -> Named:
    """One object for each, as for sympy's own symbols: a copy is slow to compare, and to query."""
    symbol = sympy.Symbol.__xnew__(kind, name)
    symbol.tex = tex
    return symbol


class Change(Named):
    """A total derivative."""

    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        # Last in a product, as in s dy/dv.
        return sympy.Symbol(f"~{self.name}").sort_key(order)


@explains_attributes(
    "function", "It has its arguments already: write f alone, or f.marginal(x) for a derivative."
)
class Smooth(sympy.Symbol):
    """An abstract function's value; or its derivative by the arguments in the places `slots`."""

    head: sympy.Symbol
    arguments: tuple[sympy.Expr, ...]
    slots: tuple[int, ...]

    def __new__(
        cls, head: sympy.Symbol, arguments: tuple[sympy.Expr, ...], slots: tuple[int, ...] = ()
    ) -> Smooth:
        return _smooth(head, tuple(arguments), tuple(slots))

    @property
    def by(self) -> tuple[sympy.Expr, ...]:
        return tuple(self.arguments[slot] for slot in self.slots)

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, self.slots, self.head, *self.arguments)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return Smooth, (self.head, self.arguments, self.slots)

    def _sympystr(self, printer: Any) -> str:
        return _apart_in(printer).get(self, self).name

    def _latex(self, printer: Any) -> str:
        if shown := _apart_in(printer).get(self):
            return shown.tex
        head = printer._print(self.head)
        if _are_names(self.arguments):
            by = " ".join(map(printer._print, self.by))
            return f"{{{head}}}_{{{by}}}" if by and "_" in head else head + f"_{{{by}}}" * bool(by)
        primes, numbers = "'" * len(self.slots), _numbered(self.slots, "_{{{}}}")
        return f"{{{head}}}{primes if len(self.arguments) == 1 else numbers}{_bracketed(self)}"

    @checks_arguments()
    def marginal(self, argument: Any = None, *, place: int | None = None) -> sympy.Expr:
        """The derivative by a symbol, through every argument that holds it; or by one argument.

        Args:
            argument: A symbol, or one whole argument such as `p + t`.
            place: An argument by its place instead, where 1 is the first.

        Returns: An expression in the function's derivatives.

        >>> import walras
        >>> import sympy
        >>> p = sympy.Symbol("p")
        >>> demand = walras.function("D", 2 * p)
        >>> demand.marginal(p), demand.marginal(2 * p)
        (2*D'(2*p), D'(2*p))
        """
        if place is not None:
            if argument is not None or place not in range(1, len(self.arguments) + 1):
                raise InputError(
                    f"Give marginal a symbol, or a place from 1 to {len(self.arguments)}."
                )
            return self.by_slot(place - 1)
        argument = _as_argument(argument)
        if argument.is_Symbol:
            check_occurs(argument, variables_of(self) | sympy.Tuple(*self.arguments).free_symbols)
            return partial(self, argument)
        slots = [n for n, each in enumerate(self.arguments) if sympy.expand(each - argument) == 0]
        if not slots:
            names = ", ".join(map(str, self.arguments))
            raise InputError(f"{argument} is no argument of {self.head}. Choose from: {names}.")
        return sympy.Add(*map(self.by_slot, slots))

    def by_slot(self, slot: int) -> Smooth:
        return Smooth(self.head, self.arguments, (*self.slots, slot))


@lru_cache(maxsize=_MOST_KEPT)
def _smooth(
    head: sympy.Symbol, arguments: tuple[sympy.Expr, ...], slots: tuple[int, ...]
) -> Smooth:
    """Its name is slow to print, and a copy slow to compare."""
    slots = tuple(sorted(slots, key=lambda slot: (str(arguments[slot]), slot)))
    name = "_".join(map(str, (head, *(arguments[slot] for slot in slots))))
    if not _are_names(arguments):
        places = "'" * len(slots) if len(arguments) == 1 else _numbered(slots, "_{}")
        name = f"{head}{places}({', '.join(map(str, arguments))})"
    symbol = sympy.Symbol.__xnew__(Smooth, name)
    symbol.head, symbol.arguments, symbol.slots = head, arguments, slots
    return symbol


def _are_names(arguments: tuple[sympy.Expr, ...]) -> bool:
    """Whether each argument can stand as a subscript, as in u_x."""
    names = {each.name for each in arguments if each.is_Symbol and "(" not in each.name}
    return len(names) == len(arguments)


def _numbered(slots: tuple[int, ...], form: str) -> str:
    return form.format(",".join(str(slot + 1) for slot in sorted(slots))) if slots else ""


def _bracketed(value: Smooth) -> str:
    return rf"{{\left({', '.join(map(sympy.latex, value.arguments))}\right)}}"


def _as_argument(value: Any) -> sympy.Expr:
    if isinstance(value, bool) or not isinstance(value, sympy.Expr | Real):
        raise InputError(
            f"{value!r} cannot be a function's argument. Give a sympy symbol or expression."
        )
    return adopted(sympy.sympify(value, strict=True))


@checks_arguments(name=a_name_or_symbol)
def function(name: str | sympy.Symbol, *arguments: sympy.Expr) -> Smooth:
    """A smooth function with no given form, such as a utility u(x, y).

    walras differentiates it by the chain rule. To sympy's own `diff` and `subs` it is a plain
    symbol.

    Args:
        name: The function's name.
        *arguments: Symbols, expressions such as `p + t`, or other such functions.

    Returns: A symbol for its value, whose `marginal` gives a derivative.

    >>> import walras
    >>> import sympy
    >>> x, y = sympy.symbols("x y")
    >>> u = walras.function("u", x, y)
    >>> u.marginal(x) / u.marginal(y)
    u_x/u_y
    """
    head = sympy.Symbol(name) if isinstance(name, str) else name
    return Smooth(head, tuple(map(_as_argument, arguments)))


def adopted(expression: Any) -> Any:
    """With `sympy.Function`s and their derivatives written as walras' own abstract functions."""
    if not isinstance(expression, sympy.Basic) or not expression.has(AppliedUndef):
        return expression
    if isinstance(expression, AppliedUndef):
        return function(expression.name, *expression.args)
    if isinstance(expression, sympy.Derivative):
        found = adopted(expression.expr)
        for variable in expression.variables:
            found = partial(found, adopted(variable))
        return found
    if isinstance(expression, sympy.Subs):
        point = zip(expression.variables, map(adopted, expression.point), strict=True)
        return _at(adopted(expression.expr), dict(point))
    return expression.func(*map(adopted, expression.args))


def as_zero(condition: Any) -> sympy.Expr:
    """An equation, or an expression that is 0, as such an expression."""
    if isinstance(condition, sympy.Eq):
        return adopted(condition.lhs - condition.rhs)
    if not isinstance(condition, sympy.Expr):
        raise InputError(
            f"{condition!r} is no condition. Write a = b as a - b, or as walras.equal(a, b)."
        )
    return adopted(condition)


def listed(given: Any) -> list[Any]:
    """One thing or several, as a list."""
    is_one = isinstance(given, str | sympy.Expr) and not isinstance(given, sympy.MatrixBase)
    several = isinstance(given, Iterable | sympy.MatrixBase)
    return list(given) if several and not is_one else [given]


def _at(expression: sympy.Expr, point: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    """A substitution that reaches the arguments of abstract functions."""
    inside = {
        each: Smooth(each.head, tuple(_at(x, point) for x in each.arguments), each.slots)
        for each in expression.atoms(Smooth)
    }
    return expression.xreplace(inside | point)


def told_apart(expression: sympy.Basic) -> dict[Smooth, Named]:
    """For printing: u(c1) and u(c2) with their arguments, where both would show as u."""
    values, points = expression.atoms(Smooth), defaultdict(set)
    for each in values:
        points[each.head].add(each.arguments)
    return {
        each: Named(
            f"{each}({', '.join(map(str, each.arguments))})", sympy.latex(each) + _bracketed(each)
        )
        for each in values
        if len(points[each.head]) > 1 and _are_names(each.arguments)
    }


def _apart_in(printer: Any) -> dict[Smooth, Named]:
    """`told_apart`, for all that a printer is printing.

    sympy shows a symbol nothing of the expression around it, so that is found in the call which
    began the printing.
    """
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    calls = (each.f_locals for each in frames if each.f_code.co_name == "doprint")
    whole = next((each.get("expr") for each in calls if each.get("self") is printer), None)
    if whole is not getattr(printer, "_walras_whole", None) or not hasattr(
        printer, "_walras_apart"
    ):
        parts = [*whole, *whole.values()] if isinstance(whole, dict) else whole
        parts = parts if isinstance(parts, list | tuple | set | sympy.MatrixBase) else [parts]
        found = sympy.Tuple(*(each for each in parts if isinstance(each, sympy.Basic)))
        printer._walras_whole, printer._walras_apart = whole, told_apart(found)
    return printer._walras_apart


@lru_cache(maxsize=_MOST_KEPT, typed=True)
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
    through = (
        diff(expression, each) * each.by_slot(slot) * inner
        for each in _functions_in(expression) - {variable}
        for slot, argument in enumerate(each.arguments)
        if (inner := _inner(argument, variable)) is not sympy.S.Zero
    )
    return sympy.Add(diff(expression, variable), *through)


_inner = lru_cache(maxsize=_MOST_KEPT, typed=True)(partial)


def _functions_in(expression: sympy.Expr) -> set[Smooth]:
    is_plain = isinstance(expression, sympy.Expr) and not expression.is_Matrix
    symbols = symbols_in(expression) if is_plain else expression.free_symbols
    return {each for each in symbols if isinstance(each, Smooth)}


def _doubt_diff(expression: sympy.Expr, symbol: Any) -> str:
    hidden = (x for x in _functions_in(expression) if x != symbol and symbol in variables_of(x))
    if (first := min(hidden, key=str, default=None)) is None:
        return ""
    return (
        f"{first} is a function of {symbol}. Write {first}.marginal({symbol}), or give the "
        "expression to walras.Agent, walras.derive or walras.comparative_statics."
    )


DOUBTS.append(_doubt_diff)


def variables_of(expression: sympy.Basic) -> set[sympy.Symbol]:
    """An expression's symbols, with those in each function's arguments in its place."""
    found = set()
    for symbol in expression.free_symbols:
        is_function = isinstance(symbol, Smooth)
        found |= variables_of(sympy.Tuple(*symbol.arguments)) if is_function else {symbol}
    return found


def check_occurs(symbol: sympy.Symbol, among: Collection[sympy.Symbol]) -> bool:
    """Whether the symbol is among these. One that only looks as if it were is refused."""
    if symbol not in among and any(each.name == symbol.name for each in among):
        raise InputError(
            f"There are two different symbols named '{symbol}', such as one made with "
            "positive=True and one without. Make it once, and use that one everywhere."
        )
    return symbol in among


def evaluated(expression: sympy.Expr, numbers: Mapping[Any, Any]) -> float:
    """A formula's value, given a number for each of its symbols."""
    floats = {k: float(v) for k, v in numbers.items()}
    if all(isinstance(each, sympy.Symbol) for each in floats):
        # What floats cannot do is left to sympy.
        with suppress(ArithmeticError, KeyError, TypeError, ValueError):
            if math.isfinite(found := in_floats(expression)(floats)):
                return found
    return float(expression.xreplace({k: sympy.Float(v) for k, v in floats.items()}))


@lru_cache(maxsize=_MOST_KEPT)
def in_floats(formula: sympy.Expr) -> Callable[[Mapping[Any, float]], float]:
    """Sums, products and powers as a function, which is quicker to make than by lambdify.

    A part that occurs many times is worked out once.
    """
    leaves: dict[sympy.Expr, None] = {}
    inner: dict[sympy.Expr, None] = {}

    def visit(part: sympy.Expr) -> None:
        if not (part.is_Add or part.is_Mul or part.is_Pow):
            leaves[part] = None
        elif part not in inner:
            for each in part.args:
                visit(each)
            inner[part] = None

    visit(formula)
    numbers, symbols = ([x for x in leaves if x.is_Number == side] for side in (True, False))
    places = {part: place for place, part in enumerate((*numbers, *symbols, *inner))}
    constants = list(map(float, numbers))
    steps = [(_fold(x), itemgetter(*(places[each] for each in x.args))) for x in inner]

    def value(values: Mapping[Any, float]) -> float:
        found = [*constants, *map(values.__getitem__, symbols)]
        for fold, operands in steps:
            found.append(fold(operands(found)))
        return found[-1]

    return value


def _fold(part: sympy.Expr) -> Callable[[Any], float]:
    return math.fsum if part.is_Add else math.prod if part.is_Mul else lambda x: math.pow(*x)
