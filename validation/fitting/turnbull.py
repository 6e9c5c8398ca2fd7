"""Turnbull's estimate for left- and interval-censored failures, with Frydman's correction for delayed entry.

The unknowns are the cumulative hazards of the innermost intervals. In them the log-likelihood is concave, and a late
entry only shortens a sum.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from analytic import LifeData
from analytic.special import Floats
from validation.fitting.risk_sets import RiskSets, risk_sets

Indices = NDArray[np.intp]

_MOST_STEPS = 150
_SETTLED = 1e-7
"""A change of the survival curve that no plot would show, even if it went on for thousands of steps."""


def turnbull(data: LifeData) -> RiskSets:
    """Risk sets whose product-limit estimate is Turnbull's, with each step at the right end of its interval."""
    ends, entered, first, past = _innermost(data)
    survived = _covering(entered, first, data.counts, len(ends))
    # The curve falls to zero in an interval that no unit is known to have survived, which explains a failure in full.
    fatal = np.append(np.flatnonzero(survived == 0), len(ends))
    next_fatal = fatal[np.searchsorted(fatal, first)]
    is_explained = data.failed & (next_fatal < past)
    rest = data.failed & ~is_explained
    hazards = np.zeros(len(ends))
    if rest.any():
        free = _covering(first[rest], past[rest], data.counts[rest], len(ends)) > 0
        index = np.append(0, np.cumsum(free))
        likelihood = _Likelihood(survived[free], index[first[rest]], index[past[rest]], data.counts[rest])
        hazards[free] = -np.expm1(-likelihood.peak())
    hazards[next_fatal[is_explained]] = 1
    times = data.times.copy()
    times[is_explained] = ends[next_fatal[is_explained]]
    sets = risk_sets(LifeData(times, False, data.counts, data.entries))
    steps, shares = hazards > 1e-12, np.zeros(len(sets.ends))
    np.maximum.at(shares, np.searchsorted(sets.ends, ends[steps]), hazards[steps])
    return sets._replace(failures=shares * sets.at_risk)


def _innermost(data: LifeData) -> tuple[Floats, Indices, Indices, Indices]:
    """Their right ends. Also, for each row, how many lie before its entry, before its last_ok, and up to its time."""
    ages, ranks = np.unique(np.concatenate([data.entries, data.last_ok, data.times]), return_inverse=True)
    # Each age has three places: just before it, where an exact failure's interval opens; at it; and just after.
    entry, seen, time = np.split(3 * ranks + 1, 3)
    opening = seen + np.where(data.failed & (seen == time), -1, 1)
    places = np.unique(np.concatenate([opening, entry, time[data.failed]]))
    closes = places % 3 == 1
    ends = places[1:][closes[1:] & ~closes[:-1]]
    entered, first, past = (np.searchsorted(ends, one, side="right") for one in (entry, opening, time))
    return ages[ends // 3], entered, first, past


def _covering(first: Indices, past: Indices, weights: Floats, size: int) -> Floats:
    """For each interval, the sum of the weights of the ranges that hold it."""
    changes = np.bincount(first, weights, size + 1) - np.bincount(past, weights, size + 1)
    return np.cumsum(changes[:-1], dtype=np.float64)


@dataclass(frozen=True)
class _Likelihood:
    """`survived[j]` units outlived interval j, and `counts[i]` failed in those from `first[i]` to before `past[i]`."""

    survived: Floats
    first: Indices
    past: Indices
    counts: Floats

    @np.errstate(divide="ignore", over="ignore")  # a trial step may leave a failure no hazard
    def peak(self) -> Floats:
        """EM alone needs thousands of steps, so it takes turns with the iterative convex minorant."""
        exposed = self.survived + self._spread(self.counts)
        hazards = self._spread(self.counts / (self.past - self.first)) / exposed
        for _ in range(_MOST_STEPS):
            before = np.exp(-np.cumsum(hazards))
            hazards = hazards * self._spread(self.counts / -np.expm1(-self._totals(hazards))) / exposed
            hazards = self._minorant_step(hazards)
            if np.abs(np.exp(-np.cumsum(hazards)) - before).max() < _SETTLED:
                break
        return hazards

    def _minorant_step(self, hazards: Floats) -> Floats:
        """Newton's step on the running sum, with a diagonal Hessian, and kept from falling."""
        size, odds = len(hazards), 1 / np.expm1(self._totals(hazards))
        slopes = -np.diff(self._spread(self.counts * odds) - self.survived, append=0)
        bends = self.counts * odds * (1 + odds)
        weights = (np.bincount(self.first, bends, size + 1) + np.bincount(self.past, bends, size + 1))[1:]
        weights = np.maximum(weights, 1e-3)  # the likelihood is straight where only entries close an interval
        target = isotonic_regression(np.cumsum(hazards) + slopes / weights, weights=weights).x
        trial, height = np.diff(np.maximum(target, 0), prepend=0), self._log(hazards)
        for _ in range(8):
            if self._log(trial) >= height:
                return trial
            trial = (trial + hazards) / 2
        return hazards

    def _log(self, hazards: Floats) -> float:
        return float(np.sum(self.counts * np.log(-np.expm1(-self._totals(hazards)))) - np.sum(self.survived * hazards))

    def _totals(self, hazards: Floats) -> Floats:
        running = np.append(0.0, np.cumsum(hazards))
        return running[self.past] - running[self.first]

    def _spread(self, weights: Floats) -> Floats:
        return np.maximum(_covering(self.first, self.past, weights, len(self.survived)), 0)
