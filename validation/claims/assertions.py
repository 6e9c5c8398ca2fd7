"""From a stated `Claim` to formulas and the reference that they are held to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from analytic import InvalidInput
from validation.claims.definitions import (
    EXPANSIONS,
    LOG_POSTERIOR,
    Definition,
    approximated,
    definition_of,
    own_parameter,
    sizes_in,
)
from validation.claims.quantities import named_reference, title_of
from validation.expressions.printing import as_text
from validation.expressions.tree import (
    OF_A_TIME,
    REMOVALS,
    VECTORS,
    Apply,
    Name,
    Node,
    applications,
    apply,
    has_form,
    names_in,
)
from validation.models.scope import Compiled, Scope, located
from validation.models.spec import Claim
from validation.models.trees import ModelTrees
from validation.references.identities import Identity
from validation.references.probes import Reference
from validation.references.several import JointTarget
from validation.references.targets import Target


@dataclass(frozen=True)
class Assertion:
    stated: Claim
    formulas: Mapping[str, Compiled]
    """By part: `formula`, or `lower` and `upper`."""
    reference: Reference
    when: Compiled | None = None
    title: str = ""
    literals: tuple[str, ...] = ()
    """The numbers typed in it and in the definitions that it uses."""
    definition: Compiled | None = None
    """What it `equals` or is `below`, or its quantity written as such."""
    exact: Compiled | None = None
    """What the definition approximates, if it does."""

    @property
    def up_to(self) -> str | None:
        return self.stated.up_to

    @property
    def is_inequality(self) -> bool:
        return self.stated.below is not None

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
    points = [name for name in ("y", "p") if name not in (*scope.constants, *scope.defined, *scope.parameters)]
    operator = None if claim.approximation in (None, "large-n") else str(claim.approximation).replace("-", "_")
    written = definition_of(claim, scope, where) if claim.quantity else None
    reference, allowed = None, {*scope.constants, *scope.data, *scope.parameters, *points}
    if claim.quantity:
        if written is None:
            about = repr((claim.quantity, claim.of, claim.loss, claim.level, claim.estimator))
            reference = shared.setdefault(about, named_reference(claim, scope, trees, where))
        kind = written or reference
        assert kind is not None
        if clash := set(kind.variables) & {*scope.constants, *scope.defined}:
            raise InvalidInput(f"{where} is a formula in {min(clash)}, so no constant can have that name: rename it.")
        allowed = {*scope.constants, *kind.variables, *(scope.data if kind.from_data else sizes_in(scope))}
        allowed |= set(scope.parameters if operator else ())
    if trees.prior is None and (written.needs_prior if written else reference and reference.from_posterior):
        raise InvalidInput(f'{where} is about the posterior, so [model] needs a prior; a flat one is prior = "1".')
    stated = {part: formula for part in ("formula", "lower", "upper") if (formula := getattr(claim, part)) is not None}
    formulas = {
        part: scope.compile(formula, f"{where}, {part}", allowed, arguments=claim.arguments)
        for part, formula in stated.items()
    }
    formulas = {part: replace(formula, rtol=claim.rtol) for part, formula in formulas.items()}
    when = None if claim.when is None else scope.condition(claim.when, f"{where}, when", allowed)
    definition = exact = None
    if reference is None:
        with located(where):
            definition = scope.compiled(written.tree) if written else _typed_definition(claim, scope, where, allowed)
            if operator:
                exact, definition = definition, _expansion(definition, operator, scope)
            reference = _Identities(claim, scope, trees, written).reference(
                definition, formulas["formula"], when, points
            )
    title = reference.title + (f", up to a {claim.up_to}" if claim.up_to else "")
    if claim.approximation:
        title += f", by {EXPANSIONS[claim.approximation]}" if claim.approximation in EXPANSIONS else ", for large n"
    title += f", when {claim.when}" if isinstance(claim.when, str) else ""
    typed = [text for one in filter(None, [when, *formulas.values()]) for text in scope.literals(one)]
    literals = tuple(dict.fromkeys([*typed, *reference.literals]))
    return Assertion(claim, formulas, reference, when, claim.about or title, literals, definition, exact)


def _typed_definition(claim: Claim, scope: Scope, where: str, allowed: set[str]) -> Compiled:
    key = "equals" if claim.below is None else "below"
    if callable(stated := getattr(claim, key)):
        raise InvalidInput(f"{key} must be an expression. A Python function goes in formula.")
    definition = scope.compile(stated, f"{where}, {key}", allowed)
    if scope.calls_python(definition):
        raise InvalidInput(f"{key} must be an expression throughout. A Python function goes in formula.")
    return definition


def _expansion(exact: Compiled, operator: str, scope: Scope) -> Compiled:
    assert not callable(exact.source)
    if not any(applications(tree := scope.inlined(exact.source), "posterior_mean")):
        raise InvalidInput("this approximation is of a posterior_mean(…), and equals has none: add it, or use large-n.")
    return scope.compiled(approximated(tree, operator))


@dataclass(frozen=True)
class _Identities:
    claim: Claim
    scope: Scope
    trees: ModelTrees
    written: Definition | None

    def reference(self, definition: Compiled, formula: Compiled, when: Compiled | None, points: list[str]) -> Reference:
        claim, scope, written = self.claim, self.scope, self.written
        uses = definition.needs | formula.needs | (when.needs if when else frozenset())
        sources = [one for side in (definition, formula) for one in (side.source, *scope.definitions(side).values())]
        typed = [one for one in sources if not callable(one)]
        is_exact = any(call for one in typed for call in applications(one, "posterior_mean"))
        from_posterior = is_exact or bool(written and written.needs_prior) or claim.approximation in EXPANSIONS
        from_data = bool(uses & set(VECTORS) - {REMOVALS}) or ("d" in uses and not self.trees.plan.fixes_failures)
        at_peak = self._at_peak(uses - definition.needs)
        variables = [name for name in (*points, *scope.parameters) if name in uses and name not in at_peak]
        varied = self._own_variables(variables, typed) if claim.up_to or claim.quantity == "conditional-pdf" else ()
        variables = list(dict.fromkeys([*varied, *variables]))
        predicts = from_posterior and not set(scope.parameters) & set(variables) and bool(set(variables) - {"p"})
        identity = Identity(scope, definition, formula, tuple(variables), from_data, varied, predicts, at_peak)
        identity = replace(
            identity, averaged=self._averaged(definition), is_density=predicts or bool(written and written.is_density)
        )
        return Reference(
            title_of(claim)
            if written
            else f"{'equal to' if claim.below is None else 'below'} {self._shown(definition)}",
            identity.probes,
            (*variables, *at_peak),
            uses | set(variables),
            from_posterior,
            from_data,
            tuple(scope.literals(definition)),
            identity.probe_at if len(variables) == 1 and not at_peak else None,
            cost=definition.cost,
            needs_total=is_exact or bool(written and written.needs_total and claim.approximation in (None, "large-n")),
        )

    def _shown(self, definition: Compiled) -> str:
        assert not callable(definition.source)
        return str(self.claim.equals) if self.claim.approximation else as_text(definition.source)

    def _at_peak(self, own: frozenset[str]) -> dict[str, Compiled]:
        """In the formula of an expansion, a parameter stands for its value at the peak that is expanded about."""
        if self.claim.approximation in (None, "large-n"):
            return {}
        height = LOG_POSTERIOR if self.claim.approximation in ("tierney-kadane", "lindley_at_mode") else apply("loglik")
        names = (name for name in self.scope.parameters if name in own)
        return {name: self.scope.compiled(apply("at_smooth_max", Name(name), height)) for name in names}

    def _own_variables(self, variables: list[str], typed: list[Node]) -> tuple[str, ...]:
        """Those of the density which `up_to` is about: a lifetime if there is one, and else the parameters."""
        scope = self.scope
        if self.claim.of is not None or self.claim.quantity == "conditional-pdf":
            return (own_parameter(self.claim, scope, "its key"),)
        times = [call.arguments[0] for one in typed for call in applications(one, *OF_A_TIME)]
        free = frozenset().union(*map(names_in, typed))
        constants = [one.name for one in times if isinstance(one, Name) and one.name in free & scope.constants.keys()]
        weighs = any(call for one in typed for call in applications(one, "prior", "loglik"))
        lifetimes = [(name,) for name in variables if name == "y" and name not in scope.parameters]
        lifetimes += [(name,) for name in constants]
        parameters = tuple(name for name in scope.parameters if name in variables)
        order = [
            *lifetimes * (not weighs),
            *[parameters] * bool(parameters),
            *lifetimes,
            *((one,) for one in variables),
        ]
        if not order:
            names = " or ".join(scope.parameters)
            raise InvalidInput(f"up_to is for a function of {names} or of a lifetime y, and it uses neither.")
        return order[0]

    def _averaged(self, definition: Compiled) -> Target | None:
        source, scope = definition.source, self.scope
        if isinstance(source, Apply) and source.head == "posterior_mean":
            function = scope.whole(scope.compiled(source.arguments[0]))
            if (self.trees.is_joint or not has_form(function)) and not names_in(function) & set(VECTORS):
                return (JointTarget if self.trees.is_joint else Target)(self.trees.parameter, function)
        return None
