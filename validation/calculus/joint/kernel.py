"""An unnormalised log-density of several parameters, on one data set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from validation import time_limit
from validation.calculus.joint.edges import Edges, edges_of
from validation.calculus.joint.layout import Layout, layout
from validation.calculus.joint.points import (
    ARITHMETIC,
    BLOCK,
    Given,
    Points,
    as_numbers,
    flat,
    rows_of,
    some_of,
    with_tallies,
)
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.measured import Indices
from validation.expressions.tree import ENTRIES, VECTORS, Node, names_in
from validation.quadrature.panels import Unsure
from validation.quadrature.ranges import Range

_MOST_ELEMENTS = 8e6
_HUGE, _EPSILON = 1e150, 2e-16


class Kernel:
    """`given` holds every name of the tree but the parameters. `limits` narrow their `ranges` further."""

    def __init__(self, tree: Node, ranges: Mapping[str, Range], given: Given, limits: Sequence[Node] = ()) -> None:
        self.tree, self.ranges, self.given = tree, ranges, given
        empty = frozenset(name for name in VECTORS if name in given and not np.size(given[name]))
        least = {name: np.min(given[name]) for name in VECTORS if name in given.keys() - empty}
        ranks = tuple((name, sum(bool(other < one) for other in least.values())) for name, one in least.items())
        unbounded, edges = edges_of(tree, frozenset(ranges), ranks)
        self.edges = Edges((*edges.limits, *limits), edges.switches)
        self._positive = frozenset(name for name, value in given.items() if np.all(np.greater(value, 0)))
        self._positive |= {name for name, within in ranges.items() if within.lower >= 0}
        self._steady, self.distinct = with_tallies(unbounded, given, self._positive)
        self._cancels = ENTRIES in given.keys() - empty  # a ratio of two survivals, which may both be exp(-1e20)
        self._numbers = as_numbers(self.distinct)
        self._units = max(map(np.size, self.distinct.values()), default=1) or 1

    def order(self, outermost: str | None = None, *, second: bool = False) -> tuple[str, ...]:
        """From the outside in. What is cut into pieces goes outside, and what is cheap inside."""
        cut = frozenset().union(*map(names_in, (*self.edges.limits, *self.edges.switches)))
        others = [name for name in self.ranges if name != outermost]
        others.sort(key=lambda name: (name not in cut, -self._layout(name).work))
        return (*filter(None, [outermost]), *others[:: -1 if second else 1])

    def along(self, name: str, outer: Points, count: int, most_rounding: float = 3.0) -> "Slices":
        """As functions of one parameter, one for each of `count` rows of the others."""
        if count * self._units > _MOST_ELEMENTS:
            raise Unsure("these are too many distinct times for so many parameters")
        arranged, known = self._layout(name), {**self._numbers, **outer}
        terms = np.array([flat(term.value, count) for term in ARITHMETIC.evaluate(arranged.outer, known)])
        parts = {key: ARITHMETIC.evaluate(part.node, known) for key, part in arranged.parts.items()}
        base = np.where((terms == -np.inf).any(axis=0), -np.inf, terms.sum(axis=0))
        units, limit = self._units if arranged.work else 1, most_rounding if self._cancels else None
        return Slices(arranged, name, parts, base, np.abs(terms).sum(axis=0), units, limit)

    def at(self, points: Points, count: int, most_rounding: float = 3.0) -> Floats:
        name = self.order()[-1]
        slices = self.along(name, {key: one for key, one in points.items() if key != name}, count, most_rounding)
        log = slices.base + slices.rest(points[name], np.arange(count))
        for limit in self.edges.limits:
            room = ARITHMETIC.evaluate(limit, {**self._numbers, **points})
            log = np.where(flat(np.where(room.log > -np.inf, room.sign, 1.0), count) < 0, -np.inf, log)
        return log

    def is_nearly_lost(self, points: Points, count: int) -> Flags:
        """To rounding. A peak there may be no more than the edge of what can be computed."""
        return np.isnan(self.at(points, count, most_rounding=0.1)) if self._cancels else np.zeros(count, dtype=bool)

    def _layout(self, innermost: str) -> Layout:
        return layout(self._steady, innermost, self._positive)


@dataclass(frozen=True)
class Slices:
    layout: Layout
    name: str
    parts: Points
    base: Floats
    """For each row, the terms that are free of the parameter."""
    size: Floats
    """The sum of their absolute values, which rounding is relative to."""
    units: int
    most_rounding: float | None
    """Where huge terms cancel and leave more rounding than this, the value is NaN."""

    def rest(self, values: LogNumber, owner: Indices) -> Floats:
        """The other terms, at values that each belong to the row `owner`."""
        time_limit.check()
        step = max(BLOCK // self.units, 1)
        if len(owner) <= step:
            return self._block(values, owner)
        blocks = (slice(first, first + step) for first in range(0, len(owner), step))
        return np.concatenate([self._block(rows_of(values, rows), owner[rows]) for rows in blocks])

    def _block(self, values: LogNumber, owner: Indices) -> Floats:
        *found, _ = ARITHMETIC.evaluate(self.layout.inner, {**some_of(self.parts, owner), self.name: values})
        plain = len(found) - 2 * len(self.layout.logarithms)
        terms = [one.value for one in found[:plain]]
        for head, coefficient, argument in zip(
            self.layout.logarithms, found[plain::2], found[plain + 1 :: 2], strict=True
        ):
            log = argument.log if head == "log_size" else argument.ln()
            term = coefficient.value * log
            if not np.all(np.abs(term) < _HUGE):  # an overflow in one factor may be undone by the other
                term = np.where(coefficient.log == -np.inf, 0.0, (coefficient * LogNumber.of(log)).value)
            terms.append(term.sum(axis=-1, keepdims=True) if np.ndim(term) and term.shape[-1] > 1 else term)
        total = flat(sum(terms), len(owner))
        if self.most_rounding is not None:
            rounding = _EPSILON * (self.size[owner] + flat(sum(map(np.abs, terms)), len(owner)))
            total = np.where(rounding > self.most_rounding + 1e-3 * np.abs(self.base[owner] + total), np.nan, total)
        if np.isnan(total).any():  # a factor of zero wins over one that has no value
            total = np.where(flat(sum(term == -np.inf for term in terms), len(owner)) > 0, -np.inf, total)
        return total
