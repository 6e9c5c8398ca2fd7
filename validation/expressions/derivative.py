"""The derivative of a tree, as a tree."""

from functools import reduce

from analytic import InvalidInput
from validation.expressions.tree import ONE, TWO, ZERO, Apply, Name, Node, apply, names_in


def derivative(node: Node, name: str) -> Node:
    if name not in names_in(node):
        return ZERO
    if not isinstance(node, Apply):
        return ONE if node == Name(name) else ZERO
    if node.head in ("min", "max") and len(node.arguments) > 1:
        return derivative(reduce(lambda a, b: _through_abs(node.head, a, b), node.arguments), name)
    u, v = node.arguments[0], node.arguments[-1]
    du = derivative(u, name)
    dv = derivative(v, name) if len(node.arguments) > 1 else du
    match node.head:
        case "+":
            return _plus(du, dv)
        case "-":
            return _plus(du, _negative(dv))
        case "neg":
            return _negative(du)
        case "*":
            return _plus(_times(du, v), _times(u, dv))
        case "/":
            return _plus(_times(du, apply("/", ONE, v)), _negative(_times(apply("/", node, v), dv)))
        case "^":
            by_base = _times(_times(v, apply("^", u, apply("-", v, ONE))), du)
            return _plus(by_base, _times(_times(node, apply("log", u)), dv))
    outer = {
        "exp": node,
        "log": apply("/", ONE, u),
        "sqrt": apply("/", ONE, apply("*", TWO, node)),
        "abs": apply("sign", u),
        "sinh": apply("cosh", u),
        "cosh": apply("sinh", u),
        "lgamma": apply("digamma", u),
        "gamma": apply("*", node, apply("digamma", u)),
    }
    if node.head not in outer:
        raise InvalidInput(f"{node.head} cannot be applied to {name} here, because its derivative is needed.")
    return _times(outer[node.head], du)


def _through_abs(head: str, a: Node, b: Node) -> Node:
    distance = apply("abs", apply("-", a, b))
    return apply("/", apply("+" if head == "max" else "-", apply("+", a, b), distance), TWO)


def _plus(a: Node, b: Node) -> Node:
    return b if a == ZERO else a if b == ZERO else apply("+", a, b)


def _negative(a: Node) -> Node:
    return ZERO if a == ZERO else apply("neg", a)


def _times(a: Node, b: Node) -> Node:
    return ZERO if ZERO in (a, b) else b if a == ONE else a if b == ONE else apply("*", a, b)
