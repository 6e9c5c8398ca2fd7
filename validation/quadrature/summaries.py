"""Posterior summaries by quadrature, of the parameter or of a function of it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy import optimize

from validation.decisions.losses import Absolute, Custom, Decision, Linex, MomentRule, WeightedSquare
from validation.expressions.log_numbers import LogNumber
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.ranges import Range
from validation.quadrature.transformed import Transformed

Summarisable = NumericDistribution | Transformed
Risk = tuple[NumericDistribution, Callable[..., LogNumber]]
"""A posterior, and the survival function of `(theta, time)` that goes with it."""


def mean(posterior: Summarisable) -> float:
    return estimate(posterior, WeightedSquare(0.0))


def variance(posterior: Summarisable) -> float:
    return risk(posterior, WeightedSquare(0.0))


@np.errstate(all="ignore")
def estimate(posterior: Summarisable, decision: Decision) -> float:
    if isinstance(decision, MomentRule):
        centre = posterior.median
        for _ in range(2):
            value = decision.estimate(centre, [posterior.expect(term) for term in decision.terms(centre)])
            if not math.isfinite(value):
                raise Unsure("the estimate is beyond floating point")
            if isinstance(decision, Linex) or not 0 < value / (centre or 1.0) < 0.01:
                break
            centre = value  # the digits went into cancelling the centre
        return value
    if isinstance(decision, Custom):
        return _minimise(posterior, decision)
    return float(posterior.ppf(0.5)) if isinstance(decision, Absolute) else posterior.mode()


@np.errstate(all="ignore")
def risk(posterior: Summarisable, decision: Decision) -> float:
    best = estimate(posterior, decision)
    return float(posterior.expect(lambda theta: decision.loss(best, theta), kink=best).value)


@np.errstate(all="ignore")
def solve_increasing(gap: Callable[[float], float], start: float, support: Range) -> float:
    """The root of an increasing function, bracketed by stepping out from `start`."""

    def on_line(u: float) -> float:
        return gap(float(support.from_line(u).value))

    first, last = support.limits()
    here = float(np.clip(support.to_line(start), first, last))
    way = -1.0 if on_line(here) > 0 else 1.0
    for step in 0.5 * 2.0 ** np.arange(11):
        there = float(np.clip(here + way * step, first, last))
        if on_line(there) * way >= 0:
            return float(support.from_line(optimize.brentq(on_line, here, there, xtol=1e-12)).value)
        here = there
    raise Unsure("the solution lies beyond the range searched")


def predictive_quantile(risks: Sequence[Risk], probability: float, start: float, support: Range) -> float:
    """The quantile of the time to the first of some independent risks, from their integrated survival."""

    def gap(time: float, expect: Callable[..., float] = expected_value) -> float:
        chances = [expect(posterior, partial(survival, time=time)) for posterior, survival in risks]
        return 1 - probability - math.prod(chances)

    rough = solve_increasing(partial(gap, expect=NumericDistribution.roughly_expect), start, support)
    settled = abs(gap(rough)) < 1e-11 * min(probability, 1 - probability)
    return rough if settled else solve_increasing(gap, rough, support)


def _minimise(posterior: Summarisable, decision: Custom) -> float:
    """Where the expected loss stops falling. Its slope can be finite even where it is not."""

    def slope(at: float) -> LogNumber:
        return posterior.expect(partial(decision.slope, at), kink=at)

    def converges(at: float) -> bool:
        try:
            slope(at)
        except Divergent:
            return False
        return True

    start = next(filter(converges, (posterior.median * factor for factor in (1, 0.1, 10, 1e-3, 1e3))), None)
    if start is None:
        raise Divergent
    unit = posterior.expect(lambda theta: abs(decision.slope(start, theta)), kink=start)

    def gap(at: float) -> float:
        try:
            return float(np.arcsinh(np.clip((slope(at) / unit).value, -1e300, 1e300)))
        except Divergent:
            return math.copysign(700, at - start)  # the expected loss is infinite out there

    positive = posterior.roughly_expect(lambda theta: LogNumber.of(1.0 * (theta.sign < 0))) == 0
    best = solve_increasing(gap, start, Range() if positive else Range(-math.inf, math.inf))
    others = best + posterior.spread * np.array([-4, -2, -1, -0.5, 0.5, 1, 2, 4])
    for other in others[others > 0] if positive else others:
        if posterior.roughly_expect(partial(decision.slope, other)) * (other - best) < 0:
            raise Unsure("the expected loss has more than one minimum")
    if abs(gap(best)) > 1e-7:
        raise Unsure("the expected loss has no smooth minimum")
    return best


def expected_value(posterior: Summarisable, function: Callable[[LogNumber], LogNumber]) -> float:
    with np.errstate(all="ignore"):
        return float(posterior.expect(function).value)
