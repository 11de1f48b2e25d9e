"""A warning where a user's call of sympy's own `diff` would miss what a symbol depends on."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import sympy

from ..common.callers import asked_by_user
from ..common.errors import warn

# From an expression and a symbol, each gives what sympy would miss and the remedy, or "".
DOUBTS: list[Callable[[sympy.Expr, Any], str]] = []
# The functions of sympy's through which a user's call arrives.
_PASSING = frozenset(
    {"diff", "hessian", "jacobian", "<lambda>", "<listcomp>", "_new", "_handle_creation_inputs"}
)


def _checked(diff: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(diff)
    def checked(self: sympy.Expr, *symbols: Any, **options: Any) -> Any:
        for given in symbols if asked_by_user(_PASSING) else ():
            symbol = given[0] if isinstance(given, tuple) and given else given
            doubts = DOUBTS if isinstance(symbol, str | sympy.Symbol) else ()
            if missed := next(filter(None, (doubt(self, symbol) for doubt in doubts)), ""):
                warn(f"sympy's diff does not see that {missed}")
        return diff(self, *symbols, **options)

    return checked


sympy.Expr.diff = _checked(sympy.Expr.diff)
