"""From typed or pasted text to tokens."""

import re
import unicodedata
from typing import NamedTuple

from analytic import InvalidInput
from validation.expressions.tree import COMPARISONS

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψω",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "  # noqa: SIM905
        "phi chi psi omega".split(),
        strict=True,
    )
)
GREEK |= {letter.upper(): word.title() for letter, word in GREEK.items()}

_SYMBOLS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∗•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    "**": "^",
    **{symbol: symbol for symbol in "+-*/^,()[]{}"},
}
_COMPARISONS = {"=": "==", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="} | {sign: sign for sign in COMPARISONS}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    r"(?P<space>[\s\u200b\ufeff]+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>[^\W\d_{_SUPERSCRIPTS}¼½¾][^\W{_SUPERSCRIPTS}¼½¾]*)"
    r"|(?P<symbol>\*\*|[<>=!]=|.)",
    re.DOTALL,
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
    "\\": "write plain text, not LaTeX: (a)/(b) for a fraction, theta for \\theta",
    ";": "separate arguments with commas",
}


class ExpressionError(InvalidInput):
    def __init__(self, problem: str, position: int) -> None:
        super().__init__(f"at character {position + 1}: {problem}")
        self.position = position


class Token(NamedTuple):
    kind: str
    text: str
    position: int


def canonical(name: str) -> str:
    """One spelling for a name, so that θ is theta and α₁ is alpha1."""
    plain = unicodedata.normalize("NFKC", name)
    return "".join(GREEK.get(letter, letter) for letter in plain)


def tokenise(text: str, *, comparisons: bool = False) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        found, at = match.group(), match.start()
        if match.lastgroup == "number":
            tokens.append(Token("number", found.replace("−", "-"), at))
        elif match.lastgroup == "name":
            tokens.append(Token("name", canonical(found), at))
        elif match.lastgroup == "superscript":
            digits = unicodedata.normalize("NFKC", found).replace("−", "-")
            tokens += [Token("^", "^", at), *[Token("-", "-", at)] * digits.startswith("-")]
            tokens.append(Token("number", digits.lstrip("-"), at))
        elif found == "∞":
            tokens.append(Token("name", "inf", at))
        elif found in _SYMBOLS:
            tokens.append(Token(_SYMBOLS[found], _SYMBOLS[found], at))
        elif comparisons and found in _COMPARISONS:
            tokens.append(Token(_COMPARISONS[found], found, at))
        elif match.lastgroup != "space":
            advice = _ADVICE.get(found, "use numbers, names, + - * / ^ and brackets")
            raise ExpressionError(f"{found!r} has no meaning here; {advice}.", at)
    return [*tokens, Token("end", "the end", len(text))]
