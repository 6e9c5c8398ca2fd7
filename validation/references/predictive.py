"""The probes of a new unit's lifetime."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from flint import arb

from validation.comparing.statistics import Statistic, bounded_average
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import names_in
from validation.models.lifetime import ROUGHLY, Impossible
from validation.quadrature import summaries
from validation.quadrature.panels import NotTried, Unsure
from validation.quadrature.ranges import Range
from validation.references.probes import OFF_SUPPORT, Answer, Draws, Probe, probabilities
from validation.references.second import Second
from validation.trials.data_sets import plain_number
from validation.trials.design import Trial

_EVERYWHERE = Range(-math.inf, math.inf)


def density(trial: Trial) -> Iterator[Probe]:
    return (probe for time in future_times(trial) for probe in density_at(trial, time))


def quantile(trial: Trial) -> Iterator[Probe]:
    return (probe for probability in probabilities(trial) for probe in quantile_at(trial, probability))


def quantile_at(trial: Trial, probability: float) -> Iterator[Probe]:
    support, typical = _time_range(trial), float(np.median(trial.data.times))

    def compute() -> Answer:
        value = summaries.predictive_quantile(
            [(trial.posterior, lambda theta, time: trial.lifetime.survival(theta, time))], probability, typical, support
        )
        return Answer(value, arb(_width(trial)), may_be_zero=True) if support.lower < 0 else Answer(value)

    def confirm(first: arb | None, _: arb) -> arb:
        if first is None:
            raise Unsure("a quantile always exists")
        scale = max(abs(float(first)), _width(trial) * (support.lower < 0))
        return Second(trial).predictive_quantile(probability, first, scale)

    def sampled(draws: Draws) -> Statistic:
        def survival(time: float) -> Floats:
            return trial.lifetime.survival(draws(trial).draws, time).value

        time = summaries.solve_increasing(lambda time: 1 - probability - survival(time).mean(), typical, support)
        at, step = bounded_average(survival(time)), 1e-5 * abs(time)
        slope = (at.value - survival(time + step).mean()) / step
        return Statistic(time, lambda z: at.reach(z) / slope, at.effective_size)

    yield Probe(compute, {"p": probability}, confirm=confirm, sampled=sampled)


def density_at(trial: Trial, time: float) -> Iterator[Probe]:
    lifetime = trial.lifetime

    def kinks() -> list[float]:
        try:
            possible = lifetime.range_allowing(time, time)
        except Impossible:
            raise NotTried from None
        return [possible.lower, possible.upper, *lifetime.likelihood_landmarks(np.array([time]))]

    def compute() -> Answer:
        value = trial.posterior.enclose(partial(lifetime.pdf, x=time), kinks())
        return Answer(value, exempt=OFF_SUPPORT if value == 0 else None)

    yield Probe(
        compute,
        {"y": time},
        confirm=lambda *_: Second(trial).predictive_density(time, kinks()),
        sampled=lambda draws: bounded_average(lifetime.pdf(draws(trial).draws, time).value),
    )


@np.errstate(all="ignore")
def future_times(trial: Trial) -> list[float]:
    """In the bulk and far in both tails. If the support moves with θ, also on each side of where the data end."""
    lifetime, posterior = trial.lifetime, trial.posterior
    shares = {posterior.median: [0.5, 1e-4, 0.97, 1 - 1e-7]}
    if lifetime.support_moves:
        shares |= {theta: [1e-3, 0.999] for theta in posterior.inner_ppf(np.array([0.01, 0.99])).tolist()}
    times = []
    for theta, chances in shares.items():
        *found, first, third = lifetime.quantile(theta, np.array([*chances, 0.25, 0.75]), ROUGHLY).tolist()
        times += [plain_number(time, lifetime.x_range(theta), room=third - first) for time in found]
    if lifetime.support_moves:
        seen, step = trial.data.times, _width(trial) / (3 * trial.data.units)
        near = [end + way * step for end in (seen.min(), seen.max()) for way in (-1, 1)]
        times += [plain_number(float(time), _EVERYWHERE, room=step) for time in near]
    if not (
        finite := [time for time in dict.fromkeys(times) if math.isfinite(time) and time not in lifetime.possible_jumps]
    ):
        raise Unsure("a new lifetime is beyond floating point")
    return finite


def _time_range(trial: Trial) -> Range:
    """Of a new lifetime, whatever the parameter."""
    ends = [end if trial.design.trees.parameter not in names_in(end) else None for end in trial.design.trees.x_range]
    lower, upper = (None if end is None else float(trial.lifetime.number(end)) for end in ends)
    return Range(-math.inf if lower is None else lower, math.inf if upper is None else upper)


def _width(trial: Trial) -> float:
    """A lifetime's interquartile range."""
    theta = trial.posterior.median
    return trial.remembered(
        "width", lambda: float(np.ptp(trial.lifetime.quantile(theta, np.array([0.25, 0.75]), ROUGHLY)))
    )
