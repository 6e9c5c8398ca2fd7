"""Arrays in logarithms that carry an estimate of their own error.

This is the arithmetic inside integrals, where balls would be too slow. The error is that of the logarithm, so it is
relative while it is small. It grows where terms cancel, and it brings an inner integral's error out to the outer one.
Callers silence NumPy's warnings.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from validation.expressions.arrays import LOGARITHMS
from validation.expressions.balls import from_log, to_log, within
from validation.expressions.evaluate import Arithmetic
from validation.expressions.log_numbers import Flags, Floats, LogNumber

Indices = NDArray[np.intp]

_ROUNDING = 2.5e-16
_VAST = 1e40  # noise this large is that of a huge logarithm, as in exp(-1e130), and must stay in the logarithm
_UNDERFLOW = 1e-305
_LIBRARY_ERROR = 2e-14
_EXACT_NEAR_ONE = ("gammainc", "normal_cdf", "erf", "min", "max", "sign", "cosh")
_SHAKES = (1.0, -1.7, 2.3, -1.3)  # unlike, so that their effects do not cancel


@dataclass(frozen=True)
class Measured:
    """A row for each of many evaluations, and a column for each unit if it is a vector. NaN is "no value found"."""

    sign: Floats | float
    log: Floats
    error: Floats

    @staticmethod
    def of(value: ArrayLike | LogNumber, error: Floats | float = 0.0) -> "Measured":
        number = LogNumber.of(value)
        log = np.asarray(number.log, dtype=float)
        return Measured(number.sign, log, np.where(np.isinf(log), 0.0, error + _ROUNDING * np.abs(log)))

    @staticmethod
    def of_balls(balls: Sequence[arb]) -> "Measured":
        """One row. A ball around zero becomes its radius, which may then be wrong by all of itself."""
        sizes = [ball.abs_upper() if ball.contains(0) else ball for ball in balls]
        numbers = [to_log(size) for size in sizes]
        errors = [
            0.0 if size == 0 else float(ball.rad() / abs(size.mid())) for ball, size in zip(balls, sizes, strict=True)
        ]
        signs, logs = np.array([[one.sign for one in numbers]]), np.array([[one.log for one in numbers]])
        return Measured.of(LogNumber(signs if (signs < 0).any() else 1.0, logs), np.array([errors]))

    @property
    def number(self) -> LogNumber:
        return LogNumber(self.sign, self.log)

    @property
    def value(self) -> Floats:
        return self.sign * np.exp(self.log)

    @property
    def is_lost(self) -> Flags:
        """Where cancellation has left no digit, so that even the sign is unknown."""
        return (self.error > 0.3) & (self.error > 1e-6 * np.abs(self.log))

    def ball(self, index: int = 0) -> arb:
        sign, log, error = (float(np.ravel(one)[index]) for one in self.broadcast())
        if not log + error < np.inf:
            return arb.nan()
        middle = from_log(LogNumber(sign, log))
        return within(middle, abs(middle) * arb(error).expm1())

    def broadcast(self, *shapes: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
        shape = self._shape(shapes)
        return _spread(self.sign, shape), _spread(self.log, shape), _spread(self.error, shape)

    def _shape(self, others: tuple[tuple[int, ...], ...]) -> tuple[int, ...]:
        shapes = {getattr(self.sign, "shape", ()), self.log.shape, self.error.shape, *others} - {()}
        return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)

    def changed(self, change: Callable[[Floats], Floats], *shapes: tuple[int, ...]) -> "Measured":
        """Reshaped or indexed, after broadcasting to `shapes`."""
        shape = self._shape(shapes)
        sign = change(_spread(self.sign, shape)) if getattr(self.sign, "ndim", 0) else self.sign
        return Measured(sign, change(_spread(self.log, shape)), change(_spread(self.error, shape)))

    def rows(self, chosen: Indices) -> "Measured":
        """A single row stands for all."""
        return self if np.ndim(self.log) < 2 or len(self.log) == 1 else self.changed(lambda one: one[chosen])

    def unless(self, condition: Flags, other: "Measured") -> "Measured":
        if not condition.any():
            return self
        pairs = zip((other.sign, other.log, other.error), (self.sign, self.log, self.error), strict=True)
        return Measured(*(np.where(condition, *pair) for pair in pairs))

    def __neg__(self) -> "Measured":
        return Measured(-self.sign, self.log, self.error)

    def __add__(self, other: "Measured") -> "Measured":
        total, larger = self.number + other.number, np.maximum(self.log, other.log)
        noise = self.noise(larger) + other.noise(larger) + _ROUNDING * np.abs(larger)
        cancelled = (total.log == -np.inf) & (larger > -np.inf)
        if cancelled.any():  # whole numbers such as n - d cancel exactly
            size = np.exp(larger)
            noise = np.where(
                cancelled & (size > 1.5) & (size < 1e9) & (np.abs(size - np.round(size)) < 1e-14 * size), 0, noise
            )
        if (np.abs(total.log) < _UNDERFLOW).any():  # a term may have underflowed, which 1 - this would show
            noise = noise + _UNDERFLOW * ((smaller := np.minimum(self.log, other.log)) > -np.inf) * (smaller < -700)
        found = _with_noise(total, noise, larger)
        if (noise < _VAST).all():
            return found
        return found.unless(noise >= _VAST, Measured(1.0, larger, np.maximum(self.error, other.error)))

    def __sub__(self, other: "Measured") -> "Measured":
        return self + -other

    def __mul__(self, other: "Measured") -> "Measured":
        log = self.log + other.log
        product = Measured(self.sign * other.sign, log, self.error + other.error + _ROUNDING * np.abs(log))
        if np.isfinite(log).all():
            return product
        return product.unless((self.log == -np.inf) | (other.log == -np.inf), NOUGHT)  # as in 0 · log 0

    def __truediv__(self, other: "Measured") -> "Measured":
        inverse = Measured(other.sign, -other.log, other.error)
        if (other.error + 0 * other.log < 0.3).all():  # finite, and not lost
            return self * inverse
        return self * inverse.unless(other.is_lost | ((other.log == -np.inf) & (self.log == -np.inf)), UNKNOWN)

    def __pow__(self, other: "Measured") -> "Measured":
        power = other.value
        if isinstance(self.sign, float) and self.sign > 0 and np.isfinite(log := power * self.log).all():
            plain = Measured(1.0, log, np.abs(power) * self.error + np.abs(log) * (other.error + 2 * _ROUNDING))
            if (self.error < 0.3).all():
                return plain
        result = self.number**power
        error = np.abs(power) * self.error + np.abs(result.log) * (other.error + 2 * _ROUNDING)
        powered = Measured(result.sign, result.log, np.where(np.isinf(result.log), 0.0, error))
        return powered.unless(self.is_lost & (power < 0), UNKNOWN)

    def exp(self) -> "Measured":
        power = self.value
        error = np.abs(power) * (np.expm1(self.error) + _ROUNDING) + _UNDERFLOW * (self.log > -np.inf)
        return Measured(1.0, power, np.where(np.isinf(power), 0.0, error))

    def ln(self) -> "Measured":
        log = LogNumber.of(self.number.ln())
        return _with_noise(log, self.error, np.zeros(())).unless(self.is_lost, UNKNOWN)

    def noise(self, log_unit: Floats) -> Floats:
        """The absolute error, in that unit."""
        return np.exp(np.minimum(self.log - log_unit + self.error, 100.0)) * np.minimum(self.error, 1.0)

    def sum(self) -> "Measured":
        sign, log, error = self.broadcast()
        peak = np.max(log, axis=-1, keepdims=True, initial=-np.inf)
        noise = Measured(1.0, log, error + _ROUNDING).noise(peak).sum(axis=-1, keepdims=True)
        found = _with_noise(LogNumber(sign, log).sum(), noise, peak)
        return found.unless(noise >= _VAST, Measured(1.0, peak, error.max(axis=-1, keepdims=True, initial=0.0)))

    def prod(self) -> "Measured":
        sign, log, error = self.broadcast()
        total = log.sum(axis=-1, keepdims=True)
        signs = 1.0 if np.all(np.greater(self.sign, 0)) else sign.prod(axis=-1, keepdims=True)
        product = Measured(signs, total, error.sum(axis=-1, keepdims=True) + _ROUNDING * np.abs(total))
        return (
            product
            if np.isfinite(total).all()
            else product.unless((log == -np.inf).any(axis=-1, keepdims=True), NOUGHT)
        )

    def pick(self, columns: Indices) -> "Measured":
        """One column from each row."""
        return self.changed(lambda one: np.take_along_axis(one, columns, axis=-1), (len(columns), 1))


NOUGHT = Measured(1.0, np.array(-np.inf), np.zeros(()))
UNKNOWN = Measured(1.0, np.array(np.nan), np.array(np.inf))


def _spread(values: Floats | float, shape: tuple[int, ...]) -> Floats:
    """Most arrays are small and have the shape already, and then NumPy's own check is most of the work."""
    return values if isinstance(values, np.ndarray) and values.shape == shape else np.broadcast_to(values, shape)


def _with_noise(number: LogNumber, noise: Floats, log_unit: Floats) -> Measured:
    """A zero that is only rounding becomes as large as its error, or the error would be lost with it."""
    log = number.log
    if np.isfinite(log).all():
        return Measured(number.sign, log, np.log1p(noise * np.exp(log_unit - log)) + _ROUNDING * np.abs(log))
    log = np.where((log == -np.inf) & (noise > 0), log_unit + np.log(noise), log)
    error = np.log1p(noise * np.exp(log_unit - log)) + _ROUNDING * np.abs(log)
    return Measured(number.sign, log, np.where(np.isinf(log), 0.0, error))


def _shaken(name: str) -> Callable[..., Measured]:
    """A function's error is how far it moves when its arguments move by theirs."""
    function = LOGARITHMS.operations[name]

    def measured(*arguments: Measured) -> Measured:
        result = function(*(one.number for one in arguments))
        shakes = (_SHAKES[index % len(_SHAKES)] * one.error for index, one in enumerate(arguments))
        moved = function(*(LogNumber(one.sign, one.log + by) for one, by in zip(arguments, shakes, strict=True)))
        shift = np.where(moved.sign == result.sign, np.abs(moved.log - result.log), 1 + np.abs(moved.log - result.log))
        error = np.nan_to_num(shift, nan=1e-9) + _LIBRARY_ERROR * (np.abs(result.log) + (name not in _EXACT_NEAR_ONE))
        return Measured(result.sign, result.log, np.where(np.isinf(result.log), 0.0, error))

    return measured


def _extreme(way: float) -> Callable[[Measured], Measured]:
    def of(vector: Measured) -> Measured:
        value = np.atleast_2d(way * vector.value)
        return vector.pick(value.argmax(axis=-1, keepdims=True)) if value.shape[-1] else UNKNOWN

    return of


def _give_or_take(value: Measured, error: Measured) -> Measured:
    larger = np.maximum(value.log, error.log)
    return _with_noise(value.number, value.noise(larger) + np.exp(error.log + error.error - larger), larger)


@lru_cache(maxsize=4096)
def _constant(text: str) -> Measured:
    return Measured.of(
        LogNumber(1.0, np.log(size)) if (size := float(text)) >= 0 else size,
        0.0 if float(text).is_integer() else _ROUNDING / 2,
    )


MEASURED = Arithmetic(
    _constant,
    {name: _shaken(name) for name in LOGARITHMS.operations}
    | {name: LOGARITHMS.operations[name] for name in ("+", "-", "*", "/", "^", "neg")}
    | {
        "exp": Measured.exp,
        "log": Measured.ln,
        "sqrt": lambda x: x ** _constant("0.5"),
        "abs": lambda x: Measured(1.0, x.log, x.error),
        "give_or_take": _give_or_take,
    },
    {"sum": Measured.sum, "prod": Measured.prod, "min": _extreme(-1.0), "max": _extreme(1.0)},
)
