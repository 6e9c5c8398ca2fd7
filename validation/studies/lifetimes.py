"""From exposures to lifetimes and back, for millions at once.

A unit's exposure is -log survival at its time, which is exponential for any model. In `reverse` it is -log cdf.
"""

from functools import lru_cache

import numpy as np

from validation.expressions.log_numbers import Floats
from validation.models.lifetime import Lifetime
from validation.models.trees import ModelTrees
from validation.quadrature.panels import Unsure

FARTHEST = 200.0  # log-odds
_KNOTS, _NEAREST_END = 3001, 12.0


class Lifetimes:
    """A table of the quantiles. Beyond where floating point can follow a tail, its last entry stands."""

    @np.errstate(all="ignore")
    def __init__(self, lifetime: Lifetime, truth: float) -> None:
        from scipy import interpolate  # slow to load, and a file without tables does not need it

        self._lifetime, self._truth, self._support = lifetime, truth, lifetime.x_range(truth)
        if lifetime.trees.is_discrete:
            if not lifetime.counts(truth).is_whole:
                raise Unsure("the counts have too long a tail")
            return
        knots = np.linspace(-1, 1, _KNOTS) * np.arcsinh(FARTHEST)
        positions = self._support.to_line(lifetime.time_at(truth, np.sinh(knots)))
        stalls = np.flatnonzero(~(np.diff(positions) > 0) | ~np.isfinite(np.diff(positions)))
        kept = slice(
            stalls[stalls < _KNOTS // 2].max(initial=-1) + 1, stalls[stalls >= _KNOTS // 2].min(initial=_KNOTS) + 1
        )
        self._knots, self._positions = knots[kept], positions[kept]
        if not min(-self._knots[0], self._knots[-1]) > np.arcsinh(_NEAREST_END):
            raise Unsure("the lifetimes at this setting are beyond floating point")
        self._forth = interpolate.PchipInterpolator(self._knots, self._positions)
        self._back = interpolate.PchipInterpolator(self._positions, self._knots)

    @staticmethod
    def of(lifetime: Lifetime, truth: float) -> "Lifetimes":
        return _shared(lifetime.trees, tuple(lifetime.constants.items()), truth)

    def at(self, exposures: Floats, reverse: bool = False) -> Floats:
        return self.at_log_odds((exposures + np.log(-np.expm1(-exposures))) * (-1 if reverse else 1))

    def at_log_odds(self, log_odds: Floats) -> Floats:
        """Return the times at which log(cdf / survival) takes these values."""
        if self._lifetime.trees.is_discrete:
            return self._lifetime.time_at(self._truth, log_odds)
        return self._support.from_line(self._forth(np.arcsinh(log_odds).clip(*self._knots[[0, -1]]))).value

    def exposures(self, times: Floats, reverse: bool = False) -> Floats:
        return np.logaddexp(0, self.log_odds(times) * (-1 if reverse else 1))

    def log_odds(self, times: Floats) -> Floats:
        return np.sinh(self._back(self._support.to_line(times).clip(*self._positions[[0, -1]])))


@lru_cache(maxsize=64)
def _shared(trees: ModelTrees, constants: tuple[tuple[str, float], ...], truth: float) -> Lifetimes:
    return Lifetimes(Lifetime(trees, dict(constants)), truth)
