"""The settings of the simulation study."""

from functools import cache

from analytic import AlBayyati, Bayes, Complete, MaximumLikelihood, Rayleigh, SamplingDistribution, priors
from analytic.risk import Estimator

FAMILY = Rayleigh("sigma")
REPLICATIONS = 5000


def estimator(c1: float, c2: float | None) -> Estimator:
    """A c2 of None is maximum likelihood, and 0 squared error."""
    return MaximumLikelihood() if c2 is None else Bayes(priors.extended_jeffreys(c1), AlBayyati(c2))


@cache
def sampling(n: int, theta: float, c1: float, c2: float | None) -> SamplingDistribution:
    return SamplingDistribution(estimator(c1, c2), FAMILY, theta, Complete(units=n))
