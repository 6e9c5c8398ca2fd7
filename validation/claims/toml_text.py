"""TOML as people type and paste it, within bounds that keep `tomllib` quick."""

import re
import tomllib
from typing import Any

from analytic import InvalidInput
from validation.claims.toml_advice import advice
from validation.inert import one_line

DEEPEST = 10
TOO_DEEP = "The claim file is nested too deeply: it needs only sections, keys and lists of numbers."

# No pattern here backtracks or rescans, so the time is linear. For that, a string may lack its closing quote.
STRING_OR_COMMENT = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#.*+"
)
_PASTED = re.compile(
    rf"{STRING_OR_COMMENT}|(?P<key>(?<!\w)\w++(?=[^\S\n]*+=))|(?P<minus>[−–—‐‑])|(?P<space>[^\S\x00-\x7f]|\u200b)"
)
_LONG_DOTTED_KEY = re.compile(rf'(?:\.[ \t]*+[\w"-]++[ \t]*+){{{DEEPEST}}}')
_HUGE_INTEGER = re.compile(
    r"(?<![\w.])(?:0x[0-9a-fA-F_]{50}|0[ob][0-9_]{61}|[0-9][0-9_]{60,}+(?!\.[0-9]|[eE][-+]?[0-9]))"
)
_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")


class Typed(float):
    """A number that remembers its digits, since 2.100 says more than 2.1."""

    def __init__(self, text: str) -> None:
        self.text = text.replace("_", "")


def parse(text: str) -> dict[str, Any]:
    text = _PASTED.sub(_as_typed, text)
    code = re.sub(STRING_OR_COMMENT, _masked, text)
    if _LONG_DOTTED_KEY.search(code):  # tomllib's time and memory are quadratic in its length
        raise InvalidInput(TOO_DEEP)
    if huge := _HUGE_INTEGER.search(code):  # Python will not even print a large enough one
        problem = "The claim file has a whole number that is too long"
        raise _refusal(problem, "Keep to 60 digits, or use an exponent, as in 1e80.", text, huge.start())
    try:
        return tomllib.loads(text, parse_float=Typed)
    except RecursionError:
        raise InvalidInput(TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        cause, at = _located(str(error), text)
        remedy, at = advice(cause, text, code, at)
        raise _refusal(f"The claim file is not valid TOML ({cause[:100]})", remedy, text, at) from None


def _as_typed(found: re.Match[str]) -> str:
    if found["key"] and not found["key"].isascii():
        return f'"{found["key"]}"'  # TOML wants quotes around a key such as λ, which nobody would think to type
    return "-" if found["minus"] else " " if found["space"] else found[0]


def _masked(found: re.Match[str]) -> str:
    """A string as quotes and a comment as spaces, of the same length."""
    return (" " if found[0].startswith("#") else '"') * len(found[0])


def _located(complaint: str, text: str) -> tuple[str, int]:
    place = _PLACE.search(complaint)
    cause = complaint[: place.start()] if place else complaint
    if not (place and place[1]):
        return cause, len(text.rstrip())
    return cause, sum(len(line) + 1 for line in text.split("\n")[: int(place[1]) - 1]) + int(place[2]) - 1


def _refusal(problem: str, remedy: str, text: str, at: int) -> InvalidInput:
    number = text.count("\n", 0, at) + 1
    before = text[max(text.rfind("\n", 0, at) + 1, at - 50) : at]
    excerpt = one_line(before + text[at : at + 25].partition("\n")[0])
    return InvalidInput(f"{problem} at line {number}. {remedy}\n  {excerpt}\n  {' ' * len(one_line(before))}^")
