"""Whether outcomes without a difference are enough for a verdict."""

from collections import Counter
from collections.abc import Callable, Sequence

from validation.claims.assertions import Assertion
from validation.claims.confirming import certainly_absent, certainly_undefined
from validation.claims.outcomes import DIVERGES, SHARP, Outcome, Status
from validation.claims.remarks import where
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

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
        reason = Counter(one.reason for one in doubts).most_common(1)[0][0]
        raise Undecided(f"The reference is unsure{f' ({where(claim, doubts, sharp)})' if sharp else ''}: {reason}.")
    if right and not sharp:
        raise Undecided("The reference is unsure: its error bars are too wide at every setting.")
    if right:
        _require_like_domains(claim, right, undefined, absent)
    if right and len(_trials(right)) < len(_trials(undefined)):
        raise Undecided("The formula matches where it has a value, but at many settings it has none.")
    for kind, has in _KINDS_OF_UNIT.items():
        if right and not any(map(has, _trials(right))) and sum(map(has, _trials(undefined))) > 2:
            raise Undecided(
                f"It matches only tests with no {kind} unit, and has no value in the others. "
                "`x[j]` counts just the d failures that were seen."
            )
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


def _require_like_domains(
    claim: Assertion, right: Sequence[Outcome], undefined: Sequence[Outcome], absent: Sequence[Outcome]
) -> None:
    """Where one side is infinite and the other is not, the formula is wrong, or lacks a condition."""
    endless = [one for one in undefined if one.reason == DIVERGES and one.trial.purpose is not Purpose.FAR]
    if endless and not claim.is_inequality:
        matched = {item for one in right for item in one.trial.constants.items()}
        never_right = next((one for one in endless if not matched >= one.trial.constants.items()), None)
        if never_right and certainly_undefined(never_right):
            raise Refuted(never_right, f"With these constants {DIVERGES} wherever it was tried.")
        raise Undecided(
            f"It matches where it has a value, but at some settings ({where(claim, endless, right)}) {DIVERGES} while "
            "the quantity is finite. If it is not meant for those, say so with `when`."
        )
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
