"""The model to be fitted: a built-in family with named priors, or the [model] of a claim file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from analytic import InvalidInput
from validation.expressions.arrays import FLOATS
from validation.expressions.characters import canonical, words_in
from validation.expressions.printing import as_text
from validation.expressions.tree import Name, Node, assign, names_in
from validation.fitting.stated import families, priors
from validation.models.scope import Scope, as_name, located
from validation.models.spec import ClaimSet, Model
from validation.models.trees import ModelTrees
from validation.quadrature.ranges import Range
from validation.spelling import suggest

Source = str | os.PathLike[str] | Model | ClaimSet


@dataclass(frozen=True, eq=False)
class Statement:
    family: str
    """As typed, or the name of the file."""
    scope: Scope
    trees: ModelTrees
    constants: Mapping[str, float]
    labels: Mapping[str, str]
    """The reported name of each parameter."""
    survival: str
    prior: tuple[str, ...]
    """Both as the reports show them."""
    own_priors: Mapping[str, Node]
    """Of each parameter, unless a file states their joint prior."""
    is_built_in: bool = True

    @staticmethod
    def of_family(name: str, parameter: str | None = None, prior: Sequence[str] = ()) -> "Statement":
        family = families.family(name, parameter)
        stated = _stated(name, ClaimSet(model=family.model, constants=family.constants), prior, family.labels)
        return replace(stated, survival=family.survival)

    @staticmethod
    def of_file(source: Source, prior: Sequence[str], constants: Mapping[str, float | str]) -> "Statement":
        from validation.claims.claim_file import read_model

        if isinstance(source, Model | ClaimSet):
            name, whole = "stated", source if isinstance(source, ClaimSet) else ClaimSet(model=source)
        else:
            name, whole = os.path.basename(source), read_model(source)
        return replace(_stated(name, _for_fitting(whole, constants), prior, {}), is_built_in=False)

    @property
    def ranges(self) -> dict[str, Range]:
        return _ranges(self.trees, self.constants)

    @property
    def time_range(self) -> Range:
        """Of a lifetime, whatever the parameters. An end that moves with them is taken to be infinite."""
        ends = zip(self.trees.x_range, (-np.inf, np.inf), strict=True)
        moving = set(self.trees.parameters)
        return Range(*(far if names_in(end) & moving else _number(end, self.constants) for end, far in ends))

    def at_time(self, kind: str, time: Node) -> Node:
        """The `pdf`, `cdf` or `survival` at a time within `time_range`."""
        return self.scope.operators.at_time(kind, time, is_possible=not self.trees.support_moves)


def _stated(name: str, whole: ClaimSet, typed: Sequence[str], labels: Mapping[str, str]) -> Statement:
    scope = Scope(model := whole.model, whole.constants, whole.define)
    trees, constants = ModelTrees.of(scope), _single_values(scope)
    labels = {one: labels.get(one, one) for one in trees.parameters}
    given, ranges = priors.by_parameter(typed, list(labels.values())), _ranges(trees, constants)
    shown: tuple[str, ...] = (str(model.prior),)
    densities = {}
    if given or model.prior is None:
        if model.prior is not None and (missing := [one for one in labels.values() if one not in given]):
            raise InvalidInput(f"--prior replaces the whole prior of the file: give one for {missing[0]} too.")
        for one, label in labels.items():
            default = priors.default_for(ranges[one])
            given[label] = [default if text == priors.DEFAULT else text for text in given.pop(label, [default])]
            densities[one] = priors.density(given[label], one, ranges[one])
        scope = Scope(replace(model, prior=" * ".join(densities.values())), whole.constants, whole.define)
        trees, shown = ModelTrees.of(scope), priors.shown(given)
    survival = as_text(assign(trees.survival, {"x": Name("t")})) if trees.states_a_tail else f"by the pdf {model.pdf}"
    own = {one: scope.expand(text, "--prior", [one]) for one, text in densities.items()}
    return Statement(name, scope, trees, constants, labels, survival, shown, own)


def _for_fitting(whole: ClaimSet, overrides: Mapping[str, float | str]) -> ClaimSet:
    """With just the names that the model uses. The data say how they are censored."""
    model = whole.model
    if model.pmf is not None:
        raise InvalidInput("fit takes lifetimes with a pdf, not counts with a pmf: use verify with [data] for those.")
    if "record" in str(model.censoring).lower() or model.describes != "lifetimes" or model.censoring_pdf is not None:
        raise InvalidInput(
            "fit takes the lifetimes of independent units, not records or censoring times: use verify with [data]."
        )
    model = replace(model, censoring="random", stop_time=None, stop_failures=None)
    used = _words(astuple(model))
    for name, formula in reversed(list(whole.define.items())):
        used |= _words(formula) if canonical(name) in used else set()
    constants = {as_name(name): value for name, value in whole.constants.items() if canonical(name) in used}
    for name in overrides:
        if as_name(name) not in used - set(map(str, model.names)):
            raise InvalidInput(f"The model uses no constant {name}.{suggest(name, constants)} Leave it out.")
    return ClaimSet(
        model=model,
        constants=constants | {as_name(name): value for name, value in overrides.items()},
        define={name: formula for name, formula in whole.define.items() if canonical(name) in used},
    )


def _words(stated: object) -> set[str]:
    return words_in(str(stated).replace("\\n", " "))


def _single_values(scope: Scope) -> dict[str, float]:
    for name, values in scope.constants.items():
        if len(values) > 1:
            raise InvalidInput(
                f"{name} has several values in [constants]: choose one, as in --constant {name}={values[0]:g}."
            )
    return {name: values[0] for name, values in scope.constants.items()}


def _ranges(trees: ModelTrees, constants: Mapping[str, float]) -> dict[str, Range]:
    found = {}
    for name, ends in zip(trees.parameters, trees.ranges, strict=True):
        found[name] = within = Range(*(_number(end, constants) for end in ends))
        with located("[model] parameter_range"):
            if not within.lower < within.upper:
                raise InvalidInput(f"{name} runs from {within.lower:g} to {within.upper:g}: put the lower end first.")
    return found


def _number(node: Node, constants: Mapping[str, float]) -> float:
    return float(FLOATS.evaluate(node, {name: np.float64(value) for name, value in constants.items()}))
