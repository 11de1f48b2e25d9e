"""What tells one sweep from another: a digest of everything that bears on its results."""

from __future__ import annotations

import dataclasses
import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import sympy
from sympy.printing.str import StrPrinter

from ..equilibrium.holds import is_hold
from ..equilibrium.model import Model, Solvable
from ..equilibrium.readings import Key
from ..language.blocks.ledger import Ledger
from ..language.expressions import Quantity, Subscripted, Total, equal
from ..language.layers import overlaid
from ..language.nests import Share
from ..language.sets import Index, Tabulated
from ..language.settings import Settings
from ..language.slopes import Slope
from ..language.tuples import Tuples

# Words for the reader. Any other field of a declaration counts, a new one too.
_WORDING = {"description", "if_zero", "unit", "is_result", "imbalance", "message", "shown", "span"}


def fingerprint(
    model: Solvable, base: Settings, points: pd.DataFrame, outputs: Mapping[str, Key]
) -> str:
    """It covers each variant that some point chooses."""
    switches = [key for key in points if key in model.switches]
    mixes = points[switches].astype(str).drop_duplicates().to_numpy().tolist() if switches else [[]]
    variants: list[Any] = []
    for mix in mixes:
        try:
            chosen = overlaid(base, dict(zip(switches, mix, strict=True)))
            # What holds add to an economy follows from the economy and the settings.
            variant = model.resolved({k: v for k, v in chosen.items() if not is_hold(k)})[0]
            numerical = model.resolved(chosen)[1]
            variants.append((_substance(variant), variant.system.values(numerical)))
        except ValueError as error:  # Those points fail, and are stored as failures.
            variants.append((str(error), {}))
    columns = [[name, column.to_numpy()] for name, column in points.items()]
    return _Digest().of([variants, columns, [*outputs.items()]])


def _substance(model: Model) -> list[Any]:
    model.complete()
    return [
        model.declarations,
        model.equations,
        sorted(map(_Digest().of, model.all_requirements)),
        model.unit_of_account,
        model.swaps,
        model.is_balanced,
        *(model.rentiers.items() if isinstance(model, Ledger) else ()),
    ]


class _Digest:
    def __init__(self) -> None:
        self._known: dict[sympy.Basic, str] = {}

    def of(self, thing: Any) -> str:
        if not isinstance(thing, sympy.Basic):
            return _hashed(self._parts(thing))
        if thing not in self._known:
            self._known[thing] = _hashed(self._symbolic_parts(thing))
        return self._known[thing]

    def _symbolic_parts(self, thing: sympy.Basic) -> Any:
        if isinstance(thing, Index):
            members = thing.members if isinstance(thing, Tuples) else ()
            return [thing.name, thing.labels, *map(self.of, members)]
        if isinstance(thing, Tabulated):
            return [type(thing).__name__, *map(self.of, (*thing.subscripts, thing.among))]
        if isinstance(thing, Slope):
            return [self.of(thing.of), thing.setting]
        if isinstance(thing, Subscripted):
            family = thing.family if isinstance(thing, Quantity) else ""
            return [family, *map(self.of, thing.subscripts)]
        if not thing.args:
            return repr(float(thing)) if thing.is_Float else str(thing)
        parts = list(map(self.of, thing.args))
        # sympy orders these by what includes the LaTeX symbols.
        is_unordered = isinstance(thing, sympy.core.operations.AssocOp | sympy.And | sympy.Or)
        return [type(thing).__name__, *(sorted(parts) if is_unordered else parts)]

    def _parts(self, thing: Any) -> Any:
        if isinstance(thing, np.ndarray) and thing.dtype.kind in "biuf":
            return [thing.shape, hashlib.sha256(thing.astype("<f8").tobytes()).hexdigest()]
        if dataclasses.is_dataclass(thing):
            names = (each.name for each in dataclasses.fields(thing) if each.name not in _WORDING)
            return self._parts({name: getattr(thing, name) for name in names})
        if hasattr(thing, "axes"):
            return self._parts(
                [[[*each.names], [*each]] for each in thing.axes] + [thing.to_numpy()]
            )
        if hasattr(thing, "items"):
            return sorted([str(key), self.of(value)] for key, value in thing.items())
        if isinstance(thing, list | tuple | np.ndarray):
            return [self.of(x) if isinstance(x, sympy.Basic) else self._parts(x) for x in thing]
        return float(thing) if isinstance(thing, int | float | np.number) else str(thing)


def _hashed(plain: Any) -> str:
    return hashlib.sha256(json.dumps(plain, default=str).encode()).hexdigest()


def first_fingerprint(
    variant: Model, settings: Settings, points: Sequence[Settings], outputs: Mapping[str, Key]
) -> str:
    """The digest in checkpoints of format 1. It misses bounds, starts and more. Never change it."""
    data = [each.setting.default.tolist() for each in variant.parameters.values()]
    identity = json.dumps([_outline(variant), data, settings, points, outputs], default=_text)
    return hashlib.sha256(identity.encode()).hexdigest()


class _FirstPrinter(StrPrinter):
    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, Share):
            return f"share({self._print(expr.args[0])})"
        if isinstance(expr, Total):
            return f"total({', '.join(map(self._print, expr.args))})"
        return str(super()._print(expr, **options))


def _text(shown: Any) -> str:
    return _FirstPrinter().doprint(shown) if isinstance(shown, sympy.Basic) else str(shown)


def _outline(model: Model) -> str:
    def line(title: str, shown: Any, partner: Any = None) -> str:
        sides = shown.args if isinstance(shown, sympy.Eq) else [shown]
        paired = "" if partner is None else f"   ⊥ {partner}"
        return f"  {title}:\n    {' = '.join(map(_text, sides))}{paired}"

    def defined(is_result: bool) -> list[str]:
        chosen = (each for each in model.definitions.values() if each.is_result == is_result)
        return [line(each.description, equal(each.quantity, each.expression)) for each in chosen]

    closure = [line("Numeraire", model.unit_of_account.price)] if model.unit_of_account else []
    for fixed, freed in model.swaps:
        closure += [line("Fixed", model[fixed]), line("Freed", model[freed])]
    conditions = [line(e.name, e.relation, e.complements) for e in model.equations.values()]
    rows = [model.name]
    for index in model.sets.values():
        more = f" and {index.size - 8} more" if index.size > 8 else ""
        rows.append(f"  {index.name} ({index.description}): {', '.join(index.labels[:8])}{more}")
    for title, lines in (
        ("Definitions", defined(False)),
        ("Equilibrium conditions", conditions),
        ("Closure", closure),
        ("Results", defined(True)),
    ):
        rows += ["", title, *lines] if lines else []
    return "\n".join(rows)
