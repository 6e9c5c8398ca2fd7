"""From rows of cells to named columns: find the header, and account for every row."""

from collections.abc import Sequence
from dataclasses import dataclass

from analytic import InvalidInput
from validation.reading import headings
from validation.reading.numbers import MISSING, Column, looks_numeric
from validation.reading.splitting import Grid

_HEADER_WITHIN = 40
_FOOTER = 5


class NoRows(InvalidInput):
    pass


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    has_header: bool
    preamble: str = ""
    notes: Sequence[str] = ()


def tabulate(grid: Grid, time_column: str | None) -> Table:
    lines = [number for number, row in enumerate(grid.rows, 1) if "".join(row).strip()]
    rows = [grid.rows[number - 1] for number in lines]
    at = _header_row(rows[:_HEADER_WITHIN], time_column)
    start = 0 if at is None else at + 1
    if at is not None and start < len(rows) and _is_units_row(rows[start]):
        start += 1
    if start == len(rows):
        raise NoRows(
            "The file holds no times. Give one a row; for a test without failures add --units and --stop-time."
        )
    above = [row for index, row in enumerate(rows[:start]) if index != at]
    empty = lines[-1] - lines[start] + 1 - len(lines[start:])
    notes = [f"Skipped {_count(len(above), 'line')} of text above the data."] * bool(above)
    notes += [f"Skipped {_count(empty, 'empty row')}."] * bool(empty)
    names = [] if at is None else _trimmed(rows[at])
    rows, lines = rows[start:], lines[start:]
    for row, line in zip(rows[-_FOOTER:], lines[-_FOOTER:], strict=True):
        if headings.is_summary(label := _trimmed(row, both=True)[0]):
            raise InvalidInput(f"Row {line} is a summary ({label!r}), not a unit: delete it.")
    if len(names) <= 1 and _is_list(grid, rows):
        flat = [(cell.strip(" ,"), line) for row, line in zip(rows, lines, strict=True) for cell in _trimmed(row)]
        cells, places = zip(*flat, strict=True)
        return Table([Column(names[0] if names else "1", cells, places)], bool(names), notes=notes)
    width = max(map(len, rows))
    if names and width > len(names):
        names = _with_row_names(names, rows, lines, grid.delimiter)
    names = names or [str(number) for number in range(1, width + 1)]
    if min(map(len, rows)) < len(names):
        rows = [row + [""] * (len(names) - len(row)) for row in rows]
    columns = [Column(name, [row[index].strip() for row in rows], lines) for index, name in enumerate(names)]
    return Table(columns, at is not None, " ".join(" ".join(row) for row in above), notes)


def _header_row(rows: Sequence[list[str]], time_column: str | None) -> int | None:
    def names_time(cell: str) -> bool:
        return headings.time_rank(cell) > 0 or headings.fold(cell) == headings.fold(time_column or "\0")

    numeric = [any(map(looks_numeric, row)) for row in rows]
    first_data = next((i for i, row in enumerate(rows) if looks_numeric(_trimmed(row, both=True)[0])), len(rows))
    named = [i for i in range(first_data) if not numeric[i] and any(map(names_time, rows[i]))]
    named = [i for i in named if not (i - 1 in named and _is_units_row(rows[i]))]
    before = numeric.index(True) - 1 if any(numeric) else len(rows) - 1
    if named:
        width = len(_trimmed(rows[min(before + 1, len(rows) - 1)], both=True))
        fitting = [i for i in named if len(_trimmed(rows[i], both=True)) >= width - 1 or i > before]
        if fitting and not (width > 1 and len(_trimmed(rows[fitting[-1]], both=True)) == 1 and fitting[-1] < before):
            return fitting[-1]

    # What looks like a damaged number is data, to be refused with its row and never skipped as a title.
    def is_damaged(row: list[str]) -> bool:
        first = _trimmed(row, both=True)[0]
        return first.casefold() in MISSING or (first.lstrip("-+<>~")[:1].isdigit() and len(first.split()) < 3)

    while before >= 0 and is_damaged(rows[before]):
        before -= 1
    return before if before >= 0 else None


def _is_units_row(row: list[str]) -> bool:
    return all(map(headings.is_unit, row)) and any(map(str.isalpha, "".join(row)))


def _is_list(grid: Grid, rows: Sequence[list[str]]) -> bool:
    """Times run along the lines: one line of them, or wrapped lines of which the last is shorter."""
    if grid.delimiter == "list":
        return True
    if not grid.delimiter or len(rows) > 1000:
        return False
    lengths = [len(_trimmed(row)) for row in rows]
    wrapped = min(lengths[:-1], default=0) > max(3, lengths[-1]) or (len(rows) == 1 and lengths[0] > 2)
    return wrapped and all(looks_numeric(cell.strip(" ,")) for row in rows for cell in _trimmed(row))


def _with_row_names(names: list[str], rows: Sequence[list[str]], lines: Sequence[int], delimiter: str) -> list[str]:
    lengths = [len(_trimmed(row)) for row in rows]
    if max(lengths) <= len(names):
        return names
    firsts = [row[0].strip() for row in rows]
    counted = firsts == [str(number) for number in range(1, len(rows) + 1)]
    if set(lengths) == {len(names) + 1} and (
        counted or (delimiter != "," and len(set(firsts)) == len(firsts) and len(names) > 1)
    ):
        return ["", *names]  # R writes no heading over its row names
    index = next(i for i, length in enumerate(lengths) if length > len(names))
    raise InvalidInput(
        f"Row {lines[index]} has {lengths[index]} fields, but the header has {len(names)}. "
        "Give every column a heading, quote numbers that contain the separator, or give --decimal comma."
    )


def _trimmed(row: list[str], *, both: bool = False) -> list[str]:
    cells = [cell.strip() for cell in row]
    filled = [index for index, cell in enumerate(cells) if cell]
    return cells[filled[0] if both else 0 : filled[-1] + 1]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
