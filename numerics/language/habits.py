"""Python's habits with numbers, applied to a model's symbols: `if`, `max`, `math.log` and so on.

`1 + tax` is sympy's own sum, and `tax > 0` its own relation, so no class of ours is asked. Hence
these additions to sympy's classes. They act only on an expression that holds one of a model's
symbols, and only where a user's own line would have ended in a TypeError or a wrong answer.

There is no `__getitem__`, `__len__` or `__call__` among them. Python sees those on the class, and
so pandas and matplotlib would take every expression for a list or a function.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Any, NoReturn

import numpy as np
import sympy

from ...common.callers import asked_by_user
from ...common.errors import InputTypeError, warn
from ...common.kinds import described
from ...common.misuse import COMPARISONS, OPERATORS
from ...theory.differentiating import DOUBTS
from ...theory.kinds import remedy_for
from . import calculus, numpy_habits
from .membership import or_membership
from .renaming import free_indices
from .sets import Index, Label, Position, Subscripted
from .subscripts import picked

_NO_NUMBER = (
    "Python needs a number here, but got {}, which has no value until the model is solved. Write "
    "sympy.log, sympy.exp or sympy.sqrt in place of math's. To get its value, read solution[...]."
)
_NO_TRUTH = (
    "Python needs True or False here, but got {}, which is neither until the model is solved. In "
    "place of max and min write sympy.Max and sympy.Min; in place of if, where= or "
    "sympy.Piecewise((a, condition), (b, True)); in place of and, or and 0 < x < 1, "
    "(0 < x) & (x < 1) or |. To test a value, read it first: solution[...] > 0."
)
_NO_OPERANDS = (list, tuple, dict, set, range, str, type(None), sympy.Rel)


def _is_of_a_model(expression: sympy.Basic) -> bool:
    return any(isinstance(each, Subscripted | Index) for each in expression.free_symbols)


def _explained(method: Callable[..., Any], words: str) -> Callable[..., Any]:
    @wraps(method)
    def convert(self: sympy.Basic, *args: Any) -> Any:
        try:
            return method(self, *args)
        except TypeError:
            if asked_by_user(through=("_ufunc", "apply_as_one")) and _is_of_a_model(self):
                raise InputTypeError(words.format(described(self))) from None
            raise

    return convert


def _xor(self: sympy.Expr, other: Any) -> Any:
    """A symbol has sympy's logical ^, and any other expression has none."""
    logical = getattr(super(sympy.Expr, self), "__xor__", None)
    found = logical(other) if logical else NotImplemented
    if found is NotImplemented and asked_by_user() and _is_of_a_model(self):
        raise InputTypeError(f"In Python ^ is not a power. Write ({self})**({other}).")
    return found


def _operator(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def operate(self: sympy.Expr, other: Any, *more: Any) -> Any:
        if isinstance(self, Position) and method.__name__ in COMPARISONS:
            _doubt_label(self, other)
        found = method(self, other, *more)
        if found is NotImplemented and _is_of_a_model(self):
            if isinstance(other, Label) and method.__name__ in COMPARISONS:
                return found  # The label has better advice.
            if isinstance(other, _NO_OPERANDS) and asked_by_user():
                both = f"{described(self)} with {described(other)}"
                raise InputTypeError(f"Cannot combine {both}. {remedy_for(other)}")
        return found

    return operate


def _doubt_label(position: Position, other: Any) -> None:
    """`t.position >= 2035` is never true."""
    places = position.among.positions
    if isinstance(other, int) and other > len(places) and str(other) in places:
        warn(
            f"{position} counts from 0 to {len(places) - 1}, and {other} is a label. Its place is "
            f'{position.among}.position["{other}"].'
        )


def _unbracketed(method: Callable[..., Any]) -> Callable[..., Any]:
    """Python reads `a >= 5 & a < 10` as `a >= (5 & a) < 10`."""

    @wraps(method)
    def join(self: sympy.Basic, other: Any) -> Any:
        if isinstance(other, int | float) and other not in (0, 1):
            raise InputTypeError("Put each comparison in brackets, as in (a >= 5) & (a < 10).")
        return method(self, other)

    return join


def _lacking(remedy: Callable[[sympy.Basic], str]) -> Callable[..., Any]:
    """An operator that sympy does not have."""

    def operate(self: sympy.Basic, other: Any) -> Any:
        is_plain = isinstance(other, int | float) or getattr(other, "is_scalar", False)
        if is_plain and asked_by_user() and _is_of_a_model(self):
            raise InputTypeError(f"That is no arithmetic for {described(self)}. {remedy(self)}")
        return NotImplemented

    return operate


def _refuse_loop(expression: sympy.Expr) -> NoReturn:
    remedy = numpy_habits.how_to_sum(expression)
    raise InputTypeError(f"Python cannot loop over {described(expression)}. {remedy}")


def _ufunc(self: sympy.Expr, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    function = numpy_habits.ELEMENTWISE.get(ufunc.__name__)
    if function and not options and _is_of_a_model(self):
        return function(self)
    compare = numpy_habits.COMPARED.get(ufunc.__name__)
    if compare and all(x is self or np.ndim(x) == 0 for x in inputs):
        # numpy would ask whether the relation is true.
        return compare(*(x if x is self else np.asarray(x).item() for x in inputs))
    if is_asked := asked_by_user() and _is_of_a_model(self):
        numpy_habits.doubt_arrays(self, inputs)
    with numpy_habits.numbers_needed(self, ufunc, is_asked):
        return numpy_habits.apply_as_one(ufunc, method, *inputs, **options)


class _Lent:
    """A method that an expression has only when a user asks, and only if it is of a model.

    With `if_indexed`, it has the method whoever asks, but only if it has open indices.
    """

    def __init__(self, name: str, method: Callable[..., Any], if_indexed: bool = False) -> None:
        self._name, self._method, self._if_indexed = name, method, if_indexed

    def __get__(self, expression: sympy.Expr | None, kind: type) -> Any:
        if expression is not None and (
            free_indices(expression)
            if self._if_indexed
            else asked_by_user() and _is_of_a_model(expression)
        ):
            return partial(self._method, expression)
        raise AttributeError(f"'{kind.__name__}' object has no attribute '{self._name}'")


class _Unlisted(type):
    """Its classes list no attributes, and so make nothing an `Iterable`."""

    __dict__ = property(lambda _: {})  # type: ignore[misc]


class _Looped(metaclass=_Unlisted):
    __slots__ = ()
    __iter__ = _Lent("__iter__", _refuse_loop)


def install() -> None:
    expr: Any = sympy.Expr
    for name in ("__float__", "__int__", "__round__", "__format__"):
        setattr(expr, name, _explained(getattr(expr, name), _NO_NUMBER))
    sympy.Rel.__bool__ = _explained(sympy.Rel.__bool__, _NO_TRUTH)
    for name in ("__add__", "__radd__", "__sub__", "__rsub__", "__mul__", "__rmul__"):
        setattr(sympy.Rel, name, _lacking(remedy_for))
    expr.__matmul__ = _lacking(lambda _: "For a sum of products, write walras.total(a * b, g).")
    for name in OPERATORS:
        setattr(expr, name, _operator(getattr(expr, name)))
    expr.__xor__ = _xor
    with suppress(TypeError):  # Should sympy ever forbid it, a loop gets Python's own error.
        expr.__bases__ += (_Looped,)
    DOUBTS.append(calculus.doubt_diff)
    sympy.Basic.subs = calculus.checked_subs(sympy.Basic.subs)
    Subscripted.__getitem__ = picked
    for name in ("__rand__", "__ror__"):
        setattr(Subscripted, name, _unbracketed(getattr(Subscripted, name)))
    Index.__getitem__ = or_membership(Index.__getitem__)  # type: ignore[method-assign]
    _install_for_arrays(expr)


def _install_for_arrays(expr: Any) -> None:
    for name, function in numpy_habits.ELEMENTWISE.items():
        setattr(expr, name, _Lent(name, function))
    for name in numpy_habits.REDUCTIONS:
        setattr(expr, name, _Lent(name, numpy_habits.refuse_reduction, if_indexed=True))
    for kind in numpy_habits.MISREAD:
        kind.__array_ufunc__ = _ufunc
    Subscripted.__array_function__ = numpy_habits.array_function
