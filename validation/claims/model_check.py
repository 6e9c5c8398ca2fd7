"""Check the model before any formula is judged by it."""

from collections.abc import Mapping

import numpy as np

from analytic import InvalidInput
from validation.claims.lifetime import Lifetime
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure

_TOLERANCE = 2e-7


class InvalidModel(InvalidInput):
    """The model itself is at fault, so no formula was judged."""

    def __init__(self, problem: str) -> None:
        super().__init__(f"The model fails its own check, so no claim was judged. {problem}")


def describe(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def lifetime_distribution(lifetime: Lifetime, theta: float) -> NumericDistribution:
    return NumericDistribution(lambda x: lifetime.pdf(theta, x).log, lifetime.x_range(theta), _TOLERANCE / 2)


@np.errstate(all="ignore")
def check_distribution(lifetime: Lifetime, theta: float) -> None:
    where = f"At {describe({lifetime.trees.parameter: theta, **lifetime.constants})}"
    remedy = "check the pdf, x_range and parameter_range."
    try:
        density = lifetime_distribution(lifetime, theta)
        x = density.ppf(np.array([0.001, 0.05, 0.25, 0.5, 0.75, 0.95, 0.999]))
    except Divergent:
        raise InvalidModel(f"{where} the density has no finite integral: {remedy}") from None
    except Unsure as reason:
        raise InvalidModel(f"{where} {reason}: {remedy}") from None
    negative = np.broadcast_to(lifetime.pdf(theta, x).sign, x.shape) < 0
    if negative.any():
        raise InvalidModel(f"{where} the density is negative at x = {x[negative][0]:.4g}: {remedy}")
    if abs(density.log_total) > _TOLERANCE:
        raise InvalidModel(f"{where} the density integrates to {np.exp(density.log_total):.7g}, not 1: {remedy}")
    stated, integrated = lifetime.cdf(theta, x).value, density.cdf(x)
    worst = int(np.nan_to_num(np.abs(stated - integrated), nan=np.inf).argmax())
    if not abs(stated[worst] - integrated[worst]) < _TOLERANCE:
        raise InvalidModel(
            f"{where} the cdf does not match the density: at x = {x[worst]:.4g} it is {stated[worst]:.7g}, but "
            f"the density integrates to {integrated[worst]:.7g}. Check both, and that survival is not given as cdf."
        )
