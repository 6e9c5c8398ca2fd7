"""Vectorised arithmetics: plain floats for NumPy or PyTensor, and logarithms for quadrature."""

import math
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from validation.expressions import log_functions, log_gamma, tensor_gamma
from validation.expressions.evaluate import PLAIN_OPERATORS, Arithmetic
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.log_poles import snapped
from validation.expressions.tree import FUNCTIONS, SHORTHANDS, TRIGONOMETRIC

if TYPE_CHECKING:
    from pytensor.tensor import TensorVariable as Tensor

SAMPLEABLE = frozenset(FUNCTIONS).difference(
    SHORTHANDS, ["integral", "hyp1f1", "hyp2f1", "lambertw", "t_ppf", "beta_ppf", "f_ppf"]
)
"""What `floats` offers in PyTensor, with gradients. Only the order of besselk and a quantile's shape have none."""


def floats(xp: Any, xspecial: Any) -> Arithmetic:
    """Vectors lie along the last axis."""
    operations: dict[str, Any] = PLAIN_OPERATORS | {
        **{name: getattr(xp, name) for name in ("exp", "log", "sqrt", "abs", "sign", *TRIGONOMETRIC)},
        "min": lambda *values: reduce(xp.minimum, values),
        "max": lambda *values: reduce(xp.maximum, values),
        "gamma": xspecial.gamma,
        "factorial": lambda x: xspecial.gamma(x + 1),
        "beta": partial(_symbolic_beta, xp),
        "lgamma": xspecial.gammaln,
        "digamma": xspecial.psi,
        "trigamma": partial(xspecial.polygamma, 1),
        **{name: getattr(xspecial, name) for name in ("gammainc", "gammaincc", "betainc", "erf", "erfc")},
        "upper_gamma": partial(tensor_gamma.upper_gamma, xp, xspecial),
        "lower_gamma": partial(tensor_gamma.lower_gamma, xp, xspecial),
        "besselk": xspecial.kv,
        "normal_cdf": lambda z: xspecial.erfc(-z / math.sqrt(2)) / 2,
        "normal_ppf": lambda probability: -math.sqrt(2) * xspecial.erfcinv(2 * probability),
        "gamma_ppf": lambda probability, shape: xspecial.gammaincinv(shape, probability),
        "chi2_ppf": lambda probability, df: 2 * xspecial.gammaincinv(df / 2, probability),
        "binom": partial(_symbolic_binom, xp),
    }
    if xp is np:
        operations |= {name: _through_logarithms(function) for name, function in log_functions.FUNCTIONS.items()}
        operations |= {"gammaincc": special.gammaincc, "binom": _binom}
    reductions = {name: partial(getattr(xp, name), axis=-1, keepdims=True) for name in ("sum", "prod", "min", "max")}
    return Arithmetic(np.float64, operations, reductions)


def _symbolic_beta(xp: ModuleType, a: "Tensor", b: "Tensor") -> "Tensor":
    turns = sum(xp.floor(xp.minimum(one, 0)) for one in (a, b, a + b))
    return (1 - 2 * (turns % 2)) * xp.exp(xp.gammaln(a) + xp.gammaln(b) - xp.gammaln(a + b))


def _symbolic_binom(xp: ModuleType, n: "Tensor", k: "Tensor") -> "Tensor":
    whole = xp.eq(k, xp.floor(k))
    reflected = whole & (k > n)
    top, rest = xp.where(reflected, k - n, n + 1), xp.where(reflected, -n, n - k + 1)
    turns = xp.where(reflected, k, 0) + sum(xp.floor(xp.minimum(one, 0)) for one in (top, k + 1, rest))
    size = xp.exp(xp.gammaln(top) - xp.gammaln(k + 1) - xp.gammaln(rest))
    return xp.where(whole & (k < 0), 0.0, (1 - 2 * (turns % 2)) * size)


@np.errstate(all="ignore")
def _binom(n: Floats, k: Floats) -> Floats:
    """SciPy's is exact for small whole numbers, but has no value at a negative whole n."""
    plain = log_functions.binom(LogNumber.of(n), LogNumber.of(k)).value
    return np.where((n >= k) & (k >= 0), special.binom(n, k), plain)[()]


def _through_logarithms(function: Callable[..., LogNumber]) -> Callable[..., Floats]:
    return np.errstate(all="ignore")(lambda *arguments: function(*map(LogNumber.of, arguments)).value)


FLOATS = floats(np, special)


def _through_floats(name: str) -> Callable[..., LogNumber]:
    return lambda *arguments: LogNumber.of(FLOATS.operations[name](*(one.value for one in arguments)))


def _gamma(x: LogNumber, shift: int = 0) -> LogNumber:
    value = x.value
    if np.any(x.sign < 0):
        value = np.where(value < 0, snapped(value), value)
    return LogNumber(special.gammasgn(value + shift), special.gammaln(value + shift))


def _normal_cdf(z: LogNumber) -> LogNumber:
    return LogNumber(1.0, special.log_ndtr(z.value))


def _erf(x: LogNumber) -> LogNumber:
    """Near 1 the logarithm keeps the tail that 1 - erf needs."""
    size = abs(x).value
    return LogNumber(x.sign, np.where(size < 1, np.log(special.erf(size)), np.log1p(-special.erfc(size))))


def _besselk(order: LogNumber, x: LogNumber) -> LogNumber:
    return LogNumber(1.0, np.log(special.kve(order.value, x.value)) - x.value)


def _sinh(x: LogNumber) -> LogNumber:
    return (x.exp() - (-x).exp()) / 2


def _cosh(x: LogNumber) -> LogNumber:
    return (x.exp() + (-x).exp()) / 2


def _extreme(way: float) -> Callable[..., LogNumber]:
    def pick(left: LogNumber, right: LogNumber) -> LogNumber:
        first = (left - right).sign == way
        return LogNumber(np.where(first, left.sign, right.sign), np.where(first, left.log, right.log))

    return lambda *values: reduce(pick, values)


def _product(x: LogNumber) -> LogNumber:
    signs = np.broadcast_to(x.sign, x.log.shape)
    return LogNumber(signs.prod(axis=-1, keepdims=True), x.log.sum(axis=-1, keepdims=True))


@lru_cache(maxsize=4096)
def _constant(text: str) -> LogNumber:
    return LogNumber.of(np.float64(text))


_NO_OVERFLOW: tuple[str, ...] = ("lgamma", "digamma", "trigamma", "betainc", "chi2_ppf", "normal_ppf")
_NO_OVERFLOW += ("sin", "cos", "tan", "arctan", "tanh")

LOGARITHMS = Arithmetic(
    _constant,
    PLAIN_OPERATORS
    | {name: _through_floats(name) for name in _NO_OVERFLOW}
    | log_functions.FUNCTIONS
    | {
        "exp": LogNumber.exp,
        "log": lambda x: LogNumber.of(x.ln()),
        "sqrt": lambda x: x**0.5,
        "abs": abs,
        "sign": lambda x: LogNumber(x.sign, np.where(x.log > -np.inf, 0.0, x.log)),
        "min": _extreme(-1.0),
        "max": _extreme(1.0),
        "gamma": _gamma,
        "factorial": partial(_gamma, shift=1),
        "gammainc": log_gamma.gammainc,
        "gamma_ppf": log_gamma.gamma_ppf,
        "normal_cdf": _normal_cdf,
        "erf": _erf,
        "erfc": lambda x: 2 * _normal_cdf(-math.sqrt(2) * x),
        "besselk": _besselk,
        "sinh": _sinh,
        "cosh": _cosh,
    },
    {
        "sum": LogNumber.sum,
        "prod": _product,
        "min": lambda x: LogNumber.of(x.value.min(axis=-1, keepdims=True)),
        "max": lambda x: LogNumber.of(x.value.max(axis=-1, keepdims=True)),
    },
)
