"""Peaks of a log-density in the coordinates that NUTS moves, and which of them deserve a chain.

NUTS seldom crosses a deep valley, so chains that start together can all miss a mode and still look mixed.
Chains started at random far apart would mostly miss it too, or stick on a bump of no weight. So the density
is searched first, and chains start on every peak that could change a comparison.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

CHAINS = 4
VALLEY = 1.0
"""How far the log-density must dip between two peaks for them to count as two."""
MOST_PEAKS = 8
_NEGLIGIBLE = math.log(1e-5)  # of the variance; the finest resolution sees about 1e-2, and masses here are rough


@dataclass(frozen=True, eq=False)
class Peak:
    centre: Vector
    width: Vector
    height: float

    @property
    def log_mass(self) -> float:
        return self.height + float(np.log(self.width).sum())


def worth_a_chain(peaks: Sequence[Peak]) -> list[Peak]:
    """The heaviest peak, then those that add most to the variance about it."""
    main = max(peaks, key=lambda peak: peak.log_mass)

    def log_effect(peak: Peak) -> float:
        distance = np.max((np.abs(peak.centre - main.centre) + peak.width) / main.width)
        return peak.log_mass - main.log_mass + 2 * math.log1p(distance)

    others = [peak for peak in peaks if peak is not main and log_effect(peak) > _NEGLIGIBLE]
    return [main, *sorted(others, key=log_effect, reverse=True)][:CHAINS]


def line_through(centre: float, width: float, lower: float, upper: float, points: int) -> Vector:
    """From `lower` to `upper`: a fraction of the width apart near the centre, and of the distance farther out."""
    first, last = np.arcsinh((np.array([lower, upper]) - centre) / width)
    return centre + width * np.sinh(np.linspace(first, last, points))


def summits(heights: Vector) -> list[int]:
    """Where a profile has its highest point, and any others that a valley parts from all higher ground."""
    padded = np.pad(heights, 1, constant_values=-np.inf)
    tops = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
    kept: list[int] = []
    for top in tops[np.argsort(-heights[tops], kind="stable")].tolist():
        between = (heights[min(top, other) : max(top, other)] for other in kept)
        if len(kept) < MOST_PEAKS and all(stretch.min() < heights[top] - VALLEY for stretch in between):
            kept.append(top)
    return kept
