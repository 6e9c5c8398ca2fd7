"""The numbers in one cell of a paper's table, each with the digits it was printed with."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from analytic import InvalidInput
from validation.inert import one_line, shortened

_LONGEST_CELL = 1000
_MOST_DIGITS = 60
_SIGNS = str.maketrans(dict.fromkeys("−–—‒―‐‑－﹣", "-") | {chr(ord(one) + 0xFEE0): one for one in "0123456789.,()%"})
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TEX = {r"\pm": "±", "+/-": "±", r"\times": "×", r"\%": "%", "{,}": ",", r"\ldots": "…", r"\cdots": "…", r"\dots": "…"}
_TEX |= {r"\cdot": "·", r"\ast": "*", r"\dagger": "†", r"\ddagger": "‡", "⋯": "…", "∗": "*", "$": ""}
_TEX_STYLE = re.compile(
    r"\\(?:text(?:bf|it|rm)?|math(?:bf|it|rm)|bf(?:series)?|emph|underline|bm|left|right)\b|\\[,; ]"
)
_SPACED_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[\xa0\u2009\u202f]\d{3})++(?!\d)")
_POWER = re.compile(r"(?<=\d) ?[×xX*·⋅] ?10(?: ?\^ ?\{? ?([-+]?) ?(\d+)\}?|(-)(\d+))")
_MARKS = re.compile(r"\^\{?[a-z*†‡]++\}?|[*†‡§¶ᵃᵇᶜᵈ{}]")
_BLANK = re.compile(r"[-.… ]*|n[./]?a\.?", re.IGNORECASE)
_NUMBER = re.compile(r"([-+]?) ?((?:[0-9]|[.,][0-9])(?:[.,]?[0-9])*+\.?)((?: ?[eE] ?[-+] ?|[eE])[0-9]+)?( ?%)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
_BRACKETED = re.compile(r"\(([^][()]*)\)|\[([^][()]*)\]")
_SEPARATOR = re.compile(r";|,(?=[-+ ])|±| to |(?<=[\d%]),(?=\.)")


@dataclass(frozen=True)
class Printed:
    text: str
    is_percent: bool = False

    @property
    def value(self) -> float:
        """As printed, so 95.3 for 95.3%."""
        return float(self.text)

    @property
    def last_digit(self) -> float:
        return float(f"1e{Decimal(self.text).as_tuple().exponent}")


class _Unreadable(Exception):
    """Holds the cause and the remedy, to follow the cell's text."""


_NO_NUMBER = 'is not a number. Write it like 0.512, "0.512 (0.031)" or "(1.2, 3.4)", or leave it blank'
_TWO_READINGS = 'could be one number or two. Use decimal points, no separator of thousands, and ", " between numbers'


def plain(cell: str) -> str:
    """One line without TeX's styling, with one kind of dash, and with raised digits after a caret."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: f"^{{{raised[0].translate(_LOWERED)}}}", cell.translate(_SIGNS))
    for written, meant in _TEX.items():
        text = text.replace(written, meant)
    return one_line(_TEX_STYLE.sub(" ", text)).strip()


def printed_numbers(cell: str, *, thousands: bool = False) -> tuple[Printed, ...]:
    """Every number of the cell, in order. "1,234" is 1.234 unless `thousands`."""
    try:
        text = plain(_SPACED_THOUSANDS.sub(lambda found: "".join(found[0].split()), cell))
        if len(text) > _LONGEST_CELL:
            raise _Unreadable(_NO_NUMBER)
        text = re.sub(r"\^\(([-+]?\d+)\)", r"^\1", text)
        text = _POWER.sub(lambda power: "e" + "".join(power.groups("")), text)
        # A mark leaves a space, or 2*3 would become 23.
        text = one_line(_MARKS.sub(" ", text)).strip()
        return () if _BLANK.fullmatch(text) or _BLANK.fullmatch(text.strip("()[]")) else _in_cell(text, thousands)
    except _Unreadable as cause:
        raise InvalidInput(f"{shortened(cell.strip(), 60)!r} {cause}.") from None


def _in_cell(text: str, thousands: bool) -> tuple[Printed, ...]:
    has_commas = bool(re.search(r"\d,\d", _BRACKETED.sub(" ", text)))
    found: list[Printed] = []
    for index, part in enumerate(_BRACKETED.split(text)):
        is_bracketed = index % 3 > 0
        if part is None or not (is_bracketed or part.strip(" ,;")):
            continue
        pieces = _SEPARATOR.split(part if is_bracketed else part.strip(" ;").rstrip(","))
        for piece in map(str.strip, pieces):
            found += _in_piece(piece, thousands, is_bracketed, is_bracketed and len(pieces) == 1 and not has_commas)
    if not found:
        raise _Unreadable(_NO_NUMBER)
    return tuple(found)


def _in_piece(text: str, thousands: bool, is_bracketed: bool, may_be_pair: bool) -> list[Printed]:
    """One number, or several with only a bare comma, a dash or spaces between them."""
    halves = [half.strip() for half in text.split(",")]
    if len(halves) == 2 and "." in text and all(map(_NUMBER.fullmatch, halves)):
        if not re.fullmatch(r"[-+ ]*[1-9]\d{0,2}(?:,\d{3}\.\d*|(?:\.\d{3})+,\d+) ?%?", text):
            return [number for half in halves for number in _in_piece(half, False, False, False)]
        if may_be_pair:
            raise _Unreadable(_TWO_READINGS)
    if whole := _NUMBER.fullmatch(text):
        # No pair is written (0,512) or (1,05), but (10,14) could be an interval.
        if may_be_pair and "," in text and not re.fullmatch(r"0?,\d{2,}|\d+,0\d+|\d,\d{3,}", whole[2]) and not whole[3]:
            raise _Unreadable(_TWO_READINGS)
        return [_printed(whole, thousands)]
    first = _NUMBER.match(text)
    rest = text[first.end() :] if first else ""
    dash = re.match(r"-(?! )| - " if is_bracketed else r"-(?! )", rest)
    if rest.startswith("--") and not text.startswith("-"):  # TeX's dash, as no negative limit follows a positive one
        dash = re.match("--", rest)
    if first and dash and (second := _NUMBER.fullmatch(rest[dash.end() :])):
        low, high = _printed(first, thousands), _printed(second, thousands)
        if low.value <= high.value and not re.match(r"0\d", second[2]):  # 1.2-03 is Fortran's 0.0012
            return [low, high]
    words = [_NUMBER.fullmatch(word) for word in text.split()]
    if not words or not all(words):
        raise _Unreadable(_NO_NUMBER)
    if not all(word and re.search("[.,]", word[2]) for word in words):  # 1 234.5 or 0.123 456
        raise _Unreadable(_TWO_READINGS)
    return [_printed(word, thousands) for word in words if word]


def _printed(number: re.Match[str], thousands: bool) -> Printed:
    sign, digits, exponent, percent = number.groups("")
    if _GROUPED.fullmatch(digits) and (thousands or "." in digits or digits.count(",") > 1):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[1-9]\d{0,2}(?:\.\d{3})+,\d+", digits):
        digits = digits.replace(".", "")
    digits = digits.replace(",", ".")
    if digits.count(".") > 1:
        raise _Unreadable(_TWO_READINGS)
    if len(digits.replace(".", "")) > _MOST_DIGITS:
        raise _Unreadable(f"has over {_MOST_DIGITS} digits. Give only those that the paper prints")
    one = Printed(sign + digits + exponent.replace(" ", ""), bool(percent))
    if len(exponent) > 9 or not (math.isfinite(one.value) and 0 < one.last_digit < math.inf):
        raise _Unreadable("is beyond floating point. Check its exponent")
    return one
