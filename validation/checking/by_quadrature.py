"""The route that integrates prior times likelihood."""

import math
from collections.abc import Sequence
from functools import cache, partial

from validation.checking.case import CENSOR_PARAMETER, Case
from validation.checking.quadrature_inputs import named, tally
from validation.checking.quantities import Quantity
from validation.comparing.judge import Integrated
from validation.decisions.intervals import shortest_interval
from validation.decisions.losses import DECISIONS
from validation.quadrature import summaries
from validation.quadrature.distribution import Function, NumericDistribution
from validation.quadrature.life_models import Lifetime
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.peak import find_tops
from validation.quadrature.ranges import Range
from validation.quadrature.transformed import Transformed


class Quadrature:
    def __init__(self, case: Case) -> None:
        family, constants = named(case.family)
        data, self._life = tally(case), case.parameters[0]
        self._lifetimes = {self._life: Lifetime(family, self._life, *constants)}
        stated = {self._life: (data.failed, case.prior)}
        if case.censor_prior:
            # Lifetime and censoring time are independent, so the double integral is a product of two.
            self._lifetimes[CENSOR_PARAMETER] = Lifetime("rayleigh", "scale")
            withdrawn = ~data.failed & (data.times > data.entries)  # one that left as it entered was never at risk
            stated[CENSOR_PARAMETER] = (withdrawn, case.censor_prior)
        self._densities = {
            name: partial(self._lifetimes[name].log_density, data.times, events, data.counts, data.entries)
            for name, (events, _) in stated.items()
        }
        self._posteriors = {
            name: NumericDistribution(self._densities[name]([named(one) for one in priors]))
            for name, (_, priors) in stated.items()
        }
        self._tails = 0.5 - case.level / 2, 0.5 + case.level / 2
        self._typical_time = float(data.times.max()) or 1.0
        self._interval = cache(lambda parameter: shortest_interval(self._posteriors[parameter], case.level))

    def mle(self, parameter: str) -> float:
        """`Divergent` if the likelihood only levels off towards an end."""
        top = find_tops(self._densities[parameter]([]), Range(), self._posteriors[parameter].quartiles.tolist())[0]
        if not (top.attained and 0 < top.low == top.high < math.inf):
            raise Divergent
        if top.error > self._posteriors[parameter].accuracy * top.low:
            raise Unsure("rounding blurs the peak of the likelihood")
        return top.low

    def mean(self, parameter: str) -> float:
        return float(summaries.mean(self._posteriors[parameter]))

    def variance(self, parameter: str) -> float:
        return float(summaries.variance(self._posteriors[parameter]))

    def estimate(self, parameter: str, loss: str) -> float:
        name, constants = named(loss)
        return float(summaries.estimate(self._posteriors[parameter], DECISIONS[name](*constants)))

    def quantile(self, parameter: str, probability: float) -> float:
        return float(self._posteriors[parameter].ppf(probability))

    def hpd(self, parameter: str, end: int) -> float:
        return self._interval(parameter)[end]

    def life_mean(self, name: str, at: float) -> float:
        return float(self._posteriors[self._life].enclose(self._life_quantity(name, at)))

    def life_quantile(self, name: str, at: float, probability: float) -> float:
        return float(Transformed(self._posteriors[self._life], self._life_quantity(name, at)).ppf(probability))

    def lifetime_quantile(self, probability: float) -> float:
        return self._first_event_quantile([self._life], probability)

    def observation_quantile(self, probability: float) -> float:
        return self._first_event_quantile(list(self._lifetimes), probability)

    def median(self, parameter: str) -> float:
        return self.quantile(parameter, 0.5)

    def equal_tailed(self, parameter: str, end: int) -> float:
        return self.quantile(parameter, self._tails[end])

    def life_median(self, name: str, at: float) -> float:
        return self.life_quantile(name, at, 0.5)

    def life_interval(self, name: str, at: float, end: int) -> float:
        return self.life_quantile(name, at, self._tails[end])

    def answer(self, quantity: Quantity) -> tuple[Integrated | None, str | None]:
        try:
            value = float(quantity.ask(self))
        except Divergent:
            return Integrated(None), None
        except Unsure as reason:
            return None, f"Quadrature is unsure: {reason}."
        if not math.isfinite(value):
            return None, "Quadrature is unsure: the value is beyond its range."
        posterior = self._posteriors.get(quantity.arguments[0], self._posteriors[self._life])
        if quantity.kind == "reliability" and 0 < value < 1:
            size = value * max(1.0, -math.log(value))  # a tiny probability magnifies any error in θ
        else:
            # An interval or a mode may lie at zero, where no relative error can be had.
            size = abs(value) + (0.01 * posterior.spread if quantity.kind in ("hpd", "estimate") else 0.0)
        # Zero stands for anything below the reach of the panels.
        floor = max(float(posterior.ppf(1e-17)) * (quantity.kind == "hpd"), 1e-120) if value == 0 else 1e-300
        return Integrated(value, posterior.accuracy * size + floor), None

    def _first_event_quantile(self, parameters: Sequence[str], probability: float) -> float:
        risks = [(self._posteriors[name], self._lifetimes[name].reliability) for name in parameters]
        return float(summaries.predictive_quantile(risks, probability, self._typical_time, Range()))

    def _life_quantity(self, name: str, at: float) -> Function:
        return lambda theta: getattr(self._lifetimes[self._life], name)(theta, at)
