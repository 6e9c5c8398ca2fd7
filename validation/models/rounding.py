"""How far floating point blurs a stated model, whose tails may be differences of nearly equal terms."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from flint import arb

from validation.calculus.in_balls import real_value
from validation.expressions.balls import precision, sharpened
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import Node
from validation.models.ball_model import BallModel
from validation.models.lifetime import Lifetime
from validation.models.observations import Observations
from validation.quadrature.panels import Unsure

_WORST_DISTORTION = 1e-4


def blur(lifetime: Lifetime, theta: float, times: Iterable[float]) -> float:
    """The worst relative error of the density and survival at these times, against ball arithmetic."""
    points = np.array(list(times))
    return max(_errors(lifetime, node, theta, points).max() for node in (lifetime.trees.pdf, lifetime.trees.survival))


@np.errstate(all="ignore")
def distortion(lifetime: Lifetime, data: Observations, thetas: Floats) -> float:
    """How much rounding tilts the log-likelihood between these parameter values, against ball arithmetic."""
    model = BallModel(lifetime.trees, lifetime.constants, data)
    with precision(128):
        exact = np.array([float(sharpened(partial(model.likelihood, arb(at))).log()) for at in thetas.tolist()])
    errors = (lifetime.log_likelihood(LogNumber.of(thetas), data) - exact)[np.isfinite(exact)]
    tilt = float(np.ptp(errors)) if len(errors) else 0.0
    if not tilt < _WORST_DISTORTION:
        raise Unsure("rounding blurs the model on these data")
    return tilt


@np.errstate(all="ignore")
def log_tails(lifetime: Lifetime, theta: float, time: float) -> tuple[float, float, float]:
    """Return log cdf and log survival at a time, from balls, and the relative error of the cdf there in floats."""
    rough = np.array([float(tail(theta, time).log) for tail in (lifetime.cdf, lifetime.survival)])
    if not lifetime.can_be(time, theta):
        return float(rough[0]), float(rough[1]), 0.0
    exact = np.array(
        [_exact_log(lifetime, node, theta, time) for node in (lifetime.trees.cdf, lifetime.trees.survival)]
    )
    below, above = np.where(np.isfinite(exact), exact, rough).tolist()
    return below, above, abs(below - float(rough[0])) if np.isfinite(below) else 0.0


def has_blurred_tail(lifetime: Lifetime, theta: float) -> bool:
    support = lifetime.x_range(theta)
    times = support.from_line(np.clip([-40.0, -25, 25, 40], *support.limits())).value
    sizes = np.abs(lifetime.pdf(theta, times).log)
    # A huge logarithm is rounded too, but that loses no probability.
    return bool(
        ((_errors(lifetime, lifetime.trees.pdf, theta, times) > 1e-3) & ~((sizes > 1e9) & (sizes < np.inf))).any()
    )


@np.errstate(all="ignore")
def _errors(lifetime: Lifetime, node: Node, theta: float, times: Floats) -> Floats:
    exact = np.array([_exact_log(lifetime, node, theta, time) for time in times.tolist()])
    errors = np.nan_to_num(np.abs(lifetime.at(node, theta, times).log - exact), nan=np.inf)
    return np.where(np.isfinite(exact) | np.isnan(times), errors, 0.0)


def _exact_log(lifetime: Lifetime, node: Node, theta: float, time: float) -> float:
    """NaN where the expression is not positive, which is no matter of rounding."""
    values = {**lifetime.constants, lifetime.trees.parameter: theta, "x": time}
    balls = {name: arb(float(one)) for name, one in values.items()}
    with precision(512):
        return float(sharpened(partial(real_value, node, balls)).log())
