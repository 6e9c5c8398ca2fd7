"""The observed values of a textbook model: one for each unit, as long as that is practical."""

from dataclasses import dataclass

import numpy as np

from mcmc_models.peaks import Vector

MOST_UNITS = 10_000  # NUTS pays for each at every step, and LOO keeps a number for each at every draw


@dataclass(frozen=True)
class Units:
    columns: Vector
    """Times, flags, counts and entries."""
    pooled: bool
    """Whether a value stands for its count of units, rather than for one."""

    @classmethod
    def of(cls, rows: Vector) -> "Units":
        """In the order given. A row of `rows` is repeated for each of its units, if those are few and whole."""
        rows = rows[:, rows[2] > 0]
        count = rows[2]
        if (count != 1).any() and (count.sum() > MOST_UNITS or (count % 1).any()):
            return cls(rows, pooled=True)
        columns = np.repeat(rows, count.astype(int), axis=1)
        columns[2] = 1
        return cls(columns, pooled=False)

    @property
    def dim(self) -> str:
        return "row" if self.pooled else "unit"
