"""Typer's own complaints, which repeat a stray argument such as a file's name."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from typer.core import TyperGroup

from validation.inert import one_line


class InertGroup(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args:  # the "complaint" is then the help page
            return super().parse_args(ctx, args)
        with _on_one_line():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _on_one_line():
            return super().invoke(ctx)


@contextmanager
def _on_one_line() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the class is Click's or Typer's private copy of it, by version
        if hasattr(error, "message"):
            error.message = one_line(error.message)
        raise
