"""What follows from a quantile function alone."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from analytic.caller_state import shielded
from analytic.errors import require_probability


class Interval(NamedTuple):
    """The two ends of an interval, as a tuple.

    Attributes
    ----------
    lower, upper
        The smaller end and the larger.
    """

    lower: float
    upper: float


@shielded
class Distribution(ABC):
    """Methods are named as in SciPy, and take a number or an array."""

    @abstractmethod
    def ppf(self, probability: ArrayLike) -> Any:
        """The quantile: the value with this probability below it.

        Parameters
        ----------
        probability
            From 0 to 1; a number or an array.
        """

    @abstractmethod
    def isf(self, probability: ArrayLike) -> Any:
        """The value with this probability above it.

        Parameters
        ----------
        probability
            From 0 to 1; a number or an array.
        """

    def median(self) -> float:
        """The value with half of the probability on each side."""
        return float(self.ppf(0.5))

    def equal_tailed(self, level: float = 0.95) -> Interval:
        """The interval that leaves the same probability out on each side.

        Parameters
        ----------
        level
            The probability inside it.
        """
        require_probability("The level", level)
        return Interval(float(self.ppf((1 - level) / 2)), float(self.isf((1 - level) / 2)))
