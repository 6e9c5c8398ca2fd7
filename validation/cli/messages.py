"""Refusals and crashes on standard error. Either may quote a file's name or contents."""

import shutil
import sys
import textwrap

from validation.inert import POINTER, one_line, shortened

_LONGEST = 2000


def refusal(message: str) -> str:
    pointer = POINTER.search(message)
    line = f"Error: {shortened(message[: pointer.start()] if pointer else message, _LONGEST)}"
    if sys.stderr.isatty():  # the terminal's own wrapping would start a line with the user's words
        line = textwrap.fill(line, shutil.get_terminal_size().columns, subsequent_indent="  ", break_on_hyphens=False)
    if not pointer:
        return line
    excerpt, column = pointer[1], len(pointer[2])
    column = len(one_line(excerpt[:column].ljust(column) + "^")) - 1
    return f"{line}\n  {one_line(excerpt)}\n  {' ' * column}^"


def crash(trace: str) -> str:
    lines = (
        f"  {' ' * (len(line) - len(line.lstrip(' ')))}{one_line(line.lstrip(' '))}" for line in trace.splitlines()
    )
    return "\n".join([*lines, "This is a fault in bayescheck: nothing was decided."])
