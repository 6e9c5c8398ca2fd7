"""A few small settings at which the right value is known sharply, and the formula's is wrong at least once."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from flint import arb

from analytic import InvalidInput
from validation.claims import conditions
from validation.claims.assertions import Assertion
from validation.claims.blind_spots import other_constants
from validation.claims.economy import affordable
from validation.claims.outcomes import Outcome, Status, try_claim
from validation.trials.design import Design
from validation.trials.trial import Trial

Point = Mapping[str, float | arb]

_MOST_UNITS = 30
_TRIALS, _TRIALS_AT_OTHER_CONSTANTS, _MOST_SOUGHT = 5, 2, 60
_SHARP = 1e-5


@dataclass(frozen=True)
class Witness:
    outcome: Outcome

    @cached_property
    def points(self) -> list[Point]:
        """Where the formula is computed. Under `up_to` there are two, and it is taken relative to the second."""
        probe, asked = self.outcome.probe, []
        assert probe is not None

        def record(point: Point) -> arb:
            asked.append(point)
            return arb(1)

        (probe.claimed or (lambda evaluate: evaluate(probe.point)))(record)
        return asked

    @property
    def right(self) -> float:
        return float(self.outcome.right)

    @property
    def tolerance(self) -> float:
        """Generous, since floats round and what passes is judged again."""
        outcome = self.outcome
        size = float(outcome.scale) or (0.0 if outcome.claimed is None else float(abs(outcome.claimed)))
        return 3e-7 * size + 2 * float(outcome.right.rad()) + 1e-12 * (self.right == 0)

    @property
    def is_against(self) -> bool:
        return self.outcome.status is not Status.MATCHES


def witnesses(claim: Assertion, design: Design) -> list[Witness]:
    """Those against the formula come first. Some are at other constants, so that no repair passes 2 off as a = 2."""
    ordinary = [one for one in design.ordinary(claim.uses) if one.data.units <= _MOST_UNITS]
    telling = sorted(ordinary, key=lambda one: (not 0 < one.data.censored < one.data.units, abs(one.data.units - 5)))
    found = [one for group in islice(_by_trial(claim, telling), _TRIALS) for one in group]
    if not any(one.is_against for one in found):
        for trials in (telling, design.wide(claim.uses, claim.numbers), conditions.trials(claim, design)):
            groups = _by_trial(claim, islice(affordable(claim, trials), _MOST_SOUGHT))
            found += islice((one for group in groups for one in group if one.is_against), 1)
    if not any(one.is_against for one in found):
        return []
    with suppress(InvalidInput):  # the model or the loss allows no other value
        other = other_constants(claim, design)
        moved = (
            [one for one in design.ordinary(claim.uses, other) if 3 < one.data.units <= _MOST_UNITS] if other else []
        )
        found += (one for group in islice(_by_trial(claim, moved), _TRIALS_AT_OTHER_CONSTANTS) for one in group)
    return sorted(found, key=lambda one: not one.is_against)


def refutations(claim: Assertion, design: Design) -> list[Outcome]:
    """List where the formula differs among the ordinary trials, whose right values are known from judging it."""
    small = (one for one in design.ordinary(claim.uses) if one.data.units <= _MOST_UNITS)
    outcomes = (one for trial in affordable(claim, small) for one in try_claim(claim, trial))
    return [one for one in outcomes if one.status is Status.DIFFERS]


def _by_trial(claim: Assertion, trials: Iterable[Trial]) -> Iterator[list[Witness]]:
    for trial in trials:
        usable = [Witness(one) for one in try_claim(claim, trial) if _is_usable(one)]
        if usable and trial.data.units <= _MOST_UNITS:
            # The first point of a trial is a central one, where floats are at their best.
            yield [usable[place] for place in sorted({0, len(usable) // 2, len(usable) - 1})]


def _is_usable(outcome: Outcome) -> bool:
    answer = outcome.answer
    if answer is None or answer.exempt or answer.simulated or outcome.status is Status.NO_QUANTITY:
        return False
    is_a_float = answer.value.contains(0) or 1e-200 < abs(answer.value) < 1e200
    is_sharp = answer.value.rad() <= _SHARP * outcome.scale
    return outcome.status in (Status.MATCHES, Status.DIFFERS, Status.NO_FORMULA) and is_a_float and is_sharp
