"""Puts the cells of a line under their headings, or finds that the line is text."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from analytic import InvalidInput
from validation.inert import shortened
from validation.reading.printed.shapes import fits, regrouped, shape
from validation.reading.printed.sources import BRACKETS, Line, words

SETTING = re.compile(
    rf"(?<![^\s,;:(])((?:{BRACKETS}|[^\s,;:=()])++) *+= *+((?:{BRACKETS}|(?<=\d),(?=\d)|[^\s,;:=()])++)"
)


@dataclass(frozen=True)
class Columns:
    width: int
    results: Collection[int]
    delimiter: str

    def placed(self, line: Line, above: Sequence[str]) -> list[str] | None:
        """One cell for each column, given what each column last held. None for a line of text."""
        readings = self._spaced(line, above) if self.delimiter == " " else self._delimited(line, above)
        if len(readings) == 1:
            return readings[0]
        if not readings and self._is_text(line):
            return None
        count = len(regrouped(line.cells, intervals=True, signs=False) if self.delimiter == " " else line.cells)
        row = f"Row {line.number} ({shortened(line.text, 60)!r})"
        if count > self.width:
            remedy = {
                ",": "Decimal commas in a comma-separated file need quotes, or semicolons between the cells.",
                " ": "Give every column a heading, and put tabs or semicolons between cells that hold spaces.",
            }.get(self.delimiter, "Give every column a heading.")
            raise InvalidInput(f"{row} has {count} cells, but the header has {self.width}. {remedy}")
        raise InvalidInput(
            f"{row} does not show which of the header's {self.width} columns its {count} cells belong to. Write out "
            "every label, with a dash for a missing result, or put tabs or semicolons between all the cells."
        )

    def _is_text(self, line: Line) -> bool:
        shapes = [shape(word) for word in words(re.sub(r"[,;](?!\d)|[\t|]", " ", SETTING.sub(" x ", line.text)))]
        last = [shape(cell) for cell in line.cells if cell][-2:]
        ends_in_results = len(last) == 2 and "word" not in last and "=" not in line.cells[-3:-1]
        ends_in_result = last[-1:] == shapes[-1:] == ["decimal"] and min(self.results) == self.width - 1
        if ("decimal" in last or self.delimiter != " ") and (ends_in_results or ends_in_result):
            return False
        is_prose = shapes.count("word") > max(self.width, 2)
        return is_prose or ("decimal" not in shapes and (shapes[:1] == ["word"] or shapes.count("word") > 2))

    def _delimited(self, line: Line, above: Sequence[str]) -> list[list[str]]:
        missing = self.width - len(line.cells)
        cells = (line.cells + [""] * missing)[: self.width]
        results = [shape(cells[index]) for index in self.results if cells[index]]
        if any(line.cells[self.width :]):
            return []
        if set(results) <= {"word"}:
            is_setting = any("=" in cell and "=" not in known for cell, known in zip(cells, above, strict=True))
            is_prose = results and (missing or len(set(cells) - {""}) == 1) and shape(cells[0]) in ("word", "none")
            if is_setting or is_prose:
                return []
        if missing <= 0 or not results:
            return [cells]
        # Editors trim the empty cells at the end of a line, and word processors drop merged ones at its start.
        shifted = [""] * missing + line.cells
        could_shift = any(above) and missing <= min(self.results) and fits(shifted, above)
        return [cells] if fits(cells, above) and not could_shift else []

    def _spaced(self, line: Line, above: Sequence[str]) -> list[list[str]]:
        wide = words(line.text, wide=True)
        if len(wide) == self.width > 1 and all(shape(wide[index]) != "word" for index in self.results):
            return [wide]
        groupings = [regrouped(line.cells, intervals=i, signs=s) for i in (True, False) for s in (False, True)]
        if len(wide) > 1 and any(" " in cell and shape(cell) == "word" for cell in wide):
            groupings.insert(0, wide)
        readings = [cells for grouping in groupings for cells in self._padded(grouping, above) if fits(cells, above)]
        if readings and readings[0][-len(wide) :] == wide != line.cells and groupings[0] is wide:
            return readings[:1]
        if not readings and len(whole := groupings[0]) == self.width and not self._is_text(line):
            # Unlike the row above, yet complete, unless its first two words are one label.
            readings = [whole] if [shape(cell) for cell in whole[:2]] != ["word", "word"] else []
        return [list(cells) for cells in dict.fromkeys(map(tuple, readings))]

    def _padded(self, cells: list[str], above: Sequence[str]) -> list[list[str]]:
        """Each way to make a whole row: by leading labels, by all that follows the labels, or around brackets."""
        missing, shapes = self.width - len(cells), set(map(shape, cells))
        if missing < 0 or "=" in cells or (shapes <= {"word", "integer"} and "word" in shapes and not any(above)):
            return [cells] if not missing and shape(cells[max(self.results)]) == "integer" and "=" not in cells else []
        found = []
        if missing <= min(self.results) and all(above[:missing]):
            found.append([""] * missing + cells)
        if len(cells) <= min(self.results) and "word" not in shapes:
            found.append(cells + [""] * missing)
        return [row for row in found if {shape(row[index]) for index in self.results} != {"word"}]

    def underneath(self, line: Line, above: Sequence[str]) -> list[str] | None:
        """A line of brackets between spaces, with one for each result above."""
        if self.delimiter != " " or any(shape(cell) not in ("bracket", "none") for cell in line.cells):
            return None
        decimals = [index for index, cell in enumerate(above) if shape(cell) == "decimal"]
        after_labels = [index for index in decimals if index >= min(self.results)]
        for places in (decimals, after_labels):
            if len(places) == len(line.cells) and not fits((line.cells + [""] * self.width)[: self.width], above):
                cells = dict(zip(places, line.cells, strict=True))
                return [cells.get(index, "") for index in range(self.width)]
        if len(decimals) == len(line.cells) and "." in line.text and "." not in "".join(above[: len(line.cells)]):
            raise InvalidInput(f"Row {line.number} could hold labels or intervals: put tabs between the cells.")
        return None
