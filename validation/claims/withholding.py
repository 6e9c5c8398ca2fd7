"""Keep the contents of a file outside the claim file's folder out of messages, and out of reports that are passed on.

A claim file may come from a stranger, and name any file of the person who runs it. What was computed from such a file
can repeat it, as `equals = "x[1]"` does, so all that rests on it is withheld but for the verdict.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from analytic import BayescheckError, InvalidInput
from validation import time_limit
from validation.claims.cells import Table
from validation.claims.findings import Finding, Verification
from validation.files import NamedFile, Unquoting

Data = TypeVar("Data")
Result = TypeVar("Result")

REFUSED_DATA = "it is computed from [data], which cannot be read."
NOT_ON_THESE_DATA = "it cannot be computed from [data]."
WITHHELD = "Its values are left out of this report, because they rest on a file outside the claim file's folder."
_DATA_WITHHELD = "The data are left out of this report, because they are in a file outside the claim file's folder."


def named_file(section: object) -> NamedFile | None:
    """Find the file that a claim file's [data] or [[table]] names, if any."""
    file = section.get("file") if isinstance(section, Mapping) else None
    return file if isinstance(file, NamedFile) else None


def outside_file(section: object) -> NamedFile | None:
    file = named_file(section)
    return file if file and file.is_outside else None


def unquoted(problem: str, file: NamedFile) -> str:
    """Word a problem whose details would quote the file."""
    return (
        f"{problem} The details are withheld, because {file} lies outside the claim file's folder: "
        "copy it into that folder to see them."
    )


@contextmanager
def quoting_nothing(file: NamedFile | None, problem: str) -> Iterator[None]:
    """Replace the words of any failure inside, since they may quote that file. With no file, do nothing."""
    try:
        yield
    except (Unquoting, time_limit.OutOfTime):
        raise
    except Exception as error:
        if file is None:
            raise
        if isinstance(error, BayescheckError):
            raise Unquoting(unquoted(problem, file)) from None
        raise RuntimeError(f"{type(error).__name__}, over a file outside the claim file's folder") from None


def read_on(data: Data | None, file: NamedFile | None, read: Callable[[Data | None], Result]) -> Result:
    """Read a printed number or a table on data that may be from an outside `file`.

    A refusal is then passed on only if the same one comes with no data at all, since it cannot quote them.
    """
    try:
        return read(data)
    except Exception as error:
        if file is None:
            raise
        try:
            read(None)
        except InvalidInput as without_data:
            if str(without_data) == str(error):
                raise without_data from None
        if str(error).endswith(REFUSED_DATA):
            raise
        with quoting_nothing(file, NOT_ON_THESE_DATA):
            raise


def withheld(result: Result) -> Result:
    """Return a result without the values of outside files, and with a note in their place. Any other is unchanged."""
    if isinstance(result, Verification):
        has_outside_data = any(one.is_outside and one.named_by == "[data]" for one in result.files_read)
        return replace(
            result,
            claims=tuple(map(withheld, result.claims)),
            tables=tuple(map(withheld, result.tables)),
            data={} if has_outside_data else result.data,
            reading=result.reading + (_DATA_WITHHELD,) * has_outside_data,
        )
    if isinstance(result, Finding) and result.rests_on_outside_file:
        shown = ("label", "quantity", "verdict", "formulas", "definitions", "definition", "note", "prior", "model")
        return Finding(**{name: getattr(result, name) for name in shown}, reason=WITHHELD)  # type: ignore[return-value]
    if isinstance(result, Table) and result.rests_on_outside_file:
        return Table.without_cells(result.label, result.verdict, WITHHELD, result.caption, result.note)  # type: ignore[return-value]
    return result
