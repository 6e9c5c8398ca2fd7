"""The probes of the posterior's summaries and of the MLE."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from operator import methodcaller

import numpy as np
from flint import arb

from analytic import InvalidInput
from validation.comparing.statistics import CannotJudge, Sample, Statistic
from validation.decisions.intervals import shortest_interval
from validation.decisions.losses import Custom, MomentRule, ZeroOne
from validation.expressions.balls import from_log, to_log, within
from validation.expressions.log_numbers import LogNumber
from validation.models.rounding import distortion
from validation.quadrature import summaries
from validation.quadrature.distribution import Function
from validation.quadrature.panels import Ambiguous, Divergent, Unsure
from validation.quadrature.peak import Top, find_tops
from validation.quadrature.ranges import Range
from validation.quadrature.shortest import highest_density
from validation.quadrature.transformed import Law, image
from validation.references.probes import Answer, Draws, Probe, probabilities
from validation.references.second import Second
from validation.references.targets import Loss, Target
from validation.trials.trial import Trial


def mean(target: Target, trial: Trial) -> Iterator[Probe]:
    yield _location(target, trial, summaries.mean, Second.mean, Sample.mean)


def variance(target: Target, trial: Trial) -> Iterator[Probe]:
    yield Probe(
        lambda: Answer(summaries.variance(target.law(trial))),
        confirm=lambda *_: Second(trial, target.of).variance(),
        sampled=lambda draws: target.sample(trial, draws).variance(),
    )


def sd(target: Target, trial: Trial) -> Iterator[Probe]:
    yield Probe(
        lambda: Answer(summaries.variance(target.law(trial)).sqrt()),
        confirm=lambda *_: Second(trial, target.of).variance().sqrt(),
    )


def quantiles(target: Target, trial: Trial) -> Iterator[Probe]:
    return (probe for probability in probabilities(trial) for probe in quantile_at(target, trial, probability))


def quantile_at(target: Target, trial: Trial, probability: float) -> Iterator[Probe]:
    yield replace(_quantile(target, trial, checked_level(probability)), point={"p": probability})


def median(target: Target, trial: Trial) -> Iterator[Probe]:
    yield _quantile(target, trial, 0.5)


def mode(target: Target, trial: Trial) -> Iterator[Probe]:
    tops = cache(lambda: summaries.modes(target.law(trial).marginal))

    def sampled(_: Draws) -> Statistic:
        raise CannotJudge("Draws give no error bar for a mode.")

    def compute() -> Answer:
        law = target.law(trial).marginal
        return _highest(tops(), law.function, law.base.support)

    yield Probe(
        compute,
        confirm=lambda _, claimed: Second(trial, target.of).mode(tops()[0], claimed),
        sampled=sampled,
    )


def mle(target: Target, trial: Trial) -> Iterator[Probe]:
    lifetime, data = trial.lifetime, trial.data
    support = trial.remembered("possible", lambda: lifetime.possible_range(data))

    def search() -> list[Top]:
        marks = lifetime.likelihood_landmarks(data.times)
        found = find_tops(partial(lifetime.log_likelihood, data=data), support, [*marks, trial.truth])
        if not math.isfinite(centre := found[0].low):
            return found
        reach = min(found[0].width, centre - support.lower, support.upper - centre) / 2
        shift = 8 * reach * distortion(lifetime, data, centre + reach * np.array([-1, 1])) if reach else 0.0
        return [replace(top, error=top.error + shift) for top in found]

    tops = partial(trial.remembered, "mle", search)
    yield Probe(
        lambda: _highest(tops(), target.function(trial), support),
        confirm=lambda _, claimed: Second(trial, target.of).mle(tops()[0], claimed),
    )


def estimate(loss_at: Callable[[Trial], Loss], target: Target, trial: Trial) -> Iterator[Probe]:
    loss = loss_at(trial)
    if isinstance(loss.decision, ZeroOne):
        yield from mode(target, trial)
        return
    yield Probe(
        lambda: _located(summaries.estimate(target.law(trial), loss.decision), target, trial),
        confirm=partial(_least_loss, loss, target, trial),
        sampled=lambda draws: target.sample(trial, draws).estimate(loss.decision),
    )


def posterior_risk(loss_at: Callable[[Trial], Loss], target: Target, trial: Trial) -> Iterator[Probe]:
    loss = loss_at(trial)
    decision = loss.decision

    def confirm(first: arb | None, _: arb) -> arb:
        if loss.defined is None:
            return arb(1)  # no estimate of a continuous parameter is ever exactly right
        try:
            start = summaries.estimate(target.law(trial), decision)
        except Divergent:
            start = None
        best = _least_loss(loss, target, trial, start, None)
        kinks = target.law(trial).marginal.kinks_at(to_log(best) if decision.has_kink else None)
        near, far = (
            Second(trial, target.of).expected_loss(loss.defined, at, kinks) for at in (best.mid(), best.upper())
        )
        return within(near, 3 * abs((far - near).mid()))

    def sampled(draws: Draws) -> Statistic:
        sample = target.sample(trial, draws)
        if not isinstance(decision, MomentRule):
            raise CannotJudge("Draws give no error bar for the risk of this loss.")
        best = sample.estimate(decision).value
        return sample.average(lambda values: decision.loss(best, LogNumber.of(values)).value)

    yield Probe(lambda: Answer(summaries.risk(target.law(trial), decision)), confirm=confirm, sampled=sampled)


def equal_tailed(level_at: Callable[[Trial], float], target: Target, trial: Trial) -> Iterator[Probe]:
    level = checked_level(level_at(trial))
    for part, probability in (("lower", (1 - level) / 2), ("upper", (1 + level) / 2)):
        yield replace(_quantile(target, trial, probability), part=part, point={"level": level})


def hpd(level_at: Callable[[Trial], float], target: Target, trial: Trial) -> Iterator[Probe]:
    level = checked_level(level_at(trial))
    ends = cache(lambda: highest_density(target.law(trial).marginal, level))
    confirmed = cache(lambda: Second(trial, target.of).highest_density(level, ends()[0].theta, ends()[1].theta))

    def probe(index: int, part: str) -> Probe:
        def compute() -> Answer:
            law = target.law(trial).marginal
            end = ends()[index if law.increasing else 1 - index]
            at_bound = end.theta in (law.base.support.lower, law.base.support.upper)
            return Answer(law.image(end.theta, end.error), from_log(law.spread), law.is_signed or at_bound)

        def sampled(draws: Draws) -> Statistic:
            return target.sample(trial, draws).hpd(level, shortest_interval(target.law(trial).marginal, level))[index]

        return Probe(compute, {"level": level}, part, lambda *_: confirmed()[index], sampled=sampled)

    yield from (probe(0, "lower"), probe(1, "upper"))


def checked_level(level: float) -> float:
    if not 0 < level < 1:
        raise InvalidInput(f"A level must lie strictly between 0 and 1 (0.95 for 95%), not {level:g}.")
    return level


def _located(value: arb, target: Target, trial: Trial) -> Answer:
    law = target.law(trial)
    return Answer(value, from_log(law.spread).max(abs(value - from_log(law.centre))).mid(), law.is_signed)


def _location(
    target: Target,
    trial: Trial,
    first: Callable[[Law], arb],
    second: Callable[[Second], arb],
    sampled: Callable[[Sample], Statistic],
) -> Probe:
    return Probe(
        lambda: _located(first(target.law(trial)), target, trial),
        confirm=lambda *_: second(Second(trial, target.of)),
        sampled=lambda draws: sampled(target.sample(trial, draws)),
    )


def _quantile(target: Target, trial: Trial, probability: float) -> Probe:
    ask = methodcaller("quantile", probability)
    return _location(target, trial, lambda law: ask(law.marginal), ask, ask)


def _least_loss(loss: Loss, target: Target, trial: Trial, first: arb | None, claimed: arb | None) -> arb:
    assert loss.defined is not None
    law, second = target.law(trial).marginal, Second(trial, target.of)
    start = from_log(law.centre) if first is None else first
    kinks = law.kinks_at(to_log(start) if loss.decision.has_kink else None)
    scale = abs(start).max(from_log(law.spread)) if law.is_signed else abs(start)
    scale = scale.min(100 * from_log(law.spread).max(abs(start - from_log(law.centre))))
    best = second.least_loss(loss.defined, start, scale, kinks)
    # A loss of the user's own may have several minima.
    if isinstance(loss.decision, Custom) and claimed is not None and claimed * best > 0 and not claimed.overlaps(best):
        try:
            excess = second.excess_loss(loss.defined, claimed.mid(), best.mid(), kinks)
        except (Divergent, Unsure):
            return best
        if not excess > 0:
            raise Ambiguous("the claimed estimate loses no more than the one that was found")
    return best


def _highest(tops: Sequence[Top], function: Function | None, support: Range) -> Answer:
    def value(theta: float, error: float = 0.0) -> arb:
        return image(function, theta, error, support.lower, support.upper)

    top = tops[0]
    try:
        ends = [(value(one.low, one.error), value(one.high, one.error)) for one in tops]
    except Unsure:
        if top.low in (support.lower, support.upper):
            raise Divergent from None  # the function is infinite at that bound
        raise
    if not ends[0][0].is_finite():
        raise Divergent
    ties = tuple((low.min(high), low.max(high)) for low, high in ends)
    # How much the function changes across the peak, against which a value of zero is measured.
    across = np.clip(top.low + min(top.width, 1e100) * np.array([-0.1, 0.1]), support.lower, support.upper)
    with np.errstate(all="ignore"):
        around = across if function is None else function(LogNumber.of(across)).value
    may_be_zero = bool(
        around[0] * around[1] < 0 or (top.low in (support.lower, support.upper) and ends[0][0].contains(0))
    )
    spread = arb(float(np.nan_to_num(np.ptp(around), posinf=0.0)))
    return Answer(
        ends[0][0], spread, may_be_zero, ties, exempt=None if top.attained else "where there is no highest point"
    )
