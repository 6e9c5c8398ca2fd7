"""Where a function of one to three parameters is highest, as balls.

The nested search gives a start on the right ridge, and `climb.py` goes up from there in floats. The last steps are
taken in balls on the exact derivatives of the tree as stated, which also shows that it is a peak. If that fails,
ordinary starts are climbed too, and `ridge_walk.py` goes on from the highest point that any has reached.

A search ends in one of three ways: with a peak, with `NoPeak` if the function was seen to have none, or with `Unsure`.
"""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from flint import arb, arb_mat

from validation.calculus.joint.climb import Climb
from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import Points
from validation.calculus.joint.ridge_walk import LEVEL, Exactly, RidgeWalk, sharp_height, slopes_and_bends
from validation.calculus.joint.space import Space
from validation.calculus.joint.starts import ordinary_starts
from validation.expressions.balls import precision, within
from validation.expressions.tree import Node
from validation.quadrature.panels import NotTried, Unsure

_MOST_POLISHING = 6
_SAME_HEIGHT = 1e-6


class Summit(NamedTuple):
    values: dict[str, arb]
    is_smooth: bool
    """False at an end of a range, or on a kink."""


class NoPeak(NotTried):
    """The function was seen to have no one highest point. `seen` says what it does, as in "keeps rising as a grows"."""

    def __init__(self, seen: str) -> None:
        super().__init__()  # a text there would stand for a limit of ours
        self.seen = seen


def summit(kernel: Kernel, tree: Node, exactly: Exactly, second: bool) -> Summit:
    """Return the highest point. Raise `NoPeak` if there is seen to be none, and `Unsure` if none was found."""
    space = Space(kernel, kernel.order(second=second), heights_only=True)
    if not len(space.outermost.spans):
        raise NoPeak("is zero at all values of the parameters")
    climbs = [climb.run() for climb in _climbs(space, [space.ridge({}, 1).points], is_local=False)]
    for climb in climbs:
        if climb.has_arrived and (found := _vouched_for(tree, exactly, climb.values(), climb.pinned)):
            return found
    return _SecondSearch(space, tree, exactly).summit(climbs)


def nearest_summit(kernel: Kernel) -> tuple[dict[str, float], float]:
    """The peak above the best of the ordinary starts, and its height. It is quick, and nothing vouches for it."""
    for climb in _climbs(Space(kernel, kernel.order(), heights_only=True), ordinary_starts(kernel)[:1]):
        if climb.run().has_arrived:
            return {name: float(value) for name, value in climb.values().items()}, climb.top
    raise NotTried


def _climbs(space: Space, starts: list[Points], is_local: bool = True) -> Iterator[Climb]:
    for start in starts:
        with suppress(NotTried):
            yield Climb(space, start, is_local)


def _vouched_for(tree: Node, exactly: Exactly, values: dict[str, arb], pinned: Collection[str]) -> Summit | None:
    """Return the peak that lies close to these values, if there is one."""
    free = [name for name in values if name not in pinned]
    try:
        with precision(sharp_height(tree, exactly, values)[1] if free else 256):
            return Summit(_polished(tree, values, free, exactly), not pinned)
    except NotTried:
        return None


class _SecondSearch:
    """For when the first climb has stalled on a ridge or a plateau, or lost itself in rounding."""

    def __init__(self, space: Space, tree: Node, exactly: Exactly) -> None:
        self._space, self._tree, self._exactly = space, tree, exactly

    def summit(self, first: list[Climb]) -> Summit:
        kernel = self._space.kernel
        # A likelihood with a threshold may be unbounded there, and its MLE is then by custom the peak inside.
        has_threshold, ordinary = bool(kernel.edges.limits), ordinary_starts(kernel)
        inside = [Space(kernel, self._space.order).ridge({}, 1).points] if has_threshold else []
        climbs = [*first, *(climb.run() for climb in _climbs(self._space, [*inside, *ordinary]))]
        heights = {climb: height for climb in climbs if (height := self._confirmed_height(climb)) is not None}
        ranked = sorted(heights, key=lambda climb: -heights[climb])
        top = max((heights[one] for one in ranked if one.has_arrived or not has_threshold), default=-math.inf)
        if ranked and ranked[0].is_on_plateau:
            raise NoPeak(LEVEL)
        seen, lower_peak = None, None
        for climb, values, height, course in self._endings(ranked, heights, ordinary[:1]):
            is_highest = height >= top - _SAME_HEIGHT * (1 + abs(top))
            found = None if course else _vouched_for(self._tree, self._exactly, values, climb.pinned)
            if found and is_highest:
                return found
            lower_peak = height if found and lower_peak is None else lower_peak
            if course and is_highest:
                seen = course
                if course != LEVEL and not has_threshold:  # far out, a function that has a limit looks level too
                    break
        if seen:
            raise NoPeak(seen)
        if lower_peak is not None:
            raise Unsure(f"the only peak that was found, at a height of {lower_peak:.7g}, is not the highest point")
        raise Unsure("the search found no highest point, though there may be one")

    def _endings(
        self, ranked: list[Climb], heights: dict[Climb, float], ordinary: list[Points]
    ) -> Iterator[tuple[Climb, dict[str, arb], float, str | None]]:
        """Yield where each try ends, the height there, and what the function does if that is plainly no peak."""
        arrived = [climb for climb in ranked if climb.has_arrived]
        for climb in arrived[:1]:
            yield climb, climb.values(), heights[climb], None
        unpinned = [climb for climb in ranked if not climb.pinned]
        for climb in dict.fromkeys([*unpinned[:1], *_climbs(self._space, ordinary)]):
            with suppress(NotTried):
                with precision(256):
                    ending = RidgeWalk(self._tree, self._exactly, climb.places(), self._space.kernel.ranges).end()
                yield climb, *ending

    def _confirmed_height(self, climb: Climb) -> float | None:
        """Far out, terms that should cancel may leave a height in floats that is nothing but rounding."""
        try:
            height, _ = sharp_height(self._tree, self._exactly, climb.values())
        except NotTried:
            return None
        return float(height) if abs(height - climb.top) < 1 and height.rad() < _SAME_HEIGHT else None


def _polished(tree: Node, values: dict[str, arb], free: list[str], exactly: Exactly) -> dict[str, arb]:
    """Newton's steps shrink fast towards a peak, and not along a slope that only levels off."""
    count, earlier = len(free), None
    derivatives = slopes_and_bends(tree, free)
    for _ in range(_MOST_POLISHING if free else 0):
        found = exactly(derivatives, values)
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
