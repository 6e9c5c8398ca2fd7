"""The one reading of a piece of LaTeX, or a refusal that shows two."""

import re
from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import pairwise

from validation.expressions.calls import require_shallow
from validation.expressions.fingerprints import fingerprint
from validation.expressions.latex import framing, functions, steps, titles
from validation.expressions.latex.cursor import Context
from validation.expressions.latex.grammar import Reader
from validation.expressions.latex.grouping import pieces_of
from validation.expressions.latex.pieces import COMPARISONS, EQUALITIES, Piece, Pieces, spelled, split, walk
from validation.expressions.printing import as_text
from validation.expressions.tokens import ExpressionError, TwoReadings, require_one_style
from validation.expressions.tree import Apply, Node, apply, names_in
from validation.expressions.vocabulary import Vocabulary

_NUMBERS = {"pi", "e", "inf"}
_LONGEST_SHOWN = 300
_KEEP_ONE = "Both sides are formulas: keep one, and put the other in `equals` or in a claim of its own."


@lru_cache(maxsize=1024)
def formula(text: str, start: int, end: int, vocabulary: Vocabulary) -> Node:
    """Return the tree of that stretch of the text. Of an equation that is the last member, if the others may go."""
    *earlier, last = framing.sides(pieces_of(text, start, end, vocabulary.names), vocabulary)
    is_to_solve = spelled(last) == "0" and any(one.is_sign("+", "-") for side in earlier for one in side)
    if is_to_solve or (spelled(last) == "0" and len(earlier) > 1):
        problem = "this is an equation to solve. Delete the = 0, and hold the other side to its definition."
        raise ExpressionError(problem, last[0].position)
    node = _only_reading(last, vocabulary, start)
    if earlier and not _only_names_it(earlier[0], vocabulary):
        _require_no_left_side(earlier[0], node, vocabulary)
    for step in earlier[1:]:
        _require_idle_step(step, node, vocabulary)
    return node


def exponent(text: str, start: int, vocabulary: Vocabulary) -> Node:
    """Return the tree of the rest of the text, which has no left-hand side and nothing after it."""
    return _only_reading(pieces_of(text, start, len(text), vocabulary.names), vocabulary, start)


def _only_names_it(side: Pieces, vocabulary: Vocabulary) -> bool:
    """Tell whether it is a title, and no function that has a value of its own, as Γ(a) has."""
    if not titles.is_title(side, vocabulary):
        return False
    try:
        return titles.is_log_likelihood(side, vocabulary) or not functions.read(Reader(side, Context(vocabulary), 0))
    except ExpressionError:
        return True


def _require_no_left_side(side: Pieces, node: Node, vocabulary: Vocabulary) -> None:
    """Refuse a left-hand side that is no title, unless it is the formula itself, rearranged."""
    other = _reading_if_any(side, vocabulary)
    if other is not None and fingerprint(other) == fingerprint(node):
        return
    has_estimate = any(one.is_command("hat", "tilde") for one in walk(side))
    if other is not None and not _unknown(other, vocabulary) and not has_estimate:
        raise TwoReadings(_shown(other), _shown(node), _KEEP_ONE, side[0].position)
    problem = (
        "the left-hand side may be more than a name, so it cannot simply be dropped. Delete it, and make sure that "
        "the claim is about what the right-hand side gives."
    )
    raise ExpressionError(problem, side[0].position)


def _require_idle_step(step: Pieces, node: Node, vocabulary: Vocabulary) -> None:
    """Refuse a middle member of a chain, unless it is the formula rearranged, a title or a definition."""
    other = _reading_if_any(step, vocabulary)
    if other is not None and fingerprint(other) == fingerprint(node):
        return
    is_derivative = isinstance(other, Apply) and other.head == "diff"
    has_value = other is not None and not _unknown(other, vocabulary) and not is_derivative
    if titles.is_log_likelihood(step, vocabulary) or (not has_value and titles.is_title(step, vocabulary)):
        return
    if other is not None:
        raise TwoReadings(_shown(other), _shown(node), _KEEP_ONE, step[0].position)
    if not steps.is_definition(step, vocabulary):
        problem = (
            "this step cannot be read, and it may be a formula of its own or the start of another equation. "
            "Keep only the member that is to be judged."
        )
        raise ExpressionError(problem, step[0].position)


def _reading_if_any(side: Pieces, vocabulary: Vocabulary) -> Node | None:
    try:
        return require_shallow(Reader(side, Context(vocabulary), side[0].position).whole())
    except ExpressionError:  # such as E(θ | x)
        return None


@lru_cache(maxsize=1024)
def condition(text: str, start: int, end: int, vocabulary: Vocabulary) -> Node:
    """Comparisons, with commas or the words "and" and "or" between them."""
    either: list[list[Piece]] = [[]]
    for piece in framing.trimmed(pieces_of(text, start, end, vocabulary.names)):
        word = piece.text.strip(" ,") if piece.kind in ("prose", "command") else ""
        if word in ("or", "lor", "vee"):
            either.append([])
        else:
            either[-1].append(Piece("sign", ",", piece.position) if word in ("and", "land", "wedge") else piece)
    ways = ([one for part in split(way, ",") for one in _comparisons(part, vocabulary, start)] for way in either)
    return reduce(lambda a, b: apply("or", a, b), (reduce(lambda a, b: apply("and", a, b), way) for way in ways))


def compares(text: str, start: int, end: int, vocabulary: Vocabulary) -> bool:
    return any(one.is_sign(*COMPARISONS, "=") for one in framing.trimmed(pieces_of(text, start, end, vocabulary.names)))


def relations_in(text: str) -> set[str]:
    """Which of ∝ and ≈ lead to the formula, as they change what is claimed."""
    spellings = {"∝": r"propto|∝", "≈": r"\\(approx|simeq|cong|doteq)|[≈≃]"}
    return {sign for sign, typed in spellings.items() if re.search(typed, text)}


def _comparisons(pieces: Pieces, vocabulary: Vocabulary, start: int) -> Iterator[Node]:
    signs = [one for one in pieces if one.is_sign(*COMPARISONS, "=")]
    if not signs or any(one.is_sign(*EQUALITIES[1:]) for one in pieces):
        raise ExpressionError("expected a comparison, such as d \\geq 2.", pieces[0].position if pieces else start)
    for before, sign in pairwise(pieces):
        if before.is_sign("!") and sign.is_sign("=") and not sign.gap:
            raise TwoReadings("a factorial that equals", "not equal", "Write \\neq, or ! = apart.", before.position)
    sides = [_only_reading(side, vocabulary, signs[0].position) for side in split(pieces, *COMPARISONS, "=")]
    for sign, left, right in zip(signs, sides, sides[1:], strict=False):
        yield Apply("==" if sign.text == "=" else sign.text, (left, right), sign.position)


def _only_reading(pieces: Pieces, vocabulary: Vocabulary, start: int) -> Node:
    require_one_style((one.text, one.style, one.position) for one in walk(pieces) if one.kind == "letter")
    first = Context(vocabulary)
    node = require_shallow(Reader(pieces, first, start).whole(), start)
    unknown, value = _unknown(node, vocabulary), fingerprint(node)
    for number, fork in enumerate(first.forks):
        for way in range(1, fork.ways):
            try:
                other = require_shallow(Reader(pieces, Context(vocabulary, {number: way}), start).whole())
            except ExpressionError:
                continue
            if _unknown(other, vocabulary) == unknown and fingerprint(other) != value:
                one, other = _where_they_differ(node, other)
                raise TwoReadings(_shown(one), _shown(other), fork.remedy, fork.position)
    return node


def _unknown(node: Node, vocabulary: Vocabulary) -> frozenset[str]:
    return names_in(node) - vocabulary.names - _NUMBERS


def _where_they_differ(one: Node, other: Node) -> tuple[Node, Node]:
    """The whole of both if they are short, and otherwise the smallest parts that show it."""
    while len(as_text(one)) > 70 and isinstance(one, Apply) and isinstance(other, Apply):
        pairs = [pair for pair in zip(one.arguments, other.arguments, strict=False) if pair[0] != pair[1]]
        if (one.head, len(one.arguments)) != (other.head, len(other.arguments)) or len(pairs) != 1:
            break
        one, other = pairs[0]
    return one, other


def _shown(node: Node) -> str:
    text = as_text(node)
    return text if len(text) <= _LONGEST_SHOWN else f"… {text[-_LONGEST_SHOWN:]}"
