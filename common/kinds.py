"""The plain kinds of argument. Each check returns the value to use, or raises `Unfit`."""

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Check = Callable[[Any], Any]
_LONGEST = 40


class Unfit(Exception):
    """A value is of the wrong kind. `checks_arguments` adds which argument it is."""

    def __init__(self, value: Any, needs: str, remedy: str = "") -> None:
        self.value, self.needs, self.remedy = value, needs, remedy


def with_article(noun: str) -> str:
    return f"{'an' if noun[0].lower() in 'aeiou' else 'a'} {noun}"


def described(value: Any) -> str:
    """What a value is, in a beginner's words."""
    kind = type(value)
    if value is None or _is_truth(value):
        return str(value)
    if isinstance(value, str):
        return f"the text {_short(repr(str(value)))}"
    if isinstance(value, Real):
        return f"the number {value}"
    if _is_sympy(value):
        noun = "symbol" if value.is_Symbol else "relation" if value.is_Relational else "expression"
        return f"the {getattr(kind, '_noun', noun)} {_short(str(value))}"
    if is_uncalled(value):
        return f"the {'class' if isinstance(value, type) else 'function'} {value.__name__}"
    if kind in (list, tuple, set) and all(isinstance(each, str | Real) for each in value):
        return f"the {kind.__name__} {_short(repr(value))}"
    return with_article(getattr(kind, "_noun", kind.__name__))


def is_function(value: object) -> "TypeIs[Callable[..., Any]]":
    """walras's own objects can be called too, but only to be told that they are no functions."""
    return callable(value) and not _is_explained(value)


def _is_explained(value: Any) -> bool:
    return hasattr(type(value), "_noun")


def is_uncalled(value: Any) -> bool:
    return callable(value) and hasattr(value, "__name__")


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "..."


def _is_sympy(value: Any) -> bool:
    return isinstance(getattr(value, "is_Symbol", None), bool) and not isinstance(value, type)


def _is_truth(value: Any) -> bool:
    return type(value).__name__ in ("bool", "bool_")  # Python's or numpy's


def is_symbol(value: Any) -> bool:
    return _is_sympy(value) and value.is_Symbol


def is_number(value: Any) -> bool:
    """Python's, numpy's or sympy's."""
    if isinstance(value, str) or _is_truth(value) or not hasattr(type(value), "__float__"):
        return False
    if _is_sympy(value):
        return bool(value.is_number and value.is_extended_real)
    return not _is_explained(value) and getattr(value, "ndim", 0) == 0


def anything(value: Any) -> Any:
    """For an argument that the function checks itself, whatever its annotation."""
    return value


def text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if is_symbol(value) or is_number(value) or isinstance(value, os.PathLike):
        return str(value)
    raise Unfit(value, "text", "Write it in quotes.")


def a_number(value: Any) -> float:
    if type(value) in (float, int):
        return value
    if not is_number(value):
        raise Unfit(value, "a number", _digits(value, "0.5"))
    return int(value) if isinstance(value, Integral) else float(value)


def a_whole_number(value: Any) -> int:
    if not (is_number(value) and float(value).is_integer()):
        raise Unfit(value, "a whole number", _digits(value, "8"))
    return int(value)


def _digits(value: Any, example: str) -> str:
    return f"Write one such as {example}{', without quotes' * isinstance(value, str)}."


def seconds(value: Any) -> float:
    if not (is_number(value) and 0 < value < 1e6):
        raise Unfit(value, "a number of seconds above 0 and below a million", _digits(value, "10"))
    return a_number(value)


def a_seed(value: Any) -> Any:
    """None and numpy's own generators serve too."""
    if value is None or type(value).__module__.startswith("numpy.random"):
        return value
    if a_whole_number(value) < 0:
        raise Unfit(value, "a whole number from 0", _digits(value, "8"))
    return int(value)


def a_flag(value: Any) -> bool:
    if not (value is None or _is_truth(value) or (is_number(value) and value in (0, 1))):
        raise Unfit(value, "True or False", "Write it without quotes." * isinstance(value, str))
    return bool(value)


def a_path(value: Any) -> Any:
    if not isinstance(value, str | os.PathLike) or value == "":
        raise Unfit(value, "a file that is named by text", 'Write its name, as in "results.csv".')
    return value


def a_function(value: Any) -> Any:
    """Of one argument."""
    import inspect

    needs, remedy = "a function of one argument", "Write one such as lambda x: x - 1."
    if not is_function(value) or _is_sympy(value):
        raise Unfit(value, needs, remedy)
    try:
        inspect.signature(value, follow_wrapped=False).bind(None)
    except ValueError:  # It is built in, and does not say what it takes.
        pass
    except TypeError:
        raise Unfit(value, needs, remedy) from None
    return value


def one_of(kind: Any, needs: str, remedy: str) -> Check:
    """An instance of a class, or of a union of classes."""

    def check(value: Any) -> Any:
        if not isinstance(value, kind):
            raise Unfit(value, needs, remedy)
        return value

    return check


def either(first: Check, second: Check) -> Check:
    """What fits neither is refused in the words of the second."""

    def check(value: Any) -> Any:
        try:
            return first(value)
        except Unfit:
            return second(value)

    return check


def a_dict(example: str, keys: Check = anything, values: Check = anything) -> Check:
    """A pandas Series serves too, and so does a list of pairs."""

    def check(value: Any) -> Any:
        if isinstance(value, Mapping) or hasattr(value, "to_frame"):
            given = list(value.items())
        elif isinstance(value, list | tuple) and all(map(_is_entry, value)):
            given = list(value)
        else:
            raise Unfit(value, "a dict", f"Write one such as {example}.")
        found = {keys(key): values(each) for key, each in given}
        if len(found) < len(given):
            raise Unfit(value, "each key once", "One is given twice. Keep one of the two.")
        return found

    return check


def _is_entry(pair: Any) -> bool:
    return isinstance(pair, tuple) and len(pair) == 2 and not is_number(pair[0])


def is_several(value: Any) -> bool:
    if _is_sympy(value):
        return not value.is_Symbol and isinstance(value, Iterable)
    is_one = isinstance(value, str | Mapping) or hasattr(value, "columns")
    return isinstance(value, Iterable) and not is_one and getattr(value, "ndim", 1) > 0


def several(each: Check) -> Check:
    """A list of one kind. One item alone stands for a list of it."""

    def check(value: Any) -> Any:
        if value is None:
            raise Unfit(value, "one item or a list", "Leave out None.")
        given = value.keys() if isinstance(value, Mapping) else value
        found = map(each, given if is_several(given) else [given])
        return list(found) if isinstance(value, list) else tuple(found)

    return check


def a_list(example: str, each: Check = anything) -> Check:
    """As `several`, where order counts and one item alone is more likely a slip."""

    def check(value: Any) -> Any:
        if not is_several(value) or isinstance(value, set):
            raise Unfit(value, "a list", f"Write one such as {example}.")
        return several(each)(value)

    return check


def a_pair(example: str, each: Check = anything) -> Check:
    def check(value: Any) -> Any:
        is_ordered = is_several(value) and not isinstance(value, set | Mapping)
        if len(given := list(value) if is_ordered else []) != 2:
            raise Unfit(value, "a pair", f"Write one such as {example}.")
        return tuple(map(each, given))

    return check


def unless(kind: Any, check: Check) -> Check:
    """An instance of the class needs no check."""
    return lambda value: value if isinstance(value, kind) else check(value)


def or_none(check: Check) -> Check:
    return unless(type(None), check)


a_range = a_pair("(0, 1), for the low and the high end", a_number)
