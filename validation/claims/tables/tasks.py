"""What must be worked out for each number of a table. All that can be wrong with its keys is found here, at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from analytic import InvalidInput
from validation.claims.printed.asking import Question
from validation.claims.printed.data import StatedData
from validation.claims.printed.keys import INTERVALS, positive
from validation.claims.readings import Reading
from validation.claims.tables.layout import Entry, Keys, Layout, merged
from validation.claims.tables.measures import REMEDY, Asked, Template, is_of_a_study
from validation.claims.tables.settings import with_at
from validation.inert import shortened
from validation.models.scope import located
from validation.models.spec import Claim
from validation.trials.design import Design

_OF_A_NUMBER = ("quantity", "equals", "of", "loss", "level", "approximation", "model", "prior")


@dataclass(frozen=True)
class Task:
    entry: Entry
    asked: tuple[Asked, ...]
    """Of a study: the number, and what it is divided by."""
    question: Question | None
    """Of any other number."""
    times: float
    mc_error: float | None
    draws: float | None


class Tasks:
    def __init__(self, stated: Mapping[str, Any], reading: Reading, data: StatedData | None) -> None:
        self._reading, self._data, self._is_study = reading, data, "replications" in stated
        self._templates: dict[str, Template] = {}
        self._sound: set[Design] = {reading.main}
        self.layout = Layout(stated, self._design(stated).scope)
        shares = (one for one in self.layout.entries if one.keys.get("quantity") == "coverage")
        in_percent = {one.column for one in shares if one.printed.value > 10}
        self.all = [self._task(entry, entry.column in in_percent) for entry in self.layout.entries]

    def _design(self, keys: Mapping[str, Any]) -> Design:
        if not isinstance(keys.get("model", ""), str):
            raise InvalidInput("model is the name of a section [models.NAME], in quotes.")
        design = self._reading.design(Claim(label="", model=keys.get("model"), prior=keys.get("prior")))
        if design not in self._sound:
            design.require_sound(with_posterior=False)
            self._sound.add(design)
        return design

    def _task(self, entry: Entry, is_percent: bool) -> Task:
        keys, where = entry.keys, f"column {shortened(entry.column, 60)!r}"
        with located(where):
            if keys.get("end", "lower") not in ("lower", "upper"):
                raise InvalidInput('end is "lower" or "upper".')
            usual = 100 if is_percent or entry.printed.is_percent else 1
            (times,) = self._design(keys).scope.values(keys.get("times", usual), 1)
            chain = positive(keys.get("mc_error"), "mc_error"), positive(keys.get("draws"), "draws")
            if not times:
                raise InvalidInput("times cannot be 0.")
        if not is_of_a_study(keys):
            return Task(entry, (), self._question(entry, where), times, *chain)
        if not self._is_study:
            raise InvalidInput(
                f"{where} is from a simulation, so the table needs replications = 1000, or whatever the paper ran. "
                'If its numbers were computed, write replications = "exact".'
            )
        sides = [keys, *([merged(keys, keys["over"])] if "over" in keys else [])]
        return Task(entry, tuple(self._ask(one, entry, where) for one in sides), None, times, *chain)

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
                raise InvalidInput("over is for simulations, and end for intervals: remove it.")
            if self._is_study and self._data is None and "quantity" in keys:
                raise InvalidInput(
                    'in a simulation it needs an estimator, as in { quantity = "average", estimator = "mle(theta)" }.'
                )
        with located(f"row {entry.line}, {where}"):
            values = with_at(entry.values, keys["at"], self._design(keys).scope)
        claim = Claim(label=entry.column, **{key: keys[key] for key in _OF_A_NUMBER if key in keys})
        return Question(claim, where, self._reading, self._data, values, REMEDY)
