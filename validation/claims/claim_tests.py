"""A set of claims as tests for pytest."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from analytic import LifeData
from analytic.caller_state import shielded
from validation.claims.cells import Table
from validation.claims.findings import Finding
from validation.claims.verification import Claims, Verifier
from validation.inert import one_line
from validation.run_defaults import SEED


@dataclass(frozen=True)
@shielded
class ClaimTest:
    """One claim or table as a test, from `claim_tests`.

    Attributes
    ----------
    label
        That of the claim or table, which `str` gives too.
    finding
        A function that judges it on the first call, and returns its `Finding` or `Table`.
    """

    label: str
    finding: Callable[[], Finding | Table]

    def __str__(self) -> str:
        return one_line(self.label)

    def assert_holds(self) -> None:
        """Raise an `AssertionError` with what was found, unless the verdict is "holds"."""
        __tracebackhide__ = True
        if self.finding().verdict != "holds":
            raise AssertionError(str(self.finding()))


@shielded
def claim_tests(
    claims: Claims, *, seed: int = SEED, mcmc: bool = False, data: LifeData | None = None
) -> list[ClaimTest]:
    """One lazy test for each claim and table, to hand to `pytest.mark.parametrize` with `ids=str`.

    Parameters
    ----------
    claims, seed, mcmc, data
        As for `verify`, but NUTS is off unless asked for.

    Returns
    -------
    list of ClaimTest

    Examples
    --------
    >>> from validation import Claim, ClaimSet, Model, claim_tests
    >>> model = Model(parameter="r", pdf="r*exp(-r*x)", prior="1/r")
    >>> claim = Claim(label="Eq. 3", quantity="variance", formula="n/sum(x)^2")
    >>> for test in claim_tests(ClaimSet(model=model, claims=[claim])):
    ...     test.assert_holds()
    ...     print(test)
    Eq. 3
    """
    verifier = Verifier(claims, seed, mcmc, data)
    tests = [ClaimTest(label, cache(partial(verifier.finding, index))) for index, label in enumerate(verifier.labels)]
    return tests + [ClaimTest(table.label, cache(table.judged)) for table in verifier.tables]
