"""One claim at one trial. A formula differs only if its error bar and the reference's are apart."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import chain
from typing import Literal

import numpy as np
from flint import acb, arb

from validation.claims import conditions
from validation.claims.assertions import Assertion
from validation.expressions.ball_functions import NoValue, TooLarge
from validation.expressions.ball_guards import DividesByZero
from validation.expressions.balls import Ball, within
from validation.models.lifetime import Impossible
from validation.models.scope import Compiled
from validation.models.values import Infinite, NotMeant, Unresolved, Values
from validation.quadrature.panels import Ambiguous, Divergent, NotTried, Unsure
from validation.references.probes import Answer, Probe, Undefined
from validation.references.relative import relative
from validation.trials.scales import Purpose
from validation.trials.trial import Improper, Trial

TOLERANCE = 1e-7
"""Relative, on top of both error bars: a tenth of the smallest error that must be refuted."""
SHARP = 3e-7
"""With error bars below this, an error of 1e-6 cannot pass."""
DIVERGES = "a series or an integral in the formula diverges"
AS_A_LIMIT = "it has a value only as a limit"
_POLE = 1e9  # a hair away from a pole, a formula is larger than the right value by more than this
_AT_A_POLE = "the formula is at a pole"
_AT_THE_EDGE = "so near the edge of its condition, slow convergence cannot be told from none"
_USELESS = 0.1
_TIE = 1e-8


Relation = Literal["equal", "at most", "less"]


class Status(Enum):
    MATCHES = auto()
    DIFFERS = auto()
    NO_QUANTITY = auto()
    NO_FORMULA = auto()
    OUT_OF_REACH = auto()
    """The numbers are too extreme here. Other settings can make up for it."""
    IN_DOUBT = auto()
    """The references cannot say what is right, for a reason that might be the very place where the formula fails."""


@dataclass(frozen=True)
class Outcome:
    trial: Trial
    status: Status
    probe: Probe | None = None
    answer: Answer | None = None
    claimed: Ball | None = None
    reason: str | None = None
    formula: Compiled | None = None
    relation: Relation = "equal"
    failure: Exception | None = None
    """Why the formula or the quantity has no value."""

    @property
    def right(self) -> arb:
        assert self.answer is not None
        return self.answer.value if self.claimed is None else self.answer.nearest(self.claimed)

    @property
    def scale(self) -> arb:
        """What errors are relative to."""
        assert self.answer is not None
        size = abs(self.right.mid())
        return size.max(self.answer.spread).mid() if self.answer.may_be_zero and self.answer.spread else size

    @property
    def gap(self) -> float:
        assert self.claimed is not None
        return self._relative(abs(self.claimed - self.right))

    @property
    def error(self) -> float:
        assert self.claimed is not None
        return self._relative(self.claimed.rad() + self.right.rad())

    def _relative(self, amount: arb) -> float:
        return 0.0 if amount == 0 else float(amount.mid() / self.scale) if self.scale > 0 else np.inf


def try_claim(claim: Assertion, trial: Trial) -> Iterator[Outcome]:
    if not conditions.is_met(claim, trial):
        return
    try:
        probes = _probes(claim, trial)
    except (Divergent, Unsure, Improper, NotTried) as failure:
        yield from _without_answer(claim, trial, None, failure)
        return
    if claim.when and conditions.turns_on_point(claim):
        probes = [*probes, *conditions.probes_at_edges(claim, trial, probes)]
        probes = [probe for probe in probes if trial.values.satisfies(claim.when, probe.point)]
    if claim.up_to:
        probes = relative(probes, claim.up_to)
    relation: Relation = "less" if claim.stated.strictly else "at most" if claim.is_inequality else "equal"
    for probe in probes:
        answer = probe.answer
        if isinstance(answer, Answer):
            outcome = compare(claim.formulas[probe.part], trial, probe, answer, relation)
            if outcome.reason == DIVERGES and not conditions.is_well_inside(claim, trial, probe):
                outcome = replace(outcome, status=Status.OUT_OF_REACH, reason=_AT_THE_EDGE, failure=None)
            yield outcome
        else:
            yield from _without_answer(claim, trial, probe, answer)


def compare(formula: Compiled, trial: Trial, probe: Probe, answer: Answer, relation: Relation = "equal") -> Outcome:
    outcome = Outcome(trial, Status.OUT_OF_REACH, probe, answer, formula=formula, relation=relation)
    if not answer.value.is_finite():
        return replace(outcome, reason="the value is beyond floating point")
    try:
        claimed = claimed_value(formula, trial, probe, 1e-12 * outcome.scale)
    except NoValue as failure:
        if _was_asked_for(trial, failure):
            return replace(outcome, reason=str(failure))
        if answer.exempt or isinstance(failure, NotMeant):
            return replace(outcome, status=Status.NO_QUANTITY)
        return _without_value(outcome, failure)
    except Unresolved as reason:
        return replace(outcome, reason=str(reason))
    outcome = judged(replace(outcome, claimed=claimed))
    if outcome.status is Status.DIFFERS and trial.design.scope.calls_python(formula):
        rounding = trial.values.rounding_error(formula, probe.point)
        is_modest = trial.is_ordinary or trial.purpose is Purpose.CORNER
        if trial.purpose is Purpose.FAR or (rounding is None and not is_modest):
            return replace(outcome, status=Status.OUT_OF_REACH, reason="floating point may fail the function")
        return judged(replace(outcome, claimed=claimed + within(0, (rounding or 0) + 1e-300)))
    return outcome


def _without_value(outcome: Outcome, failure: NoValue) -> Outcome:
    """Look a hair away from where the formula has no value: there 0/0 shows its limit, and a pole its size."""
    formula, trial, probe = outcome.formula, outcome.trial, outcome.probe
    assert formula is not None and probe is not None
    causes = {Infinite: DIVERGES, DividesByZero: "the formula divides by zero"}
    reason = causes.get(type(failure), str(failure) or None)
    undefined = replace(outcome, status=Status.NO_FORMULA, reason=reason, failure=failure)
    if isinstance(failure, Infinite | TooLarge) or trial.design.scope.calls_python(formula):
        return undefined
    try:
        limit = _evaluated(formula, trial.values.nearby(formula.needs), probe, 1e-12 * outcome.scale)
    except NoValue:
        return undefined
    except Unresolved:
        return replace(undefined, failure=None)
    if abs(limit) > _POLE * outcome.scale > 0:
        return replace(undefined, reason=reason if reason in causes.values() else _AT_A_POLE, failure=Infinite())
    for found in chain([limit], _limits_in_each_name(formula, trial, probe)):
        beside = judged(replace(outcome, claimed=found.real, reason=AS_A_LIMIT))
        if beside.status is Status.MATCHES and not abs(found.imag) > TOLERANCE * outcome.scale:
            return beside
    return replace(undefined, failure=None)


def _limits_in_each_name(formula: Compiled, trial: Trial, probe: Probe) -> Iterator[Ball]:
    """A ratio of two poles has another limit in each direction."""
    for name in sorted(formula.needs & {*trial.constants, *probe.point, "n", "d"}):
        with suppress(NoValue, Unresolved):
            yield _evaluated(formula, trial.values.nearby(frozenset([name])), probe, 1e-300)


def judged(outcome: Outcome) -> Outcome:
    """With the status that its claimed value and its answer give it."""
    answer, claimed, scale = outcome.answer, outcome.claimed, outcome.scale
    assert answer is not None and claimed is not None
    allowed = TOLERANCE * abs(outcome.right)
    if answer.spread is not None:
        # In a posterior far narrower than its distance from zero, a small relative error is a large one.
        allowed = allowed.min(1e-3 * answer.spread + 1e-11 * scale) + 1e-9 * scale * answer.may_be_zero
    if outcome.formula and (rtol := outcome.formula.rtol):
        allowed = allowed.max(rtol * scale)
    if outcome.relation != "equal" and not answer.exempt:
        return _ordered(outcome, allowed)
    differs = abs(claimed - outcome.right) > allowed
    if answer.exempt:
        is_given = not differs and outcome.error < TOLERANCE
        return replace(outcome, status=Status.MATCHES if is_given else Status.NO_QUANTITY, reason=answer.exempt)
    if differs:
        return replace(outcome, status=Status.DIFFERS)
    if outcome.error < _USELESS:
        return replace(outcome, status=Status.MATCHES)
    blur = (
        "the function is too noisy" if outcome.formula and callable(outcome.formula.source) else "the formula cancels"
    )
    culprit = blur if claimed.rad() > outcome.right.rad() else "the reference is too coarse"
    return replace(outcome, status=Status.OUT_OF_REACH, reason=culprit)


def _ordered(outcome: Outcome, allowed: arb) -> Outcome:
    """Of an inequality. Only on modest data is a tie held against a strict one: far out, gaps fade."""
    if not isinstance(outcome.claimed, arb):
        return replace(outcome, status=Status.NO_FORMULA, claimed=None)
    excess, is_tie = outcome.claimed - outcome.right, outcome.gap < 3 * outcome.error + 1e-15 < _TIE
    is_modest = outcome.trial.purpose in (Purpose.ORDINARY, Purpose.CORNER)
    if excess > allowed or (is_tie and outcome.relation == "less" and is_modest):
        return replace(outcome, status=Status.DIFFERS)
    if excess < 0 or outcome.error < SHARP:
        return replace(outcome, status=Status.MATCHES)
    is_suspect = excess.mid() > 0 and outcome.trial.purpose is not Purpose.FAR and outcome.error < _USELESS
    status = Status.IN_DOUBT if is_suspect else Status.OUT_OF_REACH
    return replace(outcome, status=status, reason="the two sides are too close to tell apart")


def claimed_value(
    formula: Compiled, trial: Trial, probe: Probe, negligible: arb | float = 0.0, *, second: bool = False
) -> Ball:
    return _evaluated(formula, trial.values.second if second else trial.values, probe, negligible)


def _evaluated(formula: Compiled, values: Values, probe: Probe, negligible: arb | float) -> Ball:
    if probe.claimed is None:
        return values(formula, probe.point, negligible)
    return probe.claimed(lambda point: values(formula, point))


def _probes(claim: Assertion, trial: Trial) -> list[Probe]:
    """Claims about one quantity share its probes, and so its answers."""
    reference = claim.reference
    constants = [item for item in trial.constants.items() if item[0] in reference.uses]
    return trial.remembered((reference, *constants), lambda: list(reference.probes(trial)))


def _without_answer(claim: Assertion, trial: Trial, probe: Probe | None, failure: Exception) -> Iterator[Outcome]:
    if isinstance(failure, Divergent) and not conditions.is_well_inside(claim, trial, probe):
        yield Outcome(trial, Status.OUT_OF_REACH, probe, reason=_AT_THE_EDGE)
    elif isinstance(failure, Divergent) or (claim.stated.everywhere and isinstance(failure, Improper | Undefined)):
        yield Outcome(trial, Status.NO_QUANTITY, probe, claimed=_any_value(claim, trial, probe), failure=failure)
    elif _was_asked_for(trial, failure) or not isinstance(failure, Improper | Impossible | NotTried):
        status = Status.IN_DOUBT if isinstance(failure, Ambiguous) else Status.OUT_OF_REACH
        yield Outcome(trial, status, probe, reason=str(failure))


def _was_asked_for(trial: Trial, failure: Exception) -> bool:
    """A size beyond our limits is passed over in silence, unless the claim's `at` names it."""
    return isinstance(failure, NotTried) and bool(failure.args) and bool({"n", "d"} & trial.constants.keys())


def _any_value(claim: Assertion, trial: Trial, probe: Probe | None) -> Ball | None:
    anywhere = dict.fromkeys(claim.reference.variables, 0.5) | dict(trial.truths)
    formula = claim.formulas[probe.part] if probe else next(iter(claim.formulas.values()))
    try:
        value = trial.values(formula, probe.point if probe else anywhere, 1e-30)
    except (NoValue, Unresolved):
        return None
    return None if isinstance(value, acb) else value
