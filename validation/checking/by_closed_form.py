"""The first route: `analytic`."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import analytic
from analytic.caller_state import shielded
from analytic.errors import BeyondFloatingPoint
from validation import catalogue
from validation.checking.case import CENSOR_PARAMETER, Case
from validation.checking.quantities import Quantity, quantities
from validation.displayed import Displayed


class ClosedForm:
    def __init__(self, case: Case) -> None:
        family = catalogue.family(case.family, case.parameter)
        data = case.data if case.units is None else case.data.with_survivors(case.units, case.stop_time)
        self.data = data.merged()  # in order of time, so that the order of the rows cannot move the last digit
        self.life = analytic.posterior(self.data, family, catalogue.prior(case.prior))
        self.events = {family.parameter: self.data}
        self.posteriors = {family.parameter: self.life}
        if case.censor_prior:
            self.events[CENSOR_PARAMETER] = withdrawals = _withdrawals(self.data)
            self.posteriors[CENSOR_PARAMETER] = _censoring_posterior(withdrawals, case.censor_prior)
        self._level = case.level
        self.interval = cache(lambda parameter: self.posteriors[parameter].hpd(case.level))

    def mle(self, parameter: str) -> float:
        return analytic.mle(self.events[parameter], self.posteriors[parameter].family)

    def mean(self, parameter: str) -> float:
        return self.posteriors[parameter].mean()

    def variance(self, parameter: str) -> float:
        return self.posteriors[parameter].var()

    def estimate(self, parameter: str, loss: str) -> float:
        return self.posteriors[parameter].estimate(catalogue.loss(loss))

    def median(self, parameter: str) -> float:
        return self.posteriors[parameter].median()

    def equal_tailed(self, parameter: str, end: int) -> float:
        return self.posteriors[parameter].equal_tailed(self._level)[end]

    def hpd(self, parameter: str, end: int) -> float:
        return self.interval(parameter)[end]

    def life_mean(self, name: str, at: float) -> float:
        return self.life_quantity(name, at).mean()

    def life_median(self, name: str, at: float) -> float:
        return self.life_quantity(name, at).median()

    def life_interval(self, name: str, at: float, end: int) -> float:
        return self.life_quantity(name, at).equal_tailed(self._level)[end]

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

    def is_beyond_floating_point(self, quantity: Quantity) -> bool:
        try:
            return not math.isfinite(quantity.ask(self))
        except analytic.DoesNotExist as reason:
            return isinstance(reason, BeyondFloatingPoint)


class ClosedFormValues(dict[str, float | None], Displayed):
    """A dict of values by the quantity's name, which a notebook shows as a table."""


@shielded
def closed_form(case: Case) -> dict[str, float | None]:
    """The exact value of every quantity that `check` compares for a case.

    Parameters
    ----------
    case
        The data, the family and the prior.

    Returns
    -------
    dict
        The values by name. None marks one that does not exist. A notebook shows it as a table.

    Raises
    ------
    NoClosedForm, ImproperPosterior
        As `analytic.posterior` does.

    Examples
    --------
    The posterior here is Gamma(5, rate 10):

    >>> from analytic import LifeData
    >>> from validation import Case, closed_form
    >>> case = Case(name="pumps", data=LifeData([1, 2, 3]), family="exponential", parameter="rate", prior="gamma:2,4")
    >>> values = closed_form(case)
    >>> round(values["rate: mean"], 6), round(values["rate: variance"], 6)
    (0.5, 0.05)
    """
    route = ClosedForm(case)
    return ClosedFormValues({quantity.name: route.answer(quantity)[0] for quantity in quantities(case)})


def _withdrawals(data: analytic.LifeData) -> analytic.LifeData:
    if not data.times.all():
        raise analytic.InvalidInput(
            "A Rayleigh censoring time cannot be zero: remove the units censored at 0, or the censor prior."
        )
    return data.flipped().merged()


def _censoring_posterior(withdrawals: analytic.LifeData, prior: Sequence[str]) -> analytic.Posterior:
    try:
        return analytic.posterior(withdrawals, analytic.Rayleigh("scale"), catalogue.prior(prior))
    except analytic.BayescheckError as error:
        raise type(error)(f"For {CENSOR_PARAMETER}, whose failures are the censored units: {error}") from None
