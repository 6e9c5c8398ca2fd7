"""What a refuted formula is instead: another variant of its approximation, or one that was not stated."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from analytic import InvalidInput
from validation import time_limit
from validation.claims.assertions import Assertion, assertion
from validation.claims.definitions import EXPANSIONS
from validation.claims.findings import Finding
from validation.claims.judging import judge
from validation.claims.outcomes import Status, try_claim
from validation.models.operators import LINDLEY_VARIANTS
from validation.trials.design import Design

_NAMES = EXPANSIONS | {name: f"{EXPANSIONS['lindley']} {how}" for name, how in LINDLEY_VARIANTS.items()}


def reconsidered(claim: Assertion, design: Design, refuted: Finding) -> tuple[Assertion, Finding]:
    """The claim as it turns out to be meant, and what is then found of it."""
    stated = claim.stated
    try:
        if stated.approximation == "lindley":
            for variant, other, found in _holding(claim, design, list(LINDLEY_VARIANTS)):
                if found.verdict != "refuted":
                    reason = " ".join(filter(None, [f"It is {_NAMES[variant]}.", found.reason]))
                    return other, replace(found, quantity=refuted.quantity, reason=reason)
        if stated.quantity == "mode" or (stated.quantity == "estimate" and stated.loss == "zero-one"):
            other = assertion(replace(stated, quantity="joint-mode", loss=None), "", design.scope, design.trees, {})
            if (
                design.trees.is_joint
                and _may_hold(other, design)
                and judge(other, design, hints=False).verdict == "holds"
            ):
                reason = (
                    f"It is not the marginal posterior's mode, but `{stated.of}` at the joint posterior's peak. "
                    'If that is meant, write quantity = "joint-mode".'
                )
                return claim, replace(refuted, verdict="undecided", reason=reason, counterexample=None, hint=None)
    except time_limit.OutOfTime:
        reason = "It is not what the claim states, but its variants could not be tried in the time allowed."
        return claim, replace(refuted, verdict="undecided", reason=reason, counterexample=None, hint=None)
    if stated.approximation == "large-n" or claim.is_inequality or not claim.reference.from_posterior:
        return claim, refuted
    kinds = [
        one for one in _NAMES if stated.approximation != ("tierney-kadane" if one == "tierney-kadane" else "lindley")
    ]
    with suppress(time_limit.OutOfTime), time_limit.allowing(time_limit.left() / 2):
        if stated.approximation and any(found.verdict == "holds" for *_, found in _holding(claim, design, [None])):
            return claim, replace(refuted, hint="It is the exact value. If that is meant, leave approximation out.")
        for kind, _, found in _holding(claim, design, kinds):
            if found.verdict == "holds":
                key = kind if kind in EXPANSIONS else "lindley"
                return claim, replace(
                    refuted, hint=f'It is {_NAMES[kind]}. If that is meant, write approximation = "{key}".'
                )
    return claim, refuted


def _holding(claim: Assertion, design: Design, kinds: Sequence[str | None]) -> Iterator[tuple[str, Assertion, Finding]]:
    """Those that it matches at first sight, judged in full."""
    for kind in kinds:
        try:
            other = assertion(replace(claim.stated, approximation=kind), "", design.scope, design.trees, {})
        except InvalidInput:  # there is no such approximation of this quantity, or in this kind of test
            continue
        if _may_hold(other, design):
            yield str(kind), other, judge(other, design, hints=False)


def _may_hold(claim: Assertion, design: Design) -> bool:
    trials = islice((one for one in design.ordinary(claim.uses) if one.data.units >= 5), 3)
    outcomes = (one for trial in trials for one in try_claim(claim, trial))
    return (
        next((one.status for one in outcomes if one.status in (Status.MATCHES, Status.DIFFERS)), None) is Status.MATCHES
    )
