"""What holds in either syntax: the limits on an expression, and what its numbers and calls may be."""

from collections.abc import Sequence

from validation.expressions.tokens import ExpressionError
from validation.expressions.tree import FUNCTIONS, OF_A_TIME, VECTORS, Apply, Name, Node, Number

LONGEST = 2000
DEEPEST_NESTING = 40
DEEPEST_TREE = 120
TOO_DEEP = f"nested more than {DEEPEST_NESTING} deep; move parts into [define]."

ALIASES = {"ln": "log", "Gamma": "gamma", "psi": "digamma", "Sigma": "sum", "Pi": "prod"}
ALIASES |= {"Phi": "normal_cdf", "atan": "arctan"}
_USAGE = {
    "sum": "sum(x^2) over the data, or sum(e, j, from, to)",
    "prod": "prod(x) over the data, or prod(e, j, from, to)",
    "integral": "integral(e, u, from, to)",
    "diff": "diff(e, theta), with one name for each order up to the fourth",
    "at": "at(e, name, value), with up to five such pairs",
    "at_max": "at_max(e, f) for e where f is highest",
    "gamma": "gamma(a), or upper_gamma(a, z) and lower_gamma(a, z) for the incomplete ones",
    "log": "log(a)/log(b) for the base b",
    "prior": "prior(), or at(prior(), theta, 2) for another value of the parameter",
    "loglik": "loglik(), or at(loglik(), theta, 2) for another value of the parameter",
    **{name: f"{name}(t), or at({name}(t), theta, 2) for another value of the parameter" for name in OF_A_TIME},
}


def number(text: str, position: int) -> Number:
    exponent = text.lower().partition("e")[2]
    if len(text) > 60 or abs(int(exponent or 0)) > 300 or float(text) > 1e300:
        raise ExpressionError("a number may have 60 digits, and an exponent up to 300.", position)
    return Number(text)


def call(name: str, arguments: Sequence[Node], position: int, other_advice: str = "") -> Apply:
    """Of one of `FUNCTIONS`."""
    counts = FUNCTIONS[name]
    usage = f" Write {_USAGE[name]}." if name in _USAGE else ""
    if len(arguments) not in counts:
        wanted = f"{counts[0]} to {counts[-1]}" if len(counts) > 2 else " or ".join(map(str, counts))
        problem = f"{name} takes {wanted} argument{'s' * (counts != (1,))}, not {len(arguments)}."
        raise ExpressionError(problem + (other_advice or usage), position)
    found = Apply(name, tuple(arguments), position)
    if not all(isinstance(one, Name) for one in named_by(found)):
        raise ExpressionError(f"{name} needs a plain name to work on.{usage}", position)
    return found


def indexed(vector: Name, index: Node, position: int) -> Apply:
    if vector.name in VECTORS and not _may_count(index):
        problem = "the times are counted from 1, in whole numbers: the last failure is x[d]."
        raise ExpressionError(problem, position + 1)
    return Apply("index", (vector, index), position)


def _may_count(index: Node) -> bool:
    if isinstance(index, Number):
        return float(index.text).is_integer() and float(index.text) >= 1
    return not (isinstance(index, Apply) and index.head == "neg" and isinstance(index.arguments[0], Number))


def named_by(call: Apply) -> tuple[Node, ...]:
    """The arguments that say which name to sum over, differentiate in or set."""
    if call.head == "diff":
        return call.arguments[1:]
    return call.arguments[1::2] if call.head == "at" else call.arguments[1:2] if call.is_binder else ()


def depth(tree: Node) -> int:
    """How many operations lie between the root and the farthest leaf."""
    level, count = [tree], -1
    while level:
        below = {id(child): child for node in level if isinstance(node, Apply) for child in node.arguments}
        level, count = list(below.values()), count + 1
    return count


def require_shallow(tree: Node, position: int = 0) -> Node:
    if depth(tree) > DEEPEST_TREE:
        raise ExpressionError(f"more than {DEEPEST_TREE} operations in a row; move parts into [define].", position)
    return tree
