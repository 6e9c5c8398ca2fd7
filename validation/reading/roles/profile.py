"""A column as seen before it has a role: what its heading says, and what its values could be."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from analytic import InvalidInput
from analytic.special import Floats
from validation.reading.cells import codes, dates, durations
from validation.reading.cells.bounds import bare_bound
from validation.reading.cells.kinds import SURVIVOR_MARK, WITH_UNIT, Kind, kind_of
from validation.reading.cells.numbers import looks_numeric, parse_numbers
from validation.reading.column import MISSING, Column
from validation.reading.headings import Heading, read_heading
from validation.reading.vocabulary import Meaning

_GLANCE = 1000
_FEW = 200


@dataclass(frozen=True, eq=False)
class Profile(Column):
    """Everything is worked out when first asked for, and mostly from a glance at some two thousand rows.

    So a wide file of a million rows costs little more than its used columns. Nothing here refuses a cell: `values`
    are rough, with NaN for whatever cannot be read, and the columns that get a role are parsed again in full.
    """

    number: int = 1
    """Its place among the columns, from 1."""

    @cached_property
    def heading(self) -> Heading:
        return read_heading(self.name)

    @cached_property
    def glance(self) -> list[str]:
        """The first rows, and others at even steps: the same ones in every column."""
        return [*self.cells[:_GLANCE], *self.cells[_GLANCE :: max(1, len(self.cells) // _GLANCE)]]

    @cached_property
    def kind(self) -> Kind:
        """That of most of its cells, so that a slip does not hide what a column is."""
        filled = list(islice((cell for cell in filter(None, self.cells) if cell.casefold() not in MISSING), _FEW))
        kinds = [kind for kind in map(kind_of, filled) if kind is not Kind.EMPTY]
        if kinds and all(map(dates.is_compact_date, filled)):
            return Kind.DATE
        valued = [kind for kind in kinds if kind is not Kind.TEXT]
        if 2 * len(valued) < len(kinds):
            return Kind.TEXT
        return max(valued, key=valued.count, default=Kind.EMPTY)

    @cached_property
    def codes(self) -> frozenset[str]:
        """Its distinct cells: all of them if they are few, as one rare code may matter."""
        seen = set(self.glance)
        return frozenset(map(codes.code, islice(set(self.cells) if len(seen) < _FEW else seen, 10 * _FEW)))

    @cached_property
    def values(self) -> Floats:
        """Those of the glance: numbers as they are, durations and dates in seconds."""
        cells = [SURVIVOR_MARK.sub("", cell if cell.isdecimal() else bare_bound(cell)) for cell in self.glance]
        if self.kind is Kind.DATE:
            order = dates.likely_orders([cell for cell in cells if dates.looks_like_date(cell)])[0]
            return np.array([dates.seconds_since_1970(cell, order) for cell in cells], dtype=float)
        if self.kind is Kind.DURATION:
            return np.array(list(map(durations.seconds_in, cells)), dtype=float)
        cells = [found[1] if (found := WITH_UNIT.fullmatch(cell)) else cell for cell in cells]
        numbers = replace(self, cells=[cell if looks_numeric(cell) else "" for cell in cells])
        for decimal in (self.decimal, "point", "comma") if self.kind is Kind.NUMBER else ():
            try:
                return parse_numbers(replace(numbers, decimal=decimal), "").values
            except InvalidInput:
                continue
        return np.full(len(cells), np.nan)

    @cached_property
    def filled(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def has_gaps(self) -> bool:
        return any(
            kind_of(cell) is Kind.EMPTY for cell, value in zip(self.glance, self.values, strict=True) if np.isnan(value)
        )

    @property
    def least(self) -> float:
        """NaN if it has no value, so that every comparison fails."""
        return float(self.filled.min()) if len(self.filled) else np.nan

    @property
    def is_time_of_day(self) -> bool:
        return self.kind is Kind.DURATION and bool(np.all(self.filled < 86400))

    @property
    def is_constant(self) -> bool:
        return len(self.codes) == 1

    @property
    def is_amount(self) -> bool:
        """Numbers or durations, none of them negative."""
        return self.kind in (Kind.NUMBER, Kind.DURATION) and bool(np.all(self.filled >= 0))

    @property
    def is_whole(self) -> bool:
        return self.kind is Kind.NUMBER and self.is_amount and bool(np.all(self.filled == np.floor(self.filled)))

    @property
    def is_zero_or_one(self) -> bool:
        return self.kind is Kind.NUMBER and self.codes <= {"0", "1", codes.BLANK}

    @property
    def is_serial(self) -> bool:
        """Numbers that count the rows: a few in order, or many in any."""
        first = self.values[:_GLANCE]
        ordered = np.sort(first) if 8 <= len(self.cells) <= _GLANCE else first
        return self.is_whole and len(first) > 2 and bool(np.all(np.diff(ordered) == 1))

    @property
    def numbers_rows(self) -> bool:
        first = self.values[:_GLANCE]
        return np.array_equal(first, np.arange(1, len(first) + 1))

    @property
    def is_label(self) -> bool:
        """Whether it names the rows, by its heading or as `P-101, P-102` do."""
        if self.heading.mentions(Meaning.LABEL) and not (
            self.heading.mentions(Meaning.THINGS | Meaning.COUNT) or "size" in self.heading.words
        ):
            return self.kind is Kind.TEXT or (self.is_whole and not self.heading.time_rank)
        if len(set(self.glance)) < len(self.glance):
            return False
        if self.kind is Kind.TEXT:
            return all(re.fullmatch(r"[^\W\d][\w-]*[ #-]?\d[\w-]*|[A-Z]", cell) for cell in self.glance)
        if not self.is_whole or self.heading.mentions(Meaning.COUNT | Meaning.THINGS | Meaning.PLURAL):
            return False
        if not self.name.strip() or (self.heading.words and self.heading.words <= {"no", "nr", "i", "j"}):
            return True
        return self.is_serial and (self.number == 1 or len(self.cells) > 5)

    def never_exceeds(self, other: "Profile") -> bool:
        both = ~np.isnan(self.values + other.values)
        return self.kind is other.kind and bool(both.any() and np.all(self.values[both] <= other.values[both]))

    def mostly_before(self, other: "Profile") -> bool:
        """Mostly, so that a slip in one row does not hide the role, but is refused by its number."""
        after, not_after = np.count_nonzero(self.values > other.values), np.count_nonzero(self.values <= other.values)
        return self.kind is other.kind and bool(
            not_after > 0 and not_after >= (1 if self.kind is Kind.DATE else 4) * after
        )

    def alternates_with(self, other: "Profile") -> bool:
        """Whether each row has a value in just one of the two."""
        return self.fills_gaps_of(other) and bool(len(other.filled) and np.isnan(self.values + other.values).all())

    def fills_gaps_of(self, other: "Profile") -> bool:
        gaps = np.isnan(other.values)
        return self.kind is other.kind and bool(gaps.any()) and not np.isnan(self.values[gaps]).any()

    def goes_with(self, other: Floats) -> bool:
        """Whether it is the same thing in another unit, give or take rounding."""
        both = ~np.isnan(self.values + other)
        mine, theirs = self.values[both], other[both]
        if len(mine) < 3 or not mine.sum() > 0 < theirs.sum() or np.ptp(mine) == 0:
            return False
        factor = mine.sum() / theirs.sum()
        rounding = min(0.5 + 0.5 * factor, 0.05 * np.ptp(mine)) + 0.001 * mine
        return bool(np.all(np.abs(mine - factor * theirs) <= rounding))
