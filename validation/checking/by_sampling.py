"""The route through `mcmc_models`: statistics of NUTS draws and of lifetimes simulated from them."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from validation.checking.by_closed_form import ClosedForm
from validation.checking.case import Case
from validation.comparing.statistics import Sample, Statistic
from validation.decisions.losses import DECISIONS, WeightedSquare

if TYPE_CHECKING:
    from mcmc_models import LifeModel
    from mcmc_models.textbook_problem import TextbookProblem


def life_model(case: Case) -> "LifeModel":
    from mcmc_models import LifeModel

    times, failed, counts, entries = case.data.times, case.data.failed, case.data.counts, case.data.entries
    if case.units is not None and case.units > counts.sum():
        end = times[failed].max() if case.stop_time is None else case.stop_time
        times, failed, counts = np.r_[times, end], np.r_[failed, False], np.r_[counts, case.units - counts.sum()]
        entries = np.r_[entries, 0.0]
    return LifeModel(
        times,
        failed,
        counts,
        entries=entries,
        family=case.family,
        parameter=case.parameter,
        prior=case.prior,
        censor_prior=case.censor_prior,
    )


def textbook_model(model: "LifeModel") -> "TextbookProblem":
    from mcmc_models.textbook_problem import TextbookProblem

    return TextbookProblem(model)


class Sampled:
    """`exact` shapes the error bars only; every value comes from `draws` and the model."""

    def __init__(
        self, model: "LifeModel | TextbookProblem", draws: Mapping[str, Any], exact: ClosedForm, level: float, seed: int
    ) -> None:
        self._model, self._draws, self._exact, self._seed = model, draws, exact, seed
        self._tails = (1 - level) / 2, (1 + level) / 2
        self.samples = {name: Sample(draws[name], law) for name, law in exact.posteriors.items()}
        self._interval = cache(lambda name: self.samples[name].hpd(level, exact.interval(name)))
        self._life = cache(lambda name, at: Sample(model.life_quantity(name, draws, at), exact.life_quantity(name, at)))

    def mean(self, parameter: str) -> Statistic:
        return self.samples[parameter].mean()

    def variance(self, parameter: str) -> Statistic:
        return self.samples[parameter].variance()

    def estimate(self, parameter: str, loss: str) -> Statistic:
        name, _, constant = loss.partition(":")
        decision = DECISIONS[name](float(constant)) if constant else DECISIONS[name]()
        return self.mean(parameter) if decision == WeightedSquare(0.0) else self.samples[parameter].estimate(decision)

    def median(self, parameter: str) -> Statistic:
        return self.samples[parameter].quantile(0.5)

    def equal_tailed(self, parameter: str, end: int) -> Statistic:
        return self.samples[parameter].quantile(self._tails[end])

    def hpd(self, parameter: str, end: int) -> Statistic:
        return self._interval(parameter)[end]

    def life_mean(self, name: str, at: float) -> Statistic:
        return self._life(name, at).mean()

    def life_median(self, name: str, at: float) -> Statistic:
        return self._life(name, at).quantile(0.5)

    def life_interval(self, name: str, at: float, end: int) -> Statistic:
        return self._life(name, at).quantile(self._tails[end])

    def lifetime_quantile(self, probability: float) -> Statistic:
        return self._lifetimes.quantile(probability)

    def observation_quantile(self, probability: float) -> Statistic:
        return self._observations.quantile(probability)

    @cached_property
    def _simulated(self) -> list[Any]:
        return self._model.simulate(self._draws, np.random.default_rng(self._seed))

    @cached_property
    def _lifetimes(self) -> Sample:
        return Sample(self._simulated[0], self._exact.life.predictive())

    @cached_property
    def _observations(self) -> Sample:
        return Sample(np.minimum(*self._simulated), self._exact.next_observation())
