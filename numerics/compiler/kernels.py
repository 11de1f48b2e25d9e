"""The elementwise numpy functions that compiled models run."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

# A CES nest is root(Σ θ powered(p, ρ), ρ) with ρ = 1 − σ. Plain powers lose digits as ρ nears 0.
# The Box-Cox form (p^ρ − 1)/ρ is exact there, but loses digits when p^ρ is tiny. So each form
# serves its own range of ρ, and both give the same nest.
NEAR_COBB_DOUGLAS = 0.1


def _by_exponent(plain: Callable[..., Any], box_cox: Callable[..., Any]) -> Callable[..., Any]:
    def kernel(value: Any, rho: Any) -> Any:
        if rho.ndim == 0:
            return (plain if abs(rho) > NEAR_COBB_DOUGLAS else box_cox)(value, rho)
        far = np.abs(rho) > NEAR_COBB_DOUGLAS
        if far.all():
            return plain(value, rho)
        return np.where(far, plain(value, rho), box_cox(value, rho))

    return kernel


def _over_rho(function: np.ufunc, value: Any, rho: Any) -> Any:
    """function(ρ value)/ρ, which tends to the value as ρ goes to 0."""
    if rho.ndim == 0:
        return function(rho * value) / rho if rho else value
    return np.where(rho == 0, value, function(rho * value) / rho)


def _box_cox_slope(price: Any, rho: Any) -> Any:
    log = np.log(price)
    u = rho * log
    series = 1 / 2 + u * (1 / 3 + u * (1 / 8 + u * (1 / 30 + u * (1 / 144 + u / 840))))
    return log**2 * np.where(np.abs(u) < 0.02, series, (u * np.exp(u) - np.expm1(u)) / u**2)


def weigh_carefully(first: Any, second: Any) -> Any:
    """A product in which 0 wins over infinity and NaN: a flow absent from the data stays absent."""
    product = first * second
    if np.isnan(product).any():
        return np.where((first == 0) | (second == 0), 0.0, product)
    return product


def _indicator(test: np.ufunc) -> Callable[..., Any]:
    return lambda first, second: test(first, second) * 1.0


KERNELS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "weigh": np.multiply,
    "divide": np.divide,
    "power": np.power,
    "log": np.log,
    "exp": np.exp,
    "abs": np.abs,
    "sign": np.sign,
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
