"""A stated model's expressions, parsed and checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from analytic import InvalidInput
from validation.expressions.tree import Node, Number, apply, literals_in, names_in, one_minus
from validation.models.scope import Scope
from validation.models.spec import Model
from validation.spelling import suggest

CENSORING = ("none", "type-I", "type-II", "random")


@dataclass(frozen=True)
class ModelTrees:
    parameter: str
    pdf: Node
    cdf: Node
    survival: Node
    prior: Node | None
    censoring: str
    stop_time: Node | None
    parameter_range: tuple[Node, ...]
    x_range: tuple[Node, ...]

    @staticmethod
    def of(model: Model, scope: Scope) -> "ModelTrees":
        constants, theta = [*scope.constants], scope.parameter
        if (model.cdf is None) == (model.survival is None):
            raise InvalidInput("[model] needs either cdf or survival, and not both.")
        field = "cdf" if model.survival is None else "survival"
        pdf, tail = (scope.expand(getattr(model, f), f"[model] {f}", [*constants, theta, "x"]) for f in ("pdf", field))
        x_range = _range(model.x_range, "x_range", scope, [*constants, theta])
        if theta not in names_in(apply("+", pdf, *x_range)):
            raise InvalidInput(f"[model] pdf does not contain the parameter {theta}: check its name.")
        censoring = _censoring(model.censoring)
        if model.stop_time is not None and censoring != "type-I":
            raise InvalidInput('[model] stop_time goes with censoring = "type-I" only.')

        def optional(name: str, allowed: list[str]) -> Node | None:
            stated = getattr(model, name)
            return None if stated is None else scope.expand(stated, f"[model] {name}", allowed)

        return ModelTrees(
            theta,
            pdf,
            *((tail, one_minus(tail)) if field == "cdf" else (one_minus(tail), tail)),
            optional("prior", [*constants, theta, "n", "d"]),
            censoring,
            optional("stop_time", constants),
            _range(model.parameter_range, "parameter_range", scope, constants),
            x_range,
        )

    @property
    def literals(self) -> list[str]:
        return [text for node in (self.pdf, self.cdf, *self.x_range) for text in literals_in(node)]

    def names(self, *, with_prior: bool) -> frozenset[str]:
        parts = [self.pdf, self.cdf, self.stop_time, *self.parameter_range, *self.x_range]
        return frozenset().union(*(names_in(one) for one in [*parts, with_prior and self.prior] if one))


def _censoring(stated: Any) -> str:
    spelled = str(stated).lower().replace(" ", "-").replace("_", "-").replace("-2", "-ii").replace("-1", "-i")
    for known in CENSORING:
        if spelled == known.lower():
            return known
    hint = suggest(str(stated), CENSORING)
    raise InvalidInput(f"[model] censoring cannot be {stated!r}.{hint} Choose from {', '.join(CENSORING)}.")


def _range(stated: Any, name: str, scope: Scope, allowed: list[str]) -> tuple[Node, ...]:
    if isinstance(stated, str) or not isinstance(stated, Sequence) or len(stated) != 2:
        raise InvalidInput(f"[model] {name} must be a pair, such as [0, inf].")
    texts = [str(end).strip().lstrip("+").replace("∞", "inf") for end in stated]
    return tuple(
        Number(text) if text in ("inf", "-inf") else scope.expand(end, f"[model] {name}", allowed)
        for end, text in zip(stated, texts, strict=True)
    )
