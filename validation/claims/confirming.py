"""Put a difference to the second reference, and find the plainest one that survives."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
from flint import arb

from validation.claims.assertions import Assertion
from validation.claims.outcomes import SHARP, Outcome, Status, claimed_value, judged, try_claim
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import as_float
from validation.quadrature.panels import Divergent, NotTried, Unsure
from validation.references.probes import Undefined
from validation.references.second import is_improper
from validation.trials.scales import Purpose
from validation.trials.trial import Improper

_VISIBLE_GAP = 1e-3
_MOST_FAILED_ATTEMPTS = 6
_AGREEMENT = 1e-5
_FAILURES = (Divergent, Unsure, Improper, NotTried, NoValue)
SECOND_FINDS_NONE = "the second reference finds no value"
_FORMULA_IN_DOUBT = "two ways of computing the formula's own integral or series do not agree"


def second_look(outcome: Outcome) -> Outcome:
    """It still differs only if both references say so, and agree on what is right."""
    probe, answer, formula = outcome.probe, outcome.answer, outcome.formula
    assert probe is not None and answer is not None and formula is not None and outcome.claimed is not None
    try:
        if formula.nesting:  # the formula's own integrals are estimates too
            claimed = claimed_value(formula, outcome.trial, probe, second=True)
            again = judged(replace(outcome, claimed=claimed))
            if again.status is not Status.DIFFERS or abs(claimed - outcome.claimed) > _agreement(outcome):
                return again if again.status is Status.MATCHES else _unconfirmed(outcome, _FORMULA_IN_DOUBT)
        if probe.confirm is None:
            return outcome
        value = probe.confirm(outcome.right, outcome.claimed.real)
    except _FAILURES as failure:
        is_absent = isinstance(failure, Divergent) and not formula.nesting
        return _unconfirmed(outcome, SECOND_FINDS_NONE if is_absent else str(failure) or "a second look finds no value")
    sharper = min(value, outcome.right, key=arb.rad) if value.overlaps(outcome.right) else value
    second = judged(replace(outcome, answer=replace(answer, value=value, ties=())))
    disagreement = abs(value - outcome.right)
    if second.status is Status.DIFFERS and not disagreement > _agreement(outcome):
        return replace(second, answer=replace(answer, value=sharper, ties=()))
    # The second reference is the better one if it is sharp, or leaves the first's value out.
    if second.status is Status.MATCHES and (second.error < SHARP or disagreement > 0) and not answer.simulated:
        return second
    return _unconfirmed(outcome, "the two references do not agree")


def _agreement(outcome: Outcome) -> arb:
    return _AGREEMENT * outcome.scale * min(1, 1e4 * outcome.gap)


def _unconfirmed(outcome: Outcome, reason: str) -> Outcome:
    """A difference barely outside a wide error bar speaks against the error bar, not the formula."""
    is_marginal = (
        outcome.error > SHARP and outcome.gap < 5 * outcome.error and not (outcome.answer and outcome.answer.simulated)
    )
    return replace(outcome, status=Status.OUT_OF_REACH if is_marginal else Status.IN_DOUBT, reason=reason)


def settled(claim: Assertion, differing: Sequence[Outcome]) -> Iterator[Outcome]:
    """Each difference after its second look, the plainest first. Hand-sized data are tried before them all."""
    failures = 0
    for outcome in _plainest_first(claim, differing):
        if failures >= _MOST_FAILED_ATTEMPTS:
            return
        yield (result := second_look(outcome))
        failures += result.status is Status.IN_DOUBT


def contradicts(match: Outcome) -> bool:
    """Whether the second reference rules out a value that matches the first."""
    probe, answer, claimed = match.probe, match.answer, match.claimed
    assert probe is not None and answer is not None and claimed is not None
    try:
        value = probe.confirm(match.right, claimed.real) if probe.confirm else match.right
    except _FAILURES:
        return False
    return judged(replace(match, answer=replace(answer, value=value, ties=()))).status is Status.DIFFERS


def certainly_absent(outcome: Outcome) -> bool:
    """Whether the second reference also finds that the quantity is infinite."""
    if isinstance(outcome.failure, Improper):
        return is_improper(outcome.trial)
    if outcome.answer and outcome.answer.exempt:  # a search that finds no peak has no second
        return False
    return outcome.probe is None or outcome.probe.confirm is None or seems_absent_again(outcome)


def seems_absent_again(outcome: Outcome) -> bool:
    """Ask the second reference, if there is one, and tell whether it finds the quantity infinite or undefined."""
    probe, claimed = outcome.probe, outcome.claimed
    assert probe is not None and claimed is not None
    try:
        if probe.confirm:
            probe.confirm(outcome.answer.value if outcome.answer else None, claimed.real)
    except _FAILURES as failure:
        return isinstance(failure, Divergent | Undefined)
    return False


def certainly_finite(outcome: Outcome) -> bool:
    """Tell whether the second reference finds the value that the first did."""
    probe, first = outcome.probe, outcome.right
    assert probe is not None
    try:
        value = probe.confirm(first, first) if probe.confirm else first
    except _FAILURES:
        return False
    return value.is_finite() and not abs(value - first) > _AGREEMENT * outcome.scale


def certainly_undefined(outcome: Outcome) -> bool:
    """Whether the formula has no value the second way either."""
    assert outcome.probe is not None and outcome.formula is not None
    try:
        claimed_value(outcome.formula, outcome.trial, outcome.probe, second=True)
    except (NoValue, Unsure) as failure:
        return isinstance(failure, NoValue)
    return outcome.relation != "equal"  # it is not real


def is_printable(outcome: Outcome) -> bool:
    """Whether floats can hold both values."""
    return outcome.claimed is not None and None not in (as_float(outcome.claimed), as_float(outcome.right))


def _plainest_first(claim: Assertion, differing: Sequence[Outcome]) -> Iterator[Outcome]:
    plainly = min(_VISIBLE_GAP, max(one.gap for one in differing) / 10)

    def is_obscure(outcome: Outcome) -> bool:
        return not (is_printable(outcome) and outcome.claimed != 0 and outcome.gap >= plainly)

    def obscurity(outcome: Outcome) -> tuple[bool, bool, bool, bool, int, float]:
        data = outcome.trial.data
        size = abs(math.log(np.abs(data.times).max() or 1))
        unusual = outcome.trial.purpose is not Purpose.ORDINARY
        return (
            not is_printable(outcome),
            is_obscure(outcome),
            data.units > 30,
            unusual,
            data.units if not unusual else 0,
            size,
        )

    ranked = sorted(differing, key=obscurity)
    best = ranked[0]
    assert best.answer is not None
    if not best.answer.simulated and best.trial.data.failures and (claim.reference.from_data or not claim.definition):
        smaller = (
            one for one in best.trial.design.plain(best.trial) if one.data.units <= max(best.trial.data.units, 4)
        )
        outcomes = (outcome for trial in smaller for outcome in try_claim(claim, trial))
        if plain := next((one for one in outcomes if one.status is Status.DIFFERS and not is_obscure(one)), None):
            yield plain
    # If one cannot be confirmed, its like probably cannot either, so the kinds of trial take turns.
    kinds = [
        [one for one in ranked if one.trial.purpose is kind] for kind in dict.fromkeys(o.trial.purpose for o in ranked)
    ]
    yield from (one for row in zip_longest(*kinds) for one in row if one)
