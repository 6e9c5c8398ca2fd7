"""What a claim is about, and under which loss."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from flint import arb

from validation.calculus.in_arrays import in_logarithms
from validation.calculus.joint.edges import divisors_of, roots
from validation.comparing.statistics import Sample, Statistic
from validation.decisions.losses import Decision
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import Name, Node, names_in
from validation.quadrature.transformed import Law, Transformed
from validation.references.probes import Draws
from validation.trials.trial import Trial


def evaluate(node: Node, trial: Trial, **values: LogNumber | Floats | float) -> LogNumber:
    return in_logarithms(node, {name: trial.given[name] for name in names_in(node) & trial.given.keys()} | values)


@dataclass(frozen=True)
class Target:
    """The parameter, or the function `of` it."""

    parameter: str
    of: Node | None = None

    def at(self, trial: Trial, theta: LogNumber | Floats | float) -> LogNumber:
        with np.errstate(all="ignore"):
            return LogNumber.of(theta) if self.of is None else evaluate(self.of, trial, **{self.parameter: theta})

    def function(self, trial: Trial) -> Callable[[LogNumber], LogNumber] | None:
        return None if self.of is None else partial(self.at, trial)

    def law(self, trial: Trial) -> Law:
        def slope(theta: LogNumber) -> LogNumber:
            return evaluate(self._slope, trial, **{self.parameter: theta})

        constants = [trial.given.get(name) for name in sorted(names_in(self.of))] if self.of else []
        return trial.remembered(
            (self, *constants), lambda: Transformed(trial.posterior, self.function(trial), slope, self._poles(trial))
        )

    def sample(self, trial: Trial, draws: Draws) -> Sample:
        thetas = draws(trial)[self.parameter]
        return (
            Sample(thetas, trial.posterior)
            if self.of is None
            else Sample(self.at(trial, thetas).value, self.law(trial))
        )

    def average(self, trial: Trial, draws: Draws) -> Statistic:
        """Of any function, monotone or not."""
        return Target(self.parameter).sample(trial, draws).average(lambda thetas: self.at(trial, thetas).value)

    @np.errstate(all="ignore")
    def _poles(self, trial: Trial) -> list[float]:
        divisors, support = (
            divisors_of(self.of or Name(self.parameter), frozenset([self.parameter])),
            trial.posterior.support,
        )
        given = {name: np.float64(value) for name, value in trial.given.items() if name != self.parameter}
        return [one for one in roots(divisors, self.parameter, support, given, 1)[0].tolist() if one < support.upper]

    @cached_property
    def _slope(self) -> Node:
        assert self.of is not None
        return derivative(self.of, self.parameter)


@dataclass(frozen=True)
class Loss:
    """A loss at one trial's constants, once for each reference."""

    decision: Decision
    defined: Callable[[arb, arb], arb] | None = None
    """Of the estimate and the true value, in balls. The zero-one loss, a limit, has none."""
