"""A log-likelihood or log-posterior for each of many data sets, with each parameter's range spread over a line."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from validation import time_limit
from validation.calculus.batch.floats import Columns, in_floats, rows_of, split
from validation.expressions.log_numbers import Floats
from validation.expressions.measured import Indices
from validation.expressions.tree import Node

_BLOCK = 60_000  # elements of one array, which then stays in the processor's cache


@dataclass(frozen=True)
class Line:
    """The data may bound a parameter, so each end is an array of shape (points, 1), or (1, 1)."""

    lower: Floats
    upper: Floats

    @property
    def bounded(self) -> tuple[bool, bool]:
        return bool(np.isfinite(self.lower).all()), bool(np.isfinite(self.upper).all())

    def value(self, u: Floats) -> Floats:
        match self.bounded:
            case True, True:
                return np.minimum(self.lower + (self.upper - self.lower) * special.expit(u), self.upper)
            case True, False:
                return self.lower + np.exp(u)
            case False, True:
                return self.upper - np.exp(-u)
        return u

    def position(self, value: float) -> Floats:
        has_lower, has_upper = self.bounded
        if not (has_lower or has_upper):
            return np.full((1, 1), value)
        return np.log(value - self.lower if has_lower else 1.0) - np.log(self.upper - value if has_upper else 1.0)

    def log_slope(self, u: Floats) -> Floats:
        """Up to a constant."""
        has_lower, has_upper = self.bounded
        return special.log_expit(u) + special.log_expit(-u) if has_lower and has_upper else u * (has_lower - has_upper)

    def rows(self, chosen: Indices | slice) -> "Line":
        return Line(rows_of(self.lower, chosen), rows_of(self.upper, chosen))


@dataclass(frozen=True)
class Surface:
    """`tree` is in the parameters, which are the keys of `lines`, and in `parts` of shape (points, 1, units).

    A point is one data set, at fixed values of any outer parameters. A density gets the Jacobian of its lines.
    """

    tree: Node
    parts: Columns
    lines: Mapping[str, Line]
    is_density: bool

    @staticmethod
    def of(tree: Node, lines: Mapping[str, Line], evaluate: Callable[[Node], Floats], is_density: bool) -> "Surface":
        body, parts = split(tree, tuple(lines))
        return Surface(body, {name: evaluate(part)[:, None] for name, part in parts.items()}, lines, is_density)

    def at(self, u: Floats) -> Floats:
        """From positions of shape (points, nodes, parameters), to heights of shape (points, nodes)."""
        time_limit.check()
        step = max(_BLOCK // (u.shape[1] * max([1, *(one.shape[-1] for one in self.parts.values())])), 1)
        if len(u) > step:
            blocks = (slice(first, first + step) for first in range(0, len(u), step))
            return np.concatenate([self.rows(block).at(u[block]) for block in blocks])
        values = {name: line.value(u[..., i])[..., None] for i, (name, line) in enumerate(self.lines.items())}
        height = np.broadcast_to(in_floats(self.tree, {**self.parts, **values}), (*u.shape[:2], 1))[..., 0]
        if self.is_density:
            return height + sum(line.log_slope(u[..., i]) for i, line in enumerate(self.lines.values()))
        return height

    def rows(self, chosen: Indices | slice) -> "Surface":
        return replace(
            self,
            parts={name: rows_of(one, chosen) for name, one in self.parts.items()},
            lines={name: line.rows(chosen) for name, line in self.lines.items()},
        )

    def beneath(self, u: Floats) -> "Surface":
        """Of the other parameters, with a point for each of these positions of the first: (points, nodes)."""
        (first, line), *others = self.lines.items()
        values, owner = {**self.parts, first: line.value(u)[..., None]}, np.arange(len(u)).repeat(u.shape[1])

        def evaluate(part: Node) -> Floats:
            found = np.array(in_floats(part, values), ndmin=3, copy=None)
            if found.shape[:2] == (1, 1):
                return found[0]
            return np.broadcast_to(found, (*u.shape, found.shape[-1])).reshape(u.size, found.shape[-1])

        return Surface.of(self.tree, {name: one.rows(owner) for name, one in others}, evaluate, self.is_density)
