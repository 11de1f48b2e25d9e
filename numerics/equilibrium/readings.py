"""Reading labelled numbers off a solution, or off its derivative."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np
import sympy

from ...common.callers import asked_by_user
from ...common.calls import checks_arguments
from ...common.errors import InputError, InputTypeError, as_typed
from ...common.kinds import described
from ..compiler.evaluation import Evaluation
from ..compiler.tape import Node
from ..language.binding import Verbatim, as_read, bound_to, tied
from ..language.expressions import as_expression, free_indices
from ..language.kinds import a_key
from ..language.sets import Index, all_members, element_labels, places_in, shape_of
from ..language.settings import frozen
from ..language.validation import check_expression
from .system import System

if TYPE_CHECKING:
    import pandas as pd

# A name, some of its elements ("output.y"), or any expression in the model's symbols.
Key: TypeAlias = str | sympy.Basic


class Readings(ABC):
    _system: System
    _evaluation: Evaluation

    @abstractmethod
    def _measure(self, node: Node) -> Node:
        """The node that holds what this object says about another."""

    @abstractmethod
    def _measure_slopes(self, node: Node) -> tuple[Node, Evaluation]:
        """As `_measure` for a node that holds slopes, with an evaluation that knows them."""

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Solve again instead.")

    def __getitem__(self, key: Key) -> Any:
        """A float, or a pandas Series labelled by the indices that the key leaves open."""
        if isinstance(key, list | tuple) or (type(key) is int and asked_by_user()):
            raise InputTypeError(
                f"A solution is read by one name at a time, but got {described(key)}. Labels "
                'follow a dot, as in solution["output.food"].'
            )
        values, indices = self._read(key)
        return labelled(values, indices, str(key)) if indices else float(values)

    def __contains__(self, name: object) -> bool:
        return str(getattr(name, "family", name)) in self._system.model.declarations

    if not TYPE_CHECKING:  # Editors should still mark these.

        def __setitem__(self, key: Key, value: Any) -> None:
            raise InputTypeError(
                f'A solution never changes. For another, write solution.changed({{"{key}": ...}}).'
            )

        def __sub__(self, other: Any) -> NoReturn:
            raise InputTypeError(
                'Solutions are not subtracted. Write after.compare(before), or after["output"] - '
                'before["output"].'
            )

        def __iter__(self) -> NoReturn:
            # Or Python would read solution[0], solution[1] and so on without end.
            raise InputTypeError(
                'A solution is not a list. Read one name, as in solution["output"], or every '
                "result with solution.table()."
            )

    @checks_arguments(key=a_key)
    def array(self, key: Key) -> np.ndarray:
        """Read numbers without their labels, which is quicker than `solution[key]`.

        Args:
            key: A name, some of its elements ("output.x"), or an expression.

        Returns: A read-only numpy array, with an axis for each index that the key leaves open.

        >>> import walras
        >>> walras.textbook.production().solve({"labour": 110}).array("output").round(1).tolist()
        [117.5, 92.5]
        """
        return self._read(key)[0]

    def over(self, key: Key, indices: Sequence[Index]) -> np.ndarray:
        """As `array`, with these indices as its axes, repeated along those that the key lacks."""
        if isinstance(key, sympy.Basic):
            key = Verbatim(bound_to(key, indices))
        return laid_over(*self._read(key), indices)

    @checks_arguments(key=a_key)
    def table(self, key: Key | None = None) -> pd.DataFrame:
        """Read numbers as a table.

        Args:
            key: A name or an expression, whose last index runs across the columns. By default,
                every result with its meaning and unit.

        Returns: A pandas DataFrame.

        >>> import walras
        >>> walras.textbook.hosoe().solve().table("F").round(1)
        good     BRD   MLK
        factor
        CAP     20.0  30.0
        LAB     15.0  25.0
        """
        import pandas as pd

        if key is None:
            rows = [
                (".".join([name, *labels]), each.description, value, each.unit)
                for name, each in self._system.model.results.items()
                for labels, value in self.elements(name).items()
            ]
            return pd.DataFrame(rows, columns=["name", "meaning", "value", "unit"]).set_index(
                "name"
            )
        values, indices = self._read(key)
        if len(indices) < 2:
            return pd.DataFrame({str(key): values.ravel()}, _labels(indices) if indices else None)
        across = values.reshape(-1, indices[-1].size)
        return pd.DataFrame(
            across, _labels(indices[:-1], indices), _labels(indices[-1:], indices), copy=True
        )

    @checks_arguments(key=a_key)
    def elements(self, key: Key) -> dict[tuple[str, ...], float]:
        """Read each number with its labels, to loop over them.

        Args:
            key: A name, some of its elements ("output.x"), or an expression.

        Returns: {labels: number}, with one label for each index, or for each member of a pair.

        >>> import walras
        >>> walras.textbook.production().solve().elements("hours")
        {('x',): 70.0, ('y',): 30.0}
        """
        values, indices = self._read(key)
        return dict(zip(self._labels_of(indices), values.ravel().tolist(), strict=True))

    def figures(self) -> dict[str, Any]:
        """The results as plain numbers in nested dicts."""
        return {name: _nested(*self._read(name)) for name in self._system.model.results}

    @staticmethod
    def _labels_of(indices: Sequence[Index]) -> Iterable[tuple[str, ...]]:
        if len(all_members(indices)) == len(indices):
            return product(*(index.labels for index in indices))
        return (sum(parts, ()) for parts in product(*(index.spelled() for index in indices)))

    def _holding(self, key: Key) -> Readings:
        """Where a key is read from. A model may leave its rarer names to a larger twin."""
        return self

    def _raw(self, key: Key) -> tuple[np.ndarray, tuple[Index, ...]]:
        """As `_read`, but a value need not be finite."""
        system = self._system
        node, indices = compiled(system, key)
        if node.sources & system.lowering.slope_bits:
            node, evaluation = self._measure_slopes(node)
        else:
            node, evaluation = self._measure(node), self._evaluation
        values = evaluation.value(system.tape.laid_out(node, indices), system.program)
        return frozen(values), indices

    def _read(self, key: Key) -> tuple[np.ndarray, tuple[Index, ...]]:
        values, indices = self._raw(key)
        finite = np.isfinite(values)
        if not finite.all():
            labels = ", ".join(element_labels(indices, int(np.argmin(finite))))
            remedy = as_typed(
                "Leave that case out with where=, or guard it with sympy.Piecewise.",
                "Check the data there for a zero.",
            )
            raise InputError(
                f"'{key}' has no finite value{' for ' + labels if labels else ''} here: it divides "
                f"by zero or takes the log of it. {remedy}"
            )
        return values, indices


def laid_over(values: np.ndarray, own: Sequence[Index], indices: Sequence[Index]) -> np.ndarray:
    """With `indices` as its axes in place of its `own`, repeated along those that it lacks."""
    ordered = values.transpose([own.index(index) for index in indices if index in own])
    slots = [index.size if index in own else 1 for index in indices]
    return np.broadcast_to(ordered.reshape(slots), [index.size for index in indices])


def compiled(system: System, key: Key) -> tuple[Node, tuple[Index, ...]]:
    """A key's node, and the indices that it leaves open."""
    if isinstance(key, str):
        expression = system.reference(key)
    else:
        expression = as_read(as_expression(key))
        if expression not in system.lowering:
            free = free_indices(expression)
            check_expression(system.model, expression, free, f"'{key}'", slopes=True)
    return system.lowering.node(expression), free_indices(expression)


def _labels(indices: Sequence[Index], among: Sequence[Index] = ()) -> pd.Index:
    """Axes are named so that no two of a table, `among`, can be taken for each other."""
    import pandas as pd

    members = all_members(indices)
    descriptions = [index.description for index in all_members(among) or members]
    are_alike = len(set(descriptions)) < len(descriptions)
    names = [f"{i.description} {i.name}" if are_alike else i.description for i in members]
    if len(members) == 1:
        return pd.Index(members[0].labels, name=names[0])
    if len(members) == len(indices):
        return pd.MultiIndex.from_product([index.labels for index in indices], names=names)
    # Sorted levels let pandas pick by the first member quickly, and with no warning.
    levels = [pd.Index(each.labels).factorize(sort=True) for each in members]
    places = (places_in(x, tied(x, [index]), indices) for index in indices for x in index.members)
    codes = [
        np.broadcast_to(ranks[each], shape_of(indices)).ravel()
        for (ranks, _), each in zip(levels, places, strict=True)
    ]
    return pd.MultiIndex([labels for _, labels in levels], codes, names=names)


def labelled(values: np.ndarray, indices: Sequence[Index], name: str) -> pd.Series:
    import pandas as pd

    return pd.Series(values.flatten(), _labels(indices), name=name)


def _nested(values: np.ndarray, indices: Sequence[Index]) -> Any:
    if not indices:
        return float(values) + 0.0
    found: dict[str, Any] = {}
    for (*outer, label), part in zip(indices[0].spelled(), values, strict=True):
        branch = found
        for each in outer:
            branch = branch.setdefault(each, {})
        branch[label] = _nested(part, indices[1:])
    return found
