"""Judge a set of claims."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from analytic import InvalidInput, LifeData
from validation.claims.assertions import Assertion, assertion
from validation.claims.claim_file import load_claims
from validation.claims.findings import Finding, Verification
from validation.claims.judging import judge
from validation.claims.nuts import Nuts
from validation.comparing.plan import Plan
from validation.comparing.results import Result
from validation.models.scope import Scope
from validation.models.spec import ClaimSet
from validation.models.trees import ModelTrees
from validation.run_defaults import SEED
from validation.trials.design import Design

MOST_CLAIMS = 200

Claims = ClaimSet | str | os.PathLike[str]


class Verifier:
    """Reads every expression at once, and computes nothing until asked."""

    def __init__(self, claims: Claims, seed: int, mcmc: bool, data: LifeData | None, sampler: str = "nutpie") -> None:
        plan = Plan(seed=seed, sampler=sampler)
        stated = claims if isinstance(claims, ClaimSet) else load_claims(claims)
        if not 0 < len(stated.claims) <= MOST_CLAIMS:
            raise InvalidInput(f"Give between 1 and {MOST_CLAIMS} claims, each under its own [[claim]] heading.")
        scope = Scope(stated.model.parameter, stated.constants, stated.define)
        trees = ModelTrees.of(stated.model, scope)
        self.title = str(stated.title)
        self.assertions = [assertion(claim, scope, trees) for claim in stated.claims]
        self._design = Design(trees, scope, seed, data)
        self._needs_posterior = any(one.reference.from_posterior for one in self.assertions)
        self._nuts = Nuts(plan) if mcmc else None

    @cached_property
    def reference_checks(self) -> tuple[Result, ...]:
        if not self._needs_posterior:
            return ()
        self._design.require_proper()
        return tuple(self._nuts.check_reference(self._design)) if self._nuts else ()

    def finding(self, claim: Assertion) -> Finding:
        doubts = [check for check in self.reference_checks if check.verdict != "agree"]
        finding = judge(claim, self._design, self._nuts.second_opinion if self._nuts else None)
        if not (doubts and claim.reference.from_posterior) or finding.verdict == "undecided":
            return finding
        reason = (
            f"Quadrature alone finds that it {'holds' if finding.verdict == 'holds' else 'is wrong'}, but NUTS did not "
            f"confirm the posterior at {doubts[0].name}. {doubts[0].note or 'The two differ.'} "
            "Use --no-mcmc to rest on quadrature."
        )
        return replace(finding, verdict="undecided", reason=reason, counterexample=None, hint=None)


def verify(
    claims: Claims, *, seed: int = SEED, mcmc: bool = True, data: LifeData | None = None, sampler: str = "nutpie"
) -> Verification:
    """Judge a `ClaimSet`, or the claim file at a path. `data` is tried besides the simulated data sets."""
    verifier = Verifier(claims, seed, mcmc, data, sampler)
    findings = tuple(verifier.finding(claim) for claim in verifier.assertions)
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
        return self.label

    def assert_holds(self) -> None:
        __tracebackhide__ = True
        if self.finding().verdict != "holds":
            raise AssertionError(str(self.finding()))


def claim_tests(
    claims: Claims, *, seed: int = SEED, mcmc: bool = False, data: LifeData | None = None
) -> list[ClaimTest]:
    """One lazy test for each claim, to hand to `pytest.mark.parametrize` with `ids=str`."""
    verifier = Verifier(claims, seed, mcmc, data)
    return [ClaimTest(claim.label, cache(partial(verifier.finding, claim))) for claim in verifier.assertions]
