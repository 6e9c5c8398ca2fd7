"""Printed numbers beside what they should be, singly and in tables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from validation.displayed import Displayed
from validation.inert import one_line
from validation.reading.printed.numbers import Printed
from validation.studies.expecting import RERUN_STANDARD_ERRORS

ClaimVerdict = Literal["holds", "refuted", "undecided", "unreadable"]

_WORST_FIRST: tuple[ClaimVerdict, ...] = ("unreadable", "refuted", "undecided")

ANYTHING = (-math.inf, math.inf)
_HAIR = 1e-6  # of the last digit


def worst(verdicts: Iterable[ClaimVerdict]) -> ClaimVerdict:
    seen = set(verdicts)
    return next((verdict for verdict in _WORST_FIRST if verdict in seen), "holds")


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One printed number, beside what it should be.

    Attributes
    ----------
    row, column
        The labels of its row, by heading, and the heading of its column.
    printed
        The number, with its digits as printed.
    exact, low, high
        What it estimates, and the range in which the authors' luck could have put it.
    reason
        What a reader should know of it.
    """

    row: Mapping[str, str]
    column: str
    printed: str
    exact: float = math.nan
    """What it estimates, under the method as the paper states it. NaN if that is infinite, or was not found."""
    error: float = 0.0
    """Of `exact`."""
    low: float = math.nan
    high: float = math.nan
    """The number lies between these before it is rounded, whatever the authors' luck."""
    possible: tuple[float, float] | None = None
    """If not (low, high): outside this range it is refuted, and in the rest of it undecided."""
    is_doubtful: bool = False
    """Undecided even within its range."""
    is_impossible: bool = False
    """Refuted whatever its range: it stands for something infinite, or the rest of its row rules it out."""
    reason: str | None = None
    """What a reader should know of it, such as why it has no value."""
    standard_error: float = 0.0
    """Of the method, at the paper's number of replications or draws."""
    is_simulated: bool = False
    """Whether `exact` itself comes from our rerun."""
    rerun: float = math.nan
    rerun_error: float = math.nan
    count_within: float | None = None
    """It counts as `consistent` within so many standard errors, and not within its range."""
    misprint_of: float | None = None
    """For a likely misprint, the value that the rest of the table implies."""

    @property
    def value(self) -> float:
        """The printed number as a float."""
        return float(self.printed)

    @property
    def last_digit(self) -> float:
        """What a 1 in its last printed place is worth."""
        return Printed(self.printed).last_digit

    @property
    def unrounded(self) -> tuple[float, float]:
        """What it may have been before it was rounded, or cut off."""
        half, value = self.last_digit * (0.5 + _HAIR), self.value
        is_negative = self.printed.startswith("-")
        return value - half * (1 + (is_negative or not value)), value + half * (1 + (not is_negative))

    @property
    def verdict(self) -> ClaimVerdict:
        """Whether it "holds", is "refuted" or is "undecided"."""
        if self.is_impossible:
            return "refuted"
        if self.lies_in(self.low, self.high):
            return "undecided" if self.is_doubtful or math.isnan(self.exact) else "holds"
        return "undecided" if self.possible and self.lies_in(*self.possible) else "refuted"

    @property
    def is_cut_off(self) -> bool:
        """Whether it holds only if it was not rounded."""
        half = self.last_digit * (0.5 + _HAIR)
        return self.verdict == "holds" and not self.low - half <= self.value <= self.high + half

    @property
    def tolerance(self) -> float:
        """How far it may lie from `exact`, on the side where it does lie."""
        if self.count_within:
            return self.allowing(self.standard_error)
        least, most = self.unrounded
        if self.value > self.exact:
            return self.high - self.exact + self.value - least
        return self.exact - self.low + most - self.value

    @property
    def consistent(self) -> bool:
        """Whether it agrees with the method as the paper states it."""
        if self.count_within:
            return self.fits(self.exact, self.standard_error)
        return self.lies_in(self.low, self.high) and not self.is_impossible

    @property
    def rerun_agrees(self) -> bool:
        """Whether our own simulation bears `exact` out."""
        return abs(self.rerun - self.exact) <= RERUN_STANDARD_ERRORS * self.rerun_error + 1e-9 * abs(self.exact)

    def lies_in(self, low: float, high: float) -> bool:
        """Whether it may have been in a range before it was rounded.

        Parameters
        ----------
        low, high
            The ends of the range.
        """
        least, most = self.unrounded
        return bool(low <= most and least <= high)

    def allowing(self, standard_error: float) -> float:
        """The distance that chance and rounding account for.

        Parameters
        ----------
        standard_error
            Of the method.
        """
        return (self.count_within or 3.0) * standard_error + self.last_digit * (0.5 + _HAIR)

    def fits(self, mean: float, standard_error: float) -> bool:
        """Whether chance and rounding account for its distance from a value.

        Parameters
        ----------
        mean, standard_error
            That value, and the standard error of the method.
        """
        return bool(abs(self.value - mean) <= self.allowing(standard_error))

    @property
    def slip(self) -> str | None:
        """The slip of the pen that would account for a misprint."""
        if self.lies_in(-self.high, -self.low):
            return "the sign is wrong"
        if any(self.lies_in(*sorted((factor * self.low, factor * self.high))) for factor in (10, 0.1, 100, 0.01)):
            return "the decimal point has slipped"
        text = self.printed
        swaps = (
            text[:i] + text[i + 1] + text[i] + text[i + 2 :] for i in range(len(text) - 1) if text[i : i + 2].isdigit()
        )
        return (
            "two digits may be swapped" if any(replace(self, printed=one).verdict == "holds" for one in swaps) else None
        )

    @property
    def place(self) -> str:
        """Its row and column, in words."""
        return ", ".join([*(f"{name} = {text}" for name, text in self.row.items()), self.column])


@dataclass(frozen=True)
class Explanation:
    """An inference from the printed numbers; the authors' code was not seen."""

    text: str
    accounts_for: Sequence[bool]
    """For each cell, whether it is reproduced."""


@dataclass(frozen=True, kw_only=True)
class Table(Displayed):
    """What was found of a printed table. A notebook shows it with the wrong numbers marked.

    Attributes
    ----------
    label, caption, note
        As its author stated them.
    assumed
        What was assumed of the study, in words.
    cells
        A `Cell` for each printed number.
    explanations, remarks
        What the pattern of the errors suggests, and what else a reader should know.
    reason
        Why it has no cells, as when it is unreadable.
    """

    label: str
    caption: str
    assumed: str
    cells: Sequence[Cell]
    explanations: Sequence[Explanation] = ()
    """Each one builds on those before it."""
    remarks: Sequence[str] = ()
    note: str | None = None
    reason: str | None = None
    verdict_without_cells: ClaimVerdict | None = field(default=None, repr=False)
    rests_on_outside_file: bool = field(default=False, repr=False)
    """Whether it or its data are in a file outside the claim file's folder."""

    @staticmethod
    def without_cells(
        label: str, verdict: ClaimVerdict, reason: str, caption: str = "", note: str | None = None
    ) -> "Table":
        """Make a table of which only the verdict is known, or may be shown.

        Parameters
        ----------
        label, verdict, reason, caption, note
            As its attributes.
        """
        return Table(
            label=label, caption=caption, assumed="", cells=(), note=note, reason=reason, verdict_without_cells=verdict
        )

    def __str__(self) -> str:
        lines = [f"{self.label}: {self.verdict}", self.reason or f"{self.consistent} of {len(self.cells)} cells agree."]
        lines += [one.text for one in self.explanations] + list(self.remarks)
        lines += [
            f"{one.place}: printed {one.printed}, reference {one.exact:.6g}" for one in self.having("refuted")[:5]
        ]
        return "\n  ".join(map(one_line, lines))

    @property
    def verdict(self) -> ClaimVerdict:
        """The worst of its cells' verdicts: "refuted", else "undecided", else "holds". It may be "unreadable" too."""
        return self.verdict_without_cells or worst(cell.verdict for cell in self.cells)

    def having(self, verdict: ClaimVerdict) -> list[Cell]:
        """The cells with a given verdict.

        Parameters
        ----------
        verdict
            "holds", "refuted" or "undecided".
        """
        return [cell for cell in self.cells if cell.verdict == verdict]

    @property
    def consistent(self) -> int:
        """How many cells agree with the method as the paper states it."""
        return sum(cell.consistent for cell in self.cells)

    @property
    def rerun_agrees(self) -> int:
        """In how many cells our own simulation bears the exact value out."""
        return sum(cell.rerun_agrees for cell in self.cells)

    @property
    def misprints(self) -> list[Cell]:
        """The cells that are likely misprints."""
        return [cell for cell in self.cells if cell.misprint_of is not None]

    @property
    def statuses(self) -> list[str]:
        """For each cell: "consistent", "explained", "misprint", "unexplained" or "undecided"."""
        explained = self.explanations[-1].accounts_for if self.explanations else [False] * len(self.cells)
        return [_status(cell, fits) for cell, fits in zip(self.cells, explained, strict=True)]


def _status(cell: Cell, explained: bool) -> str:
    if cell.misprint_of is not None:
        return "misprint"
    if cell.verdict == "undecided":
        return "undecided"
    return "consistent" if cell.consistent else "explained" if explained else "unexplained"
