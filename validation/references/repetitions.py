"""One estimator on many imagined tests."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
from scipy import special

from validation.expressions.log_numbers import Flags, Floats
from validation.models.scope import Compiled
from validation.models.soundness import lifetime_distribution
from validation.models.values import on_many_tests
from validation.trials.design import Trial


@dataclass(frozen=True)
class Average:
    value: float
    error: float
    size: float
    """The average of the absolute value."""
    simulated: bool = False


@dataclass(frozen=True)
class Repetitions:
    """Tests of the trial's size at its true parameter, and the `function` of the estimate that is to be averaged.

    The `second` reference takes its lifetimes from the integral of the density, where the first inverts the cdf,
    and it has nodes and random numbers of its own.
    """

    estimator: Compiled
    trial: Trial
    function: Callable[[Floats], Floats]
    second: bool

    @property
    def uses_times(self) -> bool:
        fixed = {"xc"} if self.trial.design.trees.censoring == "type-I" else set()
        return bool(self.estimator.needs & {"x", "xc"} - fixed)

    def times(self, label: Hashable, log_odds: Floats) -> Floats:
        """Where log(cdf / survival) takes these values, which `label` stands for."""
        lifetime, truth = self.trial.lifetime, self.trial.truth
        if not self.second:
            return self.trial.remembered(("times", label), lambda: lifetime.time_at(truth, log_odds))
        law = self.trial.remembered("lifetime", lambda: lifetime_distribution(lifetime, truth))
        return np.where(log_odds < 0, law.inner_ppf(special.expit(log_odds)), law.inner_isf(special.expit(-log_odds)))

    def estimates(self, failure_times: Floats) -> Floats:
        """Each row holds the sorted failure times of one test."""
        trial, (tests, failures) = self.trial, failure_times.shape
        until = failure_times[:, -1:] if trial.lifetime.stop_time is None else trial.lifetime.stop_time
        data = {"x": failure_times, "xc": np.broadcast_to(until, (tests, trial.data.units - failures))}
        return on_many_tests(trial.design.scope, self.estimator, {**trial.given, **data, "d": failures})

    def values(self, failure_times: Floats) -> Floats:
        return self.function(self.estimates(failure_times))

    def outcomes(self, failure_times: Floats) -> tuple[Floats, Floats]:
        """`values`, and how far rounding in the times and the estimates may have moved each."""
        estimates = self.estimates(failure_times)
        values = self.function(estimates)
        moved = (self.values(failure_times * (1 + 1e-13)), self.function(estimates * (1 + 1e-13)))
        rounding = np.abs(moved[0] - values) + np.abs(moved[1] - values)
        # A time too close to a bound to be told from it could stand for any such time.
        is_lost = np.isnan(rounding) | self.is_beyond_reach(failure_times)
        return values, np.nan_to_num(np.where(is_lost, np.abs(values) + np.nanmedian(np.abs(values)), rounding))

    def is_beyond_reach(self, failure_times: Floats) -> Flags:
        support = self.trial.lifetime.x_range(self.trial.truth)
        (first, last), positions = support.limits(), support.to_line(failure_times)
        return ((positions < first + 0.5) | (positions > last - 0.5)).any(axis=-1) & self.uses_times
