"""Settings at which only one side has a value.

A formula is wrong where it diverges or divides by zero while the quantity is finite, and so is a Python function that
fails on ordinary data. The reverse, a number where the quantity does not exist, is usual in print and earns only a
remark, unless the claim says `everywhere`. Either refutation needs the second reference, as a difference does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from validation.claims.assertions import Assertion
from validation.claims.conditions import edge, turns
from validation.claims.confirming import (
    SECOND_FINDS_NONE,
    certainly_absent,
    certainly_finite,
    certainly_undefined,
    seems_absent_again,
)
from validation.claims.evidence import Refuted, Undecided
from validation.claims.outcomes import Outcome, Status
from validation.expressions.ball_functions import NoValue
from validation.expressions.ball_guards import DividesByZero
from validation.expressions.balls import as_float
from validation.expressions.tree import VECTORS
from validation.models.functions import FunctionFailed
from validation.models.values import Infinite, Unresolved
from validation.references.probes import OFF_SUPPORT
from validation.trials.scales import ORDINARY_REACH, Purpose
from validation.trials.trial import Trial

_MOST_CONFIRMED = 4
_MOST_DECADES = 20
_BESIDE_AN_EDGE = (0.05, -0.05)  # on the parameter's line; any closer, a moment's integral hardly converges


def refute_one_sided(claim: Assertion, outcomes: Sequence[Outcome]) -> None:
    """Raise `Refuted` at the plainest of these outcomes where one side's lack of a value makes the formula wrong."""
    for outcome in _plainest([one for one in outcomes if _fails_without_value(one)]):
        if certainly_undefined(outcome) and certainly_finite(outcome):
            reason = f"The quantity is finite here, but {outcome.reason}."
            if any(one.status is Status.MATCHES for one in outcomes):
                reason += " It matches at other settings. If it is meant only for those, say so with `when`."
            raise Refuted(outcome, reason)
    numbers = [one for one in outcomes if _is_forbidden_number(claim, one)]
    if example := next(filter(certainly_absent, _plainest(numbers)), None):
        raise Refuted(example, "The quantity is infinite or undefined here, yet the formula gives a number.")


def require_settled(claim: Assertion, outcomes: Sequence[Outcome]) -> None:
    """Raise `Undecided` if a lack of value would have refuted the formula, had it been confirmed."""
    if any(map(_fails_without_value, outcomes)):
        raise Undecided("The formula seems to have no value where the quantity has one, but that was not confirmed.")
    if any(_is_forbidden_number(claim, one) and one.trial.purpose is not Purpose.FAR for one in outcomes):
        raise Undecided("The formula gives a number where the quantity seems not to exist, but that was not confirmed.")


def reconciled(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Return the outcomes without the values that the first reference found for a quantity that has none.

    On extreme data a divergence may weigh as little as exp(-1e20), which floats cannot see and balls can. So once the
    quantity is seen to be infinite somewhere, a match counts only if it exists on ordinary data, or in balls.
    """
    if not any(one.status is Status.NO_QUANTITY and one.answer is None for one in outcomes):
        return list(outcomes)
    false = {id(one) for one in outcomes if one.reason == SECOND_FINDS_NONE}
    matches = [one for one in outcomes if one.status is Status.MATCHES]
    if not any(one.trial.is_ordinary for one in matches):
        for match in matches:
            if not seems_absent_again(match):
                break
            false.add(id(match))
    return [
        replace(one, status=Status.NO_QUANTITY, answer=None, reason=None) if id(one) in false else one
        for one in outcomes
    ]


def trials_at_guards(claim: Assertion, outcomes: Sequence[Outcome]) -> Iterator[Trial]:
    """Yield trials on both sides of where a function stops having a value, since its guard may be misplaced."""
    if claim.reference.from_data or all(one.claimed is not None for one in outcomes):
        return
    likes = {(*one.trial.constants.items(),): one for one in outcomes if one.trial.is_ordinary and one.probe}
    for like in islice(likes.values(), _MOST_CONFIRMED):
        for name in like.trial.truths.keys() & set(claim.reference.variables) - like.trial.constants.keys():
            yield from _beside_edges(claim, like, name)


def _beside_edges(claim: Assertion, like: Outcome, name: str) -> Iterator[Trial]:
    trial, probe = like.trial, like.probe
    assert probe is not None
    within = trial.design.lifetime(trial.constants, about=name).parameter_range

    def has_value(position: float) -> bool:
        try:
            trial.values(claim.formulas[probe.part], {**probe.point, name: float(within.from_line(position).value)})
        except (NoValue, Unresolved):
            return False
        return True

    for inside, outside in islice(turns(np.linspace(-ORDINARY_REACH, ORDINARY_REACH, 25).tolist(), has_value), 2):
        found = edge(inside, outside, has_value)
        yield from filter(None, (trial.design.near(trial, found + step, name) for step in _BESIDE_AN_EDGE))


def _fails_without_value(outcome: Outcome) -> bool:
    trial, answer, failure = outcome.trial, outcome.answer, outcome.failure
    if outcome.status is not Status.NO_FORMULA or trial.purpose is Purpose.FAR:
        return False
    if answer is None or answer.simulated:  # an average of simulations is finite even if the quantity is not
        return False
    if isinstance(failure, FunctionFailed):
        return trial.is_ordinary and as_float(answer.value) is not None
    if isinstance(failure, Infinite):
        return not _has_extreme_input(outcome)
    return isinstance(failure, DividesByZero) and _has_enough_data(outcome)


def _has_extreme_input(outcome: Outcome) -> bool:
    """Tell whether an input is so large or small that a tail may end beyond where it is followed."""
    assert outcome.formula is not None and outcome.probe is not None
    inputs = {**outcome.trial.observed, **outcome.probe.point}
    sizes = np.abs(np.hstack([1.0, *(value for name, value in inputs.items() if name in outcome.formula.needs)]))
    return bool(np.abs(np.log10(sizes[sizes > 0])).max() > _MOST_DECADES)


def _has_enough_data(outcome: Outcome) -> bool:
    """Tell whether a division by zero is more than a mean of no times, or a spread of equal ones."""
    assert outcome.formula is not None
    used = [np.asarray(times) for name, times in outcome.trial.observed.items() if name in outcome.formula.needs]
    vectors = [times for times in used if times.ndim]
    is_spread = not outcome.formula.needs & set(VECTORS) or len(np.unique(outcome.trial.observed["x"])) > 2
    return is_spread and all(times.any() for times in vectors)


def _is_forbidden_number(claim: Assertion, outcome: Outcome) -> bool:
    """Tell whether a formula that is claimed `everywhere` gives a number where the quantity has none."""
    is_absent = outcome.status is Status.NO_QUANTITY and outcome.reason != OFF_SUPPORT
    return bool(claim.stated.everywhere and is_absent and outcome.claimed is not None)


def _plainest(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Return a few, from different trials: first those with ordinary data, a modest value and few units."""

    def obscurity(outcome: Outcome) -> tuple[bool, bool, int]:
        is_extreme = outcome.answer is not None and not 1e-3 < abs(outcome.answer.value) < 1e3
        return not outcome.trial.is_ordinary, is_extreme, outcome.trial.data.units

    plainest: dict[Trial, Outcome] = {}
    for outcome in sorted(outcomes, key=obscurity):
        plainest.setdefault(outcome.trial, outcome)
    return list(plainest.values())[:_MOST_CONFIRMED]
