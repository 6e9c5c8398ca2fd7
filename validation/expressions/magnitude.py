"""How large an expression would be if none of its terms cancelled: what a value of zero is measured against."""

from dataclasses import replace
from functools import lru_cache

from validation.expressions.tree import Apply, Node, apply


@lru_cache(maxsize=4096)
def magnitude(node: Node) -> Node:
    match node:
        case Apply("+" | "-", (left, right)):
            return apply("+", magnitude(left), magnitude(right))
        case Apply("*", (left, right)):
            return apply("*", magnitude(left), magnitude(right))
        case Apply("/", (top, bottom)):
            return apply("/", magnitude(top), apply("abs", bottom))
        case Apply("neg" | "give_or_take", (inner, *_)):
            return magnitude(inner)
        case Apply("sum" | "integral" | "sampling_mean", (body, *rest)):
            return apply("abs", replace(node, arguments=(magnitude(body), *rest)))
        case Apply("piece", (*places, below, between, above)):
            return replace(node, arguments=(*places, below, magnitude(between), above))
    return apply("abs", node)
