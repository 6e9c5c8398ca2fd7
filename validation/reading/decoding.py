"""From bytes to text, or to the rows of a workbook."""

import codecs
import io
import warnings
from typing import Any

from analytic import InvalidInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]
_MOST_CELLS = 20_000_000


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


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


def workbook_rows(raw: bytes, sheet: str | None) -> tuple[list[list[Any]], str]:
    """The cells of the sheet named, or of the only one that holds numbers, and its name."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that hold no data
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            titles = [one.title for one in book.worksheets]
            sheets = {t: _cells(book[t]) for t in titles if sheet is None or t.casefold() == sheet.casefold()}
    except InvalidInput:
        raise
    except Exception:  # openpyxl reports a damaged file through whatever its zip and XML readers raise
        raise InvalidInput("The file is a damaged workbook, or not xlsx: save it again as .xlsx or CSV.") from None
    if not sheets:
        raise InvalidInput(f"The workbook has no sheet {sheet!r}. It has: {', '.join(titles)}.")
    filled = [title for title, rows in sheets.items() if any(_has_number(row) for row in rows)] or [*sheets][:1]
    if len(filled) > 1:
        raise InvalidInput(f"Several sheets hold numbers ({', '.join(filled)}): choose one with --sheet.")
    return sheets[filled[0]], filled[0]


def _cells(sheet: Any) -> list[list[Any]]:
    sheet.reset_dimensions()  # some programs record too few rows, which would drop the rest
    rows, count = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(list(row))
        count += len(row) + 1
        if count > _MOST_CELLS:
            raise InvalidInput(f"The sheet has over {_MOST_CELLS:,} cells: copy the life data to one of their own.")
    return rows


def _has_number(row: list[Any]) -> bool:
    return any(isinstance(cell, int | float) or str(cell).strip()[:1].isdigit() for cell in row)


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
        return "cp1252" if western else best.encoding if best else "latin-1"
    return "utf-8"
