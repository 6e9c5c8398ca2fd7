"""References for `mse` and `bias`: an estimator's distribution over repeated tests."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from validation.comparing.plan import derive_seed
from validation.models.scope import Compiled
from validation.models.values import on_many_tests
from validation.quadrature.panels import Divergent, Unsure
from validation.references.posterior import Target
from validation.references.probes import Probe
from validation.trials.design import Trial

_REPLICATES = 16
_POINTS = 4096
_SIMULATED_SIZES = range(8, 41)
# Student's t with 15 degrees of freedom passes this once in two million.
_STANDARD_ERRORS = 8.4
_MOST_SPACINGS = 2  # one more would take a million estimates


@dataclass(frozen=True)
class Average:
    value: float
    error: float
    simulated: bool


def error_moment(estimator: Compiled, order: int, target: Target, trial: Trial) -> Iterator[Probe]:
    with np.errstate(all="ignore"):
        truth = float(target.at(trial, trial.truth).value)
    average = expectation(estimator, trial, lambda estimates: (estimates - truth) ** order)
    if average:
        point = {trial.design.trees.parameter: trial.truth}
        yield Probe(average.value, point, slack=average.error, simulated=average.simulated)


def expectation(estimator: Compiled, trial: Trial, function: Callable[[Any], Any]) -> Average | None:
    """E[function(estimate)] over tests of the trial's size. None if this size is not one to simulate at."""
    trees = trial.design.trees
    if trees.censoring == "random" or (trees.censoring == "type-I" and trees.stop_time is None):
        raise Unsure("the censoring times' distribution is not stated (a type-I test needs stop_time)")
    if trial.own_data:
        return None

    def estimates(times: Any) -> Any:
        return _estimates(estimator, trial, times)

    def integrand(times: Any) -> Any:
        return function(estimates(times))

    for reverse in {"none": (False, True), "type-II": (False,)}.get(trees.censoring, ()):
        found = _at_equal_totals(estimates, trial, reverse)
        if np.ptp(found) == 0 and estimator.needs & {"x", "xc"}:
            return None  # (d - 1)/T at d = 1 ignores the times: no formula for its risk has that in mind
        if np.allclose(found, found[:, :1], rtol=1e-9, atol=0):
            return _over_total(integrand, trial, reverse)
    if trees.censoring != "type-I" and trial.data.failures <= _MOST_SPACINGS:
        return _over_spacings(integrand, trial)
    if trial.data.units not in _SIMULATED_SIZES:
        return None
    return _by_simulation(integrand, trial)


def _estimates(estimator: Compiled, trial: Trial, times: Any) -> Any:
    """`times` holds the sorted lifetimes of one test in each row."""
    units, stop = trial.data.units, trial.lifetime.stop_time
    counts = np.full(len(times), trial.data.failures) if stop is None else (times <= stop).sum(axis=1)
    result = np.empty(len(times))
    for failures in np.unique(counts):
        rows = times[counts == failures]
        until = rows[:, failures - 1 : failures] if stop is None else stop
        data = {"x": rows[:, :failures], "xc": np.broadcast_to(until, (len(rows), units - failures))}
        given = {**trial.constants, **data, "n": units, "d": int(failures)}
        result[counts == failures] = on_many_tests(trial.design.scope, estimator, given)
    return result


def _times(trial: Trial, exposures: Any, reverse: bool) -> Any:
    """The times at which -log survival, or in reverse -log cdf, takes these values."""
    log_odds = exposures + np.log(-np.expm1(-exposures))
    return trial.lifetime.time_at(trial.truth, -log_odds if reverse else log_odds)


def _at_equal_totals(estimates: Callable[[Any], Any], trial: Trial, reverse: bool) -> Any:
    """Estimates from tests that share one total exposure out differently, a row for each total."""
    units, failures = trial.data.units, trial.data.failures

    def tests() -> Any:
        shares = np.random.default_rng(0).dirichlet(np.ones(failures), (4, 5))
        shares[:, 0] = np.arange(failures) == 0
        totals = failures * np.array([0.2, 0.7, 1.3, 3.0])[:, None, None]
        exposures = np.cumsum(totals * shares / (units - np.arange(failures)), axis=-1)
        return np.sort(_times(trial, exposures, reverse), axis=-1).reshape(-1, failures)

    return estimates(trial.remembered(("shared", reverse), tests)).reshape(4, 5)


def _over_total(integrand: Callable[[Any], Any], trial: Trial, reverse: bool) -> Average:
    """For any continuous model the total exposure is Gamma(d), so one integral gives ten digits."""
    units, failures = trial.data.units, trial.data.failures
    step = min(0.08, 0.25 / math.sqrt(failures))
    reach = 12 / math.sqrt(failures)
    v = np.arange(-min(reach + 75 / failures, 18), math.log1p(reach + 50 / failures), step)
    total = failures * np.exp(v)
    weights = step * np.exp(failures * np.log(total) - total - math.lgamma(failures))
    times = trial.remembered(("total", reverse), lambda: _times(trial, total / units, reverse))
    with np.errstate(all="ignore"):
        terms = weights * integrand(np.repeat(times[:, None], failures, axis=1))
    if not np.isfinite(terms).all():
        raise Unsure("the estimator is undefined in some tests")
    size = np.abs(terms).sum()
    ends = [terms[::way][[0, 10]] for way in (1, -1)]
    if any(abs(outer) > max(0.999 * abs(inner), 1e-12 * size) for outer, inner in ends):
        raise Divergent
    beyond = sum(abs(outer) / (1 - min(abs(outer / inner), 0.999) ** 0.1) for outer, inner in ends if inner)
    error = 3 * beyond + 10 * abs(terms.sum() - 2 * terms[::2].sum())
    if error > 1e-5 * size:
        raise Unsure("the sampling distribution could not be integrated")
    return Average(float(terms.sum()), float(error + 1e-9 * size), simulated=False)


def _over_spacings(integrand: Callable[[Any], Any], trial: Trial) -> Average | None:
    """Any estimator, from very few failures: the exposures between them are independent and exponential.

    None if the integral does not settle, as where so few failures leave the moment infinite.
    """
    units, failures = trial.data.units, trial.data.failures
    t, step = np.linspace(-3.6, 4.2, 120, retstep=True)
    spacing = np.exp(t - np.exp(-t))  # a double-exponential rule
    weight = step * spacing * (1 + np.exp(-t)) * np.exp(-spacing)
    index = np.indices([len(t)] * failures).reshape(failures, -1).T
    exposures = np.cumsum(spacing[index] / (units - np.arange(failures)), axis=-1)
    times = trial.remembered("spacings", lambda: _times(trial, exposures, reverse=False))
    with np.errstate(all="ignore"):
        terms = weight[index].prod(axis=-1) * integrand(times)
        size = np.abs(terms).sum()
        halved = 2**failures * np.bincount(index % 2 @ 2 ** np.arange(failures), terms)
        at_edge = np.abs(terms[((index < 3) | (index >= len(t) - 3)).any(axis=-1)]).sum()
        error = 10 * np.abs(halved - terms.sum()).max() + 100 * at_edge
    return Average(float(terms.sum()), float(error + 1e-8 * size), simulated=False) if error < 1e-5 * size else None


def _by_simulation(integrand: Callable[[Any], Any], trial: Trial) -> Average:
    """Randomised quasi-Monte Carlo, whose error is measured across independent scramblings."""
    values = np.array([integrand(times) for times in trial.remembered("simulated", lambda: _simulate(trial))])
    if not np.isfinite(values).all():
        raise Unsure("the estimator is undefined in some tests")
    largest = np.sort(np.abs(values - np.median(values)), axis=None)[-101:]
    if largest[0] > 0 and np.log(largest[1:] / largest[0]).mean() > 1 / 2.5:  # Hill's estimate of the tail
        raise Unsure("the estimator's tail is too heavy to simulate")
    error = _STANDARD_ERRORS * values.mean(axis=1).std(ddof=1) / math.sqrt(_REPLICATES)
    if error > 0.1 * np.abs(values).mean():
        raise Unsure("simulation cannot reach 10% here")
    return Average(float(values.mean()), float(error), simulated=True)


def _simulate(trial: Trial) -> list[Any]:
    from scipy import interpolate, stats

    support = trial.lifetime.x_range(trial.truth)
    log_odds = np.linspace(-22, 22, 881)
    with np.errstate(all="ignore"):
        positions = support.to_line(trial.lifetime.time_at(trial.truth, log_odds))
        if not np.isfinite(positions).all():
            raise Unsure("the cdf could not be inverted")
        table = interpolate.PchipInterpolator(log_odds, positions)
        rng = np.random.default_rng(derive_seed(trial.design.seed, "repeated", trial.data.units))
        uniforms = (stats.qmc.Sobol(trial.data.units, rng=rng).random(_POINTS) for _ in range(_REPLICATES))
        return [np.sort(support.from_line(table(special.logit(u).clip(-22, 22))).value, axis=1) for u in uniforms]
