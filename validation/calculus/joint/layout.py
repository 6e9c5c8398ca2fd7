"""A log-density's tree, arranged for the innermost of the nested integrals.

Most of the work is along the innermost parameter. In most models one parameter can be taken out of the sums over the
data, as a Weibull rate can. That one goes innermost, and a node then costs the same for 300 units as for two.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from validation.expressions.hoisting import Part, hoisted
from validation.expressions.steady import Steadier, whole_number
from validation.expressions.tree import (
    ONE,
    VECTORS,
    ZERO,
    Apply,
    Name,
    Node,
    applications,
    apply,
    names_in,
    rewritten,
    vector_in,
    walk,
)


def tally_of(vector: str) -> str:
    """The name of how often each of its distinct values occurs."""
    return f"{vector} tally"


@dataclass(frozen=True)
class Layout:
    """The log-density is the sum of `outer`, of `inner`'s plain terms, and of its coefficients times logarithms."""

    outer: Apply
    """The terms that are free of the innermost parameter."""
    inner: Apply
    """The plain terms; then for each logarithm its coefficient and its argument. All but the parameter are `parts`."""
    logarithms: tuple[str, ...]
    """The operation of each."""
    parts: dict[str, Part]
    work: int
    """How many operations run over the data at each node."""


@lru_cache(maxsize=512)
def prepared(
    log_density: Node, positive: frozenset[str], empty: frozenset[str], has_tallies: bool = False
) -> tuple[Node, tuple[str, ...]]:
    """Without sums over `empty` vectors, and with tallies where ties can be counted. Also names those to count."""

    def without_empty(node: Node) -> Node:
        if isinstance(node, Apply) and node.reduces and vector_in(node.arguments[0]) in empty:
            return {"sum": ZERO, "prod": ONE}.get(node.head, node)
        return node

    tree = Steadier(positive).value(rewritten(log_density, without_empty))
    if has_tallies:
        return with_tally_names(tree), ()
    calls = [one for one in walk(tree) if isinstance(one, Apply) and one.names & set(VECTORS)]
    needs_order = any(one.head == "prod" or (one.is_form and one.head != "piece") for one in calls)
    if needs_order or any(len(one.names & set(VECTORS)) > 1 for one in calls if one.reduces):
        return tree, ()
    return with_tally_names(tree), tuple(sorted(names_in(tree) & set(VECTORS)))


def with_tally_names(tree: Node) -> Node:
    """With each term of a sum over the data counted as often as its tally says."""

    def tallied(node: Node) -> Node:
        if isinstance(node, Apply) and node.reduces and node.head == "sum" and (name := vector_in(node.arguments[0])):
            return apply("sum", apply("*", Name(tally_of(name)), node.arguments[0]))
        return node

    return rewritten(tree, tallied)


@lru_cache(maxsize=512)
def layout(tree: Node, innermost: str, positive: frozenset[str]) -> Layout:
    splitter = _Splitter(innermost, Steadier(positive))
    outer, plain, logarithms = [], [], []
    for coefficient, term in splitter.terms(splitter.separated(tree), ONE):
        if innermost not in names_in(term):
            outer.append(_times(coefficient, term))
        elif isinstance(term, Apply) and term.head in ("log", "log_size"):
            logarithms.append((coefficient, term))
        else:
            plain.append(_times(coefficient, term))
    pairs = [one for coefficient, term in logarithms for one in (coefficient, term.arguments[0])]
    body, parts = hoisted(apply("integral", apply("all", *plain, *pairs, Name(innermost)), Name(innermost), ZERO, ONE))
    assert isinstance(body, Apply)
    over_data = (one for one in walk(apply("all", *plain, *pairs)) if isinstance(one, Apply) and _is_vector(one))
    work = sum(innermost in one.names for one in over_data)
    return Layout(apply("all", *outer, ZERO), body, tuple(term.head for _, term in logarithms), dict(parts), work)


class _Splitter:
    def __init__(self, name: str, steadier: Steadier) -> None:
        self._name, self._steadier = name, steadier

    def separated(self, tree: Node) -> Node:
        def separate(node: Node) -> Node:
            is_sum = isinstance(node, Apply) and node.reduces and node.head == "sum"
            return self._summed(node.arguments[0], ONE) if is_sum and isinstance(node, Apply) else node

        return (
            tree
            if any(one.is_binder for one in applications(tree, "sum", "prod", "integral"))
            else rewritten(tree, separate)
        )

    def terms(self, node: Node, coefficient: Node) -> Iterator[tuple[Node, Node]]:
        """Each with what multiplies it, which is free of the parameter."""
        match node:
            case Apply("+" | "-" as head, (left, right)) if coefficient == ONE or self._has_it(node):
                yield from self.terms(left, coefficient)
                yield from self.terms(right, coefficient if head == "+" else apply("neg", coefficient))
            case Apply("neg", (inner,)):
                yield from self.terms(inner, apply("neg", coefficient))
            case Apply("*", (left, right)) if not self._has_it(left) and self._has_logarithm(right):
                yield from self.terms(right, _times(coefficient, left))
            case Apply("*" | "/" as head, (left, right)) if not self._has_it(right) and self._has_logarithm(left):
                yield from self.terms(left, apply(head, coefficient, right))
            case Apply("sum", (Apply("*", (weight, Apply("log" | "log_size", _) as log)),)) if not self._has_it(weight):
                # A coefficient that is a vector is summed over with its logarithm.
                yield (_times(coefficient, weight), log) if self._has_it(log) else (coefficient, node)
            case _:
                yield coefficient, node

    def _summed(self, node: Node, weight: Node) -> Node:
        """The sum of weight · node over the data, with the parameter outside wherever it can be."""
        if not _is_vector(node) and _is_vector(weight):
            return _times(apply("sum", weight), node)
        match node if self._has_it(node) else None:
            case Apply("+" | "-" as head, (left, right)) if _is_vector(weight):
                return apply(head, self._summed(left, weight), self._summed(right, weight))
            case Apply("neg", (inner,)):
                return apply("neg", self._summed(inner, weight))
            case Apply("*", (left, right)):
                for one, other in ((left, right), (right, left)):
                    if not _is_vector(one):
                        return apply("*", one, self._summed(other, weight))
                for one, other in ((left, right), (right, left)):
                    if not self._has_it(one):
                        return self._summed(other, _times(weight, one))
                if isinstance(left, Apply) and left.head == "*":
                    return self._summed(apply("*", left.arguments[0], apply("*", left.arguments[1], right)), weight)
            case Apply("/", (top, bottom)) if not _is_vector(bottom):
                return apply("/", self._summed(top, weight), bottom)
            case Apply("/", (top, bottom)) if not self._has_it(bottom):
                return self._summed(top, apply("/", weight, bottom))
            case Apply("^", (Apply("*" | "/" as head, factors), power)) if not _is_vector(power):
                if whole_number(power) is not None or 1 in map(self._steadier.sign, factors):
                    return self._summed(apply(head, *(apply("^", one, power) for one in factors)), weight)
        return apply("sum", _times(weight, node))

    def _has_it(self, node: Node) -> bool:
        return self._name in names_in(node)

    def _has_logarithm(self, node: Node) -> bool:
        return any(self._has_it(one) for one in applications(node, "log", "log_size"))


def _is_vector(node: Node) -> bool:
    if isinstance(node, Apply):
        return any(_is_vector(one) for index, one in enumerate(node.arguments) if not node.takes_whole(index))
    return isinstance(node, Name) and node.name.removesuffix(tally_of("")) in VECTORS


def _times(left: Node, right: Node) -> Node:
    return right if left == ONE else apply("*", left, right)
