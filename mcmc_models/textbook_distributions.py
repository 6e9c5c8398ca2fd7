"""The lifetime distributions that PyMC lacks. Like its own, each is called with a name, or through `dist`."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from mcmc_models.libraries import Tensor, pm, pt


class _Custom:
    """A `pm.CustomDist`, from the names of its `arguments` and its `functions`."""

    arguments: ClassVar[tuple[str, ...]]
    functions: ClassVar[dict[str, Callable[..., Tensor]]]

    def __new__(cls, name: str, **given: Tensor) -> Tensor:
        values = [given.pop(argument) for argument in cls.arguments]
        return pm.CustomDist(name, *values, class_name=cls.__name__, **cls.functions, **given)

    @classmethod
    def dist(cls, **given: Tensor) -> Tensor:
        values = [given.pop(argument) for argument in cls.arguments]
        return pm.CustomDist.dist(*values, class_name=cls.__name__, **cls.functions, **given)


class BurrX(_Custom):
    """F(t) = (1 - exp(-(λt)²))^θ."""

    @staticmethod
    def draw(theta: Tensor, lam: Tensor, size: Tensor) -> Tensor:
        minus_log_base_cdf = pm.Exponential.dist(theta, size=size)
        return pt.sqrt(-pt.log1mexp(-minus_log_base_cdf)) / lam

    @staticmethod
    def logp(t: Tensor, theta: Tensor, lam: Tensor) -> Tensor:
        square = (lam * t) ** 2
        return pt.switch(t > 0, pt.log(2 * theta * square / t) - square + (theta - 1) * pt.log1mexp(-square), -np.inf)

    arguments = ("theta", "lam")
    functions: ClassVar = {"dist": draw, "logp": logp}


class TruncatedWeibull(_Custom):
    """S(t) = exp(H(lower) - H(t)), where H(t) = (t / β)^α: a Weibull lifetime that is known to exceed `lower`.

    Not `pm.Truncated`: its gradient is NaN where `lower` is 0, and its survival is 0 once the hazard passes 37.
    """

    @staticmethod
    def draw(alpha: Tensor, beta: Tensor, lower: Tensor, size: Tensor) -> Tensor:
        hazard_at_entry = (lower / beta) ** alpha
        hazard_since = pm.Exponential.dist(pt.ones_like(hazard_at_entry), size=size)
        return beta * (hazard_at_entry + hazard_since) ** (1 / alpha)

    @staticmethod
    def logp(t: Tensor, alpha: Tensor, beta: Tensor, lower: Tensor) -> Tensor:
        log_hazard_rate = pt.log(alpha / t) + alpha * pt.log(t / beta)
        return pt.switch(t >= lower, log_hazard_rate - _hazard_since(t, alpha, beta, lower), -np.inf)

    @staticmethod
    def logcdf(t: Tensor, alpha: Tensor, beta: Tensor, lower: Tensor) -> Tensor:
        return pt.switch(t > lower, pt.log1mexp(-_hazard_since(t, alpha, beta, lower)), -np.inf)

    arguments = ("alpha", "beta", "lower")
    functions: ClassVar = {"dist": draw, "logp": logp, "logcdf": logcdf}


def _hazard_since(t: Tensor, alpha: Tensor, beta: Tensor, lower: Tensor) -> Tensor:
    """H(t) - H(lower), as a product: when the two are close, their difference is mostly rounding."""
    return (t / beta) ** alpha * -pt.expm1(alpha * pt.log1p((lower - t) / t))
