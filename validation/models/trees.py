"""A stated model's expressions, parsed and checked."""

from dataclasses import dataclass

from analytic import InvalidInput
from validation.expressions.hoisting import nesting
from validation.expressions.tree import Name, Node, apply, literals_in, names_in
from validation.models.operators import NO_PRIOR
from validation.models.scope import Scope, located


@dataclass(frozen=True)
class ModelTrees:
    parameter: str
    pdf: Node
    cdf: Node
    survival: Node
    states_a_tail: bool
    """Otherwise `cdf` and `survival` are integrals of the density."""
    prior: Node | None
    censoring: str
    stop_time: Node | None
    parameter_range: tuple[Node, ...]
    x_range: tuple[Node, ...]
    of_censoring: bool
    """Whether it is the model of the censoring times. `x` and `d` stay the failures."""
    statistics: tuple[str, ...]
    """The names in the prior that stand for something computed from the data."""
    prior_needs: frozenset[str]

    @staticmethod
    def of(scope: Scope) -> "ModelTrees":
        model, theta = scope.operators, scope.parameter
        if theta not in names_in(apply("+", model.pdf, *model.x_range)):
            raise InvalidInput(f"[model] pdf does not contain the parameter {theta}: check its name.")
        cdf, survival = model.tails
        stated = None if model.prior == Name(NO_PRIOR) else model.prior
        with located("[model] prior"):
            prior = stated and scope.with_statistics(stated)
        in_prior = names_in(prior) if prior else frozenset()
        return ModelTrees(
            theta,
            model.pdf,
            cdf,
            survival,
            model.states_a_tail,
            prior,
            model.censoring,
            model.stop_time,
            model.parameter_range,
            model.x_range,
            model.of_censoring,
            tuple(sorted(in_prior & scope.statistics.keys())),
            scope.needs(in_prior),
        )

    @property
    def literals(self) -> list[str]:
        return [text for node in (self.pdf, self.cdf, *self.x_range) for text in literals_in(node)]

    def names(self, *, with_prior: bool) -> frozenset[str]:
        parts = [self.pdf, self.cdf, self.stop_time, *self.parameter_range, *self.x_range]
        return frozenset(self.prior_needs if with_prior else ()).union(*(names_in(one) for one in parts if one))

    def in_posterior(self) -> list[Node]:
        """The expressions that prior times likelihood is made of."""
        return [self.pdf, *[self.survival] * (self.censoring != "none"), *filter(None, [self.prior])]

    @property
    def nesting(self) -> int:
        return max(map(nesting, self.in_posterior()))
