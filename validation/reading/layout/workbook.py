"""The cells of an xlsx workbook, with what a reader of values alone would miss: formulas and whatever is hidden."""

import io
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING

from analytic import InvalidInput
from validation.reading.cells import codes
from validation.reading.cells.kinds import is_value
from validation.reading.column import UNCALCULATED, rows_named
from validation.reading.layout.grid import Grid, as_text

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_MOST_CELLS = 20_000_000
_SHOWS_PLUS = re.compile(r'^[^;]*[0#][ "\\]*\+"?(?:;|$)')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')
_UNCALCULATED_CELL = re.compile(
    rb'<(?:\w+:)?c\b(?![^>]*\bt="str")[^>]*\br="([A-Z]+\d+)"[^>]*><(?:\w+:)?f\b(?:[^>]*/>|[^<]*</(?:\w+:)?f>)'
    rb"(?!<(?:\w+:)?v>[^<])"
)
_Show = Callable[[float, str], str]


@dataclass(frozen=True)
class _Sheet:
    title: str
    rows: list[list[str]]
    is_hidden: bool
    hidden_rows: list[int]

    @property
    def holds_values(self) -> bool:
        return any(is_value(cell) or cell[:1].isdigit() for row in self.rows for cell in row)


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def read_workbook(raw: bytes, wanted: str | None, decimal: str | None, show: _Show | None = None) -> Grid:
    """The sheet named, or the only one in sight that holds values.

    With `show`, which writes a number in its number format, the sheet is read as it looks: merged cells are all filled.
    """
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that hold no data
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            titles = [one.title for one in book.worksheets]
            sheets = [
                _read(book[t], decimal, show) for t in titles if wanted is None or t.casefold() == wanted.casefold()
            ]
    except InvalidInput:
        raise
    except Exception:  # openpyxl reports a damaged file through whatever its zip and XML readers raise
        raise InvalidInput("The file is a damaged workbook, or not xlsx: save it again as .xlsx or CSV.") from None
    if not sheets:
        raise InvalidInput(f"The workbook has no sheet {wanted!r}. It has: {', '.join(titles)}.")
    sheet = _choose(sheets)
    notes = [f"Skipped the hidden sheet {one.title!r}." for one in sheets if one.is_hidden and one is not sheet]
    doubts = [
        f"The hidden sheet {one.title!r} was not read. If it holds the rest of the units, unhide it."
        for one in sheets
        if one.is_hidden and one is not sheet and one.holds_values and codes.fate(codes.code(one.title))
    ]
    if sheet.is_hidden and wanted is None:
        doubts.append(f"Sheet {sheet.title!r} is hidden, but no other holds data. Give --sheet if it is the one meant.")
    if wanted is not None and codes.fate(codes.code(sheet.title)) and len(titles) > 1:
        doubts.append(
            f"Only sheet {sheet.title!r} was read. If another holds the rest of the units, leave --sheet out."
        )
    if hidden := [row for row in sheet.hidden_rows if row <= len(sheet.rows) and any(sheet.rows[row - 1])]:
        doubts.append(
            f"Hidden or filtered rows were read like the others ({rows_named(hidden)}). To leave them out, copy the "
            "rows in sight to a new sheet."
        )
    return Grid(sheet.rows, layout=f"sheet {sheet.title!r}", notes=tuple(notes), warnings=tuple(doubts))


def _choose(sheets: Sequence[_Sheet]) -> _Sheet:
    filled = [one for one in sheets if one.holds_values] or [one for one in sheets if any(map(any, one.rows))][:1]
    found = [one for one in filled if not one.is_hidden] or filled or sheets[:1]
    if len(found) == 2 and codes.are_self_evident([codes.code(one.title) for one in found]):
        return _stacked(*found)
    if len(found) > 1:
        titles = ", ".join(one.title for one in found)
        raise InvalidInput(
            f"Several sheets hold numbers ({titles}): choose one with --sheet. If the units are spread over several, "
            "copy them to one."
        )
    return found[0]


def _stacked(first: _Sheet, second: _Sheet) -> _Sheet:
    """A sheet of failures and one of survivors, as blocks under their titles. The rows are numbered through both."""
    rows = [[first.title], *first.rows, [second.title], *second.rows]
    hidden = [row + 1 for row in first.hidden_rows] + [row + len(first.rows) + 2 for row in second.hidden_rows]
    return _Sheet(f"{first.title} + {second.title}", rows, False, hidden)


def _read(sheet: "ReadOnlyWorksheet", decimal: str | None, show: _Show | None) -> _Sheet:
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    sheet.reset_dimensions()  # some programs record too few rows, which would drop the rest
    rows, count = [], 0
    for row in sheet.iter_rows():
        rows.append(as_text((_with_durations(cell.value) for cell in row), decimal))
        for index, cell in enumerate(row):
            if show and type(cell.value) in (int, float):
                rows[-1][index] = show(cell.value, cell.number_format)
            elif isinstance(cell.value, int | float) and cell.has_style and _SHOWS_PLUS.search(cell.number_format):
                rows[-1][index] += "+"
        count += len(row) + 1
        if count > _MOST_CELLS:
            raise InvalidInput(f"The sheet has over {_MOST_CELLS:,} cells: copy the life data to one of their own.")
    # The streaming reader tells none of what follows, and the other reader needs a gigabyte for a million rows.
    with sheet._get_source() as source:
        markup = source.read()
    for cell in _UNCALCULATED_CELL.findall(markup) if re.search(rb"[<:]f[ >]", markup) else ():
        row_number, column_number = coordinate_to_tuple(cell.decode())
        rows[row_number - 1][column_number - 1] = UNCALCULATED
    for merged in _MERGED.findall(markup):
        left, top, right, bottom = range_boundaries(merged.decode())
        if show:
            _fill(rows[top - 1 : bottom], left - 1, right)
        else:
            _fill_down(rows[top - 1 : bottom], left - 1)
    hidden = list(map(int, _HIDDEN_ROW.findall(markup))) if b" hidden=" in markup else []
    return _Sheet(sheet.title, rows, sheet.sheet_state != "visible", hidden)


def _fill(rows: list[list[str]], start: int, end: int) -> None:
    end = min(end, start + 200)  # a title may be merged over all 16,384 columns
    for row in rows:
        row += [""] * (end - len(row))
        row[start:end] = [rows[0][start]] * (end - start)


def _fill_down(rows: list[list[str]], index: int) -> None:
    """A cell merged over several rows of data belongs to each. In a header, or over empty rows, it stands once."""
    for row in rows[1:]:
        if index < len(rows[0]) and any(map(is_value, row)):
            row += [""] * (index + 1 - len(row))
            row[index] = rows[0][index]


def _with_durations(cell: object) -> object:
    """A duration formatted as h:mm comes as a time of day, or from 24 hours on as a date early in 1900."""
    if isinstance(cell, time):
        return datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, datetime) and cell.year == 1900:
        leap_day = timedelta(days=cell.month > 2)  # spreadsheets count a 29 February 1900
        return cell - datetime(1899, 12, 31) + leap_day
    return cell
