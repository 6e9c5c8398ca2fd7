"""The derivative of a tree, as a tree."""

from validation.expressions.parser import parse
from validation.expressions.tree import ONE, PI, TWO, ZERO, Apply, Name, Node, Number, apply, names_in, substitute

# In the last argument, u. The earlier ones are a and b, and f is the function's own value.
_SLOPES = {
    "exp": "f",
    "log": "1/u",
    "sqrt": "1/(2*f)",
    "abs": "sign(u)",
    "sign": "0",
    "sin": "cos(u)",
    "cos": "-sin(u)",
    "tan": "1 + f^2",
    "arctan": "1/(1 + u^2)",
    "sinh": "cosh(u)",
    "cosh": "sinh(u)",
    "tanh": "1/cosh(u)^2",
    "gamma": "f*digamma(u)",
    "factorial": "f*digamma(u + 1)",
    "lgamma": "digamma(u)",
    "digamma": "trigamma(u)",
    "erf": "2/sqrt(pi)*exp(-u^2)",
    "erfc": "-2/sqrt(pi)*exp(-u^2)",
    "normal_cdf": "exp(-u^2/2)/sqrt(2*pi)",
    "normal_ppf": "exp(f^2/2)*sqrt(2*pi)",
    "gammainc": "u^(a - 1)*exp(-u)/gamma(a)",
    "betainc": "u^(a - 1)*(1 - u)^(b - 1)/beta(a, b)",
    "besselk": "-(besselk(a - 1, u) + besselk(a + 1, u))/2",
}
_STEP = 2.0**-13


def derivative(node: Node, name: str) -> Node:
    """Exact, but for the few partial derivatives with no closed form, which are differences good to 11 digits."""
    if name not in names_in(node):
        return ZERO
    if not isinstance(node, Apply):
        return ONE if node == Name(name) else ZERO
    if node.head in ("min", "max"):
        return _of_extreme(node, name)
    if node.head not in ("+", "-", "neg", "*", "/", "^"):
        total: Node = ZERO
        for index, argument in enumerate(node.arguments):
            total = _plus(total, _times(_partial(node, index), derivative(argument, name)))
        return total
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
    by_base = _times(_times(v, apply("^", u, apply("-", v, ONE))), du)
    return _plus(by_base, _times(_times(node, apply("log", u)), dv))


def _of_extreme(node: Apply, name: str) -> Node:
    """The slope of whichever argument wins."""
    best = node.arguments[0]
    slope = derivative(best, name)
    for rival in node.arguments[1:]:
        lead = apply("sign", apply("-", best, rival) if node.head == "max" else apply("-", rival, best))
        keeps, loses = (apply("/", apply(sign, ONE, lead), TWO) for sign in "+-")
        slope = _plus(_times(keeps, slope), _times(loses, derivative(rival, name)))
        best = apply(node.head, best, rival)
    return slope


def _partial(node: Apply, index: int) -> Node:
    argument = node.arguments[index]
    if node.head in _SLOPES and index == len(node.arguments) - 1:
        roles = {"f": node, "u": argument, "pi": PI, **dict(zip("ab", node.arguments, strict=False))}
        return substitute(parse(_SLOPES[node.head]), roles)

    def moved(steps: int) -> Node:
        shifted = apply("*", argument, Number(repr(1 + steps * _STEP)))
        return apply(node.head, *node.arguments[:index], shifted, *node.arguments[index + 1 :])

    near, far = (apply("-", moved(steps), moved(-steps)) for steps in (1, 2))
    return apply("/", apply("-", apply("*", Number("8"), near), far), apply("*", Number(repr(12 * _STEP)), argument))


def _plus(a: Node, b: Node) -> Node:
    return b if a == ZERO else a if b == ZERO else apply("+", a, b)


def _negative(a: Node) -> Node:
    return ZERO if a == ZERO else apply("neg", a)


def _times(a: Node, b: Node) -> Node:
    return ZERO if ZERO in (a, b) else b if a == ONE else a if b == ONE else apply("*", a, b)
