"""Statistics of draws, each with the distance that chance can put between it and the truth.

Values come from the draws alone. The distribution under test only shapes the error bars, as a null
hypothesis does, and says when a tail is too heavy for any.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from validation.comparing.mixing import effective_size
from validation.decisions import losses
from validation.decisions.intervals import Density, Quantiles
from validation.expressions.log_numbers import LogNumber

_PROBITS = np.arange(-28, 29) / 4
_PROBIT_WEIGHTS = special.softmax(-(_PROBITS**2) / 2)
_LEAST_TAIL_INDEX = 3.05  # a finite third moment, with room for estimating the index
_HIGHEST_SKEW = 20.0
_CHERNOFF_SD = 0.513


class CannotJudge(Exception):
    """Sampling has no honest error bar for this quantity."""


@dataclass(frozen=True)
class Statistic:
    value: float
    reach: Callable[[float], float]
    """How far above the truth the value is at z standard errors; for a negative z, how far below."""
    effective_size: float

    def tolerance(self, truth: float, z: float) -> float:
        """How far from `truth` the value may lie, on the side where it does."""
        return self.reach(z if self.value >= truth else -z)

    def admits(self, truth: float, z: float) -> bool:
        return abs(self.value - truth) <= self.tolerance(truth, z)


class Sample:
    """Draws (chain, draw) of one scalar, which should follow `law`."""

    def __init__(self, draws: Any, law: Any) -> None:
        self.draws, self.law = draws, law

    def mean(self) -> Statistic:
        return self._mean

    def variance(self) -> Statistic:
        centre = self.draws.mean()
        return self.average(lambda values: (values - centre) ** 2)

    @np.errstate(all="ignore")
    def estimate(self, decision: losses.Decision) -> Statistic:
        if isinstance(decision, losses.Absolute):
            return self.quantile(0.5)
        if not isinstance(decision, losses.MomentRule):
            raise CannotJudge("Draws give no error bar for a mode, or for the minimum of a typed loss.")
        centre = float(self._sorted[self.draws.size // 2])
        terms = decision.terms(centre)
        columns = [term(self.draws) for term in terms]
        means = np.array([column.mean() for column in columns])

        def rule(expectations: Any) -> float:
            return decision.estimate(centre, [LogNumber.of(one) for one in expectations])

        # The delta method: the estimate moves with the mean of one combination of the terms.
        steps = np.diag([1e-4 * column.std() for column in columns])
        slopes = [(rule(means + step) - rule(means - step)) / (2 * step.sum()) for step in steps]

        def combine(values: Sequence[Any]) -> Any:
            return sum(slope * value for slope, value in zip(slopes, values, strict=True))

        under_law = combine([term(self._law_nodes) for term in terms])
        return _normal(rule(means), combine(columns), under_law)

    def quantile(self, probability: float) -> Statistic:
        return self._quantile(probability, self.law, self.law.ppf(probability))

    def _quantile(self, probability: float, law: Quantiles, at: float) -> Statistic:
        self._require_spread()
        value = float(self._sorted[round(probability * (self.draws.size - 1))])
        size = effective_size(self.draws <= value)
        if size * min(probability, 1 - probability) < 5:
            raise CannotJudge("Too few draws reach this far into the tail: draw more.")

        def reach(z: float) -> float:
            return abs(float(law.ppf(_order_statistic(probability, size, z)) - at))

        return Statistic(value, reach, size)

    def hpd(self, level: float, law_interval: tuple[float, float]) -> tuple[Statistic, Statistic]:
        """The ends of the shortest interval that holds `level` of the draws."""
        span = math.floor(level * self.draws.size)
        first = int(np.argmin(self._sorted[span:] - self._sorted[: self.draws.size - span]))
        ends = float(self._sorted[first]), float(self._sorted[first + span])
        # An end at the edge of the draws has no indicator worth an ESS, so look a little inside it.
        inset = round((1 - level) / 5 * self.draws.size)
        marks = self._sorted[np.clip([first, first + span], inset, self.draws.size - 1 - inset)]
        size = min(effective_size(self.draws <= mark) for mark in marks)
        if size * (1 - level) < 10:
            raise CannotJudge("Too few draws fall outside this interval: draw more.")
        below = float(np.clip(self.law.cdf(law_interval[0]), 0, 1 - level))
        wander = _wander(self.law, below, level, size)

        def statistic(value: float, probability: float, truth: float) -> Statistic:
            def reach(z: float) -> float:
                slide, jitter = wander(z), _order_statistic(probability, size, z) - probability
                if slide > 0.9 * (1 - level - below if z > 0 else below):
                    # On a plateau the whole slide is no rare event, so the two do not add as squares.
                    moved = _order_statistic(probability + math.copysign(slide, z), size, z)
                else:
                    moved = probability + math.copysign(math.hypot(slide, jitter), z)
                distance = abs(float(self.law.ppf(np.clip(moved, 0, 1 - 1e-15))) - truth)
                return distance if math.isfinite(distance) else abs(float(self.law.ppf(1e-15)) - truth)

            return Statistic(value, reach, size)

        return statistic(ends[0], below, law_interval[0]), statistic(ends[1], below + level, law_interval[1])

    @np.errstate(all="ignore")
    def average(self, function: Callable[[Any], Any]) -> Statistic:
        self._require_spread()
        values = function(self.draws)
        return _normal(float(values.mean()), values, function(self._law_nodes))

    def _require_spread(self) -> None:
        first, third = self._sorted[[self.draws.size // 4, 3 * self.draws.size // 4]]
        if not third - first > 1e-10 * abs(third):
            raise CannotJudge("The draws differ by little more than rounding, so they have no error bar.")

    @cached_property
    def _mean(self) -> Statistic:
        return self.average(lambda values: values)

    @cached_property
    def _sorted(self) -> Any:
        return np.sort(self.draws, axis=None)

    @cached_property
    def _law_nodes(self) -> Any:
        return probit_nodes(self.law)


def bounded_average(values: Any) -> Statistic:
    """The mean of values (chain, draw) that have no tail to worry about, such as probabilities."""
    size = effective_size(values)
    if not size > 0:
        raise CannotJudge("The draws give one and the same value here.")
    error = float(values.std()) / math.sqrt(size)
    return Statistic(float(values.mean()), lambda z: abs(z) * error, size)


def probit_nodes(law: Quantiles) -> Any:
    """The law's quantiles at evenly spaced normal scores: a quadrature rule that reaches 1e-12."""
    tail = special.ndtr(_PROBITS[_PROBITS < 0])
    return np.concatenate([law.ppf(tail), [law.ppf(0.5)], law.isf(tail[::-1])])


@np.errstate(all="ignore")
def tail_index(nodes: Any) -> float:
    """The order of the first infinite moment, judged between the 1e-9 and 1e-12 quantiles."""
    distance = np.abs(nodes - nodes[len(nodes) // 2])
    growth = np.log(distance[[0, -1]] / distance[[4, -5]])
    if not np.isfinite(distance).all():
        return 0.0
    rarity = special.log_ndtr(_PROBITS[4]) - special.log_ndtr(_PROBITS[0])
    return float(rarity / np.nanmax([*growth, 1e-9]))


@np.errstate(all="ignore")
def has_honest_average(nodes: Any) -> bool:
    """Whether the central limit theorem holds, at a usual number of draws, for a law with these nodes."""
    standardised = (nodes - _PROBIT_WEIGHTS @ nodes) / _standard_deviation(nodes)
    skew = _PROBIT_WEIGHTS @ np.abs(standardised) ** 3
    return bool(tail_index(nodes) > _LEAST_TAIL_INDEX and skew < _HIGHEST_SKEW)


def _standard_deviation(nodes: Any) -> float:
    deviation = nodes - _PROBIT_WEIGHTS @ nodes
    unit = np.abs(deviation).max()  # so that squaring neither overflows nor underflows
    return float(unit * np.sqrt(_PROBIT_WEIGHTS @ (deviation / unit) ** 2))


def _normal(value: float, influence: Any, under_law: Any) -> Statistic:
    size = effective_size(influence) if has_honest_average(under_law) else 0.0
    if not (size > 0 and math.isfinite(value)):
        raise CannotJudge("Rare draws in a heavy tail decide this average, so sampling cannot judge it.")
    law_sd = _standard_deviation(under_law)
    # With skew, the draws' own spread is too small just when their mean is low, and the law's just
    # when it is high. The larger of the two is honest both ways.
    error = law_sd * max(1.0, float((influence / law_sd).std())) / math.sqrt(size)
    return Statistic(value, lambda z: abs(z) * error, size)


def _order_statistic(probability: float, size: float, z: float) -> float:
    """The true probability below a sample quantile, z standard errors out. It is beta distributed."""
    below, above = size * probability, size * (1 - probability)
    if z < 0:
        return float(special.betaincinv(below, above + 1, special.ndtr(z))) if below > 0 else 0.0
    return 1 - float(special.betaincinv(above, below + 1, special.ndtr(-z))) if above > 0 else 1.0


@np.errstate(all="ignore")
def _wander(law: Density, below: float, level: float, size: float) -> Callable[[float], float]:
    """How far, in probability, the shortest sampled interval can slide from the true one.

    It slides as long as the true width gained is within the noise of the sampled widths. With a
    smooth peak that is the cube-root law of Chernoff (1964); this form also covers a boundary or a plateau.
    """
    fractions = np.geomspace(1e-4, 1 - 1e-9, 48)
    slides = np.array([-below * fractions, (1 - level - below) * fractions])
    starts = below + np.append(0.0, slides)
    lower, upper = law.ppf(starts), law.isf(np.maximum(1 - level - starts, 0))
    gain = ((upper - lower)[1:] - (upper - lower)[0]).reshape(slides.shape)
    sparsity = np.hypot(np.exp(-law.logpdf(lower[1:])), np.exp(-law.logpdf(upper[1:]))).reshape(slides.shape)
    steps = np.abs(np.diff(slides, prepend=0.0))
    typical = sparsity[:, :1]
    middle = (sparsity + np.concatenate([typical, sparsity[:, :-1]], axis=1)) / 2
    noise = typical * np.sqrt(np.cumsum((np.minimum(middle, 2 * typical) / typical) ** 2 * steps, axis=1) / size)
    evidence = np.nan_to_num(gain / noise, nan=np.inf)

    def wander(z: float) -> float:
        side = int(z > 0)
        allowed = (_CHERNOFF_SD * abs(z)) ** 1.5
        rising = np.minimum.accumulate(evidence[side, ::-1])[::-1]
        return float(np.interp(allowed, rising, np.abs(slides[side])))

    return wander
