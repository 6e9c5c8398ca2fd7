"""Posteriors of what an engineer asks for: reliability, hazard and B-life."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytic import unit_gamma
from analytic.caller_state import shielded
from analytic.distribution import Distribution
from analytic.errors import BeyondFloatingPoint, require_positive, require_probability
from analytic.gamma_power import GammaPower
from analytic.predictive import Predictive


@dataclass(frozen=True)
@shielded
class FunctionOfRate(Distribution):
    """The posterior of a reliability, a hazard or a B-life, as a monotone function of the family's rate.

    Attributes
    ----------
    rate
        The posterior of the rate.
    function, increasing
        What gives the quantity from the rate, and whether it rises with it.
    exact_mean
        The mean, if it has a closed form.
    """

    rate: GammaPower
    function: Callable[[Any], Any]
    increasing: bool
    exact_mean: float | None = None

    def ppf(self, probability: ArrayLike) -> Any:
        return self._apply((self.rate.ppf if self.increasing else self.rate.isf)(probability))

    def isf(self, probability: ArrayLike) -> Any:
        return self._apply((self.rate.isf if self.increasing else self.rate.ppf)(probability))

    def mean(self) -> float:
        """The posterior mean."""
        if self.exact_mean is not None:
            return self.exact_mean
        v, log_weights = unit_gamma.grid(self.rate.shape, step=1 / 128)
        kept = log_weights > -700
        return float(np.exp(log_weights[kept]) @ self._apply(self.rate.mean() * np.exp(v[kept])))

    def _apply(self, rate: Any) -> Any:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self.function(rate))[()]


def reliability(life: Predictive, time: float) -> FunctionOfRate:
    require_positive("The time", time)
    added = min(_exposure(life, time), 1e300)
    mean = float(life.sf(time))
    if life.family.proportional_hazards:
        return FunctionOfRate(_rate(life), lambda rate: np.exp(-rate * added), False, mean)
    return FunctionOfRate(_rate(life), lambda rate: -np.expm1(-rate * added), True, mean)


def hazard(life: Predictive, time: float) -> GammaPower | FunctionOfRate:
    require_positive("The time", time)
    added, slope = _exposure(life, time), float(life.family.exposure_slope(np.float64(time)))
    if not 1e-300 < added < 1e300:
        raise BeyondFloatingPoint(f"time {time:g} is too far from the lifetimes for floating point.")
    if life.family.proportional_hazards:
        return GammaPower(shape=life.shape, scale=slope / life.exposure)
    return FunctionOfRate(_rate(life), lambda rate: slope / added / special.exprel(rate * added), False)


def b_life(life: Predictive, fraction: float) -> GammaPower | FunctionOfRate:
    require_probability("The fraction failed", fraction)
    family = life.family
    if family.proportional_hazards:
        # The exposure is a power of time, so the B-life is a power of the rate.
        scale = family.time_at(-math.log1p(-fraction) * life.exposure)
        return GammaPower(shape=life.shape, scale=scale, power=-math.log(family.time_at(math.e)))
    return FunctionOfRate(_rate(life), lambda rate: family.time_at(-math.log(fraction) / rate), True)


def _rate(life: Predictive) -> GammaPower:
    return GammaPower(shape=life.shape, scale=1 / life.exposure)


def _exposure(life: Predictive, time: float) -> float:
    with np.errstate(over="ignore"):
        return float(life.family.exposure(np.float64(time)))
