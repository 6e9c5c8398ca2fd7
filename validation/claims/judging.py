"""From a claim to its verdict.

The claim is tried on the ordinary trials, then on the wide ones. Wherever it seems to differ, the second reference
is asked: one confirmed difference refutes it. If none is found, the trials themselves are tested with small edits of
the formula, and searched further where those go unnoticed. It holds only if nothing is left in doubt.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

import numpy as np
from flint import acb, arb

from analytic import InvalidInput
from validation.claims import blind_spots, conditions, remarks
from validation.claims.assertions import Assertion
from validation.claims.confirming import certainly_absent, contradicts, is_printable, second_look, settled
from validation.claims.findings import ClaimVerdict, Counterexample, Finding, SampledView
from validation.claims.hints import hint, mistaken_constant
from validation.claims.outcomes import SHARP, Outcome, Status, try_claim
from validation.claims.rounded import unfamiliar_decimal
from validation.expressions.balls import as_digits, as_float, relative_error
from validation.models.values import data_values
from validation.time_limit import OutOfTime
from validation.trials.design import LARGE, Design, Trial
from validation.trials.scales import Purpose

SecondOpinion = Callable[[Outcome], SampledView | None]

_LISTED_TIMES = 30
_ENOUGH_TRIALS = 6


class _Refuted(Exception):
    def __init__(self, outcome: Outcome, reason: str | None = None) -> None:
        self.outcome, self.reason = outcome, reason


class _Undecided(Exception):
    pass


@np.errstate(all="ignore")
def judge(
    claim: Assertion, design: Design, second_opinion: SecondOpinion | None = None, *, hints: bool = True
) -> Finding:
    inquiry = _Inquiry(claim, design)
    try:
        return inquiry.finding("holds", inquiry.run())
    except _Undecided as reason:
        return inquiry.finding("undecided", str(reason))
    except OutOfTime:
        return inquiry.finding("undecided", remarks.OUT_OF_TIME)
    except _Refuted as refutation:
        outcome, differs = refutation.outcome, refutation.outcome.status is Status.DIFFERS
        finding = replace(inquiry.finding("refuted", refutation.reason), counterexample=_counterexample(claim, outcome))
    if not (differs and hints):
        return finding
    compared = [one for one in inquiry.outcomes if one.status in (Status.MATCHES, Status.DIFFERS)]
    try:
        if advice := mistaken_constant(claim, compared) or unfamiliar_decimal(claim, compared):
            return inquiry.finding("undecided", advice)
    except OutOfTime:
        return inquiry.finding("undecided", remarks.OUT_OF_TIME)
    finding = replace(finding, hint=hint(claim, compared))
    assert finding.counterexample is not None
    view = None
    with suppress(OutOfTime):
        view = second_opinion(outcome) if second_opinion else None
    return replace(finding, counterexample=replace(finding.counterexample, nuts=view))


class _Inquiry:
    def __init__(self, claim: Assertion, design: Design) -> None:
        self._claim, self._design = claim, design
        self.outcomes: list[Outcome] = []

    def run(self) -> str | None:
        """The remarks on a claim that holds."""
        claim, design = self._claim, self._design
        ordinary = design.ordinary(claim.uses)
        small = [trial for trial in ordinary if trial.data.units < LARGE]
        wide = design.wide(claim.uses, claim.numbers) if claim.reference.any_scale else ()
        self._try(small, chain(ordinary[len(small) :], wide), design.own(claim.uses))
        self._try(conditions.trials(claim, design))
        self._require_evidence()
        sharp = (one for one in self._having(Status.MATCHES) if one.error < SHARP and one.trial.data.units > 1)
        if any(map(contradicts, islice(sharp, 1))):  # a fault of the first reference might mirror the formula's
            raise _Undecided("It matches the first reference, but the second does not agree.")
        notes = self._test_the_trials() if claim.reference.any_scale else []
        return " ".join([*remarks.caveats(self.outcomes), *notes]) or None

    def finding(self, verdict: ClaimVerdict, reason: str | None) -> Finding:
        claim, compared = self._claim, self._having(Status.MATCHES, Status.DIFFERS)
        defined = self._design.scope.defined
        return Finding(
            label=claim.label,
            quantity=claim.title,
            verdict=verdict,
            checks=len(compared),
            reason=reason,
            tried=remarks.coverage(compared, claim.reference.from_data),
            formulas={part: one.source for part, one in claim.formulas.items() if not callable(one.source)},
            definitions={k: one.source for k, one in defined.items() if k in claim.uses and not callable(one.source)},
        )

    def _having(self, *statuses: Status) -> list[Outcome]:
        return [one for one in self.outcomes if one.status in statuses]

    def _try(self, *batches: Iterable[Trial]) -> None:
        """A later batch is not needed once an earlier one gives a counter-example that can be printed."""
        differing: list[Outcome] = []
        for batch in batches:
            for outcome in (outcome for trial in batch for outcome in try_claim(self._claim, trial)):
                (differing if outcome.status is Status.DIFFERS else self.outcomes).append(outcome)
            if any(map(is_printable, differing)):
                self._settle(differing)
                differing = []
        self._settle(differing)

    def _settle(self, differing: Sequence[Outcome]) -> None:
        for outcome in settled(self._claim, differing) if differing else ():
            if outcome.status is Status.DIFFERS:
                self.outcomes += differing
                unreal = isinstance(claimed := outcome.claimed, acb) and as_digits(claimed, 4)
                raise _Refuted(outcome, f"The formula is not real here: {unreal}." if unreal else None)
            self.outcomes.append(outcome)

    def _require_evidence(self) -> None:
        right, undefined, absent = map(self._having, (Status.MATCHES, Status.NO_FORMULA, Status.NO_QUANTITY))
        unreached = [one for one in self._having(Status.OUT_OF_REACH) if one.trial.purpose is not Purpose.FAR]
        sharp = [one for one in right if one.error < SHARP or not self._claim.reference.from_data]
        if doubts := self._having(Status.IN_DOUBT) or (unreached * (not _covers(sharp, unreached))):
            reason = Counter(one.reason for one in doubts).most_common(1)[0][0]
            raise _Undecided(f"The reference is unsure: {reason}.")
        if right and not sharp:
            raise _Undecided("The reference is unsure: its error bars are too wide at every setting.")
        if right and len(_trials(right)) < len(_trials(undefined)):
            raise _Undecided("The formula matches where it has a value, but at many settings it has none.")
        if right:
            return
        if undefined:
            raise _Refuted(undefined[0], "The formula has no finite value at any setting where the quantity exists.")
        if self._claim.when and not absent:
            raise _Undecided("Its condition `when` is true at no setting that could be tried.")
        if absent and all(one.reason for one in absent):
            raise _Undecided(f"It could be tried only {absent[0].reason}, and is not judged there.")
        numbers = [one for one in absent if one.claimed is not None]
        if not numbers:
            raise _Undecided("The quantity does not exist at any setting tried, and the formula has no value.")
        if example := next(filter(certainly_absent, numbers[:3]), None):
            raise _Refuted(example, "The quantity does not exist at any setting tried, yet the formula gives a number.")
        raise _Undecided("The quantity seems not to exist at any setting tried, but that could not be confirmed.")

    def _test_the_trials(self) -> list[str]:
        claim, design = self._claim, self._design
        missed = blind_spots.unnoticed(claim, design, self.outcomes)
        other, matches = _other_constants(design.scope.constants), self._having(Status.MATCHES)
        hidden = [one for one in missed if blind_spots.hidden_by_constants(claim, one, matches, other)]
        like, before = matches[0].probe, len(self.outcomes)
        assert like is not None
        self._try(blind_spots.telling_trials(claim, [one for one in missed if one not in hidden], design, like))
        if len(self.outcomes) > before:
            self._require_evidence()
            missed = [one for one in missed if not blind_spots.is_noticed(one, self.outcomes[before:])]
        for variant in missed:
            if outcome := blind_spots.slips_through(claim, variant, self.outcomes):
                raise _Undecided(remarks.cannot_tell_from(variant.edit, outcome))
        dead = [one.edit for one in missed if one not in hidden and blind_spots.is_dead(one, design)]
        dead = [edit for edit in dead if blind_spots.turns_on_times(edit, design)]  # all sizes that matter were tried
        return [
            *remarks.hiding_constants([one.edit for one in hidden], self._differing_at(other), design),
            *remarks.untested_parts(dead),
        ]

    def _differing_at(self, other: dict[str, float]) -> dict[str, float]:
        """Those of the `other` constants that the quantity depends on, if the formula is wrong there."""
        claim, design = self._claim, self._design
        bound = claim.reference.uses | design.trees.names(with_prior=claim.reference.from_posterior)
        single = {
            name: value for name, value in other.items() if name in bound and len(design.scope.constants[name]) < 2
        }
        try:
            trials = [one for one in design.ordinary(claim.uses, single) if one.data.units < 20][-2:] if single else []
            differing = [one for trial in trials for one in try_claim(claim, trial) if one.status is Status.DIFFERS]
            confirmed = differing and second_look(differing[0]).status is Status.DIFFERS
        except InvalidInput:  # the model or the loss allows no other value
            return {}
        return single if confirmed else {}


def _other_constants(constants: Mapping[str, Sequence[float]]) -> dict[str, float]:
    """A little smaller than the first value of each, and all unlike."""
    return {
        name: float(f"{(values[0] or 0.1) * (0.93 - 0.07 * (turn % 7) - 0.002 * (turn // 7)):.3g}")
        for turn, (name, values) in enumerate(constants.items())
    }


def _trials(outcomes: Sequence[Outcome]) -> set[Trial]:
    return {one.trial for one in outcomes}


def _covers(right: Sequence[Outcome], open_ones: Sequence[Outcome]) -> bool:
    """Whether enough settings were settled, and no value of a constant is left untested."""
    settled_trials, unsettled = _trials(right), _trials(open_ones)
    tested = {item for trial in settled_trials for item in trial.constants.items()}
    enough = len(settled_trials) >= min(len(unsettled), _ENOUGH_TRIALS)
    return enough and all(item in tested for trial in unsettled for item in trial.constants.items())


def _counterexample(claim: Assertion, outcome: Outcome) -> Counterexample:
    trial, probe = outcome.trial, outcome.probe
    relevant = claim.uses | trial.design.trees.names(with_prior=claim.reference.from_posterior)
    data = data_values(trial.data)
    sizes = ("n", "d") if claim.reference.from_data or trial.design.trees.censoring == "type-II" else ("n",)
    inputs: dict[str, object] = {k: data[k] for k in sizes if claim.reference.from_data or k in relevant}
    if claim.reference.from_data and (trial.data.units <= _LISTED_TIMES or trial.purpose is not Purpose.OWN):
        inputs |= {name: times for name in ("x", "xc") if (times := np.asarray(data[name]).tolist())}
    if trial.purpose is Purpose.OWN:
        inputs["data"] = "your own"
    inputs |= {name: value for name, value in trial.constants.items() if name in relevant}
    claimed, right = outcome.claimed, outcome.right if outcome.answer and not outcome.answer.exempt else None
    if right is not None and abs(right) < 1e-11 * outcome.scale:
        right = arb(0)
    elif right is not None and 1e-11 < (error := relative_error(right)) < 0.01:
        right = arb(as_digits(right, 1 - math.ceil(math.log10(error))))  # no more digits than are known
    beyond = claimed is not None and right is not None and None in (as_float(claimed), as_float(right))
    return Counterexample(
        claimed=None if claimed is None else as_float(claimed),
        reference=None if right is None else as_float(right),
        inputs=inputs | {name: float(value) for name, value in (probe.point if probe else {}).items()},
        part=probe.part if probe else "formula",
        as_text=(as_digits(claimed.real, 8), as_digits(right, 8)) if beyond and claimed and right else None,
    )
