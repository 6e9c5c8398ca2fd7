"""From text to rows of cells."""

import csv
import io
import re
from dataclasses import dataclass

from analytic import InvalidInput
from validation.reading.numbers import SPACE_GROUPED, looks_numeric

_SAMPLE = 300
_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]
    """Row i is line i + 1 of the file."""
    delimiter: str = ""
    layout: str = ""


def split(text: str, decimal: str | None) -> Grid:
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return _delimited(["", *lines[1:]], declared[1])
    sample = [line for line in lines[: 50 * _SAMPLE] if line.strip()][:_SAMPLE]
    body = [line for line in sample if any(map(looks_numeric, re.split(r'[\s,;|"]+', line)))]
    body = body[len(body) // 2 :] or sample  # the later lines are data, whatever stands above them
    heading = sample[: sample.index(body[0])] if sample else []
    words = [line for line in heading if not looks_numeric(line.split()[0].strip('",;').split(",")[0])]

    def is_in_most(mark: str, among: list[str]) -> bool:
        return 2 * sum(mark in re.sub('"[^"]*"', "", line).strip(" ") for line in among) > len(among)

    if len(body) == 1 and not words and len(sample) == 1:
        return _one_line(body[0], decimal)
    for delimiter in "\t;|":
        if is_in_most(delimiter, body) or is_in_most(delimiter, words[-1:]):
            return _delimited(lines, delimiter)
    one_number_a_line = all(looks_numeric(line.strip().strip('"')) for line in body)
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
    return Grid([_on_spaces(line) for line in lines], " ", "separated by spaces")


def _is_short(line: str) -> bool:
    """A header of a few words, rather than a title with a comma in it."""
    return all(len(cell.split()) == 1 for cell in line.split(","))


def _could_be_two_columns(lines: list[str]) -> bool:
    return all(re.fullmatch(r"[\d.]+,\d+", line.strip()) for line in lines) or any(
        " " in line.strip() and SPACE_GROUPED.fullmatch(line.strip()) for line in lines
    )


def _on_spaces(line: str) -> list[str]:
    cells = re.findall(r'"[^"]*"|[^ ]+(?: [(\[][^)\]]*[)\]])?', line.replace("\t", " "))
    return [cell.strip('"') for cell in cells]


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
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return Grid(list(reader), delimiter, f"separated by {_NAMES.get(delimiter, repr(delimiter))}")
    except csv.Error as error:
        raise InvalidInput(f"Row {reader.line_num}: {error}. Check that every quotation mark is closed.") from None
