"""The parameter values that data are simulated from.

A formula must hold for any data, so these need not be likely. They are chosen so that each term of a formula gets to
dominate: at the scales that the prior and the constants imply, on both sides of every bound, and over many decades.
"""

import math
from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from validation.expressions.log_numbers import Flags, Floats
from validation.models.lifetime import Lifetime
from validation.quadrature.crossings import crossing
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.ranges import Range
from validation.trials.data_sets import Outlier, plain_number

# On the line. None gives θ = 1, which hides wrong powers.
_ORDINARY = (0.9, -0.6, 0.45, 1.6, -1.3)
ORDINARY_REACH = 3.0
"""On the line: a positive parameter from 0.05 to 20."""
_DECADES = (2.8, 4.4, 6.5, 9.5, 13.5, 18.5, 25, 34, 46, 64)
CLOSE_STEPS = [way * (0.2 + step / 3) for step in range(80) for way in (1, -1)]
_BEYOND = (1.4, 6, 1e3)
_MOST_LANDMARKS = 6


class Purpose(Enum):
    """Why a setting is tried, in the words that the report uses for it."""

    ORDINARY = "with ordinary data"
    CORNER = "in the smallest tests"
    PRIOR = "with a parameter of a size that the prior suggests"
    BOUND = "with a parameter near or past a limit of its range or of its prior"
    CONSTANT = "with a parameter of a size that a constant suggests"
    TOGETHER = "with all parameters large or small"
    OUTLIER = "with an outlier"
    FAR = "at extreme scales"
    SOUGHT = "where the formula changes form"
    TYPICAL = "on typical data"
    OWN = "on your data"


class Spot(NamedTuple):
    truth: float
    purpose: Purpose
    parameter: str | None = None
    """Which one has that value, if not the first."""
    outlier: Outlier | None = None


def ordinary(within: Range) -> list[float]:
    return _on_line(within, _ORDINARY)


def decades(within: Range) -> list[float]:
    """Nearest first. Close to a bound other than zero, one step is like the next."""
    first, last = (limit if abs(limit) > 100 else math.copysign(10, limit) for limit in within.limits())
    steps = [sign * step for step in _DECADES for sign in (1, -1) if first < sign * step < last]
    if any(within.bounded):
        return _on_line(within, steps)
    return _on_line(within, [*steps[:10], 0.03, -0.1, 1e-4, -1e-7, *steps[10:14]])


@np.errstate(all="ignore")
def of_model(lifetime: Lifetime) -> list[Spot]:
    """Where the prior puts its mass, and on both sides of what bounds the parameter or bends the prior."""
    within = lifetime.parameter_range
    spots = [Spot(truth, Purpose.BOUND) for truth in _around_bounds(within)]
    if lifetime.trees.prior is not None:
        marks = lifetime.prior_landmarks()
        spots += [Spot(mark, Purpose.BOUND) for mark in marks[:_MOST_LANDMARKS]]
        spots += [Spot(truth, Purpose.PRIOR) for truth in _prior_scales(lifetime, marks)]
    return spots


@np.errstate(all="ignore")
def of_number(lifetime: Lifetime, number: float) -> list[Spot]:
    """A constant may be a time, or have the parameter's unit or its inverse."""
    within = lifetime.parameter_range
    values = [*_with_median_life(lifetime, number), number, 1 / number, -number] if number else []
    return [Spot(plain_number(v, within), Purpose.CONSTANT) for v in values if within.lower < v < within.upper]


@np.errstate(all="ignore")
def in_the_prior(lifetime: Lifetime) -> float | None:
    """A value in the bulk of the prior, though off its middle. None if the prior is improper or vague."""
    within = lifetime.parameter_range
    places = within.positions(_prior_scales(lifetime, lifetime.prior_landmarks())[:3])
    return (
        _on_line(within, [0.4 * places[0] + 0.6 * places[2]])[0] if len(places) == 3 and np.ptp(places) < 12 else None
    )


def at(within: Range, position: float) -> float:
    """Return a plain number at about that position on the line."""
    return _on_line(within, [position])[0]


def _on_line(within: Range, positions: Iterable[float]) -> list[float]:
    with np.errstate(all="ignore"):
        return [plain_number(value, within) for value in within.from_line(np.array(list(positions))).value.tolist()]


def _around_bounds(within: Range) -> Iterator[float]:
    """Data from beyond a bound pile the posterior against it. Where the model has no meaning there, none come."""
    for bound in (within.lower, within.upper):
        if math.isfinite(bound) and bound:
            yield from (float(f"{bound * factor**way:.3g}") for factor in _BEYOND for way in (1, -1))
    for bound, way in ((within.lower, -1), (within.upper, 1)):
        if math.isfinite(bound):
            yield bound + way * 0.7


def _prior_scales(lifetime: Lifetime, marks: list[float]) -> list[float]:
    within = lifetime.parameter_range
    try:
        law = NumericDistribution(lambda theta: lifetime.prior(theta).ln(), within, 1e-3, marks)
    except (Divergent, Unsure):
        return []
    middle = law.inner_ppf(np.array([0.5, 0.03, 0.97]))
    wider = _on_line(within, within.to_line(middle[0]) + np.array([3.0, -3, 6, -6]))
    return [plain_number(value, within, room=law.spread) for value in middle.tolist()] + wider


def _with_median_life(lifetime: Lifetime, time: float) -> list[float]:
    """The parameter value at which half the units outlive this time, and one on either side."""
    within = lifetime.parameter_range
    if lifetime.trees.is_discrete and not lifetime.trees.states_a_tail and time > 100:  # the cdf is a long sum
        return []

    def is_early(u: Floats) -> Flags:
        return lifetime.cdf(within.from_line(u), time).log > -math.log(2)

    grid = within.scan(200)
    early = is_early(grid)
    turns = np.flatnonzero(early[:-1] != early[1:])
    if not len(turns):
        return []
    turn = turns[np.abs(grid[turns]).argmin()]
    _, found = crossing(lambda u: is_early(u) == early[turn + 1], grid[[turn]], grid[[turn + 1]], rounds=2)
    return within.from_line(found + np.array([0, -1.5, 1.5])).value.tolist()
