"""Where a function of one to three parameters is highest, as balls.

The nested search gives a start on the right ridge. Newton's method climbs from there in floats, and pins a parameter
at an end of its piece if that is no lower. The last steps are taken in balls on the exact derivatives of the tree as
stated, which also shows that it is a peak.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import Points, as_balls
from validation.calculus.joint.space import Space
from validation.calculus.joint.spans import Spans
from validation.calculus.joint.starts import ordinary_starts
from validation.expressions.balls import precision, within
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.tree import Node
from validation.quadrature.panels import NotTried, Unsure

Exactly = Callable[[list[Node], Mapping[str, arb]], list[arb]]
"""Computes trees at values of the parameters."""

_STEP = 2e-3  # of the difference quotients, in widths of the peak
_STRIDES = np.array([16, 4, 2, 1, 0.5, 0.2, 0.05, 0.01, 1e-3])
_MOST_STEPS, _MOST_PIECES, _MOST_POLISHING = 60, 12, 6
_AT_THE_END = 700.0


class Summit(NamedTuple):
    values: dict[str, arb]
    is_smooth: bool
    """False at an end of a range, or on a kink."""


def summit(kernel: Kernel, tree: Node, exactly: Exactly, second: bool) -> Summit:
    """`NotTried` where it rises for ever, or has no one highest point."""
    space = Space(kernel, kernel.order(second=second), heights_only=True)
    if not len(space.outermost.spans):
        raise NotTried
    start = space.ridge({}, 1).points
    try:
        return _vouched_for(_climbed(space, start, tree, exactly), tree, exactly)
    except NotTried:  # the search may have stalled on a plateau that lies below the peak
        climb = _highest_nearby(space, ordinary_starts(kernel)[:1])
        if not climb.top > kernel.at(start, 1)[0] + 1e-6 * (1 + abs(climb.top)):
            raise
        return _vouched_for(climb, tree, exactly)


def _climbed(space: Space, start: Points, tree: Node, exactly: Exactly) -> "_Climb":
    kernel = space.kernel
    try:
        return _Climb(space, start)
    except NotTried:
        # A likelihood with a threshold may be unbounded there, and its MLE is then by custom the peak inside.
        inside = [Space(kernel, space.order).ridge({}, 1).points] if kernel.edges.limits else []
        if not inside and _is_as_computed(kernel, tree, exactly, start):
            raise
        return _highest_nearby(space, [*inside, *ordinary_starts(kernel)])


def _vouched_for(climb: "_Climb", tree: Node, exactly: Exactly) -> Summit:
    with precision(256):
        free = [name for name in climb.values() if name not in climb.pinned]
        return Summit(_polished(tree, climb.values(), free, exactly), not climb.pinned)


def nearest_summit(kernel: Kernel) -> tuple[dict[str, float], float]:
    """The peak above the best of the ordinary starts, and its height. It is quick, and nothing vouches for it."""
    climb = _highest_nearby(Space(kernel, kernel.order(), heights_only=True), ordinary_starts(kernel)[:1])
    return {name: float(value) for name, value in climb.values().items()}, climb.top


def _is_as_computed(kernel: Kernel, tree: Node, exactly: Exactly, point: Points) -> bool:
    """Far out, terms that should cancel may leave a height that is nothing but rounding."""
    try:
        with precision(4096):
            (height,) = exactly([tree], as_balls(point, 0))
    except NotTried:
        return False
    return bool(abs(height - float(kernel.at(point, 1)[0])) < 1)


def _highest_nearby(space: Space, starts: list[Points]) -> "_Climb":
    climbs = []
    for start in starts:
        with suppress(NotTried):
            climbs.append(_Climb(space, start, is_local=True))
    if not climbs:
        raise NotTried
    return max(climbs, key=lambda climb: climb.top)


class _Climb:
    def __init__(self, space: Space, start: Points, is_local: bool = False) -> None:
        """If it `is_local`, an end towards which the function grows without bound is passed over."""
        self._space, self._is_local = space, is_local
        for _ in range(_MOST_PIECES):
            self._enter(start)
            self._ascend()
            if (higher := self._beside_the_pins()) is None:
                return
            start = higher
        raise Unsure("the search for the peak does not settle")

    def values(self) -> dict[str, arb]:
        return as_balls(self._points(self._position[None]), 0) | {name: arb(end) for name, end in self.pinned.items()}

    @property
    def top(self) -> float:
        return float(self._height(self._position[None])[0])

    def _enter(self, start: Points) -> None:
        self.pinned: dict[str, float] = {}
        self._spans: dict[str, Spans] = {}
        positions, first = [], np.zeros(1, dtype=np.intp)
        for name in self._space.order:
            spans, value = self._space.spans({key: start[key] for key in self._spans}, 1), start[name]
            if not len(spans):
                raise NotTried
            piece = [min(int(np.searchsorted(spans.upper, value.value[0, 0])), len(spans) - 1)]
            self._spans[name] = spans = Spans(spans.lower[piece], spans.upper[piece], first)
            position = float(np.ravel(spans.position(value, first))[0])
            is_near_end = not spans.is_endless[0] and not spans.is_plain
            positions.append(float(np.clip(position, -30, 30)) if is_near_end and not abs(position) < 300 else position)
        self._position = np.array(positions)

    def _points(self, positions: Floats) -> Points:
        owner = np.zeros(len(positions), dtype=np.intp)
        return {
            name: spans.point(positions[:, axis], owner)[0] for axis, (name, spans) in enumerate(self._spans.items())
        }

    def _height(self, positions: Floats) -> Floats:
        found = self._space.kernel.at(self._points(positions), len(positions))
        return np.where(np.isnan(found), -np.inf, found)

    def _ascend(self) -> None:
        axes = None
        for _ in range(_MOST_STEPS):
            if self._pin() or axes is None:
                axes = self._first_axes()
            if not len(axes):
                return
            here, slope, bend = self._local_shape(axes)
            if not np.isfinite(bend).all():
                axes = axes / 30
                continue
            curvatures, directions = np.linalg.eigh(-bend)
            step = directions @ (directions.T @ slope / np.maximum(np.abs(curvatures), 1e-3))
            tried = self._position + _STRIDES[:, None] * (step @ axes)
            heights = self._height(tried)
            has_gained = heights.max() > here
            self._position = tried[heights.argmax()] if has_gained else self._position
            is_scaled = curvatures.min() > 0.02 and curvatures.max() < 50
            if is_scaled and np.linalg.norm(step) < (1e-4 if has_gained else 1e-2):
                return
            axes = np.clip(np.abs(curvatures) ** -0.5, 0.1, 5)[:, None] * directions.T @ axes
            if not (np.abs(self._position) < 1e100).all() or np.abs(axes[:, ~self._is_endless]).max(initial=0) > 1e5:
                break
        raise NotTried

    @property
    def _is_endless(self) -> Flags:
        return np.concatenate([spans.is_endless for spans in self._spans.values()])

    def _first_axes(self) -> Floats:
        """One along each free parameter, as long as it takes the height to change by about a half."""
        free = np.eye(len(self._spans))[[name not in self.pinned for name in self._spans]]
        axes = []
        for axis in free:
            sizes = 4.0 ** (np.arange(-60, 60) if self._is_endless @ axis else np.arange(-16, 1))
            here, *others = self._height(self._position + np.concatenate([[0], sizes, -sizes])[:, None] * axis)
            is_gentle = np.logical_and.accumulate(np.abs(np.reshape(others, (2, -1)) - here).min(axis=0) < 0.7)
            axes.append(axis * sizes[max(is_gentle.sum() - 1, 0)])
        return np.array(axes)

    def _local_shape(self, axes: Floats) -> tuple[float, Floats, Floats]:
        """The height, its slopes and its second derivatives along the axes, by a quadratic through 3^k points."""
        offsets = np.array(list(product((-1.0, 0.0, 1.0), repeat=len(axes))))
        heights = self._height(self._position + _STEP * offsets @ axes)
        here, squares = heights[len(offsets) // 2], np.einsum("pi,pj->pij", offsets, offsets).reshape(len(offsets), -1)
        fitted = np.linalg.pinv(np.hstack([offsets, squares / 2])) @ (heights - here)
        return float(here), fitted[: len(axes)] / _STEP, fitted[len(axes) :].reshape(len(axes), -1) / _STEP**2

    def _pin(self) -> bool:
        """Whether a further parameter is now at an end of its piece."""
        for axis, (name, spans) in enumerate(self._spans.items()):
            for way, end in ((-1, spans.lower[0]), (1, spans.upper[0])):
                if name in self.pinned or np.isinf(end):
                    continue
                tried = np.tile(self._position, (3, 1))
                tried[1:, axis] = way * _AT_THE_END * np.array([0.5, 1])
                here, near, nearest = self._height(tried)
                noise = 1e-12 * (1 + abs(here))
                if not np.isfinite(here) or (nearest > near + 1e-3 and nearest > here and not self._is_local):
                    raise NotTried
                if nearest >= here - noise and nearest <= near + 1e-3:
                    self._position, self.pinned[name] = tried[2], float(end)
                    return True
        return False

    def _beside_the_pins(self) -> Points | None:
        """A higher point on either side of an end, if there is one."""
        top, points = self.top, self._points(self._position[None])
        for name, end in self.pinned.items():
            within_range, steps = self._space.kernel.ranges[name], 4.0 ** np.arange(-22, 1) * (abs(end) or 1)
            values = np.concatenate([end - steps, end + steps])
            values = values[(within_range.lower < values) & (values < within_range.upper)]
            heights = self._space.kernel.at({**points, name: LogNumber.of(values[:, None])}, len(values))
            noise = 1e-12 * (1 + abs(top))
            if np.nanmax(heights, initial=-np.inf) > top + noise:
                return {**points, name: LogNumber.of(values[[np.nanargmax(heights)], None])}
            is_level = (heights > top - noise) & (np.abs(values - end) > 1e-4 * (abs(end) or 1))
            if is_level.any():
                raise NotTried
        return None


def _polished(tree: Node, values: dict[str, arb], free: list[str], exactly: Exactly) -> dict[str, arb]:
    """Newton's steps shrink fast towards a peak, and not along a slope that only levels off."""
    count, earlier = len(free), None
    slopes = [derivative(tree, name) for name in free]
    bends = [derivative(slopes[min(i, j)], free[max(i, j)]) for i, j in product(range(count), repeat=2)]
    for _ in range(_MOST_POLISHING if free else 0):
        found = exactly([*slopes, *bends], values)
        slope, bend = arb_mat(count, 1, found[:count]), -arb_mat(count, count, found[count:])
        corners = (arb_mat([row[:size] for row in bend.tolist()[:size]]) for size in range(1, count + 1))
        steps = bend.solve(slope, nonstop=True).entries()
        if not (all(corner.det() > 0 for corner in corners) and all(step.is_finite() for step in steps)):
            raise NotTried
        distance = abs((arb_mat([steps]) * slope)[0, 0].mid()).sqrt()  # in widths
        has_shrunk = earlier is not None and distance < 1e-3 * earlier
        moved = {name: values[name] + step for name, step in zip(free, steps, strict=True)}
        is_blurred = all(
            step.contains(0) and step.rad() <= 1e-7 * abs(values[name]).max(1e-30)
            for name, step in zip(free, steps, strict=True)
        )
        if (has_shrunk and distance < 1e-11) or is_blurred:
            # What is left after a step is of the order of its square.
            return values | {
                name: within(moved[name], 1e-5 * abs(step)) for name, step in zip(free, steps, strict=True)
            }
        values, earlier = values | {name: one.mid() for name, one in moved.items()}, distance
    if free:
        raise NotTried
    return values
