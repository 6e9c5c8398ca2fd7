"""The route through `mcmc_models`: statistics of NUTS draws and of lifetimes simulated from them."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from validation.checking.by_closed_form import ClosedForm
from validation.checking.case import Case
from validation.checking.from_draws import FromDraws
from validation.comparing.statistics import Sample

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


class Sampled(FromDraws):
    """`exact` shapes the error bars only; every value comes from `draws` and the model."""

    def __init__(
        self, model: "LifeModel | TextbookProblem", draws: Mapping[str, Any], exact: ClosedForm, level: float, seed: int
    ) -> None:
        super().__init__(level)
        self._model, self._draws, self._exact, self._seed = model, draws, exact, seed
        self.samples = {name: self.sample_of(name) for name in exact.posteriors}

    def parameter(self, name: str) -> Sample:
        return Sample(self._draws[name], self._exact.posteriors[name])

    def expected_hpd(self, name: str, level: float) -> tuple[float, float]:
        return self._exact.interval(name)

    def life(self, name: str, at: float) -> Sample:
        return Sample(self._model.life_quantity(name, self._draws, at), self._exact.life_quantity(name, at))

    def lifetimes(self) -> Sample:
        return Sample(self._simulated[0], self._exact.life.predictive())

    def observations(self) -> Sample:
        return Sample(np.minimum(*self._simulated), self._exact.next_observation())

    @cached_property
    def _simulated(self) -> list[Any]:
        return self._model.simulate(self._draws, np.random.default_rng(self._seed))
