"""Posterior predictive distributions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from analytic.caller_state import shielded
from analytic.distribution import Distribution
from analytic.families import Family
from analytic.special import as_floats, as_probabilities


@dataclass(frozen=True)
@shielded
class Predictive(Distribution):
    """The distribution of a new unit's lifetime, with the doubt about the parameter averaged in.

    Averaging exp(-rate · g(t)) over the rate gives (1 + g(t) / exposure)^-shape. That is the survival function, or for
    Burr X the cdf.

    Attributes
    ----------
    family
        The lifetime distribution.
    shape, exposure
        The family's rate is Gamma(`shape`, rate=`exposure`).
    """

    family: Family
    shape: float
    exposure: float

    def pdf(self, time: ArrayLike) -> Any:
        """The density of the lifetime.

        Parameters
        ----------
        time
            A number or an array.
        """
        time = as_floats("The time", time)
        with np.errstate(all="ignore"):
            slope = self.family.exposure_slope(time)
            decay = np.exp(self._log_average(time) * (1 + 1 / self.shape))
            density = self.shape / self.exposure * slope * decay
        # Burr X's density grows without bound towards zero, where the product above is 0 · ∞.
        undefined = np.where(time == 0, np.inf, 0.0)
        return np.where(time < 0, 0.0, np.where(np.isnan(density), undefined, density))[()]

    def cdf(self, time: ArrayLike) -> Any:
        """The probability that a new unit fails by `time`.

        Parameters
        ----------
        time
            A number or an array.
        """
        return self._tail(time, averaged=not self.family.proportional_hazards)

    def sf(self, time: ArrayLike) -> Any:
        """The probability that a new unit outlives `time`.

        Parameters
        ----------
        time
            A number or an array.
        """
        return self._tail(time, averaged=self.family.proportional_hazards)

    def ppf(self, probability: ArrayLike) -> Any:
        return self._quantile(probability, averaged=not self.family.proportional_hazards)

    def isf(self, probability: ArrayLike) -> Any:
        return self._quantile(probability, averaged=self.family.proportional_hazards)

    def _log_average(self, time: ArrayLike) -> Any:
        with np.errstate(over="ignore"):
            added = self.family.exposure(np.maximum(as_floats("The time", time), 0.0))
            return -self.shape * np.log1p(added / self.exposure)

    def _tail(self, time: ArrayLike, *, averaged: bool) -> Any:
        log_average = self._log_average(time)
        return (np.exp(log_average) if averaged else -np.expm1(log_average))[()]

    def _quantile(self, probability: ArrayLike, *, averaged: bool) -> Any:
        probability = as_probabilities(probability)
        with np.errstate(divide="ignore", over="ignore"):
            log_average = np.log(probability) if averaged else np.log1p(-probability)
            added = self.exposure * np.expm1(np.abs(log_average) / self.shape)
            return self.family.time_at(added)[()]


@dataclass(frozen=True)
@shielded
class NextObservation(Distribution):
    """The next time observed under random censoring: the earlier of a lifetime and a censoring time.

    Parameters
    ----------
    lifetime
        The `predictive()` of the lifetimes' posterior.
    censoring
        That of the censoring times' posterior, which comes from `data.flipped()`.
    """

    lifetime: Predictive
    censoring: Predictive

    def pdf(self, time: ArrayLike) -> Any:
        """The density of the next time observed.

        Parameters
        ----------
        time
            A number or an array.
        """
        first, second = self.lifetime, self.censoring
        return first.pdf(time) * second.sf(time) + second.pdf(time) * first.sf(time)

    def cdf(self, time: ArrayLike) -> Any:
        """The probability that a new unit fails or is withdrawn by `time`.

        Parameters
        ----------
        time
            A number or an array.
        """
        return self.lifetime.cdf(time) + self.lifetime.sf(time) * self.censoring.cdf(time)

    def sf(self, time: ArrayLike) -> Any:
        """The probability that a new unit is still on test after `time`.

        Parameters
        ----------
        time
            A number or an array.
        """
        return self.lifetime.sf(time) * self.censoring.sf(time)

    def ppf(self, probability: ArrayLike) -> Any:
        below = as_probabilities(probability)
        return np.vectorize(self._solve, otypes=[float])(below, 1 - below)[()]

    def isf(self, probability: ArrayLike) -> Any:
        above = as_probabilities(probability)
        return np.vectorize(self._solve, otypes=[float])(1 - above, above)[()]

    def _solve(self, below: float, above: float) -> float:
        if below == 0 or above == 0:
            return math.inf if below else 0.0
        both = (self.lifetime, self.censoring)
        earliest = min(one.ppf(below / 4) for one in both)
        latest = min(one.ppf(1.5 * below) if below < 0.5 else one.isf(above / 2) for one in both)

        def gap(log_time: float) -> float:
            time = math.exp(log_time)
            return self.cdf(time) - below if below < 0.5 else above - self.sf(time)

        bracket = math.log(max(earliest, 1e-300)), math.log(min(latest, 1e300))
        return math.exp(optimize.brentq(gap, *bracket, xtol=1e-14))
