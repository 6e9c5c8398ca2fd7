"""One printed number against its reference. As with a formula, only two references that agree can refute it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import arb

from analytic import InvalidInput
from validation.calculus.joint import forms
from validation.claims.cells import ANYTHING, Cell
from validation.claims.printed.asking import Question, Worked
from validation.claims.printed.likelihoods import conventions, shortfall, why_absent
from validation.claims.printed.sampling_error import Chain, allowance
from validation.claims.remarks import OUT_OF_TIME
from validation.expressions.ball_functions import NoValue
from validation.quadrature.panels import Divergent, NotTried, Unsure
from validation.time_limit import OutOfTime
from validation.trials.trial import Improper

_TOLERANCE, _AGREEMENT = 1e-7, 1e-5
_FAILURES = (Divergent, Unsure, Improper, NotTried, NoValue)


@np.errstate(all="ignore")
def compared(question: Question, part: str, blank: Cell, chain: Chain | None, times: float) -> tuple[Cell, str | None]:
    """The cell filled in, and what was assumed of the authors' MCMC. It is printed `times` as large as the quantity."""
    try:
        return _filled(question, part, blank, chain, times)
    except OutOfTime:
        reason = OUT_OF_TIME
    except _FAILURES as failure:
        is_improper = isinstance(failure, Improper) or isinstance(failure.__context__, forms.Improper)
        reason = f"It could not be computed: {failure}." if str(failure) else "It has no value on these data."
        reason = "The posterior is improper on these data." if is_improper else reason
        with suppress(OutOfTime):
            reason = reason if is_improper or str(failure) else why_absent(question)
    return replace(blank, possible=ANYTHING, reason=reason), None


def _filled(question: Question, part: str, blank: Cell, chain: Chain | None, times: float) -> tuple[Cell, str | None]:
    worked, printed = question.worked()[part], arb(blank.value / times)
    try:
        right = worked.first(printed)
    except Divergent:
        return _infinite(question, worked, blank, chain), None
    exact = float(right)
    error = float(right.rad()) + _TOLERANCE * abs(exact)
    if not (math.isfinite(exact) and error < max(1e-3 * abs(exact), blank.last_digit / abs(times))):
        raise Unsure("the reference is too coarse")
    low, high, words, doubt = allowance(question, part, exact, chain) if chain else (exact, exact, None, None)
    cell = _ranged(blank, exact * times, (low - error) * times, (high + error) * times)
    if chain:
        cell = replace(cell, standard_error=(high - low) * abs(times) / 2 / chain.standard_errors)
    if cell.verdict == "holds":
        return cell, words
    if doubt:
        return replace(cell, possible=ANYTHING, reason=f"It differs, but {doubt}."), None
    again = worked.second(printed)
    if abs(again - right) > _AGREEMENT * abs(right) + 0.1 * abs(printed - right).mid():
        raise Unsure("the two references do not agree")
    for value, convention, slack in conventions(question, part, blank.last_digit / abs(times)):
        other = _ranged(blank, value * times, (value - error - slack) * times, (value + error + slack) * times)
        if other.verdict == "holds":
            return replace(other, reason=convention), None
    cell = replace(cell, rerun=float(again) * times, rerun_error=(error + float(again.rad())) * abs(times))
    return replace(cell, reason=" ".join(_hints(question, cell, times)) or None), words


def _ranged(blank: Cell, exact: float, *ends: float) -> Cell:
    return replace(blank, exact=exact, low=min(ends), high=max(ends))


def _infinite(question: Question, worked: Worked, blank: Cell, chain: Chain | None) -> Cell:
    try:
        worked.second(arb(blank.value))
    except Divergent:
        if not question.case.claim.reference.rests_on_total:
            return replace(blank, is_impossible=True, reason="What it stands for is infinite, or does not exist.")
        reason = "What it estimates is infinite: the posterior has too heavy a tail, though perhaps very far out."
        reason += " An average of MCMC draws is always finite, but here it estimates nothing." * bool(chain)
        with suppress(*_FAILURES, InvalidInput, OutOfTime):
            reason += f" The posterior median does exist: {question.beside('median'):.4g}."
        return replace(blank, is_impossible=True, reason=reason)
    raise Unsure("the two references do not agree on whether it is finite")


def _hints(question: Question, cell: Cell, times: float) -> Iterator[str]:
    quantity = question.case.claim.stated.quantity
    yield from filter(None, [shortfall(question, cell.value / times)])
    factors = {-1: "has the wrong sign", 10: "is 10 times too large", 0.1: "is 10 times too small"}
    factors |= {-1: "is -log L", -2: "is -2 log L"} if quantity == "log-likelihood" else {}
    for factor, words in factors.items():
        if cell.lies_in(*sorted((factor * cell.low, factor * cell.high))):
            yield f"The printed number {words}."
    if quantity in ("sd", "standard-error") and cell.lies_in(cell.low**2, cell.high**2):
        yield "The printed number is its square, the variance."
    if cell.standard_error == 0 and question.case.claim.reference.rests_on_total and not question.claim.approximation:
        yield "If it came from MCMC, give its mc_error or draws; if from an expansion, its approximation."
