"""The model's operators, written out as sums, integrals and peaks of the stated expressions.

`posterior_mean(e)` becomes one integral over another, `loglik()` a sum over the data, and so on. Nothing below this
knows of a model, and a constant that an integral runs over is followed by the density and the prior for free.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property, reduce

from analytic import InvalidInput
from validation.expressions.derivative import derivative
from validation.expressions.tree import (
    ONE,
    VECTORS,
    ZERO,
    Apply,
    Name,
    Node,
    Number,
    apply,
    assign,
    has_form,
    is_infinite,
    names_in,
    one_minus,
    renamed,
    rewritten,
    vector_in,
)
from validation.models.spec import Model
from validation.spelling import suggest

CENSORING = ("none", "type-I", "type-II", "random")
OF_THE_MODEL = ("pdf", "cdf", "survival", "prior", "loglik", "posterior_mean", "mle", "sampling_mean")
NO_PRIOR = "prior()"
"""Stands for the prior of a model that has none. That is a fault only where it is used."""

Read = Callable[[object, str, Collection[str]], Node]
"""Writes out a stated expression, given its key in [model] and the names it may use besides the constants."""


class Operators:
    """Each part of the model is read when it is first needed, since it may use definitions, and they it."""

    def __init__(self, model: Model, parameter: str, read: Read) -> None:
        self._model, self.parameter, self._read = model, parameter, read
        self.censoring = _censoring(model.censoring)
        self.states_a_tail = model.cdf is not None or model.survival is not None
        if model.cdf is not None and model.survival is not None:
            raise InvalidInput("[model] needs either cdf or survival, and not both.")
        if model.stop_time is not None and self.censoring != "type-I":
            raise InvalidInput('[model] stop_time goes with censoring = "type-I" only.')
        self.of_censoring = model.describes == "censoring-times"
        if model.describes != "lifetimes" and not (self.of_censoring and self.censoring == "random"):
            raise InvalidInput('[model] describes is "lifetimes", or with censoring = "random" "censoring-times".')

    def written_out(self, node: Node) -> Node:
        return rewritten(node, self._without_shorthand)

    @cached_property
    def pdf(self) -> Node:
        return self._read(self._model.pdf, "pdf", [self.parameter, "x"])

    @cached_property
    def tails(self) -> tuple[Node, Node]:
        """The cdf and the survival function: as stated, or else as integrals of the density."""
        if self._model.cdf is not None:
            return (cdf := self._read(self._model.cdf, "cdf", [self.parameter, "x"])), one_minus(cdf)
        if self._model.survival is not None:
            return one_minus(survival := self._read(self._model.survival, "survival", [self.parameter, "x"])), survival
        (lower, upper), x = self.x_range, Name("x")
        return renamed(apply("integral", self.pdf, x, lower, x)), renamed(apply("integral", self.pdf, x, x, upper))

    @cached_property
    def prior(self) -> Node:
        stated = self._model.prior
        return Name(NO_PRIOR) if stated is None else self._read(stated, "prior", [self.parameter, "n", "d", *VECTORS])

    @cached_property
    def stop_time(self) -> Node | None:
        return None if self._model.stop_time is None else self._closed(self._model.stop_time, "stop_time", [])

    @cached_property
    def parameter_range(self) -> tuple[Node, ...]:
        return self._range(self._model.parameter_range, "parameter_range", [])

    @cached_property
    def x_range(self) -> tuple[Node, ...]:
        return self._range(self._model.x_range, "x_range", [self.parameter])

    @cached_property
    def sampling_names(self) -> tuple[str, ...]:
        """What the data's distribution depends on: the parameter, and then the constants."""
        parts = [self.pdf, *self.tails, *self.x_range, *self.parameter_range, self.stop_time or ZERO]
        return self.parameter, *sorted(frozenset().union(*map(names_in, parts)) - {"x", self.parameter})

    def _without_shorthand(self, node: Node) -> Node:
        if not isinstance(node, Apply):
            return node
        theta, arguments = Name(self.parameter), node.arguments
        match node.head:
            case "pdf" | "cdf" | "survival":
                return self._at_time(node.head, arguments[0])
            case "prior":
                return self.prior
            case "loglik":
                return self._log_likelihood
            case "exp" if arguments[0] is self.__dict__.get("_log_likelihood"):
                return self._likelihood  # which may be zero, where its logarithm has no value
            case "posterior_mean":
                kernel = apply("*", self._likelihood, self.prior)
                weighted = apply("*", arguments[0], kernel)
                return apply("/", *(apply("integral", one, theta, *self.parameter_range) for one in (weighted, kernel)))
            case "mle":
                peak = apply("argmax", self._log_likelihood, theta, *self.parameter_range)
                return assign(arguments[0], {self.parameter: peak})
            case "sampling_mean":
                sizes = "n", "d" if self.censoring == "type-II" else "n"
                return Apply(node.head, (arguments[0], *map(Name, (*sizes, *self.sampling_names))), node.position)
            case "mean":
                each = apply("+", ONE, apply("*", ZERO, Name(vector_in(arguments[0]) or "x")))
                return apply("/", *(Apply("sum", (one,), node.position) for one in (arguments[0], each)))
            case "diff":
                return reduce(derivative, (min(names_in(name)) for name in arguments[1:]), arguments[0])
            case "at":
                pairs = zip(arguments[1::2], arguments[2::2], strict=True)
                return assign(arguments[0], {min(names_in(name)): value for name, value in pairs})
        return renamed(node) if node.is_binder and node.variable in VECTORS else node

    def _at_time(self, kind: str, time: Node, *, is_possible: bool = False) -> Node:
        inside = assign(self.pdf if kind == "pdf" else self.tails[kind == "survival"], {"x": time})
        if is_possible or all(map(is_infinite, self.x_range)):
            return inside
        below, above = {"pdf": (ZERO, ZERO), "cdf": (ZERO, ONE), "survival": (ONE, ZERO)}[kind]
        return apply("piece", time, *self.x_range, below, inside, above)

    @cached_property
    def _factors(self) -> list[Node]:
        """Of the likelihood: one for each event, and one for each unit that outlasted it."""
        is_fixed = not any(self.parameter in names_in(end) for end in self.x_range)
        kinds = zip(("pdf", "survival"), VECTORS[:: -1 if self.of_censoring else 1], strict=True)
        factors = []
        for kind, times in list(kinds)[: 1 if self.censoring == "none" else 2]:
            factor = self._at_time(kind, Name(times), is_possible=is_fixed)
            factors.append(factor if vector_in(factor) else apply("+", factor, apply("*", ZERO, Name(times))))
        return factors

    @cached_property
    def _likelihood(self) -> Node:
        return reduce(lambda *both: apply("*", *both), (apply("prod", one) for one in self._factors))

    @cached_property
    def _log_likelihood(self) -> Node:
        return reduce(lambda *both: apply("+", *both), (apply("sum", apply("log", one)) for one in self._factors))

    def _range(self, stated: object, name: str, allowed: list[str]) -> tuple[Node, ...]:
        if isinstance(stated, str) or not isinstance(stated, Sequence) or len(stated) != 2:
            raise InvalidInput(f"[model] {name} must be a pair, such as [0, inf].")
        texts = [str(end).strip().lstrip("+").replace("∞", "inf") for end in stated]
        return tuple(
            Number(text) if text in ("inf", "-inf") else self._closed(end, name, allowed)
            for end, text in zip(stated, texts, strict=True)
        )

    def _closed(self, stated: object, name: str, allowed: list[str]) -> Node:
        if has_form(node := self._read(stated, name, allowed)):
            raise InvalidInput(f"[model] {name} cannot hold a sum or an integral: write it in closed form.")
        return node


def _censoring(stated: object) -> str:
    spelled = str(stated).lower().replace(" ", "-").replace("_", "-").replace("-2", "-ii").replace("-1", "-i")
    for known in CENSORING:
        if spelled == known.lower():
            return known
    hint = suggest(str(stated), CENSORING)
    raise InvalidInput(f"[model] censoring cannot be {stated!r}.{hint} Choose from {', '.join(CENSORING)}.")
