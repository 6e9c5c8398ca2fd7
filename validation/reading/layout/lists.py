"""Lists of times that do not stand side by side in columns: along the lines, or one under the other."""

import re
from collections.abc import Sequence

from validation.reading.cells.kinds import is_value
from validation.reading.cells.numbers import looks_numeric
from validation.reading.column import Column
from validation.reading.headings import EITHER_FATE, read_heading
from validation.reading.layout.grid import trimmed
from validation.reading.vocabulary import Meaning

_LONGEST = 20_000

Row = tuple[int, list[str]]
"""Its number in the source, and its cells."""


def run_along_lines(delimiter: str, rows: Sequence[list[str]]) -> bool:
    """One line of times, or wrapped lines of which the last is shorter."""
    if delimiter == "list":
        return True
    if not delimiter or len(rows) > 1000:
        return False
    lengths = [len(trimmed(row)) for row in rows]
    wrapped = min(lengths[:-1], default=0) > max(3, lengths[-1]) or (len(rows) == 1 and lengths[0] > 2)
    return wrapped and all(looks_numeric(cell.strip(" ,")) for row in rows for cell in trimmed(row))


def as_one_column(name: str, rows: Sequence[Row]) -> Column:
    flat = [(cell.strip(" ,"), line) for line, row in rows for cell in trimmed(row)]
    return Column(name, [cell for cell, _ in flat], [line for _, line in flat])


def named_lists(rows: Sequence[list[str]], lines: Sequence[int]) -> tuple[list[Column], list[int]] | None:
    """Two to four lists, each after its name, as columns, and the rows of text that name none.

    Papers print `x_i 0.19 0.78` over `R_i 0 3` so, and engineers `Failures: 410, 655` over `Suspensions: 980`.
    """
    if len(rows) > _LONGEST:
        return None
    found: list[tuple[int, str, list[Row]]] = []
    for line, row in zip(lines, rows, strict=True):
        name, values = _name_and_values(trimmed(row, both=True))
        if name:
            found.append((line, name, []))
        if not found or len(found) > 12 or not all(map(is_value, values)):
            return None
        found[-1][2].append((line, values))
    columns = [as_one_column(name, values) for _, name, values in found]
    skipped = [line for (line, _, _), column in zip(found, columns, strict=True) if not column.cells]
    columns = [column for column in columns if column.cells]
    if not 2 <= len(columns) <= 4 or not _are_lists(columns):
        return None
    longest = max((column.lines for column in columns), key=len)
    padding = [len(longest) - len(column.cells) for column in columns]
    return [
        Column(one.name, [*one.cells, *[""] * extra], [*one.lines, *[one.lines[-1]] * extra])
        for one, extra in zip(columns, padding, strict=True)
    ], skipped


def _name_and_values(cells: list[str]) -> tuple[str, list[str]]:
    if joined := re.fullmatch(r"(\D+[:=]) *(\d.*)", cells[0]):
        cells = [*joined.groups(), *cells[1:]]
    start = next((index for index, cell in enumerate(cells) if is_value(cell.strip(" ,"))), len(cells))
    return " ".join(cells[:start]).strip(" :=#"), [cell.strip(" ,") for cell in cells[start:]]


def _are_lists(columns: Sequence[Column]) -> bool:
    """And not units with their names in the first column, nor blocks of rows."""
    headings = [read_heading(column.name) for column in columns]
    across = [len(set(column.lines)) == 1 for column in columns]
    downwards = [len(set(column.lines)) == len(column.lines) for column in columns]
    if len({one.words for one in headings}) < len(headings):
        return False
    if all(across) and len({len(column.cells) for column in columns}) == 1 and len(columns[0].cells) > 4:
        return True
    fates = [one.mentions(EITHER_FATE) or bool(one.time_rank) for one in headings]
    survivors = any(one.mentions(Meaning.RUNNING | Meaning.REMOVED) for one in headings[1:])
    return all(fates) and survivors and (all(across) or all(downwards)) and max(len(one.cells) for one in columns) > 1
