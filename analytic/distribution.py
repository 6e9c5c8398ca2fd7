"""What follows from a quantile function alone."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from analytic.errors import require_probability


class Interval(NamedTuple):
    lower: float
    upper: float


class Distribution(ABC):
    """Methods are named as in SciPy, and take a number or an array."""

    @abstractmethod
    def ppf(self, probability: ArrayLike) -> Any:
        """The value with this probability below it."""

    @abstractmethod
    def isf(self, probability: ArrayLike) -> Any:
        """The value with this probability above it."""

    def median(self) -> float:
        return float(self.ppf(0.5))

    def equal_tailed(self, level: float = 0.95) -> Interval:
        require_probability("The level", level)
        return Interval(float(self.ppf((1 - level) / 2)), float(self.isf((1 - level) / 2)))
