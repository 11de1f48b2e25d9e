"""Jacobians whose entries are at hand. An infinite slope is no guide to a step, and counts as 0."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from scipy import sparse

from .problem import Jacobian
from .sparse_lu import is_sparse

Matrix: TypeAlias = np.ndarray | sparse.csr_array


class _Stored(Jacobian):
    """The slopes of an F that has been divided by `scale`."""

    matrix: Matrix
    scale: np.ndarray | float

    def times(self, vector: np.ndarray) -> np.ndarray:
        return self.matrix @ vector

    def worth(self) -> np.ndarray | float:
        return self.scale


class DenseJacobian(_Stored):
    def __init__(self, matrix: np.ndarray, scale: np.ndarray | float = 1.0) -> None:
        self.matrix, self.scale = np.where(np.isfinite(matrix), matrix, 0), scale

    def dense(self) -> np.ndarray:
        return self.matrix


class SparseJacobian(_Stored):
    matrix: sparse.csr_array

    def __init__(self, matrix: sparse.csr_array, scale: np.ndarray | float = 1.0) -> None:
        self.matrix, self.scale = matrix, scale
        matrix.data[~np.isfinite(matrix.data)] = 0

    def dense(self) -> np.ndarray:
        return self.matrix.toarray()

    def approximate(self, drop: float) -> sparse.csr_array:
        return self.matrix

    def bordered(self) -> sparse.csr_array | None:
        return self.matrix if is_sparse(self.matrix.nnz, self.matrix.shape[0]) else None
