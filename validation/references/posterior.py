"""References for the posterior quantities, by quadrature of prior times likelihood."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from analytic import InvalidInput
from validation.comparing.statistics import CannotJudge, Sample, Statistic, bounded_average
from validation.decisions.intervals import shortest_interval
from validation.decisions.losses import Decision, MomentRule, ZeroOne
from validation.expressions.arrays import in_logarithms
from validation.expressions.log_numbers import LogNumber
from validation.expressions.precise import mp
from validation.expressions.tree import Node, names_in
from validation.quadrature import summaries
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.peak import find_peak
from validation.quadrature.ranges import Range
from validation.quadrature.transformed import Transformed
from validation.references.probes import Draws, Probe, precise
from validation.trials.data_sets import plain_number
from validation.trials.design import Trial

_DENSITY_AT = np.array([0.5, 0.05, 0.3, 0.8, 0.99])
_PREDICTIVE_AT = (0.5, 0.025, 0.9)
_EVERYWHERE = Range(-math.inf, math.inf)


def evaluate(node: Node, trial: Trial, **values: Any) -> LogNumber:
    known = {**trial.constants, "n": trial.data.units, "d": trial.data.failures}
    return in_logarithms(node, {name: known[name] for name in names_in(node) & known.keys()} | values)


@dataclass(frozen=True)
class Target:
    """What a claim is about: the parameter, or the function `of` it."""

    of: Node | None = None

    def at(self, trial: Trial, theta: Any) -> LogNumber:
        if self.of is None:
            return LogNumber.of(theta)
        return evaluate(self.of, trial, **{trial.design.trees.parameter: theta})

    def law(self, trial: Trial) -> summaries.Summarisable:
        return trial.posterior if self.of is None else Transformed(trial.posterior, partial(self.at, trial))

    def sample(self, trial: Trial, draws: Draws) -> Sample:
        sample = draws(trial)
        return sample if self.of is None else Sample(self.at(trial, sample.draws).value, self.law(trial))

    def probe(self, trial: Trial, value: float, ask: Callable[[Sample], Statistic], **more: Any) -> Probe:
        """For a location, which may be zero, so a little of the posterior's width is allowed as well."""
        slack = 1e-9 * self.law(trial).spread
        return Probe(value, slack=slack, sampled=lambda draws: ask(self.sample(trial, draws)), **more)


def mean(target: Target, trial: Trial) -> Iterator[Probe]:
    yield target.probe(trial, summaries.mean(target.law(trial)), Sample.mean)


def variance(target: Target, trial: Trial) -> Iterator[Probe]:
    yield Probe(summaries.variance(target.law(trial)), sampled=lambda draws: target.sample(trial, draws).variance())


def median(target: Target, trial: Trial) -> Iterator[Probe]:
    yield target.probe(trial, float(target.law(trial).ppf(0.5)), lambda sample: sample.quantile(0.5))


def mode(target: Target, trial: Trial) -> Iterator[Probe]:
    return estimate(lambda _: ZeroOne(), target, trial)


def estimate(decide: Callable[[Trial], Decision], target: Target, trial: Trial) -> Iterator[Probe]:
    law, decision = target.law(trial), decide(trial)
    value = summaries.estimate(law, decision)
    edge = _edge(value, trial.posterior.support) if isinstance(decision, ZeroOne) else None
    yield target.probe(trial, value, lambda sample: sample.estimate(decision), edge_of=edge)


def posterior_risk(decide: Callable[[Trial], Decision], target: Target, trial: Trial) -> Iterator[Probe]:
    decision = decide(trial)

    def sampled(draws: Draws) -> Statistic:
        sample = target.sample(trial, draws)
        if not isinstance(decision, MomentRule):
            raise CannotJudge("Draws give no error bar for the risk of this loss.")
        best = sample.estimate(decision).value
        return sample.average(lambda values: decision.loss(best, LogNumber.of(values)).value)

    yield Probe(summaries.risk(target.law(trial), decision), sampled=sampled)


def mle(target: Target, trial: Trial) -> Iterator[Probe]:
    lifetime, data = trial.lifetime, trial.events
    support = lifetime.possible_range(data)
    value = trial.remembered("mle", lambda: find_peak(partial(lifetime.log_likelihood, data=data), support))
    if not math.isfinite(value):
        raise Divergent
    slack = 1e-9 if support.lower < 0 else 0.0  # it may be zero
    edge = _edge(value, support) if target.of is None else None
    yield Probe(float(target.at(trial, value).value), slack=slack, edge_of=edge)


def posterior_pdf(target: Target, trial: Trial) -> Iterator[Probe]:
    law = target.law(trial)
    lowest, highest = law.ppf(np.array([0.001, 0.999]))
    for exact in law.ppf(_DENSITY_AT):
        point = plain_number(float(exact), Range(lowest, highest))

        def sampled(draws: Draws, point: float = point) -> Statistic:
            return density_by_counting([(target.sample(trial, draws).draws, point, law.spread)])

        yield Probe(mp.exp(float(law.logpdf(point))), {trial.design.trees.parameter: point}, sampled=sampled)


def interval(level_of: Callable[[Trial], float], shortest: bool, target: Target, trial: Trial) -> Iterator[Probe]:
    law, level = target.law(trial), level_of(trial)
    if not 0 < level < 1:
        raise InvalidInput(f"A level must lie strictly between 0 and 1 (0.95 for 95%), not {level:g}.")
    tails = (1 - level) / 2, (1 + level) / 2
    if shortest and not law.is_unimodal():
        raise Unsure("the posterior has several peaks, so its HPD region may not be an interval")
    ends = shortest_interval(law, level) if shortest else (float(law.ppf(tails[0])), float(law.isf(tails[0])))
    if shortest and np.ptp(law.logpdf(law.ppf(np.array([0.01, 0.5, 0.99])))) < 1e-9:
        raise Unsure("the posterior is flat, so its HPD interval is not unique")
    for index, part in enumerate(("lower", "upper")):

        def ask(sample: Sample, index: int = index) -> Statistic:
            return sample.hpd(level, ends)[index] if shortest else sample.quantile(tails[index])

        yield target.probe(trial, ends[index], ask, part=part, point={"level": level})


def predictive_pdf(trial: Trial) -> Iterator[Probe]:
    lifetime = trial.lifetime
    for y in future_times(trial):

        def sampled(draws: Draws, y: float = y) -> Statistic:
            return bounded_average(lifetime.pdf(draws(trial).draws, y).value)

        yield Probe(precise(trial.posterior.expect(partial(lifetime.pdf, x=y))), {"y": y}, time=y, sampled=sampled)


def predictive_quantile(trial: Trial) -> Iterator[Probe]:
    for p in _PREDICTIVE_AT:
        yield first_event_quantile([trial], p, point={"p": p})


def first_event_quantile(risks: Sequence[Trial], probability: float, **more: Any) -> Probe:
    """The predictive quantile of the first of independent events, one from each trial's model."""
    first = risks[0]
    support = _EVERYWHERE if first.lifetime.support_moves else first.lifetime.x_range(first.truth)
    survivals = [(one.posterior, lambda theta, time, one=one: one.lifetime.survival(theta, time)) for one in risks]
    typical = float(np.median(first.data.times))
    value = summaries.predictive_quantile(survivals, probability, typical, support)

    def sampled(draws: Draws) -> Statistic:
        def survival(time: float) -> Any:
            return math.prod(one.lifetime.survival(draws(one).draws, time).value for one in risks)

        time = summaries.solve_increasing(lambda time: 1 - probability - survival(time).mean(), typical, support)
        at, step = bounded_average(survival(time)), 1e-5 * abs(time)
        density = (at.value - survival(time + step).mean()) / step
        return Statistic(time, lambda z: at.reach(z) / density, at.effective_size)

    return Probe(
        value, slack=1e-9 * float(np.ptp(first.data.times)) * (support.lower < 0), time=value, sampled=sampled, **more
    )


def future_times(trial: Trial) -> list[float]:
    """Where to try a predictive density. If the support moves with θ, the formula may hold on one piece only."""
    lifetime = trial.lifetime
    if lifetime.support_moves:
        seen = trial.data.times[trial.data.failed]
        return sorted({float(seen.min() + share * np.ptp(seen)) for share in (0.3, 0.8)})
    theta = trial.posterior.median
    times = trial.remembered("future", lambda: lifetime.quantile(theta, np.array([0.5, 0.05, 0.97])))
    return [plain_number(float(time), lifetime.x_range(theta)) for time in times]


def density_by_counting(axes: Sequence[tuple[Any, float, float]]) -> Statistic:
    """The share of draws in a small box, over its size. Each axis gives draws, a point and the spread."""
    half = 0.08 * len(axes)
    return bounded_average(
        math.prod((np.abs(draws - point) < half * spread) / (2 * half * spread) for draws, point, spread in axes)
    )


def _edge(value: float, support: Range) -> Range | None:
    return support if value in (support.lower, support.upper) else None
