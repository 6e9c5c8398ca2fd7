"""Phrases about printed numbers and tables that the reports share."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from validation.reports.wording import number, setting

if TYPE_CHECKING:
    from validation.claims.cells import Cell, Table
    from validation.claims.findings import Finding

MARKS = {"explained": "†", "misprint": "‡", "unexplained": "✗", "undecided": "?"}
_MOST_REASONS = _MOST_MISPRINTS = 8


def difference(finding: "Finding") -> str:
    """Of a refuted number, as the start of a sentence."""
    cell = next(one for one in finding.printed if one.verdict == "refuted")
    what = "It is" if cell.column == "formula" else f"The {cell.column} end is"
    right = "has no finite value" if math.isnan(cell.exact) else f"should be {as_it_should_read(cell, 1)}"
    return f"{what} printed as {cell.printed}, and {right}"


def table_findings(table: "Table", reworded: Callable[[str], str] = str) -> Iterator[str]:
    """Yield a line for each pattern, misprint and remark. `reworded` may change a message, or empty it."""
    yield from filter(None, (reworded(one.text) for one in table.explanations))
    for cell in table.misprints[:_MOST_MISPRINTS]:
        guess = f"; {cell.slip}" if cell.slip else ""
        expected = as_it_should_read(cell)
        yield f"Likely misprint at {cell.place}: {cell.printed} is printed, and we expect about {expected}{guess}."
    yield from table_remarks(table, reworded)


def table_summary(table: "Table") -> Iterator[str]:
    total = len(table.cells)
    yield f"{table.consistent} of {total} cells agree with the method as stated. {table.assumed}"
    for explanation in table.explanations:
        yield f"Inference, which accounts for {sum(explanation.accounts_for)} of {total}: {explanation.text}"
    for cell in table.misprints:
        yield (
            f"Likely misprint at {setting(cell.row)}, {cell.column}: {cell.printed} for "
            f"about {number(cell.misprint_of, 4)}."
        )
    yield f"Unexplained: {table.statuses.count('unexplained')}."


def as_it_should_read(cell: "Cell", further_digits: int = 0) -> str:
    """With the digits that were printed, as far as they mean anything."""
    if math.isnan(cell.exact):
        return "–"
    decimals = further_digits - round(math.log10(cell.last_digit))
    size = math.floor(math.log10(abs(cell.exact) or 1))
    known = 1 + size - round(math.log10(cell.error * (0.1 if cell.is_simulated else 0.5))) if cell.error > 0 else 9
    digits = max(min(decimals + size + 1, known, 9), 2)
    if "e" in cell.printed.lower() or not -6 < size < 9:
        return f"{cell.exact:.{digits - 1}e}"
    return f"{cell.exact:.{max(digits - 1 - size, 0)}f}"


def allowed(cell: "Cell") -> str:
    """Its range, with enough digits to tell the ends apart. Empty if the digits alone decide."""
    if not cell.high - cell.low > cell.last_digit / 2:
        return ""
    digits = 2 + max(math.ceil(math.log10(max(abs(cell.low), abs(cell.high)) / (cell.high - cell.low))), 1)
    return number((float(cell.low), float(cell.high)), min(digits, 8))


def table_tally(table: "Table") -> str:
    counts = [f"{len(found)} {verdict}" for verdict in ("refuted", "undecided") if (found := table.having(verdict))]
    return f"{len(table.having('holds'))} of {len(table.cells)} cells hold{''.join(f', {one}' for one in counts)}."


def table_remarks(table: "Table", reworded: Callable[[str], str] = str) -> Iterator[str]:
    """Each reason once, with where it applies."""
    places: dict[str, list[str]] = {}
    for cell in table.cells:
        if reason := reworded(cell.reason or ""):
            places.setdefault(reason, []).append(cell.place)
    yield from filter(None, map(reworded, table.remarks))
    for reason, (first, *others) in list(places.items())[:_MOST_REASONS]:
        more = f", and in {len(others)} more cell{'s' * (len(others) > 1)}" * bool(others)
        yield f"At {first}{more}: {reason}"


def laid_out(table: "Table") -> tuple[list[str], list[tuple[tuple[str, ...], dict[str, tuple["Cell", str]]]]]:
    """The column headings, and each row's labels with its cells and their statuses."""
    rows: list[tuple[tuple[str, ...], dict[str, tuple[Cell, str]]]] = []
    for cell, status in zip(table.cells, table.statuses, strict=True):
        if not rows or rows[-1][0] != tuple(cell.row.values()) or cell.column in rows[-1][1]:
            rows.append((tuple(cell.row.values()), {}))
        rows[-1][1][cell.column] = cell, status
    return list(dict.fromkeys(cell.column for cell in table.cells)), rows
