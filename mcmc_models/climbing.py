"""The peaks of a user's model, in any number of dimensions, found by climbing from many points far apart."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np
from scipy import optimize

from mcmc_models.peaks import MOST_PEAKS, VALLEY, Peak, Vector, line_through, summits, worth_a_chain

Slope = Callable[[Vector], tuple[float, Vector]]
"""The log-density at a point, and its gradient."""

_MOST_AXES = 24
_DISTANCES = (10.0, 100.0, 1e4, 1e6)  # in widths of the first peak
_LEAST_WIDTH = 1e-10  # relative to the position; narrower is the neck of a funnel, where rounding stopped the climb


@np.errstate(all="ignore")
def find_peaks(slope: Slope, home: Vector, guesses: Sequence[Vector]) -> list[Peak]:
    """If there are several, those that deserve a chain. Otherwise none: any start will do.

    `home` is the model's own initial point, and `guesses` are further places to climb from.
    """
    land, rng = _Landscape(slope), np.random.default_rng(0)  # the starts belong to the model, not to a run's seed
    unit = np.ones_like(home)
    peaks = land.distinct_peaks([home + rng.uniform(-1, 1, home.size), *guesses], unit, [])
    base = max(peaks, key=lambda peak: peak.log_mass) if peaks else Peak(home, unit, land.height(home))
    peaks = land.distinct_peaks(list(_far_points(land, base, rng)), base.width, peaks)
    return worth_a_chain(peaks) if len(peaks) > 1 else []


def _far_points(land: "_Landscape", base: Peak, rng: np.random.Generator) -> Iterator[Vector]:
    size = base.centre.size
    axes = [np.eye(1, size, axis)[0] for axis in rng.permutation(size)[:_MOST_AXES]]
    steps = line_through(0.0, 1.0, -_DISTANCES[-1], _DISTANCES[-1], 301)
    for direction in [*axes, *rng.normal(size=(4 * (size > 1), size))]:
        stride = direction * base.width
        heights = np.array([land.height(base.centre + step * stride) for step in steps])
        # A bump on the line is a peak's flank. Where there is none, the ground far out may still slope towards one.
        for step in (*steps[summits(heights)], *_DISTANCES, *np.negative(_DISTANCES)):
            yield base.centre + step * stride


class _Landscape:
    def __init__(self, slope: Slope) -> None:
        self._slope = slope

    def height(self, point: Vector) -> float:
        return self._at(point)[0]

    def distinct_peaks(self, starts: Sequence[Vector], scale: Vector, known: Sequence[Peak]) -> list[Peak]:
        """`known`, and the further peaks that climbs from `starts` reach."""
        peaks = list(known)
        ends = [self._climb(start, scale) for start in starts if self.height(start) > -math.inf]
        for end in sorted(ends, key=self.height, reverse=True):
            if len(peaks) < len(known) + MOST_PEAKS and self._is_apart(end, peaks):
                peak = self._settle(end, scale)
                if peak and self._is_apart(peak.centre, peaks):
                    peaks.append(peak)
        return peaks

    def _at(self, point: Vector) -> tuple[float, Vector]:
        with suppress(ArithmeticError, AssertionError, ValueError):  # far out, a matrix may well be singular
            value, gradient = self._slope(point)
            if math.isfinite(value):
                return float(value), gradient
        return -math.inf, np.zeros_like(point)

    def _climb(self, start: Vector, scale: Vector) -> Vector:
        floor = self.height(start)

        def descent(move: Vector) -> tuple[float, Vector]:
            value, gradient = self._at(start + scale * move)
            if math.isfinite(value) and np.isfinite(gradient).all():
                return -value, -scale * gradient
            return abs(floor) + 1 - floor, np.zeros_like(move)  # an infinity would end the line search

        # Not L-BFGS-B, which wakes BLAS's threads at every step, and so takes seconds on a busy machine.
        found = optimize.minimize(descent, np.zeros_like(start), jac=True, method="TNC", options={"maxfun": 300})
        return start + scale * found.x

    def _settle(self, point: Vector, scale: Vector) -> Peak | None:
        """Climb on in the point's own widths. A ridge or a funnel keeps rising, and is no peak."""
        for _ in range(3):
            height = self.height(point)
            scale = np.array([self._width(point, height, axis, guess) for axis, guess in enumerate(scale)])
            if not (np.isfinite(scale) & (scale > _LEAST_WIDTH * np.abs(point))).all():
                return None
            point = self._climb(point, scale)
            if self.height(point) < height + 0.01:
                return Peak(point, scale, height)
        return None

    def _width(self, point: Vector, height: float, axis: int, guess: float) -> float:
        """Within a factor of two, how far along an axis the density holds up, on its gentler side."""
        unit = np.eye(1, point.size, axis)[0]

        def holds(step: float) -> bool:
            return max(self.height(point + step * unit), self.height(point - step * unit)) > height - 0.5

        too_short = holds(guess)
        for _ in range(60):
            guess, last = guess * (2.0 if too_short else 0.5), guess
            if holds(guess) != too_short:
                return math.sqrt(guess * last)
        return math.nan

    def _is_apart(self, point: Vector, peaks: Sequence[Peak]) -> bool:
        # Close to either end too, as a spike may stand on the flank of a broad peak.
        near = 0.5 ** np.arange(1, 14)
        height = self.height(point)
        return all(
            any(
                self.height(point + share * (peak.centre - point)) < min(height, peak.height) - VALLEY
                for share in (*near, *(1 - near[1:]))
            )
            for peak in peaks
        )
