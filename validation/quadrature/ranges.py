"""A range of values, and the map that spreads it over the whole real line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from validation.expressions.log_numbers import Floats, LogNumber

_REACH = 300.0  # θ from 1e-130 to 1e130, so that θ² is still a float


@dataclass(frozen=True)
class Range:
    lower: float = 0.0
    upper: float = math.inf

    @property
    def bounded(self) -> tuple[bool, bool]:
        return math.isfinite(self.lower), math.isfinite(self.upper)

    def limits(self) -> tuple[float, float]:
        """How far out on the line a point can still be told from the range's ends."""
        size = self.upper - self.lower if all(self.bounded) else 1.0
        near = [
            -math.log(1e-12 * abs(end) / size) if math.isfinite(end) and end else _REACH
            for end in (self.lower, self.upper)
        ]
        return -near[0], near[1]

    def scan(self, points: int) -> Any:
        """Points on the line from limit to limit, closest together in the middle."""
        first, last = self.limits()
        return np.clip(np.sinh(np.linspace(math.asinh(first), math.asinh(last), points)) * (1 + 1e-12), first, last)

    def positions(self, values: Sequence[float]) -> Floats:
        """On the line, of those values that lie within its limits."""
        first, last = self.limits()
        with np.errstate(all="ignore"):
            u = self.to_line(np.asarray(values, dtype=float))
        return u[(first < u) & (u < last)]

    def resolution(self, value: Floats | float) -> Floats:
        """How far rounding may move a value on its way to the line and back."""
        anchor = next((end for end in (self.lower, self.upper) if math.isfinite(end)), 0.0)
        size = np.abs(value - anchor) + abs(anchor) + 1e-300
        return 1e-15 * size * (4 + np.abs(np.log(size)))

    def from_line(self, u: Any) -> LogNumber:
        match self.bounded:
            case True, True:
                above = LogNumber(1.0, special.log_expit(u) + math.log(self.upper - self.lower))
                return above + self.lower if self.lower else above
            case True, False:
                return LogNumber(1.0, u) + self.lower if self.lower else LogNumber(1.0, u)
            case False, True:
                return self.upper - LogNumber(1.0, -u)
        return LogNumber.of(np.sinh(u))

    def to_line(self, value: Any) -> Any:
        value = np.clip(value, self.lower, self.upper)
        if not any(self.bounded):
            return np.arcsinh(value)
        above = np.log(value - self.lower) if self.bounded[0] else 0.0
        return above - (np.log(self.upper - value) if self.bounded[1] else 0.0)

    def log_slope(self, u: Any) -> Any:
        match self.bounded:
            case True, True:
                return special.log_expit(u) + special.log_expit(-u) + math.log(self.upper - self.lower)
            case True, False:
                return u
            case False, True:
                return -u
        return np.logaddexp(u, -u) - math.log(2)
