"""Raw observations, checked and laid out as the rows that the likelihood sums over."""

import datetime

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcmc_models.peaks import Vector


def observations(times: ArrayLike, failed: ArrayLike, counts: ArrayLike, entries: ArrayLike = 0) -> NDArray[np.float64]:
    """A matrix of times, flags, counts and entries, in order of time, with tied observations as one."""
    return _pool_ties(*as_given(times, failed, counts, entries))


def as_given(times: ArrayLike, failed: ArrayLike, counts: ArrayLike, entries: ArrayLike) -> NDArray[np.float64]:
    """The same matrix, in the caller's order and with ties apart."""
    time = _vector("times", times)
    flag, count = _vector("failed", failed, len(time)), _vector("counts", counts, len(time))
    rows = np.array([time, flag, count])
    valid = np.isfinite(rows).all() and (rows >= 0).all() and np.isin(flag, (0, 1)).all()
    if not valid or (flag[time == 0] == 1).any():
        raise ValueError("Times must be finite, failure times positive, flags 0 or 1, and counts not negative.")
    entry = _vector("entries", entries, len(time))
    if not ((entry >= 0) & np.where(flag == 1, entry < time, entry <= time)).all():
        raise ValueError("Each entry must lie between 0 and its unit's time, and before that time if the unit failed.")
    return np.vstack([rows, entry])[:, time > entry]  # a unit withdrawn as it enters says nothing


def _pool_ties(time: Vector, flag: Vector, count: Vector, entry: Vector) -> NDArray[np.float64]:
    """NUTS pays for every row at every step."""
    distinct, index = np.unique(time + 1j * entry, return_inverse=True)  # sorts pairs far quicker than axis=0
    table = np.zeros((len(distinct), 2))  # the failures and the survivors at each time and entry
    np.add.at(table, (index, 1 - flag.astype(int)), count)
    row, column = np.nonzero(table)
    return np.array([distinct.real[row], 1 - column, table[row, column], distinct.imag[row]])


def _vector(name: str, values: ArrayLike, length: int | None = None) -> NDArray[np.float64]:
    """Only a scalar is repeated: broadcasting arrays against each other would invent units."""
    try:
        fault = _lost_as_floats(values)
        vector = np.empty(0) if fault else np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        fault = "must be a list of numbers"
    if fault:
        raise ValueError(f"{name} {fault}.")
    if vector.ndim == 0:
        return np.full(1 if length is None else length, vector)
    if vector.ndim > 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {vector.shape}.")
    if length is not None and len(vector) != length:
        raise ValueError(f"{name} has {len(vector)} entries for {length} times: give one for each.")
    return vector


def _lost_as_floats(values: ArrayLike) -> str | None:
    """What NumPy would drop without a word (a mask, a time unit, an imaginary part), and what to do about it."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.count_masked(values):
        return (
            "has masked values: leave those rows out of every column, as .compressed() does for one, "
            "or use fit, which leaves them out and says so"
        )
    given = np.asarray(values).ravel()
    remedy = 'divide by a unit such as np.timedelta64(1, "h"), or use fit(..., time_unit="hours")'
    for value in given if given.dtype == object else given[:1]:
        if isinstance(value, np.timedelta64 | datetime.timedelta):
            return f"must be plain numbers, not timedeltas: {remedy}"
        if isinstance(value, np.datetime64 | datetime.date | datetime.time):
            return f"must be plain numbers, not dates or times of day: subtract each unit's start, then {remedy}"
        if isinstance(value, np.complexfloating | complex):
            return "must be real numbers, not complex: take .real if the imaginary parts mean nothing"
    return None
