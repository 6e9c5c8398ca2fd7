"""Columns separated by spaces, where a heading may hold spaces too and a cell may be empty."""

import re
from collections.abc import Sequence
from itertools import pairwise

from validation.reading.cells.kinds import is_value

_TOKEN = re.compile(r'"[^"]*"|[^ ]+(?: [(\[][^)\]]*[)\]])?')
_MOST_ALIGNED = 20_000

Span = tuple[int, int]


def on_spaces(lines: Sequence[str]) -> list[list[str]]:
    rows = [[cell.strip('"') for cell in _TOKEN.findall(line.replace("\t", " "))] for line in lines]
    first = next((index for index, row in enumerate(rows) if row and _is_data(row)), 0)
    header = next((index for index in reversed(range(first)) if any(map(str.isalpha, lines[index]))), None)
    if header is None or len(lines) > _MOST_ALIGNED:
        return rows
    body = [index for index in range(first, len(rows)) if rows[index] and _is_data(rows[index])]
    headers = [index for index in range(header, len(rows)) if rows[index] == rows[header]]
    widths = {len(rows[index]) for index in body}
    if widths == {len(rows[header])}:
        return rows
    phrases = re.split(r" {2,}", lines[header].strip())
    if spans := _columns(lines[header], [lines[index] for index in body]):
        for index in [*headers, *body]:
            rows[index] = [lines[index][start:end].strip().strip('"') for start, end in spans]
        for index in headers:
            rows[index] = rows[header]
    elif widths == {len(phrases)}:
        for index in headers:
            rows[index] = phrases
    return rows


def _is_data(row: Sequence[str]) -> bool:
    return 2 * sum(map(is_value, row)) >= len(row) or is_value(row[0])


def _columns(header: str, body: Sequence[str]) -> list[Span] | None:
    """The stretches between the gutters that run through every line, if the text is laid out so."""
    width = max(map(len, [header, *body]))
    used = [set(letters) != {" "} for letters in zip(*(line.ljust(width) for line in body), strict=True)]
    inked = "".join("x" if used[at] or letter != " " else " " for at, letter in enumerate(header.ljust(width)))
    filled = [found.span() for found in re.finditer("x+", inked) if any(used[found.start() : found.end()])]
    cells = (line[start:end].split() for line in body for start, end in filled)
    if len(filled) < 2 or any(len(parts) > 1 and _is_data(parts[1:]) for parts in cells):
        return None
    # Words that stand over no data are cut at the widest gap, or else at the first, as print is flush right.
    cuts = []
    for (_, end), (start, _) in pairwise(filled):
        gaps = [found.span() for found in re.finditer(" +", inked[end:start])]
        cuts.append(end + max(gaps, key=lambda gap: gap[1] - gap[0])[0])
    return list(pairwise([0, *cuts, width]))
