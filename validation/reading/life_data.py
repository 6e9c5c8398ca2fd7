"""Read life data, and say how they were read."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from analytic import LifeData
from validation.files import read_bytes
from validation.reading.assembly import Assembly
from validation.reading.column import listed
from validation.reading.layout.decoding import decode
from validation.reading.layout.splitting import split
from validation.reading.layout.table import Table, tabulate
from validation.reading.layout.workbook import is_workbook, read_workbook
from validation.reading.options import ReadOptions, flag
from validation.reading.roles import cautions, doubts
from validation.reading.roles.assignment import assign

LARGEST_FILE = 500_000_000


@dataclass(frozen=True)
class Reading:
    data: LifeData
    notes: tuple[str, ...] = ()
    """How the source was read."""
    warnings: tuple[str, ...] = ()
    """Where it could have been meant otherwise."""


def read_file(path: str | os.PathLike[str], options: ReadOptions) -> Reading:
    """`-` is standard input."""
    raw = sys.stdin.buffer.read() if os.fspath(path) == "-" else read_bytes(path, LARGEST_FILE)
    with _collector_paused():
        if is_workbook(raw):
            grid, needless = read_workbook(raw, options.sheet, options.decimal), "encoding"
        else:
            grid, needless = split(decode(raw, options.encoding), options.decimal), "sheet"
        if needless in options.given:
            grid = replace(grid, warnings=(*grid.warnings, f"{flag(needless)} does not apply to this kind of file."))
        return read_table(tabulate(grid, options.time_column), options)


@np.errstate(all="ignore")  # rough values may overflow or be NaN; those of used columns are then refused by row
def read_table(table: Table, options: ReadOptions) -> Reading:
    cast = assign(table, options)
    assembly = Assembly(cast)
    data = assembly.units()
    unused = [f"Columns not used: {listed(cast.unused)}."] if cast.unused else []
    warnings = [*table.warnings, *cast.warnings, *assembly.warnings, *doubts.warnings(cast)]
    warnings += cautions.warnings(cast, has_inexact=bool(data.inexact))
    return Reading(data, (*assembly.notes, *unused, *table.notes), tuple(warnings))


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
