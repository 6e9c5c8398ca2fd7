"""Users' text, made unable to pass for the report's own lines or to steer a terminal."""

import re

POINTER = re.compile(r"\n  ([^\n]*)\n  ( *)\^\Z")
"""The only line breaks that are a message's own: an excerpt at its end, over a caret."""
_BLANK = re.compile(
    r"[\s\x00-\x1f\x7f-\x9f"  # spaces, line breaks of every kind, and terminal controls
    r"\u061c\u200e\u200f\u202a-\u202e\u2066-\u206f"  # these reorder the text around them
    r"\u115f\u1160\u180e\u200b\u2060-\u2064\u2800\u3164\ufeff\uffa0"  # these draw nothing, yet are not spaces
    r"\ud800-\udfff\ufff9-\ufffb\ufffe\uffff]+"  # not text, such as the undecodable bytes of a file name
)


def one_line(text: object) -> str:
    """Each run of blanks and controls becomes one space, so that padding cannot push words onto a new line."""
    return _BLANK.sub(" ", str(text))


def shortened(text: object, longest: int) -> str:
    """One line that keeps both ends, since a message ends in its remedy."""
    line = one_line(text)
    return line if len(line) <= longest else f"{line[: longest // 2]}…{line[1 - longest // 2 :]}"
