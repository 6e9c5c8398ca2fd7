"""Kummer's and Gauss's hypergeometric functions, in balls.

Arb turns to numerical integration only when all the arguments are real, so one of them gets an imaginary radius.
"""

import math
from collections.abc import Callable

from flint import acb, arb, ctx

from validation.expressions.ball_guards import NoValue, capped, remembered

_LARGEST_PARAMETER = 30_000  # Arb's time grows with the parameters
_LARGEST_ARGUMENT = arb(2) ** 4096
_MOST_SHIFTS = 2000
_MOST_TERMS = 60_000


def _not_quite_real(number: arb) -> acb:
    return acb(number, arb(0, 1) * number.abs_upper() * arb(2) ** (-2 * ctx.prec))


def _stops(top: arb) -> bool:
    """Whether this upper parameter makes the series a polynomial."""
    return top <= 0 and top.is_integer()


def _may_stop(top: arb) -> bool:
    return top.contains_integer() and not top > 0


def _meets_pole(bottom: arb, *tops: arb) -> bool:
    """Whether the series may not stop before it divides by 0. If it stops just there, conventions differ."""
    if _stops(bottom) and not any(_may_stop(top) and not top < bottom for top in tops):
        raise NoValue
    return _stops(bottom) and not any(_stops(top) and top > bottom for top in tops)


def _within_reach(z: arb, *parameters: arb) -> bool:
    return abs(z) < _LARGEST_ARGUMENT and all(abs(one) < _LARGEST_PARAMETER for one in parameters)


def _sharpest(*ways: Callable[[], arb]) -> arb:
    """Every way holds the value. They are tried in order until one is narrow."""
    best = arb.nan()
    for way in ways:
        value = way()
        if value.is_finite() and not (best.is_finite() and best.rad() < value.rad()):
            best = value
        if best.rel_accuracy_bits() > min(ctx.prec // 2, 200):
            break
    return best


def _summed(tops: list[arb], bottom: arb, z: arb, terms: float) -> arb:
    """The defining series with Arb's bound on the rest. Left to itself, Arb stops too soon for large parameters."""
    return acb(z).hypgeom([*tops], [bottom], n=int(terms)).real if terms < _MOST_TERMS else arb.nan()


@capped(2048)
@remembered
def hyp1f1(a: arb, b: arb, z: arb) -> arb:
    if _meets_pole(b, a) or not _within_reach(z, a, b):
        return arb.nan()
    if _stops(b):
        return _summed([a], b, z, 1 - float(a))
    return _sharpest(
        lambda: _not_quite_real(z).hypgeom_1f1(a, b).real,
        lambda: z.exp() * _kummer_series(b - a, b, -z) if z < 0 else _kummer_series(a, b, z),
    )


def _kummer_series(a: arb, b: arb, z: arb) -> arb:
    size, gap = float(z.abs_upper()), float((a - b).abs_upper())
    return _summed([a], b, z, 2 * size + 2 * math.sqrt(gap * size) + 2 * max(0, -float(b)) + ctx.prec)


@capped(2048)
@remembered
def hyp2f1(a: arb, b: arb, c: arb, z: arb) -> arb:
    if _meets_pole(c, a, b) or not _within_reach(z, a, b, c):
        return arb.nan()
    if _stops(a) or _stops(b):
        return _gauss(a, b, c, z)
    if not z < 1:
        return _on_the_cut(a, b, c, z)
    return _sharpest(lambda: _gauss(a, b, c, z), lambda: _gauss_series(a, b, c, z), lambda: _from_corners(a, b, c, z))


def _gauss_series(a: arb, b: arb, c: arb, z: arb) -> arb:
    """Pfaff's transformation brings a negative z into (0, 1)."""
    if z < 0:
        a, b = (a, b) if a.mid() < b.mid() else (b, a)
        return (1 - z) ** -a * _gauss_series(a, c - b, c, z / (z - 1))
    room = float((1 - abs(z)).lower())
    sizes = sum(float(one.abs_upper()) for one in (a, b, c))
    return _summed([a, b], c, z, (sizes + ctx.prec) / room) if room > 0 else arb.nan()


def _gauss(a: arb, b: arb, c: arb, z: arb) -> arb:
    return _not_quite_real(z).hypgeom_2f1(a, b, c).real


def _on_the_cut(a: arb, b: arb, c: arb, z: arb) -> arb:
    if z == 1 and c - a - b <= 0 and not (_may_stop(a) or _may_stop(b)):
        raise NoValue
    value = acb(z).hypgeom_2f1(a, b, c) if z >= 1 else acb(arb.nan())
    if value.imag > 0 or value.imag < 0:
        raise NoValue
    return value.real if value.imag == 0 else arb.nan()


@capped(512)
def _from_corners(a: arb, b: arb, c: arb, z: arb) -> arb:
    """For inexact parameters whose differences may be whole: Arb's transformations then divide by a ball around 0."""
    if not (a > 0 or b > 0):
        return (1 - z) ** (c - a - b) * _from_corners(c - a, c - b, c, z) if c - a > 0 or c - b > 0 else arb.nan()
    if not b > 0 or 0 < a < b:
        a, b = b, a
    shifts = 0 if c > b else int(float((b - c).upper())) + 2
    if shifts > _MOST_SHIFTS:
        return arb.nan()
    value = _beta_mean(a, b, c + shifts, z)
    above = _beta_mean(a, b, c + shifts + 1, z) if shifts else value
    for shift in range(shifts, 0, -1):  # DLMF 15.5.18
        s = c + shift
        below = (s * (s - 1 - (2 * s - a - b - 1) * z) * value + (s - a) * (s - b) * z * above) / (
            s * (s - 1) * (1 - z)
        )
        value, above = below, value
    return value


def _beta_mean(a: arb, b: arb, c: arb, z: arb) -> arb:
    """With c > b > 0 the function is the mean of (1 - zT)^-a over T ~ Beta(b, c - b), so monotone in each argument.

    Two corners of the arguments' box therefore bound it, and those are exact.
    """
    if a.contains(0) or z.contains(0):
        return arb.nan()
    by_a, by_z = (1 if one > 0 else -1 for one in (z, a))
    slopes = (by_a, by_a * by_z, -by_a * by_z, by_z)
    corners = [
        [one.upper() if way * slope > 0 else one.lower() for one, slope in zip((a, b, c, z), slopes, strict=True)]
        for way in (-1, 1)
    ]
    if not all(c > b > 0 and z < 1 for _, b, c, z in corners):
        return arb.nan()
    with ctx.workprec(3 * ctx.prec):  # a corner's differences miss being whole by only its last bit
        least, most = (_gauss(*corner) for corner in corners)
    return least.union(most)
