"""From typed or pasted text to tokens."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from analytic import InvalidInput
from validation.expressions import characters
from validation.expressions.characters import FRACTION, LOWERED, NAME, RAISED, SPACE
from validation.expressions.characters import GREEK as GREEK
from validation.expressions.characters import canonical as canonical
from validation.expressions.tree import COMPARISONS

_SYMBOLS = {**characters.OPERATORS, "**": "^", **{symbol: symbol for symbol in "+-*/^,()[]{}"}}
_COMPARISONS = {"=": "==", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="} | {sign: sign for sign in COMPARISONS}
_TOKEN = re.compile(
    rf"(?P<space>{SPACE}+)"
    r"|(?P<latex>\$\$[^$]*\$\$|\$[^$]*\$|\\\[.*\\\]|\\\(.*\\\)|\\begin\{.*)"
    rf"|(?P<fraction>{FRACTION})"
    r"|(?P<number>(?:0[·⋅∙•][0-9]+|[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<raised>[{RAISED}]+)"
    rf"|(?P<name>{NAME})"
    r"|(?P<symbol>\*\*|[<>=!]=|.)",
    re.DOTALL,
)
# A typographic sign is an operator, except in these places, where print also uses it for something else.
_SECOND_MEANINGS = {
    rf"(?<![\w.])[1-9][0-9]*[·⋅∙•](?!10[{RAISED}^])[0-9]+(?![0-9.])": ("a product", "a decimal", "Write * or a point."),
    r"[0-9]{2}⁄[0-9]": ("a fraction", "a mixed number", "Write it with / and +."),
    r"∗\s*[-+−–]": ("a product", "a starred name", "Write * for a product, and a_star for a name."),
    r"[–—‐‑]\s*[-−–—‐‑]|[−–—‐‑]\s*\([0-9.]+\)\s*$": ("a minus", "a dash", "Write - for a minus, or delete it."),
}
_ESCAPES = {"\a": "a", "\b": "b", "\f": "f", "\n": "n", "\r": "r", "\t": "t", "\v": "v"}
_LOST_BACKSLASH = re.compile(
    r"[\a\b\f\v\r][a-zA-Z]+"
    r"|(?:\t(?:heta|au|imes|ext[a-z]*|ilde|frac|binom|anh?|ag|riangleq)|\n(?:u|eq|onumber|otag|olimits))(?![a-zA-Z])"
)
_ADVICE = {
    "√": "write sqrt(…)",
    "!": "write factorial(…)",
    "|": "write abs(…)",
    "∑": "write sum(…)",
    "∏": "write prod(…)",
    "∫": "write integral(e, u, from, to)",
    "∂": "write diff(e, theta)",
    "∝": 'give the right-hand side only, and add up_to = "factor" to the claim',
    "=": "give the right-hand side only",
    **dict.fromkeys(("<", ">", "<=", ">=", "≤", "≥"), "a condition goes in the claim's `when`"),
    **dict.fromkeys("&∧", "in a condition, write and"),
    "\\": "put LaTeX between dollar signs, as in '$\\frac{a}{b}$'",
    "$": "LaTeX needs a dollar sign at each end",
    ";": "separate arguments with commas",
}


class ExpressionError(InvalidInput):
    def __init__(self, problem: str, position: int) -> None:
        super().__init__(f"at character {position + 1}: {problem}")
        self.position = position


class TwoReadings(ExpressionError):
    def __init__(self, one: str, other: str, remedy: str, position: int) -> None:
        super().__init__(f"this has two readings: `{one}` and `{other}`. {remedy}", position)


class Token(NamedTuple):
    kind: str
    text: str
    position: int
    typed: str = ""
    """Of a name, its spelling in the text."""


def is_latex(stated: object) -> bool:
    """Whether any part of it is."""
    return isinstance(stated, str) and any(one.lastgroup == "latex" for one in _TOKEN.finditer(stated))


def refuse_lost_backslash(text: str, declared: Collection[str]) -> None:
    r"""In double quotes, TOML and Python turn the \f of \frac into a form feed, and the \t of \theta into a tab."""
    for found in _LOST_BACKSLASH.finditer(text):
        command = _ESCAPES[found[0][0]] + found[0][1:]
        is_line_break = found[0][0] in "\t\n\r" and (found[0][1:] in declared or command == "nu")
        if not is_line_break or command in declared:
            problem = (
                f"the backslash of \\{command} was lost, because in double quotes \\{command[0]} is a control "
                "character. Put LaTeX in single quotes, as in '$\\frac{a}{b}$'; in Python, write r before the quotes."
            )
            raise ExpressionError(problem, found.start())


def require_one_style(letters: Iterable[tuple[str, str, int]]) -> None:
    """Refuse a formula that has one letter in two styles. Each letter comes with its style and its position."""
    styles: dict[str, str] = {}
    for letter, style, position in letters:
        if styles.setdefault(letter, style) != style:
            problem = f"{letter} stands here in two fonts or shapes, which may be two symbols: rename one of them."
            raise ExpressionError(problem, position)


def tokenise(text: str, *, comparisons: bool = False) -> list[Token]:
    """Return the tokens of the plain syntax. LaTeX and a run of raised characters are one token each."""
    tokens = [token for match in _TOKEN.finditer(text) for token in _meant_by(match, comparisons)]
    plain = _TOKEN.sub(lambda match: "$" * len(match[0]) if match["latex"] else match[0], text)
    for pattern, readings in _SECOND_MEANINGS.items():
        if found := re.search(pattern, plain):
            raise TwoReadings(*readings, found.start())
    names = (one for one in tokens if one.kind == "name" and one.typed)
    require_one_style((one.text, characters.style_of(one.typed[0]), one.position) for one in names)
    return [*tokens, Token("end", "the end", len(text))]


def _meant_by(match: re.Match[str], comparisons: bool) -> Iterator[Token]:
    found, at = match.group(), match.start()
    if match["number"]:
        yield Token("number", re.sub("[·⋅∙•]", ".", found).replace("−", "-"), at)
    elif match["fraction"]:
        whole, above, below = characters.fraction_parts(found)
        for text in ("(", *([whole, "+"] if whole else []), above, "/", below, ")"):
            yield Token("number" if text.isdigit() else text, text, at)
    elif match["latex"] or match["raised"]:
        yield Token("latex" if match["latex"] else "raised", found, at)
    elif match["name"]:
        for place, one in enumerate(found):
            is_mark = one in characters.ACCENTS or one in "_0123456789" or one in LOWERED
            if not (characters.is_letter(one) or (place and is_mark)):
                raise _meaningless(one, at + place)
        yield Token("name", canonical(found), at, found)
    elif found == "∞":
        yield Token("name", "inf", at)
    elif found in _SYMBOLS:
        yield Token(_SYMBOLS[found], _SYMBOLS[found], at)
    elif comparisons and found in _COMPARISONS:
        yield Token(_COMPARISONS[found], found, at)
    elif not match["space"]:
        raise _meaningless(found, at)


def _meaningless(typed: str, position: int) -> ExpressionError:
    advice = _ADVICE.get(typed, "use numbers, names, + - * / ^ and brackets")
    return ExpressionError(f"{characters.described(typed)} has no meaning here; {advice}.", position)
