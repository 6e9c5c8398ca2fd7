"""Quadrature and a search for peaks, by fixed rules whose accuracy does not depend on the unit."""

from collections.abc import Callable
from functools import cache

from mpmath import mp, mpf

from .arithmetic import NoValue

Function = Callable[[mpf], mpf]


@cache
def _rule(_precision: int) -> list[tuple[mpf, mpf, mpf]]:
    """Tanh-sinh on (0, 1): each node, its distance from 1, and its weight."""
    step, nodes = mpf(1) / 10, []
    for index in range(-54, 55):  # far enough for a tail whose moment barely exists
        odds = mp.exp(mp.pi * mp.sinh(index * step))
        node, rest = odds / (1 + odds), 1 / (1 + odds)
        nodes.append((node, rest, step * mp.pi * mp.cosh(index * step) * node * rest))
    return nodes


def panel_nodes(start: mpf, end: mpf, reach: mpf) -> list[tuple[mpf, mpf]]:
    if mp.isinf(end):
        nodes = [(start + reach * node / rest, reach * weight / rest**2) for node, rest, weight in _rule(mp.prec)]
    elif mp.isinf(start):
        nodes = [(end - reach * rest / node, reach * weight / node**2) for node, rest, weight in _rule(mp.prec)]
    else:
        nodes = [(start + (end - start) * node, (end - start) * weight) for node, _, weight in _rule(mp.prec)]
    return [(point, weight) for point, weight in nodes if start < point < end]


def or_zero(function: Function) -> Function:
    """Far out, exp(-1e11) is beyond the evaluator. A zero put anywhere that matters makes the check fail, not pass."""

    def guarded(point: mpf) -> mpf:
        try:
            return function(point)
        except (NoValue, ZeroDivisionError):
            return mpf(0)

    return guarded


def highest(function: Function, grid: list[mpf]) -> mpf:
    """The best point of the grid, refined by golden section between its neighbours."""
    best = max(range(len(grid)), key=lambda index: function(grid[index]))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    point = grid[best]
    for _ in range(90):
        trial = point + (high - point if high - point > point - low else low - point) * mpf("0.382")
        if function(trial) > function(point):
            low, high, point = (point, high, trial) if trial > point else (low, point, trial)
        else:
            low, high = (low, trial) if trial > point else (trial, high)
    return point
