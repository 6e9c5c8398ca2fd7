"""What a study is asked: the test that it repeats, and what it averages."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from validation.calculus.batch.setup import Estimator
from validation.expressions.tree import Node
from validation.models.lifetime import Lifetime
from validation.models.plans import Sizes
from validation.models.trees import ModelTrees

ESTIMATES = ("first′", "second′")


@dataclass(frozen=True)
class Setting:
    trees: ModelTrees
    values: tuple[tuple[str, float], ...]
    """Of the parameters, and of the constants that the data depend on."""
    sizes: Sizes
    when: Node | None = None
    """A test that fails this is drawn again."""

    @property
    def truths(self) -> dict[str, float]:
        return {name: value for name, value in self.values if name in self.trees.parameters}

    @property
    def truth(self) -> float:
        return self.truths[self.trees.parameter]

    @cached_property
    def lifetime(self) -> Lifetime:
        return Lifetime(self.trees, {name: value for name, value in self.values if name != self.trees.parameter})

    @cached_property
    def withdrawal(self) -> Lifetime | None:
        return Lifetime(self.trees.of_censoring_times(), self.lifetime.constants) if self.trees.censoring_law else None

    @cached_property
    def without_failure(self) -> float:
        """Roughly the chance of a test in which no unit is seen to fail."""
        if self.trees.plan.fixes_failures:
            return 0.0
        with np.errstate(all="ignore"):
            ends = (
                self.withdrawal.quantile(self.truth, np.arange(0.01, 1, 0.02))
                if self.withdrawal
                else self.lifetime.stop.time
            )
            return float(np.mean(self.lifetime.survival(self.truth, ends).value)) ** self.sizes.units


class Measure(NamedTuple):
    """The mean of a function of one or two `ESTIMATES`; the share of tests in which it is not negative; its variance.

    All constants are put in, so that equal measures are equal tuples.
    """

    estimators: tuple[Estimator, ...]
    function: Node
    kind: Literal["mean", "share", "variance"] = "mean"


@dataclass(frozen=True, kw_only=True)
class Expected:
    value: float
    """NaN if it is infinite, or nearly so."""
    error: float
    """Our own."""
    omits_rarest: bool
    """Whether it would be so too, were tests rarer than one in ten million not left out."""
    low: float
    high: float
    """A correct study falls outside these with the chance that was asked for, at most."""
    usual_high: float
    """It passes this thirty times as often, which is still rare."""
    standard_error: float
    """Of such a study."""
    is_simulated: bool
    is_rough: bool
    """Whether more nodes would give an exact value more digits."""
    rerun: float
    rerun_error: float
    undefined: float
    """The chance of a test in which the estimator has no value that could be found. Those are left out."""
    ordinary: tuple[float, float]
    """The least and the most that one test adds, if it is no rarer than one in a billion or has the estimate 0."""
