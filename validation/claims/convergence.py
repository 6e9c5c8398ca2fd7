"""`approximation = "large-n"`: whether a formula's error vanishes as the test grows, and how fast.

The error is followed over tests that are four times as large each time, and have the same luck. It is extrapolated in
powers of 1/√n, which shows a lasting error long before the rest has died away.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from validation.claims.assertions import Assertion
from validation.claims.confirming import second_look
from validation.claims.evidence import Refuted, Undecided
from validation.claims.findings import percent
from validation.claims.outcomes import TOLERANCE, Outcome, Status, compare, try_claim
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import Name, applications
from validation.models.scope import Scope
from validation.quadrature.panels import Divergent, NotTried, Unsure
from validation.references.probes import Answer
from validation.references.several import JointTarget
from validation.references.targets import Target
from validation.trials.design import Design
from validation.trials.trial import Improper, Trial

_SIZES = (8, 32, 128, 512, 2048)
_MOST_SETTINGS = {1: 6, 2: 4, 3: 2}
_CENSORING_DESIGNS = 3
_PROBABILITIES = (0.2, 0.9)
_OF_THE_WIDTH = ("equal-tailed", "hpd", "quantile")


class Convergence(NamedTuple):
    order: float | None
    """The error falls as n to minus this. None if there is no error to speak of."""
    remark: str


def convergence(claim: Assertion, design: Design, outcomes: list[Outcome]) -> Convergence:
    """Raises `Refuted` or `Undecided`. What was compared is added to `outcomes`."""
    likes = _settings(claim, design)
    turns = range(max(len(likes), _CENSORING_DESIGNS * design.trees.plan.censors) if likes else 0)
    chains = [chain for turn in turns for chain in _chains(claim, likes[turn % len(likes)], turn, outcomes)]
    if not chains:
        raise Undecided(_why_not(claim, design, outcomes))
    if claim.reference.from_posterior:
        chains = [chain for chain in chains if _outweighs_the_prior(chain[-2].trial, chain[-1].trial)]
        if not chains:
            raise Undecided("Even the largest test that is tried does not outweigh the prior. Try a weaker one.")
    errors = [np.array([_error(claim, one) for one in chain]) for chain in chains]
    doubts = [_judged(claim, chain, series) for chain, series in zip(chains, errors, strict=True)]
    if doubt := next(filter(None, doubts), None):
        raise Undecided(doubt)
    earlier, before, last = (max(abs(series[place]) for series in errors) for place in (-3, -2, -1))
    units, blur = min(chain[-1].trial.data.units for chain in chains), max(chain[-1].error for chain in chains)
    if last < TOLERANCE + 3 * blur:
        return Convergence(
            None, f"At n = {units:,} it has no error to speak of: less than {_share(claim, TOLERANCE + 3 * blur)}."
        )
    if (order := math.log(before / last, 4) if before else 0.0) < 0.2:
        return Convergence(None, f"Its error falls unevenly, to at most {_share(claim, last)} at n = {units:,}.")
    drift = order - math.log(earlier / before, 4) if earlier else 0.0
    order += drift if abs(drift) < 0.3 else 0.0  # what is left of the next term halves at each step
    order = round(2 * order) / 2 if abs(order - round(2 * order) / 2) < 0.17 else round(order, 1)
    power = {0.5: "1/√n", 1: "1/n", 2: "1/n²"}.get(order, f"n^-{order:g}")
    return Convergence(order, f"Its error falls as {power}, to at most {_share(claim, last)} at n = {units:,}.")


def _settings(claim: Assertion, design: Design) -> list[Trial]:
    """A few, with each value of a constant among them if that can be."""
    chosen: list[Trial] = []
    ordinary = design.central(claim.uses) if claim.reference.from_posterior else []
    if len({one.truth for one in ordinary}) < 2:  # a single value could hide a mistake
        ordinary += design.ordinary(claim.uses)
    for _ in range(_MOST_SETTINGS[len(design.trees.parameters)]):
        seen = {item for one in chosen for item in (*one.constants.items(), *one.truths.items())}
        best = max(ordinary, key=lambda one: len({*one.constants.items(), *one.truths.items()} - seen), default=None)
        if best is None or best in chosen or (len(chosen) > 2 and best.constants.items() <= seen):
            break
        chosen.append(best)
    return chosen


def _why_not(claim: Assertion, design: Design, outcomes: Sequence[Outcome]) -> str:
    if design.trees.stop_failures and claim.reference.from_data:
        return "With stop_failures the failures do not grow with n, so nothing converges. Leave it out for this claim."
    largest = [one for one in outcomes if one.trial.data.units > 100]
    if largest and all(one.status is Status.NO_QUANTITY for one in largest):
        return "The exact quantity is infinite or undefined even in large tests, so there is nothing to converge on."
    reason = next((f": {one.reason}" for one in reversed(outcomes) if one.reason), "")
    return f"It could not be compared in tests of growing size{reason}."


def _chains(claim: Assertion, like: Trial, turn: int, outcomes: list[Outcome]) -> Iterator[list[Outcome]]:
    """For each part and point of the claim, its outcomes in the growing tests."""
    sizes = [size // (4 if len(like.truths) > 2 else 1) for size in _SIZES]
    chains: dict[int, list[Outcome]] = {}
    for trial in filter(None, (like.design.typical(like, size, turn) for size in sizes)):
        for place, outcome in enumerate(_outcomes(claim, trial)):
            outcomes.append(outcome)
            if outcome.status in (Status.MATCHES, Status.DIFFERS):
                chains.setdefault(place, []).append(outcome)
    for chain in chains.values():
        data = [one.trial.data for one in chain]
        is_unbroken = len(data) > 3 and data[-1].units == 4 ** (len(data) - 1) * data[0].units
        if is_unbroken and data[-1].failures > 2 * data[-2].failures:
            yield chain


def _outcomes(claim: Assertion, trial: Trial) -> list[Outcome]:
    """In the bulk only: far tails converge slowly, if at all."""
    reference = claim.reference
    if reference.variables != ("p",) or reference.probe_at is None:
        return list(islice(try_claim(claim, trial), 2))
    try:
        probes = [probe for chance in _PROBABILITIES for probe in reference.probe_at(trial, chance)]
    except (Divergent, Unsure, Improper, NotTried):
        return []
    kept = (one for one in probes if not claim.when or trial.values.satisfies(claim.when, one.point))
    return [compare(claim.formulas[one.part], trial, one, one.answer) for one in kept if isinstance(one.answer, Answer)]


def _error(claim: Assertion, outcome: Outcome) -> float:
    """Any interval shrinks onto the estimate, so its ends are measured against the posterior's width."""
    assert outcome.claimed is not None and outcome.answer is not None
    width = outcome.answer.spread if claim.stated.quantity in _OF_THE_WIDTH else None
    return float((outcome.claimed.real - outcome.right).mid() / (outcome.scale if width is None else width))


def _judged(claim: Assertion, chain: Sequence[Outcome], errors: Floats) -> str | None:
    """None if the error vanishes, and else why that is in doubt."""
    last, (earlier, before, error) = chain[-1], errors[-3:]
    if last.status is Status.MATCHES or not np.isfinite(errors).all():
        return None if last.status is Status.MATCHES else "Its error is beyond floating point."
    limits = [_extrapolated(errors[first:]) for first in range(3)]
    limit, doubt = limits[1], float(np.ptp(limits)) + 10 * last.error
    if is_rounded := "y" in claim.reference.variables:  # its points jump about
        doubt += abs(before - error)
    # What falls more slowly than 1/√n, as 1/log n does, must not be taken for what levels off.
    step, stride = abs(error - before), abs(before - earlier)
    is_settling = step < 0.56 * stride + 10 * last.error
    is_level = step < (0.1 if is_rounded else 0.06) * abs(error) and stride < 0.15 * abs(error)
    is_growing = abs(error) > max(1.3 * abs(before), 0.5) and abs(before) > 1.3 * abs(earlier)
    if is_level or is_growing or (is_settling and abs(limit) > max(25 * doubt, abs(error) / 2)):
        if _has_logarithm_of_a_size(claim, last.trial.design.scope):
            return "Its error hardly falls, but with a logarithm of n or d in it, that may take far larger tests."
        confirmed = second_look(last if chain[-2].status is Status.MATCHES else chain[-2])  # the smaller is quicker
        if confirmed.status is not Status.DIFFERS:
            return f"Its error seems to last, but {confirmed.reason or 'the second reference finds none'}."
        sizes = [
            f"{_share(claim, one)} at n = {outcome.trial.data.units:,}"
            for one, outcome in zip(errors, chain, strict=True)
        ]
        raise Refuted(confirmed, f"Its error does not vanish as n grows: it is {', '.join(sizes[-3:])}.")
    is_falling = (
        abs(error) < max(0.72 * abs(before), 0.3 * abs(earlier), 0.1 * np.abs(errors).max())
        or abs(limit) + doubt < abs(error) / 2
    )
    if is_falling and abs(limit) < max(3 * doubt, abs(error) / 4):
        return None
    return (
        f"Its error is {_share(claim, error)} at n = {last.trial.data.units:,}, and it is not plain whether that "
        "vanishes. It may fall more slowly than 1/√n, or be held up by a strong prior."
    )


def _has_logarithm_of_a_size(claim: Assertion, scope: Scope) -> bool:
    trees = (scope.whole(one) for one in claim.formulas.values() if not callable(one.source))
    logs = (one.names - scope.constants.keys() for tree in trees for one in applications(tree, "log"))
    return any(names and names <= {"n", "d"} for names in logs)


def _outweighs_the_prior(smaller: Trial, larger: Trial) -> bool:
    """Then the posterior is nearly twice as narrow in the larger test, and lies near the values that gave the data."""
    target = JointTarget if smaller.others else Target
    try:
        for name, truth in larger.truths.items():
            wide, narrow = (target(name, Name(name)).law(trial) for trial in (smaller, larger))
            if (
                wide.spread.value < 1.5 * narrow.spread.value
                or abs(narrow.centre.value - truth) > 3 * narrow.spread.value
            ):
                return False
    except (Divergent, Unsure, Improper):
        return False
    return True


def _extrapolated(errors: Floats) -> float:
    """To n = ∞, by the polynomial in 1/√n through them all."""
    return float(np.polynomial.polynomial.polyfit(0.5 ** np.arange(len(errors)), errors, len(errors) - 1)[0])


def _share(claim: Assertion, error: float) -> str:
    return percent(error) + " of the posterior's width" * (claim.stated.quantity in _OF_THE_WIDTH)
