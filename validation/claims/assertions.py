"""From a stated `Claim` to formulas and the reference that they are held to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from analytic import InvalidInput
from validation import catalogue
from validation.decisions.losses import DECISIONS, Custom, Decision
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import LogNumber
from validation.expressions.tree import Name, Node, names_in, replace_subtree
from validation.models.scope import DATA, Compiled, Scope, located
from validation.models.spec import Claim
from validation.models.trees import ModelTrees
from validation.quadrature.panels import Unsure
from validation.references import posterior
from validation.references.posterior import Target, evaluate
from validation.references.probes import Reference
from validation.references.repeated_tests import error_moment
from validation.spelling import suggest
from validation.trials.design import Trial

_SIMPLE = ("formula",), ("of",)
_WITH_LOSS = ("formula", "loss"), ("of",)
_INTERVAL = ("lower", "upper"), ("level", "of")
_REPEATED = ("formula", "estimator"), ("of",)
# For each quantity, the fields that it needs and those that it may have.
QUANTITIES = {
    **dict.fromkeys(("mean", "variance", "median", "mode", "mle", "posterior-pdf"), _SIMPLE),
    **dict.fromkeys(("estimate", "posterior-risk"), _WITH_LOSS),
    **dict.fromkeys(("predictive-pdf", "predictive-quantile"), (("formula",), ())),
    **dict.fromkeys(("equal-tailed", "hpd"), _INTERVAL),
    **dict.fromkeys(("mse", "bias"), _REPEATED),
}


@dataclass(frozen=True)
class Assertion:
    label: str
    formulas: Mapping[str, Compiled]
    """By part: `formula`, or `lower` and `upper`."""
    reference: Reference

    @property
    def uses(self) -> frozenset[str]:
        return self.reference.uses.union(*(formula.needs for formula in self.formulas.values()))


def assertion(claim: Claim, scope: Scope, trees: ModelTrees, reference: Reference | None = None) -> Assertion:
    """`reference` takes the place of the claim's named quantity."""
    where = f"Claim {claim.label!r}"
    if reference is None:
        with located(where):
            _require_fields(claim)
        reference = _Builder(claim, scope, where).reference()
    if reference.from_posterior and trees.prior is None:
        raise InvalidInput(f'{where} is about the posterior, so [model] needs a prior; a flat one is prior = "1".')
    if clash := set(reference.variables) & {*scope.constants, *scope.defined}:
        raise InvalidInput(f"{where} is a formula in {min(clash)}, so no constant can have that name: rename it.")
    sizes = ("n",) if trees.censoring in ("type-I", "random") else ("n", "d")
    allowed = {*scope.constants, *reference.variables, *(DATA if reference.from_data else sizes)}
    stated = {part: formula for part in ("formula", "lower", "upper") if (formula := getattr(claim, part)) is not None}
    formulas = {part: scope.compile(formula, f"{where}, {part}", allowed) for part, formula in stated.items()}
    return Assertion(str(claim.label), formulas, reference)


def _require_fields(claim: Claim) -> None:
    quantity = str(claim.quantity)
    if quantity not in QUANTITIES:
        hint = suggest(quantity, QUANTITIES)
        raise InvalidInput(f"unknown quantity {quantity!r}.{hint} Choose from {', '.join(QUANTITIES)}.")
    needed, optional = QUANTITIES[quantity]
    given = [f.name for f in fields(claim) if f.default is None and getattr(claim, f.name) is not None]
    if missing := [name for name in needed if name not in given]:
        raise InvalidInput(f"quantity {quantity} needs {' and '.join(missing)}: add it.")
    if extra := [name for name in given if name not in needed + optional]:
        raise InvalidInput(f"quantity {quantity} takes no {extra[0]}: remove it, or change the quantity.")


class _Builder:
    def __init__(self, claim: Claim, scope: Scope, where: str) -> None:
        self._claim, self._scope, self._where = claim, scope, where
        self._uses: set[str] = set()

    def reference(self) -> Reference:
        claim, theta = self._claim, self._scope.parameter
        target = Target(None if claim.of is None else self._expand(claim.of, "of", theta))
        if target.of is not None and theta not in names_in(target.of):
            raise InvalidInput(f"{self._where}, of: it must be a function of the parameter {theta}.")
        options: dict[str, Any] = {}
        probes: Any
        match claim.quantity:
            case "estimate" | "posterior-risk":
                rule = posterior.estimate if claim.quantity == "estimate" else posterior.posterior_risk
                probes = partial(rule, self._decision(target), target)
            case "equal-tailed" | "hpd":
                probes = partial(posterior.interval, self._level(), claim.quantity == "hpd", target)
                options["variables"] = () if "level" in self._scope.constants else ("level",)
            case "posterior-pdf":
                probes, options["variables"] = partial(posterior.posterior_pdf, target), (theta,)
            case "predictive-pdf":
                probes, options["variables"] = posterior.predictive_pdf, ("y",)
            case "predictive-quantile":
                probes, options["variables"] = posterior.predictive_quantile, ("p",)
            case "mse" | "bias":
                estimator = self._scope.compile(
                    claim.estimator, f"{self._where}, estimator", {*DATA, *self._scope.constants}
                )
                self._uses |= estimator.needs
                probes = partial(error_moment, estimator, 2 if claim.quantity == "mse" else 1, target)
                options = {"variables": (theta,), "from_posterior": False, "from_data": False}
            case simple:
                probes = partial(getattr(posterior, simple), target)
                options["from_posterior"] = simple != "mle"
        title = (
            claim.quantity + (f" of {claim.of}" if claim.of else "") + (f", loss {claim.loss}" if claim.loss else "")
        )
        return Reference(title, probes, uses=frozenset(self._uses), **options)

    def _expand(self, formula: Any, field: str, *variables: str) -> Node:
        node = self._scope.expand(formula, f"{self._where}, {field}", {*self._scope.constants, "n", "d", *variables})
        self._uses |= names_in(node)
        return node

    def _level(self) -> Callable[[Trial], float]:
        default = "level" if "level" in self._scope.constants else 0.95
        node = self._expand(default if self._claim.level is None else self._claim.level, "level")
        return lambda trial: float(f"{evaluate(node, trial).value:.14g}")

    def _decision(self, target: Target) -> Callable[[Trial], Decision]:
        text = str(self._claim.loss).strip()
        name, colon, constant = text.partition(":")
        if "estimate" in text:
            return self._custom_decision(self._expand(text, "loss", "estimate", self._scope.parameter), target)
        with located(f"{self._where}, loss"):
            if name.lower() not in catalogue.LOSSES:
                raise InvalidInput(
                    f"unknown loss {name!r}.{suggest(name, catalogue.LOSSES)} Choose from "
                    f"{catalogue.usage(catalogue.LOSSES)}, or write an expression in estimate and "
                    f"{self._scope.parameter}."
                )
            catalogue.split(name.lower() + ":1" * bool(colon), catalogue.LOSSES, "loss")
        nodes = [self._expand(constant, "loss")] if colon else []

        def decide(trial: Trial) -> Decision:
            constants = [float(f"{evaluate(node, trial).value:.14g}") for node in nodes]
            with located(f"{self._where}, loss"):
                catalogue.loss(":".join([name.lower(), *map(repr, constants)]))
            return DECISIONS[name.lower()](*constants)

        return decide

    def _custom_decision(self, loss: Node, target: Target) -> Callable[[Trial], Decision]:
        theta = self._scope.parameter
        if target.of is not None:
            loss = replace_subtree(loss, target.of, Name(theta))  # the function may be spelled out in the loss
        with located(f"{self._where}, loss"):
            if not {theta, "estimate"} <= names_in(loss):
                raise InvalidInput(f"a loss must contain both estimate and {theta}.")
            slope = derivative(loss, "estimate")

        def decide(trial: Trial) -> Decision:
            def function(node: Node, estimate: Any, value: Any) -> LogNumber:
                return evaluate(node, trial, estimate=estimate, **{theta: value})

            if target.of is not None:
                with np.errstate(all="ignore"):
                    truth = target.at(trial, trial.truth).value
                    around = function(loss, truth * np.array([0.99, 1, 1.01]), truth).value
                if around.argmin() != 1:
                    raise Unsure(
                        f"with `of`, {theta} in the loss stands for that function, and this loss is not least there"
                    )
            return Custom(partial(function, loss), partial(function, slope))

        return decide
