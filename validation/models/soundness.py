"""Check the model before any formula is judged by it."""

from collections.abc import Mapping, Sequence

import numpy as np

from analytic import InvalidInput
from validation.expressions.hoisting import nesting
from validation.models.lifetime import Lifetime
from validation.models.rounding import has_blurred_tail
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.ranges import Range

_TOLERANCE = 2e-7
_VALUES_CHECKED = 5
_COMPARED_AT = np.array([0.001, 0.05, 0.23, 0.47, 0.77, 0.95, 0.999])  # a right cdf may be 0/0 at its median


class InvalidModel(InvalidInput):
    """The model itself is at fault, so no formula was judged."""

    def __init__(self, problem: str) -> None:
        super().__init__(f"The model fails its own check, so no claim was judged. {problem}")


def describe(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def sound_values(lifetime: Lifetime, candidates: Sequence[float]) -> list[float]:
    """The first few parameter values at which the model passes. One that floating point spoils is not blamed."""
    sound, doubts = [], []
    for index, theta in enumerate(candidates):
        try:
            _check_distribution(lifetime, theta)
            sound.append(theta)
        except InvalidModel as fault:
            if index < _VALUES_CHECKED and not (
                isinstance(fault.__cause__, Unsure) or has_blurred_tail(lifetime, theta)
            ):
                raise
            doubts.append(fault)
        if sound and len(sound) + len(doubts) >= _VALUES_CHECKED:
            break
    sound = sound or [theta for theta in candidates[:_VALUES_CHECKED] if _agrees_in_bulk(lifetime, theta)]
    if not sound:
        advice = " If they are right, rounding is the cause: write the tails without subtraction."
        raise InvalidInput(f"{doubts[0]}{advice}")
    return sound


@np.errstate(all="ignore")
def _agrees_in_bulk(lifetime: Lifetime, theta: float) -> bool:
    """For tails beyond floating point, such as the log-Cauchy's: between them, density and cdf must match."""
    lower, upper = lifetime.quantile(theta, np.array([0.02, 0.98])).tolist()
    try:
        bulk = lower < upper and NumericDistribution(lambda x: lifetime.pdf(theta, x).ln(), Range(lower, upper))
    except (Divergent, Unsure):
        return False
    return bool(bulk and abs(np.exp(bulk.log_total) - 0.96) < _TOLERANCE)


@np.errstate(all="ignore")
def _check_distribution(lifetime: Lifetime, theta: float) -> None:
    where = f"At {describe({lifetime.trees.parameter: theta, **lifetime.constants})}"
    remedy = "check the pdf, x_range and parameter_range."
    try:
        density = lifetime.distribution(theta)
        x = density.ppf(_COMPARED_AT)
    except Divergent:
        raise InvalidModel(f"{where} the density has no finite integral: {remedy}") from None
    except Unsure as reason:
        raise InvalidModel(f"{where} {reason}: {remedy}") from reason
    negative = np.broadcast_to(lifetime.pdf(theta, x).sign, x.shape) < 0
    if negative.any():
        raise InvalidModel(f"{where} the density is negative at x = {x[negative][0]:.4g}: {remedy}")
    if abs(density.log_total) > _TOLERANCE:
        raise InvalidModel(f"{where} the density integrates to {np.exp(density.log_total):.7g}, not 1: {remedy}")
    if not lifetime.trees.states_a_tail:
        return
    stated, integrated = lifetime.cdf(theta, x).value, density.cdf(x)
    if nesting(lifetime.trees.cdf) and np.isnan(stated).any():
        raise InvalidModel(f"{where} the cdf's integral or series could not be computed: check it, or leave it out.")
    worst = int(np.nan_to_num(np.abs(stated - integrated), nan=np.inf).argmax())
    if not abs(stated[worst] - integrated[worst]) < _TOLERANCE:
        raise InvalidModel(
            f"{where} the cdf does not match the density: at x = {x[worst]:.4g} it is {stated[worst]:.7g}, but "
            f"the density integrates to {integrated[worst]:.7g}. Check both, and that survival is not given as cdf."
        )
