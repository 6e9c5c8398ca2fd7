"""What a column's heading says about it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from validation.reading.vocabulary import WORDS, Meaning

NOTHING = Meaning(0)
TIMELIKE = Meaning.TIME | Meaning.TIME_UNIT | Meaning.AGE | Meaning.CALENDAR
EITHER_FATE = Meaning.FAILED | Meaning.RUNNING | Meaning.REMOVED | Meaning.CENSORING

_SINCE = re.compile(r"(?<=\w) (?:since|from|after|seit|depuis|desde) .*")
_BRACKETED = re.compile(r"[(\[（](.*)")
_ABBREVIATIONS = {r"\bs/n\b": "serial", r"#|№|\bno(?:\.| of\b)": "nr", r"\b(?:t|time)_?0\b": "start"}
_SHORT_UNITS = frozenset(["h", "min", "s", "sec", "d", "std", "ч", "-"])


@dataclass(frozen=True)
class Heading:
    """The meanings of a heading's words, leaving out a unit or legend in brackets.

    `mentions` is enough for a suspicion. A role is given only on what a heading `says`, which is when it has no
    further word that could change the sense: `failures` says so, and `prior failures` only mentions them.
    """

    words: frozenset[str]
    meanings: tuple[Meaning, ...]
    """One for each word."""
    bracketed: str

    def mentions(self, wanted: Meaning) -> bool:
        return any(one & wanted for one in self.meanings)

    def says(self, wanted: Meaning, *, beside: Meaning = NOTHING) -> bool:
        return self.mentions(wanted) and all(one & (wanted | beside | Meaning.FILLER) for one in self.meanings)

    @property
    def symbol(self) -> str:
        """The letter of a heading such as `R`, `d_i` or `nj`, and otherwise nothing."""
        found = re.fullmatch(r"([a-z]) ?[ij]?", " ".join(sorted(self.words, key=lambda word: word in "ij")))
        return found[1] if found else ""

    @property
    def has_time_unit(self) -> bool:
        return self.bracketed != "-" and is_time_unit(self.bracketed)

    @property
    def is_covariate(self) -> bool:
        return (
            self.mentions(Meaning.COVARIATE)
            or self.bracketed in ("%", "°c", "°f")
            or (bool(self.bracketed) and read_heading(self.bracketed).says(Meaning.COVARIATE))
        )

    @property
    def time_rank(self) -> int:
        """0 if it does not name a life, and higher the more plainly it does."""
        if self.mentions(Meaning.START | Meaning.ENTRY | Meaning.DATE) or self.words & {"id", "lost"}:
            return 0
        if self.words == {"time"}:
            return 4
        named = Meaning.TIME | Meaning.TIME_UNIT
        if self.mentions(named) or self.has_time_unit or self.words in ({"event", "at"}, {"failed", "at"}):
            if self.mentions(Meaning.COVARIATE):
                return 1
            return 3 if any(_whole_words().get(word, NOTHING) & named for word in self.words) else 2
        if self.mentions(Meaning.FOLLOW_UP) or (self.mentions(TIMELIKE) and self.mentions(EITHER_FATE | Meaning.END)):
            return 2
        return 1 if self.mentions(TIMELIKE) else 0


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    text = text[:200]
    bracket = _BRACKETED.search(text)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", _BRACKETED.sub("", text) or text)
    for abbreviation, word in _ABBREVIATIONS.items():
        spaced = re.sub(abbreviation, f" {word} ", spaced, flags=re.IGNORECASE)
    found = re.findall(r"[^\W\d_]+", _SINCE.sub("", fold(spaced.replace("_", " "))))
    return Heading(frozenset(found), tuple(map(_meaning, found)), fold(bracket[1]).strip(")] ") if bracket else "")


def fold(text: str) -> str:
    """Lower case, with no accents or stray spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c) and c != "\u200b").split())


def is_time_unit(text: str) -> bool:
    return fold(text) in _SHORT_UNITS or bool(_whole_words().get(fold(text), NOTHING) & Meaning.TIME_UNIT)


def _meaning(word: str) -> Meaning:
    found = _whole_words().get(word, NOTHING)
    is_known = bool(found)
    for meaning, pattern in _word_parts().items():
        # A known word is not taken apart (`leeftijd` is no `tijd`), except to see whose fate it tells.
        if (not is_known or meaning & EITHER_FATE) and pattern.search(word):
            found |= meaning
    return found


def _is_unspaced(word: str) -> bool:
    """In a script that writes no spaces between words."""
    return word[0] >= "\u1100"


@cache
def _whole_words() -> dict[str, Meaning]:
    known: dict[str, Meaning] = {}
    for meaning, entries in WORDS.items():
        for entry in fold(entries).split():
            known[entry] = known.get(entry, NOTHING) | meaning
    return known


@cache
def _word_parts() -> dict[Meaning, re.Pattern[str]]:
    def pattern(entry: str) -> str:
        if _is_unspaced(entry):
            return entry
        return f"{'' if entry[0] == '*' else '^'}{entry.strip('*')}{'' if entry[-1] == '*' else '$'}"

    parts = {
        meaning: [pattern(entry) for entry in fold(entries).split() if "*" in entry or _is_unspaced(entry)]
        for meaning, entries in WORDS.items()
    }
    return {meaning: re.compile("|".join(found)) for meaning, found in parts.items() if found}
