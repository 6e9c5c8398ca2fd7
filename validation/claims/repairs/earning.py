"""Whether an edited formula that matches has earned it.

The rule is that the match must come from the paper's own formula. So the value has to move when its numbers and names
are nudged: in every part that was edited, and in at least half of those that the paper wrote. That fails where the old
formula is multiplied by 0, is merely tiny, or asks for a cdf outside the support. Nor does the match come from the
paper's formula if an edit cancels it, or if the question itself is given as the answer.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice

from analytic import InvalidInput
from validation import time_limit
from validation.claims.assertions import Assertion
from validation.claims.definitions import rule_of, target_of
from validation.claims.repairs.sites import Sites, is_operator
from validation.claims.repairs.witnesses import Witness
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import Ball
from validation.expressions.calls import named_by
from validation.expressions.chains import PRODUCT, SUM, operands
from validation.expressions.fingerprints import fingerprint
from validation.expressions.tidying import tidied
from validation.expressions.tree import (
    VECTORS,
    ZERO,
    Apply,
    Node,
    Number,
    applications,
    apply,
    is_infinite,
    names_in,
    size,
    walk,
)
from validation.models.scope import POINTS, Scope
from validation.models.values import Unresolved

Path = tuple[int, ...]
"""Which argument to take at each step, from the whole to a part."""

_NUDGE, _NUDGED_ZERO = Number("1.03"), Number("0.03")
_NOTICED = 3e-6
"""Relative: thirty times what counts as a match, so that nothing which merely hides within that is noticed."""
_MOST_WITNESSES = 4
_LARGEST_SWAP = 3
"""A formula may be replaced outright only by so few parts, as `n` is by `n - d`."""


def subjects(claim: Assertion, scope: Scope) -> list[Node]:
    """Write what the claim is about in the language, as far as it can be. The question itself comes first."""
    if claim.definition:
        sources = [claim.definition.source, *scope.definitions(claim.definition).values()]
        return [one for one in sources if not callable(one)]
    with suppress(InvalidInput):  # its loss has no rule that is made of means
        if claim.stated.quantity == "mle":
            return [apply("mle", target_of(claim.stated, scope, ""))]
        if claim.stated.quantity in ("mean", "variance", "sd", "estimate", "posterior-risk"):
            return [rule_of(claim.stated, scope, "")]
    return []


class Earning:
    def __init__(self, claim: Assertion, scope: Scope, sites: Sites, witnesses: Sequence[Witness]) -> None:
        self._claim, self._scope, self._sites, self._witnesses = claim, scope, sites, witnesses
        self._question = next(map(self._inlined, subjects(claim, scope)), None)
        self._asks_by_operator = self._question is not None and is_operator(self._question)
        self._typed_pairs = {pair for site in sites.every if site.parent is None for pair in _cancelling(site.node)}

    def is_the_question(self, formulas: Mapping[str, Node]) -> bool:
        """Tell whether all that is left is the very mean, integral or other operator that the claim asks for."""
        return any(self._inlined(tidied(one)) == self._question for one in formulas.values() if self._asks_by_operator)

    def is_earned(self, formulas: Mapping[str, Node]) -> bool:
        """Judge formulas as `Sites.edited` gives them, before they are tidied."""
        return not any(
            self._has_the_question_pasted_on(node)
            or (node != ZERO and (self._cancels(part, node) or self._is_idle(part, node)))
            for part, node in formulas.items()
        )

    def _has_the_question_pasted_on(self, node: Node) -> bool:
        pasted = (one for chain in (SUM, PRODUCT) for one, _ in operands(node, chain) if _is_all_new(one))
        return any(self._inlined(one) == self._question for one in pasted)

    def _inlined(self, node: Node) -> Node:
        with suppress(InvalidInput):  # too deep to write out
            return self._scope.inlined(node)
        return node

    def _cancels(self, part: str, node: Node) -> bool:
        """Tell whether the paper's formula is gone, wholly or in a new a - a or a/a.

        A formula for 0 is also gone once it has lost the data or a parameter.
        """
        tidy, is_other_end = tidied(node), any(node == root.node for root in self._sites.roots.values())
        is_replaced = size(tidy) > _LARGEST_SWAP and all(leaf.marked for _, leaf in _leaves(tidy)) and not is_other_end
        if is_replaced or set(_cancelling(node)) - self._typed_pairs:
            return True
        before, after = (self._scope.needs(names_in(one)) for one in (self._sites.roots[part].node, node))
        has_lost = bool((before - after) & {*VECTORS, *self._scope.parameters, *POINTS})
        is_zero = all(one.outcome.right.contains(0) for one in self._witnesses)
        return is_zero and (has_lost or fingerprint(node) == 0)

    def _is_idle(self, part: str, node: Node) -> bool:
        matters, leaves = self._sensitivity(part, node), dict(_leaves(node))
        for place in _edited_places(node):
            within = [path for path in leaves if path[: len(place)] == place]
            if within and not any(map(matters, within)):
                return True
            if not all(map(matters, _terms_around(node, place))):  # the edit has turned a term of the paper's into 0
                return True
        kept = [path for path, leaf in leaves.items() if not leaf.marked]
        needed = (len(kept) + 1) // 2
        return len(list(islice(filter(matters, kept), needed))) < needed

    def _sensitivity(self, part: str, node: Node) -> Callable[[Path], bool]:
        """Give a test of whether any witness notices a nudge of the number or name at a path."""
        own = [one for one in self._witnesses if one.outcome.probe and one.outcome.probe.part == part]
        spread = own[:: max(len(own) // _MOST_WITNESSES, 1)]

        @cache
        def value(tree: Node, place: int) -> Ball | None:
            time_limit.check()
            with suppress(InvalidInput, NoValue, Unresolved):
                return spread[place].outcome.trial.values(self._scope.compiled(tree), spread[place].points[0], 1e-300)
            return None

        def is_noticed(nudged: Node, place: int) -> bool:
            if (before := value(node, place)) is None or (after := value(nudged, place)) is None:
                return before is not None
            outcome = spread[place].outcome
            # Under `up_to`, a free factor or term is part of the paper's formula too, so nothing is taken out here.
            least = _NOTICED * abs(before) if self._claim.up_to else _NOTICED * outcome.scale + outcome.right.rad()
            return bool(abs(after - before) > least)

        return lambda path: any(is_noticed(_nudged(node, path), place) for place in range(len(spread)))


def _cancelling(node: Node) -> Iterator[tuple[str, int]]:
    """Yield what is both added and subtracted in one sum, or both multiplies and divides in one product."""
    for chain in (SUM, PRODUCT):
        for whole in applications(node, *chain):
            time_limit.check()
            parts = {(fingerprint(one), way) for one, way in operands(whole, chain) if not isinstance(one, Number)}
            yield from ((chain[0], value) for value, way in parts if (value, -way) in parts)
            if whole.head == chain[1] and len(values := set(map(fingerprint, whole.arguments))) == 1:
                yield chain[0], values.pop()


def _is_all_new(node: Node) -> bool:
    return all(part.marked for part in walk(node))


def _leaves(node: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Yield the numbers, names and bare calls that can be nudged."""
    if not isinstance(node, Apply) or not node.arguments or node.head == "index":
        yield from [(path, node)] * (not is_infinite(node))
        return
    for place, argument in enumerate(node.arguments):
        if not any(argument is name for name in named_by(node)):
            yield from _leaves(argument, (*path, place))


def _edited_places(node: Node, path: Path = ()) -> Iterator[Path]:
    if node.marked:
        yield path
    elif isinstance(node, Apply):
        for place, argument in enumerate(node.arguments):
            yield from _edited_places(argument, (*path, place))


def _terms_around(node: Node, path: Path) -> Iterator[Path]:
    """Yield the path of each term of a sum that the place lies strictly inside."""
    for depth, place in enumerate(path[:-1], 1):
        assert isinstance(node, Apply)
        yield from [path[:depth]] * (node.head in ("+", "-"))
        node = node.arguments[place]


def _nudged(node: Node, path: Path) -> Node:
    if not (path and isinstance(node, Apply)):
        return _NUDGED_ZERO if node == ZERO else apply("*", _NUDGE, node)
    place, arguments = path[0], node.arguments
    return replace(node, arguments=(*arguments[:place], _nudged(arguments[place], path[1:]), *arguments[place + 1 :]))
