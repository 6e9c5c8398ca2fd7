"""From a stated `Claim` to formulas and the reference that they are held to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from analytic import InvalidInput
from validation.claims.quantities import named_reference, risk_definition
from validation.expressions.printing import as_text
from validation.expressions.tree import VECTORS, Apply, Name, Node, applications, has_form, names_in
from validation.models.scope import DATA, Compiled, Scope, located
from validation.models.spec import Claim
from validation.models.trees import ModelTrees
from validation.references.identities import Identity
from validation.references.probes import Reference
from validation.references.targets import Target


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
    definition: Compiled | None = None
    """What it `equals` or is `below`."""
    up_to: str | None = None
    is_inequality: bool = False
    is_strict: bool = False

    @cached_property
    def uses(self) -> frozenset[str]:
        stated = [*self.formulas.values(), *filter(None, [self.when])]
        return self.reference.uses.union(*(formula.needs for formula in stated))

    def names_in_play(self, trees: ModelTrees) -> frozenset[str]:
        """Its own, and those of as much of the model as it rests on."""
        return self.uses if self.definition else self.uses | trees.names(with_prior=self.reference.from_posterior)

    @cached_property
    def numbers(self) -> list[float]:
        return [number for text in self.literals if 0 < (number := float(text)) < 1e100]

    @property
    def cost(self) -> int:
        """How deep its integrals and sums lie within one another, which is what a trial takes."""
        return max(self.reference.cost, *(one.cost for one in self.formulas.values()))


def assertion(claim: Claim, where: str, scope: Scope, trees: ModelTrees, shared: dict[object, Reference]) -> Assertion:
    """Claims about one quantity find their reference in `shared`."""
    points = [name for name in ("y", "p") if name not in (*scope.constants, *scope.defined, scope.parameter)]
    allowed = {*scope.constants, *DATA, scope.parameter, *points}
    reference = None
    if claim.quantity not in (None, "risk"):
        about = repr((claim.quantity, claim.of, claim.loss, claim.level, claim.estimator))
        reference = shared.setdefault(about, named_reference(claim, scope, trees, where))
        if reference.from_posterior and trees.prior is None:
            raise InvalidInput(f'{where} is about the posterior, so [model] needs a prior; a flat one is prior = "1".')
    if claim.quantity:
        sizes = ("n",) if trees.censoring in ("type-I", "random") else ("n", "d")
        variables = reference.variables if reference else [scope.parameter]
        allowed = {*scope.constants, *variables, *(DATA if reference and reference.from_data else sizes)}
    stated = {part: formula for part in ("formula", "lower", "upper") if (formula := getattr(claim, part)) is not None}
    formulas = {part: scope.compile(formula, f"{where}, {part}", allowed) for part, formula in stated.items()}
    when = None if claim.when is None else scope.condition(claim.when, f"{where}, when", allowed)
    definition = None
    if reference is None:
        definition = _definition(claim, scope, where, allowed)
        with located(where):
            reference = _identity(claim, definition, formulas["formula"], when, scope, trees, points)
    title = claim.about or reference.title + (f", up to a {claim.up_to}" if claim.up_to else "")
    typed = [text for one in filter(None, [when, *formulas.values()]) for text in scope.literals(one)]
    return Assertion(
        str(claim.label),
        formulas,
        reference,
        when,
        title + (f", when {claim.when}" if isinstance(claim.when, str) and not claim.about else ""),
        tuple(dict.fromkeys([*typed, *reference.literals])),
        definition,
        claim.up_to,
        claim.below is not None,
        bool(claim.strictly),
    )


def _definition(claim: Claim, scope: Scope, where: str, allowed: set[str]) -> Compiled:
    if claim.quantity:
        return risk_definition(claim, scope, where)
    key = "equals" if claim.below is None else "below"
    if callable(stated := getattr(claim, key)):
        raise InvalidInput(f"{where}, {key}: it must be an expression. A Python function goes in formula.")
    definition = scope.compile(stated, f"{where}, {key}", allowed)
    if scope.calls_python(definition):
        raise InvalidInput(f"{where}, {key}: it must be an expression throughout. A Python function goes in formula.")
    return definition


def _identity(
    claim: Claim,
    definition: Compiled,
    formula: Compiled,
    when: Compiled | None,
    scope: Scope,
    trees: ModelTrees,
    points: list[str],
) -> Reference:
    uses = definition.needs | formula.needs | (when.needs if when else frozenset())
    variables = [name for name in (*points, scope.parameter) if name in uses]
    sources = [one for side in (definition, formula) for one in (side.source, *scope.definitions(side).values())]
    typed = [one for one in sources if not callable(one)]
    from_posterior = any(call for one in typed for call in applications(one, "posterior_mean"))
    from_data = bool(uses & set(VECTORS)) or ("d" in uses and trees.censoring in ("type-I", "random"))
    varied = _own_variable(variables, typed, scope) if claim.up_to else None
    variables = list(dict.fromkeys([varied, *variables] if varied else variables))
    predicts = from_posterior and scope.parameter not in variables and bool(set(variables) - {"p"})
    identity = Identity(
        scope, definition, formula, tuple(variables), from_data, varied, predicts, _averaged(definition, scope)
    )
    assert not callable(definition.source)
    title = f"{'equal to' if claim.below is None else 'below'} {as_text(definition.source)}"
    return Reference(
        f"risk{f' of {claim.of}' if claim.of else ''}, loss {claim.loss}" if claim.quantity else title,
        identity.probes,
        identity.variables,
        uses | set(variables),
        from_posterior,
        from_data,
        tuple(scope.literals(definition)),
        identity.probe_at if len(variables) == 1 else None,
        cost=definition.cost,
    )


def _own_variable(variables: list[str], typed: list[Node], scope: Scope) -> str:
    """That of the density which `up_to` is about: a lifetime if there is one, and else the parameter."""
    times = [call.arguments[0] for one in typed for call in applications(one, "pdf", "cdf", "survival")]
    free = frozenset().union(*map(names_in, typed))
    constants = [one.name for one in times if isinstance(one, Name) and one.name in free & scope.constants.keys()]
    weighs = any(call for one in typed for call in applications(one, "prior", "loglik"))
    lifetimes = [name for name in variables if name == "y" != scope.parameter] + constants
    order = [*lifetimes * (not weighs), *[scope.parameter] * (scope.parameter in variables), *lifetimes, *variables]
    if not order:
        raise InvalidInput(f"up_to is for a function of {scope.parameter} or of a lifetime y, and it uses neither.")
    return order[0]


def _averaged(definition: Compiled, scope: Scope) -> Target | None:
    source = definition.source
    if isinstance(source, Apply) and source.head == "posterior_mean":
        function = scope.whole(scope.compiled(source.arguments[0]))
        if not has_form(function) and not names_in(function) & set(VECTORS):
            return Target(scope.parameter, function)
    return None
