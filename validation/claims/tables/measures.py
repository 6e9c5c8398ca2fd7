"""From the keys of a cell about an estimator to what a study must average, and in which test."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from analytic import InvalidInput
from validation.calculus.batch.floats import split
from validation.calculus.batch.setup import Estimator
from validation.claims.definitions import loss_of, target_of
from validation.claims.printed.asking import single_values
from validation.claims.tables.estimators import Estimators, Stated
from validation.claims.tables.layout import Keys
from validation.claims.tables.settings import sizes_of
from validation.expressions.parser import parse
from validation.expressions.tree import VECTORS, Name, Node, Number, assign, names_in, substitute
from validation.inert import shortened
from validation.models.scope import Compiled
from validation.models.stated import NO_PRIOR
from validation.models.trees import ModelTrees
from validation.models.values import Values
from validation.references.posterior import checked_level
from validation.spelling import suggest
from validation.studies.setting import ESTIMATES, Measure, Setting
from validation.trials.design import Design

Afterwards = Literal["", "root", "size"]


class _Kind(NamedTuple):
    function: str
    """Of the estimate a, or an interval from a to b, and the true value t."""
    kind: Literal["mean", "share", "variance"] = "mean"
    afterwards: Afterwards = ""


KINDS = {
    "average": _Kind("a"),
    "bias": _Kind("a - t"),
    "absolute-bias": _Kind("a - t", afterwards="size"),
    "relative-bias": _Kind("(a - t)/t"),
    "mae": _Kind("abs(a - t)"),
    "mse": _Kind("(a - t)^2"),
    "rmse": _Kind("(a - t)^2", afterwards="root"),
    "variance": _Kind("a", "variance"),
    "sd": _Kind("a", "variance", "root"),
    "risk": _Kind("a"),
    "coverage": _Kind("min(t - a, b - t)", "share"),
    "length": _Kind("b - a"),
}
ONLY_IN_STUDIES = KINDS.keys() - {"variance", "sd"}
_SPELLINGS = {"mean-length": "length", "average-length": "length", "width": "length"}
REMEDY = "in a column of that name, or with at = { … }"


def is_of_a_study(keys: Keys) -> bool:
    quantity = str(keys.get("quantity"))
    return (
        bool(keys.keys() & {"estimator", "interval", "lower", "upper"})
        or _SPELLINGS.get(quantity, quantity) in ONLY_IN_STUDIES
    )


@dataclass(frozen=True)
class Asked:
    """One number of a study, with all constants put in."""

    design: Design
    setting: Setting
    measure: Measure
    quantity: str
    truth: float | None
    """Of what is estimated, if the keys say what that is."""

    @property
    def afterwards(self) -> Afterwards:
        return KINDS[self.quantity].afterwards


class Template:
    """What the cells with the same keys have in common. It is read once, and `at` then puts in each row's values."""

    def __init__(self, keys: Keys, design: Design, where: str) -> None:
        self._design, self._scope, scope = design, design.scope, design.scope
        self._quantity = _SPELLINGS.get(str(keys.get("quantity")), str(keys.get("quantity")))
        _require_keys(keys, self._quantity, design.trees)
        read, function = Estimators(keys, scope, where), parse(KINDS[self._quantity].function)
        self._estimators, self._when = read.stated, read.when
        is_targeted = "t" in names_in(function) or read.claim.of or len(scope.parameters) == 1
        self._target = self._whole(target_of(read.claim, scope, where)) if is_targeted else None
        roles = {"a": Name(ESTIMATES[0]), "b": Name(ESTIMATES[1]), "t": self._target or Name("t")}
        self._function = self._loss(read, where) if self._quantity == "risk" else substitute(function, roles)
        trees = [self._function, self._when, *(part for one in self._estimators for part in one[:2])]
        self._needed = design.trees.names(with_prior=False).union(
            scope.parameters, *(names_in(one) for one in trees if one)
        )
        if NO_PRIOR in self._needed:
            raise InvalidInput('it is about the posterior, so [model] needs a prior; a flat one is prior = "1".')

    def at(self, values: Mapping[str, float], scheme: object) -> Asked:
        scope, design = self._scope, self._design
        sizes = sizes_of(values, scheme, design.trees.plan)
        given = single_values(scope, self._needed, values, REMEDY)
        given = {name: value for name, value in given.items() if name not in ("n", "d")}
        in_data = sorted({*scope.parameters, *design.trees.names(with_prior=False) & given.keys()})
        when = self._when and _put_in(self._when, given)
        setting = Setting(design.trees, tuple((name, given[name]) for name in in_data), sizes, when)
        self._require_possible(setting, given)
        counts = {"n": sizes.units, "d": len(sizes.removals) - sizes.left}
        evaluate = Values(scope, given | counts, design.sampling, design.integrals)

        def value(node: Node) -> float:
            return evaluate.as_float(Compiled(node, names_in(node), names_in(node), None, node))

        function, parts = split(self._function, ESTIMATES)
        known = {name: value(part) for name, part in parts.items()}
        if not all(map(math.isfinite, known.values())):
            raise InvalidInput("what is estimated has no finite value at this setting: check `of` and `loss`.")
        estimators = tuple(
            Estimator(_put_in(tree, given), checked_level(float(f"{value(share):.12g}")) if share else None, end)
            for tree, share, end in self._estimators
        )
        measure = Measure(estimators, _put_in(function, known), KINDS[self._quantity].kind)
        truth = value(self._target) if self._target and names_in(self._target) <= self._needed else None
        return Asked(design, setting, measure, self._quantity, truth)

    def _require_possible(self, setting: Setting, given: Mapping[str, float]) -> None:
        for name, truth in setting.truths.items():
            within = self._design.lifetime(given, with_prior=False, about=name).parameter_range
            if not within.lower <= truth <= within.upper or truth == 0 in (within.lower, within.upper):
                raise InvalidInput(f"{name} = {truth:g} is not inside parameter_range: correct one of them.")
        stop, (lower, _) = setting.lifetime.stop, setting.lifetime.ends(setting.truth)
        if (stop.failures or 0) > setting.sizes.units or (stop.time is not None and stop.time <= lower):
            raise InvalidInput("the test stops at more failures than it has units, or before any can fail: correct it.")

    def _whole(self, typed: Node) -> Node:
        return self._scope.operators.written_out(self._scope.inlined(typed))

    def _loss(self, read: Estimators, where: str) -> Node:
        """One that uses the data too, as a balanced loss does, becomes part of the estimator."""
        if read.claim.loss is None:
            raise InvalidInput("quantity risk needs loss: add it.")
        loss, (estimator,) = loss_of(read.claim, self._scope, where, Name(ESTIMATES[0])), read.stated
        if not names_in(self._whole(loss)) & {*VECTORS, "d"}:
            return self._whole(loss)
        if estimator.share:
            raise InvalidInput("the risk of a quantile cannot be taken under a loss that uses the data.")
        self._estimators = [Stated(substitute(read.written(loss), {ESTIMATES[0]: estimator.tree}))]
        return Name(ESTIMATES[0])


def _require_keys(keys: Keys, quantity: str, trees: ModelTrees) -> None:
    if quantity not in KINDS:
        problem = f"unknown quantity {shortened(quantity, 40)!r}" if "quantity" in keys else "it has no quantity"
        raise InvalidInput(f"{problem}.{suggest(quantity, KINDS)} For an estimator, choose from {', '.join(KINDS)}.")
    ways = [way for way in (("estimator",), ("interval",), ("lower", "upper")) if keys.keys() & set(way)]
    wanted: list[tuple[str, ...]] = [("estimator",)] if quantity not in ("coverage", "length") else []
    wanted += [("interval",), ("lower", "upper")] if quantity in ("coverage", "length", "average") else []
    if len(ways) != 1 or ways[0] not in wanted or not keys.keys() >= set(ways[0]):
        raise InvalidInput(f"quantity {quantity} needs {', or '.join(map(' and '.join, wanted))}: give just that.")
    idle = {"equals", "mc_error", *["approximation"] * (not isinstance(keys.get("estimator"), Mapping))}
    if extra := sorted(keys.keys() & {*idle, *["end"] * (quantity != "average" or "estimator" in keys)}):
        raise InvalidInput(f"{extra[0]} has no meaning in this column: remove it.")
    needed = {
        "censoring_pdf": trees.plan.name == "random" and not trees.censoring_law,
        "stop_time": trees.plan.takes_stop_time and not trees.stop_time,
        "stop_failures": trees.plan.name == "hybrid" and not trees.stop_failures,
    }
    if lacking := [key for key, lacks in needed.items() if lacks]:
        raise InvalidInput(f"to rerun this kind of test, [model] needs {' and '.join(lacking)}: add it.")


def _put_in(tree: Node, values: Mapping[str, float]) -> Node:
    return assign(tree, {name: Number(repr(value)) for name, value in values.items() if name in names_in(tree)})
