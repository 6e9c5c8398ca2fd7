"""Factors and terms that a formula may have lost, taken from the model and from what the claim is about.

A *piece* is one such factor or term. Those of a density, a cdf or an integrand are first written in the one variable
`x`, which then becomes the claim's own time, the variable of an integral, or each of the data.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, reduce
from itertools import islice
from typing import NamedTuple

from analytic import InvalidInput
from validation import time_limit
from validation.claims.repairs.sites import HERE, Edit, Site, Sites, is_operator
from validation.claims.repairs.slips import ALONE_COST
from validation.expressions.chains import PRODUCT, SUM, Chain, is_chain, operands, product_of
from validation.expressions.derivative import derivative
from validation.expressions.tidying import tidied
from validation.expressions.tree import (
    OF_A_TIME,
    Apply,
    Name,
    Node,
    Number,
    applications,
    apply,
    assign,
    has_form,
    names_in,
    rewritten,
    size,
    vector_in,
    walk,
)
from validation.models.trees import ModelTrees

_X = Name("x")
_LARGEST_PIECE, _MOST_PIECES, _MOST_SITES, _MOST_TIMES = 70, 60, 24, 3
_COST_IN_THE_WHOLE, _COST_IN_A_FORM, _COST_OVER_THE_DATA = 1.3, 1.2, 1.7


class _Pieces(NamedTuple):
    factors: list[Node]
    terms: list[Node]


def edits(sites: Sites, trees: ModelTrees, about: Sequence[Node], names: Collection[str]) -> list[Edit]:
    """List the edits that put a piece into the whole formula, into one of its terms, or under a sum or an integral.

    `about` are the claim's definition and the like, and `names` those that have a value in it, the data's included.
    """
    operators = {site.node.head for site in sites.every if isinstance(site.node, Apply) and is_operator(site.node)}
    source, roots = _Source(trees, about, operators), tuple(sites.roots.values())
    outer = _usable(source.outside(names), names)
    found = [Edit(roots, template, _COST_IN_THE_WHOLE + extra) for template, extra in _templates(outer)]
    typed = [site for site in sites.every if site.parent is not None and not site.within]
    for site in islice(filter(_is_a_body, typed), _MOST_SITES):
        running = site.bound[-1] if site.bound else vector_in(site.node)
        if running:
            inner = _usable(source.at(Name(running)), {*names, *site.bound}, running)
            cost = _COST_IN_A_FORM if site.is_hidden else _COST_OVER_THE_DATA
            found += [Edit((site,), template, cost + extra) for template, extra in _templates(inner)]
    for site in islice((site for site in reversed(typed) if not site.is_hidden and _is_whole(site)), _MOST_SITES):
        fitting = _Pieces([], outer.terms) if is_chain(site.node, SUM) else _Pieces(outer.factors, [])
        found += [Edit((site,), template, ALONE_COST + extra) for template, extra in _templates(fitting)]
    return found


def _is_a_body(site: Site) -> bool:
    parent = site.parent
    return isinstance(parent, Apply) and (parent.is_binder or parent.reduces) and parent.arguments[0] is site.node


def _is_whole(site: Site) -> bool:
    """Tell whether it is all of a sum, or all of a term."""
    return is_chain(site.node, SUM) != is_chain(site.parent, SUM)


def _templates(pieces: _Pieces) -> Iterator[tuple[Node, float]]:
    """Yield each way to put a piece in, with what its length adds to the cost."""
    for chain, parts in zip((PRODUCT, SUM), pieces, strict=True):
        yield from ((apply(head, Name(HERE), part), size(part) / 500) for part in parts for head in chain)


def _usable(pieces: _Pieces, names: Collection[str], running: str | None = None) -> _Pieces:
    """Keep those that have one value here. Under a sum or an integral, keep those that vary with what is `running`."""

    def fits(piece: Node) -> bool:
        time_limit.check()
        is_single = vector_in(piece) in (None, running) and (running is None or running in names_in(piece))
        return is_single and size(piece) <= _LARGEST_PIECE and bool(names_in(piece)) and names_in(piece) <= set(names)

    tidy = ((tidied(piece, everywhere=True) for piece in dict.fromkeys(parts) if fits(piece)) for parts in pieces)
    return _Pieces(*(list(dict.fromkeys(islice(parts, 2 * _MOST_PIECES)))[:_MOST_PIECES] for parts in tidy))


class _Source:
    def __init__(self, trees: ModelTrees, about: Sequence[Node], operators: Collection[str]) -> None:
        """`operators` are those that the paper's formula uses. No piece brings in another."""
        self._trees, self._about, self._operators = trees, about, operators
        calls = [part for tree in about for part in walk(tree) if isinstance(part, Apply)]
        bodies = [assign(call.arguments[0], {call.variable: _X}) for call in calls if call.is_binder]
        self._functions = [*(one for one in (trees.pdf, trees.survival, trees.cdf) if not has_form(one)), *bodies]
        self._times = list(dict.fromkeys([*(call.arguments[0] for call in calls if call.head in OF_A_TIME), Name("y")]))
        self._slopes = [call.arguments[1:] for call in calls if call.head == "diff"]

    def at(self, time: Node) -> _Pieces:
        """Give the pieces of the functions of one variable, at that value of it."""
        factors = [factor for function in self._functions for factor in _factors(function)]
        terms = [*map(_log, factors), *(term for function in self._functions for term in _inner(function, SUM))]
        kinds = map(self._in_its_symbols, ([*factors, *self._of_chain_rules], self._with_slopes(terms)))
        return _Pieces(*([assign(piece, {"x": time}) for piece in parts] for parts in kinds))

    def outside(self, names: Collection[str]) -> _Pieces:
        """Give the pieces that may stand outside any sum or integral, the likeliest first."""
        factors = [factor for tree in self._about for factor in _inner(tree, PRODUCT)]
        terms = [term for tree in self._about for term in _inner(tree, SUM)]
        if self._trees.prior is not None:
            factors += (of_prior := [*_factors(self._trees.prior), self._trees.prior])
            terms += self._with_slopes(map(_log, of_prior))
        if "x" in names:
            of_data = list(self._of_the_likelihood())
            factors += (factor for factor, _ in of_data)
            terms += self._with_slopes(term for _, term in of_data)
        for time in [*islice((one for one in self._times if names_in(one) <= set(names)), _MOST_TIMES), _X]:
            found = self.at(time)  # at x itself, only those that are free of it will be usable
            factors, terms = factors + found.factors, terms + found.terms
        return _Pieces(self._in_its_symbols(factors), self._in_its_symbols(terms))

    def _in_its_symbols(self, pieces: Iterable[Node]) -> list[Node]:
        """Write out the model's functions that the paper does not call, and leave out what cannot be written so."""

        def is_foreign(part: Node) -> bool:
            return isinstance(part, Apply) and is_operator(part) and part.head not in self._operators

        def written(part: Node) -> Node:
            if isinstance(part, Apply) and part.head in OF_A_TIME and is_foreign(part):
                function = self._trees.function("pdf" if part.head == "pmf" else part.head)
                return assign(function, {"x": part.arguments[0]})
            return part

        short = (rewritten(one, written) for one in pieces if size(one) <= _LARGEST_PIECE)
        return [one for one in short if size(one) <= _LARGEST_PIECE and not any(map(is_foreign, walk(one)))]

    @cached_property
    def _of_chain_rules(self) -> list[Node]:
        """Each sum in the density over its slope, which is what the derivative of its logarithm divides by."""
        found: list[Node] = []
        for base in (one for one in _factors(self._trees.pdf) if is_chain(one, SUM) and "x" in names_in(one)):
            with suppress(InvalidInput):
                found += [apply("/", base, derivative(base, "x"))] if size(base) <= _LARGEST_PIECE else []
        return found

    def _of_the_likelihood(self) -> Iterator[tuple[Node, Node]]:
        """Yield each of its factors with its logarithm."""
        failures = Name("d" if self._trees.plan.censors else "n")
        counts: dict[str, Node] = {"x": failures, "xc": apply("-", Name("n"), Name("d"))}
        for kind, times, _ in self._trees.plan.factors:
            if times in counts and not has_form(function := self._trees.function(kind)):
                for factor in _factors(function):
                    each, count = assign(factor, {"x": Name(times)}), counts[times]
                    term = _summed(_log(each), count)
                    if isinstance(each, Apply) and each.head == "exp":
                        yield apply("exp", term), term
                    else:
                        yield apply("prod", each) if vector_in(each) else apply("^", each, count), term

    def _with_slopes(self, terms: Iterable[Node]) -> list[Node]:
        """Put the terms' derivatives before them, if the claim is about a derivative."""
        plain = [term for term in dict.fromkeys(terms) if size(term) <= _LARGEST_PIECE]
        slopes: list[Node] = []
        for names in self._slopes[:_MOST_TIMES]:
            for term in (one for one in plain if not any(map(is_operator, walk(one)))):
                with suppress(InvalidInput):
                    slope = reduce(derivative, (min(names_in(name)) for name in names), term)
                    if size(slope) <= _LARGEST_PIECE:
                        slopes += [slope, *(part.node for part in operands(slope, SUM))]
        return [*slopes, *plain]


def _factors(function: Node) -> list[Node]:
    """Split a product as finely as a writer might: a power of a product, and an exponential of a sum, come apart."""
    if size(function) > _LARGEST_PIECE * _MOST_PIECES:
        return []
    parts = list(operands(function, PRODUCT))
    found = [part.node for part in parts]
    for factor in found.copy():
        match factor:
            case Apply("^", (base, order)):
                found += [*(apply("^", part.node, order) for part in operands(base, PRODUCT)), base]
            case Apply("exp", (power,)):
                terms = operands(power, SUM)
                found += (apply("exp", term if way > 0 else apply("neg", term)) for term, way in terms)
            case Apply("neg", (inner,)):
                found += _factors(inner)
    found.append(product_of([part for part in parts if "x" not in names_in(part.node)]))
    return [factor for factor in dict.fromkeys(found) if not isinstance(factor, Number)]


def _inner(tree: Node, chain: Chain) -> list[Node]:
    """List the operands of all its sums, or of all its products."""
    return [one for part in applications(tree, *chain) for one in part.arguments if not is_chain(one, chain)]


def _log(factor: Node) -> Node:
    match factor:
        case Apply("exp", (power,)):
            return power
        case Apply("^", (base, order)):
            return apply("*", order, _log(base))
    return apply("log", factor)


def _summed(term: Node, count: Node) -> Node:
    """Add a term up over `count` units, with what is the same for all in front."""
    if not vector_in(term):
        return apply("*", count, term)
    if isinstance(term, Apply) and term.head == "neg":
        return apply("neg", _summed(term.arguments[0], count))
    parts = list(operands(term, PRODUCT))
    same, varying = ([part for part in parts if bool(vector_in(part.node)) == varies] for varies in (False, True))
    return apply("*", product_of(same), apply("sum", product_of(varying)))
