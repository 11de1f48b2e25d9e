"""An object that is taken for a function, a list, a number or its own answer says what it is.

Each refusal is a TypeError, as it would be without these methods.
"""

from collections.abc import Callable
from typing import Any

from .callers import asked_by, asked_by_user
from .errors import InputTypeError, warn
from .kinds import described

_ARITHMETIC = ("add", "sub", "mul", "truediv", "pow")
COMPARISONS = ("__lt__", "__le__", "__gt__", "__ge__")
OPERATORS = (*(f"__{side}{name}__" for name in _ARITHMETIC for side in ("", "r")), *COMPARISONS)
_AS_NUMBER = ("__float__", "__int__", "__index__", "__round__", "__neg__", "__abs__")


def _refusal(thing: Any, fault: str, remedy: str) -> InputTypeError:
    subject = described(thing)
    return InputTypeError(f"{subject[0].upper()}{subject[1:]} {fault}. {remedy}")


def refuse_calls(kind: Any, remedy: str) -> None:
    """This makes `callable` true of it, so ask `is_function` instead."""

    def call(self: Any, *args: Any, **keywords: Any) -> Any:
        if asked_by("pandas"):  # It calls any key or value that it can, and uses the result.
            return self
        is_bare = not (args or keywords)
        raise _refusal(self, "is not a function", "Leave out the brackets." if is_bare else remedy)

    kind.__call__ = call


def refuse_other_uses(kind: Any, remedy: str) -> None:
    """As a list or a number, wherever the class gives that no meaning."""

    def refusing(fault: str) -> Callable[..., Any]:
        def method(self: Any, *args: Any) -> Any:
            raise _refusal(self, fault, remedy)

        return method

    as_number = refusing("is not a number")

    def operate(self: Any, other: Any) -> Any:
        return as_number(self) if asked_by_user() else NotImplemented

    methods: dict[str, Any] = {
        "__getitem__": refusing("is not a list or a dict"),
        "__setitem__": refusing("is not a list or a dict"),
        "__len__": refusing("has no length"),
        "__format__": lambda self, form: as_number(self) if form else str(self),
        **dict.fromkeys(_AS_NUMBER, as_number),
        **dict.fromkeys(OPERATORS, operate),
    }
    if not hasattr(kind, "__len__"):
        methods["__bool__"] = lambda self: True  # Or `if` would ask for the length.
    for name, method in methods.items():
        if getattr(kind, name, None) is getattr(object, name, None):
            setattr(kind, name, method)
    kind._iterable = False  # Or sympy would take it for a sequence.


def compare_by(kind: Any, answer: str) -> None:
    """`sign == "positive"` asks for its answer, and would otherwise be False whatever that is."""
    plain = kind.__eq__

    def equals(self: Any, other: Any) -> Any:
        return getattr(self, answer) == other if isinstance(other, str) else plain(self, other)

    kind.__eq__ = equals


def doubt_truth(kind: Any, remedy: str) -> None:
    """`if verdict:` is taken whatever the verdict."""

    def truth(self: Any) -> bool:
        if asked_by_user():
            warn(f"`if` takes {described(self)} for True, whatever it says. {remedy}")
        return True

    kind.__bool__ = truth
