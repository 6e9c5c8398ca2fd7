"""Quadrature over up to three parameters by nested Gauss-Legendre panels, in floating-point logarithms.

A chart only places the nodes. Each parameter is a rising or falling function of sinh(t), given those outside it.
"""

import ast
import operator
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from mpmath import mp
from scipy import special

from ..arithmetic import NoValue, Scope
from ..trees import names_reached, parse, written
from .subjects import Subject

Array = Any
EDGES = np.array([-6, -4.5, -3.5, -2.7, -2, -1.3, -0.65, 0, 0.65, 1.3, 2, 2.7, 3.5, 4.5, 6])
OPERATORS = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power}
FUNCTIONS = {"exp": np.exp, "sqrt": np.sqrt, "abs": np.abs, "max": np.maximum, "normal_cdf": special.ndtr}
LARGEST_LOGARITHM = 1e11  # beyond it the prior and the Jacobian no longer cancel


@lru_cache(maxsize=20_000)
def _names(node: ast.expr, subject: Subject) -> set[str]:
    return names_reached([written(node)], subject.definitions)


class Grid:
    """Formulas at arrays of the parameters. Whatever is free of them is left to the scope."""

    def __init__(self, subject: Subject, scope: Scope) -> None:
        self.subject, self.scope = subject, scope
        self.points: dict[str, Array] = {}
        self.logs: dict[str, Array] = {}  # for a parameter that underflows
        self.log_weight: Array = 0.0

    def __call__(self, text: str) -> Array:
        with np.errstate(all="ignore"):
            return self._value(parse(text), {})

    def _value(self, node: ast.expr, local: Mapping[str, float]) -> Array:
        if not _names(node, self.subject) & self.points.keys():
            return np.float64(self.scope.part(node, local))
        match node:
            case ast.Name(id=name):
                return self.points[name] if name in self.points else self(self.subject.definitions[name])
            case ast.BinOp(left=ast.Constant(value=1), op=ast.Sub(), right=ast.Call(func=ast.Name(id="exp")) as right):
                return -np.expm1(self._value(right.args[0], local))
            case ast.BinOp(left=left, op=sign, right=right):
                return OPERATORS[type(sign)](self._value(left, local), self._value(right, local))
            case ast.UnaryOp(operand=operand):
                return -self._value(operand, local)
            case ast.Call(func=ast.Name(id="log"), args=[argument]):
                return self._log(argument, local)
            case ast.Call(func=ast.Name(id="prod")):
                return np.exp(self._log(node, local))
            case ast.Call(func=ast.Name(id="sum"), args=[term]):
                rows = self.scope.rows(term)
                return self.scope.copies * sum((self._value(term, {**local, **row}) for row in rows), np.float64(0))
            case ast.Call(func=ast.Name(id=name), args=arguments) if name in FUNCTIONS:
                return FUNCTIONS[name](*(self._value(one, local) for one in arguments))
        raise NoValue

    def _log(self, node: ast.expr, local: Mapping[str, float]) -> Array:
        match node:
            case ast.Name(id=name) if name in self.logs:
                return self.logs[name]
            case ast.Name(id=name) if name in self.subject.definitions:
                return self._log(parse(self.subject.definitions[name]), {})
            case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as sign, right=right):
                join = operator.add if isinstance(sign, ast.Mult) else operator.sub
                return join(self._log(left, local), self._log(right, local))
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return self._value(right, local) * self._log(left, local)
            case ast.Call(func=ast.Name(id="exp"), args=[argument]):
                return self._value(argument, local)
            case ast.Call(func=ast.Name(id="prod"), args=[term]):
                return sum((self._log(term, {**local, **row}) for row in self.scope.rows(term)), np.float64(0))
        return np.log(self._value(node, local))

    @np.errstate(all="ignore")
    def place(self, name: str, position: Array) -> Array:
        """Sets the parameter, and returns the logarithm of its slope in the position."""
        kind, *texts = self.subject.chart[name]
        (centre, width, *end), step = (self(text) for text in texts), np.sinh(position)
        if kind == "real":
            self.points[name], slope = centre + width * step, 0
        elif kind == "below":
            self.points[name], slope = centre - width * np.exp(step), step
        elif kind == "share":
            odds = np.log(centre) + width * step
            self.points[name] = end[0] * special.expit(odds)
            slope = np.log(end[0]) + special.log_expit(odds) + special.log_expit(-odds)
        else:
            log = np.log(centre) + width * (step if kind == "positive" else -np.exp(step))
            self.logs[name], self.points[name] = log, np.exp(log)
            slope = np.where(abs(log) < LARGEST_LOGARITHM, log + (kind != "positive") * step, np.nan)
        return slope + np.log(width * np.cosh(position))

    def _below(self, name: str, target: str, bound: float) -> tuple[Array, Array]:
        """The positions at which the target, being monotone in this parameter, is at most the bound."""

        def at(position: Array) -> Array:
            self.place(name, position)
            return self(target)

        with np.errstate(invalid="ignore"):
            rising, low, high = np.nanmean(np.sign(at(0.5) - at(-0.5))) > 0, EDGES[0], EDGES[-1]
        for _ in range(55):
            middle = (low + high) / 2
            short = (at(middle) <= bound) == rising
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return (EDGES[0], low) if rising else (low, EDGES[-1])

    def spanning(self, names: list[str], below: tuple[str, float] | None = None) -> "Grid":
        """Puts nodes over these parameters; the others keep the scope's values."""
        names = [name for name in self.subject.chart if name in names]
        # One rule for a marginal density and its total, so that their errors at a kink cancel.
        nodes, weights = np.polynomial.legendre.leggauss(12 if len(self.subject.chart) == 3 and names[1:] else 28)
        cut = below and [name for name in names if name in _names(parse(below[0]), self.subject)][-1]
        for axis, name in enumerate(names):
            shape = [-1 if index == axis else 1 for index in range(len(names))]
            ends = self._below(name, *below) if name == cut else (EDGES[0], EDGES[-1])
            low, high = (np.clip(np.repeat(one, len(nodes)).reshape(shape), *ends) for one in (EDGES[:-1], EDGES[1:]))
            node, weight = (np.tile(one, len(EDGES) - 1).reshape(shape) for one in (nodes, weights))
            with np.errstate(all="ignore"):
                slope = self.place(name, low + (high - low) * (node + 1) / 2)
                self.log_weight = self.log_weight + slope + np.log(weight * (high - low) / 2)
        return self

    @np.errstate(all="ignore")
    def integral(self, logarithm: str, factor: str = "1", *, must_converge: bool = False) -> mp.mpf:
        """Of exp(logarithm)*factor. Far nodes overflow, and count as 0."""
        logs = np.asarray(self(logarithm) + self.log_weight)
        logs = np.where(np.isfinite(logs), logs, -np.inf)
        terms = np.exp(logs - logs.max()) * self(factor)
        terms = np.where(np.isfinite(terms), terms, 0)
        if not terms.any():
            raise NoValue
        if must_converge and terms[np.isfinite(logs)][[0, -1]].max() > 1e-10 * terms.sum():  # an edit may diverge
            raise NoValue
        return mp.exp(float(logs.max())) * float(terms.sum())
