"""A sum as its terms, and a product as its factors."""

from collections.abc import Iterator
from typing import NamedTuple

from validation.expressions.tree import ONE, Apply, Node, apply

SUM, PRODUCT = ("+", "-"), ("*", "/")
Chain = tuple[str, str]
"""`SUM` or `PRODUCT`: an operator and its inverse."""


class Operand(NamedTuple):
    node: Node
    way: int
    """-1 if it is subtracted or divides, and else 1."""


def is_chain(node: Node | None, chain: Chain) -> bool:
    return isinstance(node, Apply) and node.head in chain


def operands(node: Node, chain: Chain, way: int = 1) -> Iterator[Operand]:
    """Yield the terms or factors from left to right, through all brackets. Anything else is its own only operand."""
    if isinstance(node, Apply) and node.head in chain:
        yield from operands(node.arguments[0], chain, way)
        yield from operands(node.arguments[1], chain, way if node.head == chain[0] else -way)
    else:
        yield Operand(node, way)


def product_of(factors: list[Operand]) -> Node:
    """Multiply and divide these in order."""
    product: Node = ONE
    for factor, way in factors:
        product = factor if product is ONE and way > 0 else apply(PRODUCT[way < 0], product, factor)
    return product
