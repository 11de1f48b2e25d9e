"""Complementary pivoting, for a linear problem w = f + M (x − x₀) with x between bounds.

Of each pair x[i] and w[i], one is *basic*, and follows from the others, which rest on their
bounds. A path frees one variable until a basic one meets a bound, then frees that one's partner,
and so on until every pair is complementary again.

Source: Lemke and Howson (1964); Lemke (1965); Dirkse and Ferris (1995).
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.blas import dger

# Ties are broken by moving each basic variable inwards by about this much.
_PERTURBATION = 1e-9
_SMALLEST_PIVOT = 1e-9


class Tableau:
    """Variable i is x[i], n + i is w[i], and 2n is Lemke's artificial one.

    `slopes[row, column]` is how the basic variable of a row moves with the resting variable of a
    column. `values` are perturbed, and `exact` are what they would be if they were not.
    """

    def __init__(
        self,
        matrix: np.ndarray,
        f: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        self.size = n = len(f)
        self.random, self.pivots = random, 0
        self.is_free = np.isinf(lower) & np.isinf(upper)
        at_upper = upper < -lower
        x = np.where(self.is_free, 0, np.where(at_upper, upper, lower))
        self.slopes = np.zeros((n, n + 1), order="F")
        self.slopes[:, :n] = matrix
        self.basic, self.resting = np.arange(n, 2 * n), np.append(np.arange(n), 2 * n)
        self.values = np.concatenate([x, f + matrix @ x, [0]])
        self.exact = self.values.copy()
        self.low = np.concatenate([lower, np.where(at_upper | self.is_free, -np.inf, 0), [0]])
        self.high = np.concatenate([upper, np.where(at_upper, 0, np.inf), [np.inf]])

    def x(self) -> np.ndarray:
        return self.exact[: self.size]

    def crash(self, wanted: np.ndarray) -> None:
        """Make the free x basic, and as many of the `wanted` as leave the basis regular.

        An equation that lacks its own unknown, such as "probabilities sum to 1", needs one of its
        bounded terms to be basic too.
        """
        if (wanted := wanted | self.is_free).any():
            rows, columns = self._exchange_block(np.flatnonzero(wanted))
            rows, columns = rows[self.is_free[rows]], columns[self.is_free[columns]]
            self._exchange_through_others(rows, columns)
        inwards = np.where(self._room_below() <= self._room_above(), 1, -1)
        self.values[self.basic] += inwards * _PERTURBATION * self.random.uniform(1, 2, self.size)

    def with_a_cover(self, most_pivots: int, everywhere: bool) -> bool:
        """Lemke's method: an artificial variable pushes those that are out of bounds back in, and
        is then driven to 0. It may push on the other slacks too."""
        below, above = self._room_below(), self._room_above()
        if min(below.min(), above.min()) >= 0:
            return True
        pushed = (np.minimum(below, above) < 0) | (everywhere & (self.basic >= self.size))
        cover = np.where(below <= above, 1, -1) * pushed * self.random.uniform(1, 2, self.size)
        # Between two bounds, the push must bring all to the middle at once and not overshoot.
        if (boxed := pushed & np.isfinite(below + above)).any():
            needed = np.max(-np.minimum(below, above)[pushed] / np.abs(cover[pushed]))
            cover[boxed] = (above[boxed] - below[boxed]) / 2 / needed * self.random.uniform(0.99, 1)
        self.slopes[:, -1] = cover
        return self._follow(2 * self.size, 1, (2 * self.size,), most_pivots)

    def without_a_label(self, most_pivots: int) -> bool:
        """Lemke and Howson's method: one pair need not be complementary until the end. It starts
        on games whose payoffs all have one sign, where Lemke's meets a ray at once."""
        choices = [i for i in self.resting[self.resting < self.size] if not self.is_free[i]]
        if not choices:
            return False
        label = self.random.choice(choices)
        way = 1 if self.values[label] == self.low[label] else -1
        return self._follow(label, way, (label, label + self.size), most_pivots)

    def _follow(self, entering: int, way: int, last: tuple[int, ...], most_pivots: int) -> bool:
        n, values = self.size, self.values
        for _ in range(most_pivots):
            self.pivots += 1
            column = int(np.argmax(self.resting == entering))
            rates = way * self.slopes[:, column]
            row, distance, bound = self._blocking(rates, last)
            if (across := self.high[entering] - self.low[entering]) <= distance:
                if np.isinf(across):
                    return False
                leaving, bound = entering, (self.high if way > 0 else self.low)[entering]
                for each in (values, self.exact):
                    each[self.basic] += rates * across
                    each[entering] = bound
            else:
                leaving = self.basic[row]
                self._exchange(row, column, bound)
            if leaving < n:
                way = 1 if bound == self.low[leaving] else -1
                self.low[leaving + n], self.high[leaving + n] = sorted((0, way * np.inf))
            elif leaving < 2 * n:
                way = 1 if values[leaving - n] == self.low[leaving - n] else -1
            if leaving in last:
                return min(self._room_below().min(), self._room_above().min()) > -1e-7
            entering = (leaving + n) % (2 * n)
        return False

    def _blocking(self, rates: np.ndarray, last: tuple[int, ...]) -> tuple[int, float, float]:
        """The row that ends a move, how far the move goes, and the bound that the row meets.

        It is the first to reach a bound from inside, or else the last to come in from outside.
        """
        values, low, high = self.values[self.basic], self.low[self.basic], self.high[self.basic]
        speeds = np.abs(rates)
        moves = speeds > _SMALLEST_PIVOT * max(speeds.max(), 1e-2)
        ahead, behind = np.where(rates > 0, (high, low), (low, high))
        with np.errstate(all="ignore"):
            until = np.where(moves, (ahead - values) / rates, np.inf)
            since = np.where(moves, (behind - values) / rates, -np.inf)
        row, latest = int(until.argmin()), int(since.argmax())
        if 0 < since[latest] <= until[row] and since[latest] * speeds[latest] > _PERTURBATION / 100:
            return latest, since[latest], behind[latest]
        for end in np.flatnonzero(self.basic == last[0]):
            # The perturbation must not carry the path past its end.
            if moves[end] and until[end] < until[row] + 10 * _PERTURBATION / speeds[end]:
                row = int(end)
        return row, until[row], ahead[row]

    def _exchange(self, row: int, column: int, bound: float) -> None:
        """Move a column's variable until a row's is at `bound`, and let them swap places."""
        entering, leaving = self.resting[column], self.basic[row]
        rates, pivot = self.slopes[:, column].copy(), self.slopes[row, column]
        for values in (self.values, self.exact):
            distance = (bound - values[leaving]) / pivot
            values[self.basic] += rates * distance
            values[entering] += distance
            values[leaving] = bound
        line = self.slopes[row] / -pivot
        self.slopes = dger(1.0, rates, line, a=self.slopes, overwrite_a=True)
        self.slopes[row], self.slopes[:, column] = line, rates / pivot
        self.slopes[row, column] = 1 / pivot
        self.basic[row], self.resting[column] = entering, leaving

    def _exchange_block(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pivot on the diagonal, singly or in pairs, and then anywhere among the free variables.
        Returns the rows and the columns that are left."""
        left = np.zeros(self.size, dtype=bool)
        left[wanted] = True
        for i in sorted(wanted.tolist(), key=lambda i: not self.is_free[i]):
            if left[i]:
                both_ways = np.abs(self.slopes[i, :-1] * self.slopes[:, i]) * left
                j = (
                    i
                    if both_ways[i] > 1e-6 * max(both_ways.max(), 1e-6)
                    else int(both_ways.argmax())
                )
                minor = self.slopes[i, i] * self.slopes[j, j] * (i != j)
                if abs(minor - self.slopes[i, j] * self.slopes[j, i]) > 1e-12 < both_ways[j]:
                    for row, column in {(i, j), (j, i)}:
                        self._exchange(row, column, 0)
                    left[[i, j]] = False
        rows = columns = np.flatnonzero(left & self.is_free)
        while len(rows):
            block = np.abs(self.slopes[np.ix_(rows, columns)])
            row, column = np.unravel_index(block.argmax(), block.shape)
            if block[row, column] < 1e-7:
                break
            self._exchange(rows[row], columns[column], 0)
            rows, columns = np.delete(rows, row), np.delete(columns, column)
        return rows, columns

    def _exchange_through_others(self, rows: np.ndarray, columns: np.ndarray) -> None:
        """Free variables that stay out keep their values, and their equations are passed over."""
        for row in rows:
            others = np.flatnonzero((self.resting[:-1] == np.arange(self.size)) & ~self.is_free)
            if not len(others):
                return
            links = np.abs(self.slopes[row, others, None] * self.slopes[np.ix_(others, columns)])
            links *= self.random.uniform(0.1, 1, links.shape)
            other, column = np.unravel_index(links.argmax(), links.shape)
            if links[other, column] > 1e-10:
                self._exchange(row, int(others[other]), 0)
                self._exchange(int(others[other]), columns[column], 0)
                columns = np.delete(columns, column)

    def _room_below(self) -> np.ndarray:
        return self.values[self.basic] - self.low[self.basic]

    def _room_above(self) -> np.ndarray:
        return self.high[self.basic] - self.values[self.basic]
