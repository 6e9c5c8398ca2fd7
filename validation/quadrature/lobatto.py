"""The second integrator: adaptive Gauss-Lobatto in ball arithmetic.

It has nothing in common with the first but the task. The first works in floating-point logarithms, over a fixed
reach, with Chebyshev panels. This one evaluates each node at as many digits as it needs, walks outwards until the
integrand has died away, and compares each panel with its halves. It is a hundred times slower, so it is kept for
the few values that a refutation rests on.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, takewhile

from flint import arb
from numpy.polynomial import legendre

from validation import time_limit
from validation.expressions.balls import precision, sharpened, within
from validation.quadrature.panels import Divergent, Unsure

BallFunction = Callable[[arb], arb]

_POINTS = 12
_ROOTS: list[float] = [-1.0, *legendre.Legendre.basis(_POINTS - 1).deriv().roots().real.tolist(), 1.0]
_WEIGHTS = [2 / (_POINTS * (_POINTS - 1) * float(legendre.Legendre.basis(_POINTS - 1)(x)) ** 2) for x in _ROOTS]
_NODES = [x * (1 - 2.0**-48) for x in _ROOTS]  # just inside, as the integrand may jump or be 0/0 at a cut
_TARGET = 2e-13
_MOST_SPLITS = 300
_NEGLIGIBLE = 1e-17
_FARTHEST = 1e5
_LEVEL_UNTIL = 1500.0  # on the line: beyond any scale that a float in the data or the constants can set


@dataclass(frozen=True)
class Line:
    """A range spread over the whole line. `centre` and `width` place the spreading of a range with no end."""

    lower: float
    upper: float
    centre: float = 0.0
    width: float = 1.0

    def point(self, position: arb) -> tuple[arb, arb]:
        """The value there, and its slope."""
        if math.isinf(self.lower) and math.isinf(self.upper):
            return (self.centre + self.width * position.sinh()).mid(), self.width * position.cosh()
        if math.isinf(self.upper):
            return (self.lower + position.exp()).mid(), position.exp()
        if math.isinf(self.lower):
            return (self.upper - (-position).exp()).mid(), (-position).exp()
        size, below, above = arb(self.upper) - self.lower, 1 / (1 + (-position).exp()), 1 / (1 + position.exp())
        return (self.lower + size * below if position < 0 else self.upper - size * above).mid(), size * below * above

    def value(self, position: float) -> arb:
        with precision(512):
            return self.point(arb(position))[0]

    def position(self, value: float) -> float:
        if math.isinf(self.lower) and math.isinf(self.upper):
            return math.asinh((value - self.centre) / self.width)
        distances = (value - self.lower, self.upper - value)
        above, below = (0.0 if math.isinf(distance) else math.log(distance) for distance in distances)
        return above - below

    def positions(self, values: Iterable[float]) -> list[float]:
        return [self.position(value) for value in values if self.lower < value < self.upper]

    def reach(self, way: int) -> float:
        """How far out a point can still be told from a bound."""
        return 250.0 if math.isfinite(end := self.upper if way > 0 else self.lower) and end else _FARTHEST


class BallIntegrals:
    """Integrals against one unnormalised density. `cuts` are positions on the line, and only help the search."""

    def __init__(
        self, density: BallFunction, line: Line, cuts: Sequence[float], step: float, is_density: bool = True
    ) -> None:
        self.line, self._density, self._step = line, density, step
        self._nodes: dict[tuple[float, float], list[tuple[arb, arb]]] = {}
        self.edges = sorted(set(cuts))
        self.total, self.edges = self._integrate(None, (), math.inf)
        if is_density and not self.total > 0:
            raise Unsure("the second reference finds no probability")

    def expect(self, function: BallFunction, cuts: Sequence[float] = ()) -> arb:
        with precision(128):
            return self._integrate(function, cuts, math.inf)[0] / self.total

    def below(self, position: float) -> arb:
        with precision(128):
            return self._integrate(None, [position], position)[0] / self.total

    def _integrate(self, function: BallFunction | None, cuts: Sequence[float], until: float) -> tuple[arb, list[float]]:
        with precision(128):
            edges = self._extended(function, sorted({*self.edges, *cuts}))
            rule = partial(self._rule, function)
            panels = [_Panel.of(rule, left, right, None) for left, right in pairwise(edges) if right <= until]
            heapq.heapify(panels)
            for _ in range(_MOST_SPLITS if panels else 0):
                time_limit.check()
                worst = panels[0]
                middle = (worst.left + worst.right) / 2
                if not worst.error > _TARGET * sum(one.size for one in panels) or middle in (worst.left, worst.right):
                    break
                heapq.heapreplace(panels, _Panel.of(rule, worst.left, middle, worst.halves[0]))
                heapq.heappush(panels, _Panel.of(rule, middle, worst.right, worst.halves[1]))
            value = sum((one.halves[0] + one.halves[1] for one in panels), arb(0))
            error = sum((one.error + one.rounding for one in panels), arb(0))
        return within(value, error), sorted({edges[0], *(one.right for one in panels)})

    def _extended(self, function: BallFunction | None, edges: list[float]) -> list[float]:
        """With panels of doubling width added at each end, until the integrand is falling and negligible."""
        heights = {edge: self._height(function, edge) for edge in edges}
        for way in (-1, 1):
            start = edges[0 if way < 0 else -1]
            here, step, earlier = start, self._step, None
            if len(edges) > 2:
                earlier, step = heights[edges[1 if way < 0 else -2]], abs(start - edges[1 if way < 0 else -2])
            while True:
                height = heights[here]
                highest = max((one.mid() for one in heights.values() if one.is_finite()), default=arb(0))
                falling = earlier is not None and (height < 0.99 * earlier or height == 0)
                if falling and height * max(step, 1) <= _NEGLIGIBLE * highest * min(self._step, 1) and here != start:
                    break
                far = abs(here - start) > 600 or way * here >= self.line.reach(way)
                if far and earlier is not None and height >= 0.999999 * earlier and height > 0:
                    raise Divergent
                if way * here >= self.line.reach(way):
                    raise Unsure("the second reference cannot reach the end of a tail")
                further = way * min(way * here + max(step, self._step), self.line.reach(way))
                heights[further] = self._height(function, further)
                if not heights[further].is_finite() and earlier is not None and height > 1e100 * earlier > 0:
                    raise Divergent  # it has outgrown even balls
                if heights[further].is_finite():
                    here, step, earlier = further, 2 * max(step, self._step), height
                    continue
                del heights[further]  # beyond here the integrand cancels past any precision
                if falling and height <= _NEGLIGIBLE / 1000 * highest * min(self._step, 1):
                    break
                if step <= self._step:
                    raise Unsure("the second reference meets an undefined value")
                step /= 4
            self._refuse_if_endless(function, way, here, highest)
        return sorted(heights)

    def _refuse_if_endless(self, function: BallFunction | None, way: int, here: float, highest: arb) -> None:
        """What has died away may yet come back, as exp(θ/1000) does against any power, or level off for ever."""
        reach = self.line.reach(way)
        near, farther = (self._height(function, way * min(way * here + more, reach)) for more in (100, 190))
        if farther > near and farther > highest:
            raise Divergent
        if farther >= 0.999999 * near > 0:
            almost, last = (self._height(function, way * share * min(reach, _LEVEL_UNTIL)) for share in (0.9, 1))
            if last >= 0.999999 * almost > 0:
                raise Divergent

    def _height(self, function: BallFunction | None, position: float) -> arb:
        with precision(512):
            value, slope = self.line.point(arb(position))
        height = sharpened(partial(self._density, value)) * slope
        return abs(height if function is None or height == 0 else height * sharpened(partial(function, value)))

    def _rule(self, function: BallFunction | None, left: float, right: float) -> tuple[arb, arb]:
        """The integral over one panel, and that of its absolute value."""
        if (left, right) not in self._nodes:
            with precision(512):
                middle, half = (arb(left) + right) / 2, (arb(right) - left) / 2
                points = [self.line.point(middle + half * node) for node in _NODES]
            self._nodes[left, right] = [
                (value, sharpened(partial(self._density, value)) * slope * half * weight)
                for (value, slope), weight in zip(points, _WEIGHTS, strict=True)
            ]
        total = size = arb(0)
        for value, weight in self._nodes[left, right]:
            term = weight if function is None or weight == 0 else weight * sharpened(partial(function, value))
            total, size = total + term, size + abs(term)
        if not total.is_finite():
            raise Unsure("the second reference meets an undefined value")
        return total, size


def ball_integral(function: BallFunction, line: Line, cuts: Sequence[float]) -> arb:
    """Of a function of either sign. `cuts` are positions on the line."""
    with precision(128):  # far out, it may cancel past any precision
        sizes = {cut: abs(sharpened(partial(function, line.value(cut)))) for cut in sorted(cuts) if abs(cut) < 200}
        inner = [cut for cut, size in sizes.items() if size.is_finite()]
        faint = max((sizes[cut].mid() for cut in inner), default=arb(0)) * arb("1e-10000")
        for way in (1, -1):  # past where it has long died away, its parts may outgrow even balls
            outermost = list(takewhile(lambda cut: sizes[cut] < faint, inner[::way]))
            if any(sizes[cut] > 0 for cut in outermost):
                inner = [cut for cut in inner if cut not in outermost[:-1]]
    return BallIntegrals(function, line, inner or [0.0], 1.0, is_density=False).total


@dataclass(frozen=True)
class _Panel:
    left: float
    right: float
    halves: tuple[arb, arb]
    size: arb
    error: arb

    @staticmethod
    def of(rule: Callable[[float, float], tuple[arb, arb]], left: float, right: float, whole: arb | None) -> "_Panel":
        middle = (left + right) / 2
        (first, first_size), (second, second_size) = rule(left, middle), rule(middle, right)
        error = abs(((rule(left, right)[0] if whole is None else whole) - first - second).mid())
        error = (error - (first + second).rad()).max(0)  # halving cannot lessen what the values themselves carry
        return _Panel(left, right, (first, second), (first_size + second_size).mid(), error.mid())

    @property
    def rounding(self) -> arb:
        """Of the rule's weights, and of the panel's ends."""
        return self.size * (1e-14 + 3e-16 * (1 + abs(self.left)) / (self.right - self.left))

    def __lt__(self, other: "_Panel") -> bool:
        return self.error > other.error  # so that a heap gives the worst first
