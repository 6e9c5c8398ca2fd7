"""Raw observations, checked and laid out as the rows that the likelihood sums over."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def observations(times: ArrayLike, failed: ArrayLike, counts: ArrayLike) -> NDArray[np.float64]:
    """A matrix of times, flags and counts, in order of time, with tied observations as one."""
    time = _vector("times", times)
    flag, count = _vector("failed", failed, len(time)), _vector("counts", counts, len(time))
    rows = np.array([time, flag, count])
    valid = np.isfinite(rows).all() and (rows >= 0).all() and np.isin(flag, (0, 1)).all()
    if not valid or (flag[time == 0] == 1).any():
        raise ValueError("Times must be finite, failure times positive, flags 0 or 1, and counts not negative.")
    return _pool_ties(*rows[:, time > 0])  # a unit withdrawn at time zero says nothing


def _pool_ties(time: NDArray[np.float64], flag: NDArray[np.float64], count: NDArray[np.float64]) -> NDArray[np.float64]:
    """NUTS pays for every row at every step."""
    distinct, index = np.unique(time, return_inverse=True)
    table = np.zeros((len(distinct), 2))  # the failures and the survivors at each time
    np.add.at(table, (index, 1 - flag.astype(int)), count)
    row, column = np.nonzero(table)
    return np.array([distinct[row], 1 - column, table[row, column]])


def _vector(name: str, values: ArrayLike, length: int | None = None) -> NDArray[np.float64]:
    """Only a scalar is repeated: broadcasting arrays against each other would invent units."""
    try:
        vector = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of numbers.") from None
    if vector.ndim == 0:
        return np.full(1 if length is None else length, vector)
    if vector.ndim > 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {vector.shape}.")
    if length is not None and len(vector) != length:
        raise ValueError(f"{name} has {len(vector)} entries for {length} times: give one for each.")
    return vector
