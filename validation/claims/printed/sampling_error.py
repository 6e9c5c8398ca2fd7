"""How far a number from the authors' MCMC may lie from the exact one."""

import math
from functools import reduce
from typing import NamedTuple

from scipy import special

from analytic import InvalidInput
from validation.claims.definitions import rule_of
from validation.claims.printed.asking import Question
from validation.expressions.ball_functions import NoValue
from validation.expressions.tree import Name, Node, Number, applications, apply, names_in, replace_subtree, substitute
from validation.quadrature.panels import Divergent, NotTried, Unsure

DRAWS_FOR_ONE = 100
"""So many draws are taken to be worth one independent one. A slow Gibbs sampler on a ridge comes near that."""
_FEWEST_EFFECTIVE = 10
_OF_MEANS = ("mean", "variance", "sd", "estimate", "posterior-risk")
_OF_THE_LIKELIHOOD = "It is not made of posterior draws, so nothing is allowed for them."


class Chain(NamedTuple):
    mc_error: float | None
    draws: float | None
    standard_errors: float
    """How many are allowed."""

    @staticmethod
    def of(mc_error: float | None, draws: float | None, standard_errors: float) -> "Chain | None":
        return Chain(mc_error, draws, standard_errors) if mc_error or draws else None


class Allowance(NamedTuple):
    low: float
    high: float
    words: str
    doubt: str | None = None
    """Why a number outside it may be right all the same."""


def allowance(question: Question, part: str, exact: float, chain: Chain) -> Allowance:
    claim, z = question.claim, chain.standard_errors
    stated = z * (chain.mc_error or 0.0)
    if chain.mc_error:
        words = f"Allowed: {z:.2g} times the stated Monte Carlo error."
        if claim.quantity == "mean" or question.case.claim.definition:
            return Allowance(exact - stated, exact + stated, words)
        words = f"Allowed: {z:.2g} Monte Carlo errors, whether mc_error is its own or that of the mean."
    elif not question.case.claim.reference.from_posterior or claim.approximation:
        return Allowance(exact, exact, _OF_THE_LIKELIHOOD)
    else:
        assert chain.draws
        words = (
            f"Assumed: with autocorrelation, {chain.draws:,.0f} draws are worth {effective_draws(chain.draws):,.0f} "
            f"independent ones. Allowed: {z:.2g} standard errors."
        )
    try:
        count = (question.beside("sd") / chain.mc_error) ** 2 if chain.mc_error else effective_draws(chain.draws or 1)
        low, high = _range(question, part, exact, max(count, 2), z)
    except (Divergent, NoValue):
        return Allowance(
            exact - stated, exact + stated, words, "the draws have no finite variance, so no error bar holds for them"
        )
    except (Unsure, NotTried, InvalidInput):
        return Allowance(exact - stated, exact + stated, words, "its Monte Carlo error could not be worked out")
    return Allowance(min(low, exact - stated), max(high, exact + stated), words)


def effective_draws(draws: float) -> float:
    return min(max(draws / DRAWS_FOR_ONE, _FEWEST_EFFECTIVE), draws)


def _range(question: Question, part: str, exact: float, count: float, z: float) -> tuple[float, float]:
    claim, definition = question.claim, question.case.claim.definition
    quantity = {"absolute": "median", "zero-one": "mode"}.get(str(claim.loss)) if claim.quantity == "estimate" else None
    match quantity := quantity or claim.quantity:
        case "median" | "quantile" | "equal-tailed" | "predictive-quantile":
            # The share of the posterior below a sample quantile has a beta distribution.
            share, kind = _share(question, part, quantity), "predictive-" * quantity.startswith("pre") + "quantile"
            shapes = share * count + 0.5, (1 - share) * count + 0.5
            low, high = special.betaincinv(*shapes, special.ndtr([-z, z])).clip(1e-7, 1 - 1e-7).tolist()
            return question.beside(kind, low), question.beside(kind, high)
        case "hpd":  # its ends settle as the cube root of the draws
            error = 1.3 * _width(question) * count ** (-1 / 3)
        case "mode" | "joint-mode":
            error = 0.7 * _width(question) * count ** (-1 / 6)
        case _ if definition and not callable(definition.source):
            error = _influence(question, definition.source) / math.sqrt(count)
        case _ if quantity in _OF_MEANS:
            error = _influence(question, rule_of(claim, question.scope, question.where)) / math.sqrt(count)
        case _:
            raise NotTried
    return exact - z * error, exact + z * error


def _share(question: Question, part: str, quantity: str) -> float:
    if quantity == "median":
        return 0.5
    point = next(one.point for one in question.case.claim.reference.probes(question.trial) if one.part == part)
    level = next(iter(point.values())) if point else question.constants["p"]
    return {"formula": level, "lower": (1 - level) / 2, "upper": (1 + level) / 2}[part]


def _width(question: Question) -> float:
    """The standard deviation, if the posterior were normal."""
    return (question.beside("quantile", 0.975) - question.beside("quantile", 0.025)) / 3.92


def _influence(question: Question, tree: Node) -> float:
    """The standard deviation of what one draw adds to a function of posterior means, by the delta method."""
    outer = question.scope.inlined(tree)
    means = list(dict.fromkeys(applications(outer, "posterior_mean")))
    if not means or any(
        not names_in(one) <= {*question.constants, *question.scope.parameters, *question.scope.data} for one in means
    ):
        raise NotTried
    values: dict[str, Node] = {f"mean{index}′": _number(question.value_of(one)) for index, one in enumerate(means)}
    for name, mean in zip(values, means, strict=True):
        outer = replace_subtree(outer, mean, Name(name))
    written, terms = question.scope.operators.written_out, []
    for name, mean in zip(values, means, strict=True):
        slope = question.value_of(substitute(written(apply("diff", outer, Name(name))), values))
        terms.append(apply("*", _number(slope), apply("-", mean.arguments[0], values[name])))
    total = reduce(lambda *two: apply("+", *two), terms)
    return math.sqrt(abs(question.value_of(apply("posterior_mean", apply("^", total, Number("2"))))))


def _number(value: float) -> Node:
    if not math.isfinite(value):
        raise NotTried
    return Number(repr(value))
