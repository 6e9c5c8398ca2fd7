"""Exact frequentist properties of the estimators: bias, variance and mean squared error."""

from dataclasses import dataclass, field

import numpy as np

from analytic import priors
from analytic.caller_state import shielded
from analytic.errors import DoesNotExist, ImproperPosterior
from analytic.families import Family
from analytic.likelihood import inverse_information
from analytic.losses import Loss, Squared
from analytic.outcomes import Outcome
from analytic.posteriors import update
from analytic.schemes import Complete, Scheme, TypeII
from analytic.special import Floats


@dataclass(frozen=True)
class MaximumLikelihood:
    """The MLE, as an estimator for `SamplingDistribution`.

    With no failures a rate is estimated as 0, and a scale as infinite.
    """

    def estimates(self, family: Family, failures: int, exposures: Floats) -> Floats:
        """The estimate in each of several tests with the same number of failures.

        Parameters
        ----------
        family
            The lifetime distribution.
        failures, exposures
            That number, and an array of each test's exposure T.
        """
        if not failures and family.power < 0:
            raise DoesNotExist("the likelihood has no maximum: that needs at least one failure.")
        return family.value_of(failures / exposures)

    def growth(self, family: Family, least_exposure: float) -> float:
        """The estimate grows like 1/T to this power as the exposure T falls to its least.

        Parameters
        ----------
        family
            The lifetime distribution.
        least_exposure
            The least T that the test can give.
        """
        return 0.0 if least_exposure else family.power


@dataclass(frozen=True)
class Bayes:
    """The Bayes estimator under a prior and a loss, for `SamplingDistribution`.

    Parameters
    ----------
    prior
        From `analytic.priors`. Jeffreys's unless given.
    loss
        Squared error unless given, which makes it the posterior mean.
    """

    prior: priors.Prior = field(default_factory=priors.jeffreys)
    loss: Loss = field(default_factory=Squared)

    def estimates(self, family: Family, failures: int, exposures: Floats) -> Floats:
        """The estimate in each of several tests with the same number of failures.

        Parameters
        ----------
        family
            The lifetime distribution.
        failures, exposures
            That number, and an array of each test's exposure T.
        """
        if not self.loss.scales_with_posterior:
            return np.array([update(family, self.prior, failures, t).estimate(self.loss) for t in exposures])
        unit = update(family, self.prior, failures, 1.0)
        added = self.prior.in_rate(family)[1]
        return unit.estimate(self.loss) * (unit.exposure / (exposures + added)) ** family.power

    def growth(self, family: Family, least_exposure: float) -> float:
        """The estimate grows like 1/T to this power as the exposure T falls to its least.

        Parameters
        ----------
        family
            The lifetime distribution.
        least_exposure
            The least T that the test can give.
        """
        bounded = least_exposure or self.prior.in_rate(family)[1] or not self.loss.scales_with_posterior
        return 0.0 if bounded else family.power


Estimator = MaximumLikelihood | Bayes


@shielded
class SamplingDistribution:
    """How an estimator varies over repeated tests: what a simulation study estimates, computed without simulating.

    Parameters
    ----------
    estimator
        `MaximumLikelihood()` or `Bayes(prior, loss)`.
    family, value
        The lifetime distribution, and the true value of its parameter.
    scheme
        The test plan, such as `TypeII(units=10, failures=4)`.

    Raises
    ------
    DoesNotExist
        If the estimator has no value in some of the tests. The methods raise it for a moment that is infinite.

    Examples
    --------
    The MLE of an exponential mean is unbiased, with variance θ² over the number of failures:

    >>> from analytic import Exponential, MaximumLikelihood, SamplingDistribution, TypeII
    >>> study = SamplingDistribution(MaximumLikelihood(), Exponential("scale"), 10, TypeII(units=10, failures=4))
    >>> round(study.mean(), 6), round(study.mse(), 6)
    (10.0, 25.0)
    """

    def __init__(self, estimator: Estimator, family: Family, value: float, scheme: Scheme) -> None:
        outcomes = list(scheme.outcomes(family, value))
        self._value = value
        self._weights = np.concatenate([outcome.weights for outcome in outcomes])
        self._weights /= self._weights.sum()
        self._estimates = np.concatenate([_estimates(estimator, family, outcome) for outcome in outcomes])
        self._limits = [(o.order_at_least, estimator.growth(family, o.least_exposure)) for o in outcomes]

    def mean(self) -> float:
        """The average estimate."""
        return self.moment(1, about=0.0)

    def bias(self) -> float:
        """The average estimate less the true value."""
        return self.moment(1, about=self._value)

    def var(self) -> float:
        """The variance of the estimate."""
        return self.moment(2, about=self.mean())

    def mse(self) -> float:
        """The mean squared error: the variance plus the square of the bias."""
        return self.moment(2, about=self._value)

    def moment(self, order: int, *, about: float) -> float:
        """E[(estimate - about)^order].

        Parameters
        ----------
        order
            A positive whole number.
        about
            The value that distances are taken from.
        """
        for terms, growth in self._limits:
            if growth > 0 and terms <= order * growth:
                raise DoesNotExist(
                    f"the estimator's moment of order {order} is infinite: it needs more than "
                    f"{order * growth:g} failures, and the test has {terms:g}."
                )
        return float(self._weights @ (self._estimates - about) ** order)


@shielded
def risk_ratio(estimator: Estimator, family: Family, value: float, scheme: TypeII) -> float:
    """What stopping early costs: the MSE of a type-II test over that of running the same units to failure.

    Parameters
    ----------
    estimator
        `MaximumLikelihood()` or `Bayes(prior, loss)`.
    family, value
        The lifetime distribution, and the true value of its parameter.
    scheme
        The type-II test.

    Returns
    -------
    float
    """
    censored, complete = (
        SamplingDistribution(estimator, family, value, plan) for plan in (scheme, Complete(units=scheme.units))
    )
    return censored.mse() / complete.mse()


@shielded
def relative_efficiency(
    estimator: Estimator, baseline: Estimator, family: Family, value: float, scheme: Scheme
) -> float:
    """The baseline's variance over the estimator's. Bias is ignored, so any shrinkage scores above 1.

    Parameters
    ----------
    estimator, baseline
        Each is `MaximumLikelihood()` or `Bayes(prior, loss)`.
    family, value
        The lifetime distribution, and the true value of its parameter.
    scheme
        The test plan.

    Returns
    -------
    float
    """
    ours, theirs = (SamplingDistribution(one, family, value, scheme) for one in (estimator, baseline))
    return theirs.var() / ours.var()


@shielded
def asymptotic_variance(family: Family, value: float, scheme: Scheme) -> float:
    """The MLE's large-sample variance: the inverse of the expected information.

    Parameters
    ----------
    family, value
        The lifetime distribution, and the true value of its parameter.
    scheme
        The test plan.

    Returns
    -------
    float
    """
    failures = sum(outcome.failures * outcome.weights.sum() for outcome in scheme.outcomes(family, value))
    return inverse_information(family, value, float(failures))


def _estimates(estimator: Estimator, family: Family, outcome: Outcome) -> Floats:
    try:
        if isinstance(estimator, Bayes) and not estimator.loss.scales_with_posterior:
            # LINEX may not exist at exposures too rare to have a node.
            estimator.estimates(family, outcome.failures, np.array([outcome.least_exposure + 1e-60]))
        return estimator.estimates(family, outcome.failures, outcome.exposures)
    except (DoesNotExist, ImproperPosterior) as error:
        raise DoesNotExist(
            f"the estimator has no value in some tests with {outcome.failures} failures: {error}"
        ) from None
