"""Trees in plain floats, and the rearrangements that make a likelihood quick to compute."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, reduce

import numpy as np

from validation.calculus.in_arrays import InArrays
from validation.expressions.arrays import FLOATS
from validation.expressions.hoisting import hoisted
from validation.expressions.log_numbers import Floats
from validation.expressions.measured import Indices, Measured
from validation.expressions.parser import parse
from validation.expressions.tree import ONE, ZERO, Apply, Name, Node, apply, rewritten, substitute, vector_in

Columns = Mapping[str, Floats]
"""The last axis of each is for the units of a test, and has length 1 if it is no vector."""

_MOST_TERMS = 24
_LOGARITHMS = {
    "gamma": parse("lgamma(a)"),
    "factorial": parse("lgamma(a + 1)"),
    "beta": parse("lgamma(a) + lgamma(b) - lgamma(a + b)"),
    "binom": parse("lgamma(a + 1) - lgamma(b + 1) - lgamma(a - b + 1)"),
}


def in_floats(node: Node, values: Columns) -> Floats:
    """It may have been steadied. Callers silence NumPy's warnings."""
    return _PLAIN.evaluate(node, values)


def rows_of(array: Floats, chosen: Indices | slice) -> Floats:
    """A single row stands for all."""
    return array if len(array) == 1 else array[chosen]


def carefully(node: Node, values: Mapping[str, Measured], evaluate: InArrays) -> Floats:
    """In logarithms, which do not overflow. NaN where rounding has spoilt it."""
    found = evaluate(node, values)
    plain = found.value
    return np.where(found.noise(np.zeros(())) > 1e-4 * np.fmax(np.abs(plain), _typical_size(plain)), np.nan, plain)


@lru_cache(maxsize=4096)
def split(node: Node, running: tuple[str, ...]) -> tuple[Node, dict[str, Node]]:
    """The tree with a name for each largest part that is free of the running names, and those parts."""
    body, parts = hoisted(apply("total", node, ZERO, *(one for name in running for one in (Name(name), ZERO, ZERO))))
    return body, {name: part.node for name, part in parts.items()}


def without_overflow(steadied: Node) -> Node:
    """With the logarithms of gamma functions taken directly: a count's factorial is soon beyond floating point."""

    def change(part: Node) -> Node:
        match part:
            case Apply("log_size", (Apply(head, arguments),)) if head in _LOGARITHMS:
                return substitute(_LOGARITHMS[head], dict(zip("ab", arguments, strict=False)))
        return part

    return rewritten(steadied, change)


def separated(node: Node) -> Node:
    """With all that is the same for each unit taken out of its sums. A rate then often leaves them altogether."""

    @cache
    def terms(part: Node) -> list[tuple[Node, Node]]:
        """Each is a number times a vector."""
        if not vector_in(part):
            return [(part, ONE)]
        found: list[tuple[Node, Node]] = [(ONE, part)]
        match part:
            case Apply("+", (left, right)):
                found = terms(left) + terms(right)
            case Apply("-", (left, right)):
                found = terms(left) + terms(apply("neg", right))
            case Apply("neg", (inner,)):
                found = [(apply("neg", number), vector) for number, vector in terms(inner)]
            case Apply("*", (left, right)):
                found = [(_times(a, b), _times(u, v)) for a, u in terms(left) for b, v in terms(right)]
            case Apply("/", (left, right)) if len(terms(right)) == 1:
                ((b, v),) = terms(right)
                found = [(apply("/", a, b), u if v == ONE else apply("/", u, v)) for a, u in terms(left)]
        return found if len(found) <= _MOST_TERMS else [(ONE, part)]

    def change(part: Node) -> Node:
        if not (isinstance(part, Apply) and part.head == "sum" and part.reduces):
            return part
        if not (name := vector_in(part.arguments[0])):
            return part
        each = apply("+", ONE, apply("*", ZERO, Name(name)))
        by_vector: dict[Node, list[Node]] = {}
        for number, vector in terms(part.arguments[0]):
            by_vector.setdefault(each if vector == ONE else vector, []).append(number)
        return _total([_times(_total(numbers), apply("sum", vector)) for vector, numbers in by_vector.items()])

    return rewritten(node, change)


def _times(left: Node, right: Node) -> Node:
    return right if left == ONE else left if right == ONE else apply("*", left, right)


def _total(terms: Sequence[Node]) -> Node:
    return reduce(lambda *two: apply("+", *two), terms)


def _typical_size(values: Floats) -> float:
    finite = np.abs(values[np.isfinite(values)])
    return float(np.median(finite)) if finite.size else 0.0


def _log_gap(power: Floats) -> Floats:
    """log |1 - exp(power)|."""
    fall = -np.abs(power)
    found = np.log(-np.expm1(fall))
    if np.any(far := fall < -10):
        found = np.where(far, np.log1p(-np.exp(fall)), found)
    return found + np.maximum(power, 0) if np.any(power > 0) else found


def _form(form: Apply, values: Columns) -> Floats:
    if form.head == "piece":
        time, lower, upper, below, between, above = (in_floats(one, values) for one in form.arguments)
        return np.where(time < lower, below, np.where(time > upper, above, between))
    if form.is_binder and not any(part.is_whole for part in hoisted(form)[1].values()):
        # Units that are censored together need one integral between them.
        vectors = {name: one for name in form.names if np.shape(one := values[name])[-1:] > (1,)}
        changes = [
            (one[..., 1:] != one[..., :-1]).reshape(-1, one.shape[-1] - 1).any(axis=0) for one in vectors.values()
        ]
        if changes and not (is_new := np.append(True, np.any(changes, axis=0))).all():
            distinct = {name: one[..., is_new] for name, one in vectors.items()}
            return _form(form, {**values, **distinct})[..., is_new.cumsum() - 1]
    # The general calculus takes rows only, so any further axes are laid end to end.
    arrays = {name: np.atleast_2d(values[name]) for name in form.names}
    shape = np.broadcast_shapes((1,), *(one.shape[:-1] for one in arrays.values()))
    count = int(np.prod(shape))
    rows = {
        name: Measured.of(np.broadcast_to(one, (*shape, one.shape[-1])).reshape(count, one.shape[-1]))
        for name, one in arrays.items()
    }
    found = np.atleast_2d(carefully(form, rows, InArrays()))
    return np.broadcast_to(found, (count, found.shape[-1])).reshape(*shape, found.shape[-1])


_PLAIN = replace(
    FLOATS,
    operations={
        **FLOATS.operations,
        "log_size": lambda number: np.log(np.abs(number)),
        "log_gap": _log_gap,
        "expm1": np.expm1,
        "log1p": np.log1p,
        "sign_only": lambda number: np.where(number < 0, -1.0, 1.0),
    },
    reductions={
        **FLOATS.reductions,
        # The least of no times has no value.
        "min": lambda vector: np.fmin.reduce(vector, axis=-1, keepdims=True, initial=np.nan),
        "max": lambda vector: np.fmax.reduce(vector, axis=-1, keepdims=True, initial=np.nan),
    },
    form=_form,
)
