"""From the keys of a cell about an estimator to what a study must average, and in which test."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from analytic import InvalidInput
from validation.calculus.batch.estimates import Estimator
from validation.calculus.batch.floats import split
from validation.claims.definitions import LOG_POSTERIOR, approximated, loss_of, rule_of, target_of
from validation.claims.printed.asking import single_values, wald_ends
from validation.claims.printed.keys import INTERVALS
from validation.claims.sections import section
from validation.claims.tables.layout import Keys
from validation.claims.tables.settings import sizes_of
from validation.expressions.parser import parse
from validation.expressions.printing import as_text
from validation.expressions.tree import VECTORS, Apply, Name, Node, Number, apply, assign, names_in, substitute
from validation.inert import shortened
from validation.models.operators import Operators
from validation.models.scope import Compiled
from validation.models.spec import Claim
from validation.models.stated import NO_PRIOR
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
_ESTIMATORS = (
    "mean",
    "variance",
    "sd",
    "estimate",
    "posterior-risk",
    "median",
    "quantile",
    "mle",
    "joint-mode",
    "standard-error",
)
_OF_AN_ESTIMATOR = ("quantity", "of", "loss", "level", "approximation")
_NAME_THEIR_TARGET = ("mle", "posterior_mean", "lindley", "tierney_kadane")
_REMEDY = "in a column of that name, or with at = { … }"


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


class _Stated(NamedTuple):
    """An `Estimator` whose share is yet to be worked out."""

    tree: Node
    share: Node | None = None
    end: int | None = None


class Template:
    """What the cells with the same keys have in common. It is read once, and `at` then puts in each row's values."""

    def __init__(self, keys: Keys, design: Design, where: str) -> None:
        self._keys, self._design, self._scope, self._where = keys, design, design.scope, where
        self._operators, scope = Operators(design.scope.model, jointly=True), design.scope
        self._quantity = _SPELLINGS.get(str(keys.get("quantity")), str(keys.get("quantity")))
        self._require_keys()
        self._claim = Claim(label="", quantity="estimate", **{key: keys.get(key) for key in ("of", "loss", "level")})
        self._inferred: Node | None = None
        stated = self._interval() if "estimator" not in keys else [self._estimator(keys["estimator"])]
        self._estimators = [stated[keys["end"] == "upper"]] if "end" in keys else stated
        function = parse(KINDS[self._quantity].function)
        is_targeted = "t" in names_in(function) or self._claim.of or self._inferred or len(scope.parameters) == 1
        self._target = self._whole(self._inferred or target_of(self._claim, scope, where)) if is_targeted else None
        roles = dict(zip("ab", map(Name, ESTIMATES), strict=True)) | {"t": self._target or Name("t")}
        self._function = substitute(function, roles) if self._quantity != "risk" else self._loss()
        when = keys.get("when") and scope.condition(keys["when"], f"{where}, when", self._allowed)
        self._when = self._written(self._source(when)) if when else None
        trees = [
            self._function,
            *filter(None, [self._when]),
            *(part for one in self._estimators for part in one[:2] if part),
        ]
        self._needed = frozenset(scope.parameters).union(design.trees.names(with_prior=False), *map(names_in, trees))
        if NO_PRIOR in self._needed:
            raise InvalidInput('it is about the posterior, so [model] needs a prior; a flat one is prior = "1".')

    def at(self, values: Mapping[str, float], scheme: object) -> Asked:
        scope, trees = self._scope, self._design.trees
        sizes = sizes_of(values, scheme, trees.plan)
        constants = single_values(scope, self._needed, values, _REMEDY)
        given = {name: value for name, value in constants.items() if name not in ("n", "d")}
        numbers: dict[str, Node] = {name: Number(repr(value)) for name, value in given.items()}
        in_data = sorted({*scope.parameters, *trees.names(with_prior=False) & given.keys()})
        when = self._when and _put_in(self._when, numbers)
        setting = Setting(trees, tuple((name, given[name]) for name in in_data), sizes, when)
        self._require_possible(setting, given)
        evaluate = Values(
            scope,
            given | {"n": sizes.units, "d": len(sizes.removals) - sizes.left},
            self._design.sampling,
            self._design.integrals,
        )

        def value(node: Node) -> float:
            if (found := evaluate.as_float(Compiled(node, names_in(node), names_in(node), None, node))) != found:
                raise InvalidInput("what is estimated has no finite value at this setting: check `of` and `loss`.")
            return found

        function, parts = split(self._function, ESTIMATES)
        function = substitute(function, {name: Number(repr(value(part))) for name, part in parts.items()})
        estimators = tuple(
            Estimator(_put_in(tree, numbers), share and checked_level(float(f"{value(share):.12g}")), end)
            for tree, share, end in self._estimators
        )
        truth = value(self._target) if self._target and names_in(self._target) <= self._needed else None
        return Asked(
            self._design, setting, Measure(estimators, function, KINDS[self._quantity].kind), self._quantity, truth
        )

    def _require_keys(self) -> None:
        keys, quantity, trees = self._keys, self._quantity, self._design.trees
        if quantity not in KINDS:
            raise InvalidInput(
                f"unknown quantity {shortened(quantity, 40)!r} for an estimator.{suggest(quantity, KINDS)} Choose from {', '.join(KINDS)}."
            )
        ways = [way for way in (("estimator",), ("interval",), ("lower", "upper")) if keys.keys() & set(way)]
        wanted = [("interval",), ("lower", "upper")] * (quantity in ("coverage", "length", "average"))
        wanted += [("estimator",)] * (quantity not in ("coverage", "length"))
        if len(ways) != 1 or ways[0] not in wanted or not keys.keys() >= set(ways[0]):
            raise InvalidInput(
                f"quantity {quantity} needs {', or '.join(' and '.join(way) for way in wanted)}: give just that."
            )
        if quantity == "risk" and "loss" not in keys:
            raise InvalidInput("quantity risk needs loss: add it.")
        is_mapping = isinstance(keys.get("estimator"), Mapping)
        idle = {
            "equals",
            "mc_error",
            *["approximation"] * (not is_mapping),
            *["end"] * (quantity != "average" or "estimator" in keys),
        }
        if extra := sorted(keys.keys() & idle):
            raise InvalidInput(f"{extra[0]} has no meaning in this column: remove it.")
        if trees.plan.name == "random" and not trees.censoring_law:
            raise InvalidInput(
                "to rerun a test with random censoring, [model] needs censoring_pdf and censoring_survival."
            )
        if trees.plan.takes_stop_time and not (
            trees.stop_time and (trees.stop_failures or trees.plan.name != "hybrid")
        ):
            raise InvalidInput(
                f"to rerun this test, [model] needs stop_time{' and stop_failures' * (trees.plan.name == 'hybrid')}."
            )

    def _require_possible(self, setting: Setting, given: Mapping[str, float]) -> None:
        for name, truth in setting.truths.items():
            within = self._design.lifetime(given, with_prior=False, about=name).parameter_range
            if not within.lower < truth < within.upper:
                raise InvalidInput(f"{name} = {truth:g} is not inside parameter_range: correct one of them.")
        stop, (lower, _) = setting.lifetime.stop, setting.lifetime.ends(setting.truth)
        if (stop.failures or 0) > setting.sizes.units or (stop.time is not None and stop.time <= lower):
            raise InvalidInput("the test stops at more failures than it has units, or before any can fail: correct it.")

    @property
    def _allowed(self) -> set[str]:
        return {*self._scope.constants, *self._scope.data, *self._scope.parameters}

    def _typed(self, stated: object, key: str) -> Node:
        return self._source(self._scope.compile(stated, f"{self._where}, {key}", self._allowed))

    def _source(self, compiled: Compiled) -> Node:
        if self._scope.calls_python(compiled) or callable(compiled.source):
            raise InvalidInput("a table takes expressions, and no Python function.")
        return self._scope.inlined(compiled.source)

    def _written(self, typed: Node) -> Node:
        return self._operators.written_out(self._scope.inlined(typed))

    def _whole(self, typed: Node) -> Node:
        return self._scope.operators.written_out(self._scope.inlined(typed))

    def _estimator(self, stated: object) -> _Stated:
        if isinstance(stated, Mapping):
            keys = {"approximation": self._keys.get("approximation")} | section(
                stated, "estimator", _OF_AN_ESTIMATOR, ("quantity",)
            )
            claim = replace(self._claim, **keys)
            self._claim = replace(self._claim, of=self._claim.of or claim.of)
            return self._named(claim)
        typed = self._typed(stated, "estimator")
        if isinstance(typed, Apply) and typed.head in _NAME_THEIR_TARGET and self._claim.of is None:
            inner = self._whole(typed.arguments[0])
            self._inferred = None if names_in(inner) & set(VECTORS) else typed.arguments[0]
        if not names_in(tree := self._written(typed)) & {*VECTORS, "d"}:
            raise InvalidInput("the estimator does not use the data. For the MLE, write mle(…) around it.")
        return _Stated(tree)

    def _named(self, claim: Claim) -> _Stated:
        scope, where = self._scope, f"{self._where}, estimator"
        target = target_of(claim, scope, where)
        if claim.quantity in ("estimate", "posterior-risk") and claim.loss is None:
            raise InvalidInput(f"the estimator's quantity {claim.quantity} needs loss: add it.")
        if claim.approximation not in (None, "lindley", "tierney-kadane"):
            raise InvalidInput('approximation is "lindley" or "tierney-kadane" here.')
        match "median" if (claim.quantity, claim.loss) == ("estimate", "absolute") else claim.quantity:
            case "mean" | "variance" | "sd" | "estimate" | "posterior-risk":
                rule = scope.inlined(rule_of(claim, scope, where))
                return _Stated(
                    self._written(
                        approximated(rule, claim.approximation.replace("-", "_")) if claim.approximation else rule
                    )
                )
            case "median":
                return _Stated(self._written(apply("posterior_mean", target)), Number("0.5"))
            case "quantile" if claim.level is not None:
                return _Stated(self._written(apply("posterior_mean", target)), self._level(claim))
            case "mle" | "standard-error":
                return _Stated(self._written(apply(str(claim.quantity).replace("-", "_"), target)))
            case "joint-mode":
                return _Stated(self._written(apply("at_max", target, LOG_POSTERIOR)))
        raise InvalidInput(f"an estimator's quantity is one of {', '.join(_ESTIMATORS)}; a quantile needs its level.")

    def _level(self, claim: Claim) -> Node:
        default = "level" if "level" in self._scope.constants else 0.95
        return self._scope.expand(
            default if claim.level is None else claim.level, f"{self._where}, level", self._scope.constants
        )

    def _interval(self) -> list[_Stated]:
        keys, scope, claim = self._keys, self._scope, self._claim
        if "interval" not in keys:
            return [_Stated(self._written(self._typed(keys[end], end))) for end in ("lower", "upper")]
        if keys["interval"] not in INTERVALS:
            raise InvalidInput(f"interval is one of {', '.join(INTERVALS)}; or give its ends as lower and upper.")
        if keys["interval"] == "wald":
            return [_Stated(self._written(end)) for end in wald_ends(claim, scope, self._where).values()]
        mean, level = self._written(apply("posterior_mean", target_of(claim, scope, self._where))), self._level(claim)
        if keys["interval"] == "hpd":
            return [_Stated(mean, level, end) for end in (0, 1)]
        return [_Stated(mean, substitute(parse(share), {"c": level})) for share in ("(1 - c)/2", "(1 + c)/2")]

    def _loss(self) -> Node:
        """One that uses the data too, as a balanced loss does, becomes part of the estimator."""
        claim = replace(self._claim, of=as_text(self._inferred)) if self._inferred else self._claim
        loss = self._scope.inlined(loss_of(claim, self._scope, self._where, Name(ESTIMATES[0])))
        if not names_in(self._whole(loss)) & {*VECTORS, "d"}:
            return self._whole(loss)
        if self._estimators[0].share:
            raise InvalidInput("the risk of a quantile cannot be taken under a loss that uses the data.")
        self._estimators = [_Stated(substitute(self._written(loss), {ESTIMATES[0]: self._estimators[0].tree}))]
        return Name(ESTIMATES[0])


def _put_in(tree: Node, numbers: Mapping[str, Node]) -> Node:
    return assign(tree, {name: one for name, one in numbers.items() if name in names_in(tree)})
