"""Forty-digit arithmetic with no overflow, for the formulas under test. A list stands for a vector."""

from collections.abc import Callable
from typing import Any

import mpmath
from scipy import special

from validation.expressions.evaluate import PLAIN_OPERATORS, Arithmetic

LARGEST_EXPONENT = 1e12
"""A power may reach e to this. Past it mpmath would need minutes and gigabytes."""
_HIGHEST_ORDER = 30_000

mp = mpmath.mp.clone()
mp.dps = 40


class TooLarge(OverflowError):
    pass


def _exp(exponent: Any) -> Any:
    if mp.re(exponent) < -LARGEST_EXPONENT:
        return mp.zero
    if abs(exponent) > LARGEST_EXPONENT:
        raise TooLarge
    return mp.exp(exponent)


def _power(base: Any, exponent: Any) -> Any:
    if abs(exponent) > 1000 and base and abs(exponent) * (1 + abs(mp.mag(base))) > LARGEST_EXPONENT:
        return _exp(exponent * mp.log(base))
    return base**exponent


def _bounded(function: Callable[..., Any]) -> Callable[..., Any]:
    def guarded(*arguments: Any) -> Any:
        if any(argument and abs(mp.mag(argument)) > 1000 for argument in arguments):
            raise TooLarge
        return function(*arguments)

    return guarded


def _gamma(argument: Any) -> Any:
    if abs(argument) > LARGEST_EXPONENT / 30:
        raise TooLarge
    return mp.gamma(argument)


def _gammainc(a: Any, x: Any) -> Any:
    lower = special.gammainc(float(a), float(x))
    if lower > 0.5:
        return 1 - mp.mpf(special.gammaincc(float(a), float(x)))
    return mp.gammainc(a, 0, x, regularized=True) if lower < 1e-290 and a < 1e4 else mp.mpf(lower)


def _moderate(argument: Any) -> Any:
    if abs(argument) ** 2 > LARGEST_EXPONENT:
        raise TooLarge
    return argument


def _besselk(order: Any, x: Any) -> Any:
    """By the upward recurrence, which is stable. mpmath's series can take minutes at large orders."""
    if abs(order) > _HIGHEST_ORDER:
        raise TooLarge
    steps, start = divmod(abs(float(order)), 1)
    lower, upper = (_exp(-x) * special.kve(start + step, float(x)) for step in (0, 1))
    for step in range(1, int(steps) + 1):
        lower, upper = upper, lower + 2 * (start + step) / x * upper
    return lower


def _gamma_ppf(probability: Any, shape: Any) -> Any:
    return mp.mpf(special.gammaincinv(float(shape), float(probability)))


def _elementwise(function: Callable[..., Any]) -> Callable[..., Any]:
    def mapped(*arguments: Any) -> Any:
        vector = next((argument for argument in arguments if isinstance(argument, list)), None)
        if vector is None:
            return function(*arguments)
        columns = [one if isinstance(one, list) else [one] * len(vector) for one in arguments]
        return [function(*row) for row in zip(*columns, strict=True)]

    return mapped


_OPERATIONS: dict[str, Any] = PLAIN_OPERATORS | {
    "^": _power,
    "exp": _exp,
    "log": mp.log,
    "sqrt": mp.sqrt,
    "abs": abs,
    "min": min,
    "max": max,
    "gamma": _gamma,
    "factorial": lambda x: _gamma(x + 1),
    "beta": lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    "lgamma": _bounded(lambda x: mp.re(mp.loggamma(x))),
    "digamma": _bounded(mp.digamma),
    "gammainc": _bounded(_gammainc),
    "gamma_ppf": _gamma_ppf,
    "chi2_ppf": lambda probability, df: 2 * _gamma_ppf(probability, df / 2),
    "sign": mp.sign,
    "trigamma": _bounded(lambda x: mp.mpf(float(special.polygamma(1, float(x))))),
    "betainc": lambda a, b, x: mp.mpf(special.betainc(float(a), float(b), float(x))),
    "besselk": _besselk,
    "erf": lambda x: mp.erf(_moderate(x)),
    "erfc": lambda x: mp.erfc(_moderate(x)),
    "normal_cdf": lambda z: mp.ncdf(_moderate(z)),
    "normal_ppf": lambda probability: mp.mpf(special.ndtri(float(probability))),
    **{name: _bounded(getattr(mp, name)) for name in ("sin", "cos", "tan", "tanh")},
    "arctan": mp.atan,
    "sinh": lambda x: mp.sinh(_moderate(x)),
    "cosh": lambda x: mp.cosh(_moderate(x)),
}

PRECISE = Arithmetic(
    mp.mpf,
    {name: _elementwise(function) for name, function in _OPERATIONS.items()},
    {"sum": mp.fsum, "prod": mp.fprod, "min": min, "max": max},
)
