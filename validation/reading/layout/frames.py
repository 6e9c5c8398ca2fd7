"""Tables in memory: pandas, polars, Arrow, dicts or a structured array. None of these libraries is imported."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from analytic import InvalidInput
from validation.reading.cells import codes
from validation.reading.column import Column
from validation.reading.headings import EITHER_FATE, Heading, read_heading
from validation.reading.layout.grid import as_text
from validation.reading.layout.table import NoRows, Table
from validation.reading.vocabulary import Meaning


def is_frame(source: object) -> bool:
    """A pandas Series is one too if its index has a role, as that of `value_counts()` has."""
    if isinstance(source, np.ndarray):
        return source.dtype.names is not None
    if isinstance(source, list):
        return bool(source) and isinstance(source[0], Mapping)
    if hasattr(source, "to_frame") and (levels := _index_levels(source)):
        own = read_heading(str(getattr(source, "name", "")))
        return own.says(Meaning.COUNT) or any(_has_role(str(name), values, own) for name, values in levels)
    return isinstance(source, Mapping) or any(hasattr(type(source), one) for one in ("columns", "to_pydict"))


def tabulate_frame(frame: Any, decimal: str | None) -> Table:
    """`frame` is of a library that may not be installed, so its type cannot be named."""
    if hasattr(type(frame), "collect"):
        frame = frame.collect()
    if not hasattr(type(frame), "columns") and hasattr(frame, "to_frame"):
        frame = frame.to_frame("values" if frame.name is None else frame.name)
    named = [(name, cells_of(values, decimal), False) for name, values in _named_columns(frame)]
    named += [(name, cells_of(values, decimal), True) for name, values in _index_levels(frame)]
    lengths = {len(cells) for _, cells, _ in named}
    if not any(lengths):
        raise NoRows("The table has no rows. For a test without failures give units and stop_time.")
    rows = max(lengths)
    columns = [
        Column(_heading(name), cells + [""] * (rows - len(cells)), range(1, rows + 1), is_index=is_index)
        for name, cells, is_index in named
    ]
    return Table(columns, has_header=True, layout="a data frame")


def cells_of(values: Any, decimal: str | None = None) -> list[str]:
    """One column of any of these libraries. What is masked is missing."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        values = values.astype(f"{values.dtype.kind}8[us]")  # in nanoseconds they would come back as plain integers
    if isinstance(values, Mapping):  # as `to_dict()` gives it, by the rows' labels
        values = list(values.values())
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(values, method):
            values = getattr(values, method)()
            break
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InvalidInput(f"A column must be a list of values, not {type(values).__name__}.")
    cells = list(values)
    if cells and isinstance(cells[0], np.datetime64 | np.timedelta64):
        return cells_of(np.array(cells), decimal)
    return as_text(cells, decimal)


def _named_columns(frame: Any) -> Iterable[tuple[object, object]]:
    if isinstance(frame, np.ndarray):
        return [(name, frame[name]) for name in frame.dtype.names or ()]
    if isinstance(frame, list):
        if not all(isinstance(row, Mapping) for row in frame):
            raise InvalidInput("The list mixes rows given as dicts with other values: give dicts throughout.")
        return [(name, [row.get(name) for row in frame]) for name in dict.fromkeys(chain.from_iterable(frame))]
    if hasattr(frame, "items"):
        return list(frame.items())
    if hasattr(frame, "column_names"):
        return zip(frame.column_names, frame.columns, strict=True)
    return [(name, frame[name]) for name in frame.columns]


def _index_levels(frame: Any) -> list[tuple[object, object]]:
    """Those of a pandas index that are more than the rows' positions."""
    if not hasattr(getattr(frame, "index", None), "nlevels"):
        return []
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    return [(one.name or "index", one) for one in levels if one.name or type(one).__name__ != "RangeIndex"]


def _has_role(name: str, values: Any, own: Heading) -> bool:
    heading = read_heading(name)
    if heading.time_rank > 1:
        return heading.time_rank > own.time_rank and values.dtype.kind != "M"
    is_status = heading.says(EITHER_FATE | Meaning.STATUS | Meaning.STATE | Meaning.ENTRY, beside=Meaning.AGE)
    return is_status or codes.are_self_evident({codes.code(str(one)) for one in values[:200]})


def _heading(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
