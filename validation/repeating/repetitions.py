"""One estimator on many imagined tests."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from validation.calculus.breaks import switches
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.tree import KINKS, VECTORS, Node, applications, names_in
from validation.models.lifetime import Lifetime
from validation.models.values import Given

UNDEFINED = "the estimator is undefined, or lost to rounding, in some tests"


def turning_points(estimator: Node) -> list[Node]:
    """It is smooth in the times wherever none of these changes sign."""
    kinks = (one for one in applications(estimator, *KINKS) if not one.reduces)
    found = (one for kink in kinks for one in switches(kink) if names_in(one) & set(VECTORS))
    return [one for one in dict.fromkeys(found) if names_in(one) <= names_in(estimator)]


@dataclass(frozen=True, eq=False)
class Setting:
    """The test that is repeated."""

    lifetime: Lifetime
    truth: float
    units: int
    failures: int
    seed: int
    removals: tuple[float, ...] = ()
    """Of a progressive test."""
    _memory: dict[Hashable, Floats] = field(default_factory=dict)

    @property
    def scheme(self) -> Floats:
        """The removals, with any units that they do not account for taken off at the end."""
        removals = np.array([*self.removals, *[0.0] * (self.failures - len(self.removals))])
        removals[-1:] += self.units - self.failures - removals.sum()
        return removals

    def exposures(self, spacings: Floats) -> Floats:
        """The spacings between failures, each times the units still on test, are independent and exponential."""
        return np.cumsum(spacings / self.lifetime.trees.plan.at_risk(self.units, self.scheme), axis=-1)

    def remembered(self, what: Hashable, compute: Callable[[], Floats]) -> Floats:
        if what not in self._memory:
            self._memory[what] = compute()
        return self._memory[what]


@dataclass(frozen=True)
class Average:
    value: float
    error: float
    size: float
    """The average of the absolute value."""
    simulated: bool = False
    is_constant: bool = False
    """Whether every simulated test gave the same."""


@dataclass(frozen=True)
class Repetitions:
    """The `estimator`, which `needs` these names, and the `function` of its estimates that is to be averaged.

    The `second` reference takes its lifetimes from the integral of the density, where the first inverts the cdf,
    and it has nodes and random numbers of its own.
    """

    setting: Setting
    estimator: Callable[[Given], Floats]
    needs: frozenset[str]
    function: Callable[[Floats], Floats]
    second: bool
    is_smooth: bool
    """Whether the estimator is known to have no kink or jump in the times."""

    @property
    def uses_times(self) -> bool:
        fixed = {"xc"} if self.setting.lifetime.trees.plan.name == "type-I" else set()
        return bool(self.needs & {"x", "xc"} - fixed)

    def times(self, label: Hashable, log_odds: Floats) -> Floats:
        """Where log(cdf / survival) takes these values, which `label` stands for."""
        lifetime, truth = self.setting.lifetime, self.setting.truth
        if self.second:
            return lifetime.time_by_density(truth, log_odds)
        return self.setting.remembered(label, lambda: lifetime.time_at(truth, log_odds))

    def at_exposures(self, label: str, exposures: Floats, reverse: bool = False) -> Floats:
        """The times at which -log survival, or in reverse -log cdf, takes these values."""
        log_odds = exposures + np.log(-np.expm1(-exposures))
        return self.times((label, reverse), -log_odds if reverse else log_odds)

    def estimates(self, failure_times: Floats) -> Floats:
        """Each row holds the sorted failure times of one test."""
        setting, lifetime = self.setting, self.setting.lifetime
        return self.estimator(lifetime.trees.plan.repeated(failure_times, setting.units, lifetime.stop, setting.scheme))

    def values(self, failure_times: Floats) -> Floats:
        return self.function(self.estimates(failure_times))

    def outcomes(self, failure_times: Floats) -> tuple[Floats, Floats]:
        """`values`, and how far rounding in the times and the estimates may have moved each."""
        estimates, later = np.split(self.estimates(np.vstack([failure_times, failure_times * (1 + 1e-13)])), 2)
        values = self.function(estimates)
        moved = (self.function(later), self.function(estimates * (1 + 1e-13)))
        rounding = np.abs(moved[0] - values) + np.abs(moved[1] - values)
        # A time too close to a bound to be told from it could stand for any such time.
        is_lost = np.isnan(rounding) | self.is_beyond_reach(failure_times)
        return values, np.nan_to_num(
            np.where(is_lost, np.abs(values) + np.median(np.abs(np.nan_to_num(values))), rounding)
        )

    def is_beyond_reach(self, failure_times: Floats) -> Flags:
        support = self.setting.lifetime.x_range(self.setting.truth)
        (first, last), positions = support.limits(), support.to_line(failure_times)
        return ((positions < first + 0.5) | (positions > last - 0.5)).any(axis=-1) & self.uses_times
