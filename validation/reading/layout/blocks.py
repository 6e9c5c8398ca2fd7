"""Blocks that each repeat the header, one under the other or side by side, pooled into one table.

Their titles, such as R's `sex=2` or `Still running`, become a column, which may then turn out to be the status.
"""

from collections.abc import Sequence
from typing import NamedTuple

from validation.reading.layout import header
from validation.reading.layout.grid import trimmed

TITLES = "block title"


class Pooled(NamedTuple):
    names: list[str]
    rows: list[list[str]]
    lines: list[int]


def one_under_the_other(rows: list[list[str]], lines: list[int], at: int) -> tuple[Pooled, list[int]]:
    """`rows[at]` is the first header. Also the lines that head the later blocks."""
    headers = {index for index in range(at, len(rows)) if rows[index] == rows[at]}
    titles = {index - 1 for index in headers if index and not header.value_pattern(rows[index - 1])} - headers
    units = {index + 1 for index in headers if index + 1 < len(rows) and header.is_units_row(rows[index + 1])}
    title, kept = "", []
    for index in range(max(at - 1, 0), len(rows)):
        if index in titles:
            title = " ".join(trimmed(rows[index], both=True))
        elif index > at and index not in headers and index not in units:
            kept.append((lines[index], title if max(titles, default=0) > at else "", rows[index]))
    headings = [lines[index] for index in sorted(headers | titles | units) if index > at + 1]
    return _with_titles(trimmed(rows[at]), kept), headings


def side_by_side(above: Sequence[str], table: Pooled) -> Pooled | None:
    """`above` is the row over the header, which may hold the titles."""
    names = table.names
    first = next((name for name in names if name), None)
    starts = [index for index, name in enumerate(names) if name == first]
    spans = list(zip(starts, [*starts[1:], len(names)], strict=True)) if starts else []
    if len(spans) < 2 or len({tuple(trimmed(names[start:end])) for start, end in spans}) > 1:
        return None
    if any(trimmed(row[: starts[0]]) or trimmed(row[len(names) :]) for row in table.rows):
        return None
    titles = [" ".join(trimmed(list(above[start:end]), both=True)) for start, end in spans]
    kept = [
        (line, title if all(titles) else "", row[start:end])
        for title, (start, end) in zip(titles, spans, strict=True)
        for line, row in zip(table.lines, table.rows, strict=True)
        if trimmed(row[start:end])
    ]
    return _with_titles(trimmed(names[slice(*spans[0])]), kept)


def _with_titles(names: list[str], kept: Sequence[tuple[int, str, list[str]]]) -> Pooled:
    lines = [line for line, _, _ in kept]
    if not any(title for _, title, _ in kept) or any(len(trimmed(row)) > len(names) for _, _, row in kept):
        return Pooled(names, [row for _, _, row in kept], lines)
    rows = [[*(row + [""] * len(names))[: len(names)], title] for _, title, row in kept]
    return Pooled([*names, TITLES], rows, lines)
