"""The estimate that minimises a loss with no known rule.

It is where the expected slope of the loss changes sign, which it can do even if the expected loss is infinite. The
search follows the logarithm of the slope's positive part over its negative part: that has no unit, cannot underflow,
and is close to a straight line.
"""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from flint import arb
from scipy import optimize

from validation.decisions.losses import Custom
from validation.expressions.balls import from_log, within
from validation.expressions.log_numbers import Floats, LogNumber
from validation.quadrature.panels import Ambiguous, Divergent, Unsure
from validation.quadrature.transformed import Law

Estimates = Callable[[Floats | float], LogNumber]
"""From a position on the line, near 0 at the posterior's centre and near 1 at its shoulder, to an estimate."""

_ELSEWHERE = np.array([-4, -2, -1, -0.5, 0.5, 1, 2, 4])
_MOST_STEPS = 18  # a smooth root takes under ten; more means that the search is bisecting a jump


def least_loss(law: Law, loss: Custom) -> arb:
    centre, spread = law.centre, law.spread
    if law.is_signed or centre.sign < 0:
        return _search(law, loss, lambda at: centre + spread * np.sinh(at))
    stride = float(np.clip(np.logaddexp(0, spread.log - centre.log), 1e-13, max(abs(centre.log), 1)))
    try:
        return _search(law, loss, lambda at: LogNumber(1.0, centre.log + stride * at))
    except _NoSignChange:
        return _search(law, loss, lambda at: centre + spread * np.sinh(at))


class _NoSignChange(Unsure):
    pass


def _search(law: Law, loss: Custom, estimates: Estimates) -> arb:
    seen: dict[float, tuple[float, float]] = {}

    @cache
    def measure(at: float) -> float | None:
        estimate = estimates(at)
        try:
            seen[at] = law.balance(partial(loss.slope, estimate), estimate if loss.has_kink else None)
        except Divergent:
            return None
        return math.asinh(max(min(seen[at][0], 1e30), -1e30))

    start = next((at for at in (0.0, -2.0, 2.0, -8.0, 8.0, -40.0, 40.0) if measure(at) is not None), None)
    if start is None:
        raise Divergent

    def balance(at: float) -> float:
        found = measure(at)
        return math.copysign(100, at - start) if found is None else found  # the expected loss is infinite out there

    root = optimize.brentq(balance, *_bracket(balance, start), xtol=1e-12, maxiter=_MOST_STEPS, disp=False)
    if measure(root) is None or abs(seen[root][0]) > 1e-3:
        raise Unsure("the expected loss has no smooth minimum")
    others = estimates(root + _ELSEWHERE[:, None])
    rough = law.rough_signs(partial(loss.slope, others))
    if any(balance(root + offset) * offset < 0 for offset in _ELSEWHERE[rough * _ELSEWHERE < 0].tolist()):
        raise Ambiguous("the expected loss has more than one minimum")
    doubt = abs(seen[root][0]) + seen[root][1]
    # The nearest point at which the slope clearly has a sign tells how steeply it crosses zero.
    clear = [at for at, (value, error) in seen.items() if 100 * (doubt + error) < abs(value) < 3]
    if not clear:
        balance(near := root + 1e-3)
        clear = [near] * (near in seen and 3 * doubt < abs(seen[near][0]) < math.inf)
    if not clear:
        raise Unsure("the expected loss is too flat to place its minimum")
    nearest = min(clear, key=lambda at: abs(at - root))
    reach = 4 * doubt * abs((nearest - root) / seen[nearest][0])
    best, beside = estimates(root), from_log(estimates(root + reach))
    return within(from_log(best), abs(beside - from_log(best)) + abs(beside) * 4e-15 * (1 + min(abs(best.log), 1e15)))


def _bracket(balance: Callable[[float], float], start: float) -> tuple[float, float]:
    here, way = start, -1.0 if balance(start) > 0 else 1.0
    for step in 0.5 * 2.0 ** np.arange(10):
        there = here + way * step
        if balance(there) * way >= 0:
            return here, there
        here = there
    raise _NoSignChange("the expected loss has no minimum within reach")
