"""The parameter values at which a stated density may have a spike, a kink or a jump.

Quadrature sees a density only at its nodes, so it can step over a narrow spike. The expression itself tells where
to look: where a difference inside it changes sign, and where one term of a sum has a peak of its own.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.tree import KINKS, Apply, Node, apply, is_infinite, names_in
from validation.quadrature.crossings import crossing
from validation.quadrature.panels import Unsure
from validation.quadrature.peak import bracket_peak
from validation.quadrature.ranges import Range

Evaluate = Callable[[Node, LogNumber, Floats], LogNumber]
"""An expression at values of the parameter and of the lifetime."""

_MOST_PARTS = 24
_MOST_LANDMARKS = 60


@np.errstate(all="ignore")
def landmarks(density: Node, parameter: str, support: Range, evaluate: Evaluate, times: Floats) -> list[float]:
    """Of a prior, or of the density at each of `times`."""
    found: list[float] = []
    # Inner parts come first, so that a narrow window around one root is seen by the search for the next.
    for part in list(dict.fromkeys(_switches(density, parameter)))[:_MOST_PARTS]:
        grid = np.union1d(support.scan(400), found)
        found += _roots(part, evaluate, support, grid, times if "x" in names_in(part) else times[:1]).tolist()
    for term in list(dict.fromkeys(_terms(density, parameter)))[:_MOST_PARTS]:
        try:
            peak, width, _ = bracket_peak(_height(term, evaluate, support), support, np.array(found))
        except Unsure:
            continue
        if width < 1:
            found.append(peak)
    return support.from_line(np.unique(found[:_MOST_LANDMARKS])).value.tolist()


def _switches(node: Node, parameter: str, exposed: bool = False) -> Iterator[Node]:
    """Only a part under a sum or a kink counts: factors alone make one peak, which quadrature finds by itself."""
    if not isinstance(node, Apply) or parameter not in node.names:
        return
    if node.head == "piece":
        yield from (apply("-", node.arguments[0], end) for end in node.arguments[1:3] if not is_infinite(end))
    for argument in _outside_binding(node):
        yield from _switches(argument, parameter, exposed or node.head in ("+", "-", *KINKS))
    if node.head in ("min", "max"):
        yield from (apply("-", *pair) for pair in combinations(node.arguments, 2))
    elif node.head in ("abs", "sign") or (exposed and node.head in ("+", "-", "log")):
        yield node.arguments[0] if node.head in KINKS else node


def _terms(node: Node, parameter: str) -> Iterator[Node]:
    if isinstance(node, Apply) and parameter in node.names:
        for argument in _outside_binding(node):
            yield from _terms(argument, parameter)
            is_term = node.head in ("+", "-", "max") and isinstance(argument, Apply)
            if is_term and parameter in names_in(argument) and "x" not in names_in(argument) - {parameter}:
                yield argument


def _outside_binding(node: Apply) -> tuple[Node, ...]:
    return node.arguments[2:] if node.is_binder else node.arguments


def _roots(part: Node, evaluate: Evaluate, support: Range, grid: Floats, times: Floats) -> Floats:
    values = evaluate(part, support.from_line(grid), times[:, None])
    signs = np.broadcast_to(np.where(np.isnan(values.log), np.nan, values.sign), (len(times), len(grid)))
    row, column = (index[:_MOST_LANDMARKS] for index in np.nonzero(signs[:, :-1] * signs[:, 1:] < 0))
    if not len(row):
        return np.empty(0)
    later = signs[row, column + 1, None]
    return crossing(
        lambda u: evaluate(part, support.from_line(u), times[row, None]).sign == later, grid[column], grid[column + 1]
    )[1]


def _height(term: Node, evaluate: Evaluate, support: Range) -> Callable[[Floats], Floats]:
    return lambda u: evaluate(term, support.from_line(u), np.ones(1)).log
