"""One [[table]], checked as it is read and judged when asked.

A table is refuted if any cell lies outside its range. The ranges are so wide that all the cells of a correct table
together leave them less than once in 1,000, however they depend on one another.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from analytic import InvalidInput
from analytic.caller_state import shielded
from validation import time_limit
from validation.claims.cells import ANYTHING, Cell, Table
from validation.claims.printed.claim import STANDARD_ERRORS
from validation.claims.printed.comparing import compared
from validation.claims.printed.data import StatedData
from validation.claims.printed.keys import positive
from validation.claims.printed.sampling_error import Chain
from validation.claims.readings import Reading
from validation.claims.sections import section
from validation.claims.tables import rerunning
from validation.claims.tables.layout import FOR_ALL_CELLS
from validation.claims.tables.measures import Asked
from validation.claims.tables.patterns import with_impossible_errors, with_patterns
from validation.claims.tables.tasks import Task, Tasks
from validation.claims.withholding import outside_file, quoting_nothing, unquoted
from validation.comparing.plan import FALSE_ALARM_BUDGET, threshold
from validation.expressions.parser import parse_condition
from validation.inert import shortened
from validation.models.scope import located
from validation.studies.study import Terms

_KEYS = ("label", "caption", "note", "file", "text", "sheet", "replications", "columns", "rows", "ignore")
_SHARE_OF_RANGES = 0.6  # of the false alarms allowed; the rest is for tests in which no estimate was found
_WORK_A_SETTING, _WORK_A_TABLE = 1.5e9, 3e10
_SECONDS_TO_READ, _SECONDS_A_NUMBER, _SECONDS_OF_NUMBERS = 90.0, 35.0, 600.0
_MOST_REPLICATIONS = 10_000_000
_SOME_FAILURE = parse_condition("d >= 1")


def label_and_place(stated: object, number: int) -> tuple[str, str]:
    """Return what a report calls a table, and what a refusal does."""
    label = str(stated.get("label", f"Table {number}")) if isinstance(stated, Mapping) else f"Table {number}"
    return label, shortened(label, 80) if label.lower().startswith("table") else f"Table {label!r}"


class StatedTable:
    def __init__(
        self, stated: Mapping[str, object], number: int, reading: Reading, data: StatedData | None, seed: int
    ) -> None:
        (self.label, where), self._seed = label_and_place(stated, number), seed
        self.outside = outside_file(stated)
        self._stated = section(stated, where, (*_KEYS, "count_within", *FOR_ALL_CELLS), ("columns",))
        with located(where, always=True):
            self._replications = _replications(stated.get("replications"))
            self._count_within = positive(stated.get("count_within"), "count_within")
            try:
                with time_limit.allowing(_SECONDS_TO_READ), quoting_nothing(self.outside, "it cannot be read."):
                    tasks = Tasks(self._stated, reading, data)
            except time_limit.OutOfTime:
                raise InvalidInput("its expressions are too many and too long to read: split it.") from None
        self._tasks, self._layout = tasks.all, tasks.layout
        self._settings = len({one.setting for task in self._tasks for one in task.asked})
        self.steps = self._settings + sum(task.question is not None for task in self._tasks)

    @shielded
    def judged(self, on_step: Callable[[], None] = lambda: None) -> Table:
        cells, remarks = self._cells(self._tasks, on_step)
        if any(one.verdict != "holds" for one in cells) and (tasks := self._with_some_failure()):
            again, _ = self._cells(tasks, lambda: None)
            if all(one.verdict == "holds" for one in again):
                cells = again
                remarks.append("It holds if tests with no failure were drawn again, and not otherwise.")
        if heading := self._layout.suspect:
            cells = [
                _in_doubt(one, None if self.outside else heading) if one.verdict == "refuted" else one for one in cells
            ]
        if cut := [one for one in cells if one.is_cut_off and one.high - one.low < one.last_digit / 10]:
            count = f"{len(cut)} numbers are" if len(cut) > 1 else "One number is"
            remarks.append(f"{count} cut off, not rounded: {cut[0].printed} stands for {cut[0].exact:.7g}.")
        cells = with_impossible_errors(cells, self._tasks)
        cells, explanations = with_patterns(cells, [task.entry.line for task in self._tasks])
        return Table(
            label=self.label,
            caption=str(self._stated.get("caption", "")),
            assumed=" ".join([*self._method(cells), *self._notes]),
            cells=cells,
            explanations=explanations,
            remarks=remarks,
            note=str(self._stated["note"]) if "note" in self._stated else None,
        )

    @property
    def uses_data(self) -> bool:
        """Whether any of its numbers may be computed from the file's [data]."""
        return any(task.question for task in self._tasks)

    @property
    def _notes(self) -> list[str]:
        if self.outside and self._layout.notes:  # they quote headings and labels
            return [unquoted("Parts of its file were left out, or could have been meant otherwise.", self.outside)]
        return self._layout.notes

    def _cells(self, tasks: Sequence[Task], on_step: Callable[[], None]) -> tuple[list[Cell], list[str]]:
        """And what was assumed of the authors' MCMC."""
        settings, ranges = max(self._settings, 1), sum(len(task.asked) or 1 for task in tasks)
        terms = Terms(
            replications=self._replications or math.inf,
            chance=_SHARE_OF_RANGES * FALSE_ALARM_BUDGET / ranges,
            seed=self._seed,
            work=min(_WORK_A_SETTING, _WORK_A_TABLE / settings),
        )
        found = rerunning.rerun([one for task in tasks for one in task.asked], terms, on_step)
        ignorable = (1 - _SHARE_OF_RANGES) * FALSE_ALARM_BUDGET / settings
        z = max(STANDARD_ERRORS, 1.1 * threshold(FALSE_ALARM_BUDGET, len(tasks)))

        def of_study(task: Task) -> Cell:
            top, *bottom = (
                rerunning.filled(self._blank(task), one, found[one.setting][one.measure], terms, task.draws, ignorable)
                for one in task.asked
            )
            cell, first = (
                rerunning.scaled(rerunning.divided(top, *bottom) if bottom else top, task.times),
                task.asked[0],
            )
            return cell if bottom else rerunning.qualified(cell, first, found[first.setting][first.measure], task.times)

        def of_data(task: Task) -> tuple[Cell, str | None]:
            assert task.question
            chain, part = Chain.of(task.mc_error, task.draws, z), task.entry.keys.get("end", "formula")
            with time_limit.allowing(_SECONDS_A_NUMBER):
                judged = compared(task.question, part, self._blank(task), chain, task.times)
            on_step()
            return judged

        with time_limit.allowing(_SECONDS_OF_NUMBERS):
            cells, assumed = zip(
                *((of_study(task), None) if task.asked else of_data(task) for task in tasks), strict=True
            )
        return list(cells), list(dict.fromkeys(filter(None, assumed)))

    def _blank(self, task: Task) -> Cell:
        entry = task.entry
        return Cell(row=entry.row, column=entry.column, printed=entry.printed.text, count_within=self._count_within)

    def _with_some_failure(self) -> list[Task] | None:
        """Papers seldom say what they did with a test in which nothing failed, and most drew it again."""

        def may_be_empty(one: Asked) -> bool:
            return one.setting.when is None and one.setting.without_failure * (self._replications or 0) > 1e-5

        def redrawn(one: Asked) -> Asked:
            return replace(one, setting=replace(one.setting, when=_SOME_FAILURE)) if may_be_empty(one) else one

        if not any(may_be_empty(one) for task in self._tasks for one in task.asked):
            return None
        return [replace(task, asked=tuple(map(redrawn, task.asked))) for task in self._tasks]

    def _method(self, cells: Sequence[Cell]) -> Iterator[str]:
        known = [cell for cell, task in zip(cells, self._tasks, strict=True) if task.asked and not math.isnan(cell.low)]
        if known and self._replications:
            simulated = sum(cell.is_simulated for cell in known)
            counts = {"computed exactly": len(known) - simulated, "rerun by us": simulated}
            yield f"Expected values: {' and '.join(f'{count} {how}' for how, count in counts.items() if count)}."
            if math.isfinite(self._replications):
                yield f"The ranges allow for the luck of {self._replications:,.0f} replications."


def _in_doubt(cell: Cell, heading: str | None) -> Cell:
    column = "A column" if heading is None else f"The column {shortened(heading, 40)!r}"
    reason = (
        f"{column} may be part of the setting, but was not understood. Head it with "
        "the name of a constant, give its labels in [table.rows], or list it in ignore."
    )
    return replace(cell, possible=ANYTHING, reason=reason)


def _replications(stated: object) -> float | None:
    if stated in ("exact", math.inf):
        return math.inf
    if (count := positive(stated, "replications")) and count > _MOST_REPLICATIONS:
        raise InvalidInput(f'replications may be up to {_MOST_REPLICATIONS:,}, or "exact".')
    return count
