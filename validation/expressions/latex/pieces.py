"""The pieces of a formula: letters, numbers, signs, commands and bracketed groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

Kind = Literal["letter", "word", "number", "sign", "command", "prose", "group", "open", "close", "end"]


@dataclass(frozen=True)
class Piece:
    kind: Kind
    text: str
    """A Greek letter by its name; a command without its backslash; a group by its opening bracket."""
    position: int
    inside: tuple["Piece", ...] = ()
    gap: int = 0
    """How much space is typed before it."""
    upright: bool = False
    braced: bool = False
    """Whether it stood alone in braces."""
    tabbed: bool = False
    """Whether an & stands before it."""
    style: str = ""
    """What sets it apart from its plain form: a letter's font, a "dot" for ×, a "vulgar" ½, or rows of a "matrix"."""

    def is_sign(self, *signs: str) -> bool:
        return self.kind == "sign" and self.text in signs

    def is_command(self, *names: str) -> bool:
        return self.kind == "command" and self.text in names

    @property
    def is_braces(self) -> bool:
        return self.kind == "group" and self.text == "{"

    @property
    def is_bracket(self) -> bool:
        """A pair that shows in print, and is no absolute value."""
        return self.kind == "group" and self.text in ("(", "[", r"\{")

    @property
    def is_break(self) -> bool:
        return self.is_sign("\\\\")

    @property
    def ends_a_factor(self) -> bool:
        return self.kind not in ("sign", "command") or self.is_sign("!", "|", "'") or self.is_command("infty")


Pieces = Sequence[Piece]

THIN, WIDE, QUAD, FAR = 2, 4, 8, 16
r"""Gaps: `\,` or `\ `, two of those, `\quad` and `\qquad`. A space in the source, which does not print, is 1.

A condition may start after a wide gap, and an equation's number after a quad. No product reaches across a far one.
"""
ACCENTS = ("hat", "bar", "tilde")
COMPARISONS = ("<", "<=", ">", ">=", "!=")
EQUALITIES = ("=", "∝", "≈")
EVALUATION_BAR = (
    "a bar that sets a value cannot be read: remove it, and put mle(…) or at(…, theta, 2) around the formula."
)


def braces(pieces: Pieces, position: int) -> Piece:
    return Piece("group", "{", position, tuple(pieces))


def unbroken(pieces: Pieces) -> list[Piece]:
    """Return them with each line break as a far gap, so that only a sign joins two rows. A + or × may be repeated."""
    kept: list[Piece] = []
    for before, piece in pairwise([Piece("end", "", 0), *pieces]):
        is_repeated = before.is_break and kept and piece.is_sign("*", "+") and kept[-1].is_sign(piece.text)
        if not (piece.is_break or is_repeated):
            kept.append(replace(piece, gap=FAR) if before.is_break else piece)
    return kept


def in_print(pieces: Pieces) -> list[Piece]:
    """Return them without the braces at their start, which do not show."""
    pieces = list(pieces)
    while pieces and pieces[0].is_braces:
        pieces[:1] = pieces[0].inside
    return pieces


def walk(pieces: Pieces) -> Iterator[Piece]:
    """Yield every piece, and all that are inside it."""
    for piece in pieces:
        yield piece
        yield from walk(piece.inside)


def split(pieces: Pieces, *signs: str) -> list[list[Piece]]:
    parts: list[list[Piece]] = [[]]
    for piece in pieces:
        if piece.is_sign(*signs):
            parts.append([])
        else:
            parts[-1].append(piece)
    return parts


def contents(piece: Piece) -> Pieces:
    """Of a command's argument or of a script: braces there are only TeX's way to hold it together."""
    return piece.inside if piece.is_braces else (piece,)


def spelled(pieces: Pieces) -> str:
    """A script as part of a name: its letters and digits."""
    words = {"*": "star", "'": "prime", ",": ""}
    return "".join(
        (spelled(one.inside) if one.is_braces else f"({spelled(one.inside)})")
        if one.kind == "group"
        else words.get(one.text, one.text)
        for one in pieces
    )
