"""Plain patterns in how a refuted formula goes wrong.

A pattern is guessed from the trials that refuted the formula, and then put to fresh ones at every scale. It is
printed only if it is true there too.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations, islice, product

from flint import acb, arb

from analytic import InvalidInput, LifeData
from validation import time_limit
from validation.claims import conditions
from validation.claims.assertions import Assertion
from validation.claims.economy import affordable
from validation.claims.outcomes import SHARP, TOLERANCE, Outcome, Status, judged, try_claim
from validation.expressions.balls import as_digits, relative_error
from validation.expressions.tree import applications
from validation.models.observations import Observations
from validation.trials.combinations import Constants
from validation.trials.design import LARGE
from validation.trials.trial import Trial

_SPECIAL_VALUES = (0.5, 1.0, 0.0, 2.0, -1.0)
_MOST_CONSTANTS = 8
_LEAST_SUPPORT = 2
_SECONDS = 3.0

Change = Callable[[Trial], Trial]


def hint(claim: Assertion, compared: Sequence[Outcome]) -> str | None:
    found: list[str] = []
    if not any(isinstance(one.claimed, acb) for one in compared):
        with suppress(time_limit.OutOfTime, InvalidInput), time_limit.allowing(min(_SECONDS, time_limit.left() / 4)):
            for text in _Patterns(claim, compared):
                found.append(text)
    return " ".join(found) or None


def mistaken_constant(claim: Assertion, compared: Sequence[Outcome]) -> str | None:
    """A right formula differs if it lists as a constant what the test itself fixes, such as r failures."""
    patterns, design = _Patterns(claim, compared), compared[0].trial.design
    bound = (claim.definition.needs if claim.definition else claim.reference.uses) | design.trees.names(with_prior=True)
    free = [name for name in design.scope.constants if name in claim.uses - bound]
    roles: list[tuple[str, str, Callable[[LifeData], float]]] = [
        ("d", "the number of failures", lambda of: of.failures)
    ]
    if design.trees.plan.censors:
        roles.append(("n", "the number of units", lambda of: of.units))
    if design.trees.plan.name in ("type-I", "type-II", "hybrid"):
        roles.append(("max(xc)", "the time at which the test stops", lambda of: float(of.times.max())))
    for name, (formula, meaning, value) in product(free[:_MOST_CONSTANTS], roles):
        if patterns.holds_after(lambda one: _with(one, {name: value(one.data)})):  # noqa: B023 - called at once
            return (
                f"It differs while {name} is a constant, and holds if {name} is {meaning}. "
                f'If that is meant, move {name} from [constants] to [define], as {name} = "{formula}".'
            )
    return None


class _Patterns:
    def __init__(self, claim: Assertion, compared: Sequence[Outcome]) -> None:
        self._claim, self._design = claim, compared[0].trial.design
        self._wrong = [one for one in compared if one.status is Status.DIFFERS]
        trials = list(dict.fromkeys(one.trial for one in self._wrong))[::-1]
        self._seen = [one for one in trials if one.data.units < LARGE][:3] or trials[:1]

    def __iter__(self) -> Iterator[str]:
        if text := self._removals_as_constant():
            yield text
            return
        if text := self._off_by_a_constant():
            yield text
            return
        plain = [*self._right_shape(), *self._one_end()]
        yield from plain
        if any(one.answer and one.answer.simulated for one in self._wrong):
            return
        if not any(one.trial.data.failures for one in self._wrong) and self._claim.reference.from_data:
            if self._always(_matches, (trial for trial in self._trials() if trial.data.failures)):
                yield "Wrong only if no unit fails."
            return
        if special := list(self._special_cases()):
            yield f"Right in the special case {', and also at '.join(special)}."
        if complete := self._design.trees.plan.censors and self.holds_after(_uncensored):
            advice = ": check n against d, and that the survivors' times are counted"
            yield f"Right only without censoring{advice * (not self._design.trees.plan.vectors)}."
        if (
            not (plain or special or complete or self._claim.cost > 1 or self._design.trees.is_joint)
            and self._gap_vanishes()
        ):
            yield "The gap vanishes as n grows: look for a count that is off by a constant, or an approximation."

    def holds_after(self, change: Change, pinned: Constants | None = None) -> bool:
        """A change that leaves nothing to compute where the error showed, as t = 0 may, mends nothing."""
        try:
            mended = not self._seen or any(
                one.status is Status.MATCHES and _is_informative(one)
                for one in try_claim(self._claim, change(self._seen[0]))
            )
        except (InvalidInput, ArithmeticError):
            return False
        return mended and self._always(_matches, map(change, self._trials(pinned)))

    def _trials(self, pinned: Constants | None = None) -> Iterator[Trial]:
        """Those that showed the error come first, as they end most guesses at once."""
        claim, fresh = self._claim, self._design.fresh
        yield from self._seen
        ordinary = fresh.ordinary(claim.uses, pinned)
        yield from ordinary[:: len(ordinary) // 5 + 1]
        wide = affordable(claim, fresh.wide(claim.uses, claim.numbers, pinned))
        yield from islice(wide, 0, None, 5 if fresh.trees.is_joint else 1)
        yield from affordable(claim, conditions.trials(claim, fresh, pinned))

    def _always(self, test: Callable[[Sequence[Outcome]], bool], trials: Iterable[Trial] | None = None) -> bool:
        """Whether the compared outcomes of every trial pass."""
        support = 0
        try:
            for trial in self._trials() if trials is None else trials:
                outcomes = [one for one in try_claim(self._claim, trial) if not (one.answer and one.answer.exempt)]
                compared = [one for one in outcomes if one.status in (Status.MATCHES, Status.DIFFERS)]
                if any(one.status is Status.IN_DOUBT or isinstance(one.claimed, acb) for one in outcomes):
                    return False
                if compared and not test(compared):
                    return False
                support += bool(compared)
        except (InvalidInput, ArithmeticError):  # a special value that the model or the loss does not allow
            return False
        return support >= _LEAST_SUPPORT

    def _removals_as_constant(self) -> str | None:
        scope = self._design.scope
        if "R" not in self._claim.uses & scope.constants.keys():
            return None
        trees = [scope.whole(one) for one in self._claim.formulas.values() if not scope.calls_python(one)]
        totals = (one for tree in trees for one in applications(tree, "sum", "prod") if one.reduces)
        if any({"R", "x"} <= one.names for one in totals):
            return (
                "R is a constant here: one number at a time, for all failures alike. If it holds the removals, write "
                'censoring = "progressive" in [model], and take R out of [constants].'
            )
        return None

    def _off_by_a_constant(self) -> str | None:
        best = min(self._wrong, key=lambda one: one.error / min(one.gap, 1))
        if best.error > SHARP or self._claim.up_to:
            return None
        ratio, offset = _claimed(best) / best.right, _claimed(best) - best.right
        if ratio.is_finite() and ratio != 0 and self._always(_matches_after(lambda one: one.right * ratio)):
            return f"Off by a constant factor: the formula gives {_tidy(ratio)} times the right value."
        if self._always(_matches_after(lambda one: one.right + offset)):
            return f"Off by a constant: the formula gives the right value plus {_tidy(offset)}."
        return None

    def _right_shape(self) -> Iterator[str]:
        def is_proportional(outcomes: Sequence[Outcome]) -> bool:
            ratio = _claimed(outcomes[0]) / outcomes[0].right
            return _matches_after(lambda one: one.right * ratio)(outcomes)

        variables, trials = self._claim.reference.variables, [one.trial for one in self._wrong]
        has_shape = (
            len(variables) == 1
            and not self._claim.up_to
            and len(self._claim.formulas) == 1
            and trials.count(trials[0]) > 2
            and not self._wrong[0].right.overlaps(self._wrong[1].right)
        )
        if has_shape and self._always(is_proportional):
            yield f"The shape in {variables[0]} is right; only the constant in front is wrong."

    def _one_end(self) -> Iterator[str]:
        parts = {one.probe.part for one in self._wrong if one.probe}
        if len(self._claim.formulas) > len(parts) and self._always(
            lambda outcomes: _matches([one for one in outcomes if one.probe and one.probe.part not in parts])
        ):
            yield f"Only the {parts.pop()} end is wrong."

    def _special_cases(self) -> Iterator[str]:
        claim, constants = self._claim, self._design.scope.constants
        trees = self._design.trees
        relevant = claim.names_in_play(trees)
        dear = trees.names(with_prior=True) if trees.is_joint and claim.reference.rests_on_total else ()
        used = [name for name in constants if name in relevant - self._design.fixed][:_MOST_CONSTANTS]
        for name in (one for one in used if one not in dear):  # each value would take a joint posterior of its own
            listed = constants[name]
            plausible = [
                value for value in _SPECIAL_VALUES if not value or any(0.01 < one / value < 100 for one in listed)
            ]
            for value in dict.fromkeys((*listed[:4], *plausible)):
                if self.holds_after(lambda one: _with(one, {name: value}), {name: value}):  # noqa: B023
                    yield f"{name} = {_tidy(arb(value))}"
        for first, second in combinations(used, 2):
            if first[0] == second[0] and self.holds_after(lambda one: _with(one, {first: one.constants[second]})):  # noqa: B023
                yield f"{first} = {second}"

    def _gap_vanishes(self) -> bool:
        """On fresh data, repeated many times over."""
        if self._design.trees.stop_failures is not None:  # more units would bring no more failures
            return False
        repeats = (1, 30, 300) if self._claim.reference.from_data else (1, 6, 60)
        trials = [one for one in self._design.fresh.ordinary(self._claim.uses) if 3 < one.data.units <= 12]
        shrinks = []
        for trial in chain(trials[:2], trials[-2:]):
            few, more, many = (self._widest_gap(_repeated(trial, times)) for times in repeats)
            if few > TOLERANCE:
                shrinks.append(many < min(more / 4, 10 * few / repeats[-1], 0.05))
        if not (shrinks and all(shrinks)):
            return False
        elsewhere = self._design.fresh.wide(self._claim.uses, self._claim.numbers)
        for trial in [one for one in elsewhere if 0 < one.data.failures <= one.data.units <= 6][::4]:
            more, many = (self._widest_gap(_repeated(trial, times)) for times in repeats[1:])
            if many > max(more / 2, 10 * TOLERANCE):
                return False
        return True

    def _widest_gap(self, trial: Trial) -> float:
        compared = (one for one in try_claim(self._claim, trial) if one.status in (Status.MATCHES, Status.DIFFERS))
        return max((one.gap for one in compared), default=float("nan"))


def _is_informative(outcome: Outcome) -> bool:
    return outcome.answer is not None and outcome.answer.spread != 0 and outcome.right != 0


def _matches(outcomes: Sequence[Outcome]) -> bool:
    """Exactly, and not only within the tolerance."""
    return all(
        one.status is Status.MATCHES and one.gap < 10 * one.error + 1e-11 and not _is_blurred(one) for one in outcomes
    )


def _is_blurred(outcome: Outcome) -> bool:
    """Tell whether it matches only within a Python function's own noise."""
    return outcome.formula is not None and callable(outcome.formula.source) and outcome.error > SHARP


def _matches_after(adjusted: Callable[[Outcome], arb]) -> Callable[[Sequence[Outcome]], bool]:
    def differs(outcome: Outcome) -> bool:
        assert outcome.answer is not None
        answer = replace(outcome.answer, value=adjusted(outcome), ties=())
        return not answer.value.is_finite() or judged(replace(outcome, answer=answer)).status is Status.DIFFERS

    return lambda outcomes: not any(map(differs, outcomes))


def _claimed(outcome: Outcome) -> arb:
    assert outcome.claimed is not None
    return outcome.claimed.real


def _with(trial: Trial, constants: Mapping[str, float]) -> Trial:
    return replace(trial, constants={**trial.constants, **constants})


def _uncensored(trial: Trial) -> Trial:
    data = trial.data
    return replace(
        trial, data=trial.design.remembered(("all failed", data), lambda: Observations(data.times, True, data.counts))
    )


def _repeated(trial: Trial, times: int) -> Trial:
    data = trial.data
    return replace(trial, data=Observations(data.times, data.failed, times * data.counts, data.before))


def _tidy(value: arb) -> str:
    if value != 0 and not 1e-6 < abs(value) < 1e6:
        return as_digits(value, 6)
    fraction = Fraction(float(value)).limit_denominator(12)
    if abs(fraction - float(value)) <= 5e-8 * abs(float(value)):
        return str(fraction)
    return as_digits(value, 9 if relative_error(value) < 1e-9 else 7)
