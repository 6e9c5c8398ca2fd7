"""From rows of cells to named columns, with an account of every row that is not among them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analytic import InvalidInput
from validation.reading.cells.kinds import is_value
from validation.reading.column import Column, counted, rows_named
from validation.reading.headings import fold
from validation.reading.layout import blocks, header, lists
from validation.reading.layout.blocks import Pooled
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
    empty = lines[-1] - lines[0] + 1 - len(lines) if lines else 0
    ruled = {line for line in lines[:50] + lines[-_FOOTER:] if _RULE.fullmatch("".join(grid.rows[line - 1]))}
    lines = [line for line in lines if line not in ruled] if ruled else lines
    rows = [grid.rows[number - 1] for number in lines]
    if found := lists.named_lists(rows, lines):
        table = Table(found[0], True, "as lists", notes=_skipped(found[1], "of text"))
    else:
        table = _under_header(rows, lines, grid, time_column)
    notes = [*grid.notes, *table.notes, *_skipped(sorted(ruled), "of dashes")]
    return replace(
        table,
        columns=[replace(one, delimiter=grid.delimiter) for one in table.columns],
        notes=notes + [f"Skipped {counted(empty, 'empty row')}."] * bool(empty),
        warnings=[*grid.warnings, *table.warnings],
    )


def _under_header(rows: list[list[str]], lines: list[int], grid: Grid, time_column: str | None) -> Table:
    at = header.header_row(rows, time_column)
    start = 0 if at is None else at + 1
    if at is not None and start < len(rows) and header.is_units_row(rows[start]):
        start += 1
    if start == len(rows):
        raise _nothing_below(rows, lines)
    above, end = [index for index in range(start) if index != at], _end_of_data(rows, start)
    notes = _skipped([lines[index] for index in above], "of text above the data")
    notes += _skipped(lines[end:], "of text below the data")
    warnings = _doubt_skipped([(lines[index], rows[index]) for index in above], rows[start])
    body = Pooled([] if at is None else _names(rows[at], rows[start:end]), rows[start:end], lines[start:end])
    if at is not None and rows.count(rows[at]) > 1:
        body, headings = blocks.one_under_the_other(rows[:end], lines[:end], at)
        notes += _skipped(headings, "heading further blocks, which are pooled")
        if not body.rows:
            raise _nothing_below(rows, lines)
    if pooled := blocks.side_by_side(rows[at - 1] if at else [], body):
        body = pooled
        notes.append("The blocks that stand side by side are pooled.")
        if blocks.TITLES not in body.names:
            warnings.append(f"Column {body.names[0]!r} stands more than once. If the blocks differ, give each a title.")
    _refuse_summaries(body.rows[-_FOOTER:], body.lines[-_FOOTER:])
    if (len(body.names) <= 1 or grid.delimiter == "list") and lists.run_along_lines(grid.delimiter, body.rows):
        columns = [lists.as_one_column([*body.names, "1"][0], list(zip(body.lines, body.rows, strict=True)))]
    else:
        columns = _columns(*body, grid.delimiter)
    preamble = " ".join(" ".join(rows[index]) for index in above)
    return Table(columns, at is not None, grid.layout, preamble, notes, warnings)


def _names(row: list[str], rows: Sequence[list[str]]) -> list[str]:
    """Empty headings at the end count only if something stands under them, apart from the table."""
    names = trimmed(row)
    if len(row) > len(names) + 1 and not any(trimmed(one[len(names) : len(names) + 1]) for one in rows):
        return [cell.strip() for cell in row] if any(trimmed(one[len(names) :]) for one in rows) else names
    return names


def _end_of_data(rows: Sequence[list[str]], start: int) -> int:
    """Before the comments and sentences that programs put under a table."""
    end, is_wide = len(rows), len(trimmed(rows[start])) > 1
    while end > start + 1:
        first, *others = trimmed(rows[end - 1], both=True)
        is_sentence = is_wide and not others and len(first.split()) > 2 and not first[0].isdigit()
        if not (is_sentence or first == "#" or first.startswith("# ")) or any(map(is_value, others)):
            break
        end -= 1
    return end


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
    warning = f"What stands in {rows_named(alike)} looks like data, but is above the header: it was not read."
    return [warning] if alike else []


def _refuse_summaries(rows: Sequence[list[str]], lines: Sequence[int]) -> None:
    for row, line in zip(rows, lines, strict=True):
        if fold(label := trimmed(row, both=True)[0]).rstrip(":.") in fold(SUMMARIES).split():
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
