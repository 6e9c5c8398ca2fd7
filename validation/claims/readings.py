"""A claim file as typed, and with its rounded decimals read as the familiar constants that they stand for.

What holds as typed is left at that. Otherwise each other reading is tried, for the model and for each claim.
"""

from dataclasses import replace
from functools import cache, cached_property, partial

from analytic import InvalidInput, LifeData
from validation import time_limit
from validation.claims import rounded
from validation.claims.assertions import Assertion, assertion
from validation.claims.findings import Finding
from validation.claims.judging import SecondOpinion, judge
from validation.claims.remarks import OUT_OF_TIME
from validation.models.scope import Scope
from validation.models.soundness import InvalidModel
from validation.models.spec import ClaimSet
from validation.models.trees import ModelTrees
from validation.references.probes import Reference
from validation.trials.design import Design

_SECONDS_TO_READ, _SECONDS_FOR_THE_MODEL = 6.0, 6.0


class Reading:
    def __init__(self, stated: ClaimSet, seed: int, data: LifeData | None, unrounded: frozenset[str]) -> None:
        scope = Scope(stated.model.parameter, stated.constants, stated.define, unrounded=unrounded)
        trees = ModelTrees.of(stated.model, scope)
        shared: dict[object, Reference] = {}
        self.assertions = [assertion(claim, scope, trees, shared=shared) for claim in stated.claims]
        self.design, self.unrounded = Design(trees, scope, seed, data), unrounded

    def require_sound(self) -> None:
        self.design.ordinary(frozenset())
        if any(one.reference.from_posterior for one in self.assertions):
            self.design.require_proper()

    def decimals(self, claim: Assertion | None = None) -> list[str]:
        """Those typed in the claim, or else in the model, and in the constants that it uses."""
        trees = self.design.trees
        literals, uses = (claim.literals, claim.uses) if claim else (trees.literals, trees.names(with_prior=False))
        listed = [
            values[0] for name, values in self.design.scope.constants.items() if name in uses and len(values) == 1
        ]
        return [*literals, *(repr(abs(value)) for value in listed)]


class Readings:
    def __init__(self, stated: ClaimSet, seed: int, data: LifeData | None) -> None:
        self._read = cache(partial(Reading, stated, seed, data))
        try:
            with time_limit.allowing(_SECONDS_TO_READ):
                self.as_typed = self._read(frozenset())
        except time_limit.OutOfTime:
            raise InvalidInput("The expressions are too many and too long to read: split the file.") from None

    @cached_property
    def sound(self) -> Reading:
        """As typed, unless the model is a distribution only with its rounded constants made exact."""
        faults = []
        try:
            with time_limit.allowing(_SECONDS_FOR_THE_MODEL):
                for decimals in (frozenset[str](), *rounded.choices(self.as_typed.decimals())):
                    try:
                        self._read(decimals).require_sound()
                    except InvalidModel as fault:
                        faults.append(fault)
                    else:
                        return self._read(decimals)
        except time_limit.OutOfTime:
            if not faults:
                return self.as_typed  # each claim goes on with the check, in its own time
        raise faults[0]

    def judge(self, index: int, second_opinion: SecondOpinion | None) -> Finding:
        reading = self.sound
        claim, unrounded = reading.assertions[index], reading.unrounded
        finding = judge(claim, reading.design, second_opinion)
        if finding.verdict == "holds":
            unrounded |= rounded.within_tolerance(reading.decimals(claim))
        for decimals in rounded.choices(reading.decimals(claim)) if finding.verdict != "holds" else ():
            try:
                other = self._read(reading.unrounded | decimals)
                retried = judge(other.assertions[index], other.design, hints=False)
            except InvalidInput:  # the model needs the decimal as it is
                continue
            except time_limit.OutOfTime:
                return replace(finding, verdict="undecided", reason=OUT_OF_TIME, counterexample=None, hint=None)
            if retried.verdict != "refuted":
                finding = replace(retried, formulas=finding.formulas, definitions=finding.definitions)
                unrounded = other.unrounded
            if retried.verdict == "holds":
                break
        if not unrounded:
            return finding
        return replace(finding, reason=" ".join(filter(None, [rounded.note(unrounded), finding.reason])))
