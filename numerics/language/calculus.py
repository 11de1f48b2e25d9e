"""sympy's `diff` and `subs` see each of a model's names as a symbol unrelated to any other.

So they miss what a definition is made of, and that x["a"] is a part of x. Where that may give a
user a wrong answer, there is a warning.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import wraps
from typing import Any
from weakref import WeakSet

import sympy

from ...common.callers import asked_by_user
from ...common.errors import warn
from .renaming import free_indices
from .sets import Derived, Index, all_members, labels_of
from .subscripts import moved

# Those that have handed out symbols. A symbol cannot know its own, as models share equal ones.
MODELS: WeakSet[Any] = WeakSet()
_FOR_DIFF = (
    "Write model.demand(expression, symbol), which follows definitions and sums; its holding= "
    "keeps a definition fixed. For the slope as the equilibrium adjusts, write walras.slope."
)
_FOR_SUBS = (
    "For its value at other settings, read model.solve({...})[expression]. To replace a symbol "
    "only where it is written, use .xreplace({old: new})."
)


def _names(expression: sympy.Basic) -> list[Any]:
    return sorted((each for each in expression.free_symbols if hasattr(each, "family")), key=str)


def _overlap(first: Any, second: Any) -> bool:
    """Whether two ways to write one name share an element. A lead or a lag is another element."""
    return first.family == second.family and all(
        a == b
        or (
            not (isinstance(a, Derived) or isinstance(b, Derived))
            and not set(labels_of(a)).isdisjoint(labels_of(b))
        )
        for a, b in zip(first.subscripts, second.subscripts, strict=False)
    )


def _is_made_of(name: Any, symbol: Any, model: Any) -> bool:
    definitions, pending = model.definitions, [name.family]
    seen: set[str] = set()
    while pending:
        if definition := definitions.get(pending.pop()):
            parts = {each.family for each in _names(definition.expression)} - seen
            seen |= parts
            pending += parts
    return symbol.family in seen


def _declares(model: Any, name: Any) -> bool:
    declared = model.declarations.get(name.family)
    return declared is not None and declared.quantity == name.with_subscripts(name.domain)


def _unseen(expression: sympy.Basic, symbol: Any, names: Sequence[Any]) -> Iterator[str]:
    """Each way in which one of these names depends on the symbol without sympy's knowing."""
    if isinstance(symbol, Index):
        if symbol in all_members(free_indices(expression)):
            yield f"{symbol} is a subscript in {expression}"
    elif hasattr(symbol, "family"):
        every = [symbol, *_names(expression)]
        models = [x for x in list(MODELS) if all(_declares(x, each) for each in every)]
        for name in names:
            if _overlap(name, symbol):
                yield f"{name} and {symbol} share elements"
            elif any(_is_made_of(name, symbol, model) for model in models):
                yield f"{name} is a definition that depends on {symbol}"
    elif symbol not in expression.free_symbols and any(str(symbol) == x.family for x in names):
        yield f"'{symbol}' stands for model[\"{symbol}\"]"


def doubt_diff(expression: sympy.Expr, symbol: Any) -> str:
    others = [name for name in _names(expression) if name != symbol]
    return next((f"{fact}. {_FOR_DIFF}" for fact in _unseen(expression, symbol, others)), "")


def checked_subs(subs: Callable[..., Any]) -> Callable[..., Any]:
    """An index can be replaced too, as in `(price * stock).subs(t, t + 1)`."""

    @wraps(subs)
    def checked(self: sympy.Basic, *args: Any, **options: Any) -> Any:
        if not (args and asked_by_user() and (_names(self) or free_indices(self))):
            return subs(self, *args, **options)
        args = tuple(list(each) if isinstance(each, Iterator) else each for each in args)
        changes = _changes(args)
        if changes and all(old in free_indices(self) for old in changes):
            return moved(self, {old: [new] for old, new in changes.items()})
        for old in changes:
            kept = [name for name in _names(self) if name not in changes]
            if old in self.free_symbols:  # Then the other elements of its name are meant to stay.
                kept = [name for name in kept if name.family != getattr(old, "family", "")]
            if fact := next(_unseen(self, old, kept), None):
                warn(f"sympy's subs does not see that {fact}. {_FOR_SUBS}")
        return subs(self, *args, **options)

    return checked


def _changes(args: Any) -> Mapping[Any, Any]:
    try:
        return {args[0]: args[1]} if len(args) == 2 else dict(args[0])
    except (TypeError, ValueError):  # sympy says what is wrong with them.
        return {}
