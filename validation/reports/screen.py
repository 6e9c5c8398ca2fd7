"""Terminal building blocks. Every string goes through `text`, so users' words are never markup."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

_STYLES = {"agree": "green", "holds": "green", "disagree": "bold red", "refuted": "bold red"}
_STYLES |= {"inconclusive": "yellow", "undecided": "yellow"}
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(words: str) -> str:
    return _CONTROL.sub(" ", words)


def text(words: object, style: str = "") -> Text:
    return Text(printable(str(words)), style=style)


def verdict(word: str) -> Text:
    return text(word, _STYLES[word])


def table(headers: Sequence[str], rows: Iterable[Sequence[str | Text]], *, left: int = 1) -> Table:
    """The first `left` columns are words, the others numbers."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        grid.add_column(text(header), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    return grid


def show(console: Console, *parts: RenderableType | None, indent: int = 0, style: str = "") -> None:
    for part in parts:
        if part is not None:
            shown = text(part, style) if isinstance(part, str) else part
            console.print(Padding(shown, (0, 0, 0, indent), expand=False) if indent else shown)
