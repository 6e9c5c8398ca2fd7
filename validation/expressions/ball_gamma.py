"""The incomplete gamma functions that are not regularised, in balls, for any real shape.

At a negative z they are complex unless the shape is a positive whole number, and a formula may cancel that. Arb's
complex routines are used throughout, since its real ones fall back on integration.
"""

from flint import acb, arb, ctx

from validation.expressions.ball_guards import NoValue, capped
from validation.expressions.ball_tails import gammainc, gammaincc

_LARGEST_SHAPE = 1e4  # Arb sums that many terms, and cannot be interrupted


@capped(1024)
def upper_gamma(a: arb, z: arb) -> arb | acb:
    """Return Γ(a, z), the integral of t^(a - 1)·exp(-t) from z to infinity."""
    if a > 0 and z >= 0:
        return a.gamma() * gammaincc(a, z)
    if z == 0 and a <= 0:
        raise NoValue
    if not abs(a) < _LARGEST_SHAPE:
        front = (a * z.log() - z).exp()  # DLMF 8.9.2, cut off after one term and after two
        return (front / (z - a)).union(front / (z - a + 1)) if a < 0 and z > 0 else arb.nan()
    if z > 0 and a.contains_integer() and not a.is_exact():
        # Arb's forms have poles there, which cancel. But Γ(a, z)/z^a rises with a, so its two sides enclose it.
        gap = a.rad() + arb(2) ** (-ctx.prec // 2)
        low, high = (acb(z).gamma_upper(side).real / z**side for side in (a.mid() - gap, a.mid() + gap))
        return low.union(high) * z**a
    value = acb(z).gamma_upper(a)
    return value.real if z > 0 or (a > 0 and a.is_integer()) else value


@capped(1024)
def lower_gamma(a: arb, z: arb) -> arb | acb:
    """Return γ(a, z) = Γ(a) - Γ(a, z), which for a > 0 is the integral from 0 to z."""
    if a > 0 and z >= 0:
        return a.gamma() * gammainc(a, z)
    if a <= 0 and (a.is_integer() or z == 0):
        raise NoValue
    if not abs(a) < _LARGEST_SHAPE:
        return arb.nan()
    value = acb(z).gamma_lower(a)
    return value.real if z > 0 or (a > 0 and a.is_integer()) else value
