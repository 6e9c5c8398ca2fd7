"""Whether outcomes without a difference are enough for a verdict."""

from collections import Counter
from collections.abc import Callable, Sequence

from validation.claims.assertions import Assertion
from validation.claims.confirming import certainly_absent, certainly_undefined
from validation.claims.outcomes import SHARP, Outcome, Status
from validation.claims.remarks import settings, where
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

FEWEST_TRIALS = 4
"""That must match, unless the claim lists its settings."""
_ENOUGH_TRIALS = 6
_KINDS_OF_UNIT: dict[str, Callable[[Trial], bool]] = {
    "censored": lambda trial: trial.data.censored > 0,
    "left-censored": lambda trial: bool(trial.data.before.any()),
}


class Refuted(Exception):
    def __init__(self, outcome: Outcome, reason: str | None = None) -> None:
        self.outcome, self.reason = outcome, reason


class Undecided(Exception):
    """Its text is the reason."""


def require_evidence(claim: Assertion, outcomes: Sequence[Outcome]) -> None:
    """With no confirmed difference among these outcomes, raise unless they support the claim."""

    def having(status: Status) -> list[Outcome]:
        return [one for one in outcomes if one.status is status]

    right, undefined, absent = map(having, (Status.MATCHES, Status.NO_FORMULA, Status.NO_QUANTITY))
    unreached = [one for one in having(Status.OUT_OF_REACH) if one.trial.purpose is not Purpose.FAR]
    sharp = [one for one in right if one.error < SHARP or not claim.reference.from_data]
    if doubts := having(Status.IN_DOUBT) or ([] if _covers(sharp, unreached) else unreached):
        raise Undecided(_unsure(claim, doubts, sharp))
    if right and not sharp:
        raise Undecided("The reference is unsure: its error bars are too wide at every setting.")
    if right:
        _require_fitting_condition(claim, right, absent)
    for kind, has in _KINDS_OF_UNIT.items():
        if right and not any(map(has, _trials(right))) and sum(map(has, _trials(undefined))) > 2:
            raise Undecided(
                f"It matches only tests with no {kind} unit, and has no value in the others. "
                "`x[j]` counts just the d failures that were seen."
            )
    if right and len(_trials(right)) < len(_trials(undefined)):
        raise Undecided("The formula matches where it has a value, but at many settings it has none.")
    if right:
        return
    if undefined and not certainly_undefined(undefined[0]):
        raise Undecided("An integral or series in the formula seems to diverge, but that could not be confirmed.")
    if undefined:
        cause = f": {undefined[0].reason}" if undefined[0].reason else ""
        raise Refuted(undefined[0], f"The formula has no finite value at any setting where the quantity exists{cause}.")
    if claim.when and not absent:
        raise Undecided("Its condition `when` is true at no setting that could be tried.")
    if not absent and claim.definition:
        raise Undecided("Its definition has no value at any setting that could be tried.")
    if absent and all(one.reason for one in absent):
        raise Undecided(f"It could be tried only {absent[0].reason}, and is not judged there.")
    numbers = [one for one in absent if one.claimed is not None]
    if claim.is_inequality:
        raise Undecided("What it should be below is infinite or undefined at every setting tried.")
    if not numbers:
        raise Undecided("The quantity does not exist at any setting tried, and the formula has no value.")
    if example := next(filter(certainly_absent, numbers[:3]), None):
        raise Refuted(example, "The quantity does not exist at any setting tried, yet the formula gives a number.")
    raise Undecided("The quantity seems not to exist at any setting tried, but that could not be confirmed.")


def require_enough(claim: Assertion, outcomes: Sequence[Outcome]) -> None:
    """Raise `Undecided` unless the matches are enough to stand for the settings that were not compared."""
    right = [one for one in outcomes if one.status is Status.MATCHES]
    matched, ordinary = _trials(right), _trials([one for one in outcomes if one.trial.is_ordinary])
    if len(matched) < FEWEST_TRIALS:
        raise Undecided(f"It matches, but could be compared at only {settings(len(matched))}, which is too few.")
    unsettled = [one for one in outcomes if one.status is Status.OUT_OF_REACH and one.trial in ordinary - matched]
    if len(_trials(unsettled)) > len(ordinary & matched) and not any(one.answer is None for one in unsettled):
        raise Undecided(_unsure(claim, unsettled, right))
    is_absent = any(one.status is Status.NO_QUANTITY and one.answer is None for one in outcomes)
    only_in_floats = right[0].trial.others and claim.reference.rests_on_total  # so both references may overlook it
    if is_absent and only_in_floats and all(trial.purpose is Purpose.FAR for trial in matched):
        raise Undecided(
            "The quantity does not exist on ordinary data. It matches at extreme scales only, where an infinite "
            "part may be too faint to be seen."
        )


def _unsure(claim: Assertion, doubts: Sequence[Outcome], matches: Sequence[Outcome]) -> str:
    """Say which side could not be computed, where, and why."""
    reason = Counter(one.reason for one in doubts).most_common(1)[0][0]
    is_formula = all(map(_is_the_formulas_fault, (one for one in doubts if one.reason == reason)))
    side = "The formula could not be computed" if is_formula else "The reference is unsure"
    return f"{side}{f' ({where(claim, doubts, matches)})' if matches else ''}: {reason}."


def _is_the_formulas_fault(outcome: Outcome) -> bool:
    answer, claimed = outcome.answer, outcome.claimed
    return answer is not None and answer.value.is_finite() and (claimed is None or claimed.rad() > answer.value.rad())


def _require_fitting_condition(claim: Assertion, right: Sequence[Outcome], absent: Sequence[Outcome]) -> None:
    """A condition on the parameter says where the quantity exists, so it may not admit more."""
    numbers = [one for one in absent if one.claimed is not None and not one.reason]
    states_domain = claim.definition and claim.when and right[0].trial.truths.keys() & claim.when.needs
    if numbers and states_domain and not claim.is_inequality and certainly_absent(numbers[0]):
        raise Undecided(
            f"It matches where the quantity exists, but `when` also admits settings where it does not "
            f"({where(claim, numbers, right)}). If the paper states that condition, it is too wide."
        )


def _trials(outcomes: Sequence[Outcome]) -> set[Trial]:
    return {one.trial for one in outcomes}


def _covers(right: Sequence[Outcome], open_ones: Sequence[Outcome]) -> bool:
    """Whether enough settings were settled, and no value of a constant is left untested."""
    settled_trials, unsettled = _trials(right), _trials(open_ones)
    tested = {item for trial in settled_trials for item in trial.constants.items()}
    enough = len(settled_trials) >= min(len(unsettled), _ENOUGH_TRIALS)
    return enough and all(item in tested for trial in unsettled for item in trial.constants.items())
