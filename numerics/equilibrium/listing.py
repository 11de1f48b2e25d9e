"""Solutions as tables with a row for each element: alone, side by side, or before and after."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import sympy

from ...common.errors import InputError
from ..language.blocks.ledger import Ledger
from ..language.contents import Contents
from ..language.expressions import Quantity
from ..language.sets import shape_of
from ..language.settings import key_of
from .readings import Key, Readings

if TYPE_CHECKING:
    import pandas as pd

# One key, several, or several under names of the user's choosing; by default, every result.
Outputs: TypeAlias = Key | Iterable[Key] | Mapping[str, Key] | None
EVERYTHING = "*"
MOST_ROWS = 3_000_000
# A number this small beside its usual size is what the solver leaves of a 0.
_ROUNDING = 1e-9


class Row(NamedTuple):
    """The `value` is NaN where there is none. `size` is the scale against which it counts as 0."""

    meaning: str
    value: float
    unit: str
    size: float = 1.0


Rows: TypeAlias = dict[str, Row]


def with_labels(key: str, labels: tuple[str, ...]) -> str:
    """A key with its open places filled by these labels."""
    rest = list(labels)
    parts = [rest.pop(0) if part == "*" and rest else part for part in key.split(".")]
    return ".".join([*parts, *rest])


def is_everything(of: Outputs) -> bool:
    return isinstance(of, str) and of == EVERYTHING


def named(of: Outputs) -> dict[str, Key]:
    if isinstance(of, Mapping):
        return {str(name): key for name, key in of.items()}
    keys = list(of) if isinstance(of, Iterable) and not isinstance(of, str) else [of]
    if not keys or not all(isinstance(key, str | sympy.Basic) for key in keys):
        raise InputError(f'of= is {of!r:.40}. Give names or expressions, or "*" for everything.')
    return {_name_of(key): key for key in keys}


def _name_of(key: Any) -> str:
    is_plain = isinstance(key, Quantity) and all(
        isinstance(own, str) or own == declared for declared, own in key.renames.items()
    )
    return key_of(key) if is_plain else str(key)


def unknowns_and_results(model: Contents) -> list[str]:
    return [*model.variables, *(free for _, free in model.swaps), *model.results]


def count_of(model: Contents) -> int:
    """The rows in a table of everything."""
    return sum(math.prod(shape_of(each.indices)) for each in model.declarations.values())


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"Everything makes {count:,} rows, over the limit of {MOST_ROWS:,}. Name what you need "
            "with of=, or aggregate the data."
        )


def listings(
    solutions: Sequence[Readings], of: Outputs, usual: Iterable[str] | None = None
) -> list[Rows]:
    """Each solution's rows. A name that only some of their models have is missing from the rest.

    What a hold leaves over is 0 in those with no such hold. With no `of`, the names are the
    `usual` ones, or else the results.
    """
    models = [each._system.model for each in solutions]
    is_chosen = not (of is None or is_everything(of))
    if is_everything(of):
        kinds = ("variables", "definitions", "parameters")
        of = [name for kind in kinds for model in models for name in getattr(model, kind)]
        check_rows(max(map(count_of, models)))
    elif of is None:
        of = [name for model in models for name in model.results] if usual is None else usual
    found: list[Rows] = [{} for _ in solutions]
    leftovers = {x.family for model in models if isinstance(model, Ledger) for x in model.leftovers}
    for name, key in named(of).items():
        errors, each_has = [], list[Rows]()
        for solution in solutions:
            try:
                each_has.append(_rows(solution, name, key, is_chosen))
            except InputError as error:
                each_has.append({})
                errors.append(error)
        if len(errors) == len(solutions):
            raise errors[0]
        if _family(key) in leftovers:
            zeros = {k: row._replace(value=0.0) for own in each_has for k, row in own.items()}
            each_has = [own or zeros for own in each_has]
        for rows, own in zip(found, each_has, strict=True):
            rows |= own
    return found


def _family(key: Key) -> str:
    return key.partition(".")[0] if isinstance(key, str) else getattr(key, "family", "")


def _rows(solution: Readings, name: str, key: Key, must_be_finite: bool) -> Rows:
    solution = solution._holding(key)
    values, indices = solution._read(key) if must_be_finite else solution._raw(key)
    family, model = _family(key), solution._system.model
    declared = model.declarations.get(family)
    meaning, unit = (declared.description, declared.unit) if declared else ("", "")
    size = 100.0 if unit.startswith("%") else 1.0
    if (variable := model.variables.get(family)) and variable.positive:
        size = 0.0
    elif variable and isinstance(variable.start, np.ndarray) and variable.start.any():
        size = min(size, float(np.abs(variable.start).max()))
    numbers = np.where(np.isfinite(values), values + 0.0, np.nan).ravel().tolist()
    pairs = zip(solution._labels_of(indices), numbers, strict=True)
    return {with_labels(name, labels): Row(meaning, x, unit, size) for labels, x in pairs}


def nullable(values: Any) -> Any:
    """A column in which a missing number is pandas' NA."""
    import pandas as pd

    numbers = np.array(values, dtype=float)
    return pd.arrays.FloatingArray(numbers, np.isnan(numbers))


def with_names(scenarios: Mapping[Any, Any] | Sequence[Any]) -> dict[str, Any]:
    """Those in a list are numbered."""
    if not isinstance(scenarios, Mapping):
        return {f"scenario {number}": each for number, each in enumerate(scenarios, 1)}
    found = {str(name): each for name, each in scenarios.items()}
    if len(found) < len(scenarios):
        raise InputError("Two scenarios have the same name. Rename one.")
    return found


def with_this(own: Any, several: dict[str, Any]) -> dict[str, Any]:
    """What is compared with several comes first, as "this", unless it is among them."""
    if any(each is own for each in several.values()):
        return several
    if "this" in several:
        raise InputError("The table has a column 'this' already. Rename that scenario.")
    return {"this": own, **several}


def in_columns(scenarios: Mapping[str, Rows]) -> pd.DataFrame:
    """With a column of values for each scenario, between the meaning and the unit."""
    import pandas as pd

    for name in scenarios.keys() & {"period", "name", "meaning", "unit"}:
        raise InputError(f"The table has a column '{name}' already. Rename that scenario.")
    every = _every(scenarios.values())
    columns = {name: nullable(_values(rows, every)) for name, rows in scenarios.items()}
    meanings, _, units, _ = zip(*every.values(), strict=True)
    index = pd.Index(list(every), name="name")
    return pd.DataFrame({"meaning": meanings, **columns, "unit": units}, index)


def compared(earlier: Rows, later: Rows) -> pd.DataFrame:
    import pandas as pd

    if earlier.keys().isdisjoint(later):
        raise InputError("These solutions have no name in common. Compare two of one model.")
    every = _every([later, earlier])
    before, after = _values(earlier, every), _values(later, every)
    rounding = _ROUNDING * np.array([each.size for each in every.values()])
    with np.errstate(all="ignore"):
        from_zero = np.where(np.abs(after) <= rounding, 0, np.nan)
        change = np.where(np.abs(before) <= rounding, from_zero, 100 * (after / before - 1) + 0.0)
    change[np.isinf(change)] = np.nan
    columns = {"before": before, "after": after, "change_pct": change}
    index = pd.Index(list(every), name="name")
    return pd.DataFrame({name: nullable(each) for name, each in columns.items()}, index)


def _every(several: Iterable[Rows]) -> Rows:
    return {name: row for rows in several for name, row in rows.items()}


def _values(rows: Rows, names: Iterable[str]) -> np.ndarray:
    return np.array([rows[name].value if name in rows else np.nan for name in names])
