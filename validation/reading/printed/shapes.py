"""What a cell looks like, which is all there is to tell its column by when a row has too few of them."""

import re
from collections.abc import Sequence
from functools import lru_cache

from analytic import InvalidInput
from validation.reading.printed.numbers import plain, printed_numbers
from validation.reading.printed.sources import Line

_DITTO = frozenset(['"', "''", "″", "〃", "”", "“", "„", ",,", '-"-', "ditto", "do."])
_ERROR = re.compile(r"[(\[][-−]?\d*+(?:\.\d++|,0\d++|,\d{3,}+)(?:[eE][-−+]?\d++)?%?[])]")
_GLUED_TO_BOTH = ("±", "+/-", "×", "to")


def is_ditto(cell: str) -> bool:
    return cell.casefold() in _DITTO


def is_rule(line: Line) -> bool:
    marks = "".join(line.cells).replace(" ", "")
    return len(marks) > 2 and not marks.strip("-=_:+|─━═┼—") and line.cells[0] != ""


@lru_cache(maxsize=1024)
def shape(cell: str) -> str:
    """One of none, bracket, integer, decimal and word, after the first number of the cell."""
    text = plain(cell[:200]).lstrip("*{ ")
    if is_ditto(cell):
        return "none"
    if text.startswith(("(", "[")) and not re.search(r"[^\W\deEx]", text):
        return "bracket"
    try:
        numbers = printed_numbers(cell)
    except InvalidInput:  # a bound is a result all the same: its row is to be refused, not skipped
        return "decimal" if re.fullmatch(r"[-<>≤≥ ]*+(?:\d*+[.,]\d\S*+|inf|nan|∞)", text, re.IGNORECASE) else "word"
    return "none" if not numbers else "integer" if numbers[0].text.lstrip("+-").isdigit() else "decimal"


def fits(cells: Sequence[str], above: Sequence[str]) -> bool:
    """A dash stands for a result, and not for a size, and (0.03) is no label like (30, 20)."""
    for cell, known in zip(cells, above, strict=True):
        if cell and known and not is_ditto(cell):
            shapes = {shape(cell), shape(known)}
            if len(shapes) > 1 and ("none" not in shapes or "integer" in shapes):
                return False
            if bool(_ERROR.fullmatch(cell)) != bool(_ERROR.fullmatch(known)):
                return False
    return True


def regrouped(words: Sequence[str], *, intervals: bool, signs: bool) -> list[str]:
    """Words as cells. An interval may belong to the result before it or not, and a dash may be a sign or a blank."""
    cells: list[list[str]] = []
    for word in words:
        last = cells[-1][-1] if cells else ""
        before = shape(" ".join(cells[-1][:9])) if cells else "none"
        is_interval = intervals and shape(word) == "bracket" and re.search(r"\.|\d,\d++[;,] \S?\d++,\d", word)
        is_error = _ERROR.fullmatch(word.replace(",", ".") if "," in last else word)
        is_signed = signs and last in ("-", "−", "–") and shape(word) == "decimal"
        is_aside = word.startswith("(") and before == shape(word) == "word"  # Bayes (SEL)
        follows_result = (is_error or is_interval) and before == "decimal"
        if cells and (
            follows_result or is_aside or is_signed or last in _GLUED_TO_BOTH or word in (*_GLUED_TO_BOTH, "%", "*")
        ):
            cells[-1].append(word)
        else:
            cells.append([word])
    return [" ".join(cell) for cell in cells]
