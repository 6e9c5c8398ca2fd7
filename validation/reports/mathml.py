"""A tree as MathML, which browsers typeset with no script and no network.

The picture must have one reading, the tree's. An <mrow> draws nothing, so only brackets, bars and position can group.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from markupsafe import Markup, escape

from validation.expressions.printing import is_pi
from validation.expressions.tokens import GREEK
from validation.expressions.tree import Apply, Name, Node, Number, walk

# The other Greek capitals look like Latin ones, so they stay spelled out.
LETTERS = {word: letter for letter, word in GREEK.items() if letter.islower() or letter in "ΓΔΘΛΞΠΣΦΨΩ"}
_FUNCTIONS = {
    "gamma": "Γ",
    "digamma": "ψ",
    "beta": "B",
    "lgamma": "ln Γ",
    "log": "ln",
    "gammainc": "P",
    "gammaincc": "Q",
    "upper_gamma": "Γ",
    "lower_gamma": "γ",
    "chi2_ppf": "χ²",
    "trigamma": "ψ′",
    "besselk": "K",
    "normal_cdf": "Φ",
    "normal_ppf": "Φ⁻¹",
    "betainc": "I",
    "hyp1f1": "₁F₁",
    "hyp2f1": "₂F₁",
    "lambertw": "W",
    "sign": "sgn",
    "count": "#",
    "pdf": "f",
    "pmf": "Pr",
    "cdf": "F",
    "survival": "S",
    "censoring_pdf": "g",
    "censoring_survival": "Ḡ",
    "standard_error": "SE",
    "expected_standard_error": "SE",
}
_QUANTILES = {"gamma_ppf": "Gamma", "beta_ppf": "Beta", "t_ppf": "t", "f_ppf": "F"}
_ALONE = {"loglik": "ℓ", "prior": "prior"}
_POSTERIOR_MEANS = {"posterior_mean": "", "lindley": "Lindley", "tierney_kadane": "TK"}
_RELATIONS = {"<": "&lt;", "<=": "≤", ">": "&gt;", ">=": "≥", "==": "=", "!=": "≠"}
_CENSORED = {"xc": "c", "xl": "l"}
_BIG = {"sum": "∑", "prod": "∏"}
_PREFIXES = (*_BIG, "integral", "diff")
_SIGNS = {"+": "+", "-": "−", "*": "·"}
_ADDITIVE = ("+", "-")


def typeset(node: Node) -> Markup:
    """One <math> for each top-level term or factor, so that a long formula wraps on a narrow screen."""
    return Markup(" ").join(Markup(f'<math displaystyle="true">{piece}</math>') for piece in _pieces(node))


def _pieces(node: Node, before_factor: bool = False) -> list[str]:
    if node.marked:
        return list(map(_highlighted, _pieces(replace(node, marked=False), before_factor)))
    if not (isinstance(node, Apply) and node.head in _SIGNS):
        return [_grouped(node, before_factor and _runs_on(node))]
    left, right = node.arguments
    product = node.head == "*"
    first = [_bracketed(left)] if product and _is(left, *_ADDITIVE) else _pieces(left, product)
    if _starts_with_minus(right) or (node.head != "+" and _is(right, *_ADDITIVE)):
        rest = [_bracketed(right)]
    else:
        rest = _pieces(right, before_factor)
    return [*first, f'<mo form="infix">{_SIGNS[node.head]}</mo>{rest[0]}', *rest[1:]]


def _highlighted(element: str) -> str:
    return f'<mrow class="changed">{element}</mrow>'


def _element(node: Node) -> str:
    if node.marked:
        return _highlighted(_element(replace(node, marked=False)))
    if isinstance(node, Number):
        return _number(node)
    if isinstance(node, Name):
        return _name(node.name)
    if not node.arguments:
        return _upright(_ALONE.get(node.head, node.head))
    first, last = node.arguments[0], node.arguments[-1]
    match node.head:
        case "+" | "-" | "*":
            return f"<mrow>{''.join(_pieces(node))}</mrow>"
        case "/":
            # Stacked bars are about as long as each other, and would not show which is the main one.
            return f"<mfrac>{_grouped(first, _is(first, '/'))}{_grouped(last, _is(last, '/'))}</mfrac>"
        case "^":
            return f"<msup>{_grouped(first, not _is_closed(first))}{_element(last)}</msup>"
        case "factorial":
            return f"<mrow>{_grouped(first, not _is_closed(first))}<mo>!</mo></mrow>"
        case "neg":
            return f"<mrow><mo>−</mo>{_grouped(first, _is(first, *_SIGNS, 'neg'))}</mrow>"
        case "sqrt":
            return f"<msqrt>{_element(first)}</msqrt>"
        case "abs" if _has_bars(node):
            return f"<mrow><mo>|</mo>{_element(first)}<mo>|</mo></mrow>"
        case "sum" | "prod" if len(node.arguments) == 1:
            loose = _is(first, *_SIGNS, *_PREFIXES, "/", "neg") or _is_scientific(first)
            return f'<mrow><mo largeop="false">{_BIG[node.head]}</mo>{_grouped(first, loose)}</mrow>'
        case "sum" | "prod":
            return _series(_BIG[node.head], *node.arguments)
        case "integral":
            return _integral(*node.arguments)
        case "diff":
            return _derivative(first, node.arguments[1:])
        case "at":
            # An evaluation bar would not show where it starts, and looks like the bar of abs.
            settings = "<mo>,</mo>".join(map(_setting, node.arguments[1::2], node.arguments[2::2]))
            return _taken_at(first, settings)
        case "index":
            return f"<msub>{_grouped(first, isinstance(first, Apply))}{_bracketed(last)}</msub>"
        case "binom":
            pair = "".join(_grouped(one, _is(one, "/")) for one in node.arguments)
            return f'<mrow><mo>(</mo><mfrac linethickness="0">{pair}</mfrac><mo>)</mo></mrow>'
    return _statistical(node) or _condition(node) or _call(node)


def _statistical(node: Apply) -> str | None:
    """Return an expectation, an average or a value at a peak as a paper would print it, and None for anything else."""
    first, last = node.arguments[0], node.arguments[-1]
    match "lindley" if node.head.startswith("lindley") else node.head:
        case head if head in _POSTERIOR_MEANS:
            given = f'{_element(first)}<mo stretchy="false" lspace="0.3em" rspace="0.3em">∣</mo>{_upright("data")}'
            return f"<mrow>{_subscripted('E', _POSTERIOR_MEANS[head])}{_in_square_brackets(given)}</mrow>"
        case "sampling_mean":
            return f"<mrow>{_upright('E')}{_in_square_brackets(_element(first))}</mrow>"
        case "mean":
            return f"<mrow><mo>⟨</mo>{_element(first)}<mo>⟩</mo></mrow>"
        case "mle":
            return _taken_at(first, _upright("MLE"))
        case "at_max" | "at_smooth_max":
            return _taken_at(first, _upright("argmax") + _bracketed(last))
    return None


def _condition(node: Apply) -> str | None:
    if node.head in _RELATIONS:
        return f"<mrow>{f'<mo>{_RELATIONS[node.head]}</mo>'.join(map(_element, node.arguments))}</mrow>"
    if node.head not in ("and", "or"):
        return None
    sides = (_grouped(one, _is(one, "and", "or") and not _is(one, node.head)) for one in node.arguments)
    return f"<mrow>{f'<mtext>&#160;{node.head}&#160;</mtext>'.join(sides)}</mrow>"


def _taken_at(node: Node, place: str) -> str:
    return f"<msub>{_in_square_brackets(_element(node))}<mrow>{place}</mrow></msub>"


def _in_square_brackets(elements: str) -> str:
    return f"<mrow><mo>[</mo>{elements}<mo>]</mo></mrow>"


def _upright(word: str) -> str:
    return f'<mi mathvariant="normal">{escape(word)}</mi>'


def _subscripted(word: str, subscript: str) -> str:
    return f"<msub>{_upright(word)}{_upright(subscript)}</msub>" if subscript else _upright(word)


def _setting(name: Node, value: Node) -> str:
    return f"<mrow>{_element(name)}<mo>=</mo>{_element(value)}</mrow>"


def _series(sign: str, term: Node, index: Node, start: Node, end: Node) -> str:
    limits = f'<munderover><mo movablelimits="false">{sign}</mo>{_setting(index, start)}{_element(end)}</munderover>'
    return f"<mrow>{limits}{_grouped(term, _is(term, *_SIGNS, 'neg') or _is_scientific(term))}</mrow>"


def _integral(integrand: Node, variable: Node, start: Node, end: Node) -> str:
    """The differential closes it, so a product needs no brackets. Its d is upright, unlike the number of failures."""
    sign = f"<msubsup><mo>∫</mo>{_element(start)}{_element(end)}</msubsup>"
    body = _grouped(integrand, _is(integrand, *_ADDITIVE) or _starts_with_minus(integrand))
    return (
        f'<mrow>{sign}{body}<mspace width="0.2em"></mspace><mi mathvariant="normal">d</mi>{_element(variable)}</mrow>'
    )


def _derivative(function: Node, variables: Sequence[Node]) -> str:
    def raised(base: str, order: int) -> str:
        return base if order == 1 else f"<msup>{base}<mn>{order}</mn></msup>"

    partial = '<mi mathvariant="normal">∂</mi>'
    below = "".join(partial + raised(_element(name), len(list(run))) for name, run in groupby(variables))
    return f"<mrow><mfrac>{raised(partial, len(variables))}<mrow>{below}</mrow></mfrac>{_bracketed(function)}</mrow>"


def _call(node: Apply) -> str:
    arguments = "<mo>,</mo>".join(map(_element, node.arguments))
    name = _upright(_FUNCTIONS.get(node.head, node.head.replace("_", " ")))
    if node.head in _QUANTILES:
        name = _subscripted("q", _QUANTILES[node.head])
    return f"<mrow>{name}<mrow><mo>(</mo>{arguments}<mo>)</mo></mrow></mrow>"


def _grouped(node: Node, needs_brackets: bool) -> str:
    return _bracketed(node) if needs_brackets else _element(node)


def _bracketed(node: Node) -> str:
    return f"<mrow><mo>(</mo>{_element(node)}<mo>)</mo></mrow>"


def _is(node: Node, *heads: str) -> bool:
    return isinstance(node, Apply) and node.head in heads


def _is_closed(node: Node) -> bool:
    """Whether a power or a ! after it plainly applies to all of it. Even ln(x)² is read in two ways."""
    if isinstance(node, Apply):
        return node.head in ("index", "binom") or _has_bars(node)
    return not _is_scientific(node)


def _has_bars(node: Apply) -> bool:
    """Opening and closing bars look alike, so only the innermost abs gets them."""
    return node.head == "abs" and not any(_is(one, "abs") for one in walk(node.arguments[0]))


def _runs_on(node: Node) -> bool:
    """Whether it ends in a ∑, ∏, ∫ or ∂, which would seem to take in the factors after it."""
    return _is(node.arguments[0] if isinstance(node, Apply) and node.head == "neg" else node, *_PREFIXES)


def _starts_with_minus(node: Node) -> bool:
    while isinstance(node, Apply) and node.head in _SIGNS:
        left = node.arguments[0]
        if node.head == "*" and _is(left, *_ADDITIVE):
            return False  # it starts with a bracket
        node = left
    return _is(node, "neg")


def _is_scientific(node: Node) -> bool:
    return isinstance(node, Number) and "e" in node.text.lower()


def _number(node: Number) -> str:
    if node.text.startswith("-"):  # the end of a range, or a printed number
        return f"<mrow><mo>−</mo>{_number(Number(node.text[1:]))}</mrow>"
    if node.text == "inf":
        return '<mi mathvariant="normal">∞</mi>'
    digits, _, exponent = node.text.lower().partition("e")
    if is_pi(node) and not exponent:
        return '<mi mathvariant="normal">π</mi>'  # upright, unlike a constant named pi
    # A bare point is lost beside a product's dot, and 1e-3 would read as 1·e − 3.
    plain = f"<mn>{escape('0' * digits.startswith('.') + digits.removesuffix('.'))}</mn>"
    if not exponent:
        return plain
    power = f"<mrow>{'<mo>−</mo>' * (int(exponent) < 0)}<mn>{abs(int(exponent))}</mn></mrow>"
    return f"<mrow>{plain}<mo>×</mo><msup><mn>10</mn>{power}</msup></mrow>"


def _name(name: str) -> str:
    """a1 gets a subscript. a_1 is another name, so it keeps its underscore."""
    if name in _CENSORED:
        return f"<msub><mi>x</mi>{_upright(_CENSORED[name])}</msub>"
    bare = name.removesuffix("_hat") or name
    parts = re.fullmatch(r"([^\W\d_]+)(\d+)", bare)
    stem = parts[1] if parts else bare
    drawn = f"<mi>{escape('_'.join(LETTERS.get(word, word) for word in stem.split('_')))}</mi>"
    if parts:
        drawn = f"<msub>{drawn}<mn>{escape(parts[2])}</mn></msub>"
    return drawn if bare == name else f'<mover accent="true">{drawn}<mo>^</mo></mover>'
