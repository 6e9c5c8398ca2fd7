"""From tokens to a tree. `^` binds as in print: -x^2 is -(x^2), and a^b^c is a^(b^c)."""

from collections.abc import Callable, Collection

from validation.expressions.function_advice import advice
from validation.expressions.tokens import ExpressionError, Token, tokenise
from validation.expressions.tree import (
    COMPARISONS,
    CONNECTIVES,
    FUNCTIONS,
    OF_A_TIME,
    VECTORS,
    Apply,
    Name,
    Node,
    Number,
    is_condition,
)

LONGEST = 2000
DEEPEST_NESTING = 40
DEEPEST_TREE = 120

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ALIASES = {"ln": "log", "Gamma": "gamma", "psi": "digamma", "Sigma": "sum", "Pi": "prod"}
_ALIASES |= {"Phi": "normal_cdf", "atan": "arctan"}
_USAGE = {
    "sum": "sum(x^2) over the data, or sum(e, j, from, to)",
    "prod": "prod(x) over the data, or prod(e, j, from, to)",
    "integral": "integral(e, u, from, to)",
    "diff": "diff(e, theta), with one name for each order up to the fourth",
    "at": "at(e, name, value), with up to five such pairs",
    "at_max": "at_max(e, f) for e where f is highest",
    "gamma": "gamma(a), or gamma(a)*gammaincc(a, x) for the upper incomplete one",
    "log": "log(a)/log(b) for the base b",
    "prior": "prior(), or at(prior(), theta, 2) for another value of the parameter",
    "loglik": "loglik(), or at(loglik(), theta, 2) for another value of the parameter",
    **{name: f"{name}(t), or at({name}(t), theta, 2) for another value of the parameter" for name in OF_A_TIME},
}


def parse(text: str, declared: Collection[str] = ()) -> Node:
    """`declared` are the names known to be values, for better advice."""
    return _parse(text, _Parser, declared)


def parse_condition(text: str, declared: Collection[str] = ()) -> Node:
    """Comparisons of expressions, which may be chained, joined by `and`, `or` and `not`."""
    tree = _parse(text, _ConditionParser, declared)
    _require_kind(tree, condition=True)
    return tree


def _parse(text: str, kind: type["_Parser"], declared: Collection[str]) -> Node:
    if len(text) > LONGEST:
        raise ExpressionError(f"an expression may have {LONGEST} characters; move parts into [define].", LONGEST)
    parser = kind(tokenise(text, comparisons=kind is _ConditionParser), declared)
    tree = parser.whole()
    parser.expect("end")
    if depth(tree) > DEEPEST_TREE:
        raise ExpressionError(f"more than {DEEPEST_TREE} operations in a row; move parts into [define].", 0)
    return tree


def _require_kind(node: Node, *, condition: bool) -> None:
    if is_condition(node) != condition:
        problem = (
            "expected a comparison, such as d >= 2." if condition else "a comparison is no number to compute with."
        )
        raise ExpressionError(problem, getattr(node, "position", 0))
    for argument in node.arguments if isinstance(node, Apply) else ():
        _require_kind(argument, condition=isinstance(node, Apply) and node.head in CONNECTIVES)


def named_by(call: Apply) -> tuple[Node, ...]:
    """The arguments that say which name to sum over, differentiate in or set."""
    if call.head == "diff":
        return call.arguments[1:]
    return call.arguments[1::2] if call.head == "at" else call.arguments[1:2] if call.is_binder else ()


def _may_count(index: Node) -> bool:
    if isinstance(index, Number):
        return float(index.text).is_integer() and float(index.text) >= 1
    return not (isinstance(index, Apply) and index.head == "neg" and isinstance(index.arguments[0], Number))


def depth(tree: Node) -> int:
    """How many operations lie between the root and the farthest leaf."""
    level, count = [tree], -1
    while level:
        below = {id(child): child for node in level if isinstance(node, Apply) for child in node.arguments}
        level, count = list(below.values()), count + 1
    return count


class _Parser:
    def __init__(self, tokens: list[Token], declared: Collection[str]) -> None:
        self._tokens, self._declared, self._next, self._nesting = tokens, declared, 0, 0

    def whole(self) -> Node:
        """What may stand alone, or inside brackets."""
        return self.sum()

    def sum(self) -> Node:
        return self._chain(("+", "-"), self._product)

    def expect(self, kind: str) -> None:
        found, before = self._peek(), self._tokens[self._next - 1]
        if found.kind == kind:
            self._next += 1
            return
        if found.kind in ("number", "name", *_CLOSING):
            problem = f"an operator is missing; for a product write {before.text}*{found.text}."
        elif found.kind == ",":
            problem = "a comma only separates a function's arguments; write decimals with a point."
        elif kind == "end":
            problem = f"this {found.text!r} closes nothing; remove it or open a bracket."
        else:
            problem = f"a closing {kind!r} is missing."
        raise ExpressionError(problem, found.position)

    def _product(self) -> Node:
        return self._chain(("*", "/"), self._signed)

    def _chain(self, operators: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        left = operand()
        while self._peek().kind in operators:
            operator = self._take()
            left = Apply(operator.kind, (left, operand()), operator.position)
        return left

    def _signed(self) -> Node:
        self._nesting += 1
        if self._nesting > DEEPEST_NESTING + 1:  # the whole expression is the first level
            problem = f"nested more than {DEEPEST_NESTING} deep; move parts into [define]."
            raise ExpressionError(problem, self._peek().position)
        if self._peek().kind in ("+", "-"):
            sign, operand = self._take(), self._signed()
            node = Apply("neg", (operand,), sign.position) if sign.kind == "-" else operand
        else:
            node = self._atom()
            if self._peek().kind == "^":
                position = self._take().position
                node = Apply("^", (node, self._signed()), position)
        self._nesting -= 1
        return node

    def _atom(self) -> Node:
        token = self._take()
        if token.kind == "number":
            exponent = token.text.lower().partition("e")[2]
            if len(token.text) > 60 or abs(int(exponent or 0)) > 300 or float(token.text) > 1e300:
                raise ExpressionError("a number may have 60 digits, and an exponent up to 300.", token.position)
            return Number(token.text)
        if token.kind == "name":
            is_call = self._peek().kind == "(" or (self._peek().kind in _CLOSING and token.text in FUNCTIONS)
            if is_call:
                return self._call(token)
            name = Name(token.text, token.position)
            return self._indexed(name) if self._peek().kind == "[" else name
        if token.kind in _CLOSING:
            inner = self.whole()
            self.expect(_CLOSING[token.kind])
            return inner
        found = token.text if token.kind == "end" else repr(token.text)
        raise ExpressionError(f"expected a number, a name or a bracket, but found {found}.", token.position)

    def _indexed(self, vector: Name) -> Node:
        opening, index = self._take(), self.sum()
        self.expect("]")
        if vector.name in VECTORS and not _may_count(index):
            problem = "the times are counted from 1, in whole numbers: the last failure is x[d]."
            raise ExpressionError(problem, opening.position + 1)
        return Apply("index", (vector, index), opening.position)

    def _call(self, token: Token) -> Node:
        name, is_declared = _ALIASES.get(token.text, token.text), token.text in self._declared
        if name not in FUNCTIONS:
            problem = f"{token.text!r} is not a function. {advice(token.text, declared=is_declared)}"
            raise ExpressionError(problem, token.position)
        closing = _CLOSING[self._take().kind]
        arguments = [] if self._peek().kind == closing else [self.sum()]
        while self._peek().kind == ",":
            self._take()
            arguments.append(self.sum())
        self.expect(closing)
        counts = FUNCTIONS[name]
        usage = f" Write {_USAGE[name]}." if name in _USAGE else ""
        if len(arguments) not in counts:
            wanted = f"{counts[0]} to {counts[-1]}" if len(counts) > 2 else " or ".join(map(str, counts))
            product = f" For a product write {token.text}*(…)." if name == "beta" or is_declared else ""
            problem = f"{name} takes {wanted} argument{'s' * (counts != (1,))}, not {len(arguments)}."
            raise ExpressionError(problem + (product or usage), token.position)
        call = Apply(name, tuple(arguments), token.position)
        if not all(isinstance(one, Name) for one in named_by(call)):
            raise ExpressionError(f"{name} needs a plain name to work on.{usage}", token.position)
        return call

    def _peek(self) -> Token:
        return self._tokens[self._next]

    def _take(self) -> Token:
        self._next += 1
        return self._tokens[self._next - 1]


class _ConditionParser(_Parser):
    """The three words are operators only where an operator can stand, so they stay free as names."""

    def whole(self) -> Node:
        return self._joined("or", lambda: self._joined("and", self._comparison))

    def _joined(self, word: str, operand: Callable[[], Node]) -> Node:
        left = operand()
        while self._peek().text == word:
            position = self._take().position
            left = Apply(word, (left, operand()), position)
        return left

    def _comparison(self) -> Node:
        negated = self._peek().text == "not" and self._tokens[self._next + 1].kind in ("name", "number", *_CLOSING)
        position = self._take().position if negated else 0
        result = left = self.sum()
        chained = False
        while self._peek().kind in COMPARISONS:
            sign, right = self._take(), self.sum()
            link = Apply(sign.kind, (left, right), sign.position)
            result, left, chained = Apply("and", (result, link), sign.position) if chained else link, right, True
        return Apply("not", (result,), position) if negated else result
