"""The range in which an average of many replications must lie.

A normal approximation fails here. Squared errors are skewed, and where an estimator has few moments one wild
replication can carry the whole average. So the distribution of the sum is computed, by Fourier transform.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from validation.expressions.log_numbers import Floats

_FEWEST_BINS, _MOST_BINS = 2**11, 2**17
_MARGIN = 1.2  # our own standard error is only an estimate


@dataclass(frozen=True)
class Contributions:
    """What one replication may add: values in order, with their chances."""

    values: Floats
    chances: Floats
    is_simulated: bool

    @staticmethod
    def of(values: Floats, weights: Floats, is_simulated: bool) -> "Contributions":
        order = values.argsort()
        return Contributions(values[order].clip(-1e100, 1e100), weights[order] / weights.sum(), is_simulated)

    @cached_property
    def mean(self) -> float:
        return float(self.chances @ self.values)

    @cached_property
    def sd(self) -> float:
        return math.sqrt(self.chances @ (self.values - self.mean) ** 2)

    @property
    def error(self) -> float:
        """Of our own mean."""
        return float(np.linalg.norm(self.chances * (self.values - self.mean))) * self.is_simulated

    @cached_property
    def spread(self) -> float:
        """A measure of scatter that no tail can move."""
        return self.clipped(1e-3, 1e-3).sd

    @cached_property
    def reach(self) -> float | None:
        """How rare a replication must be to be left out of the mean: 0, unless ever rarer ones keep adding to it.

        None if they do so from the start. Otherwise the mean is infinite in principle, but no study would notice.
        """
        found = 0.0
        for side in (self, self.negated):
            middle, usual, rare, rarest, every = (side.clipped(0.5, one).mean for one in (0.5, 1e-3, 1e-7, 1e-11, 0))
            allowed = max(0.4 * (rare - usual), 0.05 * self.spread) + 1e-12 * abs(rare)
            keeps_adding = max(rarest - rare, every - rarest) > allowed
            # A simulation's own far tail is cut off where its searches fail, so there a rise need not go on.
            if rare - usual > usual - middle and (keeps_adding or (self.is_simulated and usual > middle)):
                return None
            found = 1e-7 if keeps_adding else found
        return found

    @cached_property
    def effective(self) -> "Contributions":
        """Within its `reach`; its bulk if it has none."""
        return self.clipped(*[1e-3 if self.reach is None else self.reach] * 2)

    @property
    def negated(self) -> "Contributions":
        return Contributions(-self.values[::-1], self.chances[::-1], self.is_simulated)

    def clipped(self, below: float, above: float) -> "Contributions":
        """Each tail, up to that chance, is moved in to where it starts."""
        first, last = np.searchsorted(self.chances.cumsum(), below), np.searchsorted(self.chances[::-1].cumsum(), above)
        return Contributions(
            self.values.clip(self.values[first], self.values[-1 - last]), self.chances, self.is_simulated
        )

    def limits(self, replications: float, chance: float) -> tuple[float, float]:
        """The average passes each with at most half of that chance."""
        return -self.negated._highest(replications, chance / 2), self._highest(replications, chance / 2)

    def _highest(self, replications: float, chance: float) -> float:
        if math.isinf(replications):
            return self.mean - _MARGIN * special.ndtri(chance) * self.error
        # A quarter of the chance goes to meeting a value beyond the cap. Raising the lowest errs on the safe side.
        capped = self.clipped(0.5 / (replications + 1), chance / 4 / replications)
        theirs = capped._excess(int(replications), 0.75 * chance) / replications
        return capped.mean + math.hypot(theirs, _MARGIN * special.ndtri(chance) * capped.error)

    def _excess(self, terms: int, chance: float) -> float:
        """How far the sum may lie above its mean."""
        gaps, reach = self.values - self.mean, 10 * self.sd * math.sqrt(terms)
        if not gaps[-1] > max(gaps[0], 0):
            return 0.0
        below, above = min(reach - 12 * gaps[0], -terms * gaps[0]), min(reach + 4 * gaps[-1], terms * gaps[-1])
        bins = int(np.clip(2 ** math.ceil(math.log2(8 * (below + above) / self.sd)), _FEWEST_BINS, _MOST_BINS))
        width = (below + above) / (bins - 8 * min(terms, bins // 32))
        # Each value is shared between two bins so that the mean stays, and the variance can only grow.
        middle = gaps[np.searchsorted(self.chances.cumsum(), 0.5)]
        place, share = np.divmod((gaps - middle) / width, 1)
        masses = sum(
            np.bincount((place + up).astype(int) % bins, self.chances * np.abs(1 - up - share), bins) for up in (0, 1)
        )
        waves = np.fft.rfft(masses)
        lasts = np.abs(waves) > math.exp(-45 / terms)
        waves[lasts], waves[~lasts] = waves[lasts] ** terms, 0
        first = math.floor((-below - terms * middle) / width) - 4 * min(terms, bins // 32)
        beyond = np.roll(np.fft.irfft(waves), -first % bins)[::-1].cumsum()
        return (first + bins - 1 - int((beyond > chance).argmax())) * width + terms * middle
