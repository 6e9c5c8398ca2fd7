"""The derivative of a written-out tree, as a tree."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from analytic import InvalidInput
from validation import time_limit
from validation.expressions.parser import parse
from validation.expressions.tree import (
    ONE,
    PI,
    TWO,
    VECTORS,
    ZERO,
    Apply,
    Name,
    Node,
    Number,
    applications,
    apply,
    assign,
    names_in,
    substitute,
    vector_in,
)

# In the last argument, u. The earlier ones are a, b and c, and f is the function's own value.
_SLOPES = {
    "exp": "f",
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
    "gammaincc": "-u^(a - 1)*exp(-u)/gamma(a)",
    "upper_gamma": "-u^(a - 1)*exp(-u)",
    "lower_gamma": "u^(a - 1)*exp(-u)",
    "betainc": "u^(a - 1)*(1 - u)^(b - 1)/beta(a, b)",
    "besselk": "-(besselk(a - 1, u) + besselk(a + 1, u))/2",
    "hyp1f1": "a/b*hyp1f1(a + 1, b + 1, u)",
    "hyp2f1": "a*b/c*hyp2f1(a + 1, b + 1, c + 1, u)",
}
_STEP = 2.0**-13
_STEP_OF_A_FORM = 2.0**-10  # its values have fewer digits to lose


@lru_cache(maxsize=16384)
def derivative(node: Node, name: str) -> Node:
    """Exact where there is a closed form. Elsewhere it is a difference quotient, which carries its error."""
    if name not in names_in(node):
        return ZERO
    if not isinstance(node, Apply):
        return ONE
    time_limit.check()
    if node.reduces or node.is_form:
        return _of_many(node, name)
    if node.head in ("min", "max"):
        return _of_extreme(node, name)
    u, v = node.arguments[0], node.arguments[-1]
    if node.head == "log":
        return _of_log(u, name)
    du, dv = derivative(u, name), derivative(v, name)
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
        case "give_or_take":
            return apply(node.head, du, dv)
        case "beta":
            return _times(node, _of_log(node, name))
    total: Node = ZERO
    for index, argument in enumerate(node.arguments):
        total = _plus(total, _times(_partial(node, index), derivative(argument, name)))
    return total


def _of_log(node: Node, name: str) -> Node:
    """Factor by factor, since a density's slope over the density cancels badly in its tails."""
    if name not in names_in(node):
        return ZERO
    match node:
        case Apply("*", (left, right)):
            return _plus(_of_log(left, name), _of_log(right, name))
        case Apply("/", (left, right)):
            return _plus(_of_log(left, name), _negative(_of_log(right, name)))
        case Apply("^", (base, power)):
            return _plus(_times(power, _of_log(base, name)), _times(apply("log", base), derivative(power, name)))
        case Apply("exp", (power,)):
            return derivative(power, name)
        case Apply("prod", (factors,)) if name not in VECTORS:
            return _summed(_of_log(factors, name), factors)
        case Apply("gamma", (inner,)):
            return derivative(apply("lgamma", inner), name)
        case Apply("beta", (a, b)):
            gammas = (apply("gamma", one) for one in (a, b, apply("+", a, b)))
            return _of_log(apply("/", apply("*", next(gammas), next(gammas)), next(gammas)), name)
        case Apply("piece", (time, lower, upper, _, between, _)):
            return apply("piece", time, lower, upper, ZERO, _of_log(between, name), ZERO)
    slope = derivative(node, name)
    return ZERO if slope == ZERO else apply("/", slope, node)


def _of_many(node: Apply, name: str) -> Node:
    """Of what runs over the data or over a range."""
    body, *rest = node.arguments
    if node.takes_whole(0) and name in VECTORS:
        return ZERO  # the name is one lifetime here
    if node.head == "piece":
        return apply("piece", body, *rest[:2], *(derivative(one, name) for one in rest[2:]))
    if node.reduces and node.head in ("sum", "prod"):
        return _summed(derivative(body, name), body) if node.head == "sum" else _times(node, _of_log(node, name))
    if node.is_binder and node.head != "argmax":
        ends_move = any(name in names_in(end) for end in rest[1:])
        if ends_move and node.head in ("sum", "prod"):
            raise InvalidInput(
                f"a {node.head} that runs up to {name} has no derivative in it: write it in closed form."
            )
        if not ends_move and not _may_jump(body, name):
            if node.head == "prod":
                return _times(node, apply("sum", _of_log(body, name), *rest))
            return replace(node, arguments=(derivative(body, name), *rest))
        if node.head == "integral" and name not in names_in(body) - {node.variable}:
            lower, upper = (_times(assign(body, {node.variable: end}), derivative(end, name)) for end in rest[1:])
            return _plus(upper, _negative(lower))
    return _difference(lambda value: assign(node, {name: value}), Name(name), _STEP_OF_A_FORM)


def _may_jump(body: Node, name: str) -> bool:
    """A jump that moves with the name adds to the slope of an integral what the integrand's slope leaves out."""
    places = (place for one in applications(body, "piece", "sign") for place in one.arguments[:3])
    return any(name in names_in(place) for place in places)


def _summed(slopes: Node, like: Node) -> Node:
    """Once for each unit, even if the slope is the same for all."""
    if slopes == ZERO or vector_in(slopes):
        return ZERO if slopes == ZERO else apply("sum", slopes)
    return apply("sum", apply("+", slopes, apply("*", ZERO, Name(vector) if (vector := vector_in(like)) else like)))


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
        roles = {"f": node, "u": argument, "pi": PI, **dict(zip("abc", node.arguments, strict=False))}
        return substitute(parse(_SLOPES[node.head]), roles)
    before, after = node.arguments[:index], node.arguments[index + 1 :]
    if node.head == "upper_gamma":  # its shape may be 0, so the steps cannot be shares of it
        return _difference(lambda one: apply(node.head, apply("+", argument, apply("-", one, ONE)), *after), ONE, _STEP)
    return _difference(lambda value: apply(node.head, *before, value, *after), argument, _STEP)


def _difference(function: Callable[[Node], Node], at: Node, step: float) -> Node:
    """Of the fourth order. The same rule at twice the step is 16 times as far off, which bounds the error."""

    def across(steps: int) -> Node:
        return apply("-", *(function(apply("*", at, Number(repr(1 + way * steps * step)))) for way in (1, -1)))

    def rule(near: Node, far: Node, width: float) -> Node:
        return apply("/", apply("-", apply("*", Number("8"), near), far), apply("*", Number(repr(12 * width)), at))

    one, two, four = map(across, (1, 2, 4))
    fine, coarse = rule(one, two, step), rule(two, four, 2 * step)
    return apply("give_or_take", fine, apply("-", fine, coarse))


def _plus(a: Node, b: Node) -> Node:
    return b if a == ZERO else a if b == ZERO else apply("+", a, b)


def _negative(a: Node) -> Node:
    return ZERO if a == ZERO else apply("neg", a)


def _times(a: Node, b: Node) -> Node:
    return ZERO if ZERO in (a, b) else b if a == ONE else a if b == ONE else apply("*", a, b)
