"""Where a density of several parameters ends or bends, as its expression shows. Each range is cut there."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from validation.calculus import breaks
from validation.calculus.joint.points import Given
from validation.expressions.arrays import FLOATS
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Floats
from validation.expressions.steady import whole_number
from validation.expressions.tree import (
    VECTORS,
    ZERO,
    Apply,
    Name,
    Node,
    Number,
    applications,
    apply,
    assign,
    has_form,
    is_infinite,
    names_in,
    vector_in,
    walk,
)
from validation.quadrature.ranges import Range

_MOST_SWITCHES, _MOST_ROOTS = 12, 4
_BISECTIONS = 56


@dataclass(frozen=True)
class Edges:
    limits: tuple[Node, ...] = ()
    """The density is zero wherever one of these is negative."""
    switches: tuple[Node, ...] = ()
    """It is smooth wherever none of these, and no limit, changes sign."""


@lru_cache(maxsize=512)
def edges_of(log_density: Node, parameters: frozenset[str], ranks: tuple[tuple[str, int], ...]) -> tuple[Node, Edges]:
    """The tree without its tests that each failure lies in the support, which become limits.

    `ranks` orders the vectors by their least times, and leaves out those that are empty.
    """
    limits: list[Node] = []
    begun: dict[Node, int] = {}
    rank = dict(ranks)
    empty = set(VECTORS) - rank.keys()

    def unbounded(node: Node) -> Node:
        match node:
            case Apply("sum", (Apply("log", (Apply("piece", (Name(name) as times, *ends, below, inside, above)),)),)):
                if name in empty:
                    return ZERO
                if below == ZERO and not is_infinite(ends[0]):
                    limits.append(apply("-", apply("min", times), ends[0]))
                    begun[ends[0]] = min(begun.get(ends[0], rank[name]), rank[name])
                if above == ZERO and not is_infinite(ends[1]):
                    limits.append(apply("-", ends[1], apply("max", times)))
                has_begun = is_infinite(ends[0]) or rank[name] >= begun.get(ends[0], len(rank))
                if has_begun and (above == ZERO or is_infinite(ends[1])):
                    return apply("sum", apply("+", apply("log", inside), apply("*", ZERO, times)))
        return node

    # Twice, as a limit that comes later may settle an earlier test.
    tree = _in_terms(_in_terms(log_density, unbounded), unbounded)
    found = [*switches_of(tree, parameters), *_mixture_peaks(tree, parameters)]
    return tree, Edges(
        tuple(one for one in dict.fromkeys(limits) if names_in(one) & parameters),
        tuple(one for one in found if not names_in(one) & empty),
    )


def _in_terms(node: Node, change: Callable[[Node], Node]) -> Node:
    if isinstance(node, Apply) and node.head == "+":
        return apply("+", *(_in_terms(one, change) for one in node.arguments))
    if isinstance(node, Apply) and node.head == "-":
        return apply("-", _in_terms(node.arguments[0], change), node.arguments[1])
    return change(node)


@lru_cache(maxsize=1024)
def switches_of(tree: Node, parameters: frozenset[str]) -> tuple[Node, ...]:
    found = (switch for one in walk(tree) if isinstance(one, Apply) for switch in breaks.switches(one))
    usable = (one for one in found if names_in(one) & parameters and names_in(one) <= names_in(tree))
    return tuple(dict.fromkeys(one for one in usable if not has_form(one)))[:_MOST_SWITCHES]


@lru_cache(maxsize=1024)
def breaks_of(function: Node, parameters: frozenset[str]) -> tuple[Node, ...]:
    return *switches_of(function, parameters), *divisors_of(function, parameters)


def divisors_of(function: Node, parameters: frozenset[str]) -> tuple[Node, ...]:
    """Where one changes sign there may be a pole."""
    divisors = [one.arguments[1] for one in applications(function, "/")]
    divisors += [one.arguments[0] for one in applications(function, "^") if (whole_number(one.arguments[1]) or 0) < 0]
    factors = (factor for one in divisors for factor in _factors(one))
    usable = (one for one in factors if names_in(one) & parameters and names_in(one) <= names_in(function))
    return tuple(dict.fromkeys(one for one in usable if not has_form(one)))


def _factors(node: Node) -> Iterator[Node]:
    match node:
        case Apply("*", both):
            yield from (factor for one in both for factor in _factors(one))
        case Apply("^", (base, _)):
            yield from _factors(base)
        case _:
            yield node


def _mixture_peaks(tree: Node, parameters: frozenset[str]) -> Iterator[Node]:
    """A prior's spike is too narrow for any nodes but those that crowd towards a cut."""
    for log in applications(tree, "log"):
        if not (log.names & set(VECTORS) or log.has_form):
            for name in sorted(log.names & parameters):
                bumps = (one for one in breaks.breaks(log, name).bumps if names_in(one) & parameters == {name})
                yield from (derivative(apply("log", bump), name) for bump in bumps)


@lru_cache(maxsize=512)
def by_depth(edges: Edges, order: tuple[str, ...], ranges: tuple[Range, ...]) -> tuple[Edges, ...]:
    """Each goes to the innermost parameter that it uses. Where two cuts meet, the integral around them has a kink."""
    found: list[Edges] = []
    limits, switches = list(edges.limits), list(edges.switches)
    for depth, name in reversed(list(enumerate(order))):
        own = Edges(*(tuple(one for one in kind if name in names_in(one)) for kind in (limits, switches)))
        limits, switches = ([one for one in kind if name not in names_in(one)] for kind in (limits, switches))
        roots = [root for one in (*own.limits, *own.switches) if not vector_in(one) and (root := _solved(one, name))]
        roots += [Number(repr(end)) for end in (ranges[depth].lower, ranges[depth].upper) if np.isfinite(end)]
        meetings = (apply("-", *pair) for pair in combinations(roots, 2))
        switches += [one for one in meetings if one.names & set(order[:depth])][:_MOST_SWITCHES]
        found.insert(0, own)
    return tuple(found)


@lru_cache(maxsize=1024)
def _solved(switch: Node, name: str) -> Node | None:
    """Its root, if it is a straight line."""
    if any(one.reduces and name in one.names for one in applications(switch, "min", "max")):
        return None
    slope = derivative(switch, name)
    if slope == ZERO or name in names_in(slope) or any(name in one.names for one in applications(switch, "sign")):
        return None
    return apply("neg", apply("/", assign(switch, {name: ZERO}), slope))


def roots(switches: Sequence[Node], name: str, within: Range, values: Given, count: int) -> Floats:
    """A sorted row for each of `count` rows of `values`, filled up with the upper end."""
    found = [np.full((count, 1), within.upper)]
    for switch in switches:
        root = _solved(switch, name)
        at = _searched(switch, name, within, values, count) if root is None else FLOATS.evaluate(root, values)
        found.append(np.broadcast_to(at, (count, np.shape(np.atleast_2d(at))[1])))
    every = np.hstack(found)
    return np.sort(np.where((within.lower < every) & (every < within.upper), every, within.upper), axis=1)


def _searched(switch: Node, name: str, within: Range, values: Given, count: int) -> Floats:
    def signs(positions: Floats) -> Floats:
        """By position, row and unit."""
        return np.sign(FLOATS.evaluate(switch, {**values, name: within.from_line(positions).value}))

    grid = within.scan(80)
    scanned = signs(np.broadcast_to(grid[:, None, None], (len(grid), count, 1)))
    turns = scanned[:-1] * scanned[1:] < 0
    steps = np.argsort(~turns, axis=0, kind="stable")[: min(turns.sum(axis=0).max(initial=0), _MOST_ROOTS)]
    left, right, first = grid[steps], grid[steps + 1], np.take_along_axis(scanned, steps, axis=0)
    for _ in range(_BISECTIONS if len(steps) else 0):
        middle = (left + right) / 2
        is_before = signs(middle) == first
        left, right = np.where(is_before, middle, left), np.where(is_before, right, middle)
    found = np.where(np.take_along_axis(turns, steps, axis=0), within.from_line(left).value, np.nan)
    return np.moveaxis(found, 1, 0).reshape(count, -1)
