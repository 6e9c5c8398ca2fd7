"""Sums, products and powers, as they are printed."""

import re
from collections.abc import Sequence
from dataclasses import replace

from validation.expressions import calls
from validation.expressions.latex import big_operators, functions, symbols
from validation.expressions.latex.cursor import Context, Cursor
from validation.expressions.latex.factors import Factor, multiplied
from validation.expressions.latex.pieces import (
    ACCENTS,
    COMPARISONS,
    EVALUATION_BAR,
    FAR,
    QUAD,
    Piece,
    Pieces,
    contents,
    in_print,
    spelled,
    unbroken,
)
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import ONE, Apply, Name, Node

_STRAY = {
    ",": "a comma only separates a function's arguments; write decimals with a point.",
    "±": "± stands for two formulas: give each on its own, as an interval's lower and upper.",
    "…": "the dots cannot be filled in: write the terms with \\sum or \\prod.",
    "|": "this bar has no partner. For a posterior expectation write posterior\\_mean(…).",
    **dict.fromkeys(COMPARISONS, "a condition cannot stand inside a formula: move it to the claim's `when`."),
    "=": "an equals sign cannot stand inside a formula.",
    "'": "a prime cannot be read here. For a derivative write \\frac{\\partial}{\\partial\\theta}(…).",
    "_": "a subscript cannot stand here. To set a name, put mle(…) or at(…, theta, 2) around the formula.",
}


class Reader(Cursor):
    """Reads one list of pieces. The inside of each group gets a reader of its own."""

    def __init__(self, pieces: Pieces, context: Context, position: int) -> None:
        super().__init__(unbroken(pieces), context, position)
        self._open_bars = 0

    def read(self, pieces: Pieces, position: int) -> Node:
        """Other pieces than its own."""
        return Reader(pieces, self.context, position).whole()

    def read_argument(self, piece: Piece) -> Node:
        return self.read(contents(piece), piece.position)

    def whole(self) -> Node:
        node = self._sum()
        if self.peek().kind != "end":
            raise _stray(self.peek())
        return node

    def _sum(self) -> Node:
        node = multiplied(self.factors(), self.context)
        while self.upcoming().is_sign("+", "-"):
            sign = self.take()
            node = Apply(sign.text, (node, multiplied(self.factors(), self.context)), sign.position)
            calls.require_shallow(node, sign.position)
        return node

    def factors(self) -> list[Factor]:
        """Of one term."""
        return self.more_factors(self.signed())

    def more_factors(self, found: Sequence[Factor]) -> list[Factor]:
        found = list(found)
        while True:
            if self.upcoming().is_sign("*", "/") or self._is_dot_product():
                sign = "/" if self.take().text == "/" else "*"
            elif self._starts_a_factor():
                self._require_adjacent()
                sign = ""
            else:
                return found
            first, *rest = self.signed()
            found += [first._replace(sign=sign), *rest]

    def signed(self) -> list[Factor]:
        r"""One factor. A `\sum` or a `\ln` reads on to the end of the term, and hands back what is not its own."""
        piece = self.upcoming()
        with self.context.deeper(piece.position):
            if piece.is_sign("+", "-"):
                self._require_sign_in_place()
                self.take()
                first, *rest = self.signed()
                negated = Apply("neg", (first.node,), piece.position) if piece.text == "-" else first.node
                return [first._replace(node=negated), *rest]
            found = big_operators.read(self) or functions.read(self)
            return found or [Factor(self.raised(self._primary()), piece.position)]

    def upcoming(self) -> Piece:
        """The next piece. Bare braces do not show in print, so they may or may not be meant to group."""
        while (piece := self.peek()).is_braces:
            may_group = len(piece.inside) > 1 and piece.inside[0].text not in ("frac", "binom")
            is_double_power = self.peek(1).is_sign("^") and any(one.is_sign("^") for one in piece.inside)
            remedy = "Braces do not show in print: put brackets there, or remove them."
            if is_double_power or (may_group and self.context.choose(piece.position, remedy)):
                self._replace_next([replace(piece, text="(")])
            else:
                self._replace_next(unbroken(piece.inside))
        return piece

    def _replace_next(self, pieces: Pieces) -> None:
        """Put other pieces in the place of the next one, whose gap they keep."""
        old = self._ahead.pop()
        self.put_back(pieces)
        if self._ahead:
            self._ahead[-1] = replace(
                self.peek(), gap=max(old.gap, self.peek().gap), tabbed=old.tabbed or self.peek().tabbed
            )

    def _require_adjacent(self) -> None:
        """Refuse a factor with no sign before it, unless it stands where print means a product by that."""
        before, piece = self.taken, self.peek()
        is_exponential = piece.text == "exp" or (piece.text == "e" and self.peek(1).is_sign("^"))
        if piece.tabbed or piece.gap >= (FAR if is_exponential else QUAD):
            problem = (
                "only a line break, an & or a wide space joins this to what stands before it. Put \\times there for a "
                "product, write \\binom for a binomial coefficient, or delete what is no part of the formula."
            )
            raise ExpressionError(problem, piece.position)
        is_number = piece.kind == "number" or piece.style == "vulgar"
        is_base = self.peek(1).is_sign("^", "!")
        follows_a_base = not before.braced and (before.kind == "letter" or before.is_bracket)
        if is_number and follows_a_base and not (piece.gap or is_base):
            remedy = "Put \\times, ^ or _ before the number."
            raise TwoReadings("a factor", "a power or a subscript that was lost", remedy, piece.position)
        if (before.text, piece.text) == ("x", "10") and is_base:
            raise TwoReadings("times x", "x for ×", "Write \\times before the 10.", before.position)

    def _require_sign_in_place(self) -> None:
        """Refuse a sign that follows another, but for the minus of a + -b or a × -b."""
        before, piece = self.taken, self.peek()
        if before.is_sign("+", "-", "*", "/") and (before.text == "-" or piece.text == "+"):
            problem = "two signs in a row may be a dash or a slip: keep one, or put brackets around the second term."
            if piece.gap >= FAR and before.text == piece.text:
                problem = "a minus on both sides of a line break may be one minus, or two: keep one."
            raise ExpressionError(problem, piece.position)

    def raised(self, node: Node) -> Node:
        """With the powers and factorials that follow."""
        has_power = False
        while (piece := self.peek()).is_sign("^", "!"):
            if piece.text == "^" and has_power:
                raise ExpressionError("a power of a power needs brackets or braces.", piece.position)
            if exponent := self.script("^"):
                _refuse_bracketed_order(node, exponent)
                node, has_power = Apply("^", (node, self.read_argument(exponent)), piece.position), True
            elif self.take() and self.peek().is_sign("!"):
                raise ExpressionError("!! may be a double factorial: write it with \\Gamma.", piece.position)
            else:
                node = Apply("factorial", (node,), piece.position)
        return node

    def _is_dot_product(self) -> bool:
        """A full stop between two factors."""
        return self.peek().is_sign(".") and self.peek(1).kind not in ("end", "sign")

    def _starts_a_factor(self) -> bool:
        piece = self.peek()
        if not piece.is_sign("|"):
            return piece.kind not in ("sign", "end", "prose") or functions.starts_with_a_script(self)
        if not self._open_bars:
            return True
        may_open = self.peek(1).kind not in ("sign", "end") and sum(one.is_sign("|") for one in self.rest) > 2
        return may_open and bool(self.context.choose(piece.position, "Write the bars as \\left| and \\right|."))

    def _primary(self) -> Node:
        piece = self.peek()
        if piece.kind in ("letter", "word") or piece.is_command(*ACCENTS):
            return symbols.read(self)
        self.take()
        if piece.kind == "number":
            return self._number(piece)
        if piece.kind == "group":
            inner = self.read(piece.inside, piece.position)
            return Apply("abs", (inner,), piece.position) if piece.text == "|" else inner
        if piece.is_sign("|"):
            return self._between_bars(piece)
        if piece.is_command("frac", "binom"):
            pair = self.read_argument(self.argument()), self.read_argument(self.argument())
            return Apply("/" if piece.text == "frac" else "binom", pair, piece.position)
        if piece.is_command("sqrt"):
            degree = self.take() if self.peek().text == "[" and not self.peek().braced else None
            inner = self.read_argument(self.argument())
            if degree is None:
                return Apply("sqrt", (inner,), piece.position)
            return Apply("^", (inner, Apply("/", (ONE, self.read(degree.inside, degree.position)))), piece.position)
        if piece.is_command("infty"):
            return Name("inf", piece.position)
        raise _stray(piece)

    def _between_bars(self, opening: Piece) -> Node:
        if not any(one.is_sign("|") for one in self.rest):
            raise ExpressionError(EVALUATION_BAR, opening.position) if self.peek().is_sign("_") else _stray(opening)
        self._open_bars += 1
        inner = self._sum()
        self._open_bars -= 1
        if not self.take().is_sign("|"):
            raise _stray(opening)
        return Apply("abs", (inner,), opening.position)

    def _number(self, piece: Piece) -> Node:
        following, choose = self.peek(), self.context.choose
        shown = Cursor(in_print(self.rest), self.context, piece.position)
        if shown.peek().kind == "number":
            problem = "two numbers stand side by side: join their digits, or put \\times between them."
            raise ExpressionError(problem, following.position)
        if piece.text == "1" and shown.peek().is_bracket:  # its bold type has been dropped
            remedy = "Delete the 1 if it is a factor. For an indicator, use the claim's `when` or the model's ranges."
            raise TwoReadings("1*(…)", "an indicator function", remedy, piece.position)
        exponent = [self.peek(1), self.peek(2)][: 1 + self.peek(1).is_sign("+", "-")]
        is_tight = not any(one.gap for one in (following, *exponent)) and exponent[-1].text.isdigit()
        is_scientific = following.kind == "letter" and following.text in ("e", "E") and is_tight
        if is_scientific and not choose(piece.position, "Write a power of ten as \\times 10^{…}."):
            return calls.number(piece.text + spelled(self.take_many(1 + len(exponent))), piece.position)
        if re.match("0[0-9]", piece.text):
            raise ExpressionError("a number starts with 0 here: write it with no comma in it.", piece.position)
        if piece.text.isdigit() and self._is_decimal_point(piece):
            return calls.number(f"{piece.text}.{self.take_many(2)[1].text}", piece.position)
        number = calls.number(piece.text, piece.position)
        is_mixed = piece.text.isdigit() and following.gap < QUAD and _starts_with_a_common_fraction(shown)
        if is_mixed and (piece.text == "1" or choose(piece.position, "Put + or \\times before the fraction.")):
            self.upcoming()
            return Apply("+", (number, self._primary()), piece.position)
        return number

    def _is_decimal_point(self, whole: Piece) -> bool:
        """Tell whether a dot after a whole number is its decimal point, as in 0·5."""
        dot, digits = self.peek(), self.peek(1)
        if not (dot.is_sign(".") or dot.style == "dot") or not (digits.kind == "number" and digits.text.isdigit()):
            return False
        remedy = "Write \\times for a product, or a point with no space for a decimal."
        is_factor = self.peek(2).is_sign("^", "!") and (digits.text == "10" or bool(dot.gap and digits.gap))
        return whole.text == "0" or (not is_factor and bool(self.context.choose(dot.position, remedy)))


def _starts_with_a_common_fraction(ahead: Cursor) -> bool:
    """Tell whether a fraction of two whole numbers comes next, with no power."""
    if not ahead.take().is_command("frac"):
        return False
    return all(spelled([ahead.argument()]).isdigit() for _ in range(2)) and not ahead.peek().is_sign("^")


def _refuse_bracketed_order(base: Node, exponent: Piece) -> None:
    """Refuse a superscript such as (3), since no power needs brackets around one symbol."""
    bracket, *others = contents(exponent) or [exponent]
    if base != Name("e") and not others and bracket.is_bracket and len(bracket.inside) == 1:
        remedy = "For the power remove the brackets; write a rising or falling factorial with \\Gamma."
        raise TwoReadings("a power", "a factorial power or a derivative", remedy, exponent.position)


def _stray(piece: Piece) -> ExpressionError:
    if piece.is_command("overset", "underset", "stackrel", "limits", "atop"):
        problem = "what is set above or below here cannot be read. Write a power with ^, or a coefficient with \\binom."
    elif piece.kind == "command":
        problem = (
            f"\\{piece.text} is not understood. Write out what it stands for; or if it is a symbol, declare that name."
            if piece.text not in ("begin", "end")
            else "cases and matrices cannot be read: make a claim of each case, with `when`."
        )
    elif piece.kind == "prose":
        problem = "words cannot stand inside a formula: remove them."
    else:
        found = piece.text if piece.kind == "end" else repr(piece.text)
        problem = _STRAY.get(piece.text, f"expected a number, a name or a bracket, but found {found}.")
    return ExpressionError(problem, piece.position)
