"""What is particular to printed MLEs, standard errors and log-likelihoods."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from analytic import InvalidInput
from validation.claims.definitions import CRITERIA, target_of
from validation.claims.printed.asking import Question
from validation.expressions.ball_functions import NoValue
from validation.expressions.parser import parse
from validation.expressions.tree import REMOVALS, Apply, Name, Node, Number, apply, assign, names_in, substitute
from validation.quadrature.panels import NotTried, Unsure

_FAILURES = (NoValue, Unsure, NotTried, InvalidInput)
_NEGLIGIBLE = 1e-3


def conventions(question: Question) -> Iterator[tuple[float, str]]:
    """Other values that are as right, each with its words."""
    claim, scope = question.case.claim.stated, question.scope
    with suppress(*_FAILURES):
        if claim.quantity == "standard-error":
            expected = apply("expected_standard_error", target_of(claim, scope, question.where))
            value = question.value_of(scope.operators.written_out(scope.inlined(expected)))
            yield value, "It rests on the expected information, and not the observed."
        if claim.quantity in CRITERIA:
            data, rule = question.trial.data, parse(CRITERIA[claim.quantity])
            top, count = question.value_of(parse("mle(loglik())")), len(scope.parameters)
            for constant, size, words in (
                (0.0, data.failures, "It takes the number of failures for the sample's size."),
                (_log_orderings(question), data.units, "It includes the likelihood's combinatorial constant."),
            ):
                roles = {"L": top + constant, "k": count, "n": size}
                yield (
                    question.value_of(substitute(rule, {name: Number(repr(one)) for name, one in roles.items()})),
                    words,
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
    if not top - there > 1e-12 * abs(top):
        return None
    best = ", even with the other parameters at their best" if others else ""
    harmless = " That is slight: their optimiser may have stopped early, or their data differ a little."
    return (
        f"The printed MLE has a lower likelihood than ours{best}: the log-likelihood is {top - there:.2g} below "
        f"its maximum of {top:.7g}.{harmless * (top - there < _NEGLIGIBLE)}"
    )


def _estimated(question: Question) -> str | None:
    """The parameter whose MLE it is, if it is one."""
    (claim, definition), scope = (question.claim, question.case.claim.definition), question.scope
    target = None
    if question.case.claim.stated.quantity == "mle" and claim.quantity != "wald":
        target = target_of(claim, scope, question.where)
    elif definition and isinstance(source := definition.source, Apply) and source.head == "mle":
        target = source.arguments[0] if claim.quantity is None else None
    return min(names_in(target)) if isinstance(target, Name) and target.name in scope.parameters else None
