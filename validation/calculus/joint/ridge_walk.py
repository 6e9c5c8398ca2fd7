"""Follow a long, bent ridge uphill in balls, to its peak or until it is plain that it has none.

Newton's method in all parameters at once steps off such a ridge. Here it moves one parameter, the lead, and after each
step puts the others back at their best, one inside another. The heights that the lead meets are its profile. All slopes
are exact, so terms that cancel far out do no harm, but each point costs milliseconds.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from validation.expressions.balls import precision
from validation.expressions.derivative import derivative
from validation.expressions.tree import Node
from validation.quadrature.panels import NotTried
from validation.quadrature.ranges import Range

Exactly = Callable[[list[Node], Mapping[str, arb]], list[arb]]
"""Computes trees at values of the parameters."""

LEVEL = "is equally high over a range of the parameters"

_MOST_POINTS, _MOST_STEPS = 400, 40
_SETTLED = 1e-32  # the height that may be left to gain: a hair off a ridge, its profile's bend is far off
_NOISE = 1e-14  # in height
_NEAR_ITS_LIMIT = 1e-3  # in height
_FAR = 8.0  # in position: a factor of 3,000


class Place(NamedTuple):
    """A parameter's position on the line over which its piece, from `lower` to `upper`, is spread."""

    position: float
    lower: float
    upper: float

    @property
    def is_endless(self) -> bool:
        return math.isinf(self.lower) and math.isinf(self.upper)

    def value(self, position: arb) -> tuple[arb, arb, arb]:
        """Return the parameter at that position, with its first and second derivatives."""
        if self.is_endless:
            return position, arb(1), arb(0)
        if math.isinf(self.upper):
            return self.lower + (gap := position.exp()), gap, gap
        if math.isinf(self.lower):
            return self.upper - (gap := (-position).exp()), gap, -gap
        share, width = 1 / (1 + (-position).exp()), arb(self.upper) - self.lower
        slope = width * share * (1 - share)
        return self.lower + width * share, slope, slope * (1 - 2 * share)


class Ending(NamedTuple):
    values: dict[str, arb]
    height: float
    """There, or the limit that it rises to."""
    course: str | None
    """What the function does, if this is no peak."""


class _Point(NamedTuple):
    positions: list[arb]
    height: arb
    slopes: list[arb]
    bends: list[list[arb]]
    """Minus the second derivatives."""


class _Profile(NamedTuple):
    """The function of one axis at a point, with all later axes at their best."""

    point: _Point
    slope: float
    bend: float
    drift: list[arb]
    """How far each axis moves when this one moves by 1."""

    @property
    def step(self) -> float:
        """Newton's, but always uphill."""
        return self.slope / max(abs(self.bend), 1e-300)

    @property
    def gain(self) -> float:
        return self.slope * self.step


def slopes_and_bends(tree: Node, names: list[str]) -> list[Node]:
    """Return the first derivatives, and then the matrix of the second ones, row by row."""
    slopes = [derivative(tree, name) for name in names]
    pairs = product(range(len(names)), repeat=2)
    return [*slopes, *(derivative(slopes[min(i, j)], names[max(i, j)]) for i, j in pairs)]


def sharp_height(tree: Node, exactly: Exactly, values: Mapping[str, arb]) -> tuple[arb, int]:
    """Return the height, and the bits of precision that it takes. Raise `NotTried` if it cannot be computed."""
    for bits in (256, 4096):
        with suppress(NotTried), precision(bits):
            (height,) = exactly([tree], values)
            if height.rad() < _SETTLED or bits > 256:
                return height, bits
    raise NotTried


class RidgeWalk:
    """From `places`, within their pieces. Use it at a precision of 256 bits."""

    def __init__(self, tree: Node, exactly: Exactly, places: Mapping[str, Place], ranges: Mapping[str, Range]) -> None:
        self._tree, self._exactly, self._ranges = tree, exactly, ranges
        self._places, self._points_left = dict(places), _MOST_POINTS
        lead = self._lead(self._at([arb(place.position) for place in places.values()]))
        self._places = {lead: places[lead], **places}

    def end(self) -> Ending:
        """Return where the walk ends. Raise `NotTried` if it gets lost."""
        trail: list[_Profile] = []
        is_endless = next(iter(self._places.values())).is_endless
        for here in self._ascent(0, [arb(place.position) for place in self._places.values()]):
            trail.append(here)
            values, height = self._values(here.point.positions), float(here.point.height)
            if abs(here.slope) < _NOISE and abs(here.bend) < math.sqrt(_NOISE) and self._is_level_around(here):
                return Ending(values, height, LEVEL)
            if here.gain < _SETTLED and here.bend > 0:
                return Ending(values, height, None)
            limit = _limit(trail)
            if limit is not None and not (is_endless and math.isinf(limit)):  # its unit may be of any size
                return Ending(values, limit, self._rise(trail, limit))
        raise NotTried

    def _lead(self, point: _Point) -> str:
        """Choose, of the parameters that move along the flattest direction, the one that moves least."""
        sizes = 1 + np.abs(np.array(point.positions, dtype=float))
        bends = np.nan_to_num(np.array(point.bends, dtype=float) * sizes * sizes[:, None], posinf=1e300, neginf=-1e300)
        shares = np.abs(np.linalg.eigh(bends)[1][:, 0])
        ranks = zip(shares < 0.05, (one.is_endless for one in self._places.values()), shares * sizes, strict=True)
        return min(zip(ranks, self._places, strict=True))[1]

    def _ascent(self, axis: int, positions: list[arb]) -> Iterator[_Profile]:
        """Yield ever higher points of that axis's profile. No step goes over half way to a point that was lower."""
        here, is_endless = self._profile(axis, positions), list(self._places.values())[axis].is_endless
        walls = {-1.0: -math.inf, 1.0: math.inf}  # the nearest lower point each way, measured from the start
        moved, stride, last_step, trusted = 0.0, 0.0, math.inf, math.inf
        yield here
        for _ in range(_MOST_STEPS):
            way = math.copysign(1, here.slope)
            crawls = here.step / last_step > 0.7  # as up an exponential wall, or along a plateau
            longest = math.inf if is_endless else 2 + abs(float(here.point.positions[axis])) / 2
            wanted = max(abs(here.step), 2 * abs(stride) * crawls)
            stride = way * min(wanted, longest, trusted, abs(walls[way] - moved) / 2)
            there, last_step = self._after(axis, here, stride), math.inf
            if there is None:
                trusted = abs(stride) / 4
            elif there.point.height < here.point.height - _NOISE:
                walls[way] = moved + stride
            else:
                walls[-way], moved, trusted = moved, moved + stride, 2 * trusted
                last_step, here = here.step or math.inf, there
                yield here

    def _after(self, axis: int, here: _Profile, stride: float) -> _Profile | None:
        """Return the profile one stride on, or None if the later axes do not settle there."""
        pairs = zip(here.point.positions, here.drift, self._places.values(), strict=True)
        positions = [_foreseen(one, drift, stride, place.is_endless).mid() for one, drift, place in pairs]
        try:
            return self._profile(axis, positions)
        except NotTried:
            if self._points_left <= 0:
                raise
            return None

    def _profile(self, axis: int, positions: list[arb]) -> _Profile:
        """Put the later axes at their best, and eliminate them from the derivatives."""
        later = range(axis + 1, len(positions))
        if not later:
            point = self._at(positions)
            return _Profile(point, float(point.slopes[axis]), float(point.bends[axis][axis]), _unit(axis))
        settled = (one.point for one in self._ascent(axis + 1, positions) if one.gain < _SETTLED and one.bend > 0)
        if (best := next(settled, None)) is None:
            raise NotTried
        among_later = arb_mat([[best.bends[i][j] for j in later] for i in later])
        following = among_later.solve(arb_mat([[-best.bends[i][axis]] for i in later]), nonstop=True)
        drift = [*_unit(axis), *(one.mid() for one in following.entries())]
        slope, bend = (float(sum(map(arb.__mul__, row, drift))) for row in (best.slopes, best.bends[axis]))
        if not math.isfinite(slope + bend):
            raise NotTried
        return _Profile(best, slope, bend, drift)

    def _at(self, positions: list[arb]) -> _Point:
        self._points_left -= 1
        if self._points_left < 0:
            raise NotTried
        count, names = len(positions), sorted(self._places)  # in one order, so that the derivatives are found once
        values = self._values(positions)
        height, bits = sharp_height(self._tree, self._exactly, values)
        self._points_left -= bits // 1024  # such a point costs as much as several
        if not height.rad() < _NOISE:
            raise NotTried
        with precision(bits):
            found = self._exactly(slopes_and_bends(self._tree, names), values)
        index = [names.index(name) for name in self._places]
        _, first, second = zip(*map(Place.value, self._places.values(), positions), strict=True)
        bends = [
            [
                (-found[count * (1 + a) + b] * first[i] * first[j] - (i == j) * found[a] * second[i]).mid()
                for j, b in enumerate(index)
            ]
            for i, a in enumerate(index)
        ]
        return _Point(positions, height.mid(), [(found[a] * first[i]).mid() for i, a in enumerate(index)], bends)

    def _values(self, positions: list[arb]) -> dict[str, arb]:
        pairs = zip(self._places.items(), positions, strict=True)
        return {name: place.value(position)[0].mid() for (name, place), position in pairs}

    def _is_level_around(self, here: _Profile) -> bool:
        beside = (self._after(0, here, stride) for stride in (-1, 1))
        return all(one and abs(one.point.height - here.point.height) < _NOISE for one in beside)

    def _rise(self, trail: list[_Profile], limit: float) -> str:
        """Say which way the function keeps rising. Raise `NotTried` if that is to a corner, which may be its peak."""
        name, place = next(iter(self._places.items()))
        end, within = place.upper if trail[-1].slope > 0 else place.lower, self._ranges[name]
        if math.isfinite(limit) and end not in (within.lower, within.upper):
            raise NotTried
        way = f"nears {end:.6g}" if math.isfinite(end) else "grows" if end > 0 else "falls"
        return f"keeps rising as {name} {way}, " + (
            f"towards about {limit:.5g}" if limit < math.inf else "with no bound in sight"
        )


def _unit(axis: int) -> list[arb]:
    return [*[arb(0)] * axis, arb(1)]


def _foreseen(position: arb, drift: arb, stride: float, is_endless: bool) -> arb:
    """Extrapolate. A logarithm that races outwards, as a rate's does with a growing power, grows geometrically."""
    races = not is_endless and abs(drift) > _FAR and 0.3 < abs(drift / position) < 3
    return position * (stride * drift / position).exp() if races else position + stride * drift


def _limit(trail: list[_Profile]) -> float | None:
    """Return the height that a profile rises to for ever, if it is seen to: Newton's steps shrink towards any peak."""
    last, here = trail[-4:], trail[-1]
    if len(last) < 4 or not all(one.slope * here.slope > 0 and abs(one.slope) > _NOISE for one in last):
        return None
    levels_off = all(one.bend > 0 for one in last) and all(b.step / a.step > 0.9 for a, b in pairwise(last))
    if levels_off and here.gain < _NEAR_ITS_LIMIT:
        return float(here.point.height) + here.gain
    position, start = (float(one.point.positions[0]) * math.copysign(1, here.slope) for one in (here, trail[0]))
    is_steady = abs(here.slope) > max(0.9 * abs(last[0].slope), 0.01)
    return math.inf if is_steady and min(position, position - start) > _FAR else None
