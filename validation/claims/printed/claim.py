"""From a claim about a printed number to its finding."""

import math

from validation.claims.cells import Cell, worst
from validation.claims.findings import Counterexample, Finding
from validation.claims.printed.asking import Question
from validation.claims.printed.comparing import compared
from validation.claims.printed.data import StatedData
from validation.claims.printed.keys import numbers_of, positive
from validation.claims.printed.sampling_error import Chain
from validation.claims.readings import Reading
from validation.expressions.tree import Number
from validation.models.scope import located
from validation.models.spec import Claim

STANDARD_ERRORS = 4.0  # a stated Monte Carlo error is itself an estimate, from a few dozen batches


class PrintedClaim:
    def __init__(self, claim: Claim, reading: Reading, data: StatedData | None) -> None:
        self._claim, where = claim, f"Claim {claim.label!r}"
        self._question = Question(claim, where, reading, data, {}, "with at = { … }")
        with located(where):
            self._numbers = numbers_of(claim)
            self._chain = Chain.of(
                positive(claim.mc_error, "mc_error"), positive(claim.draws, "draws"), STANDARD_ERRORS
            )

    def finding(self) -> Finding:
        claim, question = self._claim, self._question
        assertion, parts = question.case.claim, ("formula",) if len(self._numbers) == 1 else ("lower", "upper")
        cells, remarks = [], []
        for part, number in zip(parts, self._numbers, strict=True):
            blank = Cell(row={}, column=part, printed=number.text)
            cell, said = compared(question, part, blank, self._chain, 100 if number.is_percent else 1)
            cells.append(cell)
            remarks.append(said)
        verdict = worst(cell.verdict for cell in cells)
        wrong = next((cell for cell in cells if cell.verdict == "refuted"), None)
        sentences = [*(_about(cell, cell is wrong) for cell in cells), *dict.fromkeys(remarks)]
        typed = assertion.definition.source if assertion.definition and claim.quantity is None else None
        right = None if wrong is None or math.isnan(wrong.exact) else wrong.exact
        return Finding(
            label=str(claim.label),
            quantity=claim.about or assertion.title.replace("mle", "wald", claim.quantity == "wald"),
            verdict=verdict,
            checks=sum(not math.isnan(cell.exact) for cell in cells),
            reason=" ".join(dict.fromkeys(filter(None, sentences))) or None,
            tried="the stated setting",
            counterexample=Counterexample(wrong.value, right, question.setting, wrong.column) if wrong else None,
            formulas={cell.column: Number(cell.printed) for cell in cells},
            definition=None if callable(typed) else typed,
            printed=tuple(cells),
            parameters=question.scope.parameters,
        )


def _about(cell: Cell, is_counterexample: bool) -> str | None:
    if math.isnan(cell.exact):
        return cell.reason
    digits = max(round(math.log10(abs(cell.exact) / cell.last_digit or 1)) + 2, 3)
    what = "right value" if cell.column == "formula" else f"{cell.column} end"
    fault = f" wrong too: it is printed as {cell.printed}, and should be" * (cell.verdict == "refuted")
    value = None if is_counterexample else f"The {what} is{fault} {cell.exact:.{min(digits, 9)}g}."
    spread = f"MCMC could give {cell.low:.4g} to {cell.high:.4g}." if cell.standard_error else None
    cut = f"{cell.printed} is cut off, not rounded." if cell.is_cut_off else None
    return " ".join(filter(None, [value, cut, spread, cell.reason]))
