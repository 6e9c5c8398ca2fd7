"""An estimator's distribution over repeated tests.

Most estimators depend on the data only through one total, whose distribution is known, so one integral gives ten
digits. Any other is integrated over tests with one or two failures, and simulated in larger ones.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from validation.expressions.log_numbers import Floats
from validation.models.lifetime import ROUGHLY
from validation.models.rounding import blur
from validation.quadrature.panels import Ambiguous, Divergent, NotTried, Unsure
from validation.repeating import simulation
from validation.repeating.counts import over_counts
from validation.repeating.repetitions import UNDEFINED, Average, Repetitions, Setting
from validation.repeating.stopped_tests import by_number_of_failures
from validation.repeating.totals import Exposures, GammaTerms, Total, gamma_terms

_MOST_SPACINGS = 2  # one more would take a million estimates
_RARE = np.array([-8.0, 8.0])  # log-odds of the extremes of a few thousand lifetimes


@np.errstate(all="ignore")
def expectation(tests: Repetitions) -> Average:
    return average(tests, total_of(tests))


@np.errstate(all="ignore")
def average(tests: Repetitions, total: Total | None) -> Average:
    """Return the average, exactly if the estimator depends on the times only through `total`."""
    if total is None:
        return without_total(tests)
    _require_sharp(tests.setting)
    try:
        return _over_total(tests, total)
    except Unsure:
        if isinstance(total, Exposures):
            raise
        return without_total(tests)  # very small terms may be beyond floating point


@np.errstate(all="ignore")
def without_total(tests: Repetitions) -> Average:
    _require_known(tests.setting)
    _require_sharp(tests.setting)
    if tests.setting.lifetime.trees.is_discrete:
        return over_counts(tests)
    if tests.setting.lifetime.trees.plan.name == "type-I":
        return by_number_of_failures(tests)
    return _over_spacings(tests) if tests.setting.failures <= _MOST_SPACINGS else simulation.of_whole_tests(tests)


@np.errstate(all="ignore")
def total_of(tests: Repetitions, *others: Repetitions) -> Total | None:
    """Return the one total through which all of them depend on the times, if there is one."""
    setting = tests.setting
    for total, scale in _candidates(tests):
        found = [_at_equal_totals(one, total, scale) for one in (tests, *others)]
        if _is_constant(found[0]) and tests.uses_times and not others:
            if len(setting.removals) > 1:  # they are built into the estimator, so no larger test can be tried
                raise NotTried
            larger = Setting(
                setting.lifetime, setting.truth, setting.units + 3, setting.failures + 3, setting.seed, setting.removals
            )
            if not tests.is_smooth or not _is_constant(_at_equal_totals(replace(tests, setting=larger), total, scale)):
                raise NotTried  # (d - 1)/T at d = 1 ignores the times: no formula for its risk has that in mind
        if all(np.ptp(one, axis=1).max() <= 1e-9 * np.ptp(one) or _is_constant(one) for one in found):
            return total
    return None


def _candidates(tests: Repetitions) -> Iterator[tuple[Total, float]]:
    """Yield each total that may serve, with how large it is to be in the tests that try it."""
    setting = tests.setting
    directions = () if setting.lifetime.trees.is_discrete else setting.lifetime.trees.plan.totals
    # Ordinary totals may put a time within rounding of a bound. What is smooth shows itself on small ones too.
    for scale, reverse in product((1.0, 0.03)[: 1 + tests.is_smooth], directions):
        yield Exposures(reverse), scale
    if setting.units == setting.failures:
        yield from ((terms, 1.0) for terms in gamma_terms(setting.lifetime, setting.truth))


@np.errstate(all="ignore")
def is_flat(tests: Repetitions) -> bool:
    """Whether the times hardly move the estimate, or it has no value."""
    if tests.setting.lifetime.trees.is_discrete or not tests.setting.lifetime.trees.plan.totals:
        return True
    found = _at_equal_totals(tests, Exposures(tests.setting.lifetime.trees.plan.totals[0]), 1.0)
    return not np.ptp(found) > 1e-6 * np.abs(found).max()


def _require_known(setting: Setting) -> None:
    trees = setting.lifetime.trees
    if (trees.is_discrete and trees.plan.censors) or trees.plan.name in ("hybrid", "doubly") or trees.censoring_law:
        raise Ambiguous("averages over repeated tests are not computed for this kind of test")
    if trees.plan.name == "random" or (trees.plan.name == "type-I" and trees.stop_time is None):
        raise Ambiguous("the censoring times' distribution is not stated (a type-I test needs stop_time)")


def _require_sharp(setting: Setting) -> None:
    lifetime, truth = setting.lifetime, setting.truth
    if not lifetime.trees.is_discrete and (
        setting.remembered("blur", lambda: np.array(blur(lifetime, truth, lifetime.time_at(truth, _RARE, ROUGHLY))))
        > 1e-9
    ):
        raise Unsure("rounding blurs the model's tail")


def _is_constant(found: Floats) -> bool:
    return bool(np.ptp(found) <= 1e-13 * np.abs(found).max())


def _at_equal_totals(tests: Repetitions, total: Total, scale: float) -> Floats:
    """Estimates from tests that share one total out differently, a row for each total."""
    failures, first = tests.setting.failures, replace(tests, second=False)
    shares = np.random.default_rng(0).dirichlet(np.full(failures, max(total.shape, 1)), (4, 5))
    totals = scale * failures * total.shape * np.array([0.2, 0.7, 1.3, 3.0])[:, None] ** min(total.shape**-0.5, 1)
    times = total.times(first, f"shared at {scale}", totals[..., None] * shares)
    times[:, 0] = total.tied_time(first, f"tied at {scale}", totals)
    return tests.estimates(times.reshape(-1, failures)).reshape(4, 5)


def _over_total(tests: Repetitions, total: Total) -> Average:
    """Integrate over the gamma distribution of the total. Only the first reference makes all times equal."""
    failures = tests.setting.failures
    shape = failures * total.shape
    step = min(0.08, 0.25 / math.sqrt(shape)) * (0.83 if tests.second else 1)
    reach = 12 / math.sqrt(shape)
    nodes = shape * np.exp(np.arange(-min(reach + 75 / shape, total.depth), math.log1p(reach + 50 / shape), step))
    weights = step * np.exp(shape * np.log(nodes) - nodes - math.lgamma(shape))
    if tests.second:
        times = total.times(tests, "total", nodes[:, None] * total.shares(failures))
    else:
        times = np.broadcast_to(total.tied_time(tests, "total", nodes[:, None]), (len(nodes), failures))
    values, rounding = tests.outcomes(times)
    terms = weights * values
    if not np.isfinite(terms).all():
        raise Unsure(UNDEFINED)
    size = np.abs(terms).sum()
    ends = [np.abs(terms[::way][[0, 10, 20]]) for way in (1, -1)]
    for way, (outer, inner, inmost) in zip((-1, 1), ends, strict=True):
        if outer > max(0.999 * inner, 1e-12 * size):
            slows = outer * inmost < 0.99 * inner**2 or inmost == 0
            if slows or (way < 0 and _levels_off(tests, total, nodes[0], abs(values[0]))):
                raise Unsure("rare tests decide the average")
            raise Divergent
    beyond = sum(outer / (1 - min(outer / inner, 0.999) ** 0.1) for outer, inner, _ in ends if inner)
    error = 3 * beyond + 10 * abs(terms.sum() - 2 * terms[::2].sum()) + weights @ rounding
    if error > 1e-4 * size:
        raise Unsure("the sampling distribution could not be integrated")
    return Average(float(terms.sum()), float(error + 1e-9 * size), float(size))


def _levels_off(tests: Repetitions, total: Total, least: float, value: float) -> bool:
    """Whether what grows as the total shrinks stops growing much further on, as a bounded estimator's error does."""
    failures, shrunk = tests.setting.failures, 1e-60 ** min(1 / total.shape, 1)
    time = total.tied_time(replace(tests, second=False), "deepest", np.full((1, 1), least * shrunk))
    times, steepest = np.repeat(time, failures, axis=1), -failures * total.shape * math.log(shrunk)
    if isinstance(total, GammaTerms) and total.course == "folded":
        return False  # floats cannot come much nearer to the median
    is_reached = not tests.is_beyond_reach(times)[0]
    return bool(is_reached and np.log(np.abs(tests.values(times)[0]) / value) < 0.9 * steepest)


def _over_spacings(tests: Repetitions) -> Average:
    """Any estimator, from very few failures. Where so few leave the moment infinite, the integral does not settle."""
    failures, reverse = tests.setting.failures, tests.setting.lifetime.trees.plan.totals[0]
    t, step = np.linspace(-3.6, 4.2, 142 if tests.second else 120, retstep=True)
    spacing = np.exp(t - np.exp(-t))  # a double-exponential rule
    index = np.indices([len(t)] * failures).reshape(failures, -1).T
    weights = (step * spacing * (1 + np.exp(-t)) * np.exp(-spacing))[index].prod(axis=-1)
    values, rounding = tests.outcomes(Exposures(reverse).times(tests, "spacings", spacing[index]))
    terms = weights * values
    size = np.abs(terms).sum()
    halved = 2**failures * np.bincount(index % 2 @ 2 ** np.arange(failures), terms)
    at_edge = np.abs(terms[((index < 3) | (index >= len(t) - 3)).any(axis=-1)]).sum()
    error = 10 * np.abs(halved - terms.sum()).max() + 100 * at_edge + weights @ rounding
    if not error < 1e-5 * size:
        raise NotTried
    return Average(float(terms.sum()), float(error + 1e-8 * size), float(size))
