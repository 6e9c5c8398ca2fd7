"""Posterior summaries by quadrature, as balls: a value and its error.

Each Bayes rule is worked out on the balls of the expectations that it needs, so their errors carry through. A rule
is written about the posterior's centre, which keeps the digits of a narrow posterior, and also plainly, which keeps
them where the answer is far from the centre. The sharper of the two is taken.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from flint import arb
from scipy import optimize

from validation.decisions.losses import Absolute, Custom, Decision, Entropy, Linex, WeightedSquare
from validation.expressions.balls import from_log, relative_error, to_log, within
from validation.expressions.log_numbers import LogNumber
from validation.quadrature.distribution import Function, NumericDistribution
from validation.quadrature.least_loss import least_loss
from validation.quadrature.panels import Unsure
from validation.quadrature.peak import Top, find_tops
from validation.quadrature.ranges import Range
from validation.quadrature.transformed import Law, Transformed

Summarisable = NumericDistribution | Law
Risk = tuple[NumericDistribution, Callable[..., LogNumber]]
"""A posterior, and the survival function of `(theta, time)` that goes with it."""

_SHARP = 1e-10


def mean(posterior: Summarisable) -> arb:
    return estimate(posterior, WeightedSquare(0.0))


@np.errstate(all="ignore")
def variance(posterior: Summarisable) -> arb:
    law = _as_law(posterior)
    shift = law.expect(lambda value: value - law.centre)
    return _allowing_for_rounding(law.expect(lambda value: (value - law.centre) ** 2) - shift * shift, law)


@np.errstate(all="ignore")
def estimate(posterior: Summarisable, decision: Decision) -> arb:
    law = _as_law(posterior)
    match decision:
        case WeightedSquare(power):
            return _weighted_mean(law, power)
        case Entropy(k):
            return _power_mean(law, -k)
        case Linex(k):
            return _exponential_mean(law, -k)
        case Custom():
            return least_loss(law, decision)
        case Absolute():
            return law.marginal.quantile(0.5)
    top = modes(law.marginal)[0]
    return law.marginal.image((top.low + top.high) / 2, top.error + (top.high - top.low) / 2)


@np.errstate(all="ignore")
def risk(posterior: Summarisable, decision: Decision) -> arb:
    law = _as_law(posterior)
    best = estimate(law, decision)
    at = to_log(best)
    least = law.expect(partial(decision.loss, at), at if decision.has_kink else None)
    # At a minimum, an error in the estimate counts only by its square.
    miss = best.rad() / from_log(law.spread).max(abs(best - from_log(law.centre)))
    return _allowing_for_rounding(within(least, 4 * abs(least) * miss * miss), law)


def modes(law: Transformed) -> list[Top]:
    """In terms of the parameter."""
    return find_tops(law.log_density_at, law.base.support, [*law.base.landmarks, *law.base.quartiles])


@np.errstate(all="ignore")
def solve_increasing(gap: Callable[[float], float], start: float, support: Range) -> float:
    """The root of an increasing function, bracketed by stepping out from `start`."""

    def on_line(u: float) -> float:
        if math.isnan(value := gap(float(support.from_line(u).value))):
            raise Unsure("the model has no value on the way to the solution")
        return value

    first, last = support.limits()
    here = float(np.clip(support.to_line(start), first, last))
    way = -1.0 if on_line(here) > 0 else 1.0
    for step in 0.5 * 2.0 ** np.arange(11):
        there = float(np.clip(here + way * step, first, last))
        if on_line(there) * way >= 0:
            return float(support.from_line(optimize.brentq(on_line, here, there, xtol=1e-15, disp=False)).value)
        here = there
    raise Unsure("the quantile lies beyond the reach of floating point")


@np.errstate(all="ignore")
def predictive_quantile(risks: Sequence[Risk], probability: float, start: float, support: Range) -> arb:
    """The quantile of the time to the first of some independent risks, from their integrated survival."""

    def roughly(time: float) -> float:
        return math.prod(one.roughly_expect(partial(survival, time=time)) for one, survival in risks)

    def lasting(time: float) -> arb:
        return math.prod((one.enclose(partial(survival, time=time)) for one, survival in risks), start=arb(1))

    return quantile_of(lasting, roughly, probability, start, support)


@np.errstate(all="ignore")
def quantile_of(
    survival: Callable[[float], arb],
    rough_survival: Callable[[float], float],
    probability: float,
    start: float,
    support: Range,
) -> arb:
    def roughly(time: float) -> float:
        return 1 - probability - rough_survival(time)

    @cache
    def gap(time: float) -> arb:
        return 1 - survival(time) - probability

    time = solve_increasing(roughly, start, support)
    miss, rough = gap(time), roughly
    if not abs(float(miss)) < max(1e-11 * min(probability, 1 - probability), float(miss.rad()) / 100):
        time = solve_increasing(rough := lambda time: float(gap(time)), time, support)
        miss = gap(time)
    # The error is the distance over which the gap grows by its own uncertainty.
    doubt, rounding = float(miss.abs_upper()), float(support.resolution(time))
    step = (
        1e-10 * min(max(abs(time), abs(start) * (support.lower < 0)), time - support.lower, support.upper - time)
        + rounding
    )
    for _ in range(8):
        rise = min(rough(time + step), -rough(time - step))
        if rise > 10 * doubt:
            return within(time, 3 * step * doubt / rise + rounding)
        step *= 30
    raise Unsure("the predictive distribution is too flat here to place its quantile")


def _as_law(posterior: Summarisable) -> Law:
    return Transformed(posterior) if isinstance(posterior, NumericDistribution) else posterior


def _sharpest(*ways: Callable[[], arb]) -> arb:
    found, failure = [], Unsure("the estimate is beyond floating point")
    for way in ways:
        try:
            ball = way()
        except Unsure as reason:
            failure = reason
            continue
        if ball.is_finite():
            found.append(ball)
        if relative_error(ball) < _SHARP:
            break
    if not found:
        raise failure
    return min(found, key=arb.rad)


def _weighted_mean(law: Law, power: float) -> arb:
    centre = law.centre

    def weighted(function: Function) -> arb:
        return law.expect(lambda value: value**power * function(value) if power else function(value))

    total = law.expect(lambda value: value**power) if power else arb(1)
    return _sharpest(
        lambda: _rounded(centre) + weighted(lambda value: value - centre) / total,
        lambda: weighted(lambda value: value) / total,
    )


def _power_mean(law: Law, power: float) -> arb:
    centre = law.centre
    return _sharpest(
        lambda: _rounded(centre) * (law.expect(lambda value: (value / centre) ** power - 1).log1p() / power).exp(),
        lambda: (law.expect(lambda value: value**power).log() / power).exp() * float(centre.sign),
    )


def _exponential_mean(law: Law, rate: float) -> arb:
    centre = law.centre
    ways = [
        lambda: _rounded(centre) + law.expect(lambda value: ((value - centre) * rate).exp() - 1).log1p() / rate,
        lambda: law.expect(lambda value: (value * rate).exp()).log() / rate,
        lambda: law.expect(lambda value: (value * rate).exp() - 1).log1p() / rate,
    ]
    is_steep = centre.log + math.log(abs(rate)) > 5
    return _sharpest(*(ways[1::-1] if is_steep else ways))


def _rounded(number: LogNumber) -> arb:
    ball = from_log(number)
    return ball if ball == 0 else within(ball, abs(ball) * 4e-15 * (1 + abs(number.log)))


def _allowing_for_rounding(spread_like: arb, law: Law) -> arb:
    """A variance or a risk is made of differences between values, which are each rounded."""
    blur = np.exp(law.centre.log - law.spread.log) * 2e-15 * abs(law.centre.log)
    return within(spread_like, abs(spread_like) * float(np.nan_to_num(blur)))
