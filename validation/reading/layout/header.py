"""Which row is the header. Whatever stands above it is skipped, so no row of data may be taken for it."""

from collections.abc import Sequence

from validation.reading.cells.bounds import IN_BRACKETS
from validation.reading.cells.kinds import Kind, is_value, kind_of
from validation.reading.cells.numbers import looks_numeric
from validation.reading.column import MISSING
from validation.reading.headings import fold, is_time_unit, read_heading
from validation.reading.layout.grid import trimmed

_HEADER_WITHIN = 40

Pattern = tuple[tuple[int, Kind], ...]


def header_row(all_rows: Sequence[list[str]], time_column: str | None) -> int | None:
    """Its index among these rows, none of which is empty."""
    if not (rows := all_rows[:_HEADER_WITHIN]):
        return None
    patterns = list(map(value_pattern, rows))
    first_data = next((i for i, row in enumerate(rows) if looks_numeric(trimmed(row, both=True)[0])), len(rows))
    named = [i for i in range(first_data) if _heads_times(rows[i], time_column)]
    named = [i for i in named if not (i - 1 in named and is_units_row(rows[i]))]
    if not any(patterns):
        return named[0] if named and len(rows) > 3 else named[-1] if named else _undamaged(rows, 0)
    before = _start_of_data(patterns) - 1
    if named:
        width = len(trimmed(rows[before + 1], both=True))
        fitting = [i for i in named if len(trimmed(rows[i], both=True)) >= width - 1 or i > before]
        fitting = [i for i in fitting if not _has_data_above(i, rows, patterns)]
        if fitting and not (width > 1 and len(trimmed(rows[fitting[-1]], both=True)) == 1 and fitting[-1] < before):
            return fitting[-1]
    if before > 0 and is_units_row(rows[before]) and not patterns[before - 1] and len(rows[before - 1]) > 1:
        return before - 1
    return _undamaged(rows, before)


def value_pattern(row: Sequence[str]) -> Pattern:
    """Where it holds values and not words, and of which kinds."""
    return tuple((index, kind_of(cell.strip())) for index, cell in enumerate(row) if is_value(cell))


def names_time(row: Sequence[str], time_column: str | None = None) -> bool:
    return any(read_heading(cell).time_rank > 0 or fold(cell) == fold(time_column or "\0") for cell in row)


def is_units_row(row: Sequence[str]) -> bool:
    return all(_is_unit(cell.strip()) for cell in row) and any(map(str.isalpha, "".join(row)))


def _is_unit(cell: str) -> bool:
    """Or a type, as R prints `<dbl>`."""
    return (
        (cell[:1] in "([" and not IN_BRACKETS.fullmatch(cell)) or is_time_unit(cell) or (cell[:1] + cell[-1:] == "<>")
    )


def _heads_times(row: list[str], time_column: str | None) -> bool:
    """It has no values, unless they stand apart to its right, as a mean beside the table does."""
    cells = trimmed(row, both=True)
    own = cells[: cells.index("")] if "" in cells[2:] and "" not in cells[:2] else cells
    is_heading = names_time(own[:1], time_column) or not value_pattern(cells)
    return is_heading and not value_pattern(own) and names_time(cells, time_column)


def _start_of_data(patterns: Sequence[Pattern]) -> int:
    """The first row with values, unless it is a remark above the header, as `Rig,7` or a date is."""
    first = next(index for index, pattern in enumerate(patterns) if pattern)
    for index in range(first + 1, len(patterns) - 1):
        if not patterns[index] and patterns[index + 1]:
            remarks = patterns[first:index]
            if max(map(len, remarks)) == 1 and patterns[index + 1] not in remarks:
                return index + 1
    return first


def _has_data_above(index: int, rows: Sequence[list[str]], patterns: Sequence[Pattern]) -> bool:
    """Whether it heads a second block, and not the first."""
    below = next((pattern for pattern in patterns[index:] if pattern), None)
    width = len(trimmed(rows[index]))
    alike = [i for i in range(index) if patterns[i] == below and len(trimmed(rows[i])) == width]
    return bool(alike) and any(
        not patterns[i] and len(trimmed(rows[i])) == width and names_time(rows[i]) for i in range(alike[0])
    )


def _undamaged(rows: Sequence[list[str]], before: int) -> int | None:
    """What looks like a damaged number is data, to be refused with its row and never skipped as a title."""

    def is_damaged(row: list[str]) -> bool:
        first, *others = trimmed(row, both=True)
        if first.casefold() in MISSING:
            return len(others) < 2 or first.casefold() not in (".", "*", "-")
        return first.lstrip("-+<>~≈ ")[:1].isdigit() and len(first.split()) < 3

    while before >= 0 and is_damaged(rows[before]):
        before -= 1
    return before if before >= 0 else None
