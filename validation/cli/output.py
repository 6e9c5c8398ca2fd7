"""What every command does around its work: progress, refusals, reports and the exit status."""

import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer
from rich.console import Console

from analytic import BayescheckError, InvalidInput
from validation.cli import messages
from validation.files import write_whole
from validation.reports import as_json

_EXIT_STATUS = {"disagree": 1, "refuted": 1, "inconclusive": 3, "undecided": 3, "unreadable": 2}


def complain(refusals: Iterable[str]) -> None:
    for refusal in refusals:
        print(messages.refusal(refusal), file=sys.stderr)


def messages_of(error: BayescheckError) -> Sequence[str]:
    """Return each refusal that an error stands for: that of a claim file may list many."""
    return getattr(error, "messages", [str(error)])


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except BayescheckError as error:
        complain(messages_of(error))
        raise typer.Exit(2) from None
    except (typer.Exit, BrokenPipeError):
        raise
    except Exception:
        # Python's own status for a crash is 1, which would accuse a formula.
        print(messages.crash(traceback.format_exc()), file=sys.stderr)
        raise typer.Exit(3) from None


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """Yields a function that counts one step."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import progress as columns

    layout = [columns.TextColumn("{task.description}"), columns.BarColumn(), columns.TimeElapsedColumn()]
    layout += [columns.MofNCompleteColumn()] if total else []
    console = Console(stderr=True)
    with columns.Progress(*layout, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda *_: bar.advance(task)


@dataclass(frozen=True)
class Output:
    command: str
    json: bool
    html: Path | None
    seed: int
    verbose: bool

    def __post_init__(self) -> None:
        """Refuse a report's place before the work, not after it."""
        path = self.html
        if path is None:
            return
        if os.path.isdir(path) or not os.path.isdir(path.parent):
            raise InvalidInput(f"Cannot write {path}: give --html a file name in a folder that exists.")
        if os.path.exists(path) and (
            not path.is_file() or (path.stat().st_size and path.suffix.lower() not in (".html", ".htm"))
        ):
            raise InvalidInput(f"{path} exists and is no HTML file, so it was left as it is: give --html another name.")

    def finish(
        self, result: Any, verdict: str | None, show: Callable[[Console, Any, bool], None], for_html: Any = None
    ) -> None:
        """Write the reports and exit. `for_html` takes the result's place in the report that is passed on."""
        try:
            if self.html:
                from validation.reports import as_html

                with progress("Writing the report"):
                    write_whole(self.html, as_html.render(self.command, for_html or result, self.seed))
        finally:  # a file that cannot be written should not cost the verdicts
            if self.json:
                print(as_json.render(getattr(as_json, self.command)(result), self.seed))
            else:
                show(Console(highlight=False, width=None if sys.stdout.isatty() else 100), result, self.verbose)
        raise typer.Exit(_EXIT_STATUS.get(verdict or "", 0))
