"""Walk a tree with one of the arithmetics."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from validation.expressions.tree import Name, Node, Number

PLAIN_OPERATORS: dict[str, Any] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
}


@dataclass(frozen=True)
class Arithmetic:
    number: Callable[[Any], Any]
    operations: Mapping[str, Callable[..., Any]]
    """Applied element by element."""
    reductions: Mapping[str, Callable[[Any], Any]]

    def evaluate(self, node: Node, values: Mapping[str, Any]) -> Any:
        if isinstance(node, Number):
            return self.number(node.text)
        if isinstance(node, Name):
            return values[node.name]
        arguments = [self.evaluate(argument, values) for argument in node.arguments]
        return (self.reductions if node.reduces else self.operations)[node.head](*arguments)
