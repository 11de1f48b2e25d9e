"""A Jacobian at one point, as the sparse factors that `Pattern` lays out."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from .levels import Levels


class Linearisation:
    """∂outputs/∂inputs at one point."""

    def __init__(self, levels: Levels, entries: np.ndarray) -> None:
        self._levels, self._entries = levels, entries
        self.inputs, self.width = levels.inputs, levels.width

    @cached_property
    def factors(self) -> list[sparse.csr_array]:
        return self._levels.factors(self._entries)

    def times(self, change: np.ndarray) -> np.ndarray:
        """The Jacobian times a vector, or times each column of a matrix."""
        dense = self._levels.dense
        if dense and np.isfinite(product := dense.times(self._entries, change)).all():
            return product
        changes = np.zeros((self.width, *change.shape[1:]))
        start = self.inputs
        changes[:start] = change
        for level in self.factors[:-1]:
            end = start + level.shape[0]
            changes[start:end] = level @ changes
            start = end
        return self.factors[-1] @ changes

    def assemble(self, sizes: np.ndarray, drop: float) -> sparse.csr_array:
        """The Jacobian as one matrix, by substituting the levels from the last to the first.

        `sizes` are typical changes in the inputs. After each level, the entries that matter
        less than `drop` times the largest in their row are left out.
        """
        weights, start, thinned = (
            np.append(sizes, np.zeros(self.width - self.inputs)),
            self.inputs,
            [],
        )
        for factor in self.factors[:-1]:
            terms = _terms(factor, weights)
            end = start + factor.shape[0]
            weights[start:end] = _by_row(np.add, terms, factor.indptr)
            thinned.append((start, _main_entries(factor, terms, drop)))
            start = end
        matrix = without_small_entries(self.factors[-1], weights, drop)
        for start, level in reversed(thinned):
            # The identity above the level carries the earlier columns through the same product.
            earlier = np.arange(start, dtype=level.indices.dtype)
            entries = np.append(np.ones(start), level.data), np.append(earlier, level.indices)
            starts = np.append(earlier, level.indptr + start)
            substitution = sparse.csr_array((*entries, starts), (start + level.shape[0], start))
            matrix = without_small_entries(matrix @ substitution, weights, drop)
        return matrix

    def bordered(
        self, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, slopes: np.ndarray
    ) -> sparse.csr_array:
        """Some rows and columns, scaled, with the blocks kept as further unknowns and equations.

        A total that enters every equation fills the Jacobian, but adds one row and column here.
        """
        # Data such as a map of neighbours, or of next periods, are mostly zeros.
        factors = [_only(each, np.flatnonzero(each.data != 0)) for each in self.factors]
        blocks, size = self.width - self.inputs, len(columns)
        place, scale = np.full(self.width, -1), np.ones(self.width)
        place[columns], scale[columns] = np.arange(size), slopes
        # Each block is measured by its largest term, so that the model's units do not matter.
        start = self.inputs
        for level in factors[:-1]:
            largest = _by_row(np.maximum, _terms(level, scale * (place >= 0)), level.indptr)
            own = np.arange(start, start := start + level.shape[0])
            place[own], scale[own] = own - self.inputs + size, np.where(largest > 0, largest, 1)
        row_place = np.append(place[self.inputs :], np.full(factors[-1].shape[0], -1))
        row_scale = np.append(1 / scale[self.inputs :], np.zeros(factors[-1].shape[0]))
        row_place[blocks + rows], row_scale[blocks + rows] = np.arange(size), weights

        counts = np.concatenate([np.diff(factor.indptr) for factor in factors])
        sources = np.concatenate([factor.indices for factor in factors])
        values = np.concatenate([factor.data for factor in factors])
        values *= np.repeat(row_scale, counts) * scale[sources]
        row, column = np.repeat(row_place, counts), place[sources]
        kept, border = (row >= 0) & (column >= 0), np.arange(size, size + blocks)
        places = np.append(row[kept], border), np.append(column[kept], border)
        entries = np.append(values[kept], -np.ones(blocks))
        return sparse.csr_array((entries, places), shape=(size + blocks, size + blocks))


def without_small_entries(
    matrix: sparse.csr_array, weights: np.ndarray, drop: float
) -> sparse.csr_array:
    """Keep the entries whose weighted size is at least `drop` times their row's largest."""
    return _main_entries(matrix, _terms(matrix, weights), drop) if drop else matrix


def _terms(matrix: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
    terms = weights.take(matrix.indices)
    terms *= matrix.data
    return np.abs(terms, out=terms)


def _main_entries(matrix: sparse.csr_array, terms: np.ndarray, drop: float) -> sparse.csr_array:
    if not drop:
        return matrix
    least = drop * _by_row(np.maximum, terms, matrix.indptr)
    return _only(matrix, np.flatnonzero(terms > np.repeat(least, np.diff(matrix.indptr))))


def _only(matrix: sparse.csr_array, kept: np.ndarray) -> sparse.csr_array:
    starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
    return sparse.csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)


def _by_row(combine: np.ufunc, values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    combined, filled = np.zeros(len(starts) - 1), starts[1:] > starts[:-1]
    combined[filled] = combine.reduceat(values, starts[:-1][filled])
    return combined
