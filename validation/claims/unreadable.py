"""Find every part of a claim file that cannot be read, and not just the first.

A definition or a constant that is refused is replaced by a stand-in, and the file is read again. So is a part of the
main model, but only to learn what else is wrong: nothing can be judged without it.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from analytic import InvalidInput
from validation import time_limit
from validation.claims.claim_keys import corrected, require_keys
from validation.claims.printed.keys import stand_in
from validation.claims.readings import SECONDS_TO_READ, TOO_LONG_TO_READ, Reading
from validation.claims.refusals import Refusals, RefusedClaim, RefusedEntry, RefusedModel, Setback, crash, place_of
from validation.inert import one_line
from validation.models.scope import located
from validation.models.spec import Claim, ClaimSet, Model

Read = Callable[[ClaimSet], Reading]

_SECONDS_A_CLAIM = SECONDS_TO_READ / 2
_IMPLICIT = ("level", "p", "y")  # a claim may rest on a constant of such a name without mentioning it
_NO_VALUE = "unreadable_entry_"
_OFFERED = re.compile(rf", {_NO_VALUE}\d+(?=[,.])| Did you mean '{_NO_VALUE}\d+'\?")  # among the names that may be used


class Unreadable:
    """What cannot be read of a set of claims. Raises `Refusals` if that leaves nothing to judge by.

    `stated` is the set with stand-ins for its refused entries. `sections` are the refusals of all but claims, and
    `claims` those of the claims, by index.
    """

    def __init__(self, stated: ClaimSet, read: Read) -> None:
        self.stated, self._read = stated, read
        self.sections = [one.refusal for one in stated.models.values() if isinstance(one, RefusedModel)]
        self._entries: dict[str, str] = {}
        self._has_model = True
        try:
            with time_limit.allowing(SECONDS_TO_READ * 1.5):
                reading = self._without_claims()
                refusals = ((index, self._refusal(claim, reading)) for index, claim in enumerate(stated.claims))
                self.claims = {index: refusal for index, refusal in refusals if refusal}
        except time_limit.OutOfTime:
            raise Refusals([*self.sections, TOO_LONG_TO_READ]) from None
        if not (reading and self._has_model):
            raise Refusals([*self.sections, *(one.message for one in self.claims.values())])

    def setback(self, error: Exception, where: str) -> Setback:
        """Word a failure as `Setback.of` does, but name the refused entry that caused it, if one did."""
        if found := re.search(rf"{_NO_VALUE}\d+", _without_offers(str(error))):
            return Setback("unreadable", f"{where}: it uses {self._entries.get(found[0])}, which cannot be read.")
        verdict, message = Setback.of(error, where)
        return Setback(verdict, _without_offers(message))

    def _without_claims(self) -> Reading | None:
        """Read the model, constants and definitions, with a stand-in for each that is refused."""
        while True:
            try:
                return self._read(replace(self.stated, claims=(), tables=()))
            except InvalidInput as error:
                refusal, define = _without_offers(str(error)), self.stated.define
                if any(
                    isinstance(one, RefusedEntry) and _is_about(refusal, "define", key) for key, one in define.items()
                ):
                    return None  # its very name cannot be declared, which was said already
                is_indirect = _NO_VALUE in refusal
                self.sections.append(
                    self.setback(error, re.split("[,:]", refusal)[0]).message if is_indirect else refusal
                )
                if (mended := next(self._with_stand_ins(refusal), None)) is None:
                    return None
                self._has_model &= mended.model is self.stated.model
                self.stated = mended

    def _with_stand_ins(self, refusal: str) -> Iterator[ClaimSet]:
        """Yield the set with a stand-in for the entry that the refusal is about, if one can stand there."""
        stated = self.stated
        for key in stated.define:
            if _is_about(refusal, "define", key):
                name = str(key).partition("(")[0].strip()  # of a function, as in G(x)
                if name == key or name not in stated.define:
                    refused = {key: (name, self._stand_in(f"[define] {key}"))}
                    yield replace(stated, define=dict(refused.get(one[0], one) for one in stated.define.items()))
        for key in stated.constants:
            if _is_about(refusal, "constants", key) and key not in (*_IMPLICIT, *stated.define):
                constants = {name: one for name, one in stated.constants.items() if name != key}
                define = {key: self._stand_in(f"[constants] {key}"), **stated.define}
                yield replace(stated, constants=constants, define=define)
        for key in ("pdf", "pmf", "cdf", "survival", "censoring_pdf", "censoring_survival", "prior", "stop_time"):
            if _is_about(refusal, "model", key) and (model := _with_any(stated.model, key)) != stated.model:
                yield replace(stated, model=model)

    def _stand_in(self, where: str) -> RefusedEntry:
        self._entries[name := f"{_NO_VALUE}{len(self._entries)}"] = where
        return RefusedEntry(name)

    def _refusal(self, claim: Claim, reading: Reading | None) -> Setback | None:
        if isinstance(claim, RefusedClaim):
            return Setback("unreadable", claim.refusal)
        where = place_of(claim)
        try:
            with time_limit.allowing(_SECONDS_A_CLAIM):
                _read_claim(claim, where, reading)
        except InvalidInput as error:
            return self.setback(error, where)
        except time_limit.OutOfTime:
            time_limit.check()
            return Setback("unreadable", f"{where}: it is too long to read: nest fewer derivatives, or split it.")
        except Exception as error:
            return Setback("unreadable", f"{where}: it could not be read. {crash(error)} Try another spelling.")
        return None


def _without_offers(refusal: str) -> str:
    """Return the refusal without the stand-ins that it offers for use. Any that remains is its cause."""
    return _OFFERED.sub("", refusal)


def _is_about(refusal: str, section: str, key: object) -> bool:
    return refusal.startswith(tuple(one_line(f"[{section}] {key}") + mark for mark in ",:"))


def _read_claim(claim: Claim, where: str, reading: Reading | None) -> None:
    """Read a claim and its correction. With no model, only their keys can be checked."""
    asked = claim if claim.printed is None else stand_in(claim)
    with located(where):
        require_keys(asked)
    if reading:
        _read_case(asked, where, reading)
    with located(where):
        correction = corrected(claim)
    if reading and correction:
        _read_case(correction, f"{where}, its correction", reading)


def _read_case(claim: Claim, where: str, reading: Reading) -> None:
    reading.case(claim, where)
    with located(where, always=True):  # a report shows its model with the prior that the claim may have replaced
        reading.design(Claim(label="", model=claim.model))


def _with_any(model: Model, key: str) -> Model:
    """Return the model with some expression that can be read in place of that key's."""
    text = "1" if key in ("prior", "stop_time") else "*".join(["x", *map(str, model.names)])
    return replace(model, **{key: text})
