"""Plain patterns in how a refuted formula goes wrong."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, groupby, islice, product
from statistics import median
from typing import Any

from analytic import InvalidInput
from validation.claims.assertions import Assertion
from validation.claims.outcomes import Outcome, Status, try_claim
from validation.expressions.precise import mp
from validation.references.probes import TOLERANCE
from validation.trials.data_sets import Observations
from validation.trials.design import LARGE, Trial

_SPECIAL_VALUES = (0.5, 1.0, 0.0, 2.0, -1.0)
_MOST_CONSTANTS = 8


def hint(claim: Assertion, compared: Sequence[Outcome]) -> str | None:
    wrong = [one for one in compared if one.status is Status.DIFFERS]
    if not wrong or any(mp.im(one.claimed) for one in wrong):
        return None
    found = list(_patterns(claim, compared, wrong))
    if not found and _gap_vanishes(compared):
        found.append("The gap vanishes as n grows: look for a count that is off by a constant.")
    return " ".join(found) or None


def mistaken_constant(claim: Assertion, compared: Sequence[Outcome]) -> str | None:
    """A right formula differs if it lists as a constant what the test itself fixes, such as r failures."""
    trials = list(dict.fromkeys(one.trial for one in compared))
    design = trials[0].design
    bound = claim.reference.uses | design.trees.names(with_prior=True)
    free = [name for name in design.scope.constants if name in claim.uses - bound]
    roles = [("d", "the number of failures", lambda data: data.failures)]
    if design.trees.censoring != "none":
        roles.append(("n", "the number of units", lambda data: data.units))
    if design.trees.censoring in ("type-I", "type-II"):
        roles.append(("max(xc)", "the time at which the test stops", lambda data: data.times.max()))
    for name, (formula, meaning, value) in product(free[:_MOST_CONSTANTS], roles):
        if _holds(claim, [replace(one, constants={**one.constants, name: value(one.data)}) for one in trials]):
            return (
                f"It differs while {name} is a constant, and holds if {name} is {meaning}. "
                f'If that is meant, move {name} from [constants] to [define], as {name} = "{formula}".'
            )
    return None


def _patterns(claim: Assertion, compared: Sequence[Outcome], wrong: Sequence[Outcome]) -> Iterator[str]:
    pairs = [(one.claimed, one.probe.value) for one in compared if one.probe and one.probe.value]
    if len(pairs) > 1 and _is_constant(ratios := [claimed / value for claimed, value in pairs]):
        yield f"Off by a constant factor: the formula gives {_tidy(ratios[0])} times the right value."
        return
    if len(pairs) > 1 and _is_constant(offsets := [claimed - value for claimed, value in pairs]):
        yield f"Off by a constant: the formula gives the right value plus {_tidy(offsets[0])}."
        return
    by_trial = [list(group) for _, group in groupby(compared, lambda one: one.trial)]
    ratio_rows = [
        [one.claimed / one.probe.value for one in group if one.probe and one.probe.value] for group in by_trial
    ]
    if claim.reference.variables and all(len(row) > 2 and _is_constant(row) for row in ratio_rows):
        yield f"The shape in {claim.reference.variables[0]} is right; only the constant in front is wrong."
    parts = {one.probe.part for one in wrong if one.probe}
    if len(claim.formulas) > len(parts):
        yield f"Only the {parts.pop()} end is wrong."
    witnesses = _witnesses(wrong)
    if any(one.probe and one.probe.simulated for one in wrong):
        return
    if special := list(islice(_special_cases(claim, witnesses), 2)):
        yield f"Right only at {' or at '.join(special)}, of the values tried."
    complete = [replace(trial, data=Observations(trial.data.times, True, trial.data.counts)) for trial in witnesses]
    if witnesses[0].data.censored and _holds(claim, complete):
        yield "Right only without censoring: check n against d, and that the survivors' times are counted."


def _witnesses(wrong: Sequence[Outcome]) -> list[Trial]:
    trials = list(dict.fromkeys(one.trial for one in wrong if not one.trial.own_data)) or [wrong[0].trial]
    modest = [trial for trial in trials if trial.data.units < LARGE] or trials
    return [modest[-1], modest[len(modest) // 2], modest[0]]


def _special_cases(claim: Assertion, witnesses: Sequence[Trial]) -> Iterator[str]:
    design = witnesses[0].design
    relevant = claim.uses | design.trees.names(with_prior=claim.reference.from_posterior)
    used = [name for name in design.scope.constants if name in relevant][:_MOST_CONSTANTS]

    def holds_with(change: Mapping[str, Any]) -> bool:
        def changed(trial: Trial) -> Trial:
            values = {name: trial.constants.get(value, value) for name, value in change.items()}
            return replace(trial, constants={**trial.constants, **values})

        return _holds(claim, [changed(trial) for trial in witnesses])

    for name in used:
        for value in dict.fromkeys((*design.scope.constants[name], *_SPECIAL_VALUES)):
            if holds_with({name: value}):
                yield f"{name} = {_tidy(value)}"
    for first, second in combinations(used, 2):
        if first[0] == second[0] and holds_with({first: second}):
            yield f"{first} = {second}"


def _holds(claim: Assertion, trials: Sequence[Trial]) -> bool:
    matched = 0
    for trial in trials:
        try:
            statuses = {one.status for one in try_claim(claim, trial) if one.probe and one.probe.value}
        except (InvalidInput, ArithmeticError):  # a special value that the model or the loss does not allow
            return False
        if Status.DIFFERS in statuses:
            return False
        matched += Status.MATCHES in statuses
    return matched >= 2


def _gap_vanishes(compared: Sequence[Outcome]) -> bool:
    large = [one.gap for one in compared if one.trial.data.units >= LARGE]
    small = [one.gap for one in compared if one.trial.data.units <= 12 and one.status is Status.DIFFERS]
    return bool(large and small) and TOLERANCE < max(large) < min(median(small) / 8, 0.05)


def _is_constant(values: Sequence[Any]) -> bool:
    return all(abs(value - values[0]) <= 3e-7 * abs(values[0]) for value in values)


def _tidy(value: Any) -> str:
    if value and not 1e-6 < abs(value) < 1e6:
        return mp.nstr(mp.mpf(value), 6)
    fraction = Fraction(float(value)).limit_denominator(12)
    return str(fraction) if abs(fraction - float(value)) <= 5e-8 * abs(value) else f"{float(value):.9g}"
