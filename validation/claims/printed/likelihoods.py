"""What is particular to printed MLEs, standard errors and log-likelihoods."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic import InvalidInput
from validation.calculus.joint.summit import NoPeak
from validation.claims.definitions import CRITERIA, target_of
from validation.claims.printed.asking import Question, level_of
from validation.expressions.ball_functions import NoValue
from validation.expressions.parser import parse
from validation.expressions.tree import (
    REMOVALS,
    Apply,
    Name,
    Node,
    Number,
    applications,
    apply,
    assign,
    names_in,
    substitute,
)
from validation.quadrature.panels import NotTried, Unsure

_FAILURES = (NoValue, Unsure, NotTried, InvalidInput)
_PEAKS = ("argmax", "summit", "smooth_summit")
_NEGLIGIBLE = 1e-3
_EXPECTED = "It rests on the expected information, and not the observed."


class Convention(NamedTuple):
    """Another way of working a number out, which is as right."""

    value: float
    words: str
    slack: float = 0.0


def conventions(question: Question, part: str, last_digit: float) -> Iterator[Convention]:
    quantity = question.case.claim.stated.quantity
    with suppress(*_FAILURES):
        if question.claim.quantity == "wald":
            yield from _of_an_interval(question, -1 if part == "lower" else 1, last_digit)
        elif quantity == "standard-error":
            yield Convention(_at_the_mle(question, "expected_standard_error"), _EXPECTED)
        elif quantity in CRITERIA:
            yield from _of_a_criterion(question, parse(CRITERIA[quantity]))


def _at_the_mle(question: Question, operator: str) -> float:
    scope = question.scope
    target = scope.inlined(target_of(question.case.claim.stated, scope, question.where))
    return question.value_of(scope.operators.written_out(apply(operator, target)))


def _of_an_interval(question: Question, way: int, last_digit: float) -> Iterator[Convention]:
    estimate, error = _at_the_mle(question, "mle"), _at_the_mle(question, "standard_error")
    z = float(special.ndtri((1 + question.value_of(level_of(question.claim, question.scope, question.where))) / 2))
    tabled = dict.fromkeys([round(z, 3), round(z, 2), math.floor(100 * z) / 100, math.ceil(100 * z) / 100])
    for rounded in (one for one in tabled if abs(one - z) < 0.006):
        yield Convention(estimate + way * rounded * error, f"It takes {rounded:g} for the normal quantile {z:.6g}.")
    words = "It was worked out from the MLE and its standard error as rounded."
    yield Convention(estimate + way * round(z, 3) * error, words, (1 + z) * last_digit / 2)
    if estimate - z * error < 0 < estimate and way < 0:
        yield Convention(0.0, "Its lower end is moved up to 0.")
    if estimate > 0:
        yield Convention(estimate * math.exp(way * z * error / estimate), "It is the interval of the logarithm.")
    yield Convention(estimate + way * z * _at_the_mle(question, "expected_standard_error"), _EXPECTED)


def _of_a_criterion(question: Question, rule: Node) -> Iterator[Convention]:
    """A model with over three parameters is stated with the rest as constants, and its criteria count those too."""
    data, top, model = question.trial.data, question.value_of(parse("mle(loglik())")), question.scope.model
    constants = sorted(names_in(apply("all", model.pdf, *model.x_range)) - {"x", *model.parameters})
    ways = [
        (top, data.units, ""),
        (top + _log_orderings(question), data.units, "It includes the combinatorial constant."),
        (top, data.failures, "It takes the number of failures for the sample's size."),
    ]
    for extra, (height, size, words) in product(range(len(constants) * ("k" in names_in(rule)) + 1), ways):
        roles = {"L": height, "k": len(model.parameters) + extra, "n": size}
        with suppress(NoValue):
            value = question.value_of(substitute(rule, {name: Number(repr(one)) for name, one in roles.items()}))
            yield Convention(value, " ".join(filter(None, [_counted(model.parameters, constants, extra), words])))


def _counted(parameters: Sequence[str], constants: Sequence[str], extra: int) -> str:
    """Say which names a criterion counts, if `extra` of the model's constants are among them."""
    if not extra:
        return ""
    which = "the constant" + "s" * (len(constants) > 1)
    which = which if extra == len(constants) else f"{extra} of {which}"
    return (
        f"It counts {len(parameters) + extra} parameters: {', '.join(parameters)}, and {which} {', '.join(constants)}. "
        "That is right only if the paper fitted that many."
    )


def _log_orderings(question: Question) -> float:
    trial, plan = question.trial, question.scope.model.plan
    if not plan.censors or plan.name == "random":
        return 0.0
    left, removals = int(trial.data.counts @ trial.data.before), trial.observed.get(REMOVALS)
    removals = np.zeros(trial.data.failures + left) if removals is None else np.asarray(removals)
    return float(np.log(plan.at_risk(trial.data.units, removals)).sum()) - math.lgamma(left + 1)


def shortfall(question: Question, printed: float) -> str | None:
    """How much lower the likelihood is at a printed MLE, even with the other parameters at their best."""
    if (name := _estimated(question)) is None:
        return None
    scope = question.scope
    height = assign(scope.operators.written_out(apply("loglik")), {name: Number(repr(printed))})
    others = {one: ends for one, ends in zip(scope.parameters, scope.model.ranges, strict=True) if one != name}
    runs = [part for one, ends in others.items() for part in (Name(one), *ends)]
    at_best: dict[str, Node] = {one: apply("summit", Name(one), height, *runs) for one in others}
    try:
        top, there = question.value_of(parse("mle(loglik())")), question.value_of(assign(height, at_best))
    except _FAILURES:
        return None
    if there > top + 1e-6:
        raise Unsure("the likelihood is higher at the printed MLE than at the highest peak that we found")
    if not top - there > 1e-12 * abs(top):
        return None
    best = ", even with the other parameters at their best" if others else ""
    harmless = " That is slight: their optimiser may have stopped early, or their data differ a little."
    return (
        f"The printed MLE has a lower likelihood than ours{best}: the log-likelihood is {top - there:.2g} below "
        f"its maximum of {top:.7g}.{harmless * (top - there < _NEGLIGIBLE)}"
    )


def why_absent(question: Question) -> str:
    """Of a number that has no value."""
    definition, scope = question.case.claim.definition, question.scope
    rests_on_peak = definition and any(applications(scope.whole(definition), *_PEAKS))
    if not (rests_on_peak or question.claim.quantity == "wald"):
        return "It has no value on these data."
    if not question.case.claim.reference.from_posterior:
        try:
            question.value_of(apply("mle", Name(scope.parameters[0])))
        except _FAILURES as failure:
            if isinstance(cause := failure.__context__, NoPeak):
                return f"There is no MLE: the log-likelihood {cause.seen}."
            return "No MLE was found, though there may be one."
    return "It needs a smooth peak, and on these data that lies on a bound or a kink, or was not found."


def _estimated(question: Question) -> str | None:
    """The parameter whose MLE it is, if it is one."""
    (claim, definition), scope = (question.claim, question.case.claim.definition), question.scope
    target = None
    if question.case.claim.stated.quantity == "mle" and claim.quantity != "wald":
        target = target_of(claim, scope, question.where)
    elif definition and isinstance(source := definition.source, Apply) and source.head == "mle":
        target = source.arguments[0] if claim.quantity is None else None
    return min(names_in(target)) if isinstance(target, Name) and target.name in scope.parameters else None
