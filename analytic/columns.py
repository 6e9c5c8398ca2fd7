"""A column of life data as floats, refusing what NumPy would silently turn into other numbers."""

import datetime

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import InvalidInput
from analytic.special import Floats

# pandas' own scalars derive from those of `datetime`; polars and Arrow arrays convert to one or the other.
_NOT_PLAIN: dict[tuple[type, ...], str] = {
    (np.timedelta64, datetime.timedelta): (
        'must be plain numbers, not timedeltas: divide by a unit such as np.timedelta64(1, "h"), '
        'or use fit(..., time_unit="hours").'
    ),
    (np.datetime64, datetime.date, datetime.time): (
        "must be plain numbers, not dates or times of day: subtract each unit's start, then divide by a unit such "
        'as np.timedelta64(1, "h"), or use fit(..., time_unit="hours").'
    ),
    (np.complexfloating, complex): "must be real numbers, not complex: take .real if the imaginary parts mean nothing.",
}


def as_column(name: str, values: ArrayLike, length: int | None = None) -> Floats:
    """A scalar is repeated to `length`."""
    require_plain_numbers(name, values)
    try:
        column = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InvalidInput(f"{name} must be a list of numbers.") from None
    if column.ndim != 1:
        raise InvalidInput(f"{name} must be one-dimensional, not of shape {column.shape}.")
    if length is not None and np.ndim(values) == 0:
        return np.repeat(column, length)
    if length is not None and len(column) != length:
        raise InvalidInput(f"{name} has {len(column)} entries for {length} times: give one for each.")
    return column


def require_plain_numbers(name: str, values: ArrayLike) -> None:
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise InvalidInput(
            f"{name} has masked values: leave those rows out of every column, as .compressed() does for one, "
            "or use fit, which leaves them out and says so."
        )
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise InvalidInput(f"{name} must be a list of numbers.") from None
    held = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
    for types, complaint in _NOT_PLAIN.items():
        if any(issubclass(one, types) for one in held):
            raise InvalidInput(f"{name} {complaint}")
