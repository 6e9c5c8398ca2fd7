"""Life data from whatever Python users hold them in."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from analytic import InvalidInput, LifeData
from validation.reading.arrays import Arrays, read_arrays
from validation.reading.column import GIVE_UNITS
from validation.reading.layout.frames import is_frame, tabulate_frame
from validation.reading.layout.table import NoRows
from validation.reading.life_data import Reading, read_file, read_table
from validation.reading.options import ReadOptions


def gather(given: Arrays, options: ReadOptions, units: int | None, stop_time: float | None) -> Reading:
    """What the source holds. The survivors that `units` adds are left to each route."""
    if stop_time is not None and units is None:
        raise InvalidInput("--stop-time says when the units not in the file were last seen: give --units as well.")
    try:
        reading = _read(given, options)
    except NoRows:
        if units is None or stop_time is None:
            raise
        return Reading(LifeData(stop_time, False, units), (f"No failures by {stop_time:g}.",))
    if units is not None and units < reading.data.units:
        raise InvalidInput(
            f"--units is {units}, but the data hold {reading.data.units} units: give all that were on test."
        )
    if units is None:
        return reading
    return replace(reading, warnings=tuple(one for one in reading.warnings if not one.endswith(GIVE_UNITS)))


def _read(given: Arrays, options: ReadOptions) -> Reading:
    source = given.times
    is_file, is_complete = isinstance(source, str | os.PathLike), isinstance(source, LifeData)
    is_censored_data = type(source).__name__ == "CensoredData"
    beside = [name for name, values in given._asdict().items() if values is not None and name != "times"]
    # A Series whose index could be the time is an array after all, if flags or counts come with it.
    if not (
        is_file
        or is_complete
        or is_censored_data
        or (is_frame(source) and not (beside and hasattr(source, "to_frame")))
    ):
        return read_arrays(given, options)
    if beside:
        raise InvalidInput(
            f"{beside[0]} goes with an array of times; name a table's columns with status_column, count_column, "
            "entry_column and last_ok_column."
        )
    if isinstance(source, str | os.PathLike):
        return read_file(source, options)
    if is_complete or is_censored_data:
        options.refuse_all_but([], f"a {type(source).__name__}, which says already which units failed")
        return Reading(source if isinstance(source, LifeData) else _from_censored_data(source))
    options.refuse_all_but([name for name in options.given if name not in ("sheet", "encoding")], "a table in memory")
    return read_table(tabulate_frame(source, options.decimal), options)


def _from_censored_data(censored: Any) -> LifeData:
    # SciPy offers no public way to read a CensoredData back.
    exact, left, (lower, upper), right = censored._uncensored, censored._left, censored._interval.T, censored._right
    times = np.concatenate([exact, left, upper, right])
    last_ok = np.concatenate([exact, np.zeros(len(left)), lower, right])
    return LifeData(times, np.arange(len(times)) < len(times) - len(right), last_ok=last_ok)
