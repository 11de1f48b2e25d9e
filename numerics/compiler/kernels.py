"""The numpy functions that compiled models run."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

Kernel = Callable[..., Any]
# Up to this many terms, a product with ones sums faster than numpy's own sum can start.
_FEW_TERMS = 4096

# A CES nest is root(Σ θ powered(p, ρ), ρ) with ρ = 1 − σ. Plain powers lose digits as ρ nears 0.
# The Box-Cox form (p^ρ − 1)/ρ is exact there, but loses digits when p^ρ is tiny. So each form
# serves its own range of ρ, and both give the same nest.
NEAR_COBB_DOUGLAS = 0.1


def _by_exponent(plain: Kernel, box_cox: Kernel) -> Kernel:
    def kernel(value: Any, rho: Any) -> Any:
        far = np.abs(rho) > NEAR_COBB_DOUGLAS
        if (count := np.count_nonzero(far)) in (0, far.size):
            return (plain if count else box_cox)(value, rho)
        return np.where(far, plain(value, rho), box_cox(value, rho))

    return kernel


def _over_rho(function: np.ufunc, value: Any, rho: Any) -> Any:
    """function(ρ value)/ρ, which tends to the value as ρ goes to 0."""
    if (count := np.count_nonzero(rho)) in (0, rho.size):
        return function(rho * value) / rho if count else value + rho
    return np.where(rho == 0, value, function(rho * value) / rho)


def _box_cox_slope(price: Any, rho: Any) -> Any:
    log = np.log(price)
    u = rho * log
    series = 1 / 2 + u * (1 / 3 + u * (1 / 8 + u * (1 / 30 + u * (1 / 144 + u / 840))))
    return log**2 * np.where(np.abs(u) < 0.02, series, (u * np.exp(u) - np.expm1(u)) / u**2)


def weigh_carefully(first: Any, second: Any) -> Any:
    """A product in which 0 wins over infinity and NaN: a flow absent from the data stays absent."""
    product = first * second
    if np.count_nonzero(product != product) if product.ndim else product != product:
        return np.where((first == 0) | (second == 0), 0.0, product)
    return product


def _indicator(test: np.ufunc) -> Kernel:
    return lambda first, second: test(first, second) * 1.0


def transposing(order: list[int]) -> tuple[Kernel, Kernel]:
    """A kernel, and its twin for arrays with one more axis at the end. So are the next two."""
    plain, stacked = (operator.methodcaller("transpose", x) for x in (order, [*order, len(order)]))
    return plain, stacked


def taking(positions: np.ndarray) -> tuple[Kernel, Kernel]:
    def stacked(array: np.ndarray) -> np.ndarray:
        return array.reshape(-1, array.shape[-1]).take(positions, 0)

    return operator.methodcaller("take", positions), stacked


def scattering(targets: np.ndarray, shape: tuple[int, ...]) -> tuple[Kernel, Kernel]:
    """Each element is added to its target, a place in the flattened result."""
    flat, size = targets.ravel(), math.prod(shape)

    def plain(array: np.ndarray) -> np.ndarray:
        return np.bincount(flat, array.ravel(), size).reshape(shape)

    def stacked(array: np.ndarray) -> np.ndarray:
        count = array.shape[-1]
        places = (flat[:, None] * count + np.arange(count)).ravel()
        return np.bincount(places, array.ravel(), size * count).reshape(*shape, count)

    return plain, stacked


def summing(shape: tuple[int, ...], places: tuple[int, ...]) -> tuple[Kernel, Kernel]:
    def general(array: np.ndarray) -> np.ndarray:
        return np.add.reduce(array, places)

    if math.prod(shape) > _FEW_TERMS or len(places) > 1:
        return general, general
    ones, last = np.ones(shape[places[0]]), len(shape) - 1
    if places[0] == last:
        return operator.methodcaller("dot", ones), general
    return (ones.dot if places[0] == last - 1 else general), general


# On single numbers, the operators are ten times as fast as numpy's functions.
KERNELS: dict[str, Kernel] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "weigh": operator.mul,
    "divide": operator.truediv,
    "power": np.power,
    "log": np.log,
    "exp": np.exp,
    "abs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "ceiling": np.ceil,
    "max": np.maximum,
    "min": np.minimum,
    ">": _indicator(np.greater),
    ">=": _indicator(np.greater_equal),
    "==": _indicator(np.equal),
    "!=": _indicator(np.not_equal),
    "powered": _by_exponent(np.power, lambda p, rho: _over_rho(np.expm1, np.log(p), rho)),
    "root": _by_exponent(
        lambda mean, rho: np.power(mean, 1 / rho),
        lambda mean, rho: np.exp(_over_rho(np.log1p, mean, rho)),
    ),
    # ∂powered/∂p is powered_factor(ρ) p^(ρ−1), and ∂powered/∂ρ is powered_slope(p, ρ).
    "powered_factor": lambda rho: np.where(np.abs(rho) > NEAR_COBB_DOUGLAS, rho, 1.0),
    "powered_slope": _by_exponent(
        lambda p, rho: weigh_carefully(np.power(p, rho), np.log(p)), _box_cox_slope
    ),
}
