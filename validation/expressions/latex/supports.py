"""Conditions that state the model's own range of a lifetime, such as "x < θ" or "x = 0, 1, …, m"."""

from collections.abc import Sequence
from itertools import takewhile

from validation.expressions.calls import require_shallow
from validation.expressions.fingerprints import fingerprint
from validation.expressions.latex.cursor import Context
from validation.expressions.latex.grammar import Reader
from validation.expressions.latex.pieces import COMPARISONS, WIDE, Pieces, spelled
from validation.expressions.tokens import ExpressionError
from validation.expressions.tree import Node, Number, apply, is_infinite
from validation.expressions.vocabulary import Vocabulary


def is_an_end(left: Pieces, sign: str, right: Pieces, vocabulary: Vocabulary) -> bool:
    """Tell whether one comparison bounds a lifetime just as the range does. For counts it must include the end."""
    support = vocabulary.support
    if support is None or sign == "!=" or (support.is_discrete and "=" not in sign):
        return False
    less, more = (left, right) if "<" in sign else (right, left)
    if spelled(less) in support.lifetimes:
        return _reads_as(more, support.upper, vocabulary)
    return spelled(more) in support.lifetimes and _reads_as(less, support.lower, vocabulary)


def without_its_counts(clauses: Sequence[Pieces], vocabulary: Vocabulary) -> list[Pieces]:
    """Return the clauses without those that list just the counts which the model allows."""
    for start, first in enumerate(clauses):
        if len(first) > 2 and first[1].is_sign("="):
            items = [first[2:], *takewhile(_goes_on_with_a_list, clauses[start + 1 :])]
            if _are_the_counts(first[0].text, items, vocabulary):
                return [*clauses[:start], *clauses[start + len(items) :]]
    return list(clauses)


def _goes_on_with_a_list(clause: Pieces) -> bool:
    is_apart = clause[0].gap >= WIDE and clause[0].kind == "letter"
    return not is_apart and not any(one.is_sign(*COMPARISONS, "=") for one in clause)


def _are_the_counts(name: str, items: Sequence[Pieces], vocabulary: Vocabulary) -> bool:
    support = vocabulary.support
    if support is None or not support.is_discrete or name not in support.lifetimes:
        return False
    first = list(takewhile(lambda item: spelled(item) != "…", items))
    counts = (apply("+", support.lower, Number(str(step))) for step in range(len(first)))
    if not first or not all(_reads_as(item, count, vocabulary) for item, count in zip(first, counts, strict=True)):
        return False
    last = items[len(first) + 1 :] if len(first) < len(items) else first[-1:]
    if is_infinite(support.upper):
        return [spelled(item) for item in last] in ([], ["infty"])
    return len(last) == 1 and _reads_as(last[0], support.upper, vocabulary)


def _reads_as(pieces: Pieces, end: Node, vocabulary: Vocabulary) -> bool:
    try:
        return fingerprint(require_shallow(Reader(pieces, Context(vocabulary), 0).whole())) == fingerprint(end)
    except ExpressionError:
        return False
