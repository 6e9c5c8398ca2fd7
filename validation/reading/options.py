"""What settles an ambiguous file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Columns go by name or by number from 1; `none` says that the file has no such column."""

    time_column: str | None = None
    status_column: str | None = None
    count_column: str | None = None
    failure_code: str | None = None
    decimal: str | None = None
    """`point` or `comma`."""
    encoding: str | None = None
    sheet: str | None = None
