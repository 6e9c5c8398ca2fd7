"""The roles given so far, and the columns that are still free."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import StrEnum

from analytic import InvalidInput
from validation.reading.cells.codes import Fate
from validation.reading.cells.kinds import Kind
from validation.reading.column import listed
from validation.reading.headings import fold, read_heading
from validation.reading.layout.table import Table
from validation.reading.options import ReadOptions, flag
from validation.reading.roles.profile import Profile
from validation.spelling import suggest


class Role(StrEnum):
    """Each has the name of the option that states it."""

    TIME = "time_column"
    STATUS = "status_column"
    COUNT = "count_column"
    ENTRY = "entry_column"
    LAST_OK = "last_ok_column"
    START = "start_column"
    SUSPENSIONS = "suspensions_column"
    SURVIVOR_TIMES = "survivor_times_column"
    AT_RISK = "at_risk_column"


class Cast:
    """Who plays what, as in a play.

    It starts with what the options state. Each finder then looks among the `free` columns for the roles that are
    still open. A role stated as `none` is closed, and an ignored column is never free.
    """

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.columns = [
            Profile(**vars(replace(one, decimal=options.decimal)), number=number)
            for number, one in enumerate(table.columns, 1)
        ]
        self.roles: dict[Role, Profile] = {}
        self.failure_code = options.failure_code
        self.mode: Profile | None = None
        """Beside a status, the column in which the failure code picks one mode."""
        self.convention: dict[str, Fate] = {}
        """The status codes for inexact failures, if the program that wrote the file is known."""
        self.inexact_flags: dict[Fate, Profile] = {}
        """Columns such as `left censored`, with a yes or no for each row."""
        self.rivals: list[Profile] = []
        """Columns that could have been the time."""
        self.warnings: list[str] = []
        self._ignored = [self._named(name) for name in options.ignore_column]
        for role in Role:
            if (name := getattr(options, role)) is not None and (column := self._named(name)):
                if column in [*self.roles.values(), *self._ignored]:
                    raise InvalidInput(f"Column {column.name!r} is named for two roles: give each its own.")
                self.roles[role] = column
        if self.is_stated(Role.TIME) and Role.TIME not in self.roles:
            raise InvalidInput("--time-column cannot be none: name the column of times, or leave the option out.")

    @property
    def time(self) -> Profile:
        return self.roles[Role.TIME]

    @property
    def unused(self) -> list[Profile]:
        used = [*self.roles.values(), self.mode, *self.inexact_flags.values()]
        return [one for one in self.columns if one not in used and (one.heading.words or one.kind is not Kind.EMPTY)]

    def free(self, fits: Callable[[Profile], object] = bool) -> list[Profile]:
        return [one for one in self.unused if one not in self._ignored and fits(one)]

    def is_stated(self, role: Role) -> bool:
        return getattr(self.options, role) is not None

    def is_open(self, role: Role) -> bool:
        return role not in self.roles and not self.is_stated(role)

    def has(self, *roles: Role) -> bool:
        return any(role in self.roles for role in roles)

    @property
    def has_survivors_column(self) -> bool:
        """Whether the survivors stand beside the failures, so that no status is needed."""
        return self.has(Role.SUSPENSIONS, Role.AT_RISK, Role.SURVIVOR_TIMES)

    @property
    def has_open_ends(self) -> bool:
        """Whether the survivors show as intervals without an upper end, so that no status is needed."""
        return self.has(Role.LAST_OK) and self.time.has_gaps

    def give(self, role: Role, candidates: Sequence[Profile], what: str) -> None:
        """To the only candidate, if there is one and the role is open."""
        if not (candidates and self.is_open(role)):
            return
        if len(candidates) > 1:
            raise InvalidInput(f"Several columns could be {what} ({listed(candidates)}): choose with {flag(role)}.")
        self.roles[role] = candidates[0]

    def option(self, role: str, column: Profile) -> str:
        """The option that gives the column this role. It goes by its number where its name would not find it."""
        name = column.name
        is_clear = name.strip() and len(name) <= 60 and name.isprintable() and self._matches(name) == [column]
        return flag(role, name if is_clear else str(column.number))

    def _matches(self, name: str) -> list[Profile]:
        for spelling in (str, fold, lambda text: read_heading(text).words):
            found = [column for column in self.columns if spelling(name) and spelling(column.name) == spelling(name)]
            if len(found) == 1:
                return found
        return []

    def _named(self, name: str) -> Profile | None:
        if found := self._matches(name):
            return found[0]
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        if name.casefold() == "none":
            return None
        known = [column.name for column in self.columns]
        raise InvalidInput(
            f"No single column is called {name!r}.{suggest(name, known)} Give a number or one of: "
            f"{listed(self.columns)}."
        )
