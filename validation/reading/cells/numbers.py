"""A column of numbers, with its decimal mark told from the column as a whole."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic import InvalidInput
from analytic.special import Floats
from validation.reading.column import MISSING, Column

SPACE_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?\+?")

_NUMERIC = re.compile(r"[-+−]?[.,]?\d(?:[\d.,]|[\s'’](?=\d{3}(?!\d)))*(?:[eE][-+]?\d+)?\s*\+?")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:{group}\d\d)*{group}\d{{3}})+)(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, point, group in (("point", r"\.", "[, '’]"), ("comma", ",", "[. '’]"))
}
_WITHOUT_GROUPS = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
_PLAIN = re.compile(r"[-+0-9.eE\n]*")


class Numbers(NamedTuple):
    values: Floats
    mark: str | None = None
    """The decimal mark, if any cell depends on it."""
    remark: str | None = None


def looks_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell.strip()))


def parse_numbers(column: Column, what: str) -> Numbers:
    """A missing cell gives NaN: whether it may be missing depends on the other columns."""
    if (plain := _parse_plain(column)) is not None:
        return plain
    filled = [row for row, cell in enumerate(column.cells) if cell.casefold() not in MISSING]
    if len(filled) == len(column.cells):
        return _parse_marked(column, what)
    values, rest = np.full(len(column.cells), np.nan), column.only(filled)
    found = _parse_plain(rest) or _parse_marked(rest, what)
    values[filled] = found.values
    return found._replace(values=values)


def _parse_plain(column: Column) -> Numbers | None:
    """The quick way, for a column that Python reads as it stands and that no decimal comma would explain."""
    cells, decimal = column.cells, column.decimal
    if decimal != "comma" and _PLAIN.fullmatch(joined := "\n".join(cells)):
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            return None
        if decimal or "." not in joined or not all(map(_FORMS["comma"].fullmatch, cells)):
            return Numbers(values, "point" if "." in joined else None)
    return None


def _parse_marked(column: Column, what: str) -> Numbers:
    cells, decimal = [cell if cell.isascii() else _in_ascii(cell) for cell in column.cells], column.decimal
    fitting = [mark for mark, form in _FORMS.items() if decimal in (None, mark) and all(map(form.fullmatch, cells))]
    if not fitting:
        raise _first_fault(column, cells, what, decimal)
    mark = fitting[0] if len(fitting) == 1 else _settle(column, cells, column.delimiter)
    values = np.array([cell.translate(_WITHOUT_GROUPS[mark]) for cell in cells], dtype=float)
    example = next(
        (i for i, cell in enumerate(cells) if re.search("[, '’]" if mark == "point" else "[., '’]", cell)), None
    )
    remark = None if example is None else f"{cells[example]} is read as {values[example]:.12g}."
    return Numbers(values, mark if any("." in cell or "," in cell for cell in cells) else None, remark)


def _in_ascii(cell: str) -> str:
    return "".join(c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in cell).replace("−", "-")


def _settle(column: Column, cells: Sequence[str], delimiter: str) -> str:
    """Every mark in the column has three digits after it, so it could be either kind."""
    marked = [i for i, cell in enumerate(cells) if "." in cell or "," in cell]
    if not marked:
        return "point"
    as_decimal, as_thousands = ("point", "comma") if "." in cells[marked[0]] else ("comma", "point")
    zeros = sum(cells[i].endswith("0") for i in marked)
    # A format that writes 950 without decimals would not pad 1.15 to 1.150.
    grouped = zeros > 0 and len(marked) < len(cells)
    if as_decimal == "point" and delimiter != ";" and not (grouped and delimiter != ","):
        return "point"
    if grouped and (as_decimal, delimiter) != ("comma", ";") and (as_decimal == "comma" or delimiter == ";"):
        return as_thousands
    if (as_decimal, delimiter) == ("comma", ",") and 2 * zeros >= len(marked) > 2:
        return "point"  # round numbers in quotes, in a file whose separator belongs with the decimal point
    if (as_decimal, delimiter) == ("comma", ";") and len(marked) == len(cells) and 2 * zeros < len(marked):
        return "comma"
    text = cells[marked[0]]
    readings = {mark: float(text.translate(table)) for mark, table in _WITHOUT_GROUPS.items()}
    raise column.refuse(
        marked[0],
        f"{text} is ambiguous. Give --decimal point to read it as {readings['point']:.12g}, "
        f"or --decimal comma for {readings['comma']:.12g}.",
    )


def _first_fault(column: Column, cells: Sequence[str], what: str, decimal: str | None) -> InvalidInput:
    for index, cell in enumerate(cells):
        if not any(form.fullmatch(cell) for form in _FORMS.values()):
            return column.refuse(index, f"the {what} {cell[:40]!r} is not a number. Correct it.")
    likelier = decimal or max(_FORMS, key=lambda mark: sum(map(bool, map(_FORMS[mark].fullmatch, cells))))
    index = next(i for i, cell in enumerate(cells) if not _FORMS[likelier].fullmatch(cell))
    return column.refuse(index, f"{cells[index]} does not use a decimal {likelier}. Use one decimal mark throughout.")
