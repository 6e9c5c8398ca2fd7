"""Each result as tables for a notebook, in the words of the other reports.

To add one, derive its class from `Displayed` and register a layout here.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import singledispatch

from analytic.html_tables import Block, Content, Folded, Grid, Text, Tone, render
from validation.checking.by_closed_form import ClosedFormValues
from validation.checking.harness import CaseResults
from validation.claims.cells import Cell, Table
from validation.claims.findings import Finding, Verification
from validation.claims.withholding import withheld
from validation.comparing.results import Comparison, Result, worst
from validation.fitting.result import Fit
from validation.inert import one_line
from validation.models.spec import IMPACTS
from validation.papers.audit import Entry, PaperAudit, PaperAudits
from validation.reports import table_wording, wording
from validation.reports.wording import number

_TONES: dict[str, Tone] = {"holds": "good", "agree": "good", "refuted": "bad", "disagree": "bad"}


def as_html(result: object) -> str:
    return render(map(_inert_block, layout(withheld(result))))


@singledispatch
def layout(result: object) -> Iterator[Block]:
    raise NotImplementedError(f"{type(result).__name__} has no layout.")


@layout.register
def _verification(verification: Verification) -> Iterator[Block]:
    yield Text(verification.title, "title")
    for fault in verification.model_faults:
        yield Text(f"{fault.title} is wrong. {fault.reason}", "bad")
        if repair := fault.repair:
            yield f"Repair: {_quoting(wording.changes(repair))}. That gives {repair}"
        yield from (f"A possible repair: {key} = {one}" for one in fault.rivals for key in one.formulas)
    yield from (Text(one.warning or f"File for {one.named_by}: {one.path}", "aside") for one in verification.files_read)
    yield from (Text(refusal, "doubtful") for refusal in verification.unreadable_sections)
    yield Text(" ".join(verification.reading), "aside")
    yield from (Text(_quoting(line), "aside") for line in wording.as_read(wording.pasted(verification)))
    yield _findings(verification.claims)
    for table in verification.tables:
        yield from _printed_table(table)
    yield Text(wording.confirmation(verification), "aside")
    yield Text(verification.nuts_note or "", "aside")
    yield _tally("Claims", verification.claims)
    yield _tally("Tables", verification.tables)


@layout.register
def _finding(finding: Finding) -> Iterator[Block]:
    yield _findings([finding])
    yield Text(f"Compared at {finding.tried}." if finding.tried else "", "aside")


def _findings(findings: Iterable[Finding], in_audit: bool = False) -> Grid:
    rows: list[list[Content]] = [
        [one.label, _verdict(one.verdict), list(filter(None, _remarks(one, in_audit)))] for one in findings
    ]
    return Grid(["claim", "verdict", "remarks"], rows)


def _remarks(finding: Finding, in_audit: bool) -> Iterator[str | None]:
    yield from map(_quoting, wording.as_read(finding.pasted))
    if example := finding.counterexample:
        where = f"at {wording.setting(example.inputs)}" if example.inputs else "whatever the setting"
        yield f"{(table_wording if finding.printed else wording).difference(finding)}, {where}."
        yield wording.nuts(example)
    yield finding.reason
    yield finding.hint and f"Hint: {finding.hint}"
    if repair := finding.repair:
        yield f"Repair, which holds: {_quoting(wording.changes(repair))}. That gives {repair}"
    yield finding.approximation.in_words() if finding.approximation else None
    yield finding.note and f"Note: {finding.note}"
    if in_audit and finding.impact:
        yield f"Impact: {IMPACTS[finding.impact]}."
    if mended := finding.correction:
        yield f"Correction, {wording.which(mended)}: {wording.stated_correction(finding)}"


@layout.register
def _printed_table(table: Table) -> Iterator[Block]:
    yield Text(f"{table.label}: {table.verdict}. {table.reason or table_wording.table_tally(table)}", "title")
    yield table.caption
    if table.reason:
        return
    yield Text(table.assumed, "aside")
    columns, rows = table_wording.laid_out(table)
    headings = [*(table.cells[0].row if table.cells else ()), *columns]
    body: list[list[Content]] = [
        [*labels, *(_printed_cell(cells[name][0]) if name in cells else "" for name in columns)]
        for labels, cells in rows
    ]
    yield Grid(headings, body, numeric=range(len(headings) - len(columns), len(headings)))
    if table.verdict != "holds":
        yield Text(
            "As printed. ✗ marks a refuted number and ? an undecided one; the arrow points to what we expect.", "aside"
        )
    yield from table_wording.table_findings(table)
    yield table.note and f"Note: {table.note}"


def _printed_cell(cell: Cell) -> Content:
    if cell.verdict == "holds":
        return cell.printed
    mark = "✗" if cell.verdict == "refuted" else "?"
    return replace(_verdict(cell.verdict), words=f"{mark} {cell.printed} → {table_wording.as_it_should_read(cell)}")


@layout.register
def _audits(audits: PaperAudits) -> Iterator[Block]:
    verdicts = "holds", "refuted", "undecided"
    rows = [[paper.id, *(str(len(paper.having(one))) for one in verdicts), str(len(paper.tables))] for paper in audits]
    yield Grid(["paper", "claims that hold", "refuted", "undecided", "tables"], rows, numeric=range(1, 5))
    for paper in audits:
        yield Folded(paper.id, list(_audit(paper)))


@layout.register
def _audit(paper: PaperAudit) -> Iterator[Block]:
    findings = [entry.finding for entry in paper.entries]
    yield Text(paper.citation, "title")
    yield _tally("Claims", findings)
    yield _findings((one for one in findings if one.verdict != "holds"), in_audit=True)
    yield Folded("The claims that hold", [_findings(one for one in findings if one.verdict == "holds")])
    for table in paper.tables:
        yield Folded(f"{table.label}: {table_wording.table_tally(table)}", list(_printed_table(table)))


@layout.register
def _entry(entry: Entry) -> Iterator[Block]:
    yield _findings([entry.finding], in_audit=True)


@layout.register
def _fit(fit: Fit) -> Iterator[Block]:
    yield Text(wording.counts(fit), "title")
    yield Text(" ".join(fit.reading), "aside")
    yield wording.model(fit)
    yield Grid(["", *fit.parameters], wording.parameter_rows(fit), numeric=range(1, len(fit.parameters) + 1))
    yield Grid(["", "mean", "median", f"{100 * fit.case.level:g}% interval"], wording.life_rows(fit), (1, 2, 3))
    yield from wording.prediction_lines(fit)
    yield from (Text(absence, "aside") for absence in wording.absences(fit))
    yield from (Text(f"Warning: {warning}", "doubtful") for warning in fit.warnings)
    yield wording.routes(fit)
    if fit.check is None:
        yield Text("Cross-check: not run.", "aside")
        return
    yield _verdict(fit.check.verdict, "Cross-check: ")
    evidence = list(_evidence(fit.check, fit.has_closed_form))
    yield from [Folded("The comparisons", evidence)] if fit.verdict == "agree" else evidence


@layout.register
def _result(result: Result) -> Iterator[Block]:
    yield Text(result.name, "title")
    yield _verdict(result.verdict, "Verdict: ")
    yield from _evidence(result)


def _evidence(result: Result, has_exact: bool = True) -> Iterator[Block]:
    def row(one: Comparison) -> list[Content]:
        # Where no route stands alone, the closed form and quadrature may differ in their late digits only.
        digits = 6 if one.verdict == "agree" or one.blame or not has_exact or one.quadrature is None else 10
        figures = (
            (one.exact if has_exact else None, digits),
            (one.quadrature, digits),
            (one.mcmc, 5),
            (one.tolerance, 2),
        )
        shown = ("" if value is None else number(value, count) for value, count in figures)
        return [one.quantity, *shown, _verdict(one.verdict), one.note or ""]

    headings = ["quantity", "exact", "quadrature", "MCMC", "tolerance", "verdict", "note"]
    yield Grid(headings, list(map(row, result.comparisons)), numeric=range(1, 5))
    yield result.blame and f"The route that stands alone: {result.blame}."
    yield result.note
    yield Text(wording.resolution([result]) or "", "aside")


@layout.register
def _results(results: CaseResults) -> Iterator[Block]:
    rows: list[list[Content]] = [
        [one.name, one.paper or "", _verdict(one.verdict), str(len(one.comparisons)), one.blame or "", one.note or ""]
        for one in results
    ]
    yield _verdict(worst(one.verdict for one in results), "Verdict: ") if results else "No cases."
    yield Grid(["case", "paper", "verdict", "comparisons", "stands alone", "note"], rows, numeric=[3])
    for one in results:
        if one.verdict != "agree":
            yield Folded(f"{one.name}: {one.verdict}", list(_evidence(one)))
    yield Text(wording.resolution(list(results)) or "", "aside")


@layout.register
def _closed_form(values: ClosedFormValues) -> Iterator[Block]:
    rows = [[name, "does not exist" if value is None else number(value, 8)] for name, value in values.items()]
    yield Grid(["quantity", "closed form"], rows, numeric=[1])


def _verdict(verdict: str, before: str = "") -> Text:
    return Text(before + verdict, _TONES.get(verdict, "doubtful"))


def _tally(noun: str, judged: Sequence[Finding | Table]) -> str | None:
    counts = Counter(one.verdict for one in judged)
    unreadable = counts["unreadable"]
    tally = f"{noun}: {counts['holds']} hold, {counts['refuted']} refuted, {counts['undecided']} undecided"
    return f"{tally}{f', {unreadable} unreadable' * bool(unreadable)}." if judged else None


def _quoting(words: str) -> str:
    """The terminal's backticks as quotation marks."""
    return re.sub("`([^`]*)`", r"“\1”", words)


def _inert_block(block: Block) -> Block:
    """Escaping leaves in the controls that reorder text, and what cannot be encoded."""
    if isinstance(block, Grid):
        rows = [[_inert_cell(cell) for cell in row] for row in block.rows]
        return Grid(list(map(one_line, block.headings)), rows, block.numeric)
    if isinstance(block, Folded):
        return Folded(one_line(block.summary), list(map(_inert_block, block.blocks)))
    return _inert_text(block) if block else None


def _inert_cell(content: Content) -> Content:
    return list(map(one_line, content)) if isinstance(content, list) else _inert_text(content)


def _inert_text(text: str | Text) -> str | Text:
    return replace(text, words=one_line(text.words)) if isinstance(text, Text) else one_line(text)
