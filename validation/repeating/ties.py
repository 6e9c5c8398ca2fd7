"""An expression as it reads when all failures of a test fall at one time, and so needs no vector of them."""

from dataclasses import replace
from functools import cache

from validation.expressions.parser import parse
from validation.expressions.tree import BEATEN, ONE, REMOVALS, ZERO, Apply, Node, apply, assign, unreduced, vector_in
from validation.models.plans import Plan

_LENGTHS = {"x": parse("d"), "xc": parse("n - d"), BEATEN: parse("d - 1")}


def with_equal_times(body: Node, plan: Plan, time: Node, end: Node | None = None) -> Node:
    """The survivors are at that time too, unless they have an `end` of their own. The removals stay a vector."""
    times = {"x": time, "xc": end or time, BEATEN: time}

    @cache
    def tied(node: Node) -> Node:
        if not isinstance(node, Apply) or not node.names & times.keys():
            return node
        is_inner = node.head == "sampling_mean"
        arguments = (*node.arguments[:is_inner], *map(tied, node.arguments[is_inner:]))
        if is_inner or not node.takes_whole(0):
            return replace(node, arguments=arguments)
        vector, each = vector_in(arguments[0]) or "x", assign(arguments[0], times)
        if any(one.name == REMOVALS for one in unreduced(each)):
            return replace(node, arguments=(each, *arguments[1:]))
        if node.head == "index":  # x[0] is 0
            return apply("*", apply("sign", arguments[1]), each)
        if node.head in ("min", "max"):
            return each
        if vector == "xc" and not plan.censors:
            return ZERO if node.head == "sum" else ONE
        return apply("*", _LENGTHS[vector], each) if node.head == "sum" else apply("^", each, _LENGTHS[vector])

    return tied(body)
