"""A claim file's bytes as text. A guessed code page can only garble a data file's heading, but here a formula."""

import codecs
import re
from collections.abc import Iterator

from analytic import InvalidInput
from validation.claims.toml_text import STRING_OR_COMMENT
from validation.reading.layout.decoding import decode

_REMEDY = "save it again as plain text with the encoding UTF-8."
_ASSUMED = "The claim file is not UTF-8, so it was read as Windows-1252. If a label looks wrong, save it as UTF-8."
# Where another Windows code page has a letter for one of these, the misreading is no valid name or formula.
_SIGNS = "\xa0–—×·•÷²³µ“”‘’"
_DOUBTFUL = re.compile(rf"[^\x00-\x7f{_SIGNS}]")
_PIECE = re.compile(rf"(?P<prose>\b(?:label|title|note|about)\s*+=\s*+)?(?P<body>{STRING_OR_COMMENT}|[^\x00-\x7f])")
_WORD = re.compile(rf"[^\W\d_{_SIGNS}]+")


def to_text(raw: bytes) -> tuple[str, tuple[str, ...]]:
    """The text, with one kind of line end, and a note if its encoding was assumed."""
    unicode = b"\0" in raw or raw.startswith(codecs.BOM_UTF8) or _is_utf8(raw)  # ASCII in UTF-16 is half zeros
    try:
        text = decode(raw, None if b"\0" in raw else "utf-8" if unicode else "cp1252")
    except InvalidInput:  # its remedies are for data files
        raise InvalidInput(f"The claim file is not text in UTF-8, UTF-16 or Windows-1252: {_REMEDY}") from None
    text = re.sub("\r\n?", "\n", text)
    if unicode:
        return text, ()
    for at in _ambiguous(text):
        number = text.count("\n", 0, at) + 1
        greek = text[at].encode("cp1252").decode("cp1253", "ignore")
        other = repr(greek) if greek not in ("", text[at]) else "another character"
        raise InvalidInput(f"The claim file is not UTF-8, so line {number} may hold {text[at]!r} or {other}: {_REMEDY}")
    assumed = any(piece["prose"] and _DOUBTFUL.search(piece["body"]) for piece in _PIECE.finditer(text))
    return text, (_ASSUMED,) * assumed


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _ambiguous(text: str) -> Iterator[int]:
    """Where a byte may stand for something else, and that would matter: Greek's θ is Windows-1252's è."""
    for piece in _PIECE.finditer(text):
        body, start = piece["body"], piece.start("body")
        if body.startswith("#"):
            continue
        if not piece["prose"]:
            yield from (start + found.start() for found in _DOUBTFUL.finditer(body))
            continue
        for word in _WORD.finditer(body):
            # Among plain letters it is an accent, as in Müller. Alone, it is more likely a symbol.
            letter = _DOUBTFUL.search(word[0])
            if letter and word[0] not in ("à", "º", "ª") and sum(map(str.isascii, word[0])) < 2:
                yield start + word.start() + letter.start()
