"""Ordinary places from which to climb, for when the search over all scales has lost itself in rounding."""

from itertools import product

import numpy as np

from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import Points
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import FOUND_FAILED, LEFT_CENSORED
from validation.quadrature.ranges import Range

_MOST_STARTS = 3


def ordinary_starts(kernel: Kernel) -> list[Points]:
    """The highest points of a lattice of values near 1, and near the size of the times or their powers."""
    failures = [kernel.given[name] for name in ("x", LEFT_CENSORED, FOUND_FAILED) if name in kernel.given]
    times = np.abs(np.hstack(failures or [1.0]))
    typical, least = (float(np.median(times)) or 1.0, float(times.min()) / 2 or 0.5) if times.size else (1.0, 0.5)
    sizes = np.array([0.4, 1.1, 3.0, least, typical, 1 / typical, typical**2, typical**-2])
    rows = np.array(list(product(*(_inside(within, sizes) for within in kernel.ranges.values()))))

    def points(chosen: Floats) -> Points:
        return {name: LogNumber.of(chosen[:, [axis]]) for axis, name in enumerate(kernel.ranges)}

    heights = kernel.at(points(rows), len(rows))
    best = np.argsort(-np.where(np.isfinite(heights), heights, -np.inf))[:_MOST_STARTS]
    return [points(rows[[row]]) for row in best if np.isfinite(heights[row])]


def _inside(within: Range, sizes: Floats) -> Floats:
    return within.from_line(np.log(sizes)).value if any(within.bounded) else np.append(sizes, np.log(sizes[3:5]))
