"""The keys of a claim about a printed number."""

import math
from collections.abc import Sequence
from dataclasses import replace

from analytic import InvalidInput
from validation.models.scope import located
from validation.models.spec import Claim
from validation.reading.printed.numbers import Printed, printed_numbers

INTERVALS = ("equal-tailed", "hpd", "wald")
_NOT_WITH_A_NUMBER = ("formula", "lower", "upper", "below", "when", "up_to", "correction", "everywhere", "rtol")
_SPELLINGS = {"se": "standard-error", "loglik": "log-likelihood", "AIC": "aic", "BIC": "bic", "MLE": "mle"}


def stand_in(claim: Claim) -> Claim:
    """The same question with a formula, so that it is read as any other. Of a Wald interval, the MLE."""
    with located(f"Claim {claim.label!r}"):
        if extra := [key for key in _NOT_WITH_A_NUMBER if getattr(claim, key) is not None]:
            raise InvalidInput(f"printed takes no {extra[0]}: remove one of them.")
        if claim.approximation == "large-n":
            raise InvalidInput("one number cannot show convergence: write the approximation out, with equals.")
    asked = replace(claim, printed=None, mc_error=None, draws=None, formula=0)
    match quantity := _SPELLINGS.get(str(claim.quantity), claim.quantity):
        case "wald":
            return replace(asked, quantity="mle", level=None)
        case "equal-tailed" | "hpd":
            return replace(asked, formula=None, lower=0, upper=0)
        case "predictive-pdf":
            return replace(asked, quantity=None, equals="posterior_mean(pdf(y))", about=claim.about or quantity)
    return replace(asked, quantity=quantity)


def numbers_of(claim: Claim) -> tuple[Printed, ...]:
    stated = claim.printed
    parts = stated if isinstance(stated, Sequence) and not isinstance(stated, str) else [stated]
    found = tuple(number for part in parts for number in printed_numbers(str(part)))
    if claim.quantity in INTERVALS and len(found) != 2:
        raise InvalidInput('an interval has two ends: write printed = ["1.2", "3.4"].')
    if claim.quantity in INTERVALS and found[0].value > found[1].value:
        raise InvalidInput("the interval's ends are the wrong way round: put the lower one first.")
    if claim.quantity not in INTERVALS and len(found) != 1:
        raise InvalidInput('printed is one number, as in printed = "5.320".')
    return found


def positive(stated: object, key: str) -> float | None:
    if stated is None:
        return None
    numbers = () if isinstance(stated, bool) else printed_numbers(str(stated), thousands=key != "mc_error")
    if len(numbers) != 1 or not 0 < numbers[0].value < math.inf or (key != "mc_error" and numbers[0].value % 1):
        raise InvalidInput(f"{key} must be a positive {'whole ' * (key != 'mc_error')}number.")
    return numbers[0].value
