"""From a stated `Claim` to formulas and the reference that they are held to."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, partial

from flint import arb

from analytic import InvalidInput
from validation import catalogue
from validation.decisions.losses import DECISIONS, DEFINITIONS, Custom
from validation.expressions.balls import real_value
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.parser import parse
from validation.expressions.tree import Name, Node, has_kink, literals_in, names_in, replace_subtree
from validation.models.scope import DATA, Compiled, Scope, located
from validation.models.spec import Claim
from validation.models.trees import ModelTrees
from validation.quadrature.panels import Ambiguous
from validation.references import density, posterior, predictive
from validation.references.probes import Probe, Reference
from validation.references.repeated_tests import error_moment
from validation.references.targets import Loss, Target, evaluate
from validation.spelling import suggest
from validation.trials.design import Trial

_ANY_VALUE = 0.37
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
    when: Compiled | None = None
    title: str = ""
    literals: tuple[str, ...] = ()
    """The numbers typed in it and in the definitions that it uses."""

    @cached_property
    def uses(self) -> frozenset[str]:
        stated = [*self.formulas.values(), *filter(None, [self.when])]
        return self.reference.uses.union(*(formula.needs for formula in stated))

    def names_in_play(self, trees: ModelTrees) -> frozenset[str]:
        """Its own, and those of as much of the model as it rests on."""
        return self.uses | trees.names(with_prior=self.reference.from_posterior)

    @cached_property
    def numbers(self) -> list[float]:
        return [number for text in self.literals if 0 < (number := float(text)) < 1e100]


def assertion(
    claim: Claim,
    scope: Scope,
    trees: ModelTrees,
    reference: Reference | None = None,
    shared: dict[object, Reference] | None = None,
) -> Assertion:
    """`reference` takes the place of the claim's named quantity. Claims about one quantity find theirs in `shared`."""
    where = f"Claim {claim.label!r}"
    if reference is None:
        with located(where):
            _require_fields(claim)
        about = repr((claim.quantity, claim.of, claim.loss, claim.level, claim.estimator))
        reference = _Builder(claim, scope, where).reference()
        reference = reference if shared is None else shared.setdefault(about, reference)
    if reference.from_posterior and trees.prior is None:
        raise InvalidInput(f'{where} is about the posterior, so [model] needs a prior; a flat one is prior = "1".')
    if clash := set(reference.variables) & {*scope.constants, *scope.defined}:
        raise InvalidInput(f"{where} is a formula in {min(clash)}, so no constant can have that name: rename it.")
    sizes = ("n",) if trees.censoring in ("type-I", "random") else ("n", "d")
    allowed = {*scope.constants, *reference.variables, *(DATA if reference.from_data else sizes)}
    stated = {part: formula for part in ("formula", "lower", "upper") if (formula := getattr(claim, part)) is not None}
    formulas = {part: scope.compile(formula, f"{where}, {part}", allowed) for part, formula in stated.items()}
    when = None if claim.when is None else scope.condition(claim.when, f"{where}, when", allowed)
    title = reference.title + (f", when {claim.when}" if isinstance(claim.when, str) else "")
    typed = [text for one in filter(None, [when, *formulas.values()]) for text in scope.literals(one)]
    literals = tuple(dict.fromkeys([*typed, *reference.literals]))
    return Assertion(str(claim.label), formulas, reference, when, title, literals)


def _require_fields(claim: Claim) -> None:
    quantity = str(claim.quantity)
    if quantity not in QUANTITIES:
        hint = suggest(quantity, QUANTITIES)
        raise InvalidInput(f"unknown quantity {quantity!r}.{hint} Choose from {', '.join(QUANTITIES)}.")
    needed, optional = QUANTITIES[quantity]
    given = [f.name for f in fields(claim) if f.default is None and getattr(claim, f.name) is not None]
    if missing := [name for name in needed if name not in given]:
        raise InvalidInput(f"quantity {quantity} needs {' and '.join(missing)}: add it.")
    if extra := [name for name in given if name not in (*needed, *optional, "when")]:
        raise InvalidInput(f"quantity {quantity} takes no {extra[0]}: remove it, or change the quantity.")


class _Builder:
    def __init__(self, claim: Claim, scope: Scope, where: str) -> None:
        self._claim, self._scope, self._where = claim, scope, where
        self._uses: set[str] = set()
        self._literals: list[str] = []

    def reference(self) -> Reference:
        claim, theta = self._claim, self._scope.parameter
        target = Target(theta, None if claim.of is None else self._expand(claim.of, "of", theta))
        if target.of is not None and theta not in names_in(target.of):
            raise InvalidInput(f"{self._where}, of: it must be a function of the parameter {theta}.")
        variables: tuple[str, ...] = ()
        probes: Callable[[Trial], Iterable[Probe]]
        probe_at: Callable[[Trial, float], Iterable[Probe]] | None = None
        match claim.quantity:
            case "estimate" | "posterior-risk":
                rule = posterior.estimate if claim.quantity == "estimate" else posterior.posterior_risk
                probes = partial(rule, self._loss(target), target)
            case "equal-tailed" | "hpd":
                probes = partial(
                    posterior.hpd if claim.quantity == "hpd" else posterior.equal_tailed, self._level(), target
                )
                variables = () if "level" in self._scope.constants else ("level",)
            case "posterior-pdf":
                probes, variables = partial(density.posterior_pdf, target), (theta,)
                probe_at = partial(density.posterior_pdf_at, target)
            case "predictive-pdf":
                probes, probe_at, variables = predictive.density, predictive.density_at, ("y",)
            case "predictive-quantile":
                probes, probe_at, variables = predictive.quantile, predictive.quantile_at, ("p",)
            case "mse" | "bias":
                allowed = {*DATA, *self._scope.constants}
                estimator = self._scope.compile(claim.estimator, f"{self._where}, estimator", allowed)
                self._uses |= estimator.needs
                self._literals += self._scope.literals(estimator)
                probes, variables = (
                    partial(error_moment, estimator, 2 if claim.quantity == "mse" else 1, target),
                    (theta,),
                )
            case simple:
                probes = partial(getattr(posterior, simple), target)
        return Reference(
            claim.quantity + (f" of {claim.of}" if claim.of else "") + (f", loss {claim.loss}" if claim.loss else ""),
            probes,
            variables,
            frozenset(self._uses),
            from_posterior=claim.quantity not in ("mle", "mse", "bias"),
            from_data=claim.quantity not in ("mse", "bias"),
            any_scale=True,
            literals=tuple(self._literals),
            probe_at=probe_at,
            extremes=predictive.EXTREME_PROBABILITIES if claim.quantity == "predictive-quantile" else (),
        )

    def _expand(self, formula: object, field: str, *variables: str) -> Node:
        node = self._scope.expand(formula, f"{self._where}, {field}", {*self._scope.constants, "n", "d", *variables})
        self._uses |= names_in(node)
        self._literals += literals_in(node) * (field != "level")
        return node

    def _level(self) -> Callable[[Trial], float]:
        default = "level" if "level" in self._scope.constants else 0.95
        node = self._expand(default if self._claim.level is None else self._claim.level, "level")
        return lambda trial: float(f"{evaluate(node, trial).value:.14g}")

    def _loss(self, target: Target) -> Callable[[Trial], Loss]:
        text = str(self._claim.loss).strip()
        name, colon, constant = text.partition(":")
        if "estimate" in text:
            return self._own_loss(self._expand(text, "loss", "estimate", self._scope.parameter), target)
        with located(f"{self._where}, loss"):
            if name.lower() not in catalogue.LOSSES:
                raise InvalidInput(
                    f"unknown loss {name!r}.{suggest(name, catalogue.LOSSES)} Choose from "
                    f"{catalogue.usage(catalogue.LOSSES)}, or write an expression in estimate and "
                    f"{self._scope.parameter}."
                )
            catalogue.split(name.lower() + ":1" * bool(colon), catalogue.LOSSES, "loss")
        nodes = [self._expand(constant, "loss")] if colon else []

        definition = parse(DEFINITIONS[name.lower()]) if name.lower() in DEFINITIONS else None

        def at(trial: Trial) -> Loss:
            constants = [float(f"{evaluate(node, trial).value:.14g}") for node in nodes]
            with located(f"{self._where}, loss"):
                catalogue.loss(":".join([name.lower(), *map(repr, constants)]))
            named = {"k": constants[0]} if constants else {}
            defined = None if definition is None else partial(_in_balls, definition, named, "theta")
            return Loss(DECISIONS[name.lower()](*constants), defined)

        return at

    def _own_loss(self, loss: Node, target: Target) -> Callable[[Trial], Loss]:
        theta = self._scope.parameter
        if target.of is not None:
            loss = replace_subtree(loss, target.of, Name(theta))  # the function may be spelled out in the loss
        if not {theta, "estimate"} <= names_in(loss):
            raise InvalidInput(f"{self._where}, loss: a loss must contain both estimate and {theta}.")
        slope = derivative(loss, "estimate")

        def at(trial: Trial) -> Loss:
            def function(node: Node, estimate: LogNumber | Floats | float, value: LogNumber | float) -> LogNumber:
                return evaluate(node, trial, estimate=estimate, **{theta: value})

            if target.of is not None:
                below, above = (function(slope, _ANY_VALUE * factor, _ANY_VALUE) for factor in (0.99, 1.01))
                if below.value > 0 or above.value < 0:
                    raise Ambiguous(
                        f"with `of`, {theta} in the loss stands for that function, and this loss is not least there"
                    )
            decision = Custom(partial(function, loss), partial(function, slope), has_kink(loss))
            return Loss(decision, partial(_in_balls, loss, trial.given, theta))

        return at


def _in_balls(loss: Node, constants: Mapping[str, float], true_name: str, estimate: arb, true: arb) -> arb:
    values = {name: arb(constants[name]) for name in names_in(loss) & constants.keys()}
    return real_value(loss, values | {"estimate": estimate, true_name: true})
