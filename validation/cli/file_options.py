"""The options for reading a data file, which `fit` and `verify` share."""

import inspect
from collections.abc import Callable
from typing import Annotated, TypeVar

from typer import Option

Command = TypeVar("Command", bound=Callable[..., None])
Stated = str | list[str] | None

_COLUMNS = "Columns of the data file: by name, by number from 1, or none"
_FILE = "Reading the data file"
_OPTIONS = {
    "time_column": ("COLUMN", "The life, or the date or clock reading that ends it."),
    "status_column": ("COLUMN", "Which units failed."),
    "count_column": ("COLUMN", "Units in each row, or a life table's failures."),
    "suspensions_column": ("COLUMN", "How many survivors left at each time."),
    "survivor_times_column": ("COLUMN", "The survivors' times, beside those of the failures."),
    "at_risk_column": ("COLUMN", "How many units were still on test."),
    "start_column": ("COLUMN", "The date or clock reading at which a life began."),
    "entry_column": ("COLUMN", "The age at which observation began (left truncation)."),
    "last_ok_column": ("COLUMN", "When a unit was last seen working."),
    "ignore_column": ("COLUMN", "One that plays no role. Repeatable."),
    "failure_code": ("CODE", "The status that means failure, or several with commas."),
    "time_unit": ("UNIT", "For dates (days) and durations (hours): seconds to years."),
    "date_order": ("ORDER", "dmy, mdy or ymd."),
    "as_of": ("DATE", "Units with no end date were still running then."),
    "decimal": ("MARK", "point or comma."),
    "encoding": ("NAME", "Such as cp1251."),
    "sheet": ("NAME", "The workbook's sheet."),
}


def with_file_options(command: Command) -> Command:
    """Typer takes a command's options from its signature, so they are put there in place of its `**reading`."""
    signature = inspect.signature(command)
    parameters = [one for one in signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
    for name, (metavar, text) in _OPTIONS.items():
        option = Option(metavar=metavar, help=text, rich_help_panel=_COLUMNS if metavar == "COLUMN" else _FILE)
        kind = Annotated[list[str] | None, option] if name == "ignore_column" else Annotated[str | None, option]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind))
    vars(command)["__signature__"] = signature.replace(parameters=parameters)
    return command
