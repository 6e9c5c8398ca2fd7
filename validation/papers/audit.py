"""Gather what the papers' claim files, tables and figures show."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from analytic.caller_state import shielded
from validation import papers as shelf
from validation.claims.cells import Table
from validation.claims.findings import Finding
from validation.claims.verification import Verifier
from validation.displayed import Displayed
from validation.models.spec import Impact
from validation.papers.figures import Figure
from validation.run_defaults import SEED


@dataclass(frozen=True)
class Entry(Displayed):
    """One formula or conclusion of an audited paper.

    Attributes
    ----------
    finding
        What was found of it.
    """

    finding: Finding

    @property
    def note(self) -> str | None:
        """A remark on the formula, if there is one."""
        return self.finding.note

    @property
    def impact(self) -> Impact | None:
        """If it is refuted, the kind of error: "changes-numbers", "harmless" or "conversion"."""
        return self.finding.impact

    @property
    def correction(self) -> Finding | None:
        """If it is refuted, what was found of its correction."""
        return self.finding.correction


@dataclass(frozen=True, kw_only=True)
class PaperAudit(Displayed):
    """What `audit` found in one paper. A notebook shows it as tables.

    Attributes
    ----------
    id, citation
        The paper's short name, and its reference.
    entries
        An `Entry` for each formula and conclusion.
    tables
        A `Table` for each simulation table.
    figures
        A function that computes the numbers behind the paper's figures.
    """

    id: str
    citation: str
    entries: Sequence[Entry]
    tables: Sequence[Table]
    figures: Callable[[], Sequence[Figure]]

    def having(self, verdict: str) -> list[Entry]:
        """The entries with a given verdict.

        Parameters
        ----------
        verdict
            "holds", "refuted" or "undecided".
        """
        return [entry for entry in self.entries if entry.finding.verdict == verdict]


class PaperAudits(list[PaperAudit], Displayed):
    """A list with a `PaperAudit` for each paper, which a notebook shows as a table."""


@shielded
def audit(
    papers: Sequence[str] | str = (),
    *,
    seed: int = SEED,
    mcmc: bool = True,
    sampler: str = "nutpie",
    repairs: bool = True,
) -> list[PaperAudit]:
    """Judge every formula, conclusion and table of the five built-in papers. For any other paper, use `verify`.

    Parameters
    ----------
    papers
        One or more of "abd-elfattah", "ahmed", "saleem", "salman" and "yakubu"; by default all.
    seed
        The same seed gives the same results.
    mcmc
        Whether NUTS gives its view of the counter-examples.
    sampler
        "nutpie" or "pymc".
    repairs
        Whether to seek a repair for each refuted formula, besides the correction that is stated for it.

    Returns
    -------
    list of PaperAudit
        One for each paper. A notebook shows them as a table.

    Examples
    --------
    >>> from validation import audit
    >>> (paper,) = audit("ahmed", mcmc=False)
    >>> any(entry.finding.label.startswith("(2.5)") for entry in paper.having("refuted"))
    True
    """
    return PaperAudits(_audit_paper(paper, seed, mcmc, sampler, repairs) for paper in shelf.select(papers))


def _audit_paper(paper: str, seed: int, mcmc: bool, sampler: str, repairs: bool) -> PaperAudit:
    # `check` holds these posteriors to NUTS already, and a slow machine must not change the errata.
    verifier = Verifier(shelf.claim_file(paper), seed, mcmc, sampler=sampler, check_posteriors=False, repairs=repairs)
    return PaperAudit(
        id=paper,
        citation=verifier.title,
        entries=[Entry(verifier.finding(index, math.inf)) for index in range(len(verifier.labels))],
        tables=_tables(paper, seed),
        figures=shelf.part(paper, "figures").figures if shelf.has_part(paper, "figures") else list,
    )


def _tables(paper: str, seed: int) -> list[Table]:
    """As `verify` judges them, but with what was inferred of this paper in place of the general patterns."""
    judged = (one.judged() for one in Verifier(shelf.claim_file(paper, "tables"), seed, mcmc=False).tables)
    return [
        shelf.part(paper, "explanations").explained(
            replace(
                table,
                assumed=table.note or "",
                note=None,
                cells=[replace(one, misprint_of=None) for one in table.cells],
            )
        )
        for table in judged
    ]
