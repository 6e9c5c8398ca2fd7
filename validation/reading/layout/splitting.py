"""From text to rows of cells."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace

from analytic import InvalidInput
from validation.reading.cells.bounds import IN_BRACKETS
from validation.reading.cells.kinds import is_value
from validation.reading.cells.numbers import SPACE_GROUPED, looks_numeric
from validation.reading.column import rows_named
from validation.reading.layout.aligned import on_spaces
from validation.reading.layout.grid import Grid

_SAMPLE = 300
_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DITTO = "〃"
_R_POSITION = re.compile(r"\s*\[\d+\] ")
_BARE_INTERVAL = re.compile(rf"(?<![^\s,;|]){IN_BRACKETS.pattern}(?![^\s,;|])", re.IGNORECASE)


def split(text: str, decimal: str | None) -> Grid:
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return _delimited(["", *lines[1:]], declared[1])
    sample = [line for line in lines[: 50 * _SAMPLE] if line.strip()][:_SAMPLE]
    if sample and _R_POSITION.match(sample[-1]):
        return _printed_vector(lines)
    if len(sample) > 1 and any(map(_BARE_INTERVAL.search, sample)):
        lines, sample = _with_intervals_quoted(lines), _with_intervals_quoted(sample)
    body = [line for line in sample if any(map(is_value, re.split(r'[\s,;|"]+', line) + IN_BRACKETS.findall(line)))]
    body = body[len(body) // 2 :] or sample  # the later lines are data, whatever stands above them
    heading = sample[: sample.index(body[0])] if sample else []
    words = [line for line in heading if not looks_numeric(line.split()[0].strip('",;').split(",")[0])]

    def is_in_most(mark: str, among: list[str]) -> bool:
        return 2 * sum(mark in re.sub('"[^"]*"', "", line).strip(" ") for line in among) > len(among)

    if len(sample) == 1 and is_value(re.split(r"[\s,;]+", sample[0].strip().removeprefix("c(").strip('[("'))[0]):
        return _one_line(body[0], decimal)
    for delimiter in "\t;|":
        if is_in_most(delimiter, body) or is_in_most(delimiter, words[-1:]):
            return _delimited(_single_tabs(lines, sample, words) if delimiter == "\t" else lines, delimiter)
    one_number_a_line = all(_is_one_value(line.strip().strip('"')) for line in body)
    # The longer of two printed lists ends alone.
    one_number_a_line &= not any(re.fullmatch(r"\s*[\d.]+ {2,}[\d.]+\s*", line) for line in sample)
    if is_in_most(",", words[-1:]) and (is_in_most(",", body) or not one_number_a_line or _is_short(words[-1])):
        return _delimited(lines, ",")
    flag_like = all(re.fullmatch(r"\d+,[01]", line.strip()) for line in body)
    if one_number_a_line and (decimal or (words and not flag_like) or not _could_be_two_columns(body)):
        return Grid([[line.strip().strip('"')] for line in lines], layout="one value a line")
    if (
        is_in_most(",", body)
        and decimal != "comma"
        and not all(" " in line.strip() and ", " not in line for line in body)
    ):
        return _delimited(lines, ",")
    return Grid(on_spaces(lines), " ", "separated by spaces")


def _with_intervals_quoted(lines: list[str]) -> list[str]:
    """The comma in `(10, 20]` separates no cells."""
    return [line if '"' in line else _BARE_INTERVAL.sub(r'"\g<0>"', line) for line in lines]


def _single_tabs(lines: list[str], sample: list[str], headings: list[str]) -> list[str]:
    """Columns lined up with runs of tabs: every row has as many cells, but not as many tabs."""
    table = [line.strip() for line in sample[sample.index(headings[-1]) if headings else 0 :]]
    cells, tabs = {len(re.split("\t+", line)) for line in table}, {line.count("\t") for line in table}
    is_lined_up = len(cells) == 1 < len(tabs) and len({line[0] == "\t" for line in sample[-len(table) :]}) == 1
    return [re.sub("\t+", "\t", line.strip()) for line in lines] if is_lined_up else lines


def _is_short(line: str) -> bool:
    """A header of a few words, rather than a title with a comma in it."""
    return all(len(cell.split()) == 1 for cell in line.split(","))


def _could_be_two_columns(lines: list[str]) -> bool:
    return all(re.fullmatch(r"[\d.]+,\d+", line.strip()) for line in lines) or any(
        " " in line.strip() and SPACE_GROUPED.fullmatch(line.strip()) for line in lines
    )


def _is_one_value(line: str) -> bool:
    """A number, or one with its unit or bound. `120 S` is a time and a status."""
    if IN_BRACKETS.fullmatch(line):
        return True
    return looks_numeric(line) or ("," not in line and is_value(line) and not re.fullmatch(r"[\d.]+\s+[SDHJWY]", line))


def _printed_vector(lines: list[str]) -> Grid:
    """R starts each line with the position of its first item, and its prompt starts a command."""
    rows = [
        re.findall(r"[(\[][^)\]]*[)\]]|\S+", line[found.end() :]) if (found := _R_POSITION.match(line)) else [line]
        for line in lines
    ]
    return Grid(rows, "list", "a list")


def _one_line(line: str, decimal: str | None) -> Grid:
    line = line.strip().removeprefix("c(").strip("[]()")
    if SPACE_GROUPED.fullmatch(line) and len(line.split()) == 2 and not decimal:
        raise InvalidInput(f"Row 1: {line!r} could be one number or two. Put each time on a line of its own.")
    items = re.split(r"\s*;\s*|,?\s+", line.rstrip(",;"))
    if len(items) == 1 and decimal != "comma":
        if re.fullmatch(r"\d+,\d+", line) and not decimal:
            raise InvalidInput(f"Row 1: {line!r} could be one number or two. Say which with --decimal comma or point.")
        items = items[0].split(",")
    return Grid([items], "list", "a list")


def _delimited(lines: list[str], delimiter: str) -> Grid:
    layout = f"separated by {_NAMES.get(delimiter, repr(delimiter))}"
    lone_quote = re.compile(rf'(?<![^{re.escape(delimiter)}]) *" *(?![^{re.escape(delimiter)}])')
    try:
        rows = _records(lines, delimiter)
        if len(rows) >= len(lines) - (not lines[-1]):
            return Grid(rows, delimiter, layout)
    except InvalidInput:
        rows = []
    # A ditto mark opens a quotation that swallows the rows up to the next one.
    marked = [lone_quote.sub(_DITTO, line) if '"' not in lone_quote.sub("", line) else line for line in lines]
    if marked != lines and _is_one_record_a_line(marked, delimiter):
        return Grid(
            _as_above(_records(marked, delimiter)), delimiter, layout, ("A ditto mark repeats the cell above.",)
        )
    return _doubting_long_cells(Grid(rows or _records(lines, delimiter), delimiter, layout))


def _records(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise InvalidInput(f"Row {reader.line_num}: {error}. Check that every quotation mark is closed.") from None


def _is_one_record_a_line(lines: Sequence[str], delimiter: str) -> bool:
    try:
        rows = _records(lines, delimiter)
    except InvalidInput:
        return False
    return len(rows) >= len(lines) - 1 and all(any(map(is_value, row)) for row in rows if _DITTO in row)


def _as_above(rows: list[list[str]]) -> list[list[str]]:
    above: dict[int, str] = {}
    for row in rows:
        for index, cell in enumerate(row):
            row[index] = above[index] = above.get(index, "") if cell == _DITTO else cell
    return rows


def _doubting_long_cells(grid: Grid) -> Grid:
    """A cell may run over several lines, but not over lines that look like rows of their own."""

    def looks_like_a_row(line: str, width: int) -> bool:
        cells = line.split(grid.delimiter)
        return len(cells) >= width > 1 and any(map(is_value, cells))

    swallowing = [
        number
        for number, row in enumerate(grid.rows, 1)
        if any(looks_like_a_row(line, len(row)) for cell in row if "\n" in cell for line in cell.split("\n")[1:])
    ]
    warning = (
        f"A quotation in {rows_named(swallowing)} runs over lines that look like rows, and they were not read. "
        "Delete its quotation marks if they are."
    )
    return replace(grid, warnings=(warning,)) if swallowing else grid
