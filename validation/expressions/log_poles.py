"""Whole numbers and poles among `LogNumber`s, whose values are whole only to within rounding."""

import numpy as np
from scipy import special

from validation.expressions.log_numbers import Flags, Floats, LogNumber

UNKNOWN = LogNumber(1.0, np.nan)


def snapped(value: Floats) -> Floats:
    """exp(log(3)) is not quite 3, which matters at a pole."""
    whole = np.round(value)
    return np.where(np.abs(value - whole) <= 1e-12 * np.abs(whole), whole, value)


def difference(left: Floats, right: Floats) -> Floats:
    """Snapped to within the rounding of its terms."""
    gap = left - right
    return np.where(np.abs(gap - np.round(gap)) <= 4e-15 * (np.abs(left) + np.abs(right)), np.round(gap), gap)


def is_pole(value: Floats) -> Flags:
    return (value <= 0) & (value == np.round(value))


def choose(condition: Flags, chosen: LogNumber, other: LogNumber) -> LogNumber:
    return LogNumber(np.where(condition, chosen.sign, other.sign), np.where(condition, chosen.log, other.log))


def gamma(value: Floats) -> LogNumber:
    """Infinite at a pole, so that dividing by it gives 0."""
    return LogNumber(np.where(is_pole(value), 1.0, special.gammasgn(value)), special.gammaln(value))
