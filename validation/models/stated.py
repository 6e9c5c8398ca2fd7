"""The parts of [model] as trees, with the keys that go together checked."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property

from analytic import InvalidInput
from validation.expressions.tokens import canonical
from validation.expressions.tree import (
    INFINITY,
    VECTORS,
    ZERO,
    Name,
    Node,
    Number,
    apply,
    has_form,
    names_in,
    one_minus,
    renamed,
)
from validation.models.plans import PLANS, BothTimes, CensoringTimes, Plan
from validation.models.spec import Model
from validation.spelling import suggest

NO_PRIOR = "prior()"
"""Stands for the prior of a model that has none. That is a fault only where it is used."""

Read = Callable[[object, str, Collection[str]], Node]
"""Writes out a stated expression, given its key in [model] and the names it may use besides the constants."""

_OF_COUNTS = ("none", "type-I", "type-II", "random")


class Stated:
    """Each part is read when it is first needed, since it may use definitions, and they it."""

    def __init__(self, model: Model, parameters: tuple[str, ...], read: Read) -> None:
        self._model, self.parameters, self._read = model, parameters, read
        self.plan, self.is_discrete = _plan(model), model.pmf is not None
        self.states_a_tail = model.cdf is not None or model.survival is not None
        if (model.pdf is None) == (model.pmf is None):
            raise InvalidInput("[model] needs either pdf, or for counts pmf, and not both.")
        if model.cdf is not None and model.survival is not None:
            raise InvalidInput("[model] needs either cdf or survival, and not both.")
        if self.is_discrete and (self.plan.name not in _OF_COUNTS or isinstance(self.plan, BothTimes)):
            raise InvalidInput(f"[model] with pmf takes no censoring_pdf, and censoring from {', '.join(_OF_COUNTS)}.")

    @cached_property
    def pdf(self) -> Node:
        return self._of_x("pmf" if self.is_discrete else "pdf")

    @cached_property
    def tails(self) -> tuple[Node, Node]:
        """The cdf and the survival function: as stated, or else from the density."""
        if self._model.cdf is not None:
            return (cdf := self._of_x("cdf")), one_minus(cdf)
        if self._model.survival is not None:
            return one_minus(survival := self._of_x("survival")), survival
        (lower, upper), x = self.x_range, Name("x")
        if self.is_discrete:
            return (cdf := renamed(apply("sum", self.pdf, x, lower, x))), one_minus(cdf)
        return renamed(apply("integral", self.pdf, x, lower, x)), renamed(apply("integral", self.pdf, x, x, upper))

    @cached_property
    def censoring_law(self) -> tuple[Node, ...]:
        """The density and survival function of the censoring times, if they are stated."""
        if self._model.censoring_pdf is None:
            return ()
        pdf, x = self._of_x("censoring_pdf"), Name("x")
        if self._model.censoring_survival is None:
            return pdf, renamed(apply("integral", pdf, x, x, self.censoring_range[1]))
        return pdf, self._of_x("censoring_survival")

    def function(self, kind: str) -> Node:
        """Of one lifetime x."""
        if not kind.startswith("censoring"):
            return self.pdf if kind in ("pdf", "pmf") else self.tails[kind == "survival"]
        if not self.censoring_law:
            raise InvalidInput(f"{kind}(…) needs a censoring_pdf in [model]: add it.")
        return self.censoring_law[kind == "censoring_survival"]

    @cached_property
    def prior(self) -> Node:
        stated = self._model.prior
        return Name(NO_PRIOR) if stated is None else self._read(stated, "prior", [*self.parameters, "n", "d", *VECTORS])

    @cached_property
    def stop(self) -> tuple[Node | None, ...]:
        """Its time, and its number of failures."""
        stated = {key: getattr(self._model, key) for key in ("stop_time", "stop_failures")}
        return tuple(None if one is None else self._closed(one, key, []) for key, one in stated.items())

    @cached_property
    def ranges(self) -> tuple[tuple[Node, ...], ...]:
        """Of each parameter."""
        stated, default = self._model.parameter_range, Model.parameter_range
        if not isinstance(stated, Mapping):
            if len(self.parameters) > 1 and stated != default:
                raise InvalidInput(
                    f"[model] parameter_range must name its parameter, as in {{ {self.parameters[0]} = [-inf, inf] }}."
                )
            stated = dict.fromkeys(self.parameters, stated)
        named = {canonical(str(name).strip()): ends for name, ends in stated.items()}
        if unknown := [name for name in named if name not in self.parameters]:
            hint = suggest(unknown[0], self.parameters)
            raise InvalidInput(f"[model] parameter_range names {unknown[0][:40]!r}, which is no parameter.{hint}")
        return tuple(self._range(named.get(name, default), "parameter_range", []) for name in self.parameters)

    @cached_property
    def x_range(self) -> tuple[Node, ...]:
        return self._range(self._model.x_range, "x_range", list(self.parameters))

    @cached_property
    def censoring_range(self) -> tuple[Node, ...]:
        """As `x_range`, unless that moves with a parameter which the censoring times know nothing of."""
        if self._model.censoring_pdf is None:
            return self.x_range
        unknown = set(self.parameters) - names_in(self._of_x("censoring_pdf"))
        return tuple(
            fixed if names_in(end) & unknown else end for end, fixed in zip(self.x_range, (ZERO, INFINITY), strict=True)
        )

    @cached_property
    def spans(self) -> dict[str, tuple[float, float]]:
        """The least and greatest value of each parameter and of a lifetime. An end that is an expression may be any."""

        def span(ends: object, is_closed: bool = False) -> tuple[float, float]:
            pair = ends if isinstance(ends, Sequence) and len(ends) == 2 else (None, None)
            low, high = (
                end if isinstance(end, int | float) else way * math.inf for end, way in zip(pair, (-1, 1), strict=True)
            )
            inner = math.nextafter(low, high), math.nextafter(high, low)
            return (low, min(high, 1e300)) if is_closed else inner

        stated = self._model.parameter_range
        named = (
            {canonical(str(name).strip()): ends for name, ends in stated.items()} if isinstance(stated, Mapping) else {}
        )
        default = Model.parameter_range if isinstance(stated, Mapping) else stated
        lifetimes = dict.fromkeys("xy", span(self._model.x_range, self.is_discrete))
        return lifetimes | {name: span(named.get(name, default)) for name in self.parameters}

    @property
    def typed_ends(self) -> list[str]:
        """Of `x_range`, unchecked."""
        ends = self._model.x_range
        return [_typed(end) for end in ends] if isinstance(ends, Sequence) else []

    def range_of(self, kind: str) -> tuple[Node, ...]:
        return self.censoring_range if kind.startswith("censoring") else self.x_range

    @cached_property
    def sampling_names(self) -> tuple[str, ...]:
        """What the data's distribution depends on: the first parameter, and then any others and the constants."""
        ends = [end for pair in (self.x_range, *self.ranges, self.stop) for end in pair]
        names = frozenset().union(*(names_in(one or ZERO) for one in (self.pdf, *self.tails, *ends)))
        return self.parameters[0], *sorted(names - {"x", self.parameters[0]})

    def _of_x(self, key: str) -> Node:
        return self._read(getattr(self._model, key), key, [*self.parameters, "x"])

    def _range(self, stated: object, name: str, allowed: list[str]) -> tuple[Node, ...]:
        if isinstance(stated, str) or not isinstance(stated, Sequence) or len(stated) != 2:
            raise InvalidInput(f"[model] {name} must be a pair, such as [0, inf].")
        texts = map(_typed, stated)
        return tuple(
            Number(text) if text in ("inf", "-inf") else self._closed(end, name, allowed)
            for end, text in zip(stated, texts, strict=True)
        )

    def _closed(self, stated: object, name: str, allowed: list[str]) -> Node:
        words = map(canonical, re.findall(r"[^\W\d]\w*", str(stated)))
        if moving := next((word for word in words if word in self.parameters and word not in allowed), None):
            raise InvalidInput(f"[model] {name} cannot depend on the parameter {moving}: use numbers and constants.")
        if has_form(node := self._read(stated, name, allowed)):
            raise InvalidInput(f"[model] {name} cannot hold a sum or an integral: write it in closed form.")
        return node


def _typed(end: object) -> str:
    return str(end).strip().lstrip("+").replace("∞", "inf")


def _plan(model: Model) -> Plan:
    stated = str(model.censoring)
    spelled = stated.lower().replace(" ", "-").replace("_", "-").replace("-2", "-ii").replace("-1", "-i")
    if (plan := next((one for name, one in PLANS.items() if name.lower() == spelled), None)) is None:
        raise InvalidInput(
            f"[model] censoring cannot be {stated[:40]!r}.{suggest(stated, PLANS)} Choose from {', '.join(PLANS)}."
        )
    if model.stop_time is not None and not plan.takes_stop_time:
        raise InvalidInput('[model] stop_time goes with censoring = "type-I" or "hybrid" only.')
    if model.stop_failures is not None and plan.name != "hybrid":
        raise InvalidInput('[model] stop_failures goes with censoring = "hybrid" only. Under type II, write d.')
    if model.describes != "lifetimes":
        if (model.describes, plan.name, model.censoring_pdf) != ("censoring-times", "random", None):
            raise InvalidInput('[model] describes is "lifetimes", or with censoring = "random" "censoring-times".')
        return CensoringTimes()
    if model.censoring_pdf is None and model.censoring_survival is None:
        return plan
    if plan.name != "random" or model.censoring_pdf is None:
        raise InvalidInput('[model] states the censoring times with censoring = "random" and censoring_pdf: give both.')
    return BothTimes()
