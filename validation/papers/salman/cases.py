"""The rate under a single, two double and a triple prior, in type-I and type-II tests."""

from collections.abc import Iterator

from analytic import LifeData, TypeI, TypeII
from validation import datasets
from validation.checking.case import Case
from validation.papers.settings import Cases

PRIORS = {
    "Bay1": ("gamma:4,4",),
    "Bay2": ("exponential:4", "gamma:4,4"),
    "Bay3": ("exponential:4", "chi-square:4"),
    "Bay4": ("exponential:4", "gamma:4,4", "chi-square:4"),
}

_MAKE = Cases("salman", "rayleigh", "rate")


def cases() -> Iterator[Case]:
    for prior in PRIORS.values():
        yield _MAKE.simulated("10 until 1", TypeI(units=10, stop_time=1), 1.5, prior)
        yield _MAKE.simulated("50 until 2", TypeI(units=50, stop_time=2), 3.5, prior)
        yield _MAKE.simulated("15 of 25", TypeII(units=25, failures=15), 2.5, prior)
        yield _MAKE.simulated("80 of 100", TypeII(units=100, failures=80), 1.5, prior)
    yield from _MAKE.corners(PRIORS["Bay3"])
    yield from _MAKE.extreme_times(PRIORS["Bay1"])
    unfailed = LifeData.type_i([], units=10, stop_time=0.3)
    # The last two put the mode, and so one end of the HPD interval, at zero.
    for prior in (PRIORS["Bay4"], ("exponential:4",), ("chi-square:1.5",)):
        yield _MAKE.observed("no failures", unfailed, prior)
    yield _MAKE.simulated("95% censored", TypeI(units=100, stop_time=0.185), 1.5, PRIORS["Bay2"])
    yield _MAKE.observed("ball bearings", datasets.ball_bearings(), PRIORS["Bay4"])
    yield _MAKE.observed("leukaemia", datasets.leukaemia_remissions(), PRIORS["Bay1"])
