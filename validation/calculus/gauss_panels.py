"""Gauss-Legendre panels of many integrals in one list, halved together until each is resolved."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.measured import Indices, Measured

OnLine = Callable[[Floats, Indices], Measured]
"""The integrand at positions, given the integral that each belongs to."""

_TARGET = 2e-12
_FLAT = 2e-12
_LONGEST_HIDDEN_TAIL = 100.0
_EFFORT_ALONE, _EFFORT_AMONG_MANY = (40, 300), (14, 16)  # the most halvings, and open panels for each integral


class Panels(NamedTuple):
    left: Floats
    right: Floats
    owner: Indices

    def only(self, chosen: Flags) -> "Panels":
        return Panels(self.left[chosen], self.right[chosen], self.owner[chosen])


class Sums:
    """For each integral: its value, that of its absolute value, and its error, all in units of exp(`unit`)."""

    def __init__(self, count: int) -> None:
        self.unit = np.full(count, -np.inf)
        self.value, self.size, self.error = np.zeros((3, count))

    def make_room(self, logs: Floats, owner: Indices) -> None:
        unit = self.unit.copy()
        np.fmax.at(unit, owner, logs)
        shrink = np.exp(np.where(unit > self.unit, self.unit - unit, 0.0))
        self.unit, self.value, self.size, self.error = (
            unit,
            self.value * shrink,
            self.size * shrink,
            self.error * shrink,
        )

    def add(self, owner: Indices, value: Floats, size: Floats, error: Floats) -> None:
        for total, part in ((self.value, value), (self.size, size), (self.error, error)):
            total += np.bincount(owner, part, len(total))

    def add_tail(self, on_line: OnLine, limit: Floats, inwards: int, owner: Indices) -> Flags:
        """What lies beyond the limit, from how fast the integrand falls there. Says where it does not fall."""
        if not len(owner):
            return np.zeros(0, dtype=bool)
        ends = on_line((limit[:, None] + inwards * np.arange(3.0)).ravel(), np.repeat(owner, 3))
        signs, logs, errors = (one.reshape(-1, 3) for one in ends.broadcast())
        near, far, blur = logs[:, 1] - logs[:, 0], (logs[:, 2] - logs[:, 0]) / 2, errors.max(axis=1)
        blur, flat = blur + 1e-13, _FLAT + 4 * blur
        falls = near > flat
        self.make_room(logs[:, 0], owner)
        size = np.where(falls, np.exp(logs[:, 0] - self.unit[owner]) / near, 0.0)
        bend = 2 * np.abs(far - near)  # it counts over the whole length of the tail, 1/near
        doubt = bend / near * (50 + 5 / near)
        # What is no plain power there may be falling to a zero, and rise again beyond it.
        error = size * (np.minimum(doubt + (10 * doubt) ** 4, 1e4) + blur + blur / near)
        self.add(owner, signs[:, 0] * size, size, np.where(falls, error, np.inf))
        # One that rises ever more slowly may peak out of reach.
        return ~falls & (2000 * (near - far - flat) < flat - near) & (blur < 1e-3 * (1 + np.abs(near)))

    def result(self, failed: Flags) -> Measured:
        error = self.error + 4e-16 * self.size
        value = np.where(self.value == 0, error, self.value)
        log = np.where(failed | ~(error < 1e-3 * self.size) & (error != 0), np.nan, self.unit + np.log(np.abs(value)))
        relative = np.where(error == 0, 0.0, np.log1p(error / np.abs(value)))
        return Measured.of(LogNumber(np.copysign(1.0, value)[:, None], log[:, None]), relative[:, None])


def refined(on_line: OnLine, panels: Panels, count: int, second: bool, gaps: Panels) -> Sums:
    """`gaps` are further panels, on which the integrand is known to have no value."""
    nodes, weights, to_coefficients = _rule(27 if second else 22)
    most_halvings, most_panels = _EFFORT_ALONE if count == 1 else _EFFORT_AMONG_MANY
    sums, finished = Sums(count), [(gaps, np.full((len(gaps.owner), 2), np.nan))]
    for halvings_left in reversed(range(1 + most_halvings)):
        left, right, owner = panels
        if not len(owner):
            break
        middle, half = (left + right) / 2, (right - left) / 2
        found = on_line((middle[:, None] + half[:, None] * nodes).ravel(), np.repeat(owner, len(nodes)))
        signs, on_nodes, errors = (one.reshape(-1, len(nodes)) for one in found.broadcast())
        logs = on_nodes + np.log(half)[:, None]
        sums.make_room(np.fmax.reduce(np.where(errors < 0.3, logs, -np.inf), axis=1), owner)
        logs = np.where(logs == -np.inf, -np.inf, logs - sums.unit[owner, None])
        is_unknown = ~(logs + errors < 600)
        heights = np.where(is_unknown, 0.0, np.exp(logs))
        has_gap = np.count_nonzero(is_unknown, axis=1) > 0
        size = heights @ weights
        noise = np.where(is_unknown, 0.0, np.exp(logs + errors) * np.minimum(errors, 1)) @ weights
        last, earlier = np.abs((signs * heights) @ to_coefficients).reshape(-1, 2, 2).sum(axis=2).T
        # Gauss's error is far below the last coefficients if they fall fast, and as large if there is a kink.
        error = np.where(has_gap, size, last * np.fmax(np.fmin(10 * last / earlier, 1), 1e-3))
        can_improve = has_gap | (last > 5 * noise)
        coarse = can_improve & (error > _TARGET * (sums.size + np.bincount(owner, size, count))[owner])
        coarse &= (np.bincount(owner, coarse, count) <= most_panels)[owner] & (halvings_left > 0)
        error, done = np.where(can_improve, error, np.minimum(error, noise)) + noise, ~coarse
        error += heights[:, [0, -1]].sum(axis=1) * 5e-16 * (1 + np.abs(middle)) / half  # its ends are rounded too
        sums.add(owner[done], ((signs * heights) @ weights)[done], size[done], error[done])
        finished.append((panels.only(done), np.where(has_gap[:, None], np.nan, on_nodes[:, [0, -1]])[done]))
        halves = np.append(left[coarse], middle[coarse]), np.append(middle[coarse], right[coarse])
        panels = Panels(*halves, np.tile(owner[coarse], 2))
    every, end_logs = zip(*finished, strict=True)
    _charge_gaps(sums, Panels(*map(np.concatenate, zip(*every, strict=True))), np.vstack(end_logs))
    return sums


def _charge_gaps(sums: Sums, panels: Panels, end_logs: Floats) -> None:
    """Where the integrand has no value, it is taken to die away slowly from its last known height."""
    order = np.lexsort((panels.left, panels.owner))
    left, right, owner, end_logs = panels.left[order], panels.right[order], panels.owner[order], end_logs[order]
    before, after = end_logs[:-1, 1], end_logs[1:, 0]
    borders = (owner[:-1] == owner[1:]) & (right[:-1] == left[1:]) & (np.isnan(before) != np.isnan(after))
    owner, nothing = owner[1:][borders], np.zeros(np.count_nonzero(borders))
    heights = np.fmax(before, after)[borders]
    sums.add(
        owner,
        nothing,
        nothing,
        _LONGEST_HIDDEN_TAIL * np.where(heights == -np.inf, 0.0, np.exp(heights - sums.unit[owner])),
    )


@cache
def _rule(points: int) -> tuple[Floats, Floats, Floats]:
    """Nodes, weights, and what takes values to two pairs of high Legendre coefficients."""
    nodes, weights = legendre.leggauss(points)
    degrees = points - np.array([1, 2, 7, 8])
    return nodes, weights, legendre.legvander(nodes, points)[:, degrees] * weights[:, None] * (degrees + 0.5)
