"""Exact frequentist properties of the estimators: bias, variance and mean squared error."""

from dataclasses import dataclass, field

import numpy as np

from analytic import priors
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
    """The MLE. With no failures a rate is estimated as 0, and a scale as infinite."""

    def estimates(self, family: Family, failures: int, exposures: Floats) -> Floats:
        if not failures and family.power < 0:
            raise DoesNotExist("the likelihood has no maximum: that needs at least one failure.")
        return family.value_of(failures / exposures)

    def growth(self, family: Family, least_exposure: float) -> float:
        """The estimate grows like 1/T to this power as the exposure T falls to its least."""
        return 0.0 if least_exposure else family.power


@dataclass(frozen=True)
class Bayes:
    """The Bayes estimator under a prior and a loss."""

    prior: priors.Prior = field(default_factory=priors.jeffreys)
    loss: Loss = field(default_factory=Squared)

    def estimates(self, family: Family, failures: int, exposures: Floats) -> Floats:
        if not self.loss.scales_with_posterior:
            return np.array([update(family, self.prior, failures, t).estimate(self.loss) for t in exposures])
        unit = update(family, self.prior, failures, 1.0)
        added = self.prior.in_rate(family)[1]
        return unit.estimate(self.loss) * (unit.exposure / (exposures + added)) ** family.power

    def growth(self, family: Family, least_exposure: float) -> float:
        bounded = least_exposure or self.prior.in_rate(family)[1] or not self.loss.scales_with_posterior
        return 0.0 if bounded else family.power


Estimator = MaximumLikelihood | Bayes


class SamplingDistribution:
    """How an estimator varies over repeated tests in which `family.parameter` equals `value`."""

    def __init__(self, estimator: Estimator, family: Family, value: float, scheme: Scheme) -> None:
        outcomes = list(scheme.outcomes(family, value))
        self._value = value
        self._weights = np.concatenate([outcome.weights for outcome in outcomes])
        self._weights /= self._weights.sum()
        self._estimates = np.concatenate([_estimates(estimator, family, outcome) for outcome in outcomes])
        self._limits = [(o.order_at_least, estimator.growth(family, o.least_exposure)) for o in outcomes]

    def mean(self) -> float:
        return self.moment(1, about=0.0)

    def bias(self) -> float:
        return self.moment(1, about=self._value)

    def var(self) -> float:
        return self.moment(2, about=self.mean())

    def mse(self) -> float:
        return self.moment(2, about=self._value)

    def moment(self, order: int, *, about: float) -> float:
        """E[(estimate - about)^order]."""
        for terms, growth in self._limits:
            if growth > 0 and terms <= order * growth:
                raise DoesNotExist(
                    f"the estimator's moment of order {order} is infinite: it needs more than "
                    f"{order * growth:g} failures, and the test has {terms:g}."
                )
        return float(self._weights @ (self._estimates - about) ** order)


def risk_ratio(estimator: Estimator, family: Family, value: float, scheme: TypeII) -> float:
    """The MSE of a type-II test over that of running the same units to failure."""
    censored, complete = (
        SamplingDistribution(estimator, family, value, plan) for plan in (scheme, Complete(units=scheme.units))
    )
    return censored.mse() / complete.mse()


def relative_efficiency(
    estimator: Estimator, baseline: Estimator, family: Family, value: float, scheme: Scheme
) -> float:
    """The baseline's variance over the estimator's. Bias is ignored, so any shrinkage scores above 1."""
    ours, theirs = (SamplingDistribution(one, family, value, scheme) for one in (estimator, baseline))
    return theirs.var() / ours.var()


def asymptotic_variance(family: Family, value: float, scheme: Scheme) -> float:
    """The MLE's large-sample variance: the inverse of the expected information."""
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
