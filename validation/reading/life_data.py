"""Read life data, and say how they were read."""

import gc
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytic import InvalidInput, LifeData
from validation.files import read_bytes
from validation.reading import decoding
from validation.reading.columns import assign
from validation.reading.numbers import Column, parse_numbers
from validation.reading.options import ReadOptions
from validation.reading.splitting import Grid, split
from validation.reading.status import parse_status
from validation.reading.table import Table, tabulate

LARGEST_FILE = 500_000_000


@dataclass(frozen=True)
class Reading:
    data: LifeData
    notes: tuple[str, ...] = ()


def read_file(path: str | os.PathLike[str], options: ReadOptions) -> Reading:
    """`-` is standard input."""
    if options.decimal not in (None, "point", "comma"):
        raise InvalidInput(f"--decimal is point or comma, not {options.decimal!r}.")
    raw = sys.stdin.buffer.read() if str(path) == "-" else read_bytes(path, LARGEST_FILE)
    with _collector_paused():
        if decoding.is_workbook(raw):
            rows, sheet = decoding.workbook_rows(raw, options.sheet)
            grid = Grid([_as_text(row, options.decimal) for row in rows], layout=f"sheet {sheet!r}")
        else:
            grid = split(decoding.decode(raw, options.encoding), options.decimal)
        return _interpret(tabulate(grid, options.time_column), grid, options)


def read_frame(frame: Any, options: ReadOptions) -> Reading:
    lines = range(1, len(frame) + 1)
    columns = [Column(str(name), _as_text(series.tolist(), options.decimal), lines) for name, series in frame.items()]
    return _interpret(Table(columns, has_header=True), Grid([], layout="a data frame"), options)


def _as_text(cells: Iterable[Any], decimal: str | None) -> list[str]:
    """Typed numbers are written so that no rule about thousands can apply to them."""

    def text(cell: Any) -> str:
        if isinstance(cell, float) and cell == cell and not cell.is_integer():
            written = f"{cell:.17e}"
            return written.replace(".", ",") if decimal == "comma" else written
        return "" if cell is None else f"{cell:.0f}" if isinstance(cell, float) else str(cell).strip()

    return [text(cell) for cell in cells]


def _interpret(table: Table, grid: Grid, options: ReadOptions) -> Reading:
    roles = assign(table, options)
    time, marked = _without_plus(roles.time)
    times, remark = parse_numbers(time, "time", grid.delimiter, options.decimal)
    notes = [f"Times from column {time.name!r} ({len(times):,} rows, {grid.layout}).", remark]
    failed = ~marked
    if roles.status:
        failed, meaning = parse_status(roles.status, options.failure_code, table.preamble)
        _refuse(time, marked & failed, "the + marks a survivor, but the status says it failed. Correct one of them.")
        notes.append(f"Status from column {roles.status.name!r}: {meaning}.")
    elif options.failure_code is not None:
        raise InvalidInput("--failure-code needs a status column: name it with --status-column.")
    else:
        notes.append(
            "A + marks a unit that was still running." if marked.any() else "No status column: every row is a failure."
        )
    _refuse(time, ~np.isfinite(times), "the time {} is too large for floating point. Correct it.")
    _refuse(time, times < 0, "the time {} is negative. Correct it, or delete the row.")
    _refuse(
        time, (times == 0) & failed, "a failure at time zero has no likelihood. Give its real time, or delete the row."
    )
    counts = np.ones(len(times))
    if roles.count:
        counts, remark = parse_numbers(roles.count, "count", grid.delimiter, options.decimal)
        whole = (counts >= 0) & (counts < 1e15) & (counts == np.floor(counts))
        _refuse(
            roles.count, ~whole, "the count {} is not a whole number of units. Correct it, or give --count-column none."
        )
        notes += [f"Counts from column {roles.count.name!r}.", remark]
    if roles.ignored:
        notes.append(f"Columns not used: {', '.join(repr(one.name) for one in roles.ignored[:12])}.")
    return Reading(LifeData(times, failed, counts), tuple(filter(None, [*notes, *table.notes])))


def _without_plus(column: Column) -> tuple[Column, Any]:
    marked = np.array([cell.endswith("+") for cell in column.cells], dtype=bool)
    return replace(
        column, cells=[cell.removesuffix("+").rstrip() for cell in column.cells]
    ) if marked.any() else column, marked


def _refuse(column: Column, bad: Any, problem: str) -> None:
    if bad.any():
        index = int(bad.argmax())
        cell = column.cells[index]
        raise column.refuse(index, problem.format(f"{float(cell):g}" if len(cell) > 20 and "," not in cell else cell))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A million small lists would otherwise be scanned again and again, doubling the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
