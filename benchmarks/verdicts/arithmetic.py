"""The value of a formula in mpmath, at whatever precision is current."""

import ast
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from mpmath import mp, mpf
from mpmath.libmp import NoConvergence
from scipy import special

from .trees import parse

Value = float | mpf | Sequence[float]

# An edit can put 1e27 where a shape belongs, and mpmath would try to oblige.
LARGEST_LOGARITHM = 1e11
LARGEST_SHAPE = 1000


class NoValue(Exception):
    """The formula is not a finite real number here, or is out of reach."""


def _within(limit: float, value: mpf) -> mpf:
    if abs(value) > limit:
        raise NoValue
    return value


def _exp(value: mpf) -> mpf:
    return mp.exp(_within(LARGEST_LOGARITHM, value))


def _power(base: mpf, exponent: mpf) -> mpf:
    return base ** _within(LARGEST_LOGARITHM, exponent)


def _gammainc(shape: mpf, end: mpf) -> mpf:
    if not 0 < shape < LARGEST_SHAPE or end < 0:
        raise NoValue
    if end > 10 * (LARGEST_SHAPE + mp.prec):
        return mpf(1)
    return mp.gammainc(shape, 0, end, regularized=True)


def _newton(start: float, excess: Callable[[mpf], mpf], slope: Callable[[mpf], mpf]) -> mpf:
    root = _real(mpf(start))
    for _ in range(8):
        step = excess(root) / slope(root)
        root -= step
        if abs(step) <= abs(root) * mp.sqrt(mp.eps):
            return root
    raise NoValue


def _gamma_ppf(share: mpf, shape: mpf) -> mpf:
    return _newton(
        special.gammaincinv(float(shape), float(share)),
        lambda point: _gammainc(shape, point) - share,
        lambda point: point ** (shape - 1) * mp.exp(-point) / mp.gamma(shape),
    )


def _normal_ppf(share: mpf) -> mpf:
    return _newton(special.ndtri(float(share)), lambda point: mp.ncdf(point) - share, mp.npdf)


def _betainc(first: mpf, second: mpf, end: mpf) -> mpf:
    if not (0 < first < LARGEST_SHAPE and 0 < second < LARGEST_SHAPE and 0 <= end <= 1):
        raise NoValue
    return mp.betainc(first, second, 0, end, regularized=True)


def _beta_ppf(share: mpf, first: mpf, second: mpf) -> mpf:
    return _newton(
        special.betaincinv(float(first), float(second), float(share)),
        lambda point: _betainc(first, second, point) - share,
        lambda point: point ** (first - 1) * (1 - point) ** (second - 1) / mp.beta(first, second),
    )


def _t_ppf(share: mpf, freedom: mpf) -> mpf:
    if share == 0.5:
        return mpf(0)
    tails = _beta_ppf(2 * min(share, 1 - share), freedom / 2, mpf(0.5))
    return mp.sign(share - 0.5) * mp.sqrt(freedom * (1 / tails - 1))


def _gammaincc(shape: mpf, start: mpf) -> mpf:
    if not 0 < shape < LARGEST_SHAPE or not 0 <= start < LARGEST_LOGARITHM:
        raise NoValue
    return mp.gammainc(shape, start, mp.inf, regularized=True)


def _of_shapes(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: function(*(_within(LARGEST_SHAPE, one) for one in arguments))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": _exp,
    "log": mp.log,
    "sqrt": mp.sqrt,
    "abs": abs,
    "sign": mp.sign,
    "min": min,
    "max": max,
    "gamma": lambda shape: mp.gamma(_within(LARGEST_SHAPE, shape)),
    "digamma": mp.digamma,
    "trigamma": lambda shape: mp.psi(1, _within(LARGEST_SHAPE, shape)),
    "gammainc": _gammainc,
    "erf": mp.erf,
    "normal_cdf": lambda point: mp.ncdf(_within(LARGEST_LOGARITHM, point)),
    "besselk": lambda order, point: mp.besselk(_within(LARGEST_SHAPE, order), _within(LARGEST_LOGARITHM, point)),
    "gamma_ppf": _gamma_ppf,
    "chi2_ppf": lambda share, freedom: 2 * _gamma_ppf(share, freedom / 2),
    "normal_ppf": _normal_ppf,
    "beta": _of_shapes(mp.beta),
    "binom": _of_shapes(mp.binomial),
    "betainc": _betainc,
    "gammaincc": _gammaincc,
    "hyp1f1": _of_shapes(mp.hyp1f1),
    "hyp2f1": _of_shapes(mp.hyp2f1),
    "lambertw": lambda point, branch=0: mp.lambertw(point, int(branch)),
    "beta_ppf": _beta_ppf,
    "t_ppf": _t_ppf,
    "f_ppf": lambda share, top, bottom: bottom / top / (1 / _beta_ppf(share, top / 2, bottom / 2) - 1),
}
OVER_DATA: dict[str, Callable[[list[mpf]], mpf]] = {
    "sum": mp.fsum,
    "prod": mp.fprod,
    "count": lambda terms: mpf(len(terms)),
    "min": min,
    "max": max,
    "mean": lambda terms: mp.fsum(terms) / len(terms),
}
OPERATORS: dict[type, Callable[[mpf, mpf], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
}


def _real(value: Any) -> mpf:
    if not isinstance(value, mpf) or not mp.isfinite(value):
        raise NoValue
    return value


class Scope:
    """Values for names. Definitions are worked out on first use and kept, so a scope serves one precision."""

    def __init__(self, values: Mapping[str, Value], definitions: Mapping[str, str] | None = None) -> None:
        self.values = dict(values)
        self.definitions = definitions or {}

    def __call__(self, text: str, /, **local: float | mpf) -> mpf:
        try:
            return self._value(parse(text), local)
        except (ZeroDivisionError, ValueError, OverflowError, NoConvergence) as error:
            raise NoValue from error

    def _value(self, node: ast.expr, local: Mapping[str, float | mpf]) -> mpf:
        match node:
            case ast.BinOp(left=left, op=sign, right=right):
                return _real(OPERATORS[type(sign)](self._value(left, local), self._value(right, local)))
            case ast.Name(id=name):
                return mpf(local[name]) if name in local else self._named(name)
            case ast.Constant(value=number):
                return mpf(number if isinstance(number, int) else repr(number))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -self._value(operand, local)
            case ast.Subscript(slice=index):
                if (place := self._value(index, local)) not in range(len(self.values["x"]) + 1):
                    raise NoValue
                return mpf([0, *self.values["x"]][int(place)])
            case ast.Call(func=ast.Name(id=name), args=[term]) if name in OVER_DATA:
                return OVER_DATA[name]([self._value(term, {**local, **row}) for row in self.rows(term)])
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return _real(FUNCTIONS[name](*(self._value(one, local) for one in arguments)))
        raise SyntaxError(ast.unparse(node))

    def _named(self, name: str) -> mpf:
        if name == "pi":
            return +mp.pi
        if name not in self.values:
            self.values[name] = self._value(parse(self.definitions[name]), {})
        if isinstance(self.values[name], Sequence):
            raise NoValue
        return mpf(self.values[name])

    def rows(self, term: ast.expr) -> list[dict[str, float]]:
        """The values that a term runs over: one kind of time, or the failures with their removals."""
        names = {node.id for node in ast.walk(term) if isinstance(node, ast.Name)}
        columns = [name for name in ("x", "xc", "xl", "R") if name in names and name not in self.definitions]
        if len(columns) != 1 and columns != ["x", "R"]:
            raise NoValue
        return [dict(zip(columns, row, strict=True)) for row in zip(*map(self.values.get, columns), strict=True)]
