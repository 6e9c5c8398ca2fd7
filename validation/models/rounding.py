"""How far floating point blurs a stated model, whose tails may be differences of nearly equal terms."""

import math
from collections.abc import Iterable

import numpy as np

from validation.expressions.precise import PRECISE, mp
from validation.expressions.tree import Node
from validation.models.lifetime import Lifetime


def blur(lifetime: Lifetime, theta: float, times: Iterable[float]) -> float:
    """The worst relative error of the density and survival at these times, against 200 digits."""
    nodes = lifetime.trees.pdf, lifetime.trees.survival
    return max(_error(lifetime, node, theta, float(time)) for time in times for node in nodes)


def has_blurred_tail(lifetime: Lifetime, theta: float) -> bool:
    support = lifetime.x_range(theta)
    times = support.from_line(np.clip([-40.0, -25, 25, 40], *support.limits())).value
    densities = lifetime.pdf(theta, times).log
    # A huge logarithm is rounded too, but that loses no probability.
    return any(
        _error(lifetime, lifetime.trees.pdf, theta, time) > 1e-3 and not 1e9 < abs(log) < math.inf
        for time, log in zip(times, densities, strict=True)
    )


def _error(lifetime: Lifetime, node: Node, theta: float, time: float) -> float:
    if math.isnan(time):
        return math.inf
    values = {**lifetime.constants, lifetime.trees.parameter: theta, "x": time}
    try:
        with mp.workdps(200):
            exact = float(mp.log(PRECISE.evaluate(node, {name: mp.mpf(one) for name, one in values.items()})))
    except (ArithmeticError, TypeError, ValueError):  # not positive here, which is no matter of rounding
        return 0.0
    error = abs(float(lifetime.at(node, theta, time).log) - exact)
    return 0.0 if math.isinf(exact) else math.inf if math.isnan(error) else error
