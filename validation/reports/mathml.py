"""A tree as MathML, which browsers typeset with no script and no network."""

import re

from markupsafe import Markup, escape

from validation.expressions.printing import binding, is_pi
from validation.expressions.tokens import GREEK
from validation.expressions.tree import Apply, Name, Node, Number

_LETTERS = {word: letter for letter, word in GREEK.items()}
_FUNCTIONS = {
    "gamma": "Γ",
    "digamma": "ψ",
    "beta": "B",
    "lgamma": "ln Γ",
    "log": "ln",
    "gammainc": "P",
    "chi2_ppf": "χ²",
    "trigamma": "ψ′",
    "besselk": "K",
    "normal_cdf": "Φ",
    "normal_ppf": "Φ⁻¹",
}
_BIG = {"sum": "∑", "prod": "∏"}
_SIGNS = {"+": "+", "-": "−", "*": "·"}


def typeset(node: Node) -> Markup:
    """One <math> for each top-level term or factor, so that a long formula wraps on a narrow screen."""
    return Markup(" ").join(Markup(f'<math displaystyle="true">{piece}</math>') for piece in _pieces(node))


def _pieces(node: Node) -> list[str]:
    if not (isinstance(node, Apply) and node.head in _SIGNS):
        return [_element(node)]
    left, right = node.arguments
    level = binding(node)
    first = _pieces(left) if _binding(left) >= level else [_bracketed(left)]
    rest = (
        _pieces(right)
        if _binding(right) >= level + (node.head == "-") and not _is_negative(right)
        else [_bracketed(right)]
    )
    return [*first, f'<mo form="infix">{_SIGNS[node.head]}</mo>{rest[0]}', *rest[1:]]


def _is_negative(node: Node) -> bool:
    return isinstance(node, Apply) and node.head == "neg"


def _binding(node: Node) -> int:
    """A fraction bar does a bracket's work, except under a power."""
    return 4 if isinstance(node, Apply) and node.head == "/" else binding(node)


def _bracketed(node: Node) -> str:
    return f"<mrow><mo>(</mo>{_element(node)}<mo>)</mo></mrow>"


def _element(node: Node) -> str:
    if isinstance(node, Number):
        return "<mi>π</mi>" if is_pi(node) else f"<mn>{escape(node.text)}</mn>"
    if isinstance(node, Name):
        return _name(node.name)
    first, last = node.arguments[0], node.arguments[-1]
    match node.head:
        case "+" | "-" | "*":
            return f"<mrow>{''.join(_pieces(node))}</mrow>"
        case "/":
            return f"<mfrac>{_element(first)}{_element(last)}</mfrac>"
        case "^":
            return f"<msup>{_element(first) if binding(first) > 4 else _bracketed(first)}{_element(last)}</msup>"
        case "neg":
            return f"<mrow><mo>−</mo>{_element(first) if binding(first) > 1 else _bracketed(first)}</mrow>"
        case "sqrt":
            return f"<msqrt>{_element(first)}</msqrt>"
        case "abs":
            return f"<mrow><mo>|</mo>{_element(first)}<mo>|</mo></mrow>"
        case "factorial":
            return f"<mrow>{_element(first) if binding(first) > 4 else _bracketed(first)}<mo>!</mo></mrow>"
        case "sum" | "prod":
            bare = binding(first) > 3
            return (
                "<mrow><mo "
                f'largeop="false">{_BIG[node.head]}</mo>{_element(first) if bare else _bracketed(first)}</mrow>'
            )
    arguments = "<mo>,</mo>".join(map(_element, node.arguments))
    name = f'<mi mathvariant="normal">{_FUNCTIONS.get(node.head, node.head)}</mi>'
    return f"<mrow>{name}<mrow><mo>(</mo>{arguments}<mo>)</mo></mrow></mrow>"


def _name(name: str) -> str:
    if name.endswith("_hat") and name != "_hat":
        return f'<mover accent="true">{_name(name.removesuffix("_hat"))}<mo>^</mo></mover>'
    parts = re.fullmatch(r"([^\W\d_]+)_?(\d+)", name)
    stem = f"<mi>{escape(_LETTERS.get(parts[1], parts[1]) if parts else _LETTERS.get(name, name))}</mi>"
    return f"<msub>{stem}<mn>{escape(parts[2])}</mn></msub>" if parts else stem
