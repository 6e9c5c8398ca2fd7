"""One setting at which claims are tried, and what is computed once for it."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from validation.calculus.joint import forms
from validation.calculus.joint.distribution import Joint
from validation.expressions.ball_functions import NoValue
from validation.expressions.log_numbers import Floats
from validation.models.lifetime import Impossible, Lifetime
from validation.models.observations import Observations
from validation.models.rounding import distortion
from validation.models.values import Values
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent
from validation.trials.combinations import Constants
from validation.trials.scales import ORDINARY_REACH, Purpose

if TYPE_CHECKING:
    from validation.trials.design import Design

Result = TypeVar("Result")


class Improper(ArithmeticError):
    """The posterior has no finite integral on these data."""


@dataclass(frozen=True, eq=False)
class Trial:
    design: "Design"
    constants: Constants
    data: Observations
    truth: float
    """The first parameter's value: where the data came from, and where sampling risks are taken."""
    purpose: Purpose = Purpose.ORDINARY
    others: Constants = field(default_factory=dict)
    """Likewise, of any other parameters."""
    is_second: bool = False
    """Whether a joint posterior is integrated the second way."""

    @property
    def truths(self) -> Constants:
        return {self.design.trees.parameter: self.truth, **self.others}

    @property
    def is_in_range(self) -> bool:
        """Data may come from beyond a parameter's bound, to pile the posterior against it."""
        ranges = {name: self.design.lifetime(self.constants, about=name).parameter_range for name in self.truths}
        return all(ranges[name].lower < value < ranges[name].upper for name, value in self.truths.items())

    @property
    def is_ordinary(self) -> bool:
        """Whether any program should cope with it: the parameters are modest, and it is no degenerate test."""
        if self.purpose not in (Purpose.CORNER, Purpose.SOUGHT):
            return self.purpose in (Purpose.ORDINARY, Purpose.TYPICAL, Purpose.OWN)
        return self.data.failures > 1 and all(abs(self.position(name)) < ORDINARY_REACH for name in self.truths)

    def position(self, name: str) -> float:
        """Return where that parameter lies, once its range is spread over the whole line."""
        return float(self.design.lifetime(self.constants, about=name).parameter_range.to_line(self.truths[name]))

    @cached_property
    def lifetime(self) -> Lifetime:
        return self.design.lifetime({**self.constants, **self.others})

    @cached_property
    def observed(self) -> dict[str, Floats | float]:
        """The data, by the names that formulas use."""
        return self.design.trees.plan.given(self.data)

    @cached_property
    def values(self) -> Values:
        design = self.design
        return design.remembered(
            ("values", design.scope, self.data, *self.constants.items()),
            lambda: Values(design.scope, {**self.constants, **self.observed}, design.sampling, design.integrals),
        )

    @cached_property
    def given(self) -> Constants:
        """What the model's own expressions may use, besides the parameters."""
        statistics = {name: self.values.as_float(one) for name, one in self.design.scope.statistics.items()}
        return {**self.constants, "n": self.data.units, "d": self.data.failures, **statistics}

    @property
    def posterior(self) -> NumericDistribution:
        """Of a model with one parameter."""
        try:
            return self.remembered("posterior", self._integrate)
        except (Divergent, Impossible):
            raise Improper from None

    @property
    def joint(self) -> Joint:
        """The posterior of a model with several."""
        operators, values = self.design.scope.operators, self.values.second if self.is_second else self.values
        try:
            return self.remembered("joint", lambda: values.joint(operators.total))
        except (forms.Improper, NoValue):
            raise Improper from None

    @cached_property
    def second(self) -> "Trial":
        return replace(self, is_second=True)

    def _integrate(self) -> NumericDistribution:
        if any(math.isnan(self.given[name]) for name in self.design.trees.statistics):
            raise Impossible("the prior has no value on these data")
        posterior = self.lifetime.posterior(self.data, self.given)
        posterior.error += 4 * distortion(self.lifetime, self.data, posterior.quartiles[::2])
        return posterior

    def remembered(self, what: Hashable, compute: Callable[[], Result]) -> Result:
        """Work that depends on the model and data alone is shared by trials that differ in other constants."""
        return self.design.remembered((what, self.data, self.truth, self.lifetime, self.is_second), compute)
