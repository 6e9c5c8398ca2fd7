"""From the estimates in many tests to what one measure of them should be."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from validation.calculus.batch.floats import in_floats
from validation.calculus.batch.setup import Estimator
from validation.expressions.log_numbers import Floats
from validation.expressions.measured import Indices
from validation.expressions.tree import applications, names_in
from validation.studies.limits import Contributions
from validation.studies.setting import ESTIMATES, Expected, Measure

RERUN_STANDARD_ERRORS = 5.5  # 540 skewed averages all stay inside this 999 times in 1,000
_MOST_UNDEFINED, _FEWEST_TESTS = 0.5, 100
_RESOLVED, _ROUNDING, _ORDER = 2e-3, 3e-7, 12


class Sample(NamedTuple):
    """Tests with their weights: simulated ones, or if they have a `shape`, the nodes of an exact rule."""

    weights: Floats
    estimates: Mapping[Estimator, Floats]
    shape: tuple[int, ...] | None = None
    is_smooth: bool = False
    """Whether each node stands for the stretch around it, as a count does not."""

    @staticmethod
    def joined(parts: Sequence["Sample"], estimators: Sequence[Estimator]) -> "Sample":
        estimates = {one: np.concatenate([part.estimates[one] for part in parts]) for one in estimators}
        return Sample(np.concatenate([part.weights for part in parts]), estimates)

    def every_other(self, first: int) -> "Sample":
        """Of a rule's nodes."""
        assert self.shape
        nodes = np.arange(len(self.weights)).reshape(self.shape)[:, first::2]
        estimates = {one: values[nodes.ravel()] for one, values in self.estimates.items()}
        return self._replace(weights=self.weights[nodes.ravel()], estimates=estimates, shape=nodes.shape)

    def spread(self, estimator: Estimator) -> float:
        values = self.estimates[estimator]
        known = np.isfinite(values) & (self.weights > 0)
        return Contributions.of(values[known], self.weights[known], True).clipped(0.1, 0.1).sd if known.any() else 0.0

    def is_matched(self, estimator: Estimator, other: "Sample", rows: Indices) -> bool:
        """Whether the other has the same estimates as those rows, and keeps the same tests."""
        mine, theirs, weights = self.estimates[estimator][rows], other.estimates[estimator], self.weights[rows]
        allowed = (0.02 if estimator.share else 2e-3 if estimator.is_numerical else 1e-4) * self.spread(estimator)
        differs = ~np.isclose(mine, theirs, 1e-3 if estimator.is_numerical else 1e-5, allowed, equal_nan=True)
        return bool(np.array_equal(weights, other.weights) and weights @ differs <= 1e-6 * self.weights.sum())


def expected(measure: Measure, sample: Sample, rerun: Sample, replications: float, chance: float) -> Expected | str:
    values, weights = _contributed(measure, sample)
    if not (total := sample.weights.sum()):
        return "no test meets its condition"
    if (undefined := float(sample.weights @ (weights == 0) / total)) > _MOST_UNDEFINED:
        return "the estimator has no value in most tests, or none that could be found"
    if sample.shape is None and weights.sum() ** 2 < _FEWEST_TESTS * weights @ weights:
        return "too few tests meet its condition"
    own = again = _contributions(measure, sample)
    if sample is not rerun:
        if not _contributed(measure, rerun)[1].any():
            return "too few tests meet its condition"
        again = _contributions(measure, rerun)
    low, high = own.limits(replications, chance)
    if measure.kind == "variance" and math.isfinite(replications):  # about the study's own mean, and over M or M - 1
        low, high = (
            low * (1 - special.ndtri(chance) ** 2 / replications / 2),
            high * replications / max(replications - 1, 1),
        )
    # A simulation may have met no test in which an interval misses.
    unseen = 10 / len(values) * (measure.kind == "share")
    coarseness, bulk = _coarseness(measure, sample, own), own.effective
    if coarseness > _RESOLVED * (1 if measure.kind == "share" else own.spread) + _ROUNDING * abs(bulk.mean):
        return "the exact rule is too coarse"
    error = _numerical_error(measure, bulk) + (unseen if own.is_simulated else coarseness)
    harmless = in_floats(measure.function, dict.fromkeys(ESTIMATES, np.zeros(1))) if measure.kind == "mean" else [0.0]
    ordinary = np.append(own.clipped(1e-9, 1e-9).values[[0, -1]], harmless)
    return Expected(
        value=math.nan if own.reach is None else bulk.mean,
        error=math.hypot(bulk.error, error),
        omits_rarest=bool(own.reach),
        low=max(low - error, 0.0 if own.values[0] >= 0 else -math.inf),
        high=min(high + error, 1.0 if measure.kind == "share" else math.inf),
        usual_high=own.limits(replications, min(30 * chance, 0.004))[1] + error
        if high > 2 * bulk.mean > 0
        else math.inf,
        standard_error=math.hypot(bulk.sd / math.sqrt(replications), bulk.error, error * (not own.is_simulated)),
        is_simulated=own.is_simulated,
        is_rough=coarseness > _ROUNDING * abs(bulk.mean),
        rerun=again.effective.mean,
        rerun_error=max(again.effective.error, own.spread * math.sqrt(again.chances @ again.chances)) + error,
        undefined=undefined,
        ordinary=(float(np.nanmin(ordinary)), float(np.nanmax(ordinary))),
    )


def agrees(exact: Expected) -> bool:
    return not abs(exact.rerun - exact.value) > RERUN_STANDARD_ERRORS * exact.rerun_error


def _contributed(measure: Measure, sample: Sample) -> tuple[Floats, Floats]:
    """What each test adds, and its weight. Both are 0 where the estimator has no value."""
    estimates = {name: sample.estimates[one] for name, one in zip(ESTIMATES, measure.estimators, strict=False)}
    values = in_floats(measure.function, estimates).clip(-1e100, 1e100)
    weights = np.where(np.isnan(values), 0.0, sample.weights)
    if measure.kind == "share":
        step = np.abs(np.gradient(values.reshape(sample.shape), axis=1)).ravel() if sample.is_smooth else 0.0
        values = np.where(step > 0, (0.5 + values / step).clip(0, 1), values >= 0)
    values = np.where(weights > 0, values, 0.0)
    return ((values - weights @ values / weights.sum()) ** 2 if measure.kind == "variance" else values), weights


def _contributions(measure: Measure, sample: Sample) -> Contributions:
    values, weights = _contributed(measure, sample)
    if measure.kind == "share" and sample.shape:
        return Contributions.of(np.array([0.0, 1.0]), np.array([weights @ (1 - values), weights @ values]), False)
    return Contributions.of(values[weights > 0], weights[weights > 0], sample.shape is None)


def _coarseness(measure: Measure, exact: Sample, own: Contributions) -> float:
    """A bound on an exact rule's error. High differences vanish where its terms are smooth, and show each kink."""
    if not (exact.shape and exact.is_smooth):
        return 0.0
    if measure.kind == "share":  # its jumps are placed between the nodes, so the rule is tried on every other one
        halves = (exact.every_other(first) for first in (0, 1))
        return max(abs(_contributions(measure, half).mean - own.mean) for half in halves)
    values, weights = _contributed(measure, exact)
    bulk = own.effective
    terms = ((values.clip(*bulk.values[[0, -1]]) - bulk.mean) * weights / weights.sum()).reshape(exact.shape)
    return 2 * float(np.abs(np.diff(terms, _ORDER, axis=1)).sum()) / 2**_ORDER


def _numerical_error(measure: Measure, own: Contributions) -> float:
    """An allowance for what the estimates themselves may be off by, on average."""
    if quantiles := [one.tree for one in measure.estimators if one.share]:
        form = next(applications(quantiles[0], "expectation"))
        is_rough = len(names_in(form.arguments[0]) & set(form.variables)) > 1
        return (0.02 if is_rough else 0.004) * own.spread + 1e-4 * abs(own.mean)
    share = 3e-4 if own.is_simulated else 3e-5  # an exact rule has few nodes, and can afford a finer grid at each
    return share * own.spread * any(one.is_numerical for one in measure.estimators) + _ROUNDING * abs(own.mean)
