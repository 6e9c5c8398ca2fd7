"""A judged table on a terminal: what is wrong with it, and how it should read."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from validation.inert import shortened
from validation.reports import table_wording
from validation.reports.screen import VERDICT_WIDTH, show, show_quoting, show_verdict, table, text

if TYPE_CHECKING:
    from validation.claims.cells import Cell, Table

_MOST_CELLS_LISTED, _MOST_ROWS_SHOWN, _LONGEST_LABEL = 4, 40, 24
_INDENT = 2


def judged(console: Console, found: "Table", verbose: bool) -> None:
    show_verdict(console, found.verdict, found.label)
    if found.reason:
        show_quoting(console, found.reason, VERDICT_WIDTH)
        return
    show(console, table_wording.table_tally(found), indent=VERDICT_WIDTH)
    if found.assumed:
        show_quoting(console, found.assumed, VERDICT_WIDTH, "dim")
    pairs = zip(found.cells, found.statuses, strict=True)
    wrong = [cell for cell, status in pairs if status in ("unexplained", "undecided") and cell.low <= cell.high]
    wrong = [cell for cell in wrong if not cell.lies_in(cell.low, cell.high)]
    listed = [_mismatch(cell) for cell in wrong[:_MOST_CELLS_LISTED]]
    for line in [*table_wording.table_findings(found), *listed, *[f"Note: {found.note}"] * bool(found.note)]:
        show_quoting(console, line, VERDICT_WIDTH)
    if verbose or found.verdict == "refuted":
        _as_it_should_read(console, found, verbose)


def _mismatch(cell: "Cell") -> str:
    limits = table_wording.allowed(cell)
    expected = [table_wording.as_it_should_read(cell).strip("–"), limits and f"within {limits}"]
    return f"At {cell.place}: {cell.printed} is printed, and we expect {', '.join(filter(None, expected))}."


def _as_it_should_read(console: Console, found: "Table", verbose: bool) -> None:
    columns, rows = table_wording.laid_out(found)
    shown = rows if verbose else rows[:_MOST_ROWS_SHOWN]
    labels = [
        [shortened(one, _LONGEST_LABEL) for one in row] for row in (found.cells[0].row, *(row for row, _ in shown))
    ]
    numbers = {name: [_entry(cells[name][0]) if name in cells else text("") for _, cells in shown] for name in columns}
    room = console.width - _INDENT - 1 - sum(3 + max(map(cell_len, column)) for column in zip(*labels, strict=True))
    show(console, "")
    show(
        console,
        "The expected values. Where the printed number does not hold, it follows in brackets.",
        indent=_INDENT,
        style="dim",
    )
    for names in _side_by_side(numbers, room):
        body = ([*map(text, row), *(numbers[name][index] for name in names)] for index, row in enumerate(labels[1:]))
        show(console, table([*labels[0], *names], body, left=len(labels[0]), framed=True), "", indent=_INDENT)
    if len(rows) > len(shown):
        show(
            console,
            f"--verbose or --html shows the other {len(rows) - len(shown)} rows.",
            "",
            indent=_INDENT,
            style="dim",
        )


def _entry(cell: "Cell") -> Text:
    right = table_wording.as_it_should_read(cell)
    if cell.verdict == "holds":
        return text(right)
    return text(f"{right} [{cell.printed}]", "red" if cell.verdict == "refuted" else "yellow")


def _side_by_side(numbers: dict[str, list[Text]], room: int) -> Iterator[Sequence[str]]:
    """The headings in batches that each fit the screen."""
    batch: list[str] = []
    used = 0
    for name, entries in numbers.items():
        width = 3 + max([*(one.cell_len for one in entries), *map(cell_len, name.split()), min(cell_len(name), 12)])
        if batch and used + width > room:
            yield batch
            batch, used = [], 0
        batch.append(name)
        used += width
    yield batch
