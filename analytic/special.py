"""Special functions in forms that keep their digits at a million failures."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from analytic.errors import BeyondFloatingPoint, InvalidInput

Floats = NDArray[np.float64]

_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6)
_ASYMPTOTIC_FROM = 12.0
_EXP_SERIES = [1 / math.factorial(k) for k in range(12, 1, -1)]


def as_floats(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    if np.isnan(array).any():
        raise InvalidInput(f"{name} must be a number, not NaN.")
    return array


def as_probabilities(values: ArrayLike) -> Floats:
    array = as_floats("A probability", values)
    if ((array < 0) | (array > 1)).any():
        raise InvalidInput("A probability must lie between 0 and 1 (0.95 for 95%).")
    return array


def finite_exp(name: str, log_value: float) -> float:
    if not log_value < 709:
        raise BeyondFloatingPoint(f"{name} is too large for floating point (above 1e308); use another time unit.")
    return math.exp(log_value)


def expm1mx(x: Any) -> Any:
    """exp(x) - 1 - x."""
    near = np.clip(x, -0.1, 0.1)
    with np.errstate(over="ignore", invalid="ignore"):
        far = np.where(np.isposinf(x), np.inf, np.expm1(x) - x)
    return np.where(np.abs(x) < 0.1, near**2 * np.polyval(_EXP_SERIES, near), far)


def log1pmx(x: float) -> float:
    """log(1 + x) - x."""
    if abs(x) > 0.1:
        return math.log1p(x) - x
    return -math.fsum((-x) ** k / k for k in range(2, 19))


def log1mexp(x: Any) -> Any:
    """log(1 - exp(-x)) for x >= 0, accurate at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(x < math.log(2), np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


def stirling_error(a: float) -> float:
    """log Γ(a) less Stirling's approximation to it."""
    if a < _ASYMPTOTIC_FROM:
        return math.lgamma(a) - (a - 0.5) * math.log(a) + a - 0.5 * math.log(2 * math.pi)
    return sum(b / (2 * k * (2 * k - 1)) * a ** (1 - 2 * k) for k, b in enumerate(_BERNOULLI, 1))


def log_moment_excess(a: float, s: float) -> float:
    """log(Γ(a + s) / (Γ(a) a^s)): what is left of a log-moment once the part that cancels is out."""
    x = s / a
    return a * log1pmx(x) + (s - 0.5) * math.log1p(x) + stirling_error(a + s) - stirling_error(a)


def digamma_excess(a: float) -> float:
    """ψ(a) - log a."""
    if a < _ASYMPTOTIC_FROM:
        return float(special.digamma(a)) - math.log(a)
    return -0.5 / a - sum(b / (2 * k) * a ** (-2 * k) for k, b in enumerate(_BERNOULLI, 1))
