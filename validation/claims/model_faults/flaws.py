"""Evidence that a density or a cdf is wrong, which neither rounding nor a failed quadrature can produce.

The model's own check works in floats, and may fail on a right model. A `Flaw` rests on ball arithmetic, and where it
is about an integral, on two rules that agree. What cannot be shown either way raises `Unsure`.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from validation.calculus.in_balls import InBalls
from validation.claims.findings import Counterexample
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import precision
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import ONE, Name, Node, Number, apply, assign, renamed
from validation.models.lifetime import Lifetime
from validation.models.soundness import describe
from validation.quadrature.panels import Divergent, NotTried, Unsure

_PLAINLY = 1e-3  # any smaller error may come from a constant that was typed to a few digits
_SOUND = 1e-6
_BITS = 256
_POSITIONS = (0.0, *(way * step for step in (0.7, 1.6, 2.3, 3.2, 4.6, 7.0, 11.0, 16.0) for way in (1, -1)))
_FIRST_COUNTS = 16
_X = Name("x")


class Flaw(NamedTuple):
    """`may_be_out_of_range` if a right formula does the same where a parameter is beyond its proper range."""

    reason: str
    example: Counterexample
    may_be_out_of_range: bool = False


class Specimen:
    """The model at one value of each parameter and constant. `tail` is the key of its cdf or survival function."""

    def __init__(self, lifetime: Lifetime, theta: float, tail: str) -> None:
        self.lifetime, self.theta, self._tail = lifetime, theta, tail
        self._trees, self.support = lifetime.trees, lifetime.x_range(theta)
        given = {self._trees.parameter: theta, **lifetime.constants}
        self.values = {name: given[name] for name in (*self._trees.parameters, *given)}
        self._density = "pmf" if self._trees.is_discrete else "density"
        self._tail_noun = "cdf" if tail == "cdf" else "survival function"

    @cached_property
    def times(self) -> list[float]:
        """Round values of x inside its range, the plainest first."""
        if self._trees.is_discrete:
            first = math.ceil(self.support.lower) if self.support.bounded[0] else -_FIRST_COUNTS // 2
            found = [float(first + step) for step in range(_FIRST_COUNTS)]
        else:
            found = [float(f"{one:.2g}") for one in self.support.from_line(np.array(_POSITIONS)).value]
        return [one for one in dict.fromkeys(found) if self.lifetime.can_be(one, self.theta)]

    def density_flaw(self) -> Flaw | None:
        """Return what shows that the density alone is none, or None if it is one."""
        for x in self.times:
            if flaw := self._impossible(self._trees.pdf, self._density, "pdf", x, math.inf):
                return flaw
        try:
            total = self._total()
        except (Divergent, Unsure):
            total = math.inf
        if abs(total - 1) < _SOUND:
            return None
        verb = "the probabilities add up" if self._trees.is_discrete else "the density integrates"
        if _PLAINLY < abs(total - 1) < math.inf and self._is_confirmed(total):
            reason = f"At {describe(self.values)} {verb} to {total:.6g}, not 1."
            return Flaw(reason, Counterexample(total, 1.0, self.values, "total"))
        for lower, upper in self._stretches() if total > 1 else ():
            if 1 + _PLAINLY < (mass := self._mass(lower, upper)) < 1e300:
                reason = (
                    f"At {describe(self.values)} {verb} to {float(mass):.6g} from x = {lower:g} to {upper:g} alone, "
                    "which is more than 1."
                )
                inputs = self.values | {"x from": lower, "x to": upper}
                return Flaw(reason, Counterexample(float(mass), 1.0, inputs, "total"), may_be_out_of_range=True)
        raise Unsure("the density's total is not known")

    def tail_flaw(self) -> Flaw | None:
        """Return what shows that the cdf or survival function alone is none, or None if it is one."""
        node, noun, is_cdf = self._trees.function(self._tail), self._tail_noun, self._tail == "cdf"
        for x in self.times:
            if flaw := self._impossible(node, noun, self._tail, x, 1.0):
                return flaw
        for (x, before), (later, after) in pairwise((x, self._ball(node, x).real) for x in sorted(self.times)):
            if (before - after if is_cdf else after - before) > _PLAINLY:
                reason = (
                    f"At {describe(self.values)} the {noun} {'falls' if is_cdf else 'rises'}, from {float(before):.4g} "
                    f"at x = {x:g} to {float(after):.4g} at x = {later:g}."
                )
                example = Counterexample(float(after), None, self.values | {"x": later}, self._tail)
                return Flaw(reason, example, may_be_out_of_range=True)
        for side in (1,) if self._trees.is_discrete else (0, 1):
            (x, limit), right = self._limit(node, side), float(side == is_cdf)
            if abs(limit - right) > _PLAINLY:
                end = (self.support.lower, self.support.upper)[side]
                place = f"at x = {end:g}" if math.isfinite(end) else f"as x goes to {'-' * (not side)}infinity"
                reason = f"At {describe(self.values)} the {noun} comes to {limit:.4g} {place}, not {right:g}."
                return Flaw(reason, Counterexample(limit, right, self.values | {"x": x}, self._tail))
        return None

    def against_the_tail(self) -> Flaw | None:
        """Return a value at which the density is not what the cdf makes it, or None if none is found."""
        differing = []
        for x in self.times:
            stated, implied = (self._ball(node, x).real for node in (self._trees.pdf, self.slope_at(x)))
            larger = max(abs(stated).mid(), abs(implied).mid())
            if abs(stated - implied) > _PLAINLY * larger and 1e-9 < larger < 1e100:
                differing.append((x, float(stated), float(implied)))
        if len(differing) < (1 if self._trees.is_discrete else 2):  # a density's value at a jump is a convention
            return None
        x, given, right = differing[0]
        reason = (
            f"At {describe(self.values | {'x': x})} the {self._density} is {given:.6g}, but the {self._tail_noun} "
            f"makes it {right:.6g}."
        )
        return Flaw(reason, Counterexample(given, right, self.values | {"x": x}, "pdf"))

    def against_the_density(self) -> Flaw | None:
        """Return a value at which the cdf or survival function is not what a sound density makes it."""
        for x in self.times:
            below = float(self.probability_below(np.array([x]))[0])
            stated = self._ball(self._trees.function(self._tail), x).real
            right = below if self._tail == "cdf" else 1 - below
            if 0.01 < below < 0.99 and _PLAINLY < abs(stated - right) < 1e100:
                reason = (
                    f"At {describe(self.values | {'x': x})} the {self._tail_noun} is {float(stated):.6g}, but the "
                    f"{self._density} makes it {right:.6g}."
                )
                return Flaw(reason, Counterexample(float(stated), right, self.values | {"x": x}, self._tail))
        return None

    def slope_at(self, x: float) -> Node:
        """Write out the density that the cdf implies there."""
        cdf = self._trees.cdf
        if not self._trees.is_discrete:
            return derivative(cdf, "x")
        return cdf if x - 1 < self.support.lower else apply("-", cdf, assign(cdf, {"x": apply("-", _X, ONE)}))

    def probability_below(self, times: Floats) -> Floats:
        """Compute the cdf from the density."""
        if not self._trees.is_discrete:
            return self.lifetime.distribution(self.theta).cdf(times)
        table = self.lifetime.counts(self.theta)
        return np.append(0.0, np.cumsum(table.masses))[np.searchsorted(table.values, times, side="right")]

    def _impossible(self, node: Node, noun: str, part: str, x: float, most: float) -> Flaw | None:
        value, inputs = self._ball(node, x), self.values | {"x": x}
        if value.is_finite() and abs(value.imag) > _PLAINLY * abs(value.real):
            reason, claimed = f"At {describe(inputs)} the {noun} is not a real number.", None
        elif abs(value.real) < 1e100 and (value.real < -_PLAINLY or value.real > most + _PLAINLY):
            claimed, beyond = float(value.real), "below 0" if value.real < 0 else "above 1"
            reason = f"At {describe(inputs)} the {noun} is {claimed:.6g}, which is {beyond}."
        else:
            return None
        return Flaw(reason, Counterexample(claimed, None, inputs, part), may_be_out_of_range=True)

    def _total(self) -> float:
        if not self._trees.is_discrete:
            return float(np.exp(self.lifetime.distribution(self.theta).log_total))
        table = self.lifetime.counts(self.theta)
        if not table.is_whole:
            raise Unsure("the counts have a long tail")
        return float(table.masses.sum())

    def _is_confirmed(self, total: float) -> bool:
        """Tell whether a second rule finds the same total, and nothing of weight lies beyond the reach of both."""
        if self._trees.is_discrete:
            ends = self.lifetime.counts(self.theta).values[[0, -1]].tolist()
        else:
            ends, limits = [self.support.lower, self.support.upper], np.array(self.support.limits())
            heights = self.lifetime.pdf(self.theta, self.support.from_line(limits)).log + self.support.log_slope(limits)
            if total < 1 and (np.exp(heights) * np.abs(limits) > _PLAINLY * (1 - total)).any():
                return False
        return bool(abs(self._mass(*ends) - total) < _PLAINLY * min(abs(total - 1), total))

    def _stretches(self) -> Iterator[tuple[float, float]]:
        """Yield ever longer finite parts of the range."""
        for reach in (0.7, 1.6, 2.3, 4.6, 6.9, 14.0, 28.0)[: 5 if self._trees.is_discrete else None]:
            if self._trees.is_discrete:
                yield self.times[0], min(self.times[0] + round(math.exp(reach)), float(np.floor(self.support.upper)))
            else:
                lower, upper = (float(f"{one:.2g}") for one in self.support.from_line(np.array([-reach, reach])).value)
                yield max(lower, self.support.lower), min(upper, self.support.upper)

    def _mass(self, lower: float, upper: float) -> arb:
        head, ends = "sum" if self._trees.is_discrete else "integral", map(Number, map(repr, (lower, upper)))
        return self._ball(renamed(apply(head, self._trees.pdf, _X, *ends)), 0.0).real

    def _limit(self, node: Node, side: int) -> tuple[float, float]:
        """Return a time near that end of the range, and the value there, provided that it no longer changes."""
        if self._trees.is_discrete and self.support.bounded[1]:
            times = [float(math.floor(self.support.upper))] * 2
        else:
            times = self.support.from_line(self.support.limits()[side] * np.array([0.5, 1])).value.tolist()
        near, far = (self._ball(node, x).real for x in times)
        if abs(near - far) < _PLAINLY / 10:
            return times[1], float(far)
        # Where balls overflow, floats may still show that all is well.
        right = float(side == (self._tail == "cdf"))
        if abs(self.lifetime.at(node, self.theta, times[1]).value - right) < _SOUND:
            return times[1], right
        raise Unsure("its limit is not known")

    def _ball(self, node: Node, x: float) -> acb:
        """Compute a value with its error bar. One that was not found is NaN, and so fails every comparison."""
        values = {name: arb(float(one)) for name, one in (self.values | {"x": x}).items()}
        try:
            with precision(_BITS):
                value = InBalls(second=True)(node, values)
                assert not isinstance(value, list)
                return acb(value)
        except (NoValue, Divergent, Unsure, NotTried):
            return acb(arb.nan())
