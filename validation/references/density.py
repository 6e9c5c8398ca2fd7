"""The probes of the posterior density."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from flint import arb

from validation.comparing.statistics import Statistic, bounded_average
from validation.expressions.balls import within
from validation.expressions.log_numbers import Floats, LogNumber
from validation.quadrature.panels import Unsure
from validation.quadrature.ranges import Range
from validation.references.probes import OFF_SUPPORT, Answer, Draws, Probe
from validation.references.second import Second
from validation.references.targets import Target
from validation.trials.data_sets import plain_number
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

_DENSITY_AT = np.array([0.5, 0.05, 0.8, 0.99, 1e-6, 1 - 1e-6])


def posterior_pdf(target: Target, trial: Trial) -> Iterator[Probe]:
    """In the bulk, in both tails, and on either side of whatever bends the density."""
    law = target.law(trial).marginal
    base = law.base
    marks = [share for mark in base.landmarks[:4] if 1e-9 < (share := float(base.cdf(mark))) < 1 - 1e-9]
    shares = np.concatenate([_DENSITY_AT, np.multiply(marks, 0.9), 1 - 0.9 * np.subtract(1, marks)])
    room = np.minimum(shares, 1 - shares) / 2
    exact, below, above = law.at(base.inner_ppf(np.array([shares, shares - room, shares + room]))).tolist()
    points = [plain_number(at, Range(*sorted(ends))) for at, *ends in zip(exact, below, above, strict=True)]
    points = exact if trial.purpose is Purpose.TYPICAL else points  # so that they move smoothly with n
    points = [at for at, *ends in zip(points, below, above, strict=True) if min(ends) < at < max(ends)]
    if not points:
        raise Unsure("the function's values are beyond floating point")
    if target.of is None:
        within_range, ends = (
            trial.lifetime.parameter_range,
            [base.support.lower, base.support.upper, *base.landmarks[:4]],
        )
        beside = [end + way * base.spread / 2 for end in ends for way in (-1, 1)]
        inside = [
            plain_number(at, within_range, 3, base.spread)
            for at in beside
            if within_range.lower < at < within_range.upper
        ]
        points += [at for at in inside if base.logpdf(at) == -np.inf]
    return _densities(target, trial, points)


def posterior_pdf_at(target: Target, trial: Trial, point: float) -> Iterator[Probe]:
    return _densities(target, trial, [point])


def _densities(target: Target, trial: Trial, points: list[float]) -> Iterator[Probe]:
    law = target.law(trial).marginal
    base = law.base
    thetas = law.inverse(LogNumber.of(np.array(points)))
    shifts = base.support.resolution(thetas) * np.array([[0], [-1], [1]])
    logs = law.log_density_at(LogNumber.of((thetas + shifts).ravel())).reshape(3, -1)
    for point, theta, (log, *beside) in zip(points, thetas.tolist(), logs.T.tolist(), strict=True):

        def sampled(draws: Draws, point: float = point) -> Statistic:
            return density_by_counting([(target.sample(trial, draws).draws, point, float(law.spread.value))])

        if max(log, *beside) == -np.inf:
            yield Probe(partial(Answer, arb(0), exempt=OFF_SUPPORT), {target.parameter: point})
            continue
        error = 10 * base.error + abs(beside[0] - log) + abs(beside[1] - log) + 1e-14 * abs(log)
        yield Probe(
            partial(Answer, within(log, error).exp()),
            {target.parameter: point},
            confirm=lambda *_, at=(point, theta): Second(trial, target.of).density(*at),
            sampled=sampled,
        )


def density_by_counting(axes: Sequence[tuple[Floats, float, float]]) -> Statistic:
    """The share of draws in a small box, over its size. Each axis gives draws, a point and the spread."""
    half = 0.08 * len(axes)
    inside = [(np.abs(draws - point) < half * spread) / (2 * half * spread) for draws, point, spread in axes]
    return bounded_average(np.prod(inside, axis=0))
