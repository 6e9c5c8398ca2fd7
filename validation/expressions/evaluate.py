"""Compute a tree in one of the arithmetics: floats, logarithms or balls."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from validation.expressions.tree import Apply, Name, Node, Number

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
        results: list[Any] = []
        for step, inputs, reduces in node.steps if isinstance(node, Apply) else [(node, (), False)]:
            if isinstance(step, Name):
                results.append(values[step.name])
            elif isinstance(step, Number):
                results.append(self.number(step.text))
            else:
                operation = (self.reductions if reduces else self.operations)[step]
                results.append(operation(*[results[index] for index in inputs]))
        return results[-1]
