"""A Jacobian at one point, as the sparse factors that `Pattern` lays out."""

from __future__ import annotations

import numpy as np
from scipy import sparse


class Linearisation:
    """∂outputs/∂inputs at one point."""

    def __init__(self, factors: list[sparse.csr_array], inputs: int, width: int) -> None:
        self.factors, self.inputs, self.width = factors, inputs, width

    def times(self, change: np.ndarray) -> np.ndarray:
        """The Jacobian times a vector, or times each column of a matrix."""
        return self.factors[-1] @ self._forward(self.factors[:-1], change)

    def assemble(self, sizes: np.ndarray, drop: float) -> sparse.csr_array:
        """The Jacobian as one matrix, by substituting the levels from the last to the first.

        `sizes` are typical changes in the inputs. After each level, the entries that matter
        less than `drop` times the largest in their row are left out.
        """
        *levels, matrix = (factor.copy() for factor in self.factors)
        weights = self._forward([abs(level) for level in levels], sizes) if drop else None
        end = self.width
        for level in reversed(levels):
            start = end - level.shape[0]
            if weights is not None:
                level = without_small_entries(level, weights, drop)
            substituted = matrix[:, start:end] @ level
            matrix = sparse.csr_array(matrix[:, :start] + substituted[:, :start])
            if weights is not None:
                matrix = without_small_entries(matrix, weights, drop)
            end = start
        return matrix

    def bordered(
        self, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, slopes: np.ndarray
    ) -> sparse.csr_array:
        """Some rows and columns, scaled, with the blocks kept as further unknowns and equations.

        A total that enters every equation fills the Jacobian, but adds one row and column here.
        """
        blocks, size = self.width - self.inputs, len(columns)
        place, scale = np.full(self.width, -1), np.ones(self.width)
        place[columns], scale[columns] = np.arange(size), slopes
        # Each block is measured by its largest term, so that the model's units do not matter.
        start = self.inputs
        for level in self.factors[:-1]:
            terms = np.abs(level.data) * (scale * (place >= 0))[level.indices]
            largest = _largest_in_rows(terms, level.indptr)
            own = np.arange(start, start := start + level.shape[0])
            place[own], scale[own] = own - self.inputs + size, np.where(largest > 0, largest, 1)
        row_place = np.append(place[self.inputs :], np.full(self.factors[-1].shape[0], -1))
        row_scale = np.append(1 / scale[self.inputs :], np.zeros(self.factors[-1].shape[0]))
        row_place[blocks + rows], row_scale[blocks + rows] = np.arange(size), weights

        counts = np.concatenate([np.diff(factor.indptr) for factor in self.factors])
        sources = np.concatenate([factor.indices for factor in self.factors])
        values = np.concatenate([factor.data for factor in self.factors])
        values *= np.repeat(row_scale, counts) * scale[sources]
        row, column = np.repeat(row_place, counts), place[sources]
        kept, border = (row >= 0) & (column >= 0), np.arange(size, size + blocks)
        places = np.append(row[kept], border), np.append(column[kept], border)
        entries = np.append(values[kept], -np.ones(blocks))
        return sparse.csr_array((entries, places), shape=(size + blocks, size + blocks))

    def _forward(self, levels: list[sparse.csr_array], change: np.ndarray) -> np.ndarray:
        changes = np.zeros((self.width, *change.shape[1:]))
        start = self.inputs
        changes[:start] = change
        for level in levels:
            end = start + level.shape[0]
            changes[start:end] = level @ changes
            start = end
        return changes


def without_small_entries(
    matrix: sparse.csr_array, weights: np.ndarray, drop: float
) -> sparse.csr_array:
    """Keep the entries whose weighted size is at least `drop` times their row's largest."""
    importance = np.append(np.abs(matrix.data) * weights[matrix.indices], 0)
    largest = np.maximum.reduceat(importance, matrix.indptr[:-1])
    matrix.data[importance[:-1] < drop * np.repeat(largest, np.diff(matrix.indptr))] = 0
    matrix.eliminate_zeros()
    return matrix


def _largest_in_rows(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    largest = np.maximum.reduceat(np.append(values, 0), starts[:-1])
    return np.where(starts[1:] > starts[:-1], largest, 0)
