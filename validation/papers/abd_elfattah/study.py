"""The settings of the numerical study."""

from functools import cache

from analytic import Bayes, Complete, MaximumLikelihood, Rayleigh, SamplingDistribution, priors
from analytic.risk import Estimator

Prior = tuple[float, float] | None
"""(alpha, beta), or None for maximum likelihood."""

FAMILY = Rayleigh("mean-square")
TRUTH = 2.0  # not printed; the columns of Table 1 point to it
REPLICATIONS = 1000
PRIORS = [(0, 0), (0, 1), (1, 0), (1, 1), (2, 3), (3, 2), (5, 7), (7, 5), (1, 10), (10, 1)]


def estimator(prior: Prior) -> Estimator:
    return Bayes(priors.inverse_gamma(shape=prior[0], scale=prior[1])) if prior else MaximumLikelihood()


@cache
def risk(prior: Prior, failures: int) -> float:
    """The MSE, which depends on the number of failures and not on the number of units."""
    return SamplingDistribution(estimator(prior), FAMILY, TRUTH, Complete(units=failures)).mse()
