"""Kummer's and Gauss's hypergeometric functions of `LogNumber`s.

SciPy's can be wrong in every digit without warning, as hyp1f1(300.5, 0.5, -0.9) and hyp2f1(30, 41.7, 0.5, -1e4) are.
So series are summed here, and a form whose terms cancel gives way to the next. Where none is left the value is NaN.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import special

from validation import time_limit
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.log_poles import difference, gamma, is_pole, snapped

Numbers = NDArray[np.inexact]
Form = Callable[..., LogNumber]

_MOST_TERMS = 2400
_BLOCK = 8
_MOST_CANCELLED = np.log(1e5)
_CIRCLE = np.exp(1j * np.pi * np.array([[1], [3], [5], [7]]) / 8)  # the lower half gives the conjugates


def _series(tops: Sequence[Numbers], bottoms: Sequence[Numbers], z: Floats) -> tuple[Numbers, Floats]:
    """The sum as a share of the sum of its terms' sizes, and the logarithm of the latter."""
    shape = np.broadcast_shapes(*(one.shape for one in (*tops, *bottoms, z)))
    rows = np.array([np.broadcast_to(one, shape).ravel() for one in (*tops, *bottoms, z)])
    shares, logs = np.full_like(rows[0], np.nan), np.zeros(rows.shape[1])
    left, term, total = np.arange(len(logs)), np.ones_like(shares), np.ones_like(shares)
    for start in range(0, _MOST_TERMS, _BLOCK):
        time_limit.check()
        size = np.ones(len(left))
        for k in range(start, start + _BLOCK):
            above = (rows[: len(tops)] + k).prod(axis=0)
            ratio = above * rows[-1] / ((rows[len(tops) : -1] + k).prod(axis=0) * (k + 1))
            term = np.where((above == 0) | (term == 0), 0, term * ratio)
            total, size = total + term, size + np.abs(term)
        term, total = term / size, total / size
        logs[left] += np.log(size)
        # Terms can grow again until every lower parameter has turned positive.
        settled = (np.abs(ratio) < 1) & (rows[len(tops) : -1].real + k > 0).all(axis=0)
        done = (term == 0) | (settled & (np.abs(term) < 1e-18)) | ~np.isfinite(total)
        shares[left[done]] = total[done]
        left, rows, term, total = left[~done], rows[:, ~done], term[~done], total[~done]
        if not len(left):
            break
    return shares.reshape(shape), logs.reshape(shape)


def _unless_cancelled(share: Floats, log: Floats) -> LogNumber:
    number = LogNumber.of(share)
    return LogNumber(number.sign, np.where(number.log > -_MOST_CANCELLED, number.log + log, np.nan))


def _summed(tops: Sequence[Floats], bottoms: Sequence[Floats], z: Floats) -> LogNumber:
    shares, logs = _series(tops, bottoms, z)
    return _unless_cancelled(shares.real, logs)


def _first_known(forms: Sequence[tuple[Flags, Form]], *arguments: Floats) -> LogNumber:
    """Each form is computed only where it applies and those before it failed."""
    spread = np.broadcast_arrays(*arguments)
    sign, log = np.ones(spread[0].shape), np.full(spread[0].shape, np.nan)
    for applies, form in forms:
        if np.any(wanted := applies & np.isnan(log)):
            value = form(*(one[wanted] for one in spread))
            sign[wanted], log[wanted] = value.sign, value.log
    return LogNumber(sign, log)


def hyp1f1(top: LogNumber, bottom: LogNumber, z: LogNumber) -> LogNumber:
    a, b, x = snapped(top.value), snapped(bottom.value), z.value
    size, rest, regular = np.abs(x), difference(b, a), ~is_pole(b)
    short = regular & (size < _MOST_TERMS + np.maximum(b, 0))
    forms: list[tuple[Flags, Form]] = [
        (is_pole(a) | (short & (x >= 0)), _kummer_series),
        (regular & (is_pole(rest) | ((size < 100) & (x < 0))), _kummer_transformed),
        (regular & (size > 100 + 2 * (np.abs(a) + np.abs(rest))), _kummer_far),
        (short & (x <= -100), _kummer_transformed),
        (short & (x < 0), _kummer_series),
        ((a > 0) & (rest > 0) & (size < 1e8) & (b < 1e5), _kummer_scipy),
    ]
    return _first_known(forms, a, b, x, z.log)


def _kummer_series(a: Floats, b: Floats, x: Floats, _log: Floats) -> LogNumber:
    return _summed([a], [b], x)


def _kummer_transformed(a: Floats, b: Floats, x: Floats, _log: Floats) -> LogNumber:
    return LogNumber(1.0, x) * _summed([difference(b, a)], [b], -x)


def _kummer_far(a: Floats, b: Floats, x: Floats, log: Floats) -> LogNumber:
    """DLMF 13.7.2, where one of its two parts dwarfs the other."""
    a, rest = np.where(x < 0, a, difference(b, a)), np.where(x < 0, difference(b, a), a)
    kept, dropped = LogNumber(1.0, -a * log) / gamma(rest), LogNumber(1.0, -np.abs(x) - rest * log) / gamma(a)
    value = LogNumber(1.0, np.maximum(x, 0)) * gamma(b) * kept * _summed([a, 1 - rest], [], np.exp(-log))
    margin = 40 + 4 * (np.abs(a) + 1) * (np.abs(rest) + 1) / np.abs(x)  # for what the two series can make up
    return LogNumber(value.sign, np.where(dropped.log < kept.log - margin, value.log, np.nan))


def _kummer_scipy(a: Floats, b: Floats, x: Floats, _log: Floats) -> LogNumber:
    """Sound for b > a > 0, where the function is a beta distribution's Laplace transform."""
    value = special.hyp1f1(np.where(x < 0, a, b - a), b, -np.abs(x))
    return LogNumber(1.0, np.where(value > 1e-280, np.log(value) + np.maximum(x, 0), np.nan))


def hyp2f1(first: LogNumber, second: LogNumber, bottom: LogNumber, z: LogNumber) -> LogNumber:
    a, b, c, x = snapped(first.value), snapped(second.value), snapped(bottom.value), z.value
    a, b, log_rest = np.minimum(a, b), np.maximum(a, b), (1 - z).ln()
    regular, distance = ~is_pole(c) & np.isfinite(log_rest), np.abs(log_rest)
    stops = is_pole(difference(c, a)) | is_pole(difference(c, b))
    series = [partial(_gauss_series, swapped=swapped) for swapped in (False, True)]
    forms: list[tuple[Flags, Form]] = [
        (is_pole(a) | is_pole(b), lambda a, b, c, x, _log: _summed([a, b], [c], x)),
        *((regular & ((distance < 1.5) | stops), form) for form in series),
        (regular & (distance > 0.5), _gauss_far),
        *((regular & (distance >= 1.5) & (distance < 4.2) & ~stops, form) for form in series),
        (~is_pole(c) & (x == 1) & (c > a + b), _gauss_at_one),
    ]
    return _first_known(forms, a, b, c, x, log_rest)


def _gauss_at_one(a: Floats, b: Floats, c: Floats, _x: Floats, _log_rest: Floats) -> LogNumber:
    return gamma(c) * gamma(c - a - b) / gamma(difference(c, a)) / gamma(difference(c, b))


def _gauss_series(a: Floats, b: Floats, c: Floats, x: Floats, log_rest: Floats, swapped: bool) -> LogNumber:
    """The four forms of DLMF 15.8.1 whose argument lies in [0, 1): two for each sign of x."""
    a, b = (b, a) if swapped else (a, b)
    if swapped:
        tops, power = [np.where(x < 0, a, difference(c, a)), difference(c, b)], np.where(x < 0, -a, c - a - b)
    else:
        tops, power = [a, np.where(x < 0, difference(c, b), b)], np.where(x < 0, -a, 0.0)
    return LogNumber(1.0, power * log_rest) * _summed(tops, [c], -np.expm1(-np.abs(log_rest)))


def _gauss_far(a: Floats, b: Floats, c: Floats, x: Floats, log_rest: Floats) -> LogNumber:
    """DLMF 15.8.3, after Pfaff's transformation if x is positive.

    Its two parts have poles where b - a is whole, but their sum has none. So it is the mean over a small circle.
    """
    front = LogNumber(1.0, np.where(x > 0, -a * log_rest, 0.0)) * gamma(c)
    b, log = np.where(x > 0, c - b, b), np.abs(log_rest)
    shift = _CIRCLE * 0.1 / (10 + log)
    shares, logs = [], []
    for p, q in ((a + shift, b - shift), (b - shift, a + shift)):
        share, size = _series([p, c - q], [p - q + 1], np.exp(-log))
        factor = special.loggamma(q - p) - special.loggamma(q) - special.loggamma(c - p) - p * log
        shares.append((share * np.exp(1j * factor.imag)).real)
        logs.append(size + factor.real)
    peak = np.max(logs, axis=(0, 1))
    return front * _unless_cancelled((np.array(shares) * np.exp(logs - peak)).sum(axis=0).mean(axis=0), peak)
