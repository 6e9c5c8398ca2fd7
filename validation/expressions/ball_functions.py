"""The special functions of real balls.

Several of Arb's own functions fall back on numerical integration, which can take a minute and cannot be
interrupted. The forms here avoid that: they return a wide ball instead.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from flint import acb, arb, ctx, fmpz
from scipy import special

Number = TypeVar("Number", bound=arb | acb)

_MOST_TERMS = 20_000


class NoValue(ArithmeticError):
    """The formula is certainly undefined here: a division by zero, a pole, or an argument outside the domain."""


class TooLarge(NoValue):
    """A power beyond exp(1e100)."""


def _off_poles(argument: arb) -> arb:
    if argument <= 0 and argument.is_integer():
        raise NoValue
    return argument


def capped(bits: int) -> Callable[[Callable[..., Number]], Callable[..., Number]]:
    """For what slows down steeply with precision. A tail needs few digits of its own, however small it is."""

    def wrap(function: Callable[..., Number]) -> Callable[..., Number]:
        def at_most(*arguments: Number) -> Number:
            if ctx.prec <= bits:
                return function(*arguments)
            with ctx.workprec(bits):
                return function(*arguments)

        return at_most

    return wrap


def _remembered(function: Callable[..., arb]) -> Callable[..., arb]:
    """For what takes a millisecond: the edits of a formula ask for the same values again and again."""

    @lru_cache(maxsize=2048)
    def at(_bits: int, *balls: tuple[tuple[fmpz, fmpz], tuple[fmpz, fmpz]]) -> arb:
        return function(*(arb(middle, radius) for middle, radius in balls))

    return lambda *balls: at(ctx.prec, *((one.mid().man_exp(), one.rad().man_exp()) for one in balls))


@capped(2048)
def _gamma(argument: arb) -> arb:
    return _off_poles(argument).gamma()


def _series(ratio: Callable[[int], arb], last_ratio: arb) -> arb:
    """1 + r(0) + r(0)·r(1) + …, for positive ratios below 1 that move steadily towards `last_ratio`."""
    total, term, small = arb(1), arb(1), arb(2) ** -ctx.prec
    for index in range(_MOST_TERMS):
        term *= ratio(index)
        total += term
        if term < small:
            break
    bound = ratio(index).max(last_ratio)
    return total + arb(0, 1) * term / (1 - bound) if bound < 1 else arb.nan()


def _gammainc(a: arb, x: arb) -> arb:
    if a <= 0 or x < 0:
        raise NoValue
    return 1 - _gamma_above(a, x) if x.mid() > a.mid() else x if x == 0 else _gamma_below(a, x)


@capped(512)
def _gamma_above(a: arb, x: arb) -> arb:
    return acb(x).gamma_upper(a, regularized=1).real


@capped(1024)
@_remembered
def _gamma_below(a: arb, x: arb) -> arb:
    """DLMF 8.7.1."""
    return (a * x.log() - x - (a + 1).lgamma()).exp() * _series(lambda k: x / (a + (k + 1)), arb(0))


def _betainc(a: arb, b: arb, x: arb) -> arb:
    if a <= 0 or b <= 0 or x < 0 or x > 1:
        raise NoValue
    return 1 - _beta_below(b, a, 1 - x) if (x * (a + b + 2) - a - 1).mid() > 0 else _beta_below(a, b, x)


@capped(1024)
@_remembered
def _beta_below(a: arb, b: arb, x: arb) -> arb:
    """DLMF 8.17.8."""
    if x == 0:
        return x
    front = a * x.log() + b * (-x).log1p() + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()
    return front.exp() * _series(lambda k: x * (a + b + k) / (a + (k + 1)), x)


@capped(512)
@_remembered
def _besselk(order: arb, x: arb) -> arb:
    if x <= 0:
        raise NoValue
    return x.bessel_k(order)


def _require_probability(probability: arb) -> None:
    if probability < 0 or probability >= 1:
        raise NoValue


@capped(1024)
def _normal_ppf(probability: arb) -> arb:
    _require_probability(probability)
    _require_probability(1 - probability)
    way, tail = (-1, probability) if probability.mid() < 0.5 else (1, 1 - probability)
    return way * arb(2).sqrt() * (2 * tail).erfcinv()


@capped(512)
@_remembered
def _gamma_ppf(probability: arb, shape: arb) -> arb:
    """Newton's method on the logarithm, from SciPy's value. A change of sign then proves the error bound."""
    _require_probability(probability)
    if shape <= 0:
        raise NoValue
    if probability == 0:
        return probability
    low = probability.mid() < 0.5
    target = probability if low else 1 - probability
    if not target > 0:
        return arb.nan()
    rough = (special.gammaincinv if low else special.gammainccinv)(float(shape), float(target))
    far_out = (target.log() + (shape + 1).lgamma()) / shape if low else (shape - target.log()).log()
    log = arb(math.log(rough)) if 1e-300 < rough < math.inf else far_out

    def miss(at: arb) -> arb:
        """In the logarithm of the smaller tail, and rising with `at`."""
        if not (value := at.exp()).is_finite():
            return arb.nan()
        return (_gammainc(shape, value) / target).log() if low else (target / _gamma_above(shape, value)).log()

    for _ in range(ctx.prec.bit_length() + 8):
        log = log.mid()
        off = miss(log)
        step = off * target * ((off if low else -off) - shape * log + log.exp() + shape.lgamma()).exp()
        if not step.is_finite() or step.contains(0):
            break
        log -= step
    reach = (8 * step.abs_upper() + (1 + abs(log)) * arb(2) ** (4 - ctx.prec)).upper()
    ends = (log - reach).mid(), (log + reach).mid()
    return ends[0].exp().union(ends[1].exp()) if miss(ends[0]) < 0 < miss(ends[1]) else arb.nan()


_erfc = capped(1024)(arb.erfc)
_root_two = capped(1024)(lambda: arb(2).sqrt())

FUNCTIONS: dict[str, Callable[..., arb]] = {
    "gamma": _gamma,
    "factorial": lambda x: _gamma(x + 1),
    "beta": lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    "lgamma": capped(2048)(lambda x: acb(_off_poles(x)).lgamma().real),
    "digamma": capped(2048)(lambda x: _off_poles(x).digamma()),
    "trigamma": capped(1024)(lambda x: acb(_off_poles(x)).polygamma(1).real),
    "gammainc": _gammainc,
    "betainc": _betainc,
    "besselk": _besselk,
    "gamma_ppf": _gamma_ppf,
    "chi2_ppf": lambda probability, df: 2 * _gamma_ppf(probability, df / 2),
    "normal_ppf": _normal_ppf,
    "normal_cdf": lambda z: 1 - _erfc(z / _root_two()) / 2 if z > 0 else _erfc(-z / _root_two()) / 2,
    "erf": lambda x: (1 - _erfc(abs(x))) * x.sgn() if abs(x) > 1 else capped(2048)(arb.erf)(x),
    "erfc": lambda x: 2 - _erfc(-x) if x < 0 else _erfc(x),
    "sign": arb.sgn,
    "arctan": capped(2048)(arb.atan),
    **{name: capped(2048)(getattr(arb, name)) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}
