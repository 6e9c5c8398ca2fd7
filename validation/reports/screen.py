"""Terminal building blocks. Every string goes through `text`, so users' words are one line and never markup."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from validation.inert import one_line, shortened

_STYLES = {"agree": "green", "holds": "green", "disagree": "bold red", "refuted": "bold red"}
_STYLES |= {"inconclusive": "yellow", "undecided": "yellow", "unreadable": "magenta", "wrong": "bold red"}
VERDICT_WIDTH = 11
_LONGEST_NAME = 1000
_CONTINUED = "... "
MARKS = "\x02", "\x03"


def text(words: object, style: str = "") -> Text:
    return Text(one_line(words), style=style)


def verdict(word: str) -> Text:
    return text(word, _STYLES[word])


def table(
    headers: Sequence[str], rows: Iterable[Sequence[str | Text]], *, left: int = 1, framed: bool = False
) -> Table:
    """The first `left` columns are words, the others numbers. A frame keeps a user's words off the margin."""
    grid = (
        Table(box=box.SQUARE)
        if framed
        else Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    )
    for index, header in enumerate(headers):
        grid.add_column(text(header), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    return grid


def show(console: Console, *parts: RenderableType | None, indent: int = 0, style: str = "") -> None:
    for part in parts:
        if part is not None:
            shown = text(part, style) if isinstance(part, str) else part
            if isinstance(shown, Text):
                _hanging(console, Text(" " * indent), shown, " " * (indent or 2))
            else:
                console.print(Padding(shown, (0, 0, 0, indent), expand=False) if indent else shown)


def show_title(console: Console, title: str) -> None:
    name = shortened(title, _LONGEST_NAME).strip()
    if name:
        _hanging(console, Text(), text(f'"{name}"' if name.startswith(tuple(_STYLES)) else name, "bold"), _CONTINUED)


def show_verdict(console: Console, word: str, label: str) -> None:
    lead = Text.assemble(verdict(word), " " * (VERDICT_WIDTH - len(word)))
    _hanging(console, lead, text(shortened(label, _LONGEST_NAME).strip()), " " * VERDICT_WIDTH + _CONTINUED)


def show_quoting(console: Console, words: str, indent: int, style: str = "") -> None:
    """For a sentence that starts with our words and goes on with the user's."""
    _hanging(console, Text(" " * indent), text(words, style), " " * indent + _CONTINUED)


def show_marked(console: Console, formula: str, indent: int) -> None:
    """With carets under what stands between `MARKS`, since colour is lost in a file or an e-mail."""
    parts = re.split(f"[{''.join(MARKS)}]", formula)
    whole = Text.assemble(*(text(part, "bold cyan" if place % 2 else "") for place, part in enumerate(parts) if part))
    carets = "".join(" ^"[place % 2] * len(part) for place, part in enumerate(parts))
    start, width = 0, max(console.width - indent - len(_CONTINUED), 20)
    while start < len(whole):
        space = whole.plain.rfind(" ", start + width // 2, start + width) + 1
        end = space if space and start + width < len(whole) else start + width
        lead = " " * indent + _CONTINUED * bool(start)
        line = Text.assemble(lead, whole[start:end])
        line.rstrip()
        console.print(line, soft_wrap=True)
        if under := carets[start:end].rstrip():
            console.print(Text(" " * len(lead) + under, "cyan"), soft_wrap=True)
        start = end


def _hanging(console: Console, lead: Text, words: Text, continued: str) -> None:
    """Wrap so that only the first line starts at the margin, where a user's word could pass for a verdict."""
    fits = lead.cell_len + words.cell_len <= console.width
    lines = [words] if fits else words.wrap(console, max(console.width - len(continued), 2), overflow="fold")
    for index, line in enumerate(lines):
        line.rstrip()
        console.print(Text.assemble(continued if index else lead, line), soft_wrap=True)
