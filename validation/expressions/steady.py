"""A tree rewritten so that its logarithm keeps its digits however far out its parameters go.

On a ridge one parameter may be exp(-5000) while another makes up for it. So logarithms are taken factor by factor, and
`1 - exp(u)` and `log(1 + u)` become operations of their own. Only `STEADY` can compute the result.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, reduce

import numpy as np

from validation.expressions.arrays import LOGARITHMS
from validation.expressions.log_numbers import Flags, LogNumber
from validation.expressions.tree import ONE, TWO, ZERO, Apply, Name, Node, Number, apply, vector_in

_TINY = -36.0  # the logarithm of a number whose square no longer shows beside it


class Steadier:
    """`positive` are the names that are known to be. Forms are left as they are, but for a `piece` if so wished."""

    def __init__(self, positive: frozenset[str] = frozenset(), *, in_pieces: bool = True) -> None:
        self._positive, self._in_pieces = positive, in_pieces
        self.value: Callable[[Node], Node] = cache(self._value)
        self.logarithm: Callable[[Node], Node] = cache(self._logarithm)
        self.sign: Callable[[Node], int] = cache(self._sign)

    def _value(self, node: Node) -> Node:
        match node:
            case Apply("log", (inner,)):
                return self.logarithm(inner)
            case Apply("-", (left, right)) if left == ONE and self._is_exponential(right):
                return apply("neg", apply("expm1", self.logarithm(right)))
            case Apply("-", (left, right)) if right == ONE and self._is_exponential(left):
                return apply("expm1", self.logarithm(left))
            case Apply(head, arguments) if (head == "piece" and self._in_pieces) or not node.is_form:
                return replace(node, arguments=tuple(map(self.value, arguments)))
        return node

    def _logarithm(self, node: Node) -> Node:
        """NaN where the node is negative, though two of its factors may be."""
        doubtful: list[Node] = []
        log = self._of_size(node, doubtful)
        if doubtful := [one for one in doubtful if self.sign(one) != 1]:
            return apply("+", log, apply("log", apply("sign_only", reduce(lambda *two: apply("*", *two), doubtful))))
        return log

    def _of_size(self, node: Node, signs: list[Node]) -> Node:
        """log |node|. The product of what is added to `signs` has its sign."""
        match node:
            case Apply("*" | "/" as head, (left, right)):
                return apply("+" if head == "*" else "-", self._of_size(left, signs), self._of_size(right, signs))
            case Apply("exp", (power,)):
                return self.value(power)
            case Apply("sqrt", (inner,)):
                return apply("/", self.logarithm(inner), TWO)
            case Apply("^", (base, power)):
                whole = _numerator(power)
                log = self.logarithm(base) if whole is None else self._of_size(base, signs if whole % 2 else [])
                return apply("*", self.value(power), log)
            case Apply("abs", (inner,)):
                return self._of_size(inner, [])
            case Apply("neg", (inner,)):
                signs.append(apply("neg", ONE))
                return self._of_size(inner, signs)
            case Apply("prod", (factor,)) if vector := vector_in(factor):
                return apply("sum", apply("+", self.logarithm(factor), apply("*", ZERO, Name(vector))))
            case Apply("piece", (time, lower, upper, *branches)) if self._in_pieces:
                return apply("piece", *map(self.value, (time, lower, upper)), *map(self.logarithm, branches))
            case Apply("-", (left, right)) if left == ONE and self._is_exponential(right):
                signs.append(apply("neg", self.logarithm(right)))
                return apply("log_gap", self.logarithm(right))
            case Apply("-", (left, right)) if right == ONE and self._is_exponential(left):
                signs.append(self.logarithm(left))
                return apply("log_gap", self.logarithm(left))
        signs.append(value := self.value(node))
        match value:
            case Apply("+", (left, right)) if ONE in (left, right):
                return apply("log1p", right if left == ONE else left)
            case Apply("-", (left, right)) if left == ONE:
                return apply("log1p", apply("neg", right))
        return apply("log_size", value)

    def _is_exponential(self, node: Node) -> bool:
        match node:
            case Apply("^", (base, power)):
                return _numerator(power) is None or self.sign(base) == 1
        return isinstance(node, Apply) and node.head == "exp"

    def _sign(self, node: Node) -> int:
        """0 unless it is plain from the tree."""
        match node:
            case Number(text):
                return int(np.sign(float(text)))
            case Name(name):
                return int(name in self._positive)
            case Apply("exp" | "sqrt" | "abs", _):
                return 1
            case Apply("^", (base, power)):
                return self.sign(base) if (_numerator(power) or 0) % 2 else 1
            case Apply("*" | "/", (left, right)):
                return self.sign(left) * self.sign(right)
            case Apply("+" | "-" as head, (left, right)):
                return self.sign(left) * (self.sign(left) == self.sign(right) * (1 if head == "+" else -1))
            case Apply("neg", (inner,)):
                return -self.sign(inner)
            case Apply("expm1" | "sum", (inner,)):
                return self.sign(inner)
            case Apply("gamma" | "log1p", (inner,)):
                return int(self.sign(inner) == 1)
            case Apply("log_gap", (inner,)):
                return -int(self.sign(inner) == -1)
        return 0


@lru_cache(maxsize=4096)
def steadied(node: Node) -> Node:
    """With all its forms as they are."""
    return Steadier(in_pieces=False).value(node)


def whole_number(node: Node) -> int | None:
    match node:
        case Number(text) if float(text).is_integer():
            return int(float(text))
        case Apply("neg", (Number(text),)) if float(text).is_integer():
            return -int(float(text))
    return None


def _numerator(power: Node) -> int | None:
    """Return p if the power is typed as p, or as p over an odd number: then a negative base has a real power."""
    match power:
        case Apply("/", (top, index)) if (whole_number(index) or 0) % 2:
            return whole_number(top)
    return whole_number(power)


def either(condition: Flags, one: LogNumber, other: LogNumber) -> LogNumber:
    if not np.any(condition):
        return other
    return LogNumber(np.where(condition, one.sign, other.sign), np.where(condition, one.log, other.log))


def _log_gap(power: LogNumber) -> LogNumber:
    """log |1 - exp(power)|."""
    value, found = power.value, LogNumber.of(_expm1(power).log)
    return either(value < _TINY, LogNumber(-1.0, value), either(value > -_TINY, power, found))


def _expm1(power: LogNumber) -> LogNumber:
    size = np.exp(power.log)
    log = np.where(size < 0.7, np.log(-np.expm1(-size)), np.log1p(-np.exp(-size)))
    return LogNumber(power.sign, np.where(power.log < _TINY, power.log, np.where(power.sign > 0, size + log, log)))


def _log1p(number: LogNumber) -> LogNumber:
    return either(number.log < _TINY, number, LogNumber.of((number + 1.0).log))


STEADY = replace(
    LOGARITHMS,
    operations={
        **LOGARITHMS.operations,
        "log_size": lambda number: LogNumber.of(number.log),
        "log_gap": _log_gap,
        "expm1": _expm1,
        "log1p": _log1p,
        "sign_only": lambda number: LogNumber(np.where(number.log == -np.inf, 1.0, number.sign), np.zeros(())),
        "all": lambda *numbers: numbers,
    },
)
