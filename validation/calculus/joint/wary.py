"""A joint distribution that also seeks an infinite expectation off its own ridge.

The mean of a lognormal quantile is infinite because of where mu is as large as sigma squared, and no ladder of
`tails.py` leads there. So the ladders are laid again along the ridge of the density times the function, with each
parameter outermost in turn. That takes as long as a new set of nodes, so it is for the few expectations of a report.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from validation.calculus.joint.distribution import Joint
from validation.calculus.joint.grid import Grid
from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import Function, Points, flat, some_of
from validation.calculus.joint.search import FARTHEST_PEAK
from validation.calculus.joint.space import Ridge, Space
from validation.expressions.balls import within
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import Node
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.ranges import Range

_OUTWARDS = np.array([11.0, 14.5, 18])  # far enough for millions of failures, and near enough for rounding
_RUNGS = np.append(-_OUTWARDS, _OUTWARDS)
_NEAR_RUNGS = np.array([10.0, 12, 14, 48])
_HUGE, _WIDE, _ROUGHNESS = 1e3, 5.0, 1.5  # in the logarithm


class _FarRows(NamedTuple):
    """Far values of one outermost parameter, and those completed on the density's own ridge."""

    order: tuple[str, ...]
    outer: Points
    log_slope: Floats
    ridge: Ridge


class WaryJoint(Joint):
    @np.errstate(all="ignore")
    def __init__(self, kernel: Kernel) -> None:
        """The total is tried on near rungs too, as delayed entry leaves the far ones to rounding."""
        super().__init__(kernel)
        for rows in self._far_rows:
            name, allowed = rows.order[0], kernel.ranges[rows.order[0]]
            for way in (-1, 1):
                positions = self._centre(name) + way * _NEAR_RUNGS
                if np.array_equal(positions, np.clip(positions, *allowed.limits())):
                    self._require_falling(Space(kernel, rows.order), positions)

    def _require_falling(self, space: Space, positions: Floats) -> None:
        """Along the outermost parameter, unless the last position shows that the other ladders can see further."""
        name, count = space.order[0], len(positions) - 1
        allowed = self.kernel.ranges[name]
        far = {name: allowed.from_line(positions[:, None])}
        try:
            ridge, log_slope = space.ridge(far, len(positions)), allowed.log_slope(positions)
            logs = self.kernel.at(ridge.points, len(positions)) + ridge.log_volume + log_slope
            if ridge.is_found[-1] or not (ridge.is_found[:-1].all() and (np.diff(logs[:-1]) > -_ROUGHNESS).all()):
                return
            level = space.level(some_of(far, slice(count)), count)
            logs = Grid(level, np.full(count, 1e-4)).log_totals + log_slope[:-1]
        except Unsure:
            return
        slopes = np.diff(logs) / np.diff(_NEAR_RUNGS[:-1])
        if (slopes > 0.1).all():
            raise Divergent
        if (np.abs(slopes) < 0.01).all():
            raise Unsure(f"it hardly falls as {name} nears the end of its range")

    def _centre(self, name: str) -> float:
        return float(self.kernel.ranges[name].to_line(np.median(self.typical[name].value)))

    def enclose(self, function: Function, switches: Sequence[Node] = ()) -> arb:
        self.require_finite(function)
        return super().enclose(function, switches)

    def chance(self, function: Function, switches: Sequence[Node] = ()) -> arb:
        """The expectation of a probability. That is finite, whatever rounding makes of it far out."""
        try:
            return super().enclose(function, switches)
        except Divergent:
            found = self._grid.sum(function(self.nodes))
        if switches or not found.error < 1e-6 * found.size:
            raise Unsure("an expectation could not be integrated accurately")
        return within(found.value, found.error) * (arb(found.unit) - self.log_total).exp()

    @np.errstate(all="ignore")
    def require_finite(self, function: Function) -> None:
        super().require_finite(function)

        def tilt(points: Points, count: int) -> Floats:
            return flat(function(points).log, count)

        for order, outer, log_slope, own in self._far_rows:
            count = len(log_slope)
            here, beside = (
                tilt(own.points, count),
                tilt({**{name: one * 1.5 for name, one in own.points.items()}, **outer}, count),
            )
            if not ((np.abs(here) > _HUGE) | ((own.log_width > _WIDE) & (here != beside))).any():
                continue  # such a function leaves the ridge where it is
            for points, log_volume in self._places_to_look(Space(self.kernel, order, tilt), outer, own, count):
                parts = np.array([self.kernel.at(points, count), tilt(points, count), log_volume])
                excess = parts.sum(axis=0) + log_slope - self.log_total - 1e-9 * np.abs(parts).sum(axis=0)
                if (excess > _HUGE).any():
                    raise Divergent

    def _places_to_look(self, space: Space, outer: Points, own: Ridge, count: int) -> Iterator[tuple[Points, Floats]]:
        """With the logarithm of their volume. The integrand may rise again beyond a dip, where the search has ended."""
        with suppress(Unsure):
            ridge = space.ridge(outer, count)
            yield ridge.points, ridge.log_volume
        if (allowed := self.kernel.ranges[name := space.order[-1]]) == Range():
            for position in np.outer([-FARTHEST_PEAK, FARTHEST_PEAK], np.ones(count)):
                yield {**own.points, name: allowed.from_line(position[:, None])}, allowed.log_slope(position)

    @cached_property
    def _far_rows(self) -> list[_FarRows]:
        found = []
        for name, allowed in self.kernel.ranges.items():
            if len(self.kernel.ranges) > 1 and any(allowed.bounded):
                positions = np.clip(np.append(_RUNGS, self._centre(name) + _RUNGS), *allowed.limits())
                far = {name: allowed.from_line(positions[:, None])}
                with suppress(Unsure):
                    space = Space(self.kernel, self.kernel.order(name))
                    found.append(
                        _FarRows(space.order, far, allowed.log_slope(positions), space.ridge(far, len(positions)))
                    )
        return found
