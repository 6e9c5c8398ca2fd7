"""Averages over repeated tests by randomised quasi-Monte Carlo, with an error bar that allows for what it missed."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from validation.comparing.plan import derive_seed
from validation.expressions.log_numbers import Floats
from validation.quadrature.panels import NotTried, Unsure
from validation.repeating.repetitions import UNDEFINED, Average, Repetitions, Setting

_REPLICATES = 16
_STANDARD_ERRORS = 8.4  # Student's t with 15 degrees of freedom passes this once in two million
_UNSEEN = 15  # an event with this many expected occurrences is missed once in three million
_SIMULATED_SIZES = range(8, 1001)
_MODEST = 40
_MOST_RECORDS = 8  # later ones lie beyond the table of quantiles
_RARITIES = np.exp(-np.array([11.0, 14, 18, 23, 29]))


def of_whole_tests(tests: Repetitions) -> Average:
    """With a set number of failures."""
    units, failures = tests.setting.units, tests.setting.failures
    if units not in _SIMULATED_SIZES:
        raise NotTried(f"only tests of {_SIMULATED_SIZES[0]} to {_SIMULATED_SIZES[-1]:,} units are simulated")
    lifetimes = _quantile_function(tests, 0.0, -np.inf)
    points = 4096 if units <= _MODEST else 2 ** int(math.log2(80_000 / units))
    plan = tests.setting.lifetime.trees.plan
    if plan.name.endswith("records") and units > _MOST_RECORDS:
        raise NotTried(f"only up to {_MOST_RECORDS} records are simulated")

    def failure_times(uniforms: Floats) -> Floats:
        if plan.name in ("none", "type-II"):
            return lifetimes(uniforms[:, :failures])
        spacings = np.diff(-np.log1p(-uniforms[:, :failures]), prepend=0.0) * (units - np.arange(failures))
        exposures = tests.setting.exposures(spacings.astype(float))
        return lifetimes(np.exp(-exposures)[:, ::-1] if plan.totals[0] else -np.expm1(-exposures))

    found = _average(tests, failure_times, units, points)
    if not tests.is_smooth and found.is_constant:
        raise Unsure("what it turns on is too rare to simulate")
    return checked(found)


def of_failures(tests: Repetitions, failures: int, log_failing: float, log_lasting: float) -> Average:
    """Of a type-I test with that many failures. The logarithms are of one unit's chances."""
    lifetimes = _quantile_function(tests, log_failing, log_lasting)
    return _average(tests, lifetimes, failures, 512)


def checked(average: Average) -> Average:
    if average.error > 0.4 * average.size:
        raise Unsure("simulation is too coarse here" if average.simulated else "rounding hides the estimator's error")
    return average


def _average(tests: Repetitions, failure_times: Callable[[Floats], Floats], draws: int, points: int) -> Average:
    """`failure_times` makes a test of each sorted row of `draws` uniform numbers."""
    uniforms = _uniforms(derive_seed(tests.setting.seed, "repeated", tests.second), draws, points)
    values = tests.values(times := _drawn(tests, failure_times, uniforms))
    if not np.isfinite(values).all():
        raise Unsure(UNDEFINED)
    typical = np.median(values)
    largest = np.sort(np.abs(values - typical))[-101:]
    if largest[0] > 0 and np.log(largest[1:] / largest[0]).mean() > 1 / 2.5:  # Hill's estimate of the tail
        raise Unsure("the estimator's tail is too heavy to simulate")
    scatter = _STANDARD_ERRORS * values.reshape(_REPLICATES, -1).mean(axis=1).std(ddof=1) / math.sqrt(_REPLICATES)
    # Tests too rare to have been drawn are built outright: one unit far out, or all of them rather far.
    middle_first = np.roll(uniforms[0], -(draws // 2))  # that unit is the one moved out
    rare = np.tile(middle_first, (2, len(_RARITIES), 1))
    rare[0, :, 0], rare[1] = _RARITIES, _RARITIES[:, None] ** (1 / draws)
    extremes = tests.values(failure_times(np.sort(np.concatenate([rare, 1 - rare]).reshape(-1, draws))))
    chances = np.tile(np.append(_RARITIES, _RARITIES * (draws <= _MODEST)), 2)  # many units are never all far out
    missed = draws * np.nan_to_num(np.abs(extremes - typical), nan=0.0) @ chances
    size = float(np.abs(values).mean())
    lost = (np.abs(values) + size) @ tests.is_beyond_reach(times) / len(values)
    rounding = 1e-5 * size + np.median(tests.outcomes(times[:8])[1]) + lost
    error = scatter + missed + _UNSEEN * (largest[-1] or size) / len(values) + rounding
    return Average(float(values.mean()), float(error), size, simulated=True, is_constant=not (largest[-1] or missed))


def _drawn(tests: Repetitions, failure_times: Callable[[Floats], Floats], uniforms: Floats) -> Floats:
    """The latest are kept, for the other side of a comparison of two risks."""
    kept = _latest(tests.setting, tests.second, uniforms.shape)
    if not kept:
        kept.append(failure_times(uniforms))
    return kept[0]


@lru_cache(maxsize=2)
def _latest(_setting: Setting, _second: bool, _shape: tuple[int, ...]) -> list[Floats]:
    return []


@lru_cache(maxsize=16)
def _uniforms(seed: int, draws: int, points: int) -> Floats:
    from scipy import stats

    rng = np.random.default_rng([seed, draws])
    return np.sort(np.concatenate([stats.qmc.Sobol(draws, rng=rng).random(points) for _ in range(_REPLICATES)]))


def _quantile_function(tests: Repetitions, log_share: float, log_rest: float) -> Callable[[Floats], Floats]:
    """From uniform numbers to the lifetimes within the earliest share of the distribution, by a table."""
    from scipy import interpolate

    support, logits = tests.setting.lifetime.x_range(tests.setting.truth), np.linspace(-30, 30, 1201)
    log_odds = log_share + special.log_expit(logits) - np.logaddexp(log_rest, log_share + special.log_expit(-logits))
    positions = support.to_line(tests.times("table", log_odds))
    if not np.isfinite(positions).all():
        raise Unsure("the cdf could not be inverted")
    table = interpolate.PchipInterpolator(logits, positions)
    return lambda uniforms: support.from_line(table(special.logit(uniforms).clip(-30, 30))).value
