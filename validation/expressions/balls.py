"""Ball arithmetic: every number carries a bound on its error, and nothing overflows.

A ball is a midpoint and a radius, from the Arb library. An operation has three outcomes. It gives a ball that
holds the true value; or it raises `NoValue`, if there certainly is none; or it gives a wide or infinite ball,
which means only that this precision was too low. A list stands for a vector.
"""

import math
import operator
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, reduce

from flint import acb, arb, ctx

from validation import time_limit
from validation.expressions import ball_functions as special
from validation.expressions.ball_functions import NoValue, TooLarge, capped
from validation.expressions.ball_guards import DividesByZero
from validation.expressions.evaluate import Arithmetic
from validation.expressions.log_numbers import LogNumber
from validation.expressions.tree import PI, Node, applications

Ball = arb | acb
Value = Ball | list[Ball]

_LARGEST_EXPONENT = 1e100
_HIGHEST_ROOT = 9999
_precision_lock = threading.RLock()  # Arb has one precision for the whole process


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _precision_lock:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def sharpened(compute: Callable[[], arb]) -> arb:
    """At the precision in force, and again at higher ones while cancellation leaves it fewer than 18 digits."""
    result = compute()
    for bits in (512, 4096):
        if result.rel_accuracy_bits() < 60:
            with precision(bits):
                result = compute()
    return result


def within(value: arb | float, error: arb | float) -> arb:
    """`value`, give or take `error`."""
    return arb(value) + arb(0, 1) * error


def from_log(number: LogNumber) -> arb:
    log = float(number.log)
    return arb(0) if log == -math.inf else arb(log).exp() * float(number.sign)


def to_log(ball: arb) -> LogNumber:
    middle = ball.mid()
    return LogNumber(-1.0 if middle < 0 else 1.0, -math.inf if middle == 0 else float(abs(middle).log()))


def relative_error(ball: Ball) -> float:
    if not ball.is_finite():
        return math.inf
    return 0.0 if ball.rad() == 0 else math.inf if ball.mid() == 0 else float(ball.rad() / abs(ball.mid()))


def as_float(ball: Ball) -> float | None:
    """The real part, or None if floating point cannot hold it."""
    value = float(ball.real)
    return value if ball.real.contains(0) or 1e-300 < abs(value) < 1e300 else None


def as_digits(ball: Ball, digits: int) -> str:
    if isinstance(ball, acb):
        return f"{as_digits(ball.real, digits)} {'-' if ball.imag < 0 else '+'} {as_digits(abs(ball.imag), digits)}i"
    value = as_float(ball)
    return ball.mid().str(digits, radius=False) if value is None else f"{value:.{digits}g}"


@lru_cache(maxsize=4096)
def _literal(text: str, _bits: int) -> arb:
    return arb.pi() if text == PI.text else arb(float(text)) if "inf" in text else arb(text)


def _divide(top: Ball, bottom: Ball) -> Ball:
    if bottom == 0:
        raise DividesByZero
    return top / bottom


def _exp(exponent: Ball) -> Ball:
    if exponent.real > _LARGEST_EXPONENT:
        raise TooLarge
    return exponent.exp()


def _log(number: Ball) -> Ball:
    if number == 0:
        raise NoValue
    return _complex_if_negative(number).log()


def _power(base: Ball, exponent: Ball) -> Ball:
    if isinstance(base, arb) and isinstance(exponent, arb):
        if base > 0 and abs(exponent) < 1e6:
            return base**exponent if base < _LARGEST_EXPONENT else _exp(exponent * base.log())
        if base.contains(0):
            return _power_near_zero(base, exponent)
        if exponent.is_integer() and base < 0:
            return _power(-base, exponent) * (1 if (exponent / 2).is_integer() else -1)
    return _exp(exponent * _log(base))


def _real_power(base: Ball, exponent: Ball) -> Ball:
    """As `_power`, but an odd root of a negative number is the real one.

    The exponent must be exactly p/q, as 1/3 and a typed 0.2 are. A constant or parameter that is the float 0.2 is not.
    """
    is_negative = isinstance(base, arb) and base < 0
    if is_negative and isinstance(exponent, arb) and abs(exponent) < 1e6 and exponent.rad() < 1e-12:
        top, index = Fraction(float(exponent)).limit_denominator(_HIGHEST_ROOT).as_integer_ratio()
        if index % 2 and (exponent * index).contains(top):
            return _power(-base, exponent) * (-1 if top % 2 else 1)
    return _power(base, exponent)


def _power_near_zero(base: arb, exponent: arb) -> arb:
    """Arb gives up on any power of a ball that holds zero."""
    if exponent == 0:
        return arb(1)
    if base == 0 and exponent < 0:
        raise DividesByZero
    return within(0, base.abs_upper() ** exponent) if exponent > 0 else arb.nan()


def _complex_if_negative(number: Ball) -> Ball:
    """A formula may pass through complex numbers on its way to a real one."""
    return acb(number) if isinstance(number, arb) and number < 0 else number


def real_if_possible(number: Ball) -> Ball:
    return number.real if isinstance(number, acb) and number.imag.contains(0) else number


def _of_reals(function: Callable[..., Ball], name: str | None = None) -> Callable[..., Ball]:
    def guarded(*arguments: Ball) -> Ball:
        time_limit.check()
        reals = [real_if_possible(one) for one in arguments]
        if not all(one.is_finite() for one in reals):
            return arb.nan()
        if not all(isinstance(one, arb) for one in reals):
            raise NoValue
        try:
            return function(*reals)
        except NoValue as failure:
            if name and not isinstance(failure, TooLarge):
                raise NoValue(f"{name}(…) has no value at its arguments") from None
            raise

    return guarded


def _extreme(pick: Callable[[arb, arb], arb]) -> Callable[..., Ball]:
    def of(*values: arb) -> arb:
        if not values:
            raise NoValue
        return reduce(pick, values)

    return _of_reals(of)


def _elementwise(function: Callable[..., Ball]) -> Callable[..., Value]:
    def mapped(*arguments: Value) -> Value:
        for vector in arguments:
            if isinstance(vector, list):
                break
        else:
            return function(*arguments)
        time_limit.check()
        columns = [one if isinstance(one, list) else [one] * len(vector) for one in arguments]
        return list(map(function, *columns))

    return mapped


def _product(values: Sequence[Ball]) -> Ball:
    return reduce(operator.mul, values, arb(1))


_slow = capped(4096)  # beyond this only + - * / gain digits, which is what 1 - (1 - tiny) needs
_least, _greatest = _extreme(arb.min), _extreme(arb.max)
_OPERATIONS: dict[str, Callable[..., Ball]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "^": _slow(_real_power),
    "neg": operator.neg,
    "exp": _slow(_exp),
    "log": _slow(_log),
    "sqrt": _slow(lambda number: _power(number, arb(0.5))),
    "abs": abs,
    "give_or_take": lambda value, error: value + within(0, abs(error)),
    "min": _least,
    "max": _greatest,
    **{name: _of_reals(function, name) for name, function in special.FUNCTIONS.items()},
}


class _RealRootsFirst(Arithmetic):
    """Odd roots are real, unless that leaves the whole complex: then a factor (-1)^(1/3) may be there to cancel it."""

    def evaluate(self, node: Node, values: Mapping[str, Value]) -> Value:
        found = super().evaluate(node, values)
        if isinstance(found, acb) and not found.imag.contains(0) and any(applications(node, "^")):
            principal = replace(self, operations={**self.operations, "^": _elementwise(_slow(_power))})
            return Arithmetic.evaluate(principal, node, values)
        return found


_SINGLE_BALLS: Arithmetic = _RealRootsFirst(lambda text: _literal(text, ctx.prec), _OPERATIONS, {})
BALLS: Arithmetic = _RealRootsFirst(
    _SINGLE_BALLS.number,
    {name: _elementwise(function) for name, function in _OPERATIONS.items()} | {"all": lambda *values: list(values)},
    {
        "sum": lambda values: sum(values, arb(0)),
        "prod": _product,
        "min": lambda values: _least(*values),
        "max": lambda values: _greatest(*values),
    },
)


def real_value(node: Node, values: Mapping[str, arb]) -> arb:
    """Of an expression with no vector in it. Not finite where it has no real value."""
    try:
        value = real_if_possible(_SINGLE_BALLS.evaluate(node, values))
    except NoValue:
        return arb.nan()
    return value if isinstance(value, arb) else arb.nan()
