"""Each command's result on a terminal."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from validation.comparing.results import Comparison, Result, worst
from validation.expressions.printing import as_text
from validation.reports import table_wording, terminal_tables, wording
from validation.reports.screen import (
    MARKS,
    VERDICT_WIDTH,
    show,
    show_marked,
    show_quoting,
    show_title,
    show_verdict,
    table,
    text,
    verdict,
)
from validation.reports.wording import number

if TYPE_CHECKING:
    from validation.checking.harness import CaseResult
    from validation.claims.cells import Table
    from validation.claims.findings import Finding, ModelFault, Repair, Verification
    from validation.fitting.analysis import Fit

_MOST_CASES_SHOWN = 3
_MOST_ROWS_SHOWN = 5


def check(console: Console, results: Sequence["CaseResult"], verbose: bool) -> None:
    troubled = [result for result in results if result.verdict != "agree"]
    for result in results if verbose else troubled[:_MOST_CASES_SHOWN]:
        show(console, Text.assemble(text(result.name, "bold"), ": ", verdict(result.verdict)))
        _comparisons(console, result, verbose)
        show(console, "")
    if not verbose and len(troubled) > _MOST_CASES_SHOWN:
        show(console, f"{len(troubled) - _MOST_CASES_SHOWN} more cases do not agree: --verbose shows them.", "")
    rows: list[list[str | Text]] = []
    for paper, group in groupby(results, lambda result: result.paper):
        cases = list(group)
        comparisons = [one for case in cases for one in case.comparisons]
        counts = len(cases), len(comparisons), sum(one.mcmc is not None for one in comparisons)
        agreeing = sum(case.verdict == "agree" for case in cases)
        rows.append(
            [
                str(paper),
                verdict(worst(case.verdict for case in cases)),
                f"{agreeing}/{counts[0]}",
                *map(str, counts[1:]),
            ]
        )
    show(console, table(["paper", "verdict", "cases agreeing", "comparisons", "with NUTS"], rows, left=2), "")
    if any(result.textbook for result in results):
        show(console, "NUTS sampled the textbook models, and pm.sample_posterior_predictive drew the new units.")
    show(
        console,
        "Quadrature checks to 8 digits, also where sampling cannot judge.",
        wording.resolution(list(results)),
        style="dim",
    )
    show(console, Text.assemble("Verdict: ", verdict(worst(result.verdict for result in results))))


def _comparisons(console: Console, result: Result, verbose: bool, has_exact: bool = True) -> None:
    shown = [one for one in result.comparisons if verbose or one.verdict != "agree"]
    if not verbose:
        shown = sorted(shown, key=lambda one: (one.verdict != "disagree", one.blame is None))[:_MOST_ROWS_SHOWN]

    def row(one: Comparison) -> list[str | Text]:
        digits = 6 if one.verdict == "agree" or one.blame or not has_exact else 10
        values = [number(value, digits) for value in [one.exact] * has_exact + [one.quadrature]]
        return [one.quantity, *values, number(one.mcmc), number(one.tolerance, 2), verdict(one.verdict)]

    if shown:
        show(
            console, table(["quantity", *["exact"] * has_exact, "quadrature", "NUTS", "tolerance", ""], map(row, shown))
        )
    show(console, *(f"{one.quantity}: {one.note}" for one in shown if one.note), style="dim")
    show(console, f"The route that stands alone: {result.blame}." if result.blame else None, result.note)


def verify(console: Console, verification: "Verification", verbose: bool) -> None:
    show_title(console, verification.title)
    for fault in verification.model_faults:
        _fault(console, fault)
    for file in verification.files_read:
        show_quoting(console, f"File for {file.named_by}: {file.path}", 0, "dim")
        if file.warning:
            show_quoting(console, f"Warning: {file.warning}", 0, "yellow")
    show(console, " ".join(verification.reading) or None, style="dim")
    for line in wording.as_read(wording.pasted(verification)):
        show_quoting(console, line, 0, "dim")
    for refusal in verification.unreadable_sections:
        show_verdict(console, "unreadable", refusal)
    for finding in verification.claims:
        show_verdict(console, finding.verdict, finding.label)
        _details(console, finding)
        if verbose and finding.tried:
            show(console, f"Compared at {finding.tried}.", indent=VERDICT_WIDTH, style="dim")
    for one in verification.tables:
        terminal_tables.judged(console, one, verbose)
    checks = verification.reference_checks
    show(console, "")
    for result in checks if verbose else ():
        show(console, f"NUTS against quadrature, on simulated data with {result.name}")
        _comparisons(console, wording.against_quadrature(result), verbose, has_exact=False)
    show(console, wording.confirmation(verification), style="dim")
    if verification.nuts_note:
        show_quoting(console, f"Note: {verification.nuts_note}", 0, "dim")
    show(console, tally(verification.claims, verification.tables) + _other_troubles([verification]))


def verify_several(console: Console, files: wording.Files, verbose: bool) -> None:
    for name, verification in files:
        show_quoting(console, f"File {name}", 0, "bold underline")
        verify(console, verification, verbose)
        show(console, "")
    claims, tables = ([part for _, one in files for part in getattr(one, kind)] for kind in ("claims", "tables"))
    show(console, f"{len(files)} files, {tally(claims, tables)}{_other_troubles([one for _, one in files])}")


def _fault(console: Console, fault: "ModelFault") -> None:
    show_verdict(console, "wrong", fault.title)
    show(console, fault.reason, indent=VERDICT_WIDTH)
    if fault.repair:
        _repair(console, "Repair, which makes the model sound", fault.repair)
    for place, rival in enumerate(fault.rivals):
        _repair(console, "Another possible repair" if place else "One possible repair", rival)
    outcome = "are judged against the repaired model." if fault.repair else "are not judged: correct it, and run again."
    show(console, f"Its claims {outcome}", indent=VERDICT_WIDTH)
    show(console, "")


def _repair(console: Console, heading: str, repair: "Repair") -> None:
    show_quoting(console, f"{heading}: {wording.changes(repair)}.", VERDICT_WIDTH, "cyan")
    for part, node in repair.formulas.items():
        show_marked(console, f"{part} = {as_text(node, MARKS)}", VERDICT_WIDTH + 2)


def _other_troubles(verifications: Sequence["Verification"]) -> str:
    """Count what is wrong besides claims and tables, so that the last line never reads as if all were well."""
    faults = sum(len(one.model_faults) for one in verifications)
    sections = sum(len(one.unreadable_sections) for one in verifications)
    of_models = f" {faults} fault{'s' * (faults > 1)} of the model."
    return of_models * bool(faults) + f" {sections} other part{'s' * (sections > 1)} unreadable." * bool(sections)


def _details(console: Console, finding: "Finding") -> None:
    for line in wording.as_read(finding.pasted):
        show_quoting(console, line, VERDICT_WIDTH, "dim")
    evidence(console, finding, VERDICT_WIDTH)
    if finding.repair:
        _repair(console, "Repair, which holds", finding.repair)
    if finding.note:
        show_quoting(console, f"Note: {finding.note}", VERDICT_WIDTH)
    if mended := finding.correction:
        advice = f"Correction, {wording.which(mended)}: {wording.stated_correction(finding)}"
        show_quoting(console, advice, VERDICT_WIDTH, "cyan" if mended.verdict == "holds" else "yellow")
        if mended.verdict != "holds":
            evidence(console, mended, VERDICT_WIDTH + 2)


def evidence(console: Console, finding: "Finding", indent: int, in_audit: bool = False) -> None:
    if example := finding.counterexample:
        if finding.is_inequality and in_audit:
            show(console, f"{wording.failed_conclusion(finding)},", indent=indent)
        else:
            show_quoting(console, f"{(table_wording if finding.printed else wording).difference(finding)},", indent)
        where = f"at {wording.setting(example.inputs)}." if example.inputs else "whatever the setting."
        show(console, where, wording.nuts(example), indent=indent)
    show(console, finding.reason, indent=indent, style="dim" if finding.verdict == "holds" else "")
    show(console, finding.hint and f"Hint: {finding.hint}", indent=indent)
    show(console, finding.approximation.in_words() if finding.approximation else None, indent=indent, style="dim")


def tally(findings: Sequence["Finding"], tables: Sequence["Table"] = ()) -> str:
    def line(noun: str, judged: Sequence["Finding | Table"]) -> str:
        counts = Counter(one.verdict for one in judged)
        unreadable = f", {counts['unreadable']} unreadable" * bool(counts["unreadable"])
        return (
            f"{len(judged)} {noun}{'s' * (len(judged) != 1)}: {counts['holds']} hold, {counts['refuted']} "
            f"refuted, {counts['undecided']} undecided{unreadable}."
        )

    return " ".join(line(noun, judged) for noun, judged in (("claim", findings), ("table", tables)) if judged)


def fit(console: Console, result: "Fit", verbose: bool) -> None:
    case = result.case
    show(console, wording.counts(result), style="bold")
    show(console, " ".join(result.reading) or None, style="dim")
    show(console, wording.model(result), "")
    show(console, table(["", *result.parameters], wording.parameter_rows(result)), "")
    show(console, table(["", "mean", "median", f"{100 * case.level:g}% interval"], wording.life_rows(result)), "")
    show(console, *wording.prediction_lines(result))
    show(console, *wording.absences(result), style="dim")
    show(console, *(f"Warning: {warning}" for warning in result.warnings), style="yellow")
    if result.check is None:
        show(console, wording.routes(result), "Cross-check: not run.", style="dim")
        return
    _comparisons(console, result.check, verbose, result.has_closed_form)
    show(console, wording.routes(result))
    against = "against quadrature and NUTS" if result.has_closed_form else "quadrature against NUTS"
    count = f" ({len(result.check.comparisons)} quantities, {against})" if result.check.comparisons else ""
    show(console, Text.assemble("Cross-check: ", verdict(result.check.verdict), count))
    show(console, wording.resolution([result.check]), style="dim")
