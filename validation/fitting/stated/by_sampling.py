"""The route through NUTS, for a stated model: its PyMC model from the raw rows, and statistics of its draws."""

import math
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from validation.checking.case import Case
from validation.checking.from_draws import FromDraws
from validation.comparing.statistics import CannotJudge, Sample, Statistic
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.fitting.result import Fit, as_reported
from validation.fitting.stated.posterior import StatedPosterior
from validation.fitting.stated.predictive import Predictive, first_of
from validation.fitting.stated.quantity import Quantity, Tabled
from validation.fitting.summaries import LifeSummary, NotComputed, ParameterSummary
from validation.models.observations import Observations

if TYPE_CHECKING:
    from validation.models.pymc_model import StatedProblem

Quantiles = Mapping[float, float | None]
"""By their probability."""


def problem_of(posterior: StatedPosterior, case: Case, *, of_censoring: bool) -> "StatedProblem":
    """It adds the survivors and pools the ties by its own code, and takes every row as it is."""
    from validation.models.pymc_model import StatedProblem, Terms

    data, statement = case.data, posterior.statement
    rows = np.column_stack([data.times, data.failed, data.last_ok, data.entries, data.counts])
    if case.units is not None and case.units > data.counts.sum():
        end = case.stop_time or data.times[data.failed].max()
        rows = np.vstack([rows, [end, 0, end, 0, case.units - data.counts.sum()]])
    times, flags, seen, entries, counts = rows[rows[:, 0] > rows[:, 3]].T
    failed, support = (flags == 1) != of_censoring, statement.time_range
    is_exact, begins = failed & (seen == times), max(support.lower, 0)
    is_open = ~failed | (~is_exact & (times >= support.upper))

    def terms(kind: str, chosen: Flags, *ends: Floats, sign: float = 1) -> Terms:
        distinct, row = np.unique(np.column_stack(ends)[chosen], axis=0, return_inverse=True)
        tally = np.bincount(row.ravel(), counts[chosen]).astype(float)
        return Terms(kind, distinct[:, 0], sign * tally, *distinct.T[1:])

    every = [
        terms("pdf", is_exact, times),
        terms("survival", is_open & (seen > begins), seen),
        terms("cdf", ~is_exact & ~is_open & (seen <= begins), times),
        terms("survival", ~is_exact & ~is_open & (seen > begins), seen, times),
        terms("survival", entries > begins, entries, sign=-1),
    ]
    # The support must begin before the first failure, and last until the last unit was seen working.
    bounds = Observations([*np.sort(times[failed])[:1], seen.max(initial=0.0)], [True] * bool(failed.any()) + [False])
    typical = {name: float(one.value[len(one.value) // 2, 0]) for name, one in posterior.joint.typical.items()}
    constants = {**statement.constants, **posterior.statistics}
    return StatedProblem(statement.trees, constants, bounds, typical if len(typical) > 1 else {}, every)


class Chains(NamedTuple):
    """Of one posterior."""

    posterior: StatedPosterior
    values: Mapping[str, LogNumber]

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(next(iter(self.values.values())).log)

    @property
    def points(self) -> dict[str, LogNumber]:
        def column(part: Floats | float) -> Floats:
            return np.broadcast_to(part, self.shape).reshape(-1, 1)

        return {name: LogNumber(column(one.sign), column(one.log)) for name, one in self.values.items()}

    @np.errstate(all="ignore")
    def sample(self, quantity: Quantity, reported: Quantiles) -> Sample:
        try:
            law = quantity.table
        except NotComputed:
            raise CannotJudge("It is the same in most draws.") from None
        values = np.broadcast_to(quantity.function.value(self.points).value, (math.prod(self.shape), 1))
        return _AboutReported(values.reshape(self.shape), law, reported)

    @np.errstate(all="ignore")
    def simulate(self, rng: np.random.Generator) -> Floats:
        """By the inverse that gives the B10 life, so the predictive quantiles check that too."""
        return self.posterior.functions.time_at(self.points, rng.random(self.shape).ravel()).value.reshape(self.shape)


class SampledStated(FromDraws):
    """The posteriors and the reported figures shape the error bars only."""

    def __init__(self, chains: Sequence[Chains], result: Fit, seed: int) -> None:
        super().__init__(result.case.level)
        self._chains, self._reported, self._seed = chains, as_reported(result), seed
        self._owners = {label: one for one in chains for label in one.posterior.parameters}

    def parameter(self, name: str) -> Sample:
        owner = self._owners[name]
        return owner.sample(owner.posterior.parameters[name], self._quantiles(self._reported.parameters[name]))

    def expected_hpd(self, name: str, level: float) -> tuple[float, float]:
        return self._owners[name].posterior.parameters[name].hpd(level)

    def life(self, name: str, at: float) -> Sample:
        summary = self._reported.lives[name][at]
        return self._chains[0].sample(self._chains[0].posterior.life_quantity(name, at), self._quantiles(summary))

    def lifetimes(self) -> Sample:
        law = _Roughly(self._chains[0].posterior.predictive())
        return _AboutReported(self._simulated[0], law, self._reported.predictive.quantiles)

    def observations(self) -> Sample:
        assert self._reported.next_observation
        law = _Roughly(first_of([one.posterior.predictive() for one in self._chains]))
        return _AboutReported(np.minimum(*self._simulated), law, self._reported.next_observation.quantiles)

    def _quantiles(self, summary: ParameterSummary | LifeSummary) -> Quantiles:
        return {0.5: summary.median} | dict(zip(self._tails, summary.equal_tailed or (), strict=False))

    @cached_property
    def _simulated(self) -> list[Floats]:
        rng = np.random.default_rng(self._seed)
        return [one.simulate(rng) for one in self._chains]


class _Roughly:
    """A predictive distribution, on the nodes at hand."""

    def __init__(self, predictive: Predictive, offset: float = 0.0) -> None:
        self._predictive, self.ppf = predictive, cache(partial(predictive.rough_ppf, offset=offset))

    def through(self, probability: float, value: float) -> "_Roughly":
        return _Roughly(self._predictive, 1 - probability - float(self._predictive.sf(value)))


class _AboutReported(Sample):
    """An error bar that spans many decades ends just short of zero, so it must start at the very figure reported."""

    def __init__(self, draws: Floats, law: Tabled | _Roughly, reported: Quantiles) -> None:
        super().__init__(draws, law)
        self._reported = reported

    def quantile(self, probability: float) -> Statistic:
        if (value := self._reported.get(probability)) is None:
            return super().quantile(probability)
        return self._quantile(probability, self.law.through(probability, value), value)
