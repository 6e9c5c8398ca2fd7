"""Judge a set of claims."""

import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from analytic import InvalidInput, LifeData
from validation import time_limit
from validation.claims import rounded
from validation.claims.assertions import Assertion, assertion
from validation.claims.claim_file import load_claims
from validation.claims.findings import Finding, Verification
from validation.claims.judging import judge
from validation.claims.nuts import Nuts
from validation.claims.remarks import OUT_OF_TIME
from validation.comparing.plan import Plan
from validation.comparing.results import Result
from validation.inert import one_line
from validation.models.scope import Scope
from validation.models.soundness import InvalidModel
from validation.models.spec import ClaimSet
from validation.models.trees import ModelTrees
from validation.references.probes import Reference
from validation.run_defaults import SEED
from validation.trials.design import Design

MOST_CLAIMS = 200
_SECONDS_TO_READ, _SECONDS_FOR_THE_MODEL, _SECONDS_A_CLAIM, _SECONDS_A_FILE = 6.0, 6.0, 15.0, 40.0

Claims = ClaimSet | str | os.PathLike[str]


class _Reading:
    """The claim file, with some of its rounded decimals read as the constants that they stand for."""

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


class Verifier:
    """Reads every expression at once, and computes nothing until asked."""

    def __init__(self, claims: Claims, seed: int, mcmc: bool, data: LifeData | None, sampler: str = "nutpie") -> None:
        plan = Plan(seed=seed, sampler=sampler)
        stated = claims if isinstance(claims, ClaimSet) else load_claims(claims)
        if not 0 < len(stated.claims) <= MOST_CLAIMS:
            raise InvalidInput(f"Give between 1 and {MOST_CLAIMS} claims, each under its own [[claim]] heading.")
        self.title = str(stated.title)
        self._read = cache(partial(_Reading, stated, seed, data))
        try:
            with time_limit.allowing(_SECONDS_TO_READ):
                self.labels = [claim.label for claim in self._read(frozenset()).assertions]
        except time_limit.OutOfTime:
            raise InvalidInput("The expressions are too many and too long to read: split the file.") from None
        self._nuts = Nuts(plan) if mcmc else None

    @cached_property
    def reference_checks(self) -> tuple[Result, ...]:
        needed = any(one.reference.from_posterior for one in self._reading.assertions)
        return tuple(self._nuts.check_reference(self._reading.design)) if self._nuts and needed else ()

    def finding(self, index: int, seconds: float = _SECONDS_A_CLAIM) -> Finding:
        reading = self._reading
        claim, doubts = reading.assertions[index], [one for one in self.reference_checks if one.verdict != "agree"]
        with time_limit.allowing(seconds):
            finding = self._judged(index)
        if not (doubts and claim.reference.from_posterior):
            return finding
        found = {
            "holds": "Quadrature alone finds that it holds.",
            "refuted": "Quadrature alone finds that it is wrong.",
        }
        reason = (
            f"{found.get(finding.verdict, finding.reason)} NUTS did not confirm the posterior at {doubts[0].name}. "
            f"{doubts[0].note or 'The two differ.'} Use --no-mcmc to rest on quadrature."
        )
        return replace(finding, verdict="undecided", reason=reason, counterexample=None, hint=None)

    def findings(self) -> Iterator[Finding]:
        """A claim may take several times its share of the time that is left, since most take far less."""
        self.reference_checks  # noqa: B018 - the model's own check and NUTS have their time apart
        end = time.thread_time() + _SECONDS_A_FILE
        for index in range(len(self.labels)):
            left = end - time.thread_time()
            yield self.finding(index, min(_SECONDS_A_CLAIM, left, 8 * left / (len(self.labels) - index)))

    def _judged(self, index: int) -> Finding:
        reading = self._reading
        claim, second_opinion = reading.assertions[index], self._nuts.second_opinion if self._nuts else None
        finding, unrounded = judge(claim, reading.design, second_opinion), reading.unrounded
        for decimals in rounded.readings(reading.decimals(claim)) if finding.verdict != "holds" else ():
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

    @cached_property
    def _reading(self) -> _Reading:
        """As typed, unless the model is a distribution only with its rounded constants made exact."""
        typed, faults = self._read(frozenset()), []
        try:
            with time_limit.allowing(_SECONDS_FOR_THE_MODEL):
                for decimals in (frozenset[str](), *rounded.readings(typed.decimals())):
                    try:
                        self._read(decimals).require_sound()
                    except InvalidModel as fault:
                        faults.append(fault)
                    else:
                        return self._read(decimals)
        except time_limit.OutOfTime:
            if not faults:
                return typed  # each claim goes on with the check, in its own time
        raise faults[0]


def verify(
    claims: Claims, *, seed: int = SEED, mcmc: bool = True, data: LifeData | None = None, sampler: str = "nutpie"
) -> Verification:
    """Judge a `ClaimSet`, or the claim file at a path. `data` is tried besides the simulated data sets."""
    verifier = Verifier(claims, seed, mcmc, data, sampler)
    findings = tuple(verifier.findings())
    reading = (
        ()
        if data is None
        else (f"Also tried on your data: {data.failures:,} failed, {data.censored:,} still running.",)
    )
    return Verification(
        title=verifier.title, claims=findings, reference_checks=verifier.reference_checks, reading=reading
    )


@dataclass(frozen=True)
class ClaimTest:
    label: str
    finding: Callable[[], Finding]

    def __str__(self) -> str:
        return one_line(self.label)

    def assert_holds(self) -> None:
        __tracebackhide__ = True
        if self.finding().verdict != "holds":
            raise AssertionError(str(self.finding()))


def claim_tests(
    claims: Claims, *, seed: int = SEED, mcmc: bool = False, data: LifeData | None = None
) -> list[ClaimTest]:
    """One lazy test for each claim, to hand to `pytest.mark.parametrize` with `ids=str`."""
    verifier = Verifier(claims, seed, mcmc, data)
    return [ClaimTest(label, cache(partial(verifier.finding, index))) for index, label in enumerate(verifier.labels)]
