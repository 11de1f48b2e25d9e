"""Jacobians whose entries are at hand. An infinite slope is no guide to a step, and counts as 0."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from scipy import sparse

from .problem import Jacobian
from .sparse_lu import is_sparse

Matrix: TypeAlias = np.ndarray | sparse.csr_array


class DenseJacobian(Jacobian):
    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix = np.where(np.isfinite(matrix), matrix, 0)

    def times(self, vector: np.ndarray) -> np.ndarray:
        return self.matrix @ vector

    def dense(self) -> np.ndarray:
        return self.matrix


class SparseJacobian(Jacobian):
    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        matrix.data[~np.isfinite(matrix.data)] = 0

    def times(self, vector: np.ndarray) -> np.ndarray:
        return self.matrix @ vector

    def dense(self) -> np.ndarray:
        return self.matrix.toarray()

    def approximate(self, drop: float) -> sparse.csr_array:
        return self.matrix

    def bordered(self) -> sparse.csr_array | None:
        return self.matrix if is_sparse(self.matrix.nnz, self.matrix.shape[0]) else None
