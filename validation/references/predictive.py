"""The probes of a new unit's lifetime."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from flint import arb

from validation.comparing.statistics import Statistic, bounded_average
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import Number, names_in
from validation.models.lifetime import ROUGHLY, Impossible
from validation.quadrature import summaries
from validation.quadrature.panels import NotTried, Unsure
from validation.quadrature.ranges import Range
from validation.references import several
from validation.references.probes import OFF_SUPPORT, Answer, Draws, Probe, probabilities
from validation.references.second import Second
from validation.references.targets import evaluate
from validation.trials.data_sets import plain_number
from validation.trials.trial import Trial

_EVERYWHERE = Range(-math.inf, math.inf)


def density(trial: Trial) -> Iterator[Probe]:
    return (probe for time in future_times(trial) for probe in density_at(trial, time))


def quantile(trial: Trial) -> Iterator[Probe]:
    return (probe for probability in probabilities(trial) for probe in quantile_at(trial, probability))


def quantile_at(trial: Trial, probability: float) -> Iterator[Probe]:
    support, typical = _time_range(trial), float(np.median(trial.data.times))

    def compute() -> Answer:
        if trial.others:
            lasting, roughly = partial(several.lasting, trial), partial(several.roughly_lasting, trial)
            value = summaries.quantile_of(lasting, roughly, probability, typical, support)
        else:
            risk = trial.posterior, lambda theta, time: trial.lifetime.survival(theta, time)
            value = summaries.predictive_quantile([risk], probability, typical, support)
        return Answer(value, arb(_width(trial)), may_be_zero=True) if support.lower < 0 else Answer(value)

    def confirm(first: arb | None, _: arb) -> arb:
        if first is None:
            raise Unsure("a quantile always exists")
        scale = max(abs(float(first)), _width(trial) * (support.lower < 0))
        return Second(trial).predictive_quantile(probability, first, scale)

    def sampled(draws: Draws) -> Statistic:
        def survival(time: float) -> Floats:
            return _on_draws("survival", trial, draws, time)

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
        sampled=lambda draws: bounded_average(_on_draws("pdf", trial, draws, time)),
    )


def _on_draws(kind: str, trial: Trial, draws: Draws, time: float) -> Floats:
    return evaluate(trial.design.scope.operators.at_time(kind, Number(repr(float(time)))), trial, **draws(trial)).value


@np.errstate(all="ignore")
def future_times(trial: Trial) -> list[float]:
    """In the bulk and far in both tails. If the support moves with θ, also on each side of where the data end."""
    lifetime, moves = trial.lifetime, trial.design.trees.support_moves
    shares = {_central(trial): [0.5, 1e-4, 0.97, 1 - 1e-7]}
    if moves and not trial.others:
        shares |= {theta: [1e-3, 0.999] for theta in trial.posterior.inner_ppf(np.array([0.01, 0.99])).tolist()}
    times = []
    for theta, chances in shares.items():
        *found, first, third = lifetime.quantile(theta, np.array([*chances, 0.25, 0.75]), ROUGHLY).tolist()
        times += [plain_number(time, lifetime.x_range(theta), room=third - first) for time in found]
    if moves:
        seen, step = trial.data.times, _width(trial) / (3 * trial.data.units)
        near = [end + way * step for end in (seen.min(), seen.max()) for way in (-1, 1)]
        times += [plain_number(float(time), _EVERYWHERE, room=step) for time in near]
    if lifetime.trees.is_discrete:
        times = [float(round(time)) for time in times if math.isfinite(time)]
    if not (
        finite := [time for time in dict.fromkeys(times) if math.isfinite(time) and time not in lifetime.possible_jumps]
    ):
        raise Unsure("a new lifetime is beyond floating point")
    return finite


def _time_range(trial: Trial) -> Range:
    """Of a new lifetime, whatever the parameter."""
    ends = [None if names_in(end) & trial.truths.keys() else end for end in trial.design.trees.x_range]
    lower, upper = (None if end is None else float(trial.lifetime.number(end)) for end in ends)
    return Range(-math.inf if lower is None else lower, math.inf if upper is None else upper)


def _central(trial: Trial) -> float:
    """A value of the first parameter that goes with the data."""
    return trial.truth if trial.others else trial.posterior.median


def _width(trial: Trial) -> float:
    """A lifetime's interquartile range."""
    theta = _central(trial)
    return trial.remembered(
        "width", lambda: float(np.ptp(trial.lifetime.quantile(theta, np.array([0.25, 0.75]), ROUGHLY)))
    )
