"""Divide a set of claims into those that can be judged, and those that are set aside with a reason.

What can be judged is a `ClaimSet` of its own, with any wrong model repaired. So all that judges it, the process that
runs NUTS included, counts the same claims and sees the same model, and knows nothing of the rest.
"""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from validation import time_limit
from validation.claims import as_read
from validation.claims.cells import Table
from validation.claims.findings import Finding, ModelFault, Verification
from validation.claims.model_faults.diagnosis import Diagnosis, diagnosis
from validation.claims.readings import Problem, Readings, models_of
from validation.claims.refusals import Setback, as_sentence, place_of
from validation.claims.tables.judging import label_and_place
from validation.claims.unreadable import Unreadable
from validation.models.spec import Claim, ClaimSet, Model

_SECONDS_FOR_FAULTS = 30.0


class Sifting:
    """Sets aside, as it is made, all that cannot be read or whose model is unsound.

    `stated` and `readings` are of what remains, and `table_places` gives the index of each of its tables in the whole.
    `sections` are the refusals of all that is no claim or table.
    """

    def __init__(self, whole: ClaimSet, read: Callable[[ClaimSet], Readings]) -> None:
        self._whole, self._read = whole, read
        self._unreadable = Unreadable(whole, lambda terms: read(terms).as_typed)
        self.sections, self._setback = self._unreadable.sections, self._unreadable.setback
        self._claims_aside, self._terms = dict(self._unreadable.claims), self._unreadable.stated
        self._tables_aside: dict[int, Setback] = {}
        self._diagnoses: dict[str | None, Diagnosis] = {}
        self._state: tuple[int, ...] = ()
        self._end = time.thread_time() + _SECONDS_FOR_FAULTS
        self._read_the_rest()
        self._models = as_read.models(self.readings.as_typed)  # as they were stated, before any repair
        # Nothing below checks the model of an unreadable claim, nor a table's further one in time for a repair.
        unchecked = [whole.claims[index].model for index in self._claims_aside]
        unchecked += [name for table in whole.tables for name in models_of(table) if name]
        for name in (name for name in (None, *whole.models) if name in unchecked):
            self._diagnose(name)
        self._read_the_rest()
        while problems := self.readings.checked[1]:
            self._deal_with(problems)
            self._read_the_rest()

    def claim_failed(self, index: int, error: Exception) -> Finding:
        """Set aside one of the remaining claims, over which something was raised, and return its finding."""
        claim = self.stated.claims[index]
        self._claims_aside[self._places[index]] = setback = self._setback(error, place_of(claim))
        return _not_judged(claim, setback)

    def table_failed(self, index: int, error: Exception) -> Table:
        """Do the same for a table."""
        place, table = self.table_places[index], self.stated.tables[index]
        self._tables_aside[place] = setback = self._setback(error, label_and_place(table, place + 1)[1])
        return _table_not_judged(table, place, setback)

    def completed(self, rest: Verification) -> Verification:
        """Put what was set aside back among the verdicts on the rest, and add what is wrong with the file."""
        whole, faults = self._whole, self._faults
        claims = {
            place: self._noting_repair(finding, _models_of_claim(whole.claims[place]))
            for place, finding in zip(self._places, rest.claims, strict=True)
        }
        claims |= {place: _not_judged(whole.claims[place], one) for place, one in self._claims_aside.items()}
        tables = {
            place: replace(table, remarks=[*self._repair_notes(models_of(whole.tables[place])), *table.remarks])
            for place, table in zip(self.table_places, rest.tables, strict=True)
        }
        tables |= {
            place: _table_not_judged(whole.tables[place], place, one) for place, one in self._tables_aside.items()
        }
        setbacks = [one for aside in (self._claims_aside, self._tables_aside) for _, one in sorted(aside.items())]
        refusals = [
            *(f"{fault.title} is wrong. {fault.reason}" for fault in faults),
            *self.sections,
            *(one.message for one in setbacks if one.verdict == "unreadable"),
        ]
        return replace(
            rest,
            claims=tuple(claims[place] for place in sorted(claims)),
            tables=tuple(tables[place] for place in sorted(tables)),
            model_faults=faults,
            unreadable_sections=tuple(map(as_sentence, self.sections)),
            refusals=tuple(dict.fromkeys(refusals)),
            models=self._models,
        )

    @property
    def _faults(self) -> tuple[ModelFault, ...]:
        """Each once, though further models may have taken it over from the main one."""
        found: dict[tuple[str, str], ModelFault] = {}
        for name in (None, *self._whole.models):
            for fault in self._diagnoses[name].faults if name in self._diagnoses else ():
                found.setdefault((fault.part, fault.reason), replace(fault, model=name))
        return tuple(found.values())

    def _noting_repair(self, finding: Finding, models: set[str | None]) -> Finding:
        notes = self._repair_notes(models)
        return replace(finding, reason=" ".join(filter(None, [*notes, finding.reason]))) if notes else finding

    def _repair_notes(self, models: set[str | None]) -> list[str]:
        nouns = dict.fromkeys(self._diagnoses[name].faults[0].noun for name in self._repaired if name in models)
        return [f"Judged against the repaired model: its {noun} is wrong as stated." for noun in nouns]

    @property
    def _repaired(self) -> list[str | None]:
        return [name for name, found in self._diagnoses.items() if found.repaired]

    def _read_the_rest(self) -> None:
        """Read what has not been set aside, unless that is what was read last."""
        if (state := (len(self._claims_aside), len(self._tables_aside), len(self._repaired))) == self._state:
            return
        self._state = state
        self._places = [index for index in range(len(self._whole.claims)) if index not in self._claims_aside]
        self.table_places = [index for index in range(len(self._whole.tables)) if index not in self._tables_aside]
        tables = [self._whole.tables[index] for index in self.table_places]
        self.stated = replace(self._terms, claims=[self._whole.claims[index] for index in self._places], tables=tables)
        self.readings = self._read(self.stated)

    def _deal_with(self, problems: list[Problem]) -> None:
        """First seek what is wrong with each model. If that was done, set aside whatever still has a problem."""
        if new := [one.model for one in problems if one.model not in self._diagnoses]:
            for name in dict.fromkeys(new):
                self._diagnose(name)
            return
        for index, _, _, error in problems:
            if index is None:
                self._set_aside(None, partial(self._setback, error), with_claims=False)
            else:
                place = self._places[index]
                self._claims_aside.setdefault(place, self._setback(error, place_of(self._whole.claims[place])))

    def _diagnose(self, name: str | None) -> None:
        found = Diagnosis()
        # Whatever goes wrong in the search, the claims are still refused for what the model's own check found.
        with suppress(Exception), time_limit.allowing(self._end - time.thread_time()):
            found = diagnosis(self.readings.checked[0], name)
        self._diagnoses[name] = found
        if found.repaired:
            self._terms = _with_model(self._terms, name, found.repaired)
        elif found.faults:
            reason = f"It was not judged, because the model is wrong and {_lack_of_a_repair(found)}."
            self._set_aside(name, lambda _: Setback("undecided", reason))
        elif advice := found.advice:
            self._set_aside(name, lambda where: Setback("unreadable", f"{where}: {advice}"))

    def _set_aside(self, model: str | None, setback: Callable[[str], Setback], *, with_claims: bool = True) -> None:
        """Set aside all of one model's claims and tables."""
        for index in self._places if with_claims else ():
            if model in _models_of_claim(claim := self._whole.claims[index]):
                self._claims_aside.setdefault(index, setback(place_of(claim)))
        for index, table in enumerate(self._whole.tables):
            if model in models_of(table):
                self._tables_aside.setdefault(index, setback(label_and_place(table, index + 1)[1]))


def _models_of_claim(claim: Claim) -> set[str | None]:
    """Find the names of the models of a claim that could be read, and of its correction."""
    correction = claim.correction if isinstance(claim.correction, Mapping) else {}
    return {claim.model, str(correction["model"]) if correction.get("model") else claim.model}


def _not_judged(claim: Claim, setback: Setback) -> Finding:
    """Make the finding of a claim that was set aside. Any of its keys may be what could not be read."""
    about, quantity, note, model = (
        one if isinstance(one, str) else None for one in (claim.about, claim.quantity, claim.note, claim.model)
    )
    return Finding(
        label=str(claim.label),
        quantity=about or quantity or "",
        verdict=setback.verdict,
        reason=setback.reason(place_of(claim)),
        note=note,
        model=model,
    )


def _table_not_judged(stated: object, index: int, setback: Setback) -> Table:
    label, where = label_and_place(stated, index + 1)
    keys = stated if isinstance(stated, Mapping) else {}
    note = str(keys["note"]) if "note" in keys else None
    return Table.without_cells(label, setback.verdict, setback.reason(where), str(keys.get("caption", "")), note)


def _with_model(stated: ClaimSet, name: str | None, model: Model) -> ClaimSet:
    return replace(stated, model=model) if name is None else replace(stated, models={**stated.models, name: model})


def _lack_of_a_repair(found: Diagnosis) -> str:
    has_rivals = any(fault.rivals for fault in found.faults)
    return "more than one change would mend it" if has_rivals else "no small change was found that mends it"
