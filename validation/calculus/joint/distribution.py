"""A distribution of several parameters, known only through its unnormalised log-density."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import arb

from validation.calculus.joint.grid import Grid, Sums
from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import Function, Points, flat, function_of, some_of
from validation.calculus.joint.space import Space
from validation.calculus.joint.tails import Tails
from validation.expressions.balls import within
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import Node, names_in
from validation.quadrature.panels import Divergent, Unsure

TOLERANCE = 2e-11
_GOOD_ENOUGH, _WORST_ACCURACY = 5e-8, 1e-4
_TYPICAL_POINTS = 401


class Joint:
    """One set of nodes serves every integrand that it resolves, and any other gets its own.

    An infinite total raises `Divergent`. The `second` way nests the parameters in the opposite order, so that it
    shares no peak, tail or node with the first. If the density defeats one order, both take the other, and
    differ in their nodes only.
    """

    @np.errstate(all="ignore")
    def __init__(self, kernel: Kernel, second: bool = False) -> None:
        self.kernel, self.second = kernel, second
        try:
            self._build(kernel.order(second=second))
        except (Divergent, Unsure) as failure:
            if second:
                self._build(kernel.order())
            elif isinstance(failure, Divergent):
                raise
            else:  # what is infinite at one point of a range may be so towards the end of another
                self._build(kernel.order(second=True))

    def _build(self, order: tuple[str, ...]) -> None:
        self.space = Space(self.kernel, order)
        if not len(self.space.outermost.spans):
            raise Divergent  # no values of the parameters allow these data, which leaves no posterior either
        self._tails = Tails.of(self.space)
        self._tails.beyond(None, 0.0)
        self._grid = Grid(self.space.outermost, np.array([TOLERANCE]), self.second)
        total = self._grid.sum(LogNumber(1.0, 0.0))
        if not total.error < _WORST_ACCURACY * total.size:
            raise Unsure("the posterior could not be integrated accurately")
        self.log_total, self.error = total.unit + float(np.log(total.value)), total.error / total.value

    @np.errstate(all="ignore")
    def enclose(self, function: Function, switches: Sequence[Node] = ()) -> arb:
        """The function's expectation, as a ball. It is smooth wherever no switch changes sign."""
        found = self._sums(function, switches)
        scale = (arb(found.unit) - self.log_total).exp()
        return within(found.value, found.error + self.error * abs(found.value)) * scale

    @np.errstate(all="ignore")
    def balance(self, function: Function, switches: Sequence[Node] = ()) -> tuple[float, float]:
        """The logarithm of the expectation's positive part over its negative part, and its error near zero."""
        if not (found := self._sums(function, switches)).size:
            raise Unsure("the loss has no slope in the estimate to follow")
        return 2 * float(
            np.arctanh(np.clip(found.value / found.size, -1 + 1e-15, 1 - 1e-15))
        ), 2 * found.error / found.size

    @np.errstate(all="ignore")
    def require_finite(self, function: Function) -> None:
        self._tails.beyond(function, self.log_total)

    def _sums(self, function: Function, switches: Sequence[Node] = ()) -> Sums:
        beyond, values = self._tails.beyond(function, self.log_total), function(self.nodes)
        found, switches = self._grid.sum(values), [one for one in switches if self._turns(one)]
        if switches:
            Tails.of(Space(self.kernel, self.space.order, switches=switches)).beyond(function, self.log_total)
        is_whole = not switches and beyond < found.unit + np.log(found.size) - 25
        if is_whole and found.error <= _GOOD_ENOUGH * found.size:
            return found
        candidates = [found] * bool(is_whole)
        try:
            candidates.append(self._on_own_nodes(function, values, switches))
        except Unsure:
            if not candidates:
                raise
        candidates = [one for one in candidates if not beyond > one.unit + np.log(one.size) + 5]
        if not (usable := [one for one in candidates if one.error <= _WORST_ACCURACY * one.size]):
            raise Unsure("an expectation could not be integrated accurately")
        return min(usable, key=lambda one: one.error / (one.size or 1))

    @np.errstate(all="ignore")
    def roughly_expect(self, function: Function) -> float:
        """On the nodes at hand, with no error estimate: for steering a root finder."""
        return float(np.nansum(self._chances * flat(function(self.nodes).value, len(self._chances))))

    @property
    def nodes(self) -> Points:
        return self._grid.points

    @property
    def far_points(self) -> Points:
        return self._tails.points

    @cached_property
    def typical(self) -> Points:
        """Some of the nodes, chosen as if they were drawn."""
        shares = (np.arange(_TYPICAL_POINTS) + 0.5) / _TYPICAL_POINTS
        return some_of(self.nodes, np.searchsorted(np.cumsum(self._chances), shares * self._chances.sum()))

    @property
    def _chances(self) -> Floats:
        return np.exp(self._grid.log_weights - self.log_total)

    def _turns(self, switch: Node) -> bool:
        """It may do so beyond the nodes only, and the integrand may be zero up to there."""
        if not names_in(switch) <= {*self.kernel.given, *self.kernel.ranges}:
            return False
        function = function_of(switch, self.kernel.given)
        signs = (np.where(one.log > -np.inf, one.sign, 0.0) for one in map(function, (self.nodes, self.far_points)))
        least, most = zip(*((one.min(axis=0), one.max(axis=0)) for one in map(np.atleast_2d, signs)), strict=True)
        return bool(np.any((np.minimum(*least) < 0) & (np.maximum(*most) > 0)))

    def _on_own_nodes(self, function: Function, on_nodes: LogNumber, switches: Sequence[Node]) -> Sums:
        """Those of the density times the function's size, smoothed where it changes sign."""
        floor = -np.inf
        if np.ptp(np.where(on_nodes.log > -np.inf, on_nodes.sign, np.max(on_nodes.sign))):
            floor = 2 + float(np.nanquantile(function(self.typical).log, 0.7, method="higher"))

        def tilt(points: Points, count: int) -> Floats:
            return np.logaddexp(2 * flat(function(points).log, count), 2 * floor) / 2

        level = Space(self.kernel, self.space.order, tilt, switches).outermost
        if not (level.worth > -np.inf).any() and np.max(on_nodes.log) == -np.inf:
            return Sums(0.0, 0.0, 0.0, 0.0)
        grid = Grid(level, np.array([10 * TOLERANCE]), self.second)
        values, count = function(grid.points), len(grid.log_weights)
        share = np.where(floor == -np.inf, 0.0, flat(values.log, count) - tilt(grid.points, count))
        return grid.sum(LogNumber(flat(values.sign, count), share))
