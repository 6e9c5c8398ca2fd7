"""Rows of text cells: what every source is turned into."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]
    """Row i is row i + 1 of the source."""
    delimiter: str = ""
    layout: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def as_text(cells: Iterable[object], decimal: str | None) -> list[str]:
    """Typed cells, written so that no rule about thousands or the order of a date can apply to them."""

    def number(value: float) -> str:
        written = f"{value:.0f}" if value.is_integer() else f"{value:.17e}"
        return written.replace(".", ",") if decimal == "comma" else written

    def text(cell: object) -> str:
        if isinstance(cell, float):
            return number(cell)
        if isinstance(cell, (str, int)):
            return str(cell).strip()
        if isinstance(cell, Decimal):
            return number(float(cell))
        if isinstance(cell, timedelta):
            return f"{number(cell / timedelta(seconds=1))} s"
        if isinstance(cell, date):
            return cell.isoformat()
        return "" if cell is None else str(cell).strip()

    return [text(cell) for cell in cells]


def trimmed(row: list[str], *, both: bool = False) -> list[str]:
    """Without the empty cells at its end, or at both ends."""
    cells = [cell.strip() for cell in row]
    filled = [index for index, cell in enumerate(cells) if cell]
    return cells[filled[0] if both else 0 : filled[-1] + 1] if filled else []
