"""Averages over repeated tests by randomised quasi-Monte Carlo, with an error bar that allows for what it missed."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from validation.comparing.plan import derive_seed
from validation.expressions.log_numbers import Floats
from validation.quadrature.panels import Unsure
from validation.references.probes import NotTried
from validation.references.repetitions import Average, Repetitions

_REPLICATES = 16
_STANDARD_ERRORS = 8.4  # Student's t with 15 degrees of freedom passes this once in two million
_UNSEEN = 15  # an event with this many expected occurrences is missed once in three million
_SIMULATED_SIZES = range(8, 41)
_MOST_STRATIFIED, _MOST_SUMMED = 12, 120
_RARITIES = np.exp(-np.array([11.0, 14, 18, 23, 29]))


def of_whole_tests(tests: Repetitions) -> Average:
    """Complete or of type II."""
    units, failures = tests.trial.data.units, tests.trial.data.failures
    if units not in _SIMULATED_SIZES:
        raise NotTried
    lifetimes = _quantile_function(tests, 0.0, -np.inf)
    return _checked(_average(tests, lambda u: np.sort(lifetimes(u), axis=1)[:, :failures], units, 4096))


def by_number_of_failures(tests: Repetitions) -> Average:
    """Type I. Each number of failures gets its exact probability, so that none is too rare to count."""
    trial = tests.trial
    units, stop = trial.data.units, trial.lifetime.stop_time
    if units > (_MOST_STRATIFIED if tests.uses_times else _MOST_SUMMED):
        raise NotTried
    failing, lasting = (float(one(trial.truth, stop).log) for one in (trial.lifetime.cdf, trial.lifetime.survival))
    counts = np.arange(units + 1)
    logs = np.where(counts > 0, counts * failing, 0) + np.where(counts < units, (units - counts) * lasting, 0)
    chances = special.binom(units, counts) * np.exp(logs)
    lifetimes = _quantile_function(tests, failing, lasting) if tests.uses_times else None
    parts = []
    for failures in np.flatnonzero(chances).tolist():
        try:
            if lifetimes and failures:
                part = _average(tests, lambda u: np.sort(lifetimes(u), axis=1), failures, 512)
            else:
                (value,), (rounding,) = tests.outcomes(np.zeros((1, failures)))
                part = Average(value, rounding + 1e-12 * abs(value) * (1 + abs(logs[failures])), abs(value))
            if not math.isfinite(part.value):
                raise Unsure("the estimator is undefined in some tests")
        except Unsure:
            if chances[failures] > 1e-12:
                raise
            continue
        parts.append(chances[failures] * np.array([part.value, part.error, part.size]))
    value, error, size = np.sum(parts, axis=0).tolist() if parts else (0.0, 0.0, 0.0)
    return _checked(Average(value, error, size, simulated=tests.uses_times))


def _checked(average: Average) -> Average:
    if average.error > 0.1 * average.size:
        raise Unsure(
            "simulation cannot reach 10% here" if average.simulated else "rounding hides the estimator's error"
        )
    return average


def _average(tests: Repetitions, failure_times: Callable[[Floats], Floats], draws: int, points: int) -> Average:
    """`failure_times` makes a test of each row of `draws` uniform numbers."""
    uniforms = _uniforms(derive_seed(tests.trial.design.seed, "repeated", tests.second), draws, points)
    values = tests.values(times := failure_times(uniforms))
    if not np.isfinite(values).all():
        raise Unsure("the estimator is undefined in some tests")
    typical = np.median(values)
    largest = np.sort(np.abs(values - typical))[-101:]
    if largest[0] > 0 and np.log(largest[1:] / largest[0]).mean() > 1 / 2.5:  # Hill's estimate of the tail
        raise Unsure("the estimator's tail is too heavy to simulate")
    scatter = _STANDARD_ERRORS * values.reshape(_REPLICATES, -1).mean(axis=1).std(ddof=1) / math.sqrt(_REPLICATES)
    # Tests too rare to have been drawn are built outright: one unit far out, or all of them rather far.
    rare = np.tile(uniforms[0], (2, len(_RARITIES), 1))
    rare[0, :, 0], rare[1] = _RARITIES, _RARITIES[:, None] ** (1 / draws)
    extremes = tests.values(failure_times(np.concatenate([rare, 1 - rare]).reshape(-1, draws)))
    missed = draws * np.nan_to_num(np.abs(extremes - typical), nan=0.0) @ np.tile(_RARITIES, 4)
    size = float(np.abs(values).mean())
    lost = (np.abs(values) + size) @ tests.is_beyond_reach(times) / len(values)
    rounding = 1e-5 * size + np.median(tests.outcomes(times[:8])[1]) + lost
    error = scatter + missed + _UNSEEN * (largest[-1] or size) / len(values) + rounding
    return Average(float(values.mean()), float(error), size, simulated=True)


@lru_cache(maxsize=16)
def _uniforms(seed: int, draws: int, points: int) -> Floats:
    from scipy import stats

    rng = np.random.default_rng([seed, draws])
    return np.concatenate([stats.qmc.Sobol(draws, rng=rng).random(points) for _ in range(_REPLICATES)])


def _quantile_function(tests: Repetitions, log_share: float, log_rest: float) -> Callable[[Floats], Floats]:
    """From uniform numbers to the lifetimes within the earliest share of the distribution, by a table."""
    from scipy import interpolate

    support, logits = tests.trial.lifetime.x_range(tests.trial.truth), np.linspace(-30, 30, 1201)
    log_odds = log_share + special.log_expit(logits) - np.logaddexp(log_rest, log_share + special.log_expit(-logits))
    positions = support.to_line(tests.times("table", log_odds))
    if not np.isfinite(positions).all():
        raise Unsure("the cdf could not be inverted")
    table = interpolate.PchipInterpolator(logits, positions)
    return lambda uniforms: support.from_line(table(special.logit(uniforms).clip(-30, 30))).value
