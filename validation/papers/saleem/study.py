"""The settings of the simulation study, and the distribution of anything it tabulates."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from analytic import Posterior, RandomCensoring, Rayleigh, priors
from analytic.likelihood import inverse_information
from analytic.posteriors import update

FAMILY = Rayleigh("scale")

# The paper prints none of the following. They are the values that reproduce its tables.
REPLICATIONS = 1000
SHAPE = 4.5
SETTINGS = {(1.0, 0.7): (6, 2), (5.0, 3.5): (90, 50), (10.0, 7.0): (400, 200), (15.0, 10.5): (800, 400)}
INTERVAL_TEST = (500, 15.0, 10.0)
INTERVAL_PRIORS = ((20, 3), (25, 1))


class Column(NamedTuple):
    """One tabulated summary of one parameter: `side` 0 is θ and 1 is λ."""

    method: str
    summary: str
    side: int
    a: float = 0.0
    b: float = 0.0

    def value(self, n: int, failures: Any, total: Any) -> Any:
        """Every summary is a function of the count, times a power of the sum of squares."""
        events = n - np.asarray(failures) if self.side else np.asarray(failures)
        counts, position = np.unique(events, return_inverse=True)
        factors = np.array([_factor(self.method, self.summary, self.a, count) for count in counts.tolist()])
        return factors[position].reshape(events.shape) * (total + self.b) ** (1 if self.summary == "variance" else 0.5)


def point_column(method: str, summary: str, side: int, truths: tuple[float, float]) -> Column:
    return Column(method, summary, side, *((SHAPE, SETTINGS[truths][side]) if method == "SRIG" else ()))


def interval_column(method: str, summary: str, side: int) -> Column:
    return Column(method, summary, side, *(INTERVAL_PRIORS[side] if method == "SRIG" else ()))


def moments(function: Callable[[Any, Any], Any], n: int, theta: float, censor: float) -> tuple[float, float]:
    """The mean and standard deviation of function(d, S), over tests with two events of each kind."""
    failures, totals, weights = _outcomes(n, theta, censor)
    values = function(failures, totals)
    mean = float(np.sum(weights * values))
    return mean, math.sqrt(np.sum(weights * (values - mean) ** 2))


@cache
def _outcomes(n: int, theta: float, censor: float) -> tuple[Any, Any, Any]:
    every = RandomCensoring(units=n, censor_value=censor, at_least=2).outcomes(FAMILY, theta)
    likely = [outcome for outcome in every if outcome.weights.sum() > 1e-14]
    return np.array([[one.failures] for one in likely]), likely[0].exposures, np.array([one.weights for one in likely])


@cache
def _factor(method: str, summary: str, a: float, events: float) -> float:
    if method == "ML":
        estimate = FAMILY.value_of(events)
        return inverse_information(FAMILY, estimate, events) if summary == "variance" else estimate
    posterior = _unit_posterior(method, a, events)
    if summary in ("estimate", "variance"):
        return posterior.var() if summary == "variance" else posterior.mean()
    interval, end = summary.split()
    return getattr(_hpd(posterior) if interval == "HPD" else posterior.equal_tailed(), end)


_hpd = cache(Posterior.hpd)


def _unit_posterior(method: str, a: float, events: Any) -> Posterior:
    return update(FAMILY, priors.srig(a=a, b=0) if method == "SRIG" else priors.uniform(), events, 1.0)
