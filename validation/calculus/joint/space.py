"""A kernel with its parameters in one order, and the search for its conditional peaks, one inside another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from validation.calculus.joint.edges import Edges, by_depth, roots
from validation.calculus.joint.kernel import Kernel, Slices
from validation.calculus.joint.points import Points, some_of
from validation.calculus.joint.search import FARTHEST_PEAK, Peaks, search
from validation.calculus.joint.spans import Spans
from validation.expressions.arrays import FLOATS
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices
from validation.expressions.tree import Node
from validation.quadrature.panels import Unsure

Tilt = Callable[[Points, int], Floats]
"""Added to the log-density at so many points, to draw the nodes to where an integrand lies."""

_ROUNDS, _ROUGH_ROUNDS = 30, 13
_MOST_PIECES = 64
_RESOLVED = 1e-14


class Space:
    """`switches` are further places to cut. With `heights_only`, widths and Jacobians do not count."""

    def __init__(
        self,
        kernel: Kernel,
        order: tuple[str, ...],
        tilt: Tilt | None = None,
        switches: Sequence[Node] = (),
        heights_only: bool = False,
    ) -> None:
        self.kernel, self.order, self.tilt, self.heights_only = kernel, order, tilt, heights_only
        edges = Edges(kernel.edges.limits, (*kernel.edges.switches, *switches))
        self._edges = by_depth(edges, order, tuple(kernel.ranges[name] for name in order))

    @cached_property
    def outermost(self) -> "Level":
        return self.level({}, 1)

    def level(self, outer: Points, count: int, rounds: int = _ROUNDS) -> "Level":
        """The next parameter, at `count` rows of those before it."""
        spans, name = self.spans(outer, count), self.order[len(outer)]
        slices = self.kernel.along(name, outer, count) if name == self.order[-1] else None
        return Level(self, name, outer, count, spans, slices, rounds)

    def spans(self, outer: Points, count: int) -> Spans:
        name, edges = self.order[len(outer)], self._edges[len(outer)]
        within = self.kernel.ranges[name]
        if not (edges.limits or edges.switches):
            return Spans(np.full(count, within.lower), np.full(count, within.upper), np.arange(count))
        values = {key: np.reshape(one, (1, -1)).astype(float) for key, one in self.kernel.distinct.items()}
        values |= {key: one.value for key, one in outer.items()}
        upper = roots([*edges.limits, *edges.switches], name, within, values, count)
        lower = np.hstack([np.full((count, 1), within.lower), upper[:, :-1]])
        kept, inside = lower < upper, _inside(lower, upper)
        for limit in edges.limits:
            kept &= ~(FLOATS.evaluate(limit, values | {name: inside}) < 0)
        if kept.sum(axis=1).max() > _MOST_PIECES:
            raise Unsure("the density has too many kinks")
        return Spans(lower[kept], upper[kept], np.nonzero(kept)[0])

    def ridge(self, outer: Points, count: int) -> "Ridge":
        """The rows completed, each further parameter at its conditional peak."""
        points, log, is_found = dict(outer), np.zeros(count), np.ones(count, dtype=bool)
        widest, is_blurred = np.full(count, -np.inf), np.zeros(count, dtype=bool)
        for name in self.order[len(outer) :]:
            level = self.level(points, count) if points else self.outermost
            if not len(level.spans):
                raise Unsure("no values of the parameters allow these data")
            best, exists = level.best()
            points[name], slope = level.spans.point(level.peaks.centre[best], best)
            peaks, is_endless = level.peaks, level.spans.is_endless
            length = np.where(peaks.is_found, peaks.log_total - peaks.top, -np.inf)  # a rule's width is capped
            length = np.where(np.abs(peaks.centre) < FARTHEST_PEAK, length, 0.0)  # where the scan ends, it has none
            length = np.fmax(np.log(peaks.width), length)[best]
            log, widest = log + slope + length, np.fmax(widest, length)
            is_within = np.where(is_endless, ~peaks.is_open, peaks.is_found | (np.abs(peaks.centre) < FARTHEST_PEAK))
            is_found &= exists & (is_within & np.isfinite(peaks.top))[best]
            is_blurred |= (peaks.width < _RESOLVED * np.abs(peaks.centre))[best]
        return Ridge(points, log, is_found & ~self.kernel.is_nearly_lost(points, count), widest, is_blurred)


@dataclass(frozen=True)
class Ridge:
    points: Points
    log_volume: Floats
    """Of the peak around each point, in the parameters that were searched."""
    is_found: Flags
    """False where a peak lies out of reach. One that rounding blurs still gives its height."""
    log_width: Floats
    """Of the widest of those peaks, on its line."""
    is_blurred: Flags
    """Where a peak is narrower than floats can tell, so that its volume is overstated."""


@dataclass(frozen=True)
class Level:
    """One parameter's integrals: one over each piece of its range, for each row of the outer parameters."""

    space: Space
    name: str
    outer: Points
    count: int
    spans: Spans
    slices: Slices | None
    """Of the kernel, if this is the innermost."""
    rounds: int

    @cached_property
    def peaks(self) -> Peaks:
        is_careful = self.slices is None and self.rounds > _ROUGH_ROUNDS and not self.space.heights_only
        return search(self.height, self.spans.is_endless, self.rounds, 2 * is_careful)

    @cached_property
    def base(self) -> Floats:
        """For each piece, what `height` leaves out. It may be so large as to round the rest away."""
        return np.zeros(len(self.spans)) if self.slices is None else self.slices.base[self.spans.parent]

    def points(self, position: Floats, owner: Indices) -> tuple[Points, Floats]:
        """With the outer parameters, and the logarithm of the slope."""
        value, slope = self.spans.point(position, owner)
        return {**some_of(self.outer, self.spans.parent[owner]), self.name: value}, slope

    def height(self, position: Floats, owner: Indices) -> Floats:
        """The log-density on the line, with the inner parameters integrated out roughly."""
        space = self.space
        if self.slices is None:
            points, slope = self.points(position, owner)
            log = space.level(points, len(owner), _ROUGH_ROUNDS).roughly()
        else:
            value, slope = self.spans.point(position, owner)
            log = self.slices.rest(value, self.spans.parent[owner])
            if space.tilt:
                log = np.where(log == -np.inf, log, log + space.tilt(self.points(position, owner)[0], len(owner)))
        return log if space.heights_only else log + slope

    def roughly(self) -> Floats:
        """For each row of the outer parameters."""
        total = np.full(self.count, -np.inf)
        if len(self.spans):
            (np.maximum if self.space.heights_only else np.logaddexp).at(total, self.spans.parent, self.worth)
        return total

    @cached_property
    def worth(self) -> Floats:
        """Of each piece."""
        worth = self.base + (self.peaks.top if self.space.heights_only else self.peaks.log_total)
        return np.where(worth < np.inf, worth, -np.inf)

    def best(self) -> tuple[Indices, Flags]:
        """For each row, the piece that is worth most, and whether it has one."""
        ranked = np.lexsort((self.worth, self.spans.parent))
        best = ranked[np.searchsorted(self.spans.parent, np.arange(self.count), side="right") - 1]
        return best, self.spans.parent[best] == np.arange(self.count)


def _inside(lower: Floats, upper: Floats) -> Floats:
    above, below = lower + 0.5 * np.abs(lower) + 0.5, upper - 0.5 * np.abs(upper) - 0.5
    half_open = np.where(np.isfinite(lower), above, np.where(np.isfinite(upper), below, 0.37))
    return np.where(np.isfinite(upper - lower), lower / 2 + upper / 2, half_open)
