"""Complete samples of sigma, under Al-Bayyati's losses."""

from collections.abc import Iterator
from itertools import cycle, product

from analytic import Complete, LifeData
from validation import datasets
from validation.checking.case import Case
from validation.papers.settings import FEW_TIMES, Cases

_MAKE = Cases("ahmed", "rayleigh", "sigma", ("quadratic", "al-bayyati:-1", "al-bayyati:1", "al-bayyati:2"))


def cases() -> Iterator[Case]:
    priors = ["jeffreys", "extended-jeffreys:1", "hartigan", "extended-jeffreys:2", "uniform"]
    for (n, prior), sigma in zip(product((25, 50, 100), priors), cycle((1.0, 1.5))):
        yield _MAKE.simulated(f"all of {n}", Complete(units=n), sigma, prior)
    yield from _MAKE.corners("jeffreys")
    yield from _MAKE.extreme_times("hartigan")
    yield _MAKE.observed("two failures", LifeData(FEW_TIMES[:2]), "uniform")
    yield _MAKE.observed("a million failures", LifeData(FEW_TIMES, counts=200_000), "jeffreys")
    yield _MAKE.observed("ball bearings", datasets.ball_bearings(), "jeffreys")
    yield _MAKE.observed("ball bearings", datasets.ball_bearings(), "hartigan", level=0.9)
