"""The estimator or the interval that the keys of a cell state."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from analytic import InvalidInput
from validation.claims.definitions import LOG_POSTERIOR, approximated, rule_of, target_of
from validation.claims.printed.asking import level_of, wald_ends
from validation.claims.printed.keys import INTERVALS
from validation.claims.sections import section
from validation.claims.tables.layout import Keys
from validation.expressions.parser import parse, parse_condition
from validation.expressions.printing import as_text
from validation.expressions.tree import VECTORS, Apply, Node, Number, apply, names_in, substitute
from validation.models.operators import Operators
from validation.models.scope import Reader, Scope
from validation.models.spec import Claim

_BY_NAME = (
    "mean, median, quantile (with level), variance, sd, estimate, posterior-risk, mle, standard-error or joint-mode"
)
_NAME_THEIR_TARGET = ("mle", "posterior_mean", "lindley", "tierney_kadane")


class Stated(NamedTuple):
    """An `Estimator` whose constants are yet to be put in."""

    tree: Node
    share: Node | None = None
    end: int | None = None


class Estimators:
    """`stated` holds one, or an interval's two ends. `claim` says what they are `of`, and under which loss."""

    def __init__(self, keys: Keys, scope: Scope, where: str) -> None:
        self._keys, self._scope, self._where = keys, scope, where
        self._operators = Operators(scope.model, jointly=True)
        self.claim = Claim(label="", quantity="estimate", **{key: keys.get(key) for key in ("of", "loss", "level")})
        stated = [self._estimator(keys["estimator"])] if "estimator" in keys else self._interval()
        self.stated = [stated[keys["end"] == "upper"]] if "end" in keys else stated
        self.when = self.written(self._typed("when", parse_condition)) if "when" in keys else None

    def written(self, typed: Node) -> Node:
        return self._operators.written_out(self._scope.inlined(typed))

    def _typed(self, key: str, read: Reader = parse) -> Node:
        scope = self._scope
        own = {"level"} - {*scope.constants, *scope.defined, *scope.parameters}
        allowed = {*scope.constants, *scope.data, *scope.parameters, *own}
        compiled = scope.compile(self._keys[key], f"{self._where}, {key}", allowed, read)
        if scope.calls_python(compiled) or callable(compiled.source):
            raise InvalidInput("a table takes expressions, and no Python function.")
        return substitute(scope.inlined(compiled.source), dict.fromkeys(own, level_of(self.claim, scope, self._where)))

    def _estimator(self, stated: object) -> Stated:
        if isinstance(stated, Mapping):
            keys = section(stated, "estimator", ("quantity", "of", "loss", "level", "approximation"), ("quantity",))
            claim = replace(replace(self.claim, approximation=self._keys.get("approximation")), **keys)
            self.claim = replace(self.claim, of=self.claim.of or claim.of, loss=self.claim.loss or claim.loss)
            return self._named(claim)
        typed = self._typed("estimator")
        if not names_in(tree := self.written(typed)) & {*VECTORS, "d"}:
            raise InvalidInput("the estimator does not use the data. For the MLE, write mle(…) around it.")
        if self.claim.of is None and isinstance(typed, Apply) and typed.head in _NAME_THEIR_TARGET:
            inner = names_in(self.written(typed.arguments[0]))
            if inner & set(self._scope.parameters) and not inner & set(VECTORS):
                self.claim = replace(self.claim, of=as_text(typed.arguments[0]))
        return Stated(tree)

    def _named(self, claim: Claim) -> Stated:
        scope, where = self._scope, f"{self._where}, estimator"
        target = target_of(claim, scope, where)
        if claim.quantity in ("estimate", "posterior-risk") and claim.loss is None:
            raise InvalidInput(f"the estimator's quantity {claim.quantity} needs loss: add it.")
        quantity = "median" if (claim.quantity, claim.loss) == ("estimate", "absolute") else claim.quantity
        is_of_means = quantity in ("mean", "variance", "sd", "estimate", "posterior-risk")
        if claim.approximation not in (None, *("lindley", "tierney-kadane") * is_of_means):
            raise InvalidInput('approximation is "lindley" or "tierney-kadane" here, and is for posterior means.')
        if is_of_means:
            operator = (claim.approximation or "posterior_mean").replace("-", "_")
            return Stated(self.written(approximated(scope.inlined(rule_of(claim, scope, where)), operator)))
        match quantity:
            case "median":
                return Stated(self.written(apply("posterior_mean", target)), Number("0.5"))
            case "quantile" if claim.level is not None:
                return Stated(self.written(apply("posterior_mean", target)), level_of(claim, scope, where))
            case "mle" | "standard-error":
                return Stated(self.written(apply(quantity.replace("-", "_"), target)))
            case "joint-mode":
                return Stated(self.written(apply("at_max", target, LOG_POSTERIOR)))
        raise InvalidInput(f"an estimator's quantity is {_BY_NAME}. Write any other as an expression.")

    def _interval(self) -> list[Stated]:
        kind, scope, claim, where = self._keys.get("interval"), self._scope, self.claim, self._where
        if kind is None:
            return [Stated(self.written(self._typed(end))) for end in ("lower", "upper")]
        if kind not in INTERVALS:
            raise InvalidInput(f"interval is one of {', '.join(INTERVALS)}; or give its ends as lower and upper.")
        if kind == "wald":
            return [Stated(self.written(end)) for end in wald_ends(claim, scope, where).values()]
        mean, level = (
            self.written(apply("posterior_mean", target_of(claim, scope, where))),
            level_of(claim, scope, where),
        )
        if kind == "hpd":
            return [Stated(mean, level, end) for end in (0, 1)]
        return [Stated(mean, substitute(parse(share), {"c": level})) for share in ("(1 - c)/2", "(1 + c)/2")]
