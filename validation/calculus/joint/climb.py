"""Newton's method in floats, towards a peak of one to three parameters.

It is quick, and it pins a parameter at an end of its piece if that is no lower. But rounding can mislead it far out,
and it crawls along a ridge that bends, so `summit.py` takes nothing from it on trust.
"""

from contextlib import suppress
from itertools import product

import numpy as np
from flint import arb

from validation.calculus.joint.points import Points, as_balls
from validation.calculus.joint.ridge_walk import Place
from validation.calculus.joint.space import Space
from validation.calculus.joint.spans import Spans
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.quadrature.panels import NotTried

_STEP = 2e-3  # of the difference quotients, in widths of the peak
_STRIDES = np.array([16, 4, 2, 1, 0.5, 0.2, 0.05, 0.01, 1e-3])
_MOST_STEPS, _MOST_PIECES = 60, 12
_AT_THE_END = 700.0


class Climb:
    """One ascent from `start`. If it `is_local`, an end towards which the function grows without bound is passed over.

    A parameter's position is the logarithm of its distance from an end of its piece, as `Spans` has it.
    """

    def __init__(self, space: Space, start: Points, is_local: bool = False) -> None:
        self._space, self._is_local = space, is_local
        self.has_arrived = False
        """Whether it stopped at what floats take for a peak."""
        self._enter(start)

    def run(self) -> "Climb":
        """Climb as far as floats allow, and return itself."""
        with suppress(NotTried):
            for _ in range(_MOST_PIECES):
                self._ascend()
                if (higher := self._beside_the_pins()) is None:
                    self.has_arrived = not self.is_on_plateau
                    break
                self._enter(higher)
        return self

    def places(self) -> dict[str, Place]:
        """Return where each parameter stands, and the ends of its piece."""
        return {
            name: Place(float(position), float(spans.lower[0]), float(spans.upper[0]))
            for position, (name, spans) in zip(self._position, self._spans.items(), strict=True)
        }

    def values(self) -> dict[str, arb]:
        return as_balls(self._points(self._position[None]), 0) | {name: arb(end) for name, end in self.pinned.items()}

    @property
    def top(self) -> float:
        return float(self._height(self._position[None])[0])

    def _enter(self, start: Points) -> None:
        pieces: dict[str, Spans] = {}
        positions, first = [], np.zeros(1, dtype=np.intp)
        for name in self._space.order:
            spans, value = self._space.spans({key: start[key] for key in pieces}, 1), start[name]
            if not len(spans):
                raise NotTried
            piece = [min(int(np.searchsorted(spans.upper, value.value[0, 0])), len(spans) - 1)]
            pieces[name] = spans = Spans(spans.lower[piece], spans.upper[piece], first)
            position = float(np.ravel(spans.position(value, first))[0])
            is_near_end = not spans.is_endless[0] and not spans.is_plain
            positions.append(float(np.clip(position, -30, 30)) if is_near_end and not abs(position) < 300 else position)
        self._spans, self._position = pieces, np.array(positions)
        self.pinned: dict[str, float] = {}
        self.is_on_plateau = False
        """Whether it stopped at a corner beside which the function is just as high."""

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
            self.is_on_plateau |= bool(is_level.any())
        return None
