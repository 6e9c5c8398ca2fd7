"""Formulas that are right but for a constant typed to a few digits."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from validation.claims.assertions import Assertion
from validation.claims.outcomes import Outcome, Status, compare
from validation.expressions import familiar
from validation.expressions.printing import as_text
from validation.expressions.tree import Node, Number, replace_subtree, substitute

_MOST_DECIMALS = 4
_LEAST_UNFAMILIAR_DIGITS = 4


def choices(literals: Sequence[str]) -> Iterator[frozenset[str]]:
    """Each choice of the decimals that may stand for familiar constants, the fullest first."""
    known = [text for text in dict.fromkeys(literals) if familiar.meaning(text)]
    yield from [frozenset(known)] * (len(known) > _MOST_DECIMALS)
    for count in reversed(range(1, _MOST_DECIMALS + 1)):
        yield from map(frozenset, combinations(known[:_MOST_DECIMALS], count))


def within_tolerance(literals: Sequence[str]) -> frozenset[str]:
    """Familiar constants typed to so many digits that they pass as they are."""
    return frozenset(
        text for text in literals if 7 <= familiar.significant_digits(text) < 15 and familiar.meaning(text)
    )


def note(literals: frozenset[str]) -> str:
    meanings = [f"{text} as {as_text(node)}" for text in sorted(literals) if (node := familiar.meaning(text))]
    return f"Allowing for rounding: read {' and '.join(meanings)}."


def unfamiliar_decimal(claim: Assertion, compared: Sequence[Outcome]) -> str | None:
    """If some value that rounds to a typed decimal makes every difference vanish, the author may have meant it."""
    candidates = [text for text in claim.literals if familiar.significant_digits(text) >= _LEAST_UNFAMILIAR_DIGITS]
    worst = max((one for one in compared if one.status is Status.DIFFERS), key=lambda one: one.gap)
    for text in [text for text in candidates if not familiar.meaning(text)][:_MOST_DECIMALS]:
        typed, half = float(text), familiar.last_digit(text) / 2
        ends = [_with_value(claim, worst, text, typed + way * half).claimed for way in (-1, 1)]
        low, high = (None if end is None else end.real - worst.right for end in ends)
        if low is None or high is None or not low * high < 0:
            continue
        meant = typed + half * float((low + high) / (low - high))
        if all(_with_value(claim, one, text, meant).status is not Status.DIFFERS for one in compared):
            return f"It differs as typed, but matches if {text} is {meant:.9g} rounded. Write that constant exactly."
    return None


def _with_value(claim: Assertion, outcome: Outcome, text: str, value: float) -> Outcome:
    assert outcome.probe is not None and outcome.answer is not None
    formula = claim.formulas[outcome.probe.part]
    changed: dict[str, Node] = {}

    def with_it(tree: Node) -> Node:
        return substitute(replace_subtree(tree, Number(text), Number(repr(value))), changed)

    scope = outcome.trial.design.scope
    for name, source in scope.definitions(formula).items():
        if not callable(source):
            changed[name] = with_it(source)
    edited = formula if callable(formula.source) else scope.compiled(with_it(formula.source))
    return compare(edited, outcome.trial, outcome.probe, outcome.answer)
