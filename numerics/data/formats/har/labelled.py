"""Header arrays as pandas objects."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .....common.calls import checks_arguments
from .....common.errors import InputError
from .....common.kinds import a_dict
from .....common.lookups import Names
from .header import Dimension, Header, check_cells
from .reading import header_arrays
from .writing import write_headers


@checks_arguments()
def read_har(path: str | Path) -> dict[str, pd.Series | pd.DataFrame]:
    """Read a header-array file, in which GEMPACK and GTAP keep their data.

    Such a file is a list of *headers*: arrays, each with a name of up to four characters.

    Args:
        path: The file, such as `basedata.har` or `default.prm`. It may be compressed, or the only
            such file in a zip archive. `gtap.zip/basedata.har` names one of several.

    Returns: The headers by name. Reals are a Series with a level for each set, so that trade has
    the levels COMM, REG and REG. A list of strings or a single number is a Series too, and a matrix
    with no sets is a DataFrame. Each has a `description` and a `coefficient` in its `attrs`.

    >>> import walras
    >>> walras.write_har("sets.har", {"REG": ["USA", "CHN"]})
    >>> walras.read_har("sets.har")["REG"].tolist()
    ['USA', 'CHN']
    """
    headers = header_arrays(path)
    return Names("header", {name: _labelled(name, headers.pop(name)) for name in list(headers)})


@checks_arguments(headers=a_dict('{"VXSB": trade}'))
def write_har(path: str | Path, headers: Mapping[str, Any]) -> None:
    """Write a header-array file, which GEMPACK's programs open. No file is overwritten.

    The format keeps about seven digits of a real, 12 characters of a label and 70 of a
    description. Longer text is refused, and never cut.

    Args:
        path: The new file.
        headers: By names of up to four characters: Series or DataFrames, whose levels are named
            after their sets; lists of strings; numbers; or arrays. Combinations of labels that a
            Series leaves out are 0. `attrs` may give a `description` and a `coefficient`.

    Returns: Nothing.

    >>> import pandas as pd
    >>> import walras
    >>> regions = pd.Index(["USA", "CHN"], name="REG")
    >>> trade = pd.DataFrame([[0, 150], [450, 0]], regions, regions)
    >>> trade.attrs["description"] = "Exports, by origin and destination"
    >>> walras.write_har("trade.har", {"VXSB": trade})
    >>> print(walras.read_har("trade.har")["VXSB"]["CHN", "USA"])
    450.0
    """
    write_headers(path, {name: _header(name, value) for name, value in headers.items()})


def _labelled(name: str, header: Header) -> pd.Series | pd.DataFrame:
    values = header.values
    if header.kind == "1C":
        found = pd.Series(values, name=name, dtype=str)
    elif header.kind in ("2I", "2R"):
        found = pd.DataFrame(values.astype(np.int64 if header.kind == "2I" else float), copy=False)
    else:
        values = np.atleast_1d(values)
        sets = header.sets or (Dimension("", None),) * values.ndim
        axes = [
            pd.Index(range(size) if labels is None else labels, name=title or None)
            for (title, labels), size in zip(sets, values.shape, strict=True)
        ]
        flat = values.astype(float, order="C").reshape(-1)
        found = pd.Series(flat, _product(axes), name=name, copy=False)
    found.attrs = {"description": header.description, "coefficient": header.coefficient}
    return found


def _product(axes: list[pd.Index]) -> pd.Index:
    """As MultiIndex.from_product, but in the file's order and in the least memory."""
    if len(axes) == 1:
        return axes[0]
    shape = [len(axis) for axis in axes]
    codes, levels = [], []
    for n, axis in enumerate(axes):
        own, level = axis.factorize()
        own = own.astype(np.min_scalar_type(-len(axis) - 1)).reshape(-1, *[1] * len(shape[n + 1 :]))
        codes.append(np.broadcast_to(own, shape).reshape(-1))
        levels.append(level)
    return pd.MultiIndex(levels, codes, names=[axis.name for axis in axes], verify_integrity=False)


def _header(name: str, value: Any) -> Header:
    if isinstance(value, Header):
        return value
    where, attrs = f"The header '{name}'", getattr(value, "attrs", {})
    values = _values(value, where)
    axes = value.axes if isinstance(value, pd.Series | pd.DataFrame) else []
    if values.dtype == object:
        header = Header("1C", values)
    elif any(axis.nlevels > 1 or axis.name or not _is_numbering(axis) for axis in axes):
        header = _with_sets(name, axes, values, where)
    elif values.dtype.kind in "iu" and values.ndim <= 2:
        header = Header("2I", values if values.ndim == 2 else values.reshape(-1, 1))
    elif values.ndim == 2:
        header = Header("2R", values)
    else:
        header = Header("RE", values.reshape(())) if values.size == 1 else Header("RL", values)
    words = {key: str(attrs.get(key) or "") for key in ("description", "coefficient")}
    return replace(header, description=words["description"], coefficient=words["coefficient"])


def _values(value: Any, where: str) -> np.ndarray:
    """An array of numbers, or a list of strings as objects."""
    try:
        values = np.asarray(value, object if isinstance(value, list | tuple | str) else None)
        if values.dtype.kind in "OUT":
            cells = values.ravel().tolist()
            is_text = [isinstance(each, str) for each in cells]
            if values.ndim <= 1 and all(is_text):
                return np.array(cells, dtype=object)
            values = values if any(is_text) else np.array(values.tolist())
    except ValueError:  # Rows of different lengths.
        values = np.array(None)
    if values.dtype.kind not in "biuf":
        raise InputError(
            f"{where} is neither an array of numbers nor a list of strings. Fill in any gaps, and "
            "put labels in the index."
        )
    return values.astype(int) if values.dtype == bool else values


def _is_numbering(labels: pd.Index) -> bool:
    return labels.dtype.kind == "i" and labels.equals(pd.RangeIndex(len(labels)))


def _with_sets(name: str, axes: list[pd.Index], values: np.ndarray, where: str) -> Header:
    """Each set has its labels in the order in which they first appear."""
    levels = [(n, *level) for n, axis in enumerate(axes) for level in _levels(axis, where)]
    elements: dict[str, dict[str, int]] = {}
    titles = []
    for n, (_, labels, _) in enumerate(levels, 1):
        titles.append("" if labels.name is None else str(labels.name))
        if not _is_numbering(labels):
            titles[-1] = titles[-1] or f"{name}_{n}"
            known = elements.setdefault(titles[-1], {})
            for label in labels:
                known.setdefault(str(label).rstrip(), len(known))
    sets, shape = [], []
    places = [np.zeros(len(axis), np.int64) for axis in axes]
    for title, (side, labels, codes) in zip(titles, levels, strict=True):
        order = None if _is_numbering(labels) else elements[title]
        sets.append(Dimension(title, None if order is None else tuple(order)))
        shape.append(len(labels if order is None else order))
        check_cells(math.prod(shape), where)
        if order is not None:
            codes = np.array([order[str(each).rstrip()] for each in labels], np.int32)[codes]
        places[side] *= shape[-1]
        places[side] += codes
    rank = axes[0].nlevels
    sizes = [math.prod(shape[:rank]), math.prod(shape[rank:])][: len(axes)]
    for axis, own, size in zip(axes, places, sizes, strict=True):
        is_given = np.zeros(size, bool)
        is_given[own] = True
        if np.count_nonzero(is_given) < len(own):
            twice = axis[pd.Index(own).duplicated().argmax()]
            raise InputError(f"{where} has the label {twice!r} twice. Keep one, or sum them.")
    cells = np.zeros(sizes, values.dtype)
    cells[np.ix_(*places)] = values
    if not any(titles):
        return Header("RL", cells.reshape(shape))
    return Header("RE", cells.reshape(shape), tuple(sets))


def _levels(axis: pd.Index, where: str) -> list[tuple[pd.Index, np.ndarray]]:
    """For each level, the labels that it uses, and the place of each entry among them."""
    if isinstance(axis, pd.MultiIndex):
        given = list(zip(axis.codes, axis.levels, strict=True))
    else:
        given = [axis.factorize()]
    found = []
    for (codes, labels), title in zip(given, axis.names, strict=True):
        used = pd.unique(codes)
        if (used < 0).any():
            raise InputError(f"{where} has an entry with no label. Give it one.")
        places = np.zeros(len(labels), codes.dtype)
        places[used] = np.arange(len(used))
        found.append((labels.take(used).rename(title), places[codes]))
    return found
