"""The shape of Burr X, under entropy and precautionary losses."""

from collections.abc import Iterator
from itertools import cycle, product

from analytic import Complete, LifeData
from validation import datasets
from validation.checking.case import Case
from validation.papers.settings import FEW_TIMES, Cases

_MAKE = Cases("yakubu", "burr-x:1", "shape", ("entropy:1", "entropy:-1", "entropy:3", "precautionary"))


def cases() -> Iterator[Case]:
    settings = product((15, 20, 30, 50, 100), ("power:1", "power:2", "extended-jeffreys:2"))
    for (n, prior), shape in zip(settings, cycle((0.25, 0.5, 1.0, 1.5, 2.0, 2.5, 0.25))):
        yield _MAKE.simulated(f"all of {n}", Complete(units=n), shape, prior)
    yield from _MAKE.corners("jeffreys")
    yield _MAKE.observed("two failures", LifeData(FEW_TIMES[:2]), "power:2")
    yield _MAKE.simulated("all of 30", Complete(units=30), 0.05, "jeffreys")
    for unit in (1e-9, 1e9):
        data = LifeData(FEW_TIMES * unit, counts=3)
        yield _MAKE.observed(f"times near {unit:g}", data, "power:1", family=f"burr-x:{1 / unit:g}")
    yield _MAKE.observed("ball bearings", datasets.ball_bearings(), "jeffreys", family="burr-x:0.013")
