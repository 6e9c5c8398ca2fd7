"""Which key of a claim its author needs, when a Python function does not hold."""

import math
from collections.abc import Sequence

from validation.claims.assertions import Assertion
from validation.claims.evidence import Undecided
from validation.claims.outcomes import Outcome, Status, try_claim
from validation.models.functions import NotOneNumber
from validation.trials.design import LARGE, Design

_LARGEST_NUMERICAL_ERROR = 1e-3


def is_python(claim: Assertion, design: Design) -> bool:
    return any(map(design.scope.calls_python, claim.formulas.values()))


def require_fitting_arguments(claim: Assertion, outcomes: Sequence[Outcome]) -> None:
    """Raise `Undecided` if a function of one lifetime was handed all the times, because it calls that lifetime x."""
    for outcome in outcomes:
        failure, formula = outcome.failure, outcome.formula
        if failure is None or formula is None or not callable(formula.source):
            continue
        is_misnamed = "x" in formula.names and "y" in set(claim.reference.variables) - formula.names
        if is_misnamed and (isinstance(failure, NotOneNumber) or isinstance(failure.__cause__, TypeError | ValueError)):
            raise Undecided(
                "The function gave no single number, and its argument x was handed all the failure times. "
                'If it stands for one lifetime, add arguments = {"x": "y"}.'
            )
        if isinstance(failure, NotOneNumber):
            raise Undecided(
                "The function gave an array, and not one number. "
                "Return a number, or say with `arguments` what each of its arguments receives."
            )


def rtol_hint(claim: Assertion, compared: Sequence[Outcome]) -> str | None:
    """Name the `rtol` that would do, if the function's errors are all small, here and on fresh data."""
    fresh = (one for one in compared[0].trial.design.fresh.ordinary(claim.uses) if one.data.units < LARGE)
    outcomes = [*compared, *(outcome for trial in fresh for outcome in try_claim(claim, trial))]
    largest = max(one.gap for one in outcomes if one.status is Status.DIFFERS)
    if not 0 < largest < _LARGEST_NUMERICAL_ERROR:
        return None
    return (
        f"Its relative error was at most {largest:.1g} on the data tried. If it is computed numerically, "
        f"allow for that with rtol = 1e{math.ceil(math.log10(3 * largest))}."
    )
