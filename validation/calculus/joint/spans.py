"""The pieces of one parameter's range, for many values of the others, each spread over a line of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from validation.calculus.joint.points import Anchored
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.measured import Indices

_EASING = 3.0  # on a range with no end, the nodes spread doubly fast only beyond so many widths


@dataclass(frozen=True)
class Spans:
    """A position is the logarithm of the distance from an end, or the value itself if the piece has no end."""

    lower: Floats
    upper: Floats
    parent: Indices
    """The row of the outer parameters that each belongs to, in order."""

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def is_endless(self) -> Flags:
        return np.isinf(self.lower) & np.isinf(self.upper)

    @cached_property
    def is_plain(self) -> bool:
        return bool(np.all((self.lower == 0) & (self.upper == np.inf)))

    def point(self, position: Floats, owner: Indices) -> tuple[LogNumber, Floats]:
        """As a column, and the logarithm of its slope."""
        if self.is_plain:
            return LogNumber(1.0, position[:, None]), position
        if self.is_endless.all():
            return LogNumber.of(position[:, None]), np.zeros(len(position))
        lower, upper, is_endless = self.lower[owner], self.upper[owner], self.is_endless[owner]
        is_finite = np.isfinite(upper - lower)
        from_below = np.where(is_finite, position < 0, np.isfinite(lower))
        log = slope = np.where(from_below, position, -position)
        if is_finite.any():
            near = np.log(upper - lower) + special.log_expit(log)
            log, slope = np.where(is_finite, near, log), np.where(is_finite, near + special.log_expit(-log), log)
        anchor = LogNumber.of(np.where(is_endless, position, np.where(from_below, lower, upper))[:, None])
        offset = LogNumber(np.where(from_below, 1.0, -1.0)[:, None], np.where(is_endless, -np.inf, log)[:, None])
        value = anchor + offset
        return Anchored(value.sign, value.log, anchor, offset), np.where(is_endless, 0.0, slope)

    def position(self, value: LogNumber, owner: Indices) -> Floats:
        """Of a flat array of values."""
        if self.is_plain:
            return np.asarray(value.ln())
        lower, upper = self.lower[owner], self.upper[owner]
        above, below = (value - lower).log, (LogNumber.of(upper) - value).log
        logs = np.where(np.isfinite(lower), above, 0.0) - np.where(np.isfinite(upper), below, 0.0)
        return np.where(self.is_endless[owner], value.value, logs)

    def grain(self, centre: Floats, width: Floats) -> Floats:
        """How far rounding moves a value at each centre, in widths."""
        value, slope = self.point(centre, np.arange(len(self)))
        size = value.log[:, 0]
        return np.nan_to_num(np.minimum(4e-16 * (2 + np.abs(size)) * np.exp(size - slope) / width, 1.0))

    def stretched(self, steps: Floats, owner: Indices) -> tuple[Floats, Floats]:
        """How many widths from the centre the rule's even steps lie, and the logarithm of that slope."""
        reach, slope = np.sinh(steps), np.log(np.cosh(steps))
        if not (is_endless := self.is_endless[owner]).any():
            return reach, slope
        eased = reach / _EASING
        return np.where(is_endless, _EASING * np.sinh(eased), reach), slope + np.where(
            is_endless, np.log(np.cosh(eased)), 0
        )

    def steps(self, reach: Floats, owner: Indices) -> Floats:
        """The inverse of `stretched`."""
        return np.arcsinh(np.where(self.is_endless[owner], _EASING * np.arcsinh(reach / _EASING), reach))
