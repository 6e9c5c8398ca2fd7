r"""Functions as they are printed: `\ln x`, `\exp\{…\}`, `\Gamma(a, z)`, `{}_2F_1(a, b; c; z)`."""

import re
from typing import TYPE_CHECKING

from validation.expressions import calls
from validation.expressions.latex import symbols
from validation.expressions.latex.factors import Factor, multiplied
from validation.expressions.latex.pieces import Piece, contents, in_print, spelled, split
from validation.expressions.printing import as_text
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import FUNCTIONS, ONE, TRIGONOMETRIC, Apply, Name, Node, apply

if TYPE_CHECKING:
    from validation.expressions.latex.grammar import Reader

# These may go without brackets, and so a power after the bracket may belong to what is inside it.
_LOOSE = {"ln": "log", "Log": "log", "Ln": "log", "Exp": "exp"} | {
    name: name for name in ("log", "exp", *TRIGONOMETRIC)
}
_WORDS = {name: name for name in FUNCTIONS if name not in ("beta", "gamma")} | _LOOSE | {"sgn": "sign", "Beta": "beta"}
_INVERSES = {"tan": "arctan", "normal_cdf": "normal_ppf"}
_LETTERS = {
    ("Gamma", "", 1): "gamma",
    **{(letter, mark, 1): "digamma" for letter in ("psi", "Psi") for mark in ("", "_0", "^(0)")},
    **{(letter, mark, 1): "trigamma" for letter in ("psi", "Psi") for mark in ("prime", "^prime", "_1", "^(1)")},
    **{(letter, "", 2): "beta" for letter in ("B", "beta", "Beta")},
    **{("W", mark, 1): "lambertw" for mark in ("", "_0")},
    ("Phi", "", 1): "normal_cdf",
}
_BRACKETS = "Put brackets around all of the function's argument, and its power before them."


def read(reader: "Reader") -> list[Factor]:
    """Nothing, if no function comes next."""
    at = reader.peek().position
    if starts_with_a_script(reader):
        return [Factor(reader.raised(_with_left_script(reader)), at)]
    if name := _word(reader):
        return _applied(reader, name, at)
    _refuse_quantile(reader)
    if reader.peek().kind == "letter" and (node := _lettered(reader)):
        return [Factor(reader.raised(node), at)]
    is_bare_gamma = reader.peek().text == "Gamma" and not reader.context.knows("Gamma")
    return _applied(reader, "gamma", reader.take().position) if is_bare_gamma else []


def starts_with_a_script(reader: "Reader") -> bool:
    return reader.peek().is_sign("_", "^") and reader.peek(2).text in ("F", "C") and reader.peek(3).is_sign("_")


def _with_left_script(reader: "Reader") -> Node:
    mark, left, name_piece = reader.take_many(3)
    at, letter, right = mark.position, name_piece.text, reader.script("_")
    assert right is not None  # `starts_with_a_script` saw its _
    if letter == "C":
        return Apply("binom", (reader.read_argument(left), reader.read_argument(right)), at)
    if (name := f"hyp{spelled([left])}f{spelled([right])}") not in FUNCTIONS or not reader.peek().is_bracket:
        raise ExpressionError("of the hypergeometric functions, only 1F1(a; b; z) and 2F1(a, b; c; z) are known.", at)
    return calls.call(name, _arguments(reader, reader.take()), at)


def _word(reader: "Reader") -> str | None:
    """Takes the name of a function that is spelled out, with a backslash or without."""
    piece, context = reader.peek(), reader.context
    if piece.is_command("binom", "sqrt"):
        return None
    if piece.kind == "command" or (piece.kind == "word" and not context.knows(piece.text)):
        is_spelled_out = piece.kind == "word" and piece.text in FUNCTIONS
        return _WORDS.get(reader.take().text, piece.text) if piece.text in _WORDS or is_spelled_out else None
    if piece.kind != "letter":
        return None
    for word, count in reversed([*symbols.words_ahead(reader), *_with_underscore(reader)]):
        following = reader.peek(count)
        is_called = word in _LOOSE or following.is_bracket or (word in ("min", "max") and following.is_sign("_"))
        if word in _WORDS and word != "at" and is_called and not context.knows(word):
            is_plain = word == "exp" or (len(word) > 2 and following.is_bracket)
            if not is_plain and context.choose(
                piece.position, f"Write \\operatorname{{{word}}}, or a space between the factors."
            ):
                return None
            reader.take_many(count)
            return _WORDS[word]
    return None


def _with_underscore(reader: "Reader") -> list[tuple[str, int]]:
    """Such as posterior_mean, typed as in the plain syntax."""
    ahead = [reader.peek(skip) for skip in range(20)]
    count = next((skip for skip, one in enumerate(ahead) if one.kind in ("group", "end")), 0)
    word = "".join(one.text for one in ahead[:count])
    return [(word, count)] if "_" in word else []


def _applied(reader: "Reader", name: str, at: int) -> list[Factor]:
    lower, upper = reader.scripts()
    if upper and name == "exp" and not (lower or spelled([upper]).lstrip("-").isdigit()):  # typed as if it were e
        return [Factor(Apply("exp", (reader.read_argument(upper),), at), at)]
    if upper and any(one.is_bracket for one in contents(upper)[:1]):
        raise TwoReadings("a power", "a derivative", "Remove the brackets, or write \\frac{d}{dx}.", upper.position)
    if upper and spelled(contents(upper)) == "-1":
        if name not in _INVERSES:
            raise TwoReadings(
                f"1/{name}(…)", f"the inverse of {name}", "Write it with \\frac, or in other functions.", at
            )
        name, upper = _INVERSES[name], None
    if lower and name not in ("log", "min", "max"):
        raise ExpressionError(f"{name} takes no subscript.", lower.position)
    arguments, rest = _operands(reader, name)
    if name in ("min", "max") and len(arguments) == 1:
        ranges = (f"1<=[a-z]<={end}|[a-z]=1…{end}" for _, end in reader.context.vocabulary.lengths)
        if lower and not re.fullmatch("|".join(["[a-z]", *ranges]), spelled([lower])):
            raise ExpressionError(f"{name} can only run over all of the data.", lower.position)
        index = next((one.text for one in contents(lower) if one.kind == "letter"), "") if lower else ""
        arguments = [symbols.over_the_data(arguments[0], reader.context, index)]
    node: Node = calls.call(name, arguments, at)
    if lower and name == "log" and spelled(contents(lower)) != "e":
        node = Apply("/", (node, Apply("log", (reader.read_argument(lower),), at)), at)
    if upper:
        node = Apply("^", (node, reader.read_argument(upper)), upper.position)
    return [Factor(node if rest is not None else reader.raised(node), at), *(rest or ())]


def _operands(reader: "Reader", name: str) -> tuple[list[Node], list[Factor] | None]:
    """The arguments. If they have no brackets, also the rest of the term."""
    piece, choose = reader.peek(), reader.context.choose
    held: list[Factor] = []
    is_sum = piece.is_braces and any(one.is_sign("+", "-") for one in piece.inside[1:])
    is_held = piece.is_braces and not (is_sum and choose(piece.position, _BRACKETS))
    if piece.is_bracket or is_held or (piece.braced and piece.kind != "group"):
        reader.take()
        arguments = _arguments(reader, piece) if piece.kind == "group" else [reader.read([piece], piece.position)]
        may_go_on = name in _LOOSE.values() and len(arguments) == 1
        is_loose = may_go_on and reader.peek().is_sign("^", "!") and (name != "exp" or piece.is_bracket)
        is_followed = (
            may_go_on
            and name != "exp"
            and piece.is_bracket
            and any(one.is_bracket for one in in_print(reader.rest)[:1])
        )
        if not piece.is_bracket and reader.peek().is_sign("_"):
            reader.put_back(contents(piece))
        elif is_followed or (name == "log" and not (piece.is_bracket or is_loose) and len(arguments) == 1):
            held = [Factor(arguments[0], piece.position)]  # in print, nothing shows where the argument ends
        else:
            return [reader.raised(arguments[0])] if is_loose and choose(piece.position, _BRACKETS) else arguments, None
    if name not in (*_LOOSE.values(), "gamma", "min", "max"):
        raise ExpressionError(f"{name} needs brackets around its arguments.", piece.position)
    first, *rest = reader.more_factors(held) if held else reader.factors()
    if name == "gamma" and not rest and reader.peek().is_sign("+", "-"):
        raise TwoReadings(
            f"gamma({(typed := as_text(first.node))}) ± …", f"gamma({typed} ± …)", _BRACKETS, piece.position
        )
    ends = (index for index, one in enumerate(rest) if one.sign == "*" or _is_loose_call(one.node, name))
    reach = next(ends, len(rest))
    if reach and choose(rest[0].position, "Put brackets around the function's argument."):
        return [multiplied([first, *rest[:reach]], reader.context)], rest[reach:]
    return [first.node], rest


def _is_loose_call(node: Node, after: str) -> bool:
    r"""In `\ln x \ln y` the second function ends the first one's argument."""
    if isinstance(node, Apply) and node.head == "^":
        node = node.arguments[0]
    return isinstance(node, Apply) and node.head in (after, *_LOOSE.values())


def _arguments(reader: "Reader", bracket: Piece) -> list[Node]:
    parts = split(bracket.inside, ",", ";") if bracket.inside else []
    if any(one.is_sign("…") for one in bracket.inside) and len(parts) > 2:  # x_1, …, x_n is all of x
        ends = [reader.read(part, bracket.position) for part in (parts[0], parts[-1])]
        for vector, length in reader.context.vocabulary.lengths:
            if ends == [apply("index", Name(vector), end) for end in (ONE, Name(length))]:
                return [Name(vector, bracket.position)]
    return [reader.read(part, bracket.position) for part in parts]


def _lettered(reader: "Reader") -> Node | None:
    """A function that is printed as one letter. A declared name is a factor instead, if it can be."""
    letter, context = reader.peek(), reader.context
    count = 1 if reader.peek(1).is_bracket else 2 if reader.peek(1).is_sign("'") else 3
    mark, bracket = spelled([reader.peek(skip) for skip in range(1, count)]), reader.peek(count)
    if not bracket.is_bracket or (count == 3 and not reader.peek(1).is_sign("_", "^")):
        return None
    key = (letter.text, mark, len(split(bracket.inside, ",", ";")))
    has_namesake = any(re.fullmatch(f"{letter.text}(_.*|[0-9]*)", name) for name in context.vocabulary.names)
    if key[2] == 1 and (has_namesake or context.knows(letter.text)):
        return None
    at, script = letter.position, reader.peek(2)
    is_gamma = key[:2] in (("Gamma", ""), ("gamma", "")) and key[2] == 2
    is_slope = key in {("Gamma", mark, 1) for mark in ("prime", "^prime", "^(1)")}
    has_order = (letter.text, mark[:1], key[2]) in (("K", "_", 1), ("I", "_", 2), ("W", "_", 1))
    is_power = mark.startswith("^") and (letter.text, "", key[2]) in _LETTERS and mark[1:].lstrip("-").isdigit()
    if not (key in _LETTERS or is_gamma or is_slope or has_order or is_power):
        return None
    if is_power:
        reader.take()
        return _applied(reader, _LETTERS[letter.text, "", key[2]], at)[0].node
    arguments = _arguments(reader, reader.take_many(count + 1)[-1])
    if key in _LETTERS:
        return calls.call(_LETTERS[key], arguments, at)
    if is_gamma:
        return calls.call("upper_gamma" if letter.text == "Gamma" else "lower_gamma", arguments, at)
    if is_slope:
        return Apply("*", (calls.call("gamma", arguments, at), calls.call("digamma", arguments, at)), at)
    order = reader.read_argument(script)
    if letter.text == "K":
        return calls.call("besselk", [order, *arguments], at)
    return calls.call("betainc" if letter.text == "I" else "lambertw", [*arguments, order], at)


def _refuse_quantile(reader: "Reader") -> None:
    """A point of a distribution is named by its lower tail in some papers, and by its upper tail in others."""
    letter = reader.peek()
    if letter.text == "chi" and not any(name.startswith("chi") for name in reader.context.vocabulary.names):
        remedy = "Write \\operatorname{chi2\\_ppf}(p, df), where p is the lower tail."
        raise TwoReadings("chi2_ppf(p, df)", "chi2_ppf(1 - p, df)", remedy, letter.position)
    is_point = letter.text in ("z", "Z") and reader.peek(1).is_sign("_") and reader.peek(2).is_braces
    is_probability = any(one.is_sign("/", "-") or one.is_command("frac") for one in reader.peek(2).inside)
    if is_point and is_probability and not reader.context.is_vector(letter.text):
        remedy = "Write \\Phi^{-1}(p), where p is the lower tail."
        raise TwoReadings("normal_ppf(p)", "normal_ppf(1 - p)", remedy, letter.position)
