"""A stated model's expressions, parsed and checked."""

from dataclasses import dataclass, replace

from analytic import InvalidInput
from validation.expressions.hoisting import nesting
from validation.expressions.tree import Name, Node, apply, literals_in, names_in, one_minus
from validation.models.plans import Plan
from validation.models.scope import Scope, located
from validation.models.stated import NO_PRIOR


@dataclass(frozen=True)
class ModelTrees:
    """Whatever works on one parameter takes `parameter`, and any others as constants."""

    parameter: str
    parameters: tuple[str, ...]
    ranges: tuple[tuple[Node, ...], ...]
    pdf: Node
    cdf: Node
    survival: Node
    states_a_tail: bool
    """Otherwise `cdf` and `survival` are integrals or sums of the density."""
    is_discrete: bool
    x_range: tuple[Node, ...]
    censoring_law: tuple[Node, ...]
    censoring_range: tuple[Node, ...]
    plan: Plan
    stop_time: Node | None
    stop_failures: Node | None
    prior: Node | None
    statistics: tuple[str, ...]
    """The names in the prior that stand for something computed from the data."""
    prior_needs: frozenset[str]

    @staticmethod
    def of(scope: Scope) -> "ModelTrees":
        model = scope.model
        in_data = names_in(apply("+", model.pdf, *model.x_range, *model.censoring_law))
        if idle := [name for name in model.parameters if name not in in_data]:
            key = "pmf" if model.is_discrete else "pdf"
            raise InvalidInput(f"[model] {key} does not contain the parameter {idle[0]}: check its name.")
        (cdf, survival), (stop_time, stop_failures) = model.tails, model.stop
        stated = None if model.prior == Name(NO_PRIOR) else model.prior
        with located("[model] prior"):
            prior = stated and scope.with_statistics(stated)
        in_prior = names_in(prior) if prior else frozenset()
        return ModelTrees(
            parameter=model.parameters[0],
            parameters=model.parameters,
            ranges=model.ranges,
            pdf=model.pdf,
            cdf=cdf,
            survival=survival,
            states_a_tail=model.states_a_tail,
            is_discrete=model.is_discrete,
            x_range=model.x_range,
            censoring_law=model.censoring_law,
            censoring_range=model.censoring_range,
            plan=model.plan,
            stop_time=stop_time,
            stop_failures=stop_failures,
            prior=prior,
            statistics=tuple(sorted(in_prior & scope.statistics.keys())),
            prior_needs=scope.needs(in_prior),
        )

    @property
    def is_joint(self) -> bool:
        return len(self.parameters) > 1

    @property
    def parameter_range(self) -> tuple[Node, ...]:
        return self.ranges[self.parameters.index(self.parameter)]

    def about(self, parameter: str) -> "ModelTrees":
        return replace(self, parameter=parameter)

    def of_censoring_times(self) -> "ModelTrees":
        """As if they were the lifetimes."""
        pdf, survival = self.censoring_law
        return replace(
            self,
            pdf=pdf,
            cdf=one_minus(survival),
            survival=survival,
            x_range=self.censoring_range,
            states_a_tail=not nesting(survival),
        )

    def function(self, kind: str) -> Node:
        """For a factor of the likelihood."""
        return self.censoring_law[kind.endswith("survival")] if kind.startswith("censoring") else getattr(self, kind)

    def is_bounded(self, kind: str) -> bool:
        """Whether `x_range` bounds that function's times."""
        return not kind.startswith("censoring") or self.censoring_range == self.x_range

    @property
    def support_moves(self) -> bool:
        return any(names_in(end) & set(self.parameters) for end in self.x_range)

    @property
    def literals(self) -> list[str]:
        return [text for node in (self.pdf, self.cdf, *self.x_range) for text in literals_in(node)]

    def names(self, *, with_prior: bool) -> frozenset[str]:
        parts = [self.pdf, self.cdf, self.stop_time, self.stop_failures, *self.x_range, *self.censoring_law]
        parts += [end for ends in self.ranges for end in ends]
        return frozenset(self.prior_needs if with_prior else ()).union(*(names_in(one) for one in parts if one))

    def in_likelihood(self) -> list[Node]:
        return [self.function(factor.kind) for factor in self.plan.factors]

    def in_posterior(self) -> list[Node]:
        """The expressions that prior times likelihood is made of."""
        return [*self.in_likelihood(), *filter(None, [self.prior])]

    @property
    def nesting(self) -> int:
        return max(map(nesting, self.in_posterior()))
