"""A model's Jacobian, in the solver's units."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse

from ..compiler.linearisation import Linearisation, without_small_entries
from ..solver.problem import Jacobian
from ..solver.sparse_lu import is_sparse

# Up to this many numbers, pushing the identity matrix through the factors beats assembling them.
_PUSH_LIMIT = 2_000_000


class ScaledJacobian(Jacobian):
    """The chosen `rows` and `columns`, times `weights` and `slopes`."""

    def __init__(
        self,
        linear: Linearisation,
        rows: np.ndarray,
        columns: np.ndarray,
        weights: np.ndarray,
        slopes: np.ndarray,
    ) -> None:
        self.linear, self.rows, self.columns = linear, rows, columns
        self.weights, self.slopes = weights, slopes

    def times(self, vector: np.ndarray) -> np.ndarray:
        change = np.zeros(self.linear.inputs)
        change[self.columns] = self.slopes * vector
        return self.weights * self.linear.times(change)[self.rows]

    def dense(self) -> np.ndarray:
        return self._dense

    @cached_property
    def _dense(self) -> np.ndarray:
        size = len(self.columns)
        if self.linear.width * size > _PUSH_LIMIT:
            return self.approximate(0).toarray()
        change = np.zeros((self.linear.inputs, size))
        change[self.columns, np.arange(size)] = self.slopes
        return self.weights[:, None] * self.linear.times(change)[self.rows]

    def approximate(self, drop: float) -> sparse.csr_array:
        sizes = np.zeros(self.linear.inputs)
        sizes[self.columns] = self.slopes
        chosen = self.linear.assemble(sizes, drop)[self.rows][:, self.columns]
        matrix = sparse.diags_array(self.weights) @ chosen @ sparse.diags_array(self.slopes)
        return without_small_entries(sparse.csr_array(matrix), np.ones(len(self.slopes)), drop)

    def worth(self) -> np.ndarray:
        return self.slopes / np.abs(self.weights)

    def bordered(self) -> sparse.csr_array | None:
        return self._bordered

    @cached_property
    def _bordered(self) -> sparse.csr_array | None:
        entries = sum(np.count_nonzero(factor.data != 0) for factor in self.linear.factors)
        if not is_sparse(int(entries), len(self.columns)):
            return None
        return self.linear.bordered(self.rows, self.columns, self.weights, self.slopes)
