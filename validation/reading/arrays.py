"""Times given as an array, with flags, counts, entries and last inspections beside them. Here the roles are known."""

from collections.abc import Sized
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic import InvalidInput, LifeData
from analytic.columns import as_column
from validation.reading.cells import durations
from validation.reading.column import Column, counted, rows_named
from validation.reading.headings import read_heading
from validation.reading.inexact import described
from validation.reading.layout.frames import cells_of
from validation.reading.layout.table import NoRows
from validation.reading.life_data import Reading
from validation.reading.options import ReadOptions
from validation.reading.status import Status, parse_status
from validation.reading.vocabulary import Meaning


class Arrays(NamedTuple):
    """The arguments of `fit`, of which all but the first may be None. The first may also be a file or a table."""

    times: object
    failed: ArrayLike | None = None
    counts: ArrayLike | None = None
    entries: ArrayLike | None = None
    last_ok: ArrayLike | None = None
    """NaN where a failure is exact."""


def read_arrays(given: Arrays, options: ReadOptions) -> Reading:
    if isinstance(given.times, Sized) and getattr(given.times, "shape", None) != () and not len(given.times):
        raise NoRows("There are no times. For a test without failures give units and stop_time.")
    columns = {name: _as_array(name, values) for name, values in given._asdict().items() if values is not None}
    if "times" not in columns:
        raise InvalidInput("There are no times: give an array of them, a table or the path of a file.")
    has_durations = columns["times"].dtype.kind == "m"
    usable = ["time_unit"] * has_durations + ["failure_code"] * ("failed" in columns)
    options.refuse_all_but(usable, "these arrays; time_unit goes with timedeltas, and failure_code with failed")
    warnings = _misaligned(given)
    name = str(getattr(given.failed, "name", ""))
    if (
        options.failure_code is None
        and read_heading(name).says(Meaning.RUNNING)
        and columns["failed"].dtype.kind in "biuf"
    ):
        warnings.append(f"The flags are named {name!r}, but 1 is taken for a failure. If 0 is, give failure_code=0.")
    columns, rows, notes = _unmasked(columns)
    if has_durations:
        unit = durations.unit_named(options.time_unit or "hours")
        one_unit = np.timedelta64(int(durations.SECONDS_IN[unit]), "s")
        ages = [name for name in ("times", "entries", "last_ok") if name in columns]
        if plain := [name for name in ages if columns[name].dtype.kind != "m"]:
            raise InvalidInput(f"The times are timedeltas, so the {plain[0]} must be too.")
        columns |= {name: columns[name] / one_unit for name in ages}
        notes.append(f"Durations are in {unit}.")
    status = None
    if "failed" in columns and (options.failure_code is not None or _holds_words(columns["failed"])):
        flags = np.atleast_1d(columns["failed"])
        status = parse_status(Column("failed", cells_of(flags), rows or range(1, len(flags) + 1)), options.failure_code)
        columns["failed"] = status.failed.reshape(columns["failed"].shape)
        notes.append(f"Status: {status.meaning}.")
        warnings += status.warnings
    if "last_ok" in columns or (status and (status.left | status.interval).any()):
        columns |= _with_last_ok(columns, status, rows)
    data = LifeData(**columns)
    return Reading(data, (*notes, *described(data)), tuple(warnings))


def _with_last_ok(columns: dict[str, np.ndarray], status: Status | None, rows: list[int]) -> dict[str, np.ndarray]:
    """An infinite time is the open end of a survivor's interval."""
    times = as_column("times", columns["times"])
    lower = as_column("last_ok", columns.get("last_ok", np.nan), len(times))
    is_open = np.isposinf(times) & np.isfinite(lower)
    failed = as_column("failed", columns.get("failed", ~is_open), len(times))
    times = np.where(is_open & (failed == 0), lower, times)
    if status:
        has_gap = lower < times
        faults = {
            "is interval-censored, so its last_ok must be before its time": status.interval & ~has_gap,
            "is left-censored, so its last_ok must be 0 or NaN": status.left & has_gap & (lower > 0),
            "is an exact failure, so its last_ok must be its time or NaN": status.exact & has_gap,
        }
        for rule, bad in faults.items():
            if bad.any():
                row = int(bad.argmax())
                raise InvalidInput(f"By its status, row {rows[row] if rows else row + 1} {rule}.")
        lower = np.where(status.left, 0.0, lower)
    return {"times": times, "failed": failed, "last_ok": np.where(np.isnan(lower), times, lower)}


def _as_array(name: str, values: object) -> np.ndarray:
    try:
        array = np.asanyarray(values)
    except ValueError:
        raise InvalidInput(f"{name} must be a list of numbers.") from None
    first = next((one for one in array.flat if one is not None), None)
    if array.dtype.kind == "M" or isinstance(first, date):
        raise InvalidInput(
            f"{name} holds dates, and a life is the span between two. Subtract the start dates, or give a table with "
            "both."
        )
    if array.dtype.kind == "O" and isinstance(first, timedelta):
        try:
            return array.astype("m8[us]")
        except (TypeError, ValueError):
            raise InvalidInput(f"{name} mixes timedeltas with other values: give timedeltas throughout.") from None
    return array


def _holds_words(flags: np.ndarray) -> bool:
    return flags.dtype.kind in "OU" and flags.ndim <= 1 and any(isinstance(one, str) for one in flags.flat)


def _unmasked(columns: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], list[int], list[str]]:
    """The rows that no array masks, their numbers if any is left out, and a note of it."""
    shape = columns["times"].shape
    masks = [np.ma.getmaskarray(one) for one in columns.values() if np.ma.is_masked(one)]
    if not masks or len(shape) != 1 or any(one.shape not in (shape, ()) for one in columns.values()):
        return columns, [], []  # LifeData says what is wrong with the shapes
    kept = ~np.any(np.broadcast_arrays(np.zeros(shape, dtype=bool), *masks), axis=0)
    if not kept.any():
        raise InvalidInput("Every row is masked: give at least one time.")
    skipped = (np.flatnonzero(~kept) + 1).tolist()
    return (
        {name: np.ma.getdata(one)[kept] if one.ndim else one for name, one in columns.items()},
        (np.flatnonzero(kept) + 1).tolist(),
        [f"Left out {counted(len(skipped), 'masked row')} ({rows_named(skipped)})."],
    )


def _misaligned(given: Arrays) -> list[str]:
    """pandas would match two Series by their labels."""
    labels = {
        name: index for name, one in given._asdict().items() if hasattr(index := getattr(one, "index", None), "equals")
    }
    return [
        f"The index of {name} is not that of the times. They were matched by position: if by label is meant, put them "
        "in one DataFrame."
        for name, index in labels.items()
        if "times" in labels and not index.equals(labels["times"])  # type: ignore[union-attr]
    ]
