"""What the names mean where an expression stands. In LaTeX that decides how it is read."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

from validation.expressions.characters import GREEK
from validation.expressions.tree import Node


class Values(NamedTuple):
    extremes: tuple[float, ...]
    are_listed: bool = False
    """Whether these are all, as of a constant. Otherwise any between them may be tried."""


class Support(NamedTuple):
    """The model's range of a lifetime, with its ends as they are stated."""

    lifetimes: frozenset[str]
    """The names that are sure to lie in it."""
    lower: Node
    upper: Node
    is_discrete: bool


@dataclass(frozen=True)
class Vocabulary:
    names: frozenset[str] = frozenset()
    """All that are declared, or that the data give."""
    defined: frozenset[str] = frozenset()
    """Those that stand for an expression."""
    vectors: frozenset[str] = frozenset()
    """Those that take an index."""
    lengths: frozenset[tuple[str, str]] = frozenset()
    """A vector, and a name for the number of its values."""
    values: frozenset[tuple[str, Values]] = frozenset()
    """A name, and what it is tried at, if that is known."""
    ordered: frozenset[str] = frozenset()
    """The vectors that are times, so that their order statistics are known."""
    misses_the_first: bool = False
    """Whether the test leaves its first failures unseen."""
    support: Support | None = None


def spelled_as(parts: Sequence[str], names: Collection[str]) -> list[str]:
    """Return the names that are the first part and then the others in any order, with underscores or without."""
    spellings = {(parts[0] + "".join(order)).replace("_", "") for order in permutations(parts[1:])}
    lookalikes = GREEK.values() if len(parts) > 1 else ()  # x with the subscript i is not ξ
    return sorted(name for name in names if name.replace("_", "") in spellings and name not in lookalikes)
