"""Nested trapezoid rules, each over centre + width · sinh(t) about its own conditional peak.

A rule's step is halved until it has converged. The nodes are kept, so that every expectation is a sum over them. Each
sum gets its own error estimate, from how the rules at two and four times the step differ.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from validation.calculus.joint.points import joined, rows_of
from validation.calculus.joint.search import NEGLIGIBLE
from validation.calculus.joint.space import Level
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.measured import Indices
from validation.quadrature.panels import Unsure

_COARSEST, _FARTHEST = 0.5, 26.0
_LONGEST_TAIL = 10.0  # in t: what lies beyond the last node is taken to be so long, at its height
_MOST_HALVINGS = 6
_LOOSEST = 1e-3
_MOST_NODES = 4_000_000
_ROUNDING = 2e-15


class Sums(NamedTuple):
    """In units of exp(`unit`)."""

    unit: float
    value: float
    size: float
    """The sum of the absolute values."""
    error: float


@dataclass
class _Notes:
    """What is written down of one parameter's rules while they are built, batch by batch."""

    values: list[tuple[LogNumber, int]] = field(default_factory=list)
    nodes: list[tuple[Indices, Floats, Floats]] = field(default_factory=list)
    """The rule that each belongs to, its t, and the logarithm of its weight for a step of 1."""
    rules: list[tuple[Indices, Floats, Floats]] = field(default_factory=list)
    """The outer node that each belongs to, its step, and its rounding."""
    ends: list[Indices] = field(default_factory=list)
    """The nodes beside which the integrand was not computed, or has no value."""
    node_count: int = 0
    rule_count: int = 0


class _Floor(NamedTuple):
    bin: Indices
    """For each node, 4 · its rule + its number in that rule modulo 4."""
    ends: Indices
    parent: Indices
    step: Floats
    rounding: Floats


class Grid:
    """Over `level`'s parameter and those inside it. The `second` way has other nodes."""

    def __init__(self, level: Level, tolerance: Floats, second: bool = False) -> None:
        self._names = level.space.order[len(level.outer) :]
        self._notes, self._count = {name: _Notes() for name in self._names}, level.count
        self._first_step = _COARSEST * (0.83 if second else 1)
        self.log_totals = self._integrate(level, np.arange(level.count), tolerance)
        """For each row of the outer parameters. NaN where no peak was found."""
        self._floors: list[_Floor] = []
        self.points: dict[str, LogNumber] = {}
        self.log_weights = np.zeros(level.count)
        """Of the innermost nodes, with the density."""
        for name in self._names:
            self._gather(name, self._notes.pop(name))

    def sum(self, factor: LogNumber) -> Sums:
        """Of the density times a column of factors."""
        logs = self.log_weights + np.ravel(factor.log)
        is_unknown = ~(logs < np.inf) & (self.log_weights > -np.inf)
        logs = np.where(logs < np.inf, logs, -np.inf)
        unit = float(logs.max(initial=-np.inf))
        if is_unknown.any() and self.log_weights[is_unknown].max() > self.log_weights.max() - NEGLIGIBLE / 2:
            return Sums(0.0, np.nan, np.nan, np.nan)
        if unit == -np.inf:
            return Sums(0.0, 0.0, 0.0, 0.0)
        sizes = np.exp(logs - unit)
        terms = np.where(sizes > 0, np.ravel(factor.sign) * sizes, 0.0)
        value, size, error = (float(one.sum()) for one in self._with_errors(terms, sizes))
        beside = (np.roll(is_unknown, 1) | np.roll(is_unknown, -1)) if is_unknown.any() else is_unknown
        return Sums(unit, value, size, error + 100 * float(sizes[beside].sum()) + _ROUNDING * abs(unit) * size)

    def relative_errors(self) -> Floats:
        """Of `log_totals`."""
        owner = np.arange(self._count)
        for floor in self._floors:
            owner = owner[floor.parent][floor.bin // 4]
        sizes = np.nan_to_num(np.exp(self.log_weights - self.log_totals[owner]))
        return self._with_errors(sizes, sizes)[2]

    def _with_errors(self, terms: Floats, sizes: Floats) -> tuple[Floats, Floats, Floats]:
        errors = np.zeros(len(terms))
        counts = [self._count, *(len(floor.bin) for floor in self._floors)]
        for floor, count in zip(self._floors[::-1], counts[-2::-1], strict=True):
            rules, rule = len(floor.parent), floor.bin // 4
            errors[floor.ends] += _LONGEST_TAIL * sizes[floor.ends] / floor.step[rule[floor.ends]]
            fourths, size = np.bincount(floor.bin, terms, 4 * rules).reshape(-1, 4), np.bincount(rule, sizes, rules)
            error = (
                np.bincount(rule, errors, rules)
                + _error(fourths.astype(float), size.astype(float))
                + floor.rounding * size
            )
            terms, sizes, errors = (
                np.bincount(floor.parent, one, count).astype(float) for one in (fourths.sum(axis=1), size, error)
            )
        return terms, sizes, errors

    def _gather(self, name: str, notes: _Notes) -> None:
        if not notes.nodes:
            raise Unsure("the density is zero or undefined wherever it was tried")
        rule, t, log_weight = map(np.concatenate, zip(*notes.nodes, strict=True))
        parent, step, rounding = map(np.concatenate, zip(*notes.rules, strict=True))
        outer = parent[rule]
        self.points = {key: rows_of(one, outer) for key, one in self.points.items()} | {name: joined(notes.values)}
        total = self.log_weights[outer] + np.log(step)[rule] + log_weight
        self.log_weights = np.where(total < np.inf, total, -np.inf)
        bins = 4 * rule + np.rint(t / step[rule]).astype(np.intp) % 4
        self._floors.append(_Floor(bins, np.concatenate(notes.ends), parent, step, rounding))

    def _integrate(self, level: Level, parents: Indices, tolerance: Floats) -> Floats:
        """The logarithm of each row's integral."""
        totals, spans, notes = np.full(level.count, -np.inf), level.spans, self._notes[level.name]
        if not len(spans):
            return totals
        peaks, share = level.peaks, level.worth - level.roughly()[spans.parent]
        is_found = peaks.is_found & ~peaks.is_open
        is_lost = ~is_found & (share > -NEGLIGIBLE)
        (rows,) = np.nonzero(is_found & (level.worth > -np.inf))
        if len(rows):
            rules = notes.rule_count + np.arange(len(spans))
            notes.rule_count += len(spans)
            rounding = spans.grain(peaks.centre, peaks.width)
            if level.slices is not None:
                rounding = rounding + _ROUNDING * (level.slices.size[spans.parent] + np.abs(peaks.top))
            rounding = np.nan_to_num(np.minimum(rounding, 1.0))
            allowed = _loosened(tolerance[spans.parent], share) + rounding
            steps, found = self._halve(level, rules, rows, allowed)
            notes.rules.append((parents[spans.parent], steps, rounding))
            np.logaddexp.at(totals, spans.parent, found)
        totals[spans.parent[is_lost]] = np.nan
        return totals

    def _halve(self, level: Level, rules: Indices, rows: Indices, allowed: Floats) -> tuple[Floats, Floats]:
        """Each piece's last step, and the logarithm of its integral."""
        step = self._first_step
        t, logs = window(level, rows, step)
        wanted, number = ~np.isnan(logs), np.full(logs.shape, -1)
        steps, totals, notes = np.full(len(rules), step), np.full(len(rules), -np.inf), self._notes[level.name]
        for halvings_left in reversed(range(1 + _MOST_HALVINGS)):
            row, column = np.nonzero(wanted)
            number[row, column] = notes.node_count + np.arange(len(row))
            tolerance = _loosened(allowed[rows[row]], (logs - np.nanmax(logs, axis=1, keepdims=True))[row, column])
            logs[row, column] = self._nodes(level, rules, rows[row], t[column], tolerance)
            is_known = (number >= 0) & (logs < np.inf)
            logs = np.where(is_known, logs, -np.inf)
            top = logs.max(axis=1, keepdims=True)
            sizes = np.nan_to_num(np.exp(logs - top))
            size = sizes.sum(axis=1)
            fourths = np.column_stack([sizes[:, first::4].sum(axis=1) for first in range(4)])
            is_done = ~(_error(fourths, size) > allowed[rows] * size) | (halvings_left == 0)
            steps[rows], totals[rows] = step, top[:, 0] + np.log(size * step)
            padded = np.pad(is_known[is_done], ((0, 0), (1, 1)))
            notes.ends.append(number[is_done][padded[:, 1:-1] & ~(padded[:, :-2] & padded[:, 2:])])
            if is_done.all():
                break
            rows, step = rows[~is_done], step / 2
            t, logs, number, wanted = _doubled(t, logs[~is_done], number[~is_done])
        return steps, totals

    def _nodes(self, level: Level, rules: Indices, owner: Indices, t: Floats, tolerance: Floats) -> Floats:
        """Notes them down, and gives the logarithm of their terms."""
        notes, (position, log_stretch) = self._notes[level.name], placed(level, t, owner)
        first, notes.node_count = notes.node_count, notes.node_count + len(owner)
        if notes.node_count > _MOST_NODES:
            raise Unsure("the density is too irregular to integrate")
        if level.slices is not None:
            logs = weights = level.height(position, owner) + level.base[owner] + log_stretch
            value, _ = level.spans.point(position, owner)
        else:
            points, slope = level.points(position, owner)
            inner = level.space.level(points, len(owner))
            value, weights = points[level.name], slope + log_stretch
            logs = weights + self._integrate(inner, first + np.arange(len(owner)), tolerance)
        notes.values.append((LogNumber(value.sign, value.log), len(owner)))
        notes.nodes.append((rules[owner], t, weights))
        return logs


def placed(level: Level, t: Floats, owner: Indices) -> tuple[Floats, Floats]:
    """The position of each step, and the logarithm of its slope."""
    reach, slope = level.spans.stretched(t, owner)
    width = level.peaks.width[owner]
    return level.peaks.centre[owner] + width * reach, slope + np.log(width)


def window(level: Level, rows: Indices, step: float) -> tuple[Floats, Floats]:
    """Even steps, and for each row its rough terms at them: NaN beyond the first that is negligible on each side."""
    peaks = level.peaks
    ends = [level.spans.steps((one - peaks.centre[rows]) / peaks.width[rows], rows) for one in peaks.extent[rows].T]
    first, last = np.floor(ends[0].clip(-_FARTHEST, -2) / step), np.ceil(ends[1].clip(2, _FARTHEST) / step)
    numbers = np.arange(first.min(), last.max() + 1)
    row, column = np.nonzero((first[:, None] <= numbers) & (numbers <= last[:, None]))
    position, log_stretch = placed(level, step * numbers[column], rows[row])
    logs = np.full((len(rows), len(numbers)), np.nan)
    found = level.height(position, rows[row]) + log_stretch
    logs[row, column] = np.where(found < np.inf, found, -np.inf)
    matters = np.pad(logs >= np.nanmax(logs, axis=1, keepdims=True) - NEGLIGIBLE, ((0, 0), (1, 1)))
    kept = (
        np.logical_or.accumulate(matters, axis=1)[:, 2:] & np.logical_or.accumulate(matters[:, ::-1], axis=1)[:, :1:-1]
    )
    used = kept.any(axis=0)
    return step * numbers[used], np.where(kept, logs, np.nan)[:, used]


def _doubled(t: Floats, logs: Floats, number: Indices) -> tuple[Floats, Floats, Indices, Flags]:
    """With a column between each two, wanted beside any term that matters, and guessed at from its neighbours."""
    shape = len(logs), 2 * len(t) - 1
    finer, numbers, wanted = np.empty(shape), np.full(shape, -1), np.zeros(shape, dtype=bool)
    finer[:, ::2], numbers[:, ::2] = logs, number
    finer[:, 1::2] = np.maximum(logs[:, :-1], logs[:, 1:])
    wanted[:, 1::2] = finer[:, 1::2] > logs.max(axis=1, keepdims=True) - NEGLIGIBLE
    return np.linspace(t[0], t[-1], shape[1]), finer, numbers, wanted


def _loosened(tolerance: Floats, log_share: Floats) -> Floats:
    """For a part that holds so small a share. Not in proportion, as some integrand may give it more weight."""
    return np.fmin(tolerance * np.exp(-0.6 * np.minimum(log_share, 0)), _LOOSEST)


def _error(fourths: Floats, size: Floats) -> Floats:
    """From the sums of every fourth term. The rule at twice the step may be near by chance; at four times, not so."""
    first, second, third, fourth = fourths.T
    at_four = np.nan_to_num(2 * np.hypot(first - third, second - fourth) / size)
    at_two = np.maximum(np.nan_to_num(np.abs(first - second + third - fourth) / size), at_four**2.2 / 10)
    return size * at_two * np.fmin(10 * at_two / at_four, 1)
