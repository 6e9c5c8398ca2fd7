"""One [[table]], checked as it is read and judged when asked.

A table is refuted if any cell lies outside its range. The ranges are so wide that all the cells of a correct table
together leave them less than once in 1,000, however they depend on one another.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analytic import InvalidInput
from validation import time_limit
from validation.claims.cells import ANYTHING, Cell, Table
from validation.claims.printed.asking import Question
from validation.claims.printed.claim import STANDARD_ERRORS
from validation.claims.printed.comparing import compared
from validation.claims.printed.data import StatedData
from validation.claims.printed.keys import INTERVALS, positive
from validation.claims.printed.sampling_error import Chain
from validation.claims.readings import Reading
from validation.claims.sections import section
from validation.claims.tables import rerunning
from validation.claims.tables.layout import FOR_ALL_CELLS, Entry, Keys, Layout, merged
from validation.claims.tables.measures import Asked, Template, is_of_a_study
from validation.claims.tables.patterns import below_squared_bias, with_patterns
from validation.claims.tables.settings import with_at
from validation.comparing.plan import FALSE_ALARM_BUDGET, threshold
from validation.expressions.parser import parse_condition
from validation.inert import shortened
from validation.models.scope import located
from validation.models.spec import Claim
from validation.studies.study import Terms
from validation.trials.design import Design

_KEYS = (
    "label",
    "caption",
    "note",
    "file",
    "text",
    "sheet",
    "replications",
    "columns",
    "rows",
    "ignore",
    "count_within",
)
_OF_A_NUMBER = ("quantity", "equals", "of", "loss", "level", "approximation", "model", "prior")
_SHARE_OF_RANGES = 0.6  # of the false alarms allowed; the rest is for tests in which no estimate was found
_WORK_A_SETTING, _WORK_A_TABLE = 1.5e9, 3e10
_SECONDS_A_NUMBER, _SECONDS_OF_NUMBERS = 35.0, 600.0
_MOST_REPLICATIONS = 10_000_000
_SOME_FAILURE = parse_condition("d >= 1")


@dataclass(frozen=True)
class _Task:
    entry: Entry
    asked: tuple[Asked, ...]
    """Of a study: the number, and what it is divided by."""
    question: Question | None
    times: float
    mc_error: float | None
    draws: float | None


class StatedTable:
    def __init__(
        self, stated: Mapping[str, object], number: int, reading: Reading, data: StatedData | None, seed: int
    ) -> None:
        self.label = str(stated.get("label", f"Table {number}"))
        self._where, self._reading, self._data, self._seed = f"Table {self.label!r}", reading, data, seed
        self._stated: dict[str, Any] = section(stated, self._where, (*_KEYS, *FOR_ALL_CELLS), ("columns",))
        self._templates: dict[str, Template] = {}
        self._sound: set[Design] = {reading.main}
        with located(self._where, always=True):
            self._replications = _replications(self._stated.get("replications"))
            self._count_within = positive(self._stated.get("count_within"), "count_within")
            self._layout = Layout(self._stated, self._design(self._stated).scope)
            in_percent = {
                one.column
                for one in self._layout.entries
                if one.keys.get("quantity") == "coverage" and one.printed.value > 10
            }
            self._tasks = [self._task(entry, entry.column in in_percent) for entry in self._layout.entries]
        self._asked = [one for task in self._tasks for one in task.asked]
        self._settings = len({one.setting for one in self._asked})
        self.steps = self._settings + sum(task.question is not None for task in self._tasks)

    def _design(self, keys: Mapping[str, Any]) -> Design:
        if not isinstance(keys.get("model", ""), str):
            raise InvalidInput("model is the name of a section [models.NAME], in quotes.")
        design = self._reading.design(Claim(label="", model=keys.get("model"), prior=keys.get("prior")))
        if design not in self._sound:
            design.require_sound(with_posterior=False)
            self._sound.add(design)
        return design

    def _task(self, entry: Entry, is_percent: bool) -> _Task:
        keys, where = entry.keys, f"column {shortened(entry.column, 60)!r}"
        with located(where):
            if keys.get("end", "lower") not in ("lower", "upper"):
                raise InvalidInput('end is "lower" or "upper".')
            (times,) = self._design(keys).scope.values(
                keys.get("times", 100 if is_percent or entry.printed.is_percent else 1), 1
            )
            chain = positive(keys.get("mc_error"), "mc_error"), positive(keys.get("draws"), "draws")
            if not times:
                raise InvalidInput("times cannot be 0.")
        if not is_of_a_study(keys):
            return _Task(entry, (), self._question(entry, where), times, *chain)
        if self._replications is None:
            raise InvalidInput(
                f"{where} is from a simulation, so the table needs replications = 1000, or whatever the paper ran. "
                'If its numbers were computed, write replications = "exact".'
            )
        sides = [keys, *([merged(keys, keys["over"])] if "over" in keys else [])]
        return _Task(entry, tuple(self._ask(one, entry, where) for one in sides), None, times, *chain)

    def _ask(self, keys: Keys, entry: Entry, where: str) -> Asked:
        with located(where):
            design = self._design(keys)
            if (name := repr({key: one for key, one in keys.items() if key not in ("at", "R")})) not in self._templates:
                self._templates[name] = Template(keys, design, where)
        with located(f"row {entry.line}, {where}"):
            return self._templates[name].at(with_at(entry.values, keys["at"], design.scope), keys.get("R"))

    def _question(self, entry: Entry, where: str) -> Question:
        keys = entry.keys
        with located(where):
            if "over" in keys or ("end" in keys and keys.get("quantity") not in INTERVALS):
                raise InvalidInput(
                    "over is for simulations, and end for intervals: remove it, or write the number with equals."
                )
            if self._replications is not None and self._data is None and "quantity" in keys:
                raise InvalidInput(
                    'in a simulation it needs an estimator, as in { quantity = "average", estimator = "mle(theta)" }.'
                )
            claim = Claim(
                label=f"{self.label}, {entry.column}", **{key: keys[key] for key in _OF_A_NUMBER if key in keys}
            )
        with located(f"row {entry.line}, {where}"):
            values = with_at(entry.values, keys["at"], self._design(keys).scope)
        return Question(claim, where, self._reading, self._data, values, "in a column of that name, or with at = { … }")

    def judged(self, on_step: Callable[[], None] = lambda: None) -> Table:
        cells, remarks = self._cells(self._tasks, on_step)
        if any(one.verdict != "holds" for one in cells) and (tasks := self._with_some_failure()):
            again, said = self._cells(tasks, lambda: None)
            if all(one.verdict == "holds" for one in again):
                cells, remarks = (
                    again,
                    [*said, "It holds if tests with no failure were drawn again, and not otherwise."],
                )
        if heading := self._layout.suspect:
            doubt = (
                f"The column {heading!r} may be part of the setting, but was not understood. Head it with the name of a "
                "constant, give its labels in [table.rows], or list it in ignore."
            )
            cells = [
                replace(one, possible=ANYTHING, reason=doubt) if one.verdict == "refuted" else one for one in cells
            ]
        lines = [task.entry.line for task in self._tasks]
        asked = [task.asked[0] if len(task.asked) == 1 and not heading else None for task in self._tasks]
        remarks += below_squared_bias(cells, lines, asked, [task.times for task in self._tasks])
        if cut := [one for one in cells if one.is_cut_off and not one.standard_error]:
            remarks.append(
                f"{len(cut)} number{'s are' if len(cut) > 1 else ' is'} cut off, not rounded, such as {cut[0].printed} for {cut[0].exact:.7g}."
            )
        cells, explanations = with_patterns(cells, lines)
        return Table(
            label=self.label,
            caption=str(self._stated.get("caption", "")),
            assumed=" ".join([*self._method(cells), *self._layout.notes]),
            cells=cells,
            explanations=explanations,
            remarks=list(dict.fromkeys(remarks)),
            note=None if "note" not in self._stated else str(self._stated["note"]),
        )

    def _cells(self, tasks: Sequence[_Task], on_step: Callable[[], None]) -> tuple[list[Cell], list[str]]:
        asked, settings = [one for task in tasks for one in task.asked], max(self._settings, 1)
        chance = _SHARE_OF_RANGES * FALSE_ALARM_BUDGET / sum(len(task.asked) or 1 for task in tasks)
        terms = Terms(
            self._replications or math.inf, chance, self._seed, min(_WORK_A_SETTING, _WORK_A_TABLE / settings)
        )
        found = rerunning.rerun(asked, terms, on_step)
        allowed = (1 - _SHARE_OF_RANGES) * FALSE_ALARM_BUDGET / settings
        z = max(STANDARD_ERRORS, 1.1 * threshold(FALSE_ALARM_BUDGET, len(tasks)))
        cells, remarks = [], []
        with time_limit.allowing(_SECONDS_OF_NUMBERS):
            for task in tasks:
                entry = task.entry
                cell = Cell(
                    row=entry.row, column=entry.column, printed=entry.printed.text, count_within=self._count_within
                )
                if task.question:
                    chain = Chain(task.mc_error, task.draws, z) if task.mc_error or task.draws else None
                    with time_limit.allowing(_SECONDS_A_NUMBER):
                        cell, said = compared(task.question, entry.keys.get("end", "formula"), cell, chain, task.times)
                    remarks += [f"At {cell.place}: {one}" if one.startswith("The printed") else one for one in said]
                    on_step()
                else:
                    top, *bottom = (
                        rerunning.filled(cell, one, found[one.setting][one.measure], terms, task.draws, allowed)
                        for one in task.asked
                    )
                    cell = rerunning.scaled(rerunning.divided(top, *bottom) if bottom else top, task.times)
                cells.append(cell)
        return cells, remarks

    def _with_some_failure(self) -> list[_Task] | None:
        """Papers seldom say what they did with a test in which nothing failed, and most drew it again."""

        def may_be_empty(one: Asked) -> bool:
            return one.setting.when is None and one.setting.without_failure * (self._replications or 0) > 1e-5

        def redrawn(one: Asked) -> Asked:
            return replace(one, setting=replace(one.setting, when=_SOME_FAILURE)) if may_be_empty(one) else one

        if not any(map(may_be_empty, self._asked)):
            return None
        return [replace(task, asked=tuple(map(redrawn, task.asked))) for task in self._tasks]

    def _method(self, cells: Sequence[Cell]) -> Iterator[str]:
        of_study = [
            cell for cell, task in zip(cells, self._tasks, strict=True) if task.asked and not math.isnan(cell.low)
        ]
        if of_study and self._replications:
            simulated = sum(cell.is_simulated for cell in of_study)
            counts = {"computed exactly": len(of_study) - simulated, "rerun": simulated}
            yield f"Cells {', and '.join(f'{how}: {count}' for how, count in counts.items() if count)}."
            luck = f"the luck of {self._replications:,.0f} replications" if math.isfinite(self._replications) else ""
            yield f"The ranges allow for {', '.join(filter(None, [luck, 'our own' * bool(simulated and luck)]))}{' and ' * bool(luck)}the printed digits."


def _replications(stated: object) -> float | None:
    if stated in ("exact", math.inf):
        return math.inf
    if (count := positive(stated, "replications")) and count > _MOST_REPLICATIONS:
        raise InvalidInput(f'replications may be up to {_MOST_REPLICATIONS:,}, or "exact".')
    return count
