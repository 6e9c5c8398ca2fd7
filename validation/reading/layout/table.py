"""From rows of cells to named columns, with an account of every row that is not among them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytic import InvalidInput
from validation.reading.column import Column, counted, rows_named
from validation.reading.headings import fold
from validation.reading.layout import header, lists
from validation.reading.layout.grid import Grid, trimmed
from validation.reading.vocabulary import SUMMARIES

_FOOTER = 5
_RULE = re.compile(r"[-=_+|: ]*[-=_]{3}[-=_+|: ]*")


class NoRows(InvalidInput):
    """The source is empty, or holds headings alone."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    has_header: bool
    layout: str
    preamble: str = ""
    """The text above the header, which may hold a legend."""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def tabulate(grid: Grid, time_column: str | None) -> Table:
    lines = [number for number, row in enumerate(grid.rows, 1) if "".join(row).strip()]
    ruled = {line for line in lines[:50] + lines[-_FOOTER:] if _RULE.fullmatch("".join(grid.rows[line - 1]))}
    lines = [line for line in lines if line not in ruled] if ruled else lines
    rows = [grid.rows[number - 1] for number in lines]
    if found := lists.named_lists(rows, lines):
        table = Table(found[0], True, "as lists", notes=_skipped(found[1], "of text"))
    else:
        table = _under_header(rows, lines, grid, time_column, len(ruled))
    columns = [replace(one, delimiter=grid.delimiter) for one in table.columns]
    notes = [*grid.notes, *table.notes, *_skipped(sorted(ruled), "of dashes")]
    return replace(table, columns=columns, notes=notes, warnings=[*grid.warnings, *table.warnings])


def _under_header(rows: list[list[str]], lines: list[int], grid: Grid, time_column: str | None, rules: int) -> Table:
    at = header.header_row(rows, time_column)
    start = 0 if at is None else at + 1
    names = [] if at is None else trimmed(rows[at])
    if at is not None and start < len(rows) and header.is_units_row(rows[start]):
        start += 1
    above = [index for index in range(start) if index != at]
    if start == len(rows):
        raise _nothing_below(rows, lines)
    preamble = " ".join(" ".join(rows[index]) for index in above)
    notes = _skipped([lines[index] for index in above], "of text above the data")
    warnings = _doubt_skipped([(lines[index], rows[index]) for index in above], rows[start])
    empty = (
        sum(not "".join(row).strip() for row in grid.rows[lines[start] : lines[-1]])
        if rules
        else lines[-1] - lines[start] + 1 - len(lines[start:])
    )
    notes += [f"Skipped {counted(empty, 'empty row')}."] * bool(empty)
    if at is not None and rows.count(rows[at]) > 1:
        names, rows, lines, headings = _as_one_block(names, rows, lines, at)
        notes += _skipped(headings, "heading further blocks, which are pooled")
    else:
        rows, lines = rows[start:], lines[start:]
    _refuse_summaries(rows[-_FOOTER:], lines[-_FOOTER:])
    if (len(names) <= 1 or grid.delimiter == "list") and lists.run_along_lines(grid.delimiter, rows):
        columns = [lists.as_one_column(names[0] if names else "1", list(zip(lines, rows, strict=True)))]
    else:
        columns = _columns(names, rows, lines, grid.delimiter)
    return Table(columns, at is not None, grid.layout, preamble, notes, warnings)


def _columns(names: list[str], rows: list[list[str]], lines: Sequence[int], delimiter: str) -> list[Column]:
    width = max(map(len, rows))
    if names and width > len(names):
        names = _with_row_names(names, rows, lines, delimiter)
    names = names or [str(number) for number in range(1, width + 1)]
    if delimiter == " " and width < len(names) and len(names) > 1:
        raise InvalidInput(
            f"The header has {len(names)} words, but no row has more than {width} fields. Join the words of each "
            "heading with _, or separate the columns with commas."
        )
    if min(map(len, rows)) < len(names):
        rows = [row + [""] * (len(names) - len(row)) for row in rows]
    return [Column(name, [row[index].strip() for row in rows], lines) for index, name in enumerate(names)]


def _nothing_below(rows: Sequence[list[str]], lines: Sequence[int]) -> InvalidInput:
    valued = [line for line, row in zip(lines, rows, strict=True) if header.value_pattern(row)]
    if valued:
        return InvalidInput(
            f"Row {lines[-1]} looks like the header, but {rows_named(valued)} above it hold values, and none is below "
            "it. Put the header first."
        )
    return NoRows("The file holds no times. Give one a row; for a test without failures add --units and --stop-time.")


def _skipped(lines: Sequence[int], what: str) -> list[str]:
    return [f"Skipped {counted(len(lines), 'line')} {what} ({rows_named(lines)})."] if lines else []


def _doubt_skipped(above: Sequence[lists.Row], first: list[str]) -> list[str]:
    shape = header.value_pattern(first), len(trimmed(first))
    alike = [line for line, row in above if (header.value_pattern(row), len(trimmed(row))) == shape and shape[0]]
    return [f"What stands in {rows_named(alike)} looks like data, but is above the header: it was not read."] * bool(
        alike
    )


def _as_one_block(
    names: list[str], rows: list[list[str]], lines: list[int], at: int
) -> tuple[list[str], list[list[str]], list[int], list[int]]:
    """The names, rows and lines of blocks that each repeat the header, and the lines that head the later ones.

    Their titles, such as R's `sex=2` or `Still running`, become a column, which may then turn out to be the status.
    """
    headers = {index for index in range(at, len(rows)) if rows[index] == rows[at]}
    titles = {index - 1 for index in headers if index and not header.value_pattern(rows[index - 1])} - headers
    units = {index + 1 for index in headers if index + 1 < len(rows) and header.is_units_row(rows[index + 1])}
    title, kept = "", {}
    for index in range(max(at - 1, 0), len(rows)):
        if index in titles:
            title = " ".join(trimmed(rows[index], both=True))
        elif index > at and index not in headers and index not in units:
            kept[lines[index]] = [title, *rows[index]]
    if not kept:
        raise _nothing_below(rows, lines)
    has_titles = max(titles, default=0) > at
    headings = [lines[index] for index in sorted(headers | titles | units) if index > at + 1]
    if has_titles and max(len(trimmed(row)) for row in kept.values()) <= len(names) + 1:
        padded = [[*row[1:], *[""] * len(names)][: len(names)] + row[:1] for row in kept.values()]
        return [*names, "block"], padded, list(kept), headings
    return names, [row[1:] for row in kept.values()], list(kept), headings


def _refuse_summaries(rows: Sequence[list[str]], lines: Sequence[int]) -> None:
    for row, line in zip(rows, lines, strict=True):
        if fold(label := trimmed(row, both=True)[0]).rstrip(":") in fold(SUMMARIES).split():
            raise InvalidInput(f"Row {line} is a summary ({label!r}), not a unit: delete it.")


def _with_row_names(names: list[str], rows: Sequence[list[str]], lines: Sequence[int], delimiter: str) -> list[str]:
    lengths = [len(trimmed(row)) for row in rows]
    if max(lengths) <= len(names):
        return names
    firsts = [row[0].strip() for row in rows]
    numbered = firsts == [str(number) for number in range(1, len(rows) + 1)]
    if set(lengths) == {len(names) + 1} and (
        numbered or (delimiter != "," and len(set(firsts)) == len(firsts) and len(names) > 1)
    ):
        return ["", *names]  # R writes no heading over its row names
    index = next(i for i, length in enumerate(lengths) if length > len(names))
    raise InvalidInput(
        f"Row {lines[index]} has {lengths[index]} fields, but the header has {len(names)}. Give every column a "
        "heading, and quote cells that contain the separator. If it is a decimal mark, give --decimal comma."
    )
