"""Tables in memory: pandas, polars, Arrow, a dict of columns or a structured array. None of them is imported."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from analytic import InvalidInput
from validation.reading.column import Column
from validation.reading.headings import read_heading
from validation.reading.layout.grid import as_text
from validation.reading.layout.table import NoRows, Table


def is_frame(source: object) -> bool:
    """A pandas Series is one too if its index holds the times, as that of `value_counts()` does."""
    if isinstance(source, np.ndarray):
        return source.dtype.names is not None
    if hasattr(source, "to_frame") and (name := getattr(getattr(source, "index", None), "name", None)):
        return read_heading(str(name)).time_rank > read_heading(str(getattr(source, "name", ""))).time_rank + 1
    return isinstance(source, Mapping) or any(hasattr(type(source), one) for one in ("columns", "to_pydict"))


def tabulate_frame(frame: Any, decimal: str | None) -> Table:
    """`frame` is of a library that may not be installed, so its type cannot be named."""
    if hasattr(type(frame), "collect"):
        frame = frame.collect()
    if not hasattr(type(frame), "columns") and hasattr(frame, "to_frame"):
        frame = frame.to_frame()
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
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(values, method):
            values = getattr(values, method)()
            break
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InvalidInput(f"A column must be a list of values, not {type(values).__name__}.")
    if isinstance(values := list(values), list) and values and isinstance(values[0], np.datetime64 | np.timedelta64):
        return cells_of(np.array(values), decimal)
    return as_text(values, decimal)


def _named_columns(frame: Any) -> Iterable[tuple[object, object]]:
    if isinstance(frame, np.ndarray):
        return [(name, frame[name]) for name in frame.dtype.names or ()]
    if hasattr(frame, "items"):
        return list(frame.items())
    if hasattr(frame, "column_names"):
        return zip(frame.column_names, frame.columns, strict=True)
    return [(name, frame[name]) for name in frame.columns]


def _index_levels(frame: Any) -> Iterable[tuple[object, object]]:
    """Those of a pandas index that are more than the rows' positions or labels."""
    if not hasattr(getattr(frame, "index", None), "nlevels"):
        return []
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    return [(one.name or "(the index)", one) for one in levels if one.name is not None or one.dtype.kind in "fm"]


def _heading(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
