"""The sampling distribution of the failure count d and the exposure T, as weighted nodes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from analytic import unit_gamma
from analytic.special import Floats


@dataclass(frozen=True)
class Outcome:
    """The tests that end with this many failures."""

    failures: int
    exposures: Floats
    weights: Floats
    """Probabilities, jointly with the failure count."""
    least_exposure: float
    order_at_least: float
    """P(T < least_exposure + ε) shrinks like ε to this power, which decides what moments 1/T has."""


def fixed_failures(failures: int, rate: float) -> Iterator[Outcome]:
    """Complete, type-II and progressive tests: T is Gamma(d, rate)."""
    yield Outcome(failures, *_gamma_nodes(failures, rate), 0.0, failures)


def competing(units: int, rate: float, censor_rate: float, at_least: int) -> Iterator[Outcome]:
    """Random censoring: d is binomial and, independently, T is Gamma(n, rate + censor_rate)."""
    exposures, weights = _gamma_nodes(units, rate + censor_rate)
    counts = np.arange(at_least, units - at_least + 1)
    chances = special.softmax(_log_binomial(units, counts, math.log(rate), math.log(censor_rate)))
    for failures, chance in zip(counts, chances, strict=True):
        yield Outcome(int(failures), exposures, chance * weights, 0.0, units)


def fixed_time(units: int, rate: float, stop_exposure: float) -> Iterator[Outcome]:
    """Type I: given d, the failures' exposure is a sum of d truncated exponentials.

    Its density is an exponentially tilted B-spline. The Cox-de Boor recursion builds it from positive
    terms, where the textbook alternating sum loses every digit by n = 50.
    """
    tilt = rate * stop_exposure
    counts = np.arange(units + 1)
    chances = np.exp(_log_binomial(units, counts, math.log(-math.expm1(-tilt)), -tilt))
    t = np.arange(-84, 85) / 24
    offsets = special.expit(math.pi * np.sinh(t))  # tanh-sinh nodes within each knot interval
    offset_weights = offsets * offsets[::-1] * np.cosh(t)
    yield Outcome(0, np.array([units * stop_exposure]), chances[:1], units * stop_exposure, 0)
    density = np.exp(-tilt * offsets)[None, :]
    for failures in range(1, units + 1):
        position = np.arange(failures)[:, None] + offsets
        if failures > 1:
            here, before = np.pad(density, ((0, 1), (0, 0))), np.pad(density, ((1, 0), (0, 0)))
            density = position * here + (failures - position) * math.exp(-tilt) * before
        density /= np.sum(density * offset_weights)
        weights = chances[failures] * density * offset_weights
        survivors = (units - failures) * stop_exposure
        kept = weights > 1e-120
        yield Outcome(failures, survivors + stop_exposure * position[kept], weights[kept], survivors, failures)


def _gamma_nodes(shape: int, rate: float) -> tuple[Floats, Floats]:
    v, log_weights = unit_gamma.grid(shape, step=1 / 24)
    kept = log_weights > -150
    return shape / rate * np.exp(v[kept]), np.exp(log_weights[kept])


def _log_binomial(trials: int, counts: Any, log_yes: float, log_no: float) -> Floats:
    log_choose = -special.betaln(counts + 1, trials - counts + 1) - math.log(trials + 1)
    return log_choose + counts * log_yes + (trials - counts) * log_no
