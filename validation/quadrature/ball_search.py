"""Roots, peaks and spikes in ball arithmetic, for the second reference. Every step rests on a certain inequality."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

from flint import arb

from validation import time_limit
from validation.expressions.balls import precision
from validation.quadrature.lobatto import BallFunction, Line
from validation.quadrature.panels import Unsure

_GOLDEN = (math.sqrt(5) - 1) / 2
_MOST_ENCLOSURES = 1500


def root_near(rising: BallFunction, start: arb, step: arb) -> arb:
    """A ball across which the function certainly turns from negative to positive; as narrow as `step` if it can be."""
    with precision(128):
        centre, reach = start.mid(), step.mid()
        for _ in range(12):
            low, high = (centre - reach).mid(), (centre + reach).mid()
            below, above = rising(low), rising(high)
            if below < 0 < above:
                break
            reach *= 12
        else:
            raise Unsure("the second reference finds no solution nearby")
        for _ in range(30):
            if not high - low > 2.5 * step:
                break
            guess, margin = (low + (high - low) * below / (below - above)).mid(), ((high - low) / 50).max(step)
            before = high - low
            for point in ((guess - margin).mid(), (guess + margin).mid(), ((low + high) / 2).mid()):
                if low < point < high and (value := rising(point)) < 0:
                    low, below = point, value
                elif low < point < high and value > 0:
                    high, above = point, value
            if not high - low < 0.9 * before:
                break
        return low.union(high)


def highest_near(
    height: Callable[[float], arb], low: float, high: float, step: float, ends: tuple[float, float]
) -> tuple[float, float]:
    """The stretch, near `low` to `high` and within `ends`, on which a function is highest."""
    height = cache(height)
    for _ in range(12):
        left, right = max(low - step, ends[0]), min(high + step, ends[1])
        best = _golden_section(height, left, right)
        if all(side in ends or height(side) < height(best) for side in (left, right)):
            return _last_level(height, best, left), _last_level(height, best, right)
        step *= 30
    raise Unsure("the second reference finds no peak nearby")


def _golden_section(height: Callable[[float], arb], left: float, right: float) -> float:
    near, far = right - _GOLDEN * (right - left), left + _GOLDEN * (right - left)
    for _ in range(70):
        time_limit.check()
        if not left < near < far < right:
            break
        if height(near) < height(far):
            left, near, far = near, far, near + _GOLDEN * (right - near)
        else:
            right, far, near = far, near, far - _GOLDEN * (far - left)
    best = far if height(near) < height(far) else near
    if not height(best) > 0:
        raise Unsure("the second reference meets an undefined value")
    return best


def _last_level(height: Callable[[float], arb], best: float, limit: float) -> float:
    """Going from `best` towards `limit`, the first point that is certainly lower."""
    level, lower = best, limit
    point = best + (limit - best) * 1e-9
    for _ in range(50):
        level, lower = (level, point) if height(point) < height(best) else (point, lower)
        point = (level + lower) / 2
        if (level == best != lower and abs(lower - best) < 2e-9 * abs(limit - best)) or point in (level, lower):
            break
    return lower


def hidden_spikes(function: BallFunction, line: Line, edges: Sequence[float]) -> list[float]:
    """Positions at which a function rises well above its neighbours.

    A ball that covers a whole interval bounds the function there, so no spike is too narrow to be noticed.
    """
    at = cache(lambda position: function(line.value(position)))
    pending, found = deque(pairwise(edges)), []
    with precision(128):
        for _ in range(_MOST_ENCLOSURES):
            if not pending:
                break
            time_limit.check()
            left, right = pending.pop()
            middle, ceiling = (left + right) / 2, 1.5 * at(left).max(at(right))
            if right - left < 1e-12 * (1 + abs(middle)) or not ceiling.is_finite():
                continue
            if function(line.value(left).union(line.value(right))) <= ceiling:
                continue
            found += [left, middle, right] * (at(middle) > ceiling)
            pending.extendleft([(left, middle), (middle, right)])
    return found
