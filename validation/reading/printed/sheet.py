"""A paper's table as rows: the numbers in the columns of results, and the labels that say what each row is for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from analytic import InvalidInput
from validation.inert import shortened
from validation.reading.column import UNCALCULATED
from validation.reading.printed.header import Header, find_header, loose
from validation.reading.printed.numbers import Printed, printed_numbers
from validation.reading.printed.placing import SETTING, Columns
from validation.reading.printed.shapes import is_ditto, is_rule, shape
from validation.reading.printed.sources import Line, splits

_CONTINUED = re.compile(r"(?:table ?\w{,4}\W{,4}|\()?cont(?:inued|'?d)?\.?(?: on next page)?\)?\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    labels: Mapping[str, str]
    """Every row has the same headings. A label that nothing above gives is empty."""
    numbers: Mapping[str, tuple[Printed, ...]]


@dataclass(frozen=True)
class Sheet:
    rows: Sequence[Row]
    notes: tuple[str, ...]
    thousands: bool
    """Whether "1,000" in this table is a thousand."""


_Placed = tuple[Line, list[str] | None]
"""A line with one cell for each column, with none if it was joined to the row above, or with None if it is text."""
_Labelled = tuple[int, dict[str, str], dict[str, str]]
"""A row's number, its labels and its cells of results."""


def read_sheet(source: bytes | str, wanted: Sequence[str], sheet: str | None = None) -> Sheet:
    """`source` is a file's bytes or pasted text, and `wanted` are the headings of the columns of results."""
    if not wanted:
        raise InvalidInput("No column of results is named: give at least one heading in [table.columns].")
    header, results = find_header(splits(source, sheet), wanted)
    notes = [*header.split.notes, *_skipped(header.split.lines[: header.start], "above the header")]
    body = list(_body(header, results, notes))
    while body and body[-1][1] != [] and not _has_results(body[-1][1], results, words=False):
        body.pop()
    if not body:
        raise InvalidInput("The table has no rows of results under its header: add them, one a line.")
    below = [line for line in header.split.lines[header.end :] if line.number > body[-1][0].number]
    notes += _skipped(below, "below the table")
    rows = _labelled(body, header.headings, results, notes)
    thousands = _has_thousands(rows, notes)
    read = [
        Row(line, labels, {name: _numbers(cell, line, name, thousands) for name, cell in cells.items()})
        for line, labels, cells in rows
    ]
    for name in results.values():
        alone = [
            (shape(row[2][name]), row[0]) for row, one in zip(rows, read, strict=True) if len(one.numbers[name]) == 1
        ]
        if "bracket" in (kinds := dict(alone)) and len(kinds) > 1:
            where = f"Row {kinds['bracket']}, column {shortened(name, 60)!r}"
            notes.append(f"{where}: the brackets were not taken for a minus sign.")
    return Sheet(read, tuple(dict.fromkeys(notes)), thousands)


def _skipped(lines: Sequence[Line], where: str) -> list[str]:
    if not lines:
        return []
    rows = f"row {lines[0].number}" if len(lines) == 1 else f"rows {lines[0].number} to {lines[-1].number}"
    return [f"Skipped {rows} {where}: {shortened(' / '.join(line.text for line in lines), 80)!r}."]


def _has_results(cells: Sequence[str] | None, results: Mapping[int, str], *, words: bool = True) -> bool:
    """Without `words`, a row of nothing but words is taken for a remark."""
    if cells is None or not any(cells[index] for index in results):
        return False
    return words or UNCALCULATED in cells or any(cell and shape(cell) != "word" for cell in cells)


def _body(header: Header, results: Mapping[int, str], notes: list[str]) -> Iterator[_Placed]:
    """The lines under the header, with each line of brackets joined to the row above."""
    split = header.split
    columns = Columns(len(header.headings), results, split.delimiter)
    repeats = [[loose(cell) for cell in line.cells if cell] for line in split.lines[header.start : header.end]]
    above, last = [""] * columns.width, None
    previous: list[str] = []
    for line in split.lines[header.end :]:
        if is_rule(line):
            notes += ["Skipped the rules."] * (split.delimiter != "|")
            continue
        keys = [loose(cell) for cell in line.cells if cell]
        if keys in repeats[1:] and last is None and previous not in ([], repeats[0]):
            raise _other_table(line)
        previous = keys
        if keys in repeats or _CONTINUED.fullmatch(" ".join(filter(None, line.cells))):
            notes.append(f"Skipped the repeated header in row {line.number}.")
            continue
        cells = (last and columns.underneath(line, above)) or columns.placed(line, above)
        if cells is None and len(keys) > 1 and keys[0] == repeats[-1][0] and not re.search(r"=|\s\d", line.text):
            raise _other_table(line)
        is_short = split.delimiter == " " and cells and not cells[0] and shape(cells[max(results)]) == "decimal"
        if is_short and shape(above[min(results) - 1]) == "decimal":  # only then could a label pass for a result
            notes.append("Rows with too few cells were taken to lack their first labels, and not a result.")
        if cells and last and _continues(cells, last, above, results):
            for index, cell in enumerate(cells):
                if shape(cell) == "bracket" and (index in results or shape(above[index]) != "bracket"):
                    last[index] = f"{last[index]} {cell}".strip()
            yield line, []
            continue
        last = cells if _has_results(cells, results) else None
        if cells and (last or shape(cells[0]) != "word"):
            above = [old if shape(new) == "none" else new for new, old in zip(cells, above, strict=True)]
        yield line, cells


def _other_table(line: Line) -> InvalidInput:
    return InvalidInput(f"Row {line.number} starts a table with other headings: give that one its own [[table]].")


def _continues(cells: Sequence[str], last: Sequence[str], above: Sequence[str], results: Mapping[int, str]) -> bool:
    shapes = {shape(cells[index]) for index in results}
    labels = [(cell, above[index]) for index, cell in enumerate(cells) if index not in results]
    if "bracket" not in shapes or shapes - {"bracket", "none"} or (not labels and shape(last[0]) == "bracket"):
        return False
    # A column of results that is not wanted has its brackets too.
    return all(
        new in ("", old) or is_ditto(new) or (shape(new), shape(old)) == ("bracket", "decimal") for new, old in labels
    )


def _labelled(
    body: Sequence[_Placed], headings: Sequence[str], results: Mapping[int, str], notes: list[str]
) -> list[_Labelled]:
    names: dict[int, str] = {}
    for index, heading in enumerate(headings):
        if index not in results and (heading or any(cells and cells[index] for _, cells in body)):
            is_taken = heading in names.values()
            names[index] = f"{heading} (column {index + 1})" if is_taken else heading or f"column {index + 1}"
    labels = dict.fromkeys(names.values(), "")
    # A word alone in a column is a label only if the rows leave that column to such lines.
    in_rows = {i for _, cells in body if cells and _has_results(cells, results) for i in names if cells[i]}
    rows, of_block = [], list[str]()
    for line, cells in body:
        if cells == []:
            continue
        own = {index: cells[index] for index in names if cells and cells[index] and not is_ditto(cells[index])}
        if cells and _has_results(cells, results):
            labels |= {names[index]: cell for index, cell in own.items()}
            rows.append((line.number, dict(labels), {name: cells[index] for index, name in results.items()}))
        elif cells and not (len(own) == 1 and own.keys() <= in_rows and shape(*own.values()) == "word"):
            labels |= {names[index]: cell for index, cell in own.items()}
        else:
            text = ", ".join(filter(None, line.cells)) if cells or len(set(line.cells) - {""}) == 1 else line.text
            settings = _settings(text, labels)
            if "block" in settings:  # what was set with the last block's name ends with that block
                labels |= dict.fromkeys(of_block, "")
                of_block = [name for name in settings if name not in names.values()]
            labels |= settings
            notes.append(f"Row {line.number} ({shortened(text, 60)!r}) was taken as a label of the rows below it.")
    for name in labels:
        if labels[name] and not rows[0][1].get(name):
            notes.append(f"Row {rows[0][0]} has no {shortened(name, 40)!r}, as labels are only filled downwards.")
    return [(line, dict.fromkeys(labels, "") | own, cells) for line, own, cells in rows]


def _settings(text: str, known: Mapping[str, str]) -> dict[str, str]:
    text = " ".join(text.replace("$", "").split()).strip("* ")
    spelt = {name.replace("$", ""): name for name in known}
    found = {spelt.get(pair[1], pair[1]): pair[2].removesuffix(".") for pair in SETTING.finditer(text)}
    rest = re.sub(r"\([ ,;]*+\)", "", SETTING.sub("", text)).strip(" ,;:.|")
    if "=" in rest or len(found) < text.count("="):  # a = b = 1, or a name that is given twice
        return {"block": text}
    return found | ({"block": rest} if rest.strip(" ,;") not in ("", "and") else {})


def _has_thousands(rows: Sequence[_Labelled], notes: list[str]) -> bool:
    cells = {cell for row in rows for cell in row[2].values()}
    labels = [cell for row in rows for cell in row[1].values() if re.fullmatch(r"-?\d*+[.,]\d++", cell)]
    has_points = has_commas = is_open = False
    for cell in {*cells, *labels}:
        try:
            grouped, ungrouped = printed_numbers(cell, thousands=True), printed_numbers(cell)
        except InvalidInput:
            continue  # refused later, with its row and column
        is_comma = sum("." in one.text for one in grouped) > cell.count(".") or bool(re.search(r"\.\d{3},\d+$", cell))
        has_commas |= is_comma
        has_points |= "." in cell and bool(grouped) and not is_comma
        is_open |= grouped != ungrouped and cell in cells
    if is_open and has_points == has_commas:
        notes.append("Numbers such as 1,234 were read with a decimal comma. If they are thousands, remove the commas.")
    return has_points and not has_commas


def _numbers(cell: str, line: int, name: str, thousands: bool) -> tuple[Printed, ...]:
    where = f"Row {line}, column {shortened(name, 60)!r}"
    if cell == UNCALCULATED:
        raise InvalidInput(f"{where}: the formula has no value yet. Open the workbook in a spreadsheet and save it.")
    try:
        return printed_numbers(cell, thousands=thousands)
    except InvalidInput as error:
        raise InvalidInput(f"{where}: {error}") from None
