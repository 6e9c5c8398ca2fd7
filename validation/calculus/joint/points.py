"""Values of the parameters, a row for each of many points, and expressions computed at them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from flint import arb

from validation import time_limit
from validation.calculus.in_arrays import InArrays
from validation.calculus.joint.layout import prepared, tally_of
from validation.expressions.balls import from_log
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.measured import UNKNOWN, Indices, Measured
from validation.expressions.steady import STEADY, either
from validation.expressions.tree import VECTORS, Apply, Node, Number, assign, is_infinite, names_in

BLOCK = 30_000  # elements of one array, which then stays in the processor's cache

Points = Mapping[str, LogNumber]
"""Each parameter is a column. The data are rows, so that the two broadcast."""
Given = Mapping[str, Floats | float]
Function = Callable[[Points], LogNumber]


@dataclass(frozen=True)
class Anchored(LogNumber):
    """A number that remembers its distance from a bound, which `x - mu` would otherwise round away."""

    anchor: LogNumber
    offset: LogNumber

    def __sub__(self, other: object) -> LogNumber:
        return self.anchor - other + self.offset

    def __rsub__(self, other: object) -> LogNumber:
        return LogNumber.of(other) - self.anchor - self.offset


def rows_of(number: LogNumber, chosen: Indices | slice) -> LogNumber:
    """A single row stands for all."""
    sign, log = (one[chosen] if np.ndim(one) == 2 and len(one) != 1 else one for one in (number.sign, number.log))
    if isinstance(number, Anchored):
        return Anchored(sign, log, rows_of(number.anchor, chosen), rows_of(number.offset, chosen))
    return LogNumber(sign, log)


def some_of(points: Points, chosen: Indices | slice) -> dict[str, LogNumber]:
    return {name: rows_of(number, chosen) for name, number in points.items()}


def joined(parts: list[tuple[LogNumber, int]]) -> LogNumber:
    """Columns of these lengths, end to end."""
    logs = np.concatenate([np.broadcast_to(one.log, (count, 1)) for one, count in parts])
    if all(np.all(np.greater(one.sign, 0)) for one, _ in parts):
        return LogNumber(1.0, logs)
    return LogNumber(np.concatenate([np.broadcast_to(one.sign, (count, 1)) for one, count in parts]), logs)


def flat(values: Floats | float, count: int) -> Floats:
    return np.broadcast_to(values, (count, 1))[:, 0]


def as_balls(points: Points, row: int) -> dict[str, arb]:
    numbers = some_of(points, slice(row, row + 1))
    return {name: from_log(LogNumber(np.ravel(one.sign)[0], one.log[0, 0])).mid() for name, one in numbers.items()}


def as_numbers(given: Given) -> dict[str, LogNumber]:
    numbers = {name: LogNumber.of(np.reshape(value, (1, -1)).astype(float)) for name, value in given.items()}
    return {name: LogNumber(1.0, one.log) if np.all(one.sign > 0) else one for name, one in numbers.items()}


def function_of(node: Node, given: Given) -> Function:
    """Of the parameters, which are the names that are not `given`."""
    needed = {*names_in(node), *map(tally_of, names_in(node))} & given.keys()
    steady, values = with_tallies(node, {name: given[name] for name in needed}, frozenset())
    known, units = as_numbers(values), max(map(np.size, values.values()), default=1)

    @np.errstate(all="ignore")
    def function(points: Points) -> LogNumber:
        used = {name: points[name] for name in names_in(node) & points.keys()}
        count = max((len(one.log) for one in used.values()), default=1)
        if units * count <= BLOCK or units == 1:
            return ARITHMETIC.evaluate(steady, {**known, **used})
        # The nodes of one inner rule lie together, so what runs over the data is often the same for many in a row.
        is_new = np.arange(count) == 0
        for column in (flat(part, count) for one in used.values() for part in (one.sign, one.log)):
            is_new[1:] |= column[1:] != column[:-1]
        is_new |= any(isinstance(one, Anchored) for one in used.values())
        blocks = np.array_split(np.flatnonzero(is_new), -(-int(is_new.sum()) * units // BLOCK))
        found = [(_in_time(steady, {**known, **some_of(used, rows)}), len(rows)) for rows in blocks if len(rows)]
        return rows_of(joined(found), np.cumsum(is_new) - 1)

    return function


def _in_time(node: Node, values: Points) -> LogNumber:
    time_limit.check()
    return ARITHMETIC.evaluate(node, values)


def with_tallies(node: Node, given: Given, positive: frozenset[str]) -> tuple[Node, dict[str, Floats | float]]:
    """The tree made steady, and its values with tied times counted where it only sums over them.

    Vectors may also be given with their tallies, and then stay as they are.
    """
    empty = frozenset(name for name in VECTORS if name in given and not np.size(given[name]))
    has_tallies = any(tally_of(name) in given for name in VECTORS)
    (steady, tallied), values = prepared(node, positive, empty, has_tallies), dict(given)
    for name in tallied:
        values[name], tally = np.unique(given[name], return_counts=True)
        values[tally_of(name)] = tally.astype(float)
    return steady, values


def with_numbers(node: Node, given: Given) -> Node:
    """With the value of each single number written in, for a kernel that does not know its name."""
    names = (name for name in names_in(node) & given.keys() if not np.ndim(given[name]))
    return assign(node, {name: Number(repr(float(given[name]))) for name in names})


def _form(form: Apply, values: Points) -> LogNumber:
    if form.head != "piece":
        found = InArrays()(form, {name: Measured.of(values[name]) for name in form.names})
        return found.unless(~(found.error < 1e-9 + 1e-13 * np.abs(found.log)), UNKNOWN).number
    time, lower, upper, below, between, above = form.arguments
    result, moment = ARITHMETIC.evaluate(between, values), ARITHMETIC.evaluate(time, values)
    for end, way, beyond in ((lower, -1, below), (upper, 1, above)):
        if not is_infinite(end):
            gap = moment - ARITHMETIC.evaluate(end, values)
            result = either((gap.sign == way) & (gap.log > -np.inf), ARITHMETIC.evaluate(beyond, values), result)
    return LogNumber(result.sign, result.log + np.zeros(np.shape(moment.log)))


ARITHMETIC = replace(STEADY, form=_form)
