"""The public boundary: a call's arguments are checked before any work is done."""

from collections.abc import Callable, Mapping
from functools import cached_property, update_wrapper, wraps
from types import MethodType
from typing import Any, NoReturn, TypeVar, cast

from . import kinds
from .errors import InputAttributeError, InputTypeError, unknown_name
from .kinds import Check, Unfit, described

Called = TypeVar("Called", bound=Callable[..., Any])

_BY_ANNOTATION: dict[str, Check] = {
    "str": kinds.text,
    "int": kinds.a_whole_number,
    "float": kinds.a_number,
    "bool": kinds.a_flag,
    "str | Path": kinds.a_path,
}


def checks_arguments(**checks: Check) -> Callable[[Called], Called]:
    """Check the arguments of a function, a method or a class's constructor.

    Each keyword names an argument and its kind. One that is annotated as in `_BY_ANNOTATION` needs
    no mention. None stands for the default, unless its kind takes it. Whatever the function itself
    raises passes through as it is.
    """

    def decorate(function: Any) -> Any:
        if isinstance(function, type):
            function.__init__ = decorate(function.__init__)  # type: ignore[misc]
            return function
        boundary = _Boundary(function, checks)

        @wraps(function)
        def call(*args: Any, **keywords: Any) -> Any:
            args, keywords = boundary.read(args, keywords)
            return function(*args, **keywords)

        is_method = "." in function.__qualname__.rpartition(">.")[2]
        return _Method(call) if is_method and function.__name__[0] != "_" else call

    return cast(Callable[[Called], Called], decorate)


class _Method:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(cast(Any, self), function)
        self._function = function

    def __get__(self, instance: Any, kind: type | None = None) -> Any:
        return self._function if instance is None else _Bound(MethodType(self._function, instance))


class _Bound:
    """A method that notices when its brackets are forgotten, as in `model.solve.table()`, or are
    square. To `inspect`, `help` and `pickle` it is the plain method."""

    __slots__ = ("_method",)
    __iter__ = None  # Or libraries would take it for a list.
    __class__ = property(lambda _: MethodType)

    def __init__(self, method: MethodType) -> None:
        self._method = method

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        return self._method(*args, **keywords)

    def __getattribute__(self, name: str) -> Any:
        if name in ("_method", "__class__"):
            return object.__getattribute__(self, name)
        if name[0] == "_":
            return getattr(self._method, name)
        raise InputAttributeError(_uncalled(self._method, f"().{name}"))

    def __getitem__(self, key: Any) -> NoReturn:
        own = self._method.__name__
        raise InputTypeError(_uncalled(self._method, f"({key!r}), or {own}()[{key!r}]"))

    def __eq__(self, other: object) -> bool:
        return self._method == getattr(other, "_method", other)

    def __hash__(self) -> int:
        return hash(self._method)

    def __repr__(self) -> str:
        return repr(self._method)


_Bound.__name__ = "method"


def _uncalled(method: MethodType, rest: str) -> str:
    return f"{method.__name__} is a method. Call it with round brackets: {method.__name__}{rest}"


class _Boundary:
    """The signature is read at the first call, so that importing costs nothing."""

    def __init__(self, function: Callable[..., Any], checks: Mapping[str, Check]) -> None:
        self._function, self._stated = function, checks

    @cached_property
    def _form(self) -> "_Form":
        return _Form(self._function, self._stated)

    def read(self, args: tuple[Any, ...], keywords: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        form = self._form
        if form.is_method and (not args or type(args[0]).__module__ == "builtins"):
            kind, name = self._function.__qualname__.split(".")[-2:]
            raise InputTypeError(
                f"{name}() was called on the class {kind}, and not on one of its objects. "
                "Were brackets left out, as in walras.Model for walras.Model()?"
            )
        if mistake := form.mistake(args, keywords):
            raise InputTypeError(f"{self._title(args)} {mistake}")
        values = list(args)
        try:
            for place, value in enumerate(args):
                name = form.places[place] if place < len(form.places) else form.more_places
                if name in form.checks:
                    values[place] = form.checked(name, value)
            for name, value in keywords.items():
                keywords[name] = form.checked(name, value)
        except Unfit as unfit:
            raise InputTypeError(f"{self._title(args)} {_refusal(name, value, unfit)}") from None
        return values, keywords

    def _title(self, args: tuple[Any, ...]) -> str:
        name = self._function.__name__
        return f"{type(args[0]).__name__ if name == '__init__' else name}()"


class _Form:
    """What a signature takes."""

    def __init__(self, function: Callable[..., Any], stated: Mapping[str, Check]) -> None:
        import inspect

        every = inspect.signature(function).parameters.values()
        named = [x for x in every if x.kind not in (x.VAR_POSITIONAL, x.VAR_KEYWORD)]
        self.names = [x.name for x in named]
        self.is_method = self.names[:1] == ["self"]
        self.places = [x.name for x in named if x.kind != x.KEYWORD_ONLY]
        self.defaults = {x.name: x.default for x in named if x.default is not x.empty}
        self.required = [name for name in self.names if name not in self.defaults]
        self.more_places = next((x.name for x in every if x.kind == x.VAR_POSITIONAL), "")
        # Further keywords are those that the decorator names; or any, if it names none or **them.
        rest = next((x.name for x in every if x.kind == x.VAR_KEYWORD), "")
        self.names += [x for x in stated if x not in (*self.names, self.more_places, rest)]
        self.is_open = bool(rest) and (rest in stated or len(self.names) == len(named))
        self.checks = dict(stated)
        for each in every:
            written = getattr(each.annotation, "__name__", None) or str(each.annotation)
            written = written.replace("pathlib.", "")
            if check := _BY_ANNOTATION.get(plain := written.removesuffix(" | None")):
                check = check if plain == written else kinds.or_none(check)
                self.checks.setdefault(each.name, check)

    def checked(self, name: str, value: Any) -> Any:
        if name not in self.checks or value is self.defaults.get(name, self):
            return value
        try:
            return self.checks[name](value)
        except Unfit:
            if value is None and name in self.defaults:
                return self.defaults[name]
            raise

    def mistake(self, args: tuple[Any, ...], keywords: Mapping[str, Any]) -> str:
        """What Python would refuse the call for, if anything."""
        placed = self.places[: len(args)]
        for name in keywords:
            if name in placed:
                return f"got {name}= twice, by its place and by its name. Keep one."
            if name not in self.names and not self.is_open:
                return self._unknown(name, keywords[name])
        if len(args) > len(placed) and not self.more_places:
            extra, later = args[len(placed)], self.names[len(placed) :]
            first = ", ".join(name for name in self.places if name != "self")
            takes = f"only {first} by place" if first else "no argument by place"
            remedy = f"Name the others: {'=, '.join(later)}=." if later else "Leave it out."
            return f"takes {takes}, but also got {described(extra)}. {remedy}"
        for name in self.required:
            if name not in placed and name not in keywords:
                needed = (x if x in self.places else f"{x}=..." for x in self.required)
                usage = ", ".join(each for each in needed if each != "self")
                return f"is missing the argument {name}=. Call it with ({usage})."
        return ""

    def _unknown(self, name: str, value: Any) -> str:
        known = [each for each in self.names if each != "self"]
        words = f"got {name}=. {unknown_name('argument', name, known)}"
        if "settings" in known and isinstance(value, str | int | float):
            words += f' A setting goes in a dict: {{"{name}": {value!r:.20}}}.'
        return words if known else f"takes no arguments, but got {name}=. Leave it out."


def _refusal(name: str, value: Any, unfit: Unfit) -> str:
    wrong, remedy = unfit.value, unfit.remedy
    if isinstance(wrong, bool) and "relation" in unfit.needs:
        remedy += " Python's == compares at once, and so does any comparison of two numbers."
    elif kinds.is_uncalled(wrong) and "function" not in unfit.needs and wrong.__name__[0] != "<":
        remedy = f"To call it, add brackets: {wrong.__name__}(). {remedy}"
    where = "for" if wrong is value else "within"
    return f"needs {unfit.needs} {where} {name}=, but got {described(wrong)}. {remedy}".rstrip()
