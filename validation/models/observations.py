"""The data of one test, as a stated model may have them."""

import numpy as np
from numpy.typing import ArrayLike

from analytic import LifeData
from validation.expressions.log_numbers import Flags, Floats


class Observations(LifeData):
    """Unlike life data, they may be zero or negative, and a censored unit may have failed `before` its time."""

    before: Flags

    def __init__(
        self, times: ArrayLike, failed: ArrayLike = True, counts: ArrayLike = 1.0, before: ArrayLike = False
    ) -> None:
        kinds = {"times": float, "failed": bool, "counts": float, "before": bool, "entries": float, "last_ok": float}
        columns = np.broadcast_arrays(times, failed, counts, before, 0.0, times)
        for (name, kind), column in zip(kinds.items(), columns, strict=True):
            object.__setattr__(self, name, column.astype(kind))

    @staticmethod
    def of(data: LifeData) -> "Observations":
        return Observations(data.times, data.failed, data.counts)

    def each(self, rows: Flags) -> Floats:
        """One time for each unit in these rows, in order."""
        return np.sort(np.repeat(self.times[rows], self.counts[rows].astype(int)))

    def tallied(self) -> "Observations":
        """With tied rows as one."""
        rows, place = np.unique(np.column_stack([self.times, self.failed, self.before]), axis=0, return_inverse=True)
        return Observations(rows[:, 0], rows[:, 1], np.bincount(place.ravel(), self.counts), rows[:, 2])
