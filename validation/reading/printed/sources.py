"""From a file or pasted text to lines of cells, once for each delimiter that it might have."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

from analytic import InvalidInput
from validation.reading.layout.decoding import decode
from validation.reading.layout.workbook import is_workbook, read_workbook

BRACKETS = r"\((?:[^()\n]|\([^()\n]*+\))*+\)|\[[^][\n]*+\]|\{[^{}\n]*+\}"
_BRACED = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+)\}"
_TEX_RULE = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|addlinespace|centering|small|footnotesize)\b(?:\[\w{,9}\])?"
    rf"|\\(?:cline|cmidrule|noalign|label|end|rowcolor)(?:\(\w{{,4}}\))?{_BRACED}|\\begin\b.*"
)
_TEX_SPAN = re.compile(rf"\\multi(row|column) ?\{{(-?\d{{1,3}})\}} ?(?:\*|{_BRACED}) ?{_BRACED}")
_ADVICE = {
    "name the right one with --encoding": "save it as UTF-8",
    "choose one with --sheet": 'choose one with sheet = "..."',
    " If the units are spread over several, copy them to one.": "",
    "Give --sheet": 'Give sheet = "..."',
    "the life data": "the table",
}


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]
    text: str


@dataclass(frozen=True)
class Split:
    lines: list[Line]
    """Those that are not empty."""
    delimiter: str
    """A space for any run of them, and nothing for a workbook."""
    notes: tuple[str, ...] = ()


def splits(source: bytes | str, sheet: str | None) -> Iterator[Split]:
    try:
        if isinstance(source, bytes) and is_workbook(source):
            yield _workbook(source, sheet)
            return
        text = decode(source, None) if isinstance(source, bytes) else source.replace("\ufeff", "")
    except InvalidInput as error:
        raise InvalidInput(_reworded(str(error))) from None
    if sheet is not None:
        raise InvalidInput("The table is text, which has no sheets: remove the key `sheet`.")
    text = re.sub(r"\r\n?", "\n", text)
    for delimiter in "\t;|&, ":
        if delimiter in text or delimiter == " ":
            lines = _tabular(text) if delimiter == "&" else _delimited(text, delimiter)
            yield Split([line for line in lines if any(line.cells)], delimiter)


def words(text: str, *, wide: bool = False) -> list[str]:
    """Split at spaces, or if `wide` at runs of them, but not inside brackets or quotes."""
    inner = r"|(?<=\S) (?=\S)" if wide else ""
    found = re.findall(rf'"(?!\s)[^"]++"(?!\S)|(?:{BRACKETS}|\S{inner})++', text)
    return [word[1:-1] if len(word) > 2 and word[0] == word[-1] == '"' else word for word in found]


def _delimited(text: str, delimiter: str) -> Iterator[Line]:
    if delimiter in " |":
        lines = [line.strip() for line in text.split("\n")]
        # Without a frame, a bar at the start of a line follows a blank cell.
        is_framed = all(line.startswith("|") for line in lines if line.count("|") > 1)
        for number, line in enumerate(lines, 1):
            inner = line.removeprefix("|").removesuffix("|") if is_framed else line
            yield Line(number, words(line) if delimiter == " " else [c.strip() for c in inner.split("|")], line)
        return
    whole = BRACKETS if delimiter != "\t" else "(?!)"
    end = rf" *+(?:{delimiter}|\n)"
    # A quote alone in its cell is a ditto mark, and opens nothing.
    cell = re.compile(rf' *+(?:"(?!{end})((?:[^"]|"")*+)"|((?:{whole}|[^{delimiter}\n])*+)){end}')
    cells: list[str] = []
    number, start, text = 1, 0, text + "\n"
    for found in cell.finditer(text):
        cells.append((found[2] if found[1] is None else found[1].replace('""', '"')).strip())
        if found[0].endswith("\n"):
            yield Line(number, cells, text[start : found.end()].strip())
            cells, number, start = [], number + text.count("\n", start, found.end()), found.end()


def _tabular(text: str) -> Iterator[Line]:
    """Where rows end in two backslashes, one may run over several lines."""
    rows: list[tuple[int, list[str]]] = []
    is_open, has_ends = False, "\\\\" in text
    for number, line in enumerate(text.split("\n"), 1):
        for index, part in enumerate(re.split(r"\\\\(?:\[[-\w.]{,9}\])?", re.sub(r"(?<![\\\d])%.*", "", line))):
            part = _TEX_RULE.sub("", part).strip()
            is_open = is_open and has_ends and not index
            if part and is_open:
                rows[-1][1].append(part)
            elif part:
                rows.append((number, [part]))
                is_open = "&" in part or part.startswith((r"\multirow", "$")) or part.isdigit()
    for number, parts in rows:
        cells = []
        for cell in map(str.strip, re.split(r"(?<!\\)&", " ".join(parts))):
            width = 1
            for _ in range(2):  # one kind of span may hold the other
                if span := _TEX_SPAN.fullmatch(cell):
                    if int(span[2]) < 0:
                        raise InvalidInput(f"Row {number} has a \\multirow that runs upwards: move it to its top row.")
                    cell, width = span[4].strip(), int(span[2]) if span[1] == "column" else width
            cells += [cell] + [""] * (width - 1)
        yield Line(number, cells, " ".join(filter(None, cells)))


def _workbook(raw: bytes, sheet: str | None) -> Split:
    grid = read_workbook(raw, sheet, None, _shown)
    width = max(map(len, grid.rows), default=0)
    lines = []
    for number, row in enumerate(grid.rows, 1):
        filled = list(filter(None, row))
        if len(set(filled)) == 1 and re.search(r"[^\W\d]", filled[0]):  # a title merged across the table
            row, filled = row[: row.index(filled[0]) + 1], filled[:1]
        if filled:
            lines.append(Line(number, row + [""] * (width - len(row)), " ".join(filled)))
    notes = [_reworded(note) for note in (*grid.notes, *grid.warnings) if "rest of the units" not in note]
    return Split(lines, "", tuple(notes))


def _shown(value: float, number_format: str) -> str:
    """With the digits that the spreadsheet displays, since those are what the paper printed."""
    pattern = re.sub(r'"[^"]*+"|\[[^][]*+\]|[_*].|\\', "", number_format.split(";")[0])
    digits = re.search(r"(?=\.?[0#])[0#,]*+(?:\.(0*+)([#?]*+))?(E[-+])?", pattern, re.IGNORECASE)
    if not digits or "/" in pattern:
        return repr(value).removesuffix(".0")
    number = Decimal(f"{value:.15g}").scaleb(2 * ("%" in pattern))
    fixed, optional, exponent = digits.groups("")
    power = number.adjusted() if exponent and number else 0
    step = Decimal(1).scaleb(-len(fixed + optional))
    text = f"{number.scaleb(-power).quantize(step, ROUND_HALF_UP, Context(prec=1000)):f}"
    for _ in optional:
        text = text.removesuffix("0")
    text = text.removesuffix(".") + (f"E{power:+03d}" if exponent else "") + "%" * ("%" in pattern)
    return f"({text})" if re.match(r'["\\]?\(', number_format) else text


def _reworded(message: str) -> str:
    for theirs, ours in _ADVICE.items():
        message = message.replace(theirs, ours)
    return message
