"""The five papers. Each folder has the paper's `cases`, its printed `claims` and its `tables`."""

import importlib
from collections.abc import Sequence
from types import ModuleType

from analytic import InvalidInput
from validation.checking.case import Case
from validation.run_defaults import PAPERS
from validation.spelling import suggest


def select(papers: Sequence[str] | str = ()) -> list[str]:
    """The papers named, once each; all five if none is."""
    named = [papers] if isinstance(papers, str) else papers
    for paper in named:
        if paper.lower() not in PAPERS:
            raise InvalidInput(f"Unknown paper {paper!r}.{suggest(paper, PAPERS)} Choose from {', '.join(PAPERS)}.")
    return list(dict.fromkeys(paper.lower() for paper in named)) or list(PAPERS)


def part(paper: str, name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{paper.replace('-', '_')}.{name}")


def formula_count(paper: str) -> int:
    return sum(len(section.printed) for section in part(paper, "claims").SECTIONS)


def suite(papers: Sequence[str] | str = ()) -> list[Case]:
    """The cases of the papers named, or of all five."""
    return [case for paper in select(papers) for case in part(paper, "cases").cases()]
