"""Warnings that the family fits badly, or that the prior conflicts with the data."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from analytic import BurrX, LifeData, Weibull
from analytic.families import Family
from analytic.priors import Prior
from analytic.special import Floats
from validation.fitting.risk_sets import risk_sets

SIGNIFICANCE = 0.01
CENSORING_MISFIT = "The censoring times do not look Rayleigh, so do not rely on censor-scale or the next observation."
_LEAST_FAILURES = 3

Exposure = Callable[[Floats], Floats]
Between = Callable[[Floats, Floats], Floats]


def misfit(data: LifeData, family: Family) -> Iterator[str]:
    """`data` must be merged, so that it is in order of time."""
    if can_be_judged(data):
        gain = _free_weibull_shape(data, family) if isinstance(family, Weibull) else _free_burr_scale(data, family)
        if problem := against_a_free_shape(gain) or bunching(data, family.exposure, family.exposure_between):
            yield problem


def can_be_judged(data: LifeData) -> bool:
    return data.failures >= _LEAST_FAILURES and len(data.times) >= 2


def against_a_free_shape(gain: float) -> str | None:
    """`gain` is in log-likelihood."""
    chance = special.chdtrc(1, 2 * max(gain, 0))
    return f"fits badly (likelihood ratio, {_p(chance)})." if chance < SIGNIFICANCE else None


def bunching(data: LifeData, exposure: Exposure, between: Between | None = None) -> str | None:
    """`between` is the exposure from one age to another, if it can be had better than as a difference."""
    chance = _uneven_failures(data, exposure, between or (lambda start, end: exposure(end) - exposure(start)))
    if not chance < SIGNIFICANCE / 2:
        return None
    return f"fits badly ({_p(chance)}): failures bunch where it does not expect them. Look at the plots of --html."


def conflicting(chance: float, expected: float, observed: float) -> str:
    return (
        f"conflicts with the data ({_p(chance)}): it expects about {expected:.3g}, the data about {observed:.3g}. "
        "Check its units, and compare with --prior jeffreys."
    )


def conflict(data: LifeData, family: Family, prior: Prior) -> Iterator[str]:
    """Given d failures, T / (T + b) is Beta(d, a) under a proper prior Gamma(a, b) for the rate."""
    shape, added = prior.in_rate(family)
    if shape <= 0 or added <= 0:
        return
    failures, exposure = data.failures, family.total_exposure(data)
    too_short = special.betainc(failures, shape, exposure / (exposure + added)) if failures else 1.0
    too_long = special.betainc(shape, failures + 1, added / (exposure + added))
    seen = max(failures, 0.5)
    # A very diffuse prior finds all data surprising, but it does not move the answer.
    moved = exposure > 0 and abs(math.log((seen + shape) / (exposure + added) * exposure / seen)) > seen**-0.5
    if (chance := 2 * min(too_short, too_long)) < SIGNIFICANCE and moved:
        yield conflicting(chance, family.value_of(shape / added), family.value_of(seen / exposure))


def _free_weibull_shape(data: LifeData, family: Weibull) -> float:
    ran = data.times > data.entries
    entries, times, counts = data.entries[ran], data.times[ran], data.counts[ran]
    log_times = np.log(times / times.max())
    failure_total = float(np.sum((log_times * counts)[data.failed[ran]]))

    def profile(shape: float) -> float:
        seen = Weibull(shape).share_after(entries, times) if data.truncated else 1.0
        exposure = np.sum(counts * np.exp(shape * log_times) * seen)
        return data.failures * (math.log(shape) - math.log(exposure)) + shape * failure_total

    found = optimize.minimize_scalar(lambda u: -profile(math.exp(u)), bounds=(-4, 5), options={"xatol": 1e-3})
    return -found.fun - profile(family.shape)


def _free_burr_scale(data: LifeData, family: Family) -> float:
    assert isinstance(family, BurrX)

    def profile(scale: float) -> float:
        total = float(np.sum(data.counts * replace(family, scale=scale).exposure(data.times)))
        squares = float(np.sum(data.counts * (scale * data.times) ** 2))
        return data.failures * (2 * math.log(scale) - math.log(max(total, 1e-300))) - squares + total

    centre = -math.log(data.times.max())
    found = optimize.minimize_scalar(lambda u: -profile(math.exp(u)), bounds=(centre - 5, centre + 3))
    return -found.fun - profile(family.scale)


def _uneven_failures(data: LifeData, exposure: Exposure, between: Between) -> float:
    """Kolmogorov's test on the total time on test, in which failures fall evenly under any censoring and entry."""
    on_test, failures = (
        _time_on_test_since_entry(data, between) if data.truncated else _time_on_test(data, exposure(data.times))
    )
    spent, batches = on_test[failures > 0] / on_test[-1], failures[failures > 0]
    after = np.cumsum(batches) / data.failures
    before = after - batches / data.failures
    # Rounded times fail in batches, so only the distance beyond each batch's own step counts.
    distance = max(np.max(before - spent), np.max(spent - after))
    return float(special.kolmogorov(math.sqrt(data.failures) * max(distance, 0)))


def _time_on_test(data: LifeData, exposure: Floats) -> tuple[Floats, Floats]:
    """Its running total and the failures at each step, in order of exposure, which for Burr X falls with age."""
    order = np.argsort(exposure, kind="stable")
    exposure, counts, failed = exposure[order], data.counts[order], data.failed[order]
    return np.cumsum(counts * exposure) + exposure * (counts.sum() - np.cumsum(counts)), counts * failed


def _time_on_test_since_entry(data: LifeData, between: Between) -> tuple[Floats, Floats]:
    """Units that fail at one age are one batch, whenever they entered."""
    sets = risk_sets(data)
    return np.cumsum(sets.at_risk * between(sets.starts, sets.ends)), sets.failures


def _p(chance: float) -> str:
    return "p < 1e-10" if chance < 1e-10 else f"p = {chance:.1g}"
