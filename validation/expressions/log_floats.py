"""A tree and its logarithm in floats, for NumPy or PyTensor, without the overflow of its plain form.

NUTS may visit a scale of exp(900) with a shape of 0.002. So a parameter's logarithm is given beside its value, and
logarithms are taken through products and powers. This shares no rule with `steady.py`, whose results it checks.
"""

import math
from collections.abc import Mapping
from functools import cache
from types import ModuleType
from typing import TypeAlias

from validation.expressions import tensor_gamma
from validation.expressions.arrays import floats
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import ONE, Apply, Name, Node, Number, apply, names_in

Array: TypeAlias = Floats
"""Or a PyTensor tensor, which has the same operators."""


class LogFloats:
    """`logs` are of those `values` that are positive and may overflow."""

    def __init__(
        self, xp: ModuleType, xspecial: ModuleType, values: Mapping[str, Array], logs: Mapping[str, Array]
    ) -> None:
        self._xp, self._special, self._plain = xp, xspecial, floats(xp, xspecial)
        self._values, self._logs = values, logs
        self.value, self.log = cache(self._value), cache(self._log)

    def _value(self, node: Node) -> Array:
        match node:
            case Apply("log", (inner,)):
                return self.log(inner)
            case Apply("^", _) if self._is_exponential(node):
                return self._xp.exp(self.log(node))
            case Apply("-", (left, right)) if left == ONE and self._is_exponential(right):
                return -self._xp.expm1(self.log(right))
            case Apply("-", (left, right)) if right == ONE and self._is_exponential(left):
                return self._xp.expm1(self.log(left))
            case Apply(head, arguments) if not node.reduces:
                return self._plain.operations[head](*map(self.value, arguments))
        return self._plain.evaluate(node, self._values)

    def _log(self, node: Node) -> Array:
        """Of its absolute value."""
        xp = self._xp
        match node:
            case Name(name) if name in self._logs:
                return self._logs[name]
            case Apply("*", (left, right)):
                return self.log(left) + self.log(right)
            case Apply("/", (left, right)):
                return self.log(left) - self.log(right)
            case Apply("^", (base, exponent)):
                return self.value(exponent) * self.log(base)
            case Apply("exp", (exponent,)):
                return self.value(exponent)
            case Apply("sqrt", (inner,)):
                return self.log(inner) / 2
            case Apply("neg", (inner,)):
                return self.log(inner)
            case Apply("gamma", (inner,)):
                return self._special.gammaln(self.value(inner))
            case Apply("upper_gamma", arguments):
                return tensor_gamma.log_upper_gamma(xp, self._special, *map(self.value, arguments))
            case Apply("lower_gamma", arguments):
                return tensor_gamma.log_lower_gamma(xp, self._special, *map(self.value, arguments))
            case Apply("normal_cdf", (inner,)):
                return self._log_normal_cdf(self.value(inner))
            case Apply("-", (left, Apply("normal_cdf", (inner,)))) if left == ONE:
                return self._log_normal_cdf(-self.value(inner))
            case Apply("-", (left, Apply("gammainc", arguments))) if left == ONE:
                return self.log(apply("gammaincc", *arguments))
            case Apply("-", (left, Apply("exp", (Apply("neg", (h,)),)))) if left == ONE and self._is_exponential(h):
                tiny = self.log(h) < -30
                return xp.where(tiny, self.log(h), self.log_gap(-xp.exp(xp.clip(self.log(h), -31, 6))))
            case Apply("-", (left, right)) if left == ONE and self._is_exponential(right):
                return self.log_gap(self.log(right))
            case Apply("-", (left, right)) if right == ONE and self._is_exponential(left):
                return self.log_gap(self.log(left))
            case Apply("+", (left, right)) if left == ONE and self._is_exponential(right):
                return xp.logaddexp(0.0, self.log(right))
        return xp.log(xp.abs(self.value(node)))

    def log_gap(self, power: Array) -> Array:
        """log |1 - exp(power)|. Each branch sees only numbers at which its gradient is finite."""
        xp = self._xp
        is_far, size = xp.abs(power) > 1, xp.abs(power)
        far, near = xp.log1p(-xp.exp(-xp.where(is_far, size, 1.0))), xp.log(-xp.expm1(-xp.where(is_far, 1.0, size)))
        return xp.maximum(power, 0.0) + xp.where(is_far, far, near)

    def _log_normal_cdf(self, z: Array) -> Array:
        xp, special = self._xp, self._special
        low, high = xp.where(z < -5, z, -5.0), xp.where(z < -5, -5.0, z)
        far = xp.log(special.erfcx(-low / math.sqrt(2)) / 2) - low**2 / 2
        return xp.where(z < -5, far, xp.log1p(-special.erfc(high / math.sqrt(2)) / 2))

    def _is_exponential(self, node: Node) -> bool:
        """Whether it is positive, and best computed through its logarithm."""
        match node:
            case Apply("^", (base, exponent)):  # only a positive number has a power that varies with a parameter
                return self._is_positive(base) or bool(names_in(exponent) & self._logs.keys())
        return isinstance(node, Apply) and node.head == "exp"

    def _is_positive(self, node: Node) -> bool:
        match node:
            case Name(name):
                return name in self._logs
            case Number(text):
                return float(text) > 0
            case Apply("*" | "/" | "+", both):
                return all(map(self._is_positive, both))
        return self._is_exponential(node)
