"""The named losses as they are defined, and the Bayes rule that sampling applies for each.

The rules hold for any posterior. Their terms are written about a central value, which keeps the digits
when the posterior is narrow or the loss's constant is small.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from validation.expressions.log_numbers import LogNumber

Term = Callable[[Any], Any]
"""Works on a `LogNumber` and on a plain array."""


class Decision(ABC):
    has_kink = False
    """Whether the loss has a corner where the estimate is right."""

    @abstractmethod
    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber: ...


class MomentRule(Decision):
    @abstractmethod
    def terms(self, centre: float) -> Sequence[Term]:
        """The functions of θ whose expectations the rule needs."""

    @abstractmethod
    def estimate(self, centre: float, expectations: Sequence[LogNumber]) -> float: ...


@dataclass(frozen=True)
class WeightedSquare(MomentRule):
    power: float

    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber:
        return theta**self.power * (theta - estimate) ** 2

    def terms(self, centre: float) -> Sequence[Term]:
        if self.power == 0:
            return [lambda theta: theta - centre]

        def weight(theta: Any) -> Any:
            return (theta / (abs(centre) or 1.0)) ** self.power

        return [lambda theta: weight(theta) * (theta - centre), weight]

    def estimate(self, centre: float, expectations: Sequence[LogNumber]) -> float:
        shift = expectations[0] if self.power == 0 else expectations[0] / expectations[1]
        return centre + float(shift.value)


@dataclass(frozen=True)
class Entropy(MomentRule):
    k: float

    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber:
        return _convex(LogNumber.of(-self.k * (theta / estimate).ln()))

    def terms(self, centre: float) -> Sequence[Term]:
        return [lambda theta: (theta / centre) ** -self.k - 1]

    def estimate(self, centre: float, expectations: Sequence[LogNumber]) -> float:
        return centre * float(((expectations[0] + 1) ** (-1 / self.k)).value)


@dataclass(frozen=True)
class Precautionary(Entropy):
    """Its own loss, but the same rule as entropy at k = -2: the root of E[θ²]."""

    k: float = -2.0

    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber:
        return (theta - estimate) ** 2 / estimate


@dataclass(frozen=True)
class Linex(MomentRule):
    k: float

    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber:
        return _convex((theta - estimate) * -self.k)

    def terms(self, centre: float) -> Sequence[Term]:
        if self._is_steep(centre):
            return [lambda theta: _exp(theta * -self.k)]
        return [lambda theta: _expm1((theta - centre) * -self.k)]

    def estimate(self, centre: float, expectations: Sequence[LogNumber]) -> float:
        if self._is_steep(centre):
            return -float(expectations[0].ln()) / self.k
        return centre - float((expectations[0] + 1).ln()) / self.k

    def _is_steep(self, centre: float) -> bool:
        """Then the estimate may lie far from the centre, and subtracting it would only add rounding."""
        return abs(self.k * centre) > 100


class Absolute(Decision):
    has_kink = True

    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber:
        return abs(theta - estimate)


class ZeroOne(Decision):
    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber:
        return theta**0


@dataclass(frozen=True)
class Custom(Decision):
    """A loss with no known rule, and its derivative in the estimate."""

    function: Callable[[LogNumber | float, LogNumber], LogNumber]
    slope: Callable[[LogNumber | float, LogNumber], LogNumber]
    has_kink: bool = False

    def loss(self, estimate: LogNumber | float, theta: LogNumber) -> LogNumber:
        return self.function(estimate, theta)


DECISIONS: dict[str, Callable[..., Decision]] = {
    "squared": lambda: WeightedSquare(0.0),
    "quadratic": lambda: WeightedSquare(-2.0),
    "al-bayyati": WeightedSquare,
    "entropy": Entropy,
    "precautionary": Precautionary,
    "linex": Linex,
    "absolute": Absolute,
    "zero-one": ZeroOne,
}
DEFINITIONS = {
    "squared": "(estimate - theta)^2",
    "quadratic": "((estimate - theta)/theta)^2",
    "al-bayyati": "theta^k * (estimate - theta)^2",
    "entropy": "(estimate/theta)^k - k*log(estimate/theta) - 1",
    "precautionary": "(estimate - theta)^2 / estimate",
    "linex": "exp(k*(estimate - theta)) - k*(estimate - theta) - 1",
    "absolute": "abs(estimate - theta)",
}
"""As the manual prints them, for the second reference, which minimises them and uses no rule."""
BAYES_RULES = {
    "squared": "E(theta)",
    "quadratic": "E(1/theta)/E(1/theta^2)",
    "al-bayyati": "E(theta^(k + 1))/E(theta^k)",
    "entropy": "E(theta^-k)^(-1/k)",
    "precautionary": "sqrt(E(theta^2))",
    "linex": "-log(E(exp(-k*theta)))/k",
}
BAYES_RISKS = {
    "squared": "E(theta^2) - E(theta)^2",
    "quadratic": "1 - E(1/theta)^2/E(1/theta^2)",
    "al-bayyati": "E(theta^(k + 2)) - E(theta^(k + 1))^2/E(theta^k)",
    "entropy": "k*E(log(theta)) + log(E(theta^-k))",
    "precautionary": "2*(sqrt(E(theta^2)) - E(theta))",
    "linex": "log(E(exp(-k*theta))) + k*E(theta)",
}
"""As papers write them before they approximate each posterior mean E."""


def _convex(error: LogNumber) -> LogNumber:
    """exp(error) - error - 1."""
    small = error.log < -7
    rest = np.where(small, error.value, 0.0)
    series = 2 * error.log + np.log(1 / 2 + rest / 6 + rest**2 / 24 + rest**3 / 120)
    return LogNumber(1.0, np.where(small, series, (_expm1(error) - error).log))


def _exp(exponent: Any) -> Any:
    return exponent.exp() if isinstance(exponent, LogNumber) else np.exp(exponent)


def _expm1(exponent: Any) -> Any:
    return exponent.exp() - 1 if isinstance(exponent, LogNumber) else np.expm1(exponent)
