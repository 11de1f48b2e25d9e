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
