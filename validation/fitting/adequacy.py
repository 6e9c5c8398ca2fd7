"""Warnings that the family fits badly, or that the prior conflicts with the data."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from analytic import BurrX, LifeData, Weibull
from analytic.families import Family
from analytic.priors import Prior
from analytic.special import Floats
from validation.fitting.risk_sets import risk_sets

_SIGNIFICANCE = 0.01
_LEAST_FAILURES = 3


def misfit(data: LifeData, family: Family) -> Iterator[str]:
    """`data` must be merged, so that it is in order of time."""
    if data.failures < _LEAST_FAILURES or len(data.times) < 2:
        return
    best, gain = _free_weibull_shape(data, family) if isinstance(family, Weibull) else _free_burr_scale(data, family)
    if (chance := special.chdtrc(1, 2 * max(gain, 0))) < _SIGNIFICANCE:
        yield f"fits badly (likelihood ratio, {_p(chance)}): the data prefer --family {best}."
    elif (chance := _uneven_failures(data, family)) < _SIGNIFICANCE / 2:
        yield f"fits badly ({_p(chance)}): failures bunch where it does not expect them. Look at the plots of --html."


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
    if (chance := 2 * min(too_short, too_long)) < _SIGNIFICANCE and moved:
        expected, observed = family.value_of(shape / added), family.value_of(seen / exposure)
        yield (
            f"conflicts with the data ({_p(chance)}): it expects about {expected:.3g}, the data about {observed:.3g}. "
            "Check its units, and compare with --prior jeffreys."
        )


def _free_weibull_shape(data: LifeData, family: Weibull) -> tuple[str, float]:
    ran = data.times > data.entries
    entries, times, counts = data.entries[ran], data.times[ran], data.counts[ran]
    log_times = np.log(times / times.max())
    failure_total = float(np.sum((log_times * counts)[data.failed[ran]]))

    def profile(shape: float) -> float:
        seen = Weibull(shape).share_after(entries, times) if data.truncated else 1.0
        exposure = np.sum(counts * np.exp(shape * log_times) * seen)
        return data.failures * (math.log(shape) - math.log(exposure)) + shape * failure_total

    found = optimize.minimize_scalar(lambda u: -profile(math.exp(u)), bounds=(-4, 5), options={"xatol": 1e-3})
    return f"weibull:{math.exp(found.x):.3g}", -found.fun - profile(family.shape)


def _free_burr_scale(data: LifeData, family: Family) -> tuple[str, float]:
    assert isinstance(family, BurrX)

    def profile(scale: float) -> float:
        total = float(np.sum(data.counts * replace(family, scale=scale).exposure(data.times)))
        squares = float(np.sum(data.counts * (scale * data.times) ** 2))
        return data.failures * (2 * math.log(scale) - math.log(max(total, 1e-300))) - squares + total

    centre = -math.log(data.times.max())
    found = optimize.minimize_scalar(lambda u: -profile(math.exp(u)), bounds=(centre - 5, centre + 3))
    return f"burr-x:{math.exp(found.x):.3g}", -found.fun - profile(family.scale)


def _uneven_failures(data: LifeData, family: Family) -> float:
    """Kolmogorov's test on the total time on test, in which failures fall evenly under any censoring and entry."""
    on_test, failures = _time_on_test_since_entry(data, family) if data.truncated else _time_on_test(data, family)
    spent, batches = on_test[failures > 0] / on_test[-1], failures[failures > 0]
    after = np.cumsum(batches) / data.failures
    before = after - batches / data.failures
    # Rounded times fail in batches, so only the distance beyond each batch's own step counts.
    distance = max(np.max(before - spent), np.max(spent - after))
    return float(special.kolmogorov(math.sqrt(data.failures) * max(distance, 0)))


def _time_on_test(data: LifeData, family: Family) -> tuple[Floats, Floats]:
    """Its running total and the failures at each step, in order of exposure, which for Burr X falls with age."""
    exposure = family.exposure(data.times)
    order = np.argsort(exposure, kind="stable")
    exposure, counts, failed = exposure[order], data.counts[order], data.failed[order]
    return np.cumsum(counts * exposure) + exposure * (counts.sum() - np.cumsum(counts)), counts * failed


def _time_on_test_since_entry(data: LifeData, family: Family) -> tuple[Floats, Floats]:
    """Units that fail at one age are one batch, whenever they entered."""
    sets = risk_sets(data)
    return np.cumsum(sets.at_risk * family.exposure_between(sets.starts, sets.ends)), sets.failures


def _p(chance: float) -> str:
    return "p < 1e-10" if chance < 1e-10 else f"p = {chance:.1g}"
