"""From tokens to a tree. `^` binds as in print: -x^2 is -(x^2), and a^b^c is a^(b^c)."""

from collections.abc import Callable

from validation.expressions import calls, characters
from validation.expressions.calls import ALIASES, DEEPEST_NESTING, LONGEST, TOO_DEEP
from validation.expressions.function_advice import advice
from validation.expressions.latex import readings
from validation.expressions.tokens import ExpressionError, Token, TwoReadings, refuse_lost_backslash, tokenise
from validation.expressions.tree import COMPARISONS, CONNECTIVES, FUNCTIONS, Apply, Name, Node, is_condition
from validation.expressions.vocabulary import Vocabulary, spelled_as

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OPERANDS = ("name", "number", "latex", *_CLOSING)
_NO_NAMES = Vocabulary()


def parse(text: str, vocabulary: Vocabulary = _NO_NAMES) -> Node:
    """The plain syntax, in which any part between dollar signs is LaTeX."""
    return _parse(text, _Parser, vocabulary)


def parse_condition(text: str, vocabulary: Vocabulary = _NO_NAMES) -> Node:
    """Comparisons of expressions, which may be chained, joined by `and`, `or` and `not`."""
    tree = _parse(text, _ConditionParser, vocabulary)
    _require_kind(tree, condition=True)
    return tree


def _parse(text: str, kind: type["_Parser"], vocabulary: Vocabulary) -> Node:
    if len(text) > LONGEST:
        raise ExpressionError(f"an expression may have {LONGEST} characters; move parts into [define].", LONGEST)
    refuse_lost_backslash(text, vocabulary.names)
    parser = kind(text, vocabulary)
    tree = parser.whole()
    parser.expect("end")
    return calls.require_shallow(tree)


def _require_kind(node: Node, *, condition: bool) -> None:
    if is_condition(node) != condition:
        problem = (
            "expected a comparison, such as d >= 2." if condition else "a comparison is no number to compute with."
        )
        raise ExpressionError(problem, getattr(node, "position", 0))
    for argument in node.arguments if isinstance(node, Apply) else ():
        _require_kind(argument, condition=isinstance(node, Apply) and node.head in CONNECTIVES)


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text, self._vocabulary, self._next, self._nesting = text, vocabulary, 0, 0
        self._tokens = tokenise(text, comparisons=isinstance(self, _ConditionParser))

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
        if "latex" in (found.kind, before.kind) and found.kind in _OPERANDS:
            problem = "an operator is missing; put the whole formula between one pair of dollar signs."
        elif found.kind in _OPERANDS:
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
            raise ExpressionError(TOO_DEEP, self._peek().position)
        if self._peek().kind in ("+", "-"):
            sign, operand = self._take(), self._signed()
            node = Apply("neg", (operand,), sign.position) if sign.kind == "-" else operand
        else:
            node = self._atom()
            if self._peek().kind == "^":
                position = self._take().position
                node = Apply("^", (node, self._signed()), position)
            elif self._peek().kind == "raised":
                position = self._peek().position
                node = Apply("^", (node, self._raised(self._take())), position)
                if self._peek().kind in ("raised", "^"):
                    raise ExpressionError("a power of a power needs brackets.", self._peek().position)
        self._nesting -= 1
        return node

    def _atom(self) -> Node:
        token = self._take()
        if token.kind == "number":
            return calls.number(token.text, token.position)
        if token.kind == "latex":
            return self._latex(token)
        if token.kind == "name":
            is_call = self._peek().kind == "(" or (self._peek().kind in _CLOSING and token.text in FUNCTIONS)
            if is_call:
                return self._call(token)
            name = self._named(token)
            return self._indexed(name) if self._peek().kind == "[" and isinstance(name, Name) else name
        if token.kind in _CLOSING:
            inner = self.whole()
            self.expect(_CLOSING[token.kind])
            return inner
        found = token.text if token.kind == "end" else repr(token.text)
        raise ExpressionError(f"expected a number, a name or a bracket, but found {found}.", token.position)

    def _named(self, token: Token) -> Node:
        """Return the declared name that a token spells. Of the data, x̄ is the mean and x₁ the smallest."""
        stem, accents, subscript = characters.name_parts(token.typed)
        at, names = token.position, self._vocabulary.names
        if token.text in names or not (accents or subscript) or len(accents) > 2:
            return Name(token.text, at)
        declared = spelled_as([stem, *accents, *filter(None, [subscript])], names)
        if not declared and stem in self._vocabulary.vectors:
            if accents == ["bar"] and not subscript:
                return Apply("mean", (Name(stem, at),), at)
            is_index = subscript.isdigit() or subscript in names
            if is_index and not accents and not self._vocabulary.misses_the_first:
                index = Name(subscript, at) if subscript in names else calls.number(subscript, at)
                return calls.indexed(Name(stem, at), index, at)
        return Name(declared[0] if len(declared) == 1 else token.text, at)

    def _raised(self, token: Token) -> Node:
        """Return the exponent that raised characters spell. They have no sign for a product, so are read as print."""
        text = characters.on_the_line(token.text)
        if text[0] + text[-1] == "()" and text[1:-1].isalnum():
            raise TwoReadings("a power", "a label or a derivative", "For the power write ^.", token.position)
        return readings.exponent(" " * token.position + text, token.position, self._vocabulary)

    def _indexed(self, vector: Name) -> Node:
        opening, index = self._take(), self.sum()
        self.expect("]")
        return calls.indexed(vector, index, opening.position)

    def _latex(self, token: Token) -> Node:
        margin = 0 if token.text.startswith("\\begin") else 2 if token.text.startswith(("$$", "\\")) else 1
        margin = min(margin, len(token.text) // 2)
        start, end = token.position + margin, token.position + len(token.text) - margin
        is_whole_condition = isinstance(self, _ConditionParser) and readings.compares(
            self._text, start, end, self._vocabulary
        )
        return (readings.condition if is_whole_condition else readings.formula)(
            self._text, start, end, self._vocabulary
        )

    def _call(self, token: Token) -> Node:
        name, is_declared = ALIASES.get(token.text, token.text), token.text in self._vocabulary.names
        if name not in FUNCTIONS:
            problem = f"{token.text!r} is not a function. {advice(token.text, declared=is_declared)}"
            raise ExpressionError(problem, token.position)
        closing = _CLOSING[self._take().kind]
        arguments = [] if self._peek().kind == closing else [self.sum()]
        while self._peek().kind == ",":
            self._take()
            arguments.append(self.sum())
        self.expect(closing)
        product = f" For a product write {token.text}*(…)." if name == "beta" or is_declared else ""
        return calls.call(name, arguments, token.position, product)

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
        negated = self._peek().text == "not" and self._tokens[self._next + 1].kind in _OPERANDS
        position = self._take().position if negated else 0
        result = left = self.sum()
        chained = False
        while self._peek().kind in COMPARISONS:
            sign, right = self._take(), self.sum()
            link = Apply(sign.kind, (left, right), sign.position)
            result, left, chained = Apply("and", (result, link), sign.position) if chained else link, right, True
        return Apply("not", (result,), position) if negated else result
