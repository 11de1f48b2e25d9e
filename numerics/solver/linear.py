"""The linear systems of Newton's method: by sparse LU, dense LU or preconditioned GMRES."""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse

from .problem import Jacobian
from .sparse_lu import SPARSE_FROM, Solve, SparseFactors, cheap_order

DENSE_LIMIT = 400
# A system on which GMRES stalls is still solved directly up to this size.
LAST_RESORT_LIMIT = 6000
_SINGULAR = 1e-13
_STEEP = 1e10
# How much of the Jacobian each preconditioner leaves out; a stall moves on to the next.
_DROPS = (3e-2, 1e-2, 1e-3, 1e-5)
_FILLS_IN = 3000
_KRYLOV_STEPS = 150
# Where entries are costly, so many steps are first tried with no preconditioner.
_TRIAL_STEPS = 30


class LinearSystem:
    """diag(by_x) + diag(by_f) J."""

    def __init__(self, jacobian: Jacobian, by_x: np.ndarray, by_f: np.ndarray) -> None:
        self.jacobian, self.by_x, self.by_f = jacobian, by_x, by_f
        self.size = len(by_x)
        # The inverse, once the system has been solved directly and has proved regular.
        self.inverse: Solve | None = None
        self.factors: SparseFactors | None = None

    def times(self, vector: np.ndarray) -> np.ndarray:
        return self.by_x * vector + self.by_f * self.jacobian.times(vector)

    def dense(self) -> np.ndarray:
        matrix = self.by_f[:, None] * self.jacobian.dense()
        matrix.flat[:: self.size + 1] += self.by_x
        return matrix

    def solve_directly(self, right: np.ndarray) -> np.ndarray:
        """By LU; or the shortest least-squares answer, as when trade flows are not unique."""
        if self.factors:
            return self.factors(right)
        if self.inverse is None:
            matrix = self.dense()
            rows = np.abs(matrix).max(axis=1)
            rows[rows == 0] = 1
            matrix /= rows[:, None]
            factors, pivots, failed = linalg.lapack.dgetrf(matrix)
            if (
                failed
                or not linalg.lapack.dgecon(factors, np.abs(matrix).sum(axis=0).max())[0]
                > _SINGULAR
            ):
                return _least_squares(self.dense(), right)
            self.inverse = lambda vector: linalg.lapack.dgetrs(factors, pivots, vector / rows)[0]
        return self.inverse(right)

    def factorise(self, bordered: sparse.csr_array, order: np.ndarray) -> None:
        self.factors = SparseFactors(bordered, order, self.by_x, self.by_f)
        self.inverse = self.factors if self.factors.is_regular else None

    def preconditioner(self, drop: float) -> Solve:
        from scipy.sparse.linalg import spilu

        main = self.jacobian.approximate(drop)
        if main is not None:
            matrix = sparse.diags_array(self.by_f) @ main + sparse.diags_array(self.by_x + 1e-8)
            try:
                return spilu(sparse.csc_array(matrix), drop_tol=drop / 10, fill_factor=20).solve
            except RuntimeError:  # What was dropped made it singular.
                pass
        return np.copy


class LinearSolver:
    """Solves a run of similar systems, and keeps a preconditioner for as long as it works."""

    def __init__(self) -> None:
        self._precondition: Solve | None = None
        self._level = -1
        self._order: np.ndarray | None = None
        self._entries = -1
        self._may_be_sparse = self._tries_products = True

    @property
    def is_sparse(self) -> bool:
        """Whether it has been solving by sparse LU."""
        return self._order is not None

    def solve(self, system: LinearSystem, right: np.ndarray, accuracy: float) -> np.ndarray:
        """An answer within the relative `accuracy`, or the best that could be found."""
        if self._tries_products and system.jacobian.is_costly and system.size > DENSE_LIMIT:
            answer, self._tries_products = _gmres(system, np.copy, right, accuracy, _TRIAL_STEPS)
            if self._tries_products:
                return answer
        if system.inverse or system.factors or self._factorise(system):
            return system.solve_directly(right)
        if self._level < 0:
            # The sparsest one needs more steps, which pays only where factors would fill in.
            self._level = 0 if system.size > _FILLS_IN else 1
        if system.size <= DENSE_LIMIT or self._level == len(_DROPS):
            return system.solve_directly(right)
        while True:
            is_fresh = self._precondition is None
            self._precondition = self._precondition or system.preconditioner(_DROPS[self._level])
            # While a fuller one is still cheap, the sparsest must be quick to keep its place.
            is_on_trial = self._level == 0 and system.size <= LAST_RESORT_LIMIT
            steps = _TRIAL_STEPS if is_on_trial else _KRYLOV_STEPS
            answer, converged = _gmres(system, self._precondition, right, accuracy, steps)
            if converged:
                return answer
            self._precondition = None
            if is_fresh and self._level == len(_DROPS) - 1 and system.size > LAST_RESORT_LIMIT:
                return answer
            self._level += is_fresh
            if self._level == len(_DROPS):
                return system.solve_directly(right)

    def _factorise(self, system: LinearSystem) -> bool:
        """Make a sparse LU, if the Jacobian's structure suits one."""
        if system.size < SPARSE_FROM or not self._may_be_sparse:
            return False
        if (bordered := system.jacobian.bordered()) is not None:
            # Slopes that were 0 by chance when the order was chosen may since have appeared.
            if bordered.nnz > 1.1 * self._entries:
                self._order, self._entries = cheap_order(bordered), bordered.nnz
            if self._order is not None:
                system.factorise(bordered, self._order)
        self._may_be_sparse = system.factors is not None
        return self._may_be_sparse


def _least_squares(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    # The slopes in a price of 1e-20 would swamp all the others in their rows.
    columns = np.abs(matrix).max(axis=0)
    columns[columns < _STEEP] = 1
    matrix = matrix / columns
    rows = np.abs(matrix).max(axis=1)
    rows[rows == 0] = 1
    options = {"lapack_driver": "gelsy", "check_finite": False, "cond": 10 * _SINGULAR}
    return linalg.lstsq(matrix / rows[:, None], right / rows, **options)[0] / columns


def _gmres(
    system: LinearSystem, precondition: Solve, right: np.ndarray, accuracy: float, steps: int
) -> tuple[np.ndarray, bool]:
    """Preconditioned on the right, so that it minimises the true residual. It is written out
    since scipy's takes a further product, and a Python loop over the basis in every step."""
    length = float(np.linalg.norm(right))
    if not 0 < length < np.inf:
        return np.zeros(system.size), length == 0
    basis, images = np.empty((steps + 1, system.size)), np.zeros((steps + 1, steps))
    # The residual is proportional to the one vector to which all columns of `images` are normal.
    normal = np.ones(steps + 1)
    basis[0], taken, converged = right / length, 0, False
    with np.errstate(all="ignore"):
        while taken < steps and not converged:
            known, column = basis[: taken + 1], images[: taken + 1, taken]
            new = system.times(precondition(known[-1]))
            for _ in range(2):  # The second pass removes the rounding of the first.
                column += (parts := known @ new)
                new -= parts @ known
            if not np.isfinite(rest := np.linalg.norm(new)):
                return np.zeros(system.size), False
            taken += 1
            images[taken, taken - 1], basis[taken] = rest, new / rest
            normal[taken] = -(normal[:taken] @ column) / rest
            converged = not np.linalg.norm(normal[: taken + 1]) * accuracy < 1
    first = length * np.eye(taken + 1)[0]
    weights = linalg.lstsq(images[: taken + 1, :taken], first, lapack_driver="gelsy")[0]
    left = np.linalg.norm(first - images[: taken + 1, :taken] @ weights)
    return precondition(weights @ basis[:taken]), bool(left <= 2 * accuracy * length)
