"""Whether an integral is infinite, which no nodes near the peak can show.

A Weibull scale has no posterior mean if its tail is too heavy at some small shape, however unlikely that shape is. So
for each parameter there are ladders of points that lead far out on both sides, from many values of the parameters
outside it, with those inside it at their conditional peaks. An integrand that does not fall along one has no integral.
"""

from dataclasses import dataclass

import numpy as np

from validation.calculus.joint.points import Function, Points, flat, joined
from validation.calculus.joint.search import NEGLIGIBLE
from validation.calculus.joint.space import Level, Ridge, Space
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices
from validation.quadrature.panels import Divergent

_RUNGS = np.array([4, 8, 16, 24, 48, 100, 210, 1e4, 1e11, 1e12])
_SPREAD = np.array([0, -1.5, 1.5, -4, 4, -9, 9])
_LEAST_RUNGS = 3
_NOISE = 3.0  # of a rough integral's logarithm
_DWARFS_ANY_VOLUME = 1e4


@dataclass(frozen=True)
class Tails:
    points: Points
    logs: Floats
    """Of the mass around each point: a row for each ladder, with NaN where that could not be had."""

    @staticmethod
    def of(space: Space) -> "Tails":
        level, log_outer = space.outermost, np.zeros(1)
        ladders = []
        while len(level.spans):
            points, log, owner = _around(level, np.concatenate([-_RUNGS, _RUNGS]), far=True)
            ridge = space.ridge(points, len(owner))
            logs = space.kernel.at(ridge.points, len(owner)) + ridge.log_volume + log + log_outer[owner]
            ladders.append((ridge.points, np.where(_usable(ridge, logs), logs, np.nan)))
            if level.slices is not None:
                break
            points, log, owner = _around(level, _SPREAD, far=False)
            level, log_outer = space.level(points, len(owner)), log + log_outer[owner]
        every = {name: joined([(points[name], len(logs)) for points, logs in ladders]) for name in space.order}
        return Tails(every, np.concatenate([logs for _, logs in ladders]).reshape(-1, len(_RUNGS)))

    def beyond(self, function: Function | None, log_total: float) -> float:
        """The most that the density times the function has where the density alone is negligible. Or `Divergent`."""
        logs = self.logs
        if function is not None:
            logs = logs + flat(function(self.points).log, logs.size).reshape(logs.shape)
        known = logs < np.inf
        rank = np.cumsum(known, axis=1) * known
        (rows,) = np.nonzero(rank.max(axis=1) >= _LEAST_RUNGS)
        highest = rank[rows].max(axis=1, keepdims=True)
        last, before, earlier = ((rank[rows] == highest - back).argmax(axis=1) for back in range(_LEAST_RUNGS))
        rise, run = logs[rows, last] - logs[rows, before], _RUNGS[last] - _RUNGS[before]
        # Huge logarithms tell nothing if they nearly cancel, or if they round the ladder's fall away.
        noise = _NOISE + 1e-11 * run + 1e-12 * np.abs(self.logs[rows, last] - logs[rows, last])
        noise += 1e-14 * np.abs(self.logs[rows, last])
        is_flat = (np.abs(rise) < noise) & (run > 100) & (noise < 1e-6 * run + 2 * _NOISE) & (noise < 30)
        is_flat |= (np.abs(rise) < 0.01) & (run >= 8) & (run < 100)  # at a pole, rounding ends the ladder early
        # A rung at which an inner peak was missed is too low, and the next would seem to rise.
        is_steady = logs[rows, last] >= logs[rows, earlier] - np.maximum(noise, 30)
        is_steady &= logs[rows, last] >= np.where(known, logs, -np.inf)[rows].max(axis=1, initial=-np.inf) - 1e4
        if (((rise > noise) | is_flat) & is_steady).any():
            raise Divergent
        return float(logs[known & (self.logs < log_total - NEGLIGIBLE)].max(initial=-np.inf))


def _usable(ridge: Ridge, logs: Floats) -> Flags:
    """Blurred peaks all have one volume, which makes a falling ladder flat. So they serve only if the rest are few."""
    is_known = (ridge.is_found & (logs < np.inf)).reshape(-1, len(_RUNGS))
    is_sharp = is_known & ~(ridge.is_blurred & (np.abs(logs) < _DWARFS_ANY_VOLUME)).reshape(is_known.shape)
    return np.where(is_sharp.sum(axis=1, keepdims=True) < _LEAST_RUNGS, is_known, is_sharp).ravel()


def _around(level: Level, offsets: Floats, *, far: bool) -> tuple[Points, Floats, Indices]:
    """Points at these distances from each piece's peak, the logarithm of their share, and their outer rows."""
    peaks, owner = level.peaks, np.repeat(np.arange(len(level.spans)), len(offsets))
    is_endless, offset = level.spans.is_endless[owner], np.tile(offsets, len(level.spans))
    is_usable = (peaks.is_found & (level.spans.is_endless | (np.abs(peaks.centre) < 1e4)))[owner]
    centre, width = np.where(is_usable, peaks.centre[owner], 0.3), np.where(is_usable, peaks.width[owner], 1.0)
    points, slope = level.points(centre + np.where(is_endless, width * np.sinh(offset), offset), owner)
    log_width = np.log(width) + np.where(is_endless & far, np.abs(offset), 0.0)
    log = np.where(is_endless & (np.abs(offset) > 300), np.nan, slope + log_width)
    return points, log, level.spans.parent[owner]
