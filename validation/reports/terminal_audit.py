"""The audit on a terminal: a screen for each paper, errors first."""

from collections import Counter
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from validation.claims.cells import Table
from validation.models.spec import IMPACTS
from validation.papers.audit import Entry, PaperAudit
from validation.reports import table_wording, wording
from validation.reports.screen import show, text, verdict
from validation.reports.terminal import evidence, tally


def audit(console: Console, papers: Sequence[PaperAudit], verbose: bool) -> None:
    for paper in papers:
        console.rule(text(paper.id, "bold"), align="left")
        show(console, paper.citation, tally([entry.finding for entry in paper.entries]))
        for impact, meaning in IMPACTS.items():
            if errors := [entry for entry in paper.having("refuted") if entry.impact == impact]:
                colour = "red" if impact == "changes-numbers" else "yellow"
                show(console, "", text(f"Refuted: {meaning}", f"bold {colour}"))
                for entry in errors:
                    _erratum(console, entry, verbose)
                if verbose or impact == "changes-numbers":
                    symbols = wording.definitions([entry.finding for entry in errors])
                    show(console, f"where {', '.join(symbols)}" if symbols else None, indent=2, style="dim")
        for entry in paper.having("undecided"):
            show(console, Text.assemble(verdict("undecided"), text(f" {entry.finding.label}: {entry.finding.reason}")))
        show(console, "", Text.assemble(text("Hold: ", "green"), text(_holding(paper, verbose))))
        for table in paper.tables:
            _table(console, table, verbose)
        show(console, "")
    show(console, "x is the failure times, xc the censoring times, n the units and d the failures.", style="dim")
    if not verbose:
        show(console, "--verbose adds counter-examples and explanations; --html FILE adds the tables.", style="dim")


def _erratum(console: Console, entry: Entry, verbose: bool) -> None:
    finding = entry.finding
    assert finding.counterexample is not None
    values = ": gives {} where {} is right".format(*wording.pair(finding.counterexample))
    is_formula = not finding.is_inequality
    show(console, Text.assemble(text(finding.label, "bold"), values * (is_formula and not verbose)), indent=2)
    if verbose:
        show(console, f"printed: {wording.formula(finding)}" if is_formula else None, indent=4)
        evidence(console, finding, indent=4, in_audit=True)
        show(console, entry.note, indent=4)
    if entry.correction and (verbose or entry.impact == "changes-numbers"):
        advice = f"{'use' if is_formula else 'instead'}: {wording.correction(entry.correction)}"
        show(console, advice, indent=4, style="cyan")


def _holding(paper: PaperAudit, verbose: bool) -> str:
    labels = [entry.finding.label for entry in paper.having("holds")]
    if verbose:
        return "; ".join(labels)
    numbered = sorted(
        (label for label in labels if label.startswith("(")), key=lambda one: float(one[1 : one.index(")")])
    )
    short = (label.split()[0] + "".join(label.partition(" given")[1:]) for label in numbered)
    return f"{', '.join(short)} and {len(labels) - len(numbered)} unnumbered."


def _table(console: Console, table: Table, verbose: bool) -> None:
    counts = Counter(table.statuses)
    labels = {"explained": "fit an inferred method", "misprint": "look misprinted", "unexplained": "are unexplained"}
    brief = [f"{table.consistent} of {len(table.cells)} cells agree with the stated method"]
    brief += [f"{counts[status]} {label}" for status, label in labels.items() if counts[status]]
    show(console, Text.assemble(text(f"{table.label}: ", "bold"), "" if verbose else f"{'; '.join(brief)}."))
    show(console, *(table_wording.table_summary(table) if verbose else ()), indent=2)
    if verbose or table.rerun_agrees < len(table.cells):
        show(console, f"Our rerun of the study matches our exact value in {table.rerun_agrees} cells.", indent=2)
