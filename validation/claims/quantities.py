"""The reference of a claim that names its `quantity`."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from flint import arb

from analytic import InvalidInput
from validation import catalogue
from validation.calculus.in_balls import real_value
from validation.claims.definitions import is_written_out, named_loss, require_of
from validation.decisions.losses import DECISIONS, DEFINITIONS, Custom
from validation.expressions.derivative import derivative
from validation.expressions.hoisting import nesting
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.parser import parse
from validation.expressions.tree import (
    Name,
    Node,
    Number,
    has_kink,
    literals_in,
    names_in,
    replace_subtree,
)
from validation.models.scope import Scope, located
from validation.models.spec import Claim
from validation.models.trees import ModelTrees
from validation.quadrature.panels import Ambiguous, NotTried
from validation.references import density, posterior, predictive, several
from validation.references.joint_law import ValueAt
from validation.references.probes import EXTREME_PROBABILITIES, Probe, ProbeAt, Probes, Reference
from validation.references.repeated_tests import error_moment
from validation.references.targets import Loss, Target, evaluate
from validation.trials.trial import Trial

_ANY_VALUE = 0.37
_OF_A_MARGINAL = ("median", "mode", "quantile", "equal-tailed", "hpd", "posterior-pdf", "predictive-quantile")
_VALUE = "value′"


def named_reference(claim: Claim, scope: Scope, trees: ModelTrees, where: str) -> Reference:
    if trees.is_discrete and claim.quantity == "predictive-quantile":
        raise InvalidInput(
            f'{where}: counts have no exact quantiles. Check the cdf, with equals = "posterior_mean(cdf(y))".'
        )
    reference = _Builder(claim, scope, where).reference()
    in_model = trees.in_posterior() if reference.from_posterior else trees.in_likelihood()
    costs = [1 + nesting(one) for one in (*in_model, *[trees.survival] * (not reference.from_data))]
    costs += [1 + 2 * nesting(trees.survival)] * (claim.quantity == "predictive-quantile")  # a root of an integral
    costs += [2] * (trees.is_joint and (claim.quantity in _OF_A_MARGINAL or claim.loss in ("absolute", "zero-one")))
    return replace(reference, cost=max(reference.cost, *costs))


def title_of(claim: Claim) -> str:
    return (
        str(claim.quantity) + (f" of {claim.of}" if claim.of else "") + (f", loss {claim.loss}" if claim.loss else "")
    )


class _Builder:
    def __init__(self, claim: Claim, scope: Scope, where: str) -> None:
        self._claim, self._scope, self._where = claim, scope, where
        self._uses: set[str] = set()
        self._literals: list[str] = []
        self._nesting = 0

    def reference(self) -> Reference:
        claim, names, target = self._claim, self._scope.parameters, self._target()
        variables: tuple[str, ...] = ()
        probes: Probes
        probe_at: ProbeAt | None = None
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
                probes, variables = partial(density.posterior_pdf, target), (target.parameter,)
                probe_at = partial(density.posterior_pdf_at, target)
            case "predictive-pdf":
                probes, probe_at, variables = predictive.density, predictive.density_at, ("y",)
            case "predictive-quantile":
                probes, probe_at, variables = self._quantiles(predictive.quantile, predictive.quantile_at)
            case "quantile":
                every, one = partial(posterior.quantiles, target), partial(posterior.quantile_at, target)
                probes, probe_at, variables = self._quantiles(every, one)
            case "mse" | "bias":
                allowed = {*self._scope.data, *self._scope.constants}
                estimator = self._scope.compile(
                    claim.estimator, f"{self._where}, estimator", allowed, arguments=claim.arguments
                )
                self._uses |= estimator.needs
                self._literals += self._scope.literals(estimator)
                self._nesting = max(self._nesting, estimator.nesting)
                probes, variables = (
                    partial(error_moment, estimator, 2 if claim.quantity == "mse" else 1, target),
                    names,
                )
            case simple:
                probes = partial(getattr(posterior, str(simple)), target)
        if len(names) > 1 and claim.quantity not in ("mse", "bias"):
            probes = partial(several.confirmed, probes, variable=variables[0] if probe_at else None, at=probe_at)
            probe_at = probe_at and partial(several.confirmed_at, probe_at)
        return Reference(
            title_of(claim),
            partial(_where_defined, frozenset(self._uses & self._scope.statistics.keys()), probes),
            variables,
            frozenset(self._uses),
            from_posterior=claim.quantity not in ("mle", "mse", "bias"),
            from_data=claim.quantity not in ("mse", "bias"),
            literals=tuple(self._literals),
            probe_at=probe_at,
            extremes=EXTREME_PROBABILITIES if variables == ("p",) else (),
            cost=1 + self._nesting,
        )

    def _target(self) -> Target:
        claim, names = self._claim, self._scope.parameters
        if claim.of is None:
            if not str(claim.quantity).startswith("predictive"):
                require_of(claim, self._scope, self._where)
            return Target(names[0])
        of = self._expand(claim.of, "of", *names)
        if not (used := [name for name in names if name in names_in(of)]):
            raise InvalidInput(f"{self._where}, of: it must be a function of the parameter {' or '.join(names)}.")
        return Target(names[0], of) if len(names) == 1 else several.JointTarget(used[0] if len(used) == 1 else "y", of)

    def _expand(self, formula: object, field: str, *variables: str) -> Node:
        scope, where = self._scope, f"{self._where}, {field}"
        data = scope.data if self._claim.quantity not in ("mse", "bias") else ("n", "d")
        written = scope.expand(formula, where, {*scope.constants, *data, *variables})
        with located(where):
            node = scope.with_statistics(written)
        self._uses |= scope.needs(names_in(node))
        self._literals += literals_in(written) * (field != "level")
        self._nesting = max(self._nesting, nesting(node))
        return node

    def _quantiles(self, every: Probes, one: ProbeAt) -> tuple[Probes, ProbeAt | None, tuple[str, ...]]:
        """At many probabilities, unless `level` or a constant p states one, as for a one-sided bound."""
        scope, level = self._scope, self._claim.level
        is_listed = "p" in scope.constants and "p" not in {
            *scope.model.sampling_names,
            *names_in(scope.model.prior),
        }
        if level is None and not is_listed:
            return every, one, ("p",)
        node = self._level_node("p" if level is None else level)
        variables = tuple(
            name for name in ("p", "level") if name not in (*scope.constants, *scope.defined, *scope.parameters)
        )

        def probes(trial: Trial) -> Iterator[Probe]:
            probability = posterior.checked_level(float(f"{evaluate(node, trial).value:.14g}"))
            return (replace(probe, point=dict.fromkeys(variables, probability)) for probe in one(trial, probability))

        return probes, None, variables

    def _level(self) -> Callable[[Trial], float]:
        default = "level" if "level" in self._scope.constants else 0.95
        node = self._level_node(default if self._claim.level is None else self._claim.level)
        return lambda trial: float(f"{evaluate(node, trial).value:.14g}")

    def _level_node(self, level: object) -> Node:
        if isinstance(node := self._expand(level, "level"), Number):
            with located(self._where):
                posterior.checked_level(float(node.text))
        return node

    def _loss(self, target: Target) -> Callable[[Trial], Loss]:
        text = str(self._claim.loss).strip()
        if is_written_out(text):
            loss = self._expand(text, "loss", "estimate", *self._scope.parameters)
            return self._own_loss(loss, target) if len(self._scope.parameters) == 1 else self._joint_loss(loss, target)
        name, constant = named_loss(text, self._where, self._scope.parameters[0])
        nodes = [] if constant is None else [self._expand(constant, "loss")]
        definition = parse(DEFINITIONS[name]) if name in DEFINITIONS else None

        def at(trial: Trial) -> Loss:
            constants = [float(f"{evaluate(node, trial).value:.14g}") for node in nodes]
            with located(f"{self._where}, loss"):
                catalogue.loss(":".join([name, *map(repr, constants)]))
            named = {"k": constants[0]} if constants else {}
            defined = None if definition is None else partial(_in_balls, definition, named, "theta")
            return Loss(DECISIONS[name](*constants), defined)

        return at

    def _own_loss(self, loss: Node, target: Target) -> Callable[[Trial], Loss]:
        theta = target.parameter
        if target.of is not None:
            loss = replace_subtree(loss, target.of, Name(theta))  # the function may be spelled out in the loss
        if not {theta, "estimate"} <= names_in(loss):
            raise InvalidInput(f"{self._where}, loss: a loss must contain both estimate and {theta}.")
        slope = derivative(loss, "estimate")
        # A balanced loss is not least at the truth either, but it shows itself by using the data.
        may_misread = target.of not in (None, Name(theta)) and not names_in(loss) & self._scope.statistics.keys()

        def at(trial: Trial) -> Loss:
            def function(node: Node, estimate: LogNumber | Floats | float, value: LogNumber | float) -> LogNumber:
                return evaluate(node, trial, estimate=estimate, **{theta: value})

            if may_misread:
                below, above = (function(slope, _ANY_VALUE * factor, _ANY_VALUE) for factor in (0.99, 1.01))
                if below.value > 0 or above.value < 0:
                    raise Ambiguous(
                        f"with `of`, {theta} in the loss stands for that function, and this loss is not least there"
                    )
            decision = Custom(partial(function, loss), partial(function, slope), has_kink(loss))
            return Loss(decision, partial(_in_balls, loss, trial.given, theta))

        return at

    def _joint_loss(self, loss: Node, target: Target) -> Callable[[Trial], Loss]:
        """It may use other parameters too, as a loss that is scaled by one does."""
        assert target.of is not None
        loss = replace_subtree(loss, target.of, Name(_VALUE))
        if not {_VALUE, "estimate"} <= names_in(loss):
            raise InvalidInput(
                f"{self._where}, loss: it must contain estimate, and {self._claim.of} just as `of` has it."
            )
        slope, others = derivative(loss, "estimate"), names_in(loss) & set(self._scope.parameters)

        def function(node: Node, trial: Trial, estimate: LogNumber | float, value: LogNumber) -> LogNumber:
            if others and not isinstance(value, ValueAt):
                raise Ambiguous("a loss with a kink can use the parameters only through `of`")
            points = {name: value.points[name] for name in others} if isinstance(value, ValueAt) else {}
            return evaluate(node, trial, estimate=estimate, **{_VALUE: value}, **points)

        return lambda trial: Loss(
            Custom(partial(function, loss, trial), partial(function, slope, trial), has_kink(loss))
        )


def _where_defined(statistics: frozenset[str], probes: Probes, trial: Trial) -> Iterable[Probe]:
    if any(math.isnan(trial.given[name]) for name in statistics):
        raise NotTried
    return probes(trial)


def _in_balls(loss: Node, constants: Mapping[str, float], true_name: str, estimate: arb, true: arb) -> arb:
    values = {name: arb(constants[name]) for name in names_in(loss) & constants.keys()}
    return real_value(loss, values | {"estimate": estimate, true_name: true})
