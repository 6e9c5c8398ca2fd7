"""From bytes to text."""

import codecs
import re

from analytic import InvalidInput
from validation.reading.headings import read_heading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]


def decode(raw: bytes, encoding: str | None) -> str:
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput("This is an old .xls or a password-protected workbook: save it as plain .xlsx or CSV.")
    try:
        text = raw.decode(encoding or _detect(raw))
    except LookupError:
        raise InvalidInput(f"Unknown encoding {encoding!r}: try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        raise InvalidInput(
            "The file is not text in the expected encoding: name the right one with --encoding."
        ) from None
    if "\0" in text:
        raise InvalidInput("The file is not text: save the data as CSV or xlsx.")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _known_words(raw: bytes, encoding: str) -> int:
    """A short file is thin evidence of its code page, but only the right one makes words of its headings."""
    try:
        words = set(re.findall(r"[^\W\d_]{2,}", raw.decode(encoding)[:2000]))
    except UnicodeError:
        return -1
    return sum(not word.isascii() and any(read_heading(word).meanings) for word in words)


def _detect(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        # Digits are the same in every code page, so a wrong guess can garble a heading but not a number.
        guesses = from_bytes(raw, cp_isolation=_CODE_PAGES)
        best = guesses.best()
        western = any(
            "cp1252" in one.could_be_from_charset and best and one.chaos <= best.chaos + 0.1 for one in guesses
        )
        likeliest = "cp1252" if western else best.encoding if best else "latin-1"
        return max([likeliest, *_CODE_PAGES], key=lambda encoding: _known_words(raw, encoding))
    return "utf-8"
