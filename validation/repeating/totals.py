"""The totals of a test's times whose distribution is known: each is a sum of independent gamma terms of rate 1.

For any continuous model, -log survival at a lifetime is such a term, of shape 1. So is the quantile of any gamma
distribution at the lifetime's cdf. Which shape is worth trying shows in the model: where theta*x^2/2 is gamma, as in a
half-normal, the log-density's slope in theta is a linear function of it. That only proposes a total. Whether an
estimator depends on it alone is always tested by value.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal, get_args

import numpy as np
from scipy import optimize, special

from analytic import InvalidInput
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import Name, Node, apply, names_in
from validation.models.lifetime import Lifetime
from validation.models.trees import ModelTrees
from validation.repeating.repetitions import Repetitions

Course = Literal["rising", "falling", "folded"]
"""How a term runs with the lifetime. A folded one rises both ways from the median, as (x - mu)^2 does in a normal."""

_LEVELS = special.expit(np.array([-1.0, 1, 3, 0, 2, 5]))  # the first three give the shape, and the others test it
_SHAPES = 0.02, 2000.0


@dataclass(frozen=True)
class Exposures:
    """The terms are the spacings of -log survival, or in `reverse` of -log cdf, times the units at risk."""

    reverse: bool
    shape: ClassVar[float] = 1.0
    depth: ClassVar[float] = 18.0
    """How far below its mean the total is followed, in the logarithm."""

    def times(self, tests: Repetitions, label: str, terms: Floats) -> Floats:
        """Return the sorted times of tests that have these terms, a row for each."""
        return np.sort(tests.at_exposures(label, tests.setting.exposures(terms), self.reverse), axis=-1)

    def tied_time(self, tests: Repetitions, label: str, totals: Floats) -> Floats:
        """Return the one time of tests whose times are all equal, and have this column of totals."""
        first = totals * (np.arange(tests.setting.failures) == 0)
        return tests.at_exposures(label, tests.setting.exposures(first)[:, :1], self.reverse)

    def shares(self, failures: int) -> Floats:
        """Return parts of a total that give distinct times."""
        return np.full(failures, 1 / failures)


@dataclass(frozen=True)
class GammaTerms:
    """Each unit of a complete test has a term of this shape."""

    shape: float
    course: Course
    depth: ClassVar[float] = 25.0  # a small shape falls off slowly

    def times(self, tests: Repetitions, label: str, terms: Floats) -> Floats:
        """Return the sorted times of tests that have these terms. If folded, they lie on both sides in turn."""
        sides = (-1) ** np.arange(terms.shape[-1]) if self.course == "folded" else 1
        return np.sort(tests.times((label, self), sides * self.log_odds(terms)), axis=-1)

    def tied_time(self, tests: Repetitions, label: str, totals: Floats) -> Floats:
        return self.times(tests, label, totals / tests.setting.failures)

    def shares(self, failures: int) -> Floats:
        return special.softmax(np.linspace(0, 1, failures))

    def log_odds(self, terms: Floats) -> Floats:
        """Return log(cdf / survival) at the lifetimes with these terms; if folded, at those above the median."""
        return _log_odds(self.course, special.gammainc(self.shape, terms), special.gammaincc(self.shape, terms))

    def terms(self, log_odds: Floats) -> Floats:
        """Return the terms of the lifetimes with these log-odds."""
        if self.course == "folded":
            below, above = np.tanh(np.abs(log_odds) / 2), 2 * special.expit(-np.abs(log_odds))
        else:
            below, above = (special.expit(way * log_odds) for way in ((1, -1) if self.course == "rising" else (-1, 1)))
        return np.where(below < 0.5, special.gammaincinv(self.shape, below), special.gammainccinv(self.shape, above))


Total = Exposures | GammaTerms


@lru_cache(maxsize=1024)
@np.errstate(all="ignore")
def gamma_terms(lifetime: Lifetime, truth: float) -> tuple[GammaTerms, ...]:
    """Return the terms that the model suggests at this value of its parameter, other than exposures."""
    if lifetime.trees.is_discrete or lifetime.trees.plan.name not in ("none", "type-II"):
        return ()
    courses: tuple[Course, ...] = get_args(Course)
    times = lifetime.time_at(truth, np.array([_log_odds(one, _LEVELS, 1 - _LEVELS) for one in courses]))
    found: list[GammaTerms] = []
    for statistic in _statistics(lifetime.trees):
        values = np.broadcast_to(lifetime.at(statistic, truth, times.ravel()).value, times.size).reshape(times.shape)
        for course, shape in zip(courses, map(_shape_of, values), strict=True):
            known = [one.shape for one in found if one.course == course] + [1.0] * (course != "folded")
            if shape and not np.isclose(shape, known, rtol=1e-9).any():
                found.append(GammaTerms(shape, course))
    return tuple(found)


def _statistics(trees: ModelTrees) -> Iterator[Node]:
    """Yield the functions of a lifetime that may be gamma: the log-density's slope in each name, and the lifetime."""
    for name in sorted(names_in(trees.pdf) - {"x"}):
        with suppress(InvalidInput):
            yield derivative(apply("log", trees.pdf), name)
    yield Name("x")


def _log_odds(course: Course, below: Floats, above: Floats) -> Floats:
    """Return a lifetime's log-odds, given the chances of a smaller term and of a larger one."""
    if course == "folded":
        return np.log1p(2 * below / above)
    return (np.log(below) - np.log(above)) * (1 if course == "rising" else -1)


def _shape_of(values: Floats) -> float | None:
    """Return the gamma shape of whose quantiles at `_LEVELS` these are a linear function, if there is one."""

    def misfit(log_shape: float) -> Floats:
        quantiles = special.gammaincinv(np.exp(log_shape), _LEVELS)
        ours, theirs = ((one - one[0]) / (one[2] - one[0]) for one in (quantiles, values))
        return ours - theirs

    ends = np.log(_SHAPES)
    if not misfit(ends[0])[1] < 0 < misfit(ends[1])[1]:
        return None
    log_shape = optimize.brentq(lambda one: misfit(one)[1], *ends, xtol=1e-15)
    return float(np.exp(log_shape)) if np.abs(misfit(log_shape)).max() < 1e-7 else None
