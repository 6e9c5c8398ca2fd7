"""The settings of the simulation study, and anything it tabulates as a function of d and S."""

from functools import cache
from typing import NamedTuple

from analytic import Posterior, Rayleigh, priors
from analytic.likelihood import inverse_information
from analytic.posteriors import update

FAMILY = Rayleigh("scale")

# The paper prints none of the following. They are the values that reproduce its tables.
SHAPE = 4.5
SETTINGS = {(1.0, 0.7): (6, 2), (5.0, 3.5): (90, 50), (10.0, 7.0): (400, 200), (15.0, 10.5): (800, 400)}
INTERVAL_UNITS = 500
INTERVAL_PRIORS = ((20, 3), (25, 1))


class Column(NamedTuple):
    """One tabulated summary of one parameter: `side` 0 is θ and 1 is λ."""

    method: str
    summary: str
    side: int
    a: float = 0.0
    b: float = 0.0

    def value(self, n: int, failures: float, total: float) -> float:
        """Every summary is a function of the count, times a power of the sum of squares."""
        factor = _factor(self.method, self.summary, self.a, n - failures if self.side else failures)
        return factor * (total + self.b) ** (1 if self.summary == "variance" else 0.5)


def point_column(method: str, summary: str, side: int, truths: tuple[float, float]) -> Column:
    return Column(method, summary, side, *((SHAPE, SETTINGS[truths][side]) if method == "SRIG" else ()))


def interval_column(method: str, summary: str, side: int) -> Column:
    return Column(method, summary, side, *(INTERVAL_PRIORS[side] if method == "SRIG" else ()))


@cache
def _factor(method: str, summary: str, a: float, events: float) -> float:
    if method == "ML":
        estimate = FAMILY.value_of(events)
        return inverse_information(FAMILY, estimate, events) if summary == "variance" else estimate
    posterior = _unit_posterior(method, a, events)
    if summary in ("estimate", "variance"):
        return posterior.var() if summary == "variance" else posterior.mean()
    interval, end = summary.split()
    return getattr(_hpd(posterior) if interval == "HPD" else posterior.equal_tailed(), end)


_hpd = cache(Posterior.hpd)


def _unit_posterior(method: str, a: float, events: float) -> Posterior:
    """The count may be an average, and so not whole."""
    return update(FAMILY, priors.srig(a=a, b=0) if method == "SRIG" else priors.uniform(), events, 1.0)  # type: ignore[arg-type]
