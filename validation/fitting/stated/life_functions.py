"""Reliability, hazard and the age at a fraction failed, as functions of a stated model's parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from validation.calculus.joint.edges import breaks_of
from validation.calculus.joint.points import Function, Points, flat, function_of, some_of, with_numbers
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.measured import Indices
from validation.expressions.solving import solved
from validation.expressions.tree import Apply, Name, Node, Number, apply, one_minus
from validation.fitting.stated.statement import Statement
from validation.quadrature.ranges import Range

_TIME, _FRACTION = "time′", "fraction′"
_FARTHEST = 30.0  # in asinh of the logarithm of a time


class Scale(Protocol):
    """A rising map from the whole line to a quantity's values, as a `Range` has."""

    def from_line(self, u: Floats, /) -> LogNumber: ...
    def to_line(self, value: Floats, /) -> Floats: ...
    def log_slope(self, u: Floats, /) -> Floats: ...


class AsItIs:
    def from_line(self, u: Floats) -> LogNumber:
        return LogNumber.of(u)

    def to_line(self, value: Floats) -> Floats:
        return value

    def log_slope(self, u: Floats) -> Floats:
        return np.zeros(np.shape(u))


class _ByCumulativeHazard:
    """For a reliability, which is exp(-exp(-u)). That keeps its digits near both 0 and 1."""

    def from_line(self, u: Floats) -> LogNumber:
        return LogNumber(1.0, -np.exp(-u))

    def to_line(self, value: Floats) -> Floats:
        return -np.log(-np.log(value))

    def log_slope(self, u: Floats) -> Floats:
        return -np.exp(-u) - u


@dataclass(frozen=True)
class LifeFunction:
    value: Function
    scale: Scale
    on_line: Callable[[Points], Floats]
    """A flat array, which is still finite where the value overflows."""
    switches: Sequence[Node] = ()
    has_sure_tails: bool = True
    """False if it rests on an integral of the density, which cannot be had far out."""

    @property
    def is_probability(self) -> bool:
        return isinstance(self.scale, _ByCumulativeHazard)


class LifeFunctions:
    def __init__(self, statement: Statement) -> None:
        self._statement, self.times = statement, statement.time_range

    def parameter(self, name: str) -> LifeFunction:
        return _on(self._statement.ranges[name], lambda points: points[name])

    def reliability(self, time: float) -> LifeFunction:
        survival = self._at("survival", time)
        exposure = function_of(apply("neg", apply("log", survival)), {})

        def on_line(points: Points) -> Floats:
            return -flat(exposure(points).log, _count(points))

        return LifeFunction(function_of(survival, {}), _ByCumulativeHazard(), on_line, self._switches(survival))

    def hazard(self, time: float) -> LifeFunction:
        ratio = _without_common_factor(self._at("pdf", time), self._at("survival", time))
        return self._by_tails(_on(Range(), function_of(ratio, {}), self._switches(ratio)))

    def b_life(self, fraction: float) -> LifeFunction:
        function = _on(self.times, lambda points: self.time_at(points, np.full(_count(points), fraction)))
        return self._by_tails(function)

    @np.errstate(all="ignore")
    def lasting(self, time: float) -> Function:
        """The reliability's value alone, with no new tree for each time."""
        if not self.times.lower < time < self.times.upper:
            return self.reliability(time).value
        at = LogNumber.of(np.full((1, 1), time))
        return lambda points: self._tails["survival"]({**points, _TIME: at})

    @np.errstate(all="ignore")
    def time_at(self, points: Points, fractions: Floats) -> LogNumber:
        """For each point, the age by which its own fraction of all units fail."""
        if self._inverse is not None:
            return self._inverse({**points, _FRACTION: LogNumber.of(fractions[:, None])})
        from scipy.optimize import elementwise

        def gap(place: Floats, rows: Indices) -> Floats:
            at = {**some_of(points, rows), _TIME: self.times.from_line(np.sinh(place)[:, None])}
            failed = flat(self._tails["cdf"](at).value, len(rows))
            return np.where(np.isfinite(failed), failed, place > 0) - fractions[rows]

        rows = np.arange(len(fractions))
        found = elementwise.find_root(gap, (-_FARTHEST, _FARTHEST), args=(rows,), tolerances={"xatol": 1e-12})
        return self.times.from_line(np.sinh(np.where(found.success, found.x, np.nan))[:, None])

    @cached_property
    def _inverse(self) -> Function | None:
        """The quantile function, if the time occurs just once in the cdf."""
        trees, fraction = self._statement.trees, Name(_FRACTION)
        tree = solved(trees.cdf, "x", fraction) or solved(trees.survival, "x", one_minus(fraction))
        return None if tree is None else function_of(tree, self._statement.constants)

    @cached_property
    def _tails(self) -> dict[str, Function]:
        at_time, constants = self._statement.at_time, self._statement.constants
        return {kind: function_of(at_time(kind, Name(_TIME)), constants) for kind in ("cdf", "survival")}

    def _by_tails(self, function: LifeFunction) -> LifeFunction:
        return replace(function, has_sure_tails=self._statement.trees.states_a_tail)

    def _at(self, kind: str, time: float) -> Node:
        if not self.times.lower < time < self.times.upper:
            return Number("1" if kind == "survival" and time <= self.times.lower else "0")
        return with_numbers(self._statement.at_time(kind, Number(repr(float(time)))), self._statement.constants)

    def _switches(self, node: Node) -> Sequence[Node]:
        return breaks_of(node, frozenset(self._statement.trees.parameters))


def _on(within: Range, value: Function, switches: Sequence[Node] = ()) -> LifeFunction:
    def on_line(points: Points) -> Floats:
        found = value(points)
        return flat(found.ln() if within == Range() else scale.to_line(found.value), _count(points))

    scale: Scale = within if any(within.bounded) else AsItIs()
    return LifeFunction(value, scale, on_line, switches)


def _without_common_factor(pdf: Node, survival: Node) -> Node:
    """Their ratio. A factor such as exp(-1e20) that both have would round the rest away."""
    above, below = _factors(pdf, 1), _factors(survival, -1)
    for factor, power in list(below):
        if (factor, -power) in above:
            above.remove((factor, -power))
            below.remove((factor, power))
    ratio: Node = Number("1")
    for factor, power in above + below:
        ratio = apply("*" if power > 0 else "/", ratio, factor)
    return ratio


def _factors(node: Node, power: int) -> list[tuple[Node, int]]:
    match node:
        case Apply("*" | "/" as head, (left, right)):
            return _factors(left, power) + _factors(right, power if head == "*" else -power)
    return [(node, power)]


def _count(points: Points) -> int:
    return max(len(one.log) for one in points.values())
