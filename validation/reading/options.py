"""What settles an ambiguous file."""

import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Self

from analytic import InvalidInput
from validation.spelling import suggest


@dataclass(frozen=True)
class ReadOptions:
    """Columns go by name or by number from 1; `none` says that the file has no such column."""

    time_column: str | None = None
    status_column: str | None = None
    count_column: str | None = None
    failure_code: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    entry_column: str | None = None
    last_ok_column: str | None = None
    start_column: str | None = None
    suspensions_column: str | None = None
    survivor_times_column: str | None = None
    at_risk_column: str | None = None
    ignore_column: tuple[str, ...] = ()
    time_unit: str | None = None
    date_order: str | None = None
    as_of: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InvalidInput(f"--decimal is point or comma, not {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InvalidInput(f"--date-order is dmy, mdy or ymd, not {self.date_order!r}.")

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, object]) -> Self:
        """From Python, where a column or a code may be a number, and several may come as a list."""
        known = [one.name for one in fields(cls)]
        if unknown := [name for name in keywords if name not in known]:
            raise UnknownOption(
                f"fit has no option {unknown[0]!r}.{suggest(unknown[0], known)} Beside an array of times it takes "
                f"failed (1 for a failure, 0 for a survivor), counts, entries and last_ok; for a table, "
                f"{', '.join(known)}."
            )
        lists = {
            name: tuple(map(str, value)) if isinstance(value, list | tuple | set) else (str(value),)
            for name, value in keywords.items()
            if value is not None
        }
        ignored = lists.pop("ignore_column", ())
        return cls(**{name: ",".join(value) for name, value in lists.items()}, ignore_column=ignored)

    @property
    def given(self) -> list[str]:
        return [one.name for one in fields(self) if getattr(self, one.name) != one.default]

    def refuse_all_but(self, usable: Collection[str], source: str) -> None:
        """An option that cannot be followed is never ignored. A column that is `none` is true of any source."""
        for name in self.given:
            if name not in usable and getattr(self, name) != "none":
                raise InvalidInput(f"Leave out {name}: it does not apply to {source}.")


class UnknownOption(InvalidInput, TypeError):
    """Bad input, and also what Python raises for a keyword that a function does not have."""


def flag(option: str, value: str | None = None) -> str:
    """The option as it is typed, so that advice can be pasted into a shell."""
    name = f"--{option.replace('_', '-')}"
    return name if value is None else f"{name} {shlex.quote(value)}"
