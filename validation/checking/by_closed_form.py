"""The first route: `analytic`."""

import math
from functools import cache
from typing import Any

import analytic
from validation import catalogue
from validation.checking.case import CENSOR_PARAMETER, Case
from validation.checking.quantities import Quantity, quantities


class ClosedForm:
    def __init__(self, case: Case) -> None:
        family = catalogue.family(case.family, case.parameter)
        self.life = analytic.posterior(case.data, family, catalogue.prior(case.prior))
        self.posteriors = {family.parameter: self.life}
        if case.censor_prior:
            self.posteriors[CENSOR_PARAMETER] = _censoring_posterior(case)
        self.interval = cache(lambda parameter: self.posteriors[parameter].hpd(case.level))

    def mean(self, parameter: str) -> float:
        return self.posteriors[parameter].mean()

    def variance(self, parameter: str) -> float:
        return self.posteriors[parameter].var()

    def estimate(self, parameter: str, loss: str) -> float:
        return self.posteriors[parameter].estimate(catalogue.loss(loss))

    def quantile(self, parameter: str, probability: float) -> float:
        return self.posteriors[parameter].ppf(probability)

    def hpd(self, parameter: str, end: int) -> float:
        return self.interval(parameter)[end]

    def life_mean(self, name: str, at: float) -> float:
        return self.life_quantity(name, at).mean()

    def life_quantile(self, name: str, at: float, probability: float) -> float:
        return self.life_quantity(name, at).ppf(probability)

    def life_quantity(self, name: str, at: float) -> Any:
        return getattr(self.life, name)(at)

    def lifetime_quantile(self, probability: float) -> float:
        return self.life.predictive().ppf(probability)

    def observation_quantile(self, probability: float) -> float:
        return self.next_observation().ppf(probability)

    def next_observation(self) -> analytic.NextObservation:
        return analytic.NextObservation(self.life.predictive(), self.posteriors[CENSOR_PARAMETER].predictive())

    def answer(self, quantity: Quantity) -> tuple[float | None, str | None]:
        """The value, or the reason that there is none."""
        try:
            value = float(quantity.ask(self))
        except analytic.DoesNotExist as reason:
            return None, f"Does not exist: {reason}"
        return (value, None) if math.isfinite(value) else (None, "Beyond floating point.")


def closed_form(case: Case) -> dict[str, float | None]:
    """Every quantity of a case by name, from `analytic`. None marks one that does not exist."""
    route = ClosedForm(case)
    return {quantity.name: route.answer(quantity)[0] for quantity in quantities(case)}


def _censoring_posterior(case: Case) -> analytic.Posterior:
    seen = case.data.counts * (case.data.times > 0)
    if not seen.all():
        raise analytic.InvalidInput(
            "A Rayleigh censoring time cannot be zero: remove the units censored at 0, or the censor prior."
        )
    try:
        return analytic.posterior(case.data.flipped(), analytic.Rayleigh("scale"), catalogue.prior(case.censor_prior))
    except analytic.BayescheckError as error:
        raise type(error)(f"For {CENSOR_PARAMETER}, whose failures are the censored units: {error}") from None
