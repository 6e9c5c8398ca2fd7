"""Read a [[table]]: which number stands where, and by which keys it is to be worked out."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analytic import InvalidInput
from validation.claims.printed.keys import INTERVALS
from validation.claims.sections import section
from validation.claims.tables import settings
from validation.claims.tables.settings import RowSetting
from validation.files import read_bytes
from validation.inert import shortened
from validation.models.scope import Scope, located
from validation.reading.printed.numbers import Printed
from validation.reading.printed.sheet import Row, Sheet, read_sheet
from validation.spelling import suggest

MOST_CELLS = 5000
FOR_ALL_CELLS = ("model", "prior", "at", "when", "draws", "R")
OF_A_CELL: tuple[str, ...] = (
    "quantity",
    "equals",
    "estimator",
    "of",
    "loss",
    "level",
    "approximation",
    "interval",
    "lower",
    "upper",
)
OF_A_CELL += ("end", "times", "over", "mc_error", "brackets", *FOR_ALL_CELLS)
_OF_AN_INTERVAL = ("interval", "lower", "upper")
_LARGEST_FILE = 5_000_000

Keys = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """One printed number."""

    line: int
    row: Mapping[str, str]
    column: str
    printed: Printed
    keys: Keys
    values: Mapping[str, float]
    """Those that its row's labels give. Its keys' `at` goes before them."""


def merged(*layers: Mapping[str, Any]) -> Keys:
    """Later keys replace earlier ones, but the values in `at` add up."""
    found: Keys = {}
    for layer in layers:
        at = found.get("at", {}) | section(layer.get("at", {}), "at")
        found |= {**layer, "at": at}
    return found


class Layout:
    def __init__(self, stated: Mapping[str, Any], scope: Scope) -> None:
        self._scope, self._common = scope, {key: stated[key] for key in FOR_ALL_CELLS if key in stated}
        self._columns, self._rows = (
            {
                str(name): _keys(keys, f"[table.{part}] {name!r}")
                for name, keys in section(stated.get(part, {}), part).items()
            }
            for part in ("columns", "rows")
        )
        self._sheet = sheet = _read(stated, list(self._columns))
        labels = {heading: [row.labels[heading] for row in sheet.rows] for heading in sheet.rows[0].labels}
        self._names = {one: names for one in labels if (names := settings.names_in_heading(one, scope))}
        self._mapped = [one for one in labels if one not in self._names and self._rows.keys() & set(labels[one])]
        others = [one for one in labels if one not in (*self._names, *self._mapped)]
        self._keyed = {one: key for one in others if (key := settings.key_of_heading(one, set(labels[one]), scope))}
        self._require_labels(labels)
        errors = {one["mc_error"] for one in self._columns.values() if isinstance(one.get("mc_error"), str)}
        ignored = stated.get("ignore", [])
        ignored = {*errors, *map(str, ignored if isinstance(ignored, list) else [ignored])}
        unused = [one for one in others if one not in (*self._keyed, *ignored)]
        self._shown = [one for one in labels if one not in (*unused, *ignored)]
        self.notes = [*sheet.notes, *[f"Columns not used: {', '.join(unused)}."] * bool(unused)]
        self.suspect = next((one for one in unused if self._looks_like_a_setting(one, labels[one])), None)
        """A column that is not used, and yet may say what the rows are for."""
        self.entries = [entry for row in sheet.rows for entry in self._entries(row)]
        self.notes = list(dict.fromkeys(self.notes))
        if not 0 < len(self.entries) <= MOST_CELLS:
            raise InvalidInput(f"it has {len(self.entries):,} numbers to check: give 1 to {MOST_CELLS:,}.")

    def _require_labels(self, labels: Mapping[str, Sequence[str]]) -> None:
        present = {label for heading in self._mapped for label in labels[heading]}
        if absent := [name for name in self._rows if name not in present]:
            every = sorted({label for column in labels.values() for label in column})
            raise InvalidInput(
                f"no row has the label {shortened(absent[0], 60)!r}.{suggest(absent[0], every)} Correct [table.rows]."
            )
        names = [name for one in self._names.values() for name in one]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InvalidInput(f"two columns give {twice[0]}: remove one.")

    def _looks_like_a_setting(self, heading: str, labels: Sequence[str]) -> bool:
        used = (*self._names, *self._mapped, *self._keyed)
        places = {tuple(row.labels[one] for one in used) for row in self._sheet.rows}
        tells_rows_apart = len(places) < len(labels) and len(set(labels)) > 1
        is_named_alike = bool(suggest(heading, [name for name in settings.settable(self._scope) if len(name) > 1]))
        repeats = 1 < len(set(labels)) <= len(labels) / 2 and len(heading) <= 3
        is_round = not any(re.search(r"[.,]\d{3}", label) for label in labels)  # results have more digits
        return tells_rows_apart or is_named_alike or (repeats and is_round)

    def _setting(self, row: Row) -> RowSetting | None:
        found, layers = RowSetting(), []
        for heading, label in row.labels.items():
            with located(f"row {row.line}, column {shortened(heading, 40)!r}"):
                if names := self._names.get(heading):
                    found.values |= zip(
                        names, settings.numbers_in(label, len(names), self._sheet.thousands), strict=True
                    )
                elif key := self._keyed.get(heading):
                    layers.append({key: settings.as_key(key, label)})
                elif heading in self._mapped and label in self._rows:
                    layers.append(self._rows[label])
                elif heading in self._mapped and settings.names_a_parameter(label, self._scope):
                    layers.append({"of": settings.as_key("of", label)})
                elif heading in self._mapped:
                    self.notes.append(
                        f"Rows labelled {shortened(label, 40)!r} are not in [table.rows], and were left out."
                    )
                    return None
        found.keys = merged(self._common, *layers)
        return found

    def _entries(self, row: Row) -> Iterator[Entry]:
        if (setting := self._setting(row)) is None:
            return
        shown = {heading: row.labels[heading] for heading in self._shown}
        for heading, numbers in row.numbers.items():
            keys, name = merged(setting.keys, self._columns[heading]), f"column {shortened(heading, 40)!r}"
            if isinstance(error := keys.get("mc_error"), str):
                keys["mc_error"] = row.labels.get(error, error)
            places = list(_places(heading, keys, self._columns[heading]))
            if brackets := keys.pop("brackets", None):
                inherited = {
                    key: one for key, one in keys.items() if key not in ("quantity", "equals", "end", "times", "over")
                }
                places += _places(f"{heading}, in brackets", merged(inherited, brackets), brackets)
            if len(numbers) > len(places):
                self.notes.append(f"The further numbers in {name} were not checked: say what they are, with brackets.")
            elif 0 < len(numbers) < len(places) and places[len(numbers)][1].get("end") == "upper":
                raise InvalidInput(
                    f'row {row.line}, {name} should hold an interval, as "(1.2, 3.4)". For one end, add end = "lower".'
                )
            for (column, own), number in zip(places, numbers, strict=False):
                yield Entry(row.line, shown, column, number, own, setting.values)


def _keys(stated: object, where: str) -> Keys:
    if isinstance(stated, list) and len(stated) == 2:
        return _keys(stated[0], where) | {"brackets": _keys(stated[1], where)}
    keys = section(stated, where, OF_A_CELL)
    inner = {key: _keys(keys[key], f"{where}, {key}") for key in ("brackets", "over") if key in keys}
    return keys | inner


def _places(heading: str, keys: Keys, own: Keys) -> Iterator[tuple[str, Keys]]:
    """An interval is two numbers. A row may state an estimator and an interval, and each column takes what it needs."""
    wants_interval = keys.get("quantity") in ("coverage", "length") or bool(own.keys() & {"end", *_OF_AN_INTERVAL})
    needless = {"estimator"} if wants_interval else set(_OF_AN_INTERVAL if "estimator" in keys else ())
    keys = {key: one for key, one in keys.items() if key not in needless - own.keys()}
    is_interval = keys.get("quantity") in INTERVALS or (keys.get("quantity") == "average" and "estimator" not in keys)
    if is_interval and "end" not in keys:
        yield from ((f"{heading}, {end}", keys | {"end": end}) for end in ("lower", "upper"))
    else:
        yield heading, keys


def _read(stated: Mapping[str, Any], wanted: Sequence[str]) -> Sheet:
    file, text, sheet = (stated.get(key) for key in ("file", "text", "sheet"))
    if isinstance(text, str) and file is None:
        return read_sheet(text, wanted)
    if not isinstance(file, str | os.PathLike) or text is not None:
        raise InvalidInput("give either file = \"table.csv\", or the table itself as text = '''…'''.")
    return read_sheet(read_bytes(file, _LARGEST_FILE), wanted, None if sheet is None else str(sheet))
