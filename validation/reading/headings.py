"""What a column's heading says about it."""

import re
import unicodedata


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TIME = _vocabulary(
    "time times life lives lifetime lifetimes age duration ttf futime zeit lebensdauer temps duree tiempo tempo"
)
_UNITS = _vocabulary(
    "t hours hour hrs hr days weeks months years minutes seconds cycles km kilometers kilometres miles "
    "mileage distance revolutions survival stunden heures horas"
)
_NOT_A_LIFE = _vocabulary("start entry date stamp id")
_FAILED = _vocabulary("event events failed failure fail observed uncensored delta dead death died ausfall ausgefallen")
_CENSORED = _vocabulary("censored suspended suspension survived survivor running alive zensiert censurado")
_NEUTRAL = _vocabulary("status statut estado")
_EITHER_WAY = _vocabulary("cens censor censoring censorship censure state flag indicator code type outcome not non no")
_FILLER = _vocabulary("is has was right unit or of in the indicator flag code")
_COUNT = _vocabulary("count counts freq frequency qty quantity anzahl")
_MAYBE_COUNT = _vocabulary("n number num units items weight weights")
_SUMMARY = _vocabulary("total totals sum mean average median summe")
_LABEL = _vocabulary("id no nr index row rownames unnamed unit item serial specimen sample obs")


def fold(text: str) -> str:
    """Lower case, with no accents or stray spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c) and c != "\u200b").split())


def words(heading: str) -> set[str]:
    """Leaving out a unit or legend in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub(r"[(\[].*", "", heading) or heading)
    return set(re.findall(r"[^\W\d_]+", fold(spaced)))


def time_rank(heading: str) -> int:
    """0 if it does not name a time, and higher the more plainly it does."""
    found = words(heading)
    if found & _NOT_A_LIFE or is_status(heading):
        return 0
    return 2 if found & _TIME else 1 if found & _UNITS else 0


def is_status(heading: str) -> bool:
    found = words(heading)
    telling = _FAILED | _CENSORED | _NEUTRAL | {"cens", "censor", "censoring", "censorship", "censure", "state"}
    return bool(found & telling) and found <= telling | _EITHER_WAY | _FILLER


def one_means_failure(heading: str) -> bool | None:
    """What a 1 or TRUE says under this heading; None if the heading is used both ways."""
    found = words(heading) - _FILLER
    if not found or found & _EITHER_WAY:
        return None
    if found - _NEUTRAL <= _CENSORED and found & _CENSORED:
        return False
    return True if found <= _FAILED | _NEUTRAL else None


def is_neutral(heading: str) -> bool:
    return not words(heading) & _FAILED


def is_count(heading: str) -> bool:
    found = words(heading)
    plural = found & {"number", "num", "n", "no"} and found & {"units", "items", "state"}
    return bool(found & _COUNT or plural) and not time_rank(heading)


def may_be_count(heading: str) -> bool:
    return bool(words(heading)) and words(heading) <= _MAYBE_COUNT


def is_label(heading: str) -> bool:
    return not words(heading) or bool(words(heading) & _LABEL)


def is_unit(cell: str) -> bool:
    """Whether a cell may belong to a row of units under the header."""
    return cell.strip()[:1] in "([" or fold(cell) in _UNITS | {"h", "min", "s", "d", "-"}


def is_summary(cell: str) -> bool:
    return fold(cell).rstrip(":") in _SUMMARY
