"""The gamma distribution of rate 1, which every posterior here is a power of."""

import math
from typing import Any

import numpy as np
from scipy import special

from analytic.special import Floats, expm1mx, stirling_error

# Past this shape SciPy cuts its series short in the far lower tail (1e-5 off at a shape of 1e6).
_LARGE_SHAPE = 1e4
_FAR_TAIL = 4.0


def log_density(shape: float, v: Any) -> Any:
    """Log-density of v = log(G / shape)."""
    with np.errstate(over="ignore"):
        return 0.5 * math.log(shape / (2 * math.pi)) - stirling_error(shape) - shape * expm1mx(v)


def lower_tail(shape: float, g: Any) -> Any:
    tail = np.array(special.gammainc(shape, g))
    far = _in_far_tail(shape, g)
    if far.any():
        at = np.asarray(g)[far]
        density = np.exp(log_density(shape, np.log(at / shape)))
        tail[far] = density / shape * special.hyp1f1(1, shape + 1, at)
    return tail


def upper_tail(shape: float, g: Any) -> Any:
    return special.gammaincc(shape, g)


def lower_quantile(shape: float, probability: Any) -> Any:
    g = np.array(special.gammaincinv(shape, probability))
    far = _in_far_tail(shape, g)
    if far.any():
        at, wanted = g[far], np.asarray(probability)[far]
        for _ in range(2):
            tail = lower_tail(shape, at)
            at = at * (1 - np.log(tail / wanted) * tail / np.exp(log_density(shape, np.log(at / shape))))
        g[far] = at
    return g


def upper_quantile(shape: float, probability: Any) -> Any:
    return special.gammainccinv(shape, probability)


def grid(shape: float, *, step: float, centre: float = 0.0, width: float = 1.0) -> tuple[Floats, Floats]:
    """Nodes in v = log(G / shape) and log-weights, for expectations that have no closed form.

    The trapezoid rule after a sinh map: dense within `width` of `centre`, yet reaching far tails.
    """
    width = min(width, 1 / math.sqrt(shape))
    reach = math.asinh(max(60.0, 1e5 / shape / width))
    t = step * np.arange(-math.ceil(reach / step), math.ceil(reach / step) + 1)
    v = centre + width * np.sinh(t)
    return v, log_density(shape, v) + np.log(step * width * np.cosh(t))


def _in_far_tail(shape: float, g: Any) -> Any:
    z = (np.asarray(g) - shape) / math.sqrt(shape)
    return (shape > _LARGE_SHAPE) & (z < -_FAR_TAIL) & (z > -37)
