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
    "give_or_take": lambda value, _: value,
}


@dataclass(frozen=True)
class Arithmetic:
    number: Callable[[Any], Any]
    operations: Mapping[str, Callable[..., Any]]
    """Applied element by element."""
    reductions: Mapping[str, Callable[[Any], Any]]
    form: Callable[[Apply, Mapping[str, Any]], Any] | None = None
    """For integrals and the like, which `calculus/` adds."""

    def evaluate(self, node: Node, values: Mapping[str, Any]) -> Any:
        results: list[Any] = []
        for step, inputs, reduces in node.steps if isinstance(node, Apply) else [(node, (), False)]:
            if isinstance(step, Name):
                results.append(values[step.name])
            elif isinstance(step, Number):
                results.append(self.number(step.text))
            elif isinstance(step, Apply):
                assert self.form is not None
                results.append(self.form(step, values))
            else:
                operation = (self.reductions if reduces else self.operations)[step]
                results.append(operation(*[results[index] for index in inputs]))
        return results[-1]
