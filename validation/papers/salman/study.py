"""The settings of the simulation study."""

from functools import cache

from analytic import Bayes, Rayleigh, SamplingDistribution, TypeI
from validation import catalogue
from validation.papers.tables import squared_error

FAMILY = Rayleigh("rate")
REPLICATIONS = 1000
PRIORS = {
    "Bay1": ("gamma:4,4",),
    "Bay2": ("exponential:4", "gamma:4,4"),
    "Bay3": ("exponential:4", "chi-square:4"),
    "Bay4": ("exponential:4", "gamma:4,4", "chi-square:4"),
}
ESTIMATORS = {name: Bayes(catalogue.prior(stated)) for name, stated in PRIORS.items()}


@cache
def exact_errors(n: int, theta: float, t0: float) -> dict[str, dict[str, float]]:
    """For each estimator, its MSE in a type-I test and the study's standard error."""
    scheme = TypeI(units=n, stop_time=t0)
    return {
        name: squared_error(SamplingDistribution(estimator, FAMILY, theta, scheme), theta, REPLICATIONS)
        for name, estimator in ESTIMATORS.items()
    }
