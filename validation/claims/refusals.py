"""What stands in for a part of a claim file that cannot be read, and how a failure becomes a verdict."""

import re
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from typing import NamedTuple

from analytic import BayescheckError, InvalidInput
from validation import time_limit
from validation.claims.cells import ClaimVerdict
from validation.claims.remarks import OUT_OF_TIME
from validation.inert import POINTER, shortened
from validation.models.soundness import NOTHING_JUDGED
from validation.models.spec import Claim, Model

_LONGEST_REASON, _LONGEST_CRASH = 2000, 200


class Refusals(InvalidInput):
    """All that is known to be wrong with input of which nothing can be judged."""

    def __init__(self, messages: Iterable[str]) -> None:
        self.messages = tuple(dict.fromkeys(messages))
        super().__init__("\n".join(self.messages))

    def __reduce__(self) -> tuple[type["Refusals"], tuple[tuple[str, ...]]]:
        return Refusals, (self.messages,)


@dataclass(frozen=True, kw_only=True)
class RefusedClaim(Claim):
    """Holds the place of a [[claim]] whose keys cannot be read."""

    refusal: str


@dataclass(frozen=True, kw_only=True)
class RefusedModel(Model):
    """Holds the place of a [models.NAME] whose keys cannot be read."""

    refusal: str


class RefusedEntry(str):
    """Holds the place of a definition or a constant that cannot be read.

    Its text is a name that has no value. So the entry's own name stays declared, and means nothing else in its absence,
    while whatever uses it is refused.
    """

    __slots__ = ()


class Setback(NamedTuple):
    """Why a claim or a table was not judged."""

    verdict: ClaimVerdict
    message: str

    @staticmethod
    def of(error: Exception, where: str) -> "Setback":
        """Turn what was raised over the claim or table at `where` into a verdict that does not accuse it."""
        if isinstance(error, BayescheckError):
            message = str(error).replace(NOTHING_JUDGED, "The model fails its own check.")
            return Setback("unreadable", message if message.startswith(where) else f"{where}: {message}")
        if isinstance(error, time_limit.OutOfTime):
            return Setback("undecided", OUT_OF_TIME)
        return Setback("undecided", crash(error))

    def reason(self, where: str) -> str:
        """Give the message as one line, without the place, which a report shows beside it."""
        line = as_sentence(self.message)
        place = shortened(where, _LONGEST_REASON)
        if line.startswith(f"{place}, "):
            return f"In {line.removeprefix(f'{place}, ')}"
        rest = line.removeprefix(f"{place}: ").replace(f"{place} has ", "It has ").replace(f"{place} must ", "It must ")
        return re.sub(r"^(it|its|the|there|a|an|give|say|write|no|two|unknown)\b", lambda word: word[0].title(), rest)


def as_sentence(message: str) -> str:
    """Give a refusal as one line, without its excerpt."""
    return shortened(POINTER.sub("", message), _LONGEST_REASON)


def crash(error: Exception) -> str:
    """Say that the program failed, and that this tells nothing about the claim."""
    if isinstance(error, BrokenExecutor):
        return "The process that runs NUTS ended unexpectedly, which says nothing about the claim."
    what = shortened(f"{type(error).__name__}: {error}".removesuffix(": "), _LONGEST_CRASH)
    return f"bayescheck itself failed here ({what}), which says nothing about the claim."


def place_of(claim: Claim) -> str:
    return f"Claim {claim.label!r}"
