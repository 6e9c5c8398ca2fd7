"""Lifetime distributions as textbooks give them, one observation at a time.

`prepare` does the part that is free of θ once, rather than at each of NUTS's steps, and
`log_likelihood` leaves out the terms that are free of θ.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcmc_models.peaks import Vector


@dataclass(frozen=True)
class Weibull:
    """Survival exp(-(t / η)^shape), where the Weibull scale η is factor · θ^exponent."""

    shape: Any
    factor: Any
    exponent: Any

    def prepare(self, time: Any) -> Any:
        return np.log(time)

    def prepare_entry(self, time: Vector, entry: Vector) -> Vector:
        """log(1 - H(entry) / H(time)), where H is the cumulative hazard. It is 0 for a unit observed from new."""
        with np.errstate(divide="ignore", over="ignore"):
            growth = np.where(time - entry < entry, np.log1p((time - entry) / entry), np.log(time) - np.log(entry))
        return _log1mexp(self.shape * growth)

    def log_likelihood(self, xp: Any, theta: Any, log_time: Any, failed: Any, log_seen: Any = None) -> Any:
        """`log_seen`, from `prepare_entry`, makes it conditional on survival to entry."""
        # Not pm.Censored: it takes a failure at the censoring time for a survivor, and its gradient
        # is NaN far in the tail. The hazard is shape / t times the cumulative hazard.
        log_cumulative_hazard = self.shape * (log_time - xp.log(self.factor) - self.exponent * xp.log(theta))
        # S(t) / S(entry) is exp(H(entry) - H(t)). When the two are close, subtracting them leaves only rounding.
        log_hazard_seen = log_cumulative_hazard if log_seen is None else log_cumulative_hazard + log_seen
        return failed * log_cumulative_hazard - xp.exp(log_hazard_seen)

    def reliability(self, theta: Any, time: float) -> Any:
        return np.exp(-((time / self._scale(theta)) ** self.shape))

    def hazard(self, theta: Any, time: float) -> Any:
        return self.shape / time * (time / self._scale(theta)) ** self.shape

    def b_life(self, theta: Any, fraction: float) -> Any:
        return self._scale(theta) * (-np.log1p(-fraction)) ** (1 / self.shape)

    def simulate(self, rng: Any, theta: Any) -> Any:
        return self._scale(theta) * rng.weibull(self.shape, theta.shape)

    def _scale(self, theta: Any) -> Any:
        return self.factor * theta**self.exponent


@dataclass(frozen=True)
class BurrX:
    """Cdf F(t)^θ, where F(t) = 1 - exp(-(λt)²) and λ = `scale` is known. Complete samples from new only."""

    scale: Any

    def prepare(self, time: Any) -> Any:
        return _log1mexp((self.scale * time) ** 2)

    def log_likelihood(self, xp: Any, theta: Any, log_base_cdf: Any, failed: Any) -> Any:
        return xp.log(theta) + (theta - 1) * log_base_cdf

    def reliability(self, theta: Any, time: float) -> Any:
        return -np.expm1(theta * self.prepare(time))

    def hazard(self, theta: Any, time: float) -> Any:
        square = (self.scale * time) ** 2
        density = theta * 2 * square / time * np.exp((theta - 1) * self.prepare(time) - square)
        return density / self.reliability(theta, time)

    def b_life(self, theta: Any, fraction: Any) -> Any:
        return np.sqrt(-_log1mexp(-np.log(fraction) / theta)) / self.scale

    def simulate(self, rng: Any, theta: Any) -> Any:
        return self.b_life(theta, rng.random(theta.shape))


def lifetime(family: str, parameter: str | None) -> tuple[Weibull | BurrX, str]:
    """The distribution that a family and parameter name, and the parameter's name."""
    name, _, constant = family.partition(":")
    choices: dict[str, Weibull | BurrX]
    if name in ("weibull", "burr-x") and not constant:
        raise ValueError(f"These models have one unknown parameter: fix the other, as in {name}:2.")
    if name == "rayleigh":
        choices = {
            "sigma": Weibull(2.0, math.sqrt(2), 1.0),
            "scale": Weibull(2.0, 1.0, 1.0),
            "mean-square": Weibull(2.0, 1.0, 0.5),
            "rate": Weibull(2.0, 1.0, -0.5),
        }
    elif name in ("exponential", "weibull"):
        shape = 1.0 if name == "exponential" else float(constant)
        choices = {"scale": Weibull(shape, 1.0, 1.0), "rate": Weibull(shape, 1.0, -1 / shape)}
    elif name == "burr-x":
        choices = {"shape": BurrX(float(constant))}
    else:
        raise ValueError(f"Unknown family {family!r}: use rayleigh, exponential, weibull:K or burr-x:LAMBDA.")
    parameter = parameter or next(iter(choices))
    if parameter not in choices:
        raise ValueError(f"{name} has no parameter {parameter!r}: choose from {', '.join(choices)}.")
    return choices[parameter], parameter


def _log1mexp(x: Any) -> Any:
    with np.errstate(divide="ignore"):
        return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))
