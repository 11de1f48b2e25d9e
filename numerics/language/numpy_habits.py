"""numpy's functions, applied to a model's symbols. `np.log(x)` and `np.sum(x)` ask for `x.log()`
and `x.sum()`, so these are methods to lend to sympy's expressions."""

import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np
import sympy

from ...common.callers import asked_by_user
from ...common.errors import InputAttributeError, InputTypeError, warn
from .renaming import free_indices
from .sets import NO_NUMBERS, Index, Subscripted, subscript_text

ELEMENTWISE: dict[str, Callable[[sympy.Expr], sympy.Expr]] = {
    "log": sympy.log,
    "exp": sympy.exp,
    "sqrt": sympy.sqrt,
    "log10": lambda x: sympy.log(x) / np.log(10),
    "log2": lambda x: sympy.log(x) / np.log(2),
    "log1p": lambda x: sympy.log(1 + x),
    "expm1": lambda x: sympy.exp(x) - 1,
}
COMPARED: dict[str, Callable[[Any, Any], Any]] = {
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
}
# Each would take an indexed expression for one number, and give it back unchanged.
REDUCTIONS = ("sum", "prod", "mean", "max", "min", "cumsum", "cumprod")
# A power's `exp` is its exponent, a set looks like a list, and a name like one number. numpy must
# ask these first.
MISREAD = (sympy.Pow, sympy.exp, Index, Subscripted)


def how_to_sum(expression: sympy.Expr) -> str:
    if not (sets := ", ".join(map(subscript_text, free_indices(expression)))):
        return "To add symbols, write a + b."
    written = getattr(expression, "family", expression)
    return f"For a sum, write walras.total({written}, {sets}). For numbers, read solution[...]."


def refuse_reduction(expression: sympy.Expr, *args: Any, **options: Any) -> NoReturn:
    # No TypeError, which numpy would catch and work round.
    raise InputAttributeError(f"{expression} is not an array. {how_to_sum(expression)}")


def array_function(self: sympy.Expr, function: Any, kinds: Any, args: Any, options: Any) -> Any:
    """`np.dot(p, x)` would be p * x, with no sum."""
    if function in (np.dot, np.inner, np.vdot) and free_indices(self):
        raise InputTypeError(f"{self} is not an array. {how_to_sum(self)}")
    if function in (np.round, np.around):
        raise InputTypeError(f"{self} cannot be rounded. {NO_NUMBERS}")
    with numbers_needed(self, function, asked_by_user()):
        return np.empty(0).__array_function__(function, (), args, options)


@contextmanager
def numbers_needed(expression: sympy.Expr, function: Any, is_asked: bool) -> Iterator[None]:
    """Explains a failure of one of numpy's functions, if it `is_asked` by a user."""
    try:
        yield
    except TypeError as error:
        if isinstance(error, InputTypeError) or not is_asked:
            raise
        fault = f"{expression} is no number for numpy's {function.__name__}"
        raise InputTypeError(f"{fault}. {NO_NUMBERS}") from None


def apply_as_one(ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    """What numpy does with any other object."""
    return getattr(ufunc, method)(*map(_boxed, inputs), **options)


def _boxed(value: Any) -> Any:
    if not isinstance(value, MISREAD):
        return value
    box = np.empty((), dtype=object)
    box[()] = value
    return box


def doubt_arrays(expression: sympy.Expr, inputs: Iterable[Any]) -> None:
    """`np.array([1, 2]) * x[g]` does not pair the numbers with the labels of g."""
    if free_indices(expression) and any(type(x) is np.ndarray and x.size > 1 for x in inputs):
        warn(
            f"Each number of this array goes with the whole of {expression}, and not with one of "
            "its elements. To pair them, declare the numbers: model.data(name, set, value=...)."
        )
