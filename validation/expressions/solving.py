"""Undo an expression, step by step."""

from collections.abc import Collection

from validation.expressions.parser import parse
from validation.expressions.tree import Apply, Name, Node, names_in, substitute

# For each argument, its value when the result is v and the other argument is a.
_UNDONE = {
    "+": ("v - a", "v - a"),
    "-": ("v + a", "a - v"),
    "*": ("v/a", "v/a"),
    "/": ("v*a", "a/v"),
    "^": ("v^(1/a)", "log(v)/log(a)"),
    "neg": ("-v",),
    "exp": ("log(v)",),
    "log": ("exp(v)",),
    "sqrt": ("v^2",),
    "normal_cdf": ("normal_ppf(v)",),
    "gammainc": (None, "gamma_ppf(v, a)"),
}


def solved(node: Node, name: str, value: Node) -> Node | None:
    """What the name is where the node has that value. None unless it occurs once, and each step can be undone."""
    while isinstance(node, Apply):
        places = [index for index, one in enumerate(node.arguments) if name in names_in(one)]
        if len(places) != 1 or node.head not in _UNDONE or not (rule := _UNDONE[node.head][places[0]]):
            return None
        value = substitute(parse(rule), {"v": value, "a": node.arguments[places[0] - 1]})
        node = node.arguments[places[0]]
    return value if node == Name(name) else None


def core_of(node: Node, names: Collection[str]) -> Node:
    """The smallest part through which alone the node depends on these names."""
    if len(used := names_in(node) & set(names)) == 1:
        return Name(min(used))
    while isinstance(node, Apply) and not node.is_form:
        if len(parts := [one for one in node.arguments if names_in(one) & used]) > 1:
            break
        node = parts[0]
    return node
