"""Life data from whatever Python users hold them in."""

import os
from typing import Any

import numpy as np

from analytic import InvalidInput, LifeData
from validation.reading.life_data import Reading, read_file, read_frame
from validation.reading.options import ReadOptions
from validation.reading.table import NoRows


def gather(
    source: Any, failed: Any, counts: Any, options: ReadOptions, units: int | None, stop_time: float | None
) -> Reading:
    """What the source holds. The survivors that `units` adds are left to each route."""
    if stop_time is not None and units is None:
        raise InvalidInput("--stop-time says when the units not in the file were last seen: give --units as well.")
    try:
        reading = _read(source, failed, counts, options)
    except NoRows:
        if units is None or stop_time is None:
            raise
        return Reading(LifeData(stop_time, False, units), (f"No failures by {stop_time:g}.",))
    if units is not None and units < reading.data.units:
        raise InvalidInput(
            f"--units is {units}, but the data hold {reading.data.units} units: give all that were on test."
        )
    return reading


def _read(source: Any, failed: Any, counts: Any, options: ReadOptions) -> Reading:
    is_file, is_frame = isinstance(source, str | os.PathLike), hasattr(source, "columns")
    is_censored_data = type(source).__name__ == "CensoredData"
    if not (is_file or is_frame or is_censored_data or isinstance(source, LifeData)):
        if hasattr(source, "__len__") and not len(source):
            raise NoRows("There are no times. For a test without failures give units and stop_time.")
        return Reading(LifeData(source, True if failed is None else failed, 1 if counts is None else counts))
    if failed is not None or counts is not None:
        raise InvalidInput(
            "failed and counts go with an array of times; name columns with status_column and count_column."
        )
    if is_file:
        return read_file(source, options)
    if is_frame:
        return read_frame(source, options)
    return Reading(_from_censored_data(source) if is_censored_data else source)


def _from_censored_data(censored: Any) -> LifeData:
    # SciPy offers no public way to read a CensoredData back.
    if len(censored._left) or len(censored._interval):
        raise InvalidInput("Left- and interval-censored data have no closed form here: only right censoring has.")
    failures, survivors = censored._uncensored, censored._right
    return LifeData(np.concatenate([failures, survivors]), np.arange(len(censored)) < len(failures))
