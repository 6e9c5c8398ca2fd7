"""Forms on many rows at once.

A form's body is computed on one row for each of its terms or nodes, of every outer row. What does not change along
them is hoisted out and computed first. So a form inside another is no special case: it only has more rows.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from validation import time_limit
from validation.calculus import breaks, peaks
from validation.calculus.integrals import Integrals, integrate
from validation.calculus.lines import Lines
from validation.expressions.derivative import derivative
from validation.expressions.hoisting import hoisted, nesting, shared
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.measured import MEASURED, NOUGHT, UNKNOWN, Indices, Measured
from validation.expressions.steady import STEADY, steadied
from validation.expressions.tree import JOINT_FORMS, Apply, Node, Number, is_infinite, names_in
from validation.quadrature.panels import Unsure

Rows = Mapping[str, Measured]
Sampling = Callable[[Apply, Rows, "InArrays"], Node | Measured]
"""Gives a `sampling_mean`'s value, or an integral that equals it."""

MOST_TERMS = 20_000
TOO_MANY_TERMS = f"it has over {MOST_TERMS:,} terms (an endless sum runs to inf)"
_MOST_ELEMENTS = 40_000  # in one array, which then stays in the processor's cache
_MOST_RANGES, _MANY_ROWS = 2_000, 1_000
_FIRST_TERMS, _MOST_TERMS_OF_A_SERIES = 32, 4096


class InArrays:
    def __init__(self, sampling: Sampling | None = None, second: bool = False) -> None:
        self.sampling, self.second = sampling, second
        self._arithmetic = replace(MEASURED, form=self._form)
        self.integrals_for: dict[Hashable, Node] = {}
        """What `sampling` has found to equal a `sampling_mean`, for the further nodes of the integral around it."""

    @np.errstate(all="ignore")
    def __call__(self, node: Node, values: Rows) -> Measured:
        return self._arithmetic.evaluate(node, values)

    def over(self, form: Apply, values: Rows) -> "Ranges":
        parts = {name: self(part.node, values) for name, part in hoisted(form).parts.items()}
        return Ranges(self, form, parts, *(self(end, values) for end in form.arguments[2:]))

    def _form(self, form: Apply, values: Rows) -> Measured:
        if form.head == "let":
            return self(form.arguments[0], {**values, form.variable: self(form.arguments[2], values)})
        if form.is_binder:
            return self.over(form, values).value()
        if form.head == "sampling_mean":
            assert self.sampling is not None
            found = self.sampling(form, values, self)
            return found if isinstance(found, Measured) else self(found, values)
        if form.head in JOINT_FORMS:
            raise Unsure("a mean or peak over several parameters cannot be taken inside an integral or repeated tests")
        if form.head == "index":
            return _element(*(self(one, values) for one in form.arguments))
        time, lower, upper, below, between, above = form.arguments
        found, moment = self(between, values), self(time, values)
        for end, way, beyond in ((lower, -1, below), (upper, 1, above)):
            if not is_infinite(end):
                gap = moment if isinstance(end, Number) and not float(end.text) else moment - self(end, values)
                found = found.unless((gap.sign == way) & (gap.log > -np.inf) & ~gap.is_lost, self(beyond, values))
        return found.changed(np.asarray, np.shape(moment.log))  # one for each unit, even where all are alike


class Ranges:
    """One binder at each of its outer rows, and at each unit too if it is a vector."""

    def __init__(self, evaluate: InArrays, form: Apply, parts: Rows, start: Measured, end: Measured) -> None:
        self._evaluate, self._form = evaluate, form
        self._body, kinds = hoisted(form)
        whole = [name for name in parts if kinds[name].is_whole]
        shapes = [np.shape(one.log) for one in (start, end, *(parts[name] for name in parts if name not in whole))]
        self._shape = np.broadcast_shapes((1, 1), *shapes, *((*np.shape(parts[name].log)[:-1], 1) for name in whole))
        self._units = max([1, *(np.shape(parts[name].log)[-1] for name in whole if np.ndim(parts[name].log))])
        self._whole = {name: parts[name] for name in whole}
        self._single = {name: self._column(one) for name, one in parts.items() if name not in whole}
        self._start, self._end = (one.changed(np.ravel, self._shape) for one in (start, end))
        self.diverges = np.zeros(len(self._start.log), dtype=bool)
        self.landmarks: list[float] = []
        """Positions on the line of the first range's peak and breaks, for the second reference."""

    @np.errstate(all="ignore")
    def value(self) -> Measured:
        start, end = self._start.value, self._end.value
        found = self._terms(start, end) if self._form.head in ("sum", "prod") else self._over_lines(start, end)
        return found.changed(lambda one: one.reshape(self._shape), (len(start), 1))

    def at(self, node: Node, point: Measured, owner: Indices) -> Measured:
        """The hoisted body, or a part of it, with the form's name at each point."""
        if len(owner) < _MANY_ROWS or len(self.diverges) == 1:
            return self._in_blocks(node, point, owner, {})
        # Many ranges have the same nodes, and a likelihood is then the same for all of them.
        alike = frozenset(
            name for name, one in (self._single | self._whole).items() if len(np.atleast_2d(one.log)) == 1
        )
        rest, sums = shared(node, self._form.variable, alike)
        if not sums or np.any(np.less(point.sign, 0)):
            return self._in_blocks(node, point, owner, {})
        _, first, place = np.unique(point.log[:, 0], return_index=True, return_inverse=True)
        once = {
            name: self._in_blocks(one, point.rows(first), owner[first], {}).rows(place) for name, one in sums.items()
        }
        return self._in_blocks(rest, point, owner, once)

    def _in_blocks(self, node: Node, point: Measured, owner: Indices, known: Rows) -> Measured:
        time_limit.check()
        step = max(_MOST_ELEMENTS // (self._units if names_in(node) & self._whole.keys() else 1), 1)
        if len(owner) > step:
            blocks = (np.arange(first, min(first + step, len(owner))) for first in range(0, len(owner), step))
            found = [
                self._in_blocks(
                    node, point.rows(rows), owner[rows], {name: one.rows(rows) for name, one in known.items()}
                ).broadcast((len(rows), 1))
                for rows in blocks
            ]
            return Measured(*map(np.vstack, zip(*found, strict=True)))
        used = names_in(node)
        values = {name: one.rows(owner) for name, one in self._single.items() if name in used}
        values |= {name: one.rows(owner // self._shape[1]) for name, one in self._whole.items() if name in used}
        return self._evaluate(node, {**values, **known, self._form.variable: point})

    def _column(self, part: Measured) -> Measured:
        return part if np.size(part.log) == 1 else part.changed(lambda one: one.reshape(-1, 1), self._shape)

    def _over_lines(self, start: Floats, end: Floats) -> Measured:
        lower, upper = np.minimum(start, end), np.maximum(start, end)
        sign, log, error = np.ones((len(start), 1)), np.full((len(start), 1), np.nan), np.zeros((len(start), 1))
        log[(lower == upper) & (self._form.head == "integral")] = -np.inf
        kinds = np.where(lower < upper, 2 * np.isinf(lower) + np.isinf(upper), -1)
        for kind in np.unique(kinds[kinds >= 0]):
            (alike,) = np.nonzero(kinds == kind)
            for rows in np.split(alike, range(_MOST_RANGES, len(alike), _MOST_RANGES)):
                found = self._on(Lines(lower[rows], upper[rows], self._evaluate.second), rows)
                sign[rows], log[rows], error[rows] = found.values.broadcast()
                self.diverges[rows] = found.diverges
        if self._form.head == "argmax":
            return Measured(sign, log, error)
        return Measured(np.where(start > end, -1.0, 1.0)[:, None] * sign, log, error + self._error_of_ends(log))

    def _on(self, lines: Lines, rows: Indices) -> Integrals:
        def at(node: Node, point: Measured, owner: Indices) -> Measured:
            return self.at(node, point, rows[owner])

        name, body, never = self._form.variable, partial(at, self._body), np.zeros(len(rows), dtype=bool)
        switches, bumps = breaks.breaks(self._body, name)
        cuts = breaks.cuts(switches, name, at, lines)
        if self._form.head == "argmax":
            return Integrals(peaks.highest(body, partial(at, derivative(self._body, name)), lines, cuts), never)
        found = integrate(body, lines, cuts, [partial(at, bump) for bump in bumps], bool(nesting(self._body)))
        self.landmarks = found.landmarks
        return found

    def _error_of_ends(self, log: Floats) -> Floats:
        """Relative. Only an end that is itself an estimate has one worth the work."""
        error = np.zeros(log.shape)
        for end in (self._start, self._end):
            if len(rows := np.flatnonzero(end.error > 1e-13)):
                point = end.changed(lambda one, rows=rows: one[rows, None])  # type: ignore[misc]
                error[rows] += np.exp(self.at(self._body, point, rows).log + point.log - log[rows]) * point.error
        return error

    def _terms(self, start: Floats, end: Floats) -> Measured:
        start = _snapped(start)
        counts = np.maximum(np.floor(_snapped(end) - start) + 1, 0)
        if np.isinf(counts).any():
            return self._series(start)
        if np.nanmax(counts, initial=0) > MOST_TERMS:
            raise Unsure(TOO_MANY_TERMS)
        return self._combined(self._block(start, np.nan_to_num(counts), np.arange(len(start)))).unless(
            np.isnan(counts)[:, None], UNKNOWN
        )

    def _block(self, start: Floats, counts: Floats, owner: Indices) -> Measured:
        """A row of terms for each owner, filled up with those that change nothing."""
        wanted = np.arange(counts.max(initial=0)) < counts[:, None]
        row, step = np.nonzero(wanted)
        sign, error = np.ones(wanted.shape), np.zeros(wanted.shape)
        log = np.full(wanted.shape, -np.inf if self._form.head == "sum" else 0.0)
        if len(row):
            terms = self.at(self._body, Measured.of((start[row] + step)[:, None]), owner[row])
            sign[wanted], log[wanted], error[wanted] = (one[:, 0] for one in terms.broadcast((len(row), 1)))
        return Measured(sign, log, error)

    def _combined(self, terms: Measured) -> Measured:
        return terms.sum() if self._form.head == "sum" else terms.prod()

    def _series(self, start: Floats) -> Measured:
        """In blocks that double, until the last adds nothing. One that converges slowly keeps a wide error bar."""
        owner, taken = np.arange(len(start)), 0
        sign, log, error, rest = np.ones((len(start), 1)), *np.zeros((3, len(start), 1))
        log -= np.inf if self._form.head == "sum" else 0
        earlier = np.full((len(start), 1), np.nan)
        while len(owner) and taken < _MOST_TERMS_OF_A_SERIES:
            count = max(taken, _FIRST_TERMS)
            terms = self._block(start[owner] + taken, np.full(len(owner), count), owner)
            so_far, new = Measured(sign[owner], log[owner], error[owner]), self._combined(terms)
            total = so_far + new if self._form.head == "sum" else so_far * new
            sign[owner], log[owner], error[owner] = total.broadcast()
            sizes = np.exp(terms.log - total.log) if self._form.head == "sum" else np.abs(terms.log)
            size = np.where(terms.log == -np.inf, 0.0, sizes).sum(axis=1, keepdims=True)
            ratio = size / earlier[owner]
            rest[owner] = np.where(size == 0, 0.0, np.where(ratio < 1, 3 * size * ratio / (1 - ratio), np.inf))
            earlier[owner] = size
            owner, taken = owner[(rest[owner, 0] > 1e-15) & ~np.isnan(log[owner, 0])], taken + count
        return Measured(sign, log, error + rest).unless(~(rest < 1e-3), UNKNOWN)


def _snapped(value: Floats) -> Floats:
    """A whole number is not quite whole once it has been a logarithm."""
    return np.where(np.abs(value - np.round(value)) < 1e-13 * (1 + np.abs(value)), np.round(value), value)


def _element(vector: Measured, index: Measured) -> Measured:
    place, length = np.atleast_2d(_snapped(index.value)), np.shape(vector.log)[-1]
    exists: Flags = (place == np.round(place)) & (place >= 1) & (place <= length)
    if not length:
        return UNKNOWN.unless(place == 0, NOUGHT)
    columns = np.where(exists, place - 1, 0).astype(np.intp)
    columns = np.broadcast_to(columns, (max(len(columns), len(vector.log)), columns.shape[1]))
    return vector.pick(columns).unless(~exists, UNKNOWN).unless(place == 0, NOUGHT)


def _in_logarithms(form: Apply, values: Mapping[str, LogNumber]) -> LogNumber:
    shape = np.broadcast_shapes(*(np.shape(values[name].log) for name in form.names))
    rows = {name: Measured.of(values[name]) for name in form.names}
    rows = {name: one.changed(lambda it: it.reshape(-1, 1), shape * (one.log.size > 1)) for name, one in rows.items()}
    found = InArrays()(form, rows)
    sign, log, _ = found.unless(~(found.error < 1e-8 + 1e-13 * np.abs(found.log)), UNKNOWN).broadcast(
        (int(np.prod(shape)), 1)
    )
    return LogNumber(sign.reshape(shape), log.reshape(shape))


_LOGARITHMS = replace(STEADY, form=_in_logarithms)


@np.errstate(all="ignore")
def in_logarithms(node: Node, values: Mapping[str, LogNumber | Floats | float]) -> LogNumber:
    """Of a model's expression, which has no vector in it. The result has the shape of all the values together."""
    time_limit.check()
    numbers = {name: LogNumber.of(value) for name, value in values.items()}
    result = _LOGARITHMS.evaluate(steadied(node), numbers)
    shape = np.broadcast_shapes(*(np.shape(number.log) for number in numbers.values()))
    return LogNumber(result.sign, np.broadcast_to(result.log, shape))
