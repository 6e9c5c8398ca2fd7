"""From a claim's outcomes over all trials to its verdict."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from validation.claims.assertions import Assertion
from validation.claims.findings import Counterexample, Finding, SampledView
from validation.claims.hints import hint, mistaken_constant
from validation.claims.outcomes import Outcome, Status, try_claim
from validation.expressions.precise import mp
from validation.models.values import data_values
from validation.trials.design import Design

SecondOpinion = Callable[[Outcome], SampledView | None]

_VISIBLE_GAP = 1e-3
_LISTED_TIMES = 30


def judge(claim: Assertion, design: Design, second_opinion: SecondOpinion | None = None) -> Finding:
    outcomes = [outcome for trial in design.trials(claim.uses) for outcome in try_claim(claim, trial)]
    by_status = {status: [one for one in outcomes if one.status is status] for status in Status}
    right, wrong = by_status[Status.MATCHES], by_status[Status.DIFFERS]
    compared = [one for one in outcomes if one.status in (Status.MATCHES, Status.DIFFERS)]
    finding = Finding(
        label=claim.label,
        quantity=claim.reference.title,
        verdict="undecided",
        checks=len(compared),
        formulas={part: one.source for part, one in claim.formulas.items() if not callable(one.source)},
        definitions={
            name: one.source
            for name, one in design.scope.defined.items()
            if name in claim.uses and not callable(one.source)
        },
    )

    def refuted(outcome: Outcome, reason: str | None) -> Finding:
        example = _counterexample(claim, outcome)
        if second_opinion and outcome.status is Status.DIFFERS:
            example = replace(example, nuts=second_opinion(outcome))
        return replace(finding, verdict="refuted", counterexample=example, reason=reason, hint=hint(claim, compared))

    if wrong and (advice := mistaken_constant(claim, compared)):
        return replace(finding, reason=advice)
    if wrong:
        smallest = _smallest(claim, wrong)
        unreal = f"The formula is not real here: {mp.nstr(smallest.claimed, 4)}." if mp.im(smallest.claimed) else None
        return refuted(smallest, unreal)
    unsure, absent, undefined = (by_status[s] for s in (Status.UNSURE, Status.NO_QUANTITY, Status.NO_FORMULA))
    if unsure and not _covers(right, unsure):
        reason = Counter(one.reason for one in unsure).most_common(1)[0][0]
        return replace(finding, reason=f"The reference is unsure: {reason}.")
    if right and (not undefined or _covers(right, undefined, by_constants=False)):
        return replace(finding, verdict="holds", reason=_caveats(right, absent, undefined))
    if right:
        return replace(finding, reason="The formula matches where it has a value, but at many settings it has none.")
    if undefined:
        return refuted(undefined[0], "The formula has no finite value at any setting where the quantity exists.")
    if numbers := [one for one in absent if one.claimed is not None]:
        return refuted(numbers[0], "The quantity does not exist at any setting tried, yet the formula gives a number.")
    return replace(finding, reason="The quantity does not exist at any setting tried, and the formula has no value.")


def _covers(right: Sequence[Outcome], open_ones: Sequence[Outcome], *, by_constants: bool = True) -> bool:
    """Whether the settings left open are the minority, and leave no choice of constants untested."""
    settled, unsettled = ({one.trial for one in group} for group in (right, open_ones))
    tested = {item for trial in settled for item in trial.constants.items()}
    complete = all(item in tested for trial in unsettled for item in trial.constants.items())
    return len(settled) >= len(unsettled) and (complete or not by_constants)


def _caveats(right: Sequence[Outcome], absent: Sequence[Outcome], undefined: Sequence[Outcome]) -> str | None:
    notes = []
    simulated = [one.probe for one in right if one.probe and one.probe.simulated]
    if simulated:
        best = min(simulated, key=lambda probe: probe.slack / (abs(probe.value) + probe.slack))
        where = "Checked" if len(simulated) == len(right) else "Exact in the smallest tests. Larger ones were checked"
        notes.append(f"{where} by simulation only: at best to ±{best.slack:.2g} on a value of {best.value:.3g}.")
    if numbers := [one for one in absent if one.claimed is not None]:
        most = max(one.trial.data.failures for one in numbers)
        notes.append(f"It still gives a number where the quantity does not exist (seen with up to {most} failures).")
    if undefined:
        notes.append(f"It has no value at {len({one.trial for one in undefined})} of the settings tried.")
    return " ".join(notes) or None


def _smallest(claim: Assertion, wrong: Sequence[Outcome]) -> Outcome:
    """The least data on which the error shows plainly."""
    plainly = min(_VISIBLE_GAP, max(one.gap for one in wrong) / 10)

    def shows(outcome: Outcome) -> bool:
        return outcome.status is Status.DIFFERS and outcome.gap >= plainly and outcome.claimed != 0

    first = next(filter(shows, wrong), wrong[0])
    if first.probe and first.probe.simulated:
        return first
    smaller = (
        trial for trial in first.trial.design.plain(first.trial) if trial.data.units <= max(first.trial.data.units, 4)
    )
    return next((outcome for trial in smaller for outcome in try_claim(claim, trial) if shows(outcome)), first)


def _counterexample(claim: Assertion, outcome: Outcome) -> Counterexample:
    trial, probe = outcome.trial, outcome.probe
    relevant = claim.uses | trial.design.trees.names(with_prior=claim.reference.from_posterior)
    data = data_values(trial.data)
    inputs: dict[str, Any] = {name: data[name] for name in ("n", "d") if claim.reference.from_data or name in relevant}
    if claim.reference.from_data and trial.data.units <= _LISTED_TIMES:
        inputs |= {name: data[name].tolist() for name in ("x", "xc") if len(data[name])}
    if trial.own_data:
        inputs["data"] = "your own"
    inputs |= {name: value for name, value in trial.constants.items() if name in relevant}
    return Counterexample(
        claimed=_as_float(outcome.claimed),
        reference=_as_float(probe.value) if probe else None,
        inputs=inputs | {name: float(value) for name, value in (probe.point if probe else {}).items()},
        part=probe.part if probe else "formula",
    )


def _as_float(value: Any) -> float | None:
    number = math.nan if value is None else float(mp.re(value))
    return number if math.isfinite(number) else None
