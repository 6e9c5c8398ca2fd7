"""Complete and type-II samples of the mean-square parameter."""

from collections.abc import Iterator

from analytic import LifeData, Progressive, TypeII
from validation import datasets
from validation.checking.case import Case
from validation.papers.abd_elfattah.study import PRIORS
from validation.papers.settings import FEW_TIMES, Cases

_MAKE = Cases("abd-elfattah", "rayleigh", "mean-square")


def cases() -> Iterator[Case]:
    sizes = [10, 15, 20, 25, 30]
    priors = ["jeffreys"] + [f"inverse-gamma:{alpha},{beta}" for alpha, beta in PRIORS[1:]]
    for n, prior in zip(sizes * 2, priors, strict=True):
        yield _MAKE.simulated(f"{n // 2} of {n}", TypeII(units=n, failures=n // 2), 2, prior)
    for n, prior in zip(sizes, priors[::2], strict=True):
        yield _MAKE.simulated(f"all of {n}", TypeII(units=n, failures=n), 2, prior)
    yield from _MAKE.corners("jeffreys")
    yield from _MAKE.extreme_times("jeffreys")
    yield _MAKE.observed("one failure in five", LifeData.type_ii(FEW_TIMES[:1], units=5), "jeffreys")
    yield _MAKE.simulated("95% censored", TypeII(units=100, failures=5), 2, "inverse-gamma:3,2")
    yield _MAKE.simulated("progressive", Progressive(removals=[2, 0, 3, 0, 1, 0, 0, 4]), 2, "jeffreys")
    yield _MAKE.observed("no failures", LifeData.type_i([], units=10, stop_time=0.5), "inverse-gamma:5,7")
    bearings = datasets.ball_bearings()
    yield _MAKE.observed("ball bearings", bearings, "jeffreys")
    yield _MAKE.observed("first 12 bearings", LifeData.type_ii(bearings.times[:12], units=23), "inverse-gamma:3,9000")
