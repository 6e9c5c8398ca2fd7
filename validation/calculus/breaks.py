"""Where an integrand may have a kink, a jump or a spike. Nodes can step over these, but the expression shows them."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations, islice, product
from typing import NamedTuple

import numpy as np

from validation.calculus.lines import Lines
from validation.expressions.derivative import derivative
from validation.expressions.hoisting import nesting
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices, Measured
from validation.expressions.tree import (
    TWO,
    ZERO,
    Apply,
    Name,
    Node,
    applications,
    apply,
    has_form,
    is_infinite,
    names_in,
    walk,
)
from validation.quadrature.crossings import crossing

Evaluate = Callable[[Node, Measured, Indices], Measured]

_MOST_SWITCHES, _MOST_BUMPS, _MOST_CUTS = 12, 6, 64


class Breaks(NamedTuple):
    switches: tuple[Node, ...]
    """The integrand is smooth wherever none of these changes sign."""
    bumps: tuple[Node, ...]
    """Terms of a sum that may have a narrow peak of their own: alone, or times the factors that all share."""


@lru_cache(maxsize=4096)
def breaks(body: Node, name: str) -> Breaks:
    """Of a hoisted body. What turns on an inner form's name is that form's to find."""
    parts = [one for one in walk(body) if isinstance(one, Apply) and name in one.names]

    def usable(nodes: Iterator[Node]) -> list[Node]:
        return [one for one in dict.fromkeys(nodes) if name in names_in(one) and names_in(one) <= names_in(body)]

    found = usable(switch for one in parts for switch in switches(one))
    for_each_unit = {one for part in parts if part.reduces for one in walk(part)}
    sums = (one for one in parts if one.head in ("+", "-", "max") and one not in for_each_unit)
    terms = usable(term for one in sums for term in one.arguments)
    bumps = [one for one in terms if not has_form(one) and _may_peak(one, name)]
    if not nesting(body):
        bumps += usable(component for component in _components(body, name) if component != body)
    return Breaks(tuple(found[:_MOST_SWITCHES]), tuple([*dict.fromkeys(bumps)][:_MOST_BUMPS]))


def switches(node: Apply) -> Iterator[Node]:
    if node.head in ("abs", "sign"):
        yield node.arguments[0]
    elif node.head in ("min", "max"):
        yield from (apply("-", *pair) for pair in combinations(node.arguments, 2))
    elif node.head == "piece":
        yield from (apply("-", node.arguments[0], end) for end in node.arguments[1:3] if not is_infinite(end))


def _components(node: Node, name: str) -> list[Node]:
    """Multiplied out, where the terms of a sum may each have a peak once they are times the other factors."""
    match node:
        case Apply("+" | "-", terms) if _is_mixture(terms, name):
            return [one for term in terms for one in _components(term, name)][:_MOST_BUMPS]
        case Apply("*", (left, right)):
            pairs = product(_components(left, name), _components(right, name))
            return [apply("*", *pair) for pair in islice(pairs, _MOST_BUMPS)]
        case Apply("/", (top, bottom)):
            return [apply("/", one, bottom) for one in _components(top, name)]
    return [node]


def _is_mixture(terms: tuple[Node, ...], name: str) -> bool:
    """Neither 1 - exp(-u) nor a sum of squares is: they hardly move the peak of what they multiply."""
    steep = [
        {
            one.head
            for one in applications(term, "exp", "^", "gamma", "factorial")
            if name in one.names and one.arguments[-1] != TWO
        }
        for term in terms
    ]
    return all(steep) or any(heads - {"exp"} for heads in steep)


def _may_peak(term: Node, name: str) -> bool:
    """A power or an exponential of the name alone cannot."""
    inside = [one for one in walk(term) if isinstance(one, Apply) and name in one.names]
    if any(one.reduces for one in inside) or not any(one.head in ("exp", "^", "/") for one in inside):
        return False
    uses = sum(argument == Name(name) for one in inside for argument in one.arguments)
    return uses > 1 or any(one.head in ("+", "-", "log") for one in inside[1:])


def cuts(places: tuple[Node, ...], name: str, evaluate: Evaluate, lines: Lines) -> Floats:
    """The positions at which they change sign: a row for each range, filled up with NaN."""
    found = [np.empty((len(lines.lower), 0))]
    for switch in places:
        grid = lines.scan(200 if len(lines.lower) == 1 else 48)
        is_plain = not any(isinstance(one, Apply) and (one.reduces or one.is_form) for one in walk(switch))
        slope = derivative(switch, name) if is_plain else ZERO
        if slope != ZERO and name not in names_in(slope):
            every = np.arange(len(lines.lower))
            root = evaluate(apply("neg", apply("/", switch, slope)), Measured.of(np.zeros((len(every), 1))), every)
            found.append(lines.positions(root.value))
            continue
        if slope != ZERO:  # two roots may lie between neighbours, but then so does a turn
            turns = _searched(slope, evaluate, lines, grid)
            grid = np.sort(np.hstack([grid, np.where(np.isnan(turns), grid[:, :1], turns)]), axis=1)
        found.append(_searched(switch, evaluate, lines, grid))
    ordered = np.sort(np.hstack(found), axis=1)
    ordered[:, 1:][ordered[:, 1:] == ordered[:, :-1]] = np.nan
    ordered = np.sort(ordered, axis=1)
    return ordered[:, : min(np.count_nonzero(~np.isnan(ordered).all(axis=0)), _MOST_CUTS)]


def _searched(switch: Node, evaluate: Evaluate, lines: Lines, grid: Floats) -> Floats:
    def signs(positions: Floats, owner: Indices) -> Floats:
        """By range, by position and by unit."""
        owners = np.repeat(owner, positions.shape[1])
        sign, log, _ = evaluate(switch, lines.point(positions.ravel(), owners)[0], owners).broadcast((len(owners), 1))
        return np.where(np.isnan(log), np.nan, sign).reshape(*positions.shape, -1)

    scanned = signs(grid, np.arange(len(grid)))
    owner, step, unit = np.nonzero(scanned[:, :-1] * scanned[:, 1:] < 0)
    turn = np.arange(len(owner)) - np.searchsorted(owner, owner)
    owner, step, unit, turn = (one[turn < _MOST_CUTS] for one in (owner, step, unit, turn))
    found = np.full((len(grid), turn.max(initial=-1) + 1), np.nan)

    def is_past(positions: Floats) -> Flags:
        return signs(positions, owner)[np.arange(len(owner)), :, unit] == scanned[owner, step + 1, unit, None]

    if len(owner):
        found[owner, turn] = crossing(is_past, grid[owner, step], grid[owner, step + 1], rounds=9)[1]
    return found
