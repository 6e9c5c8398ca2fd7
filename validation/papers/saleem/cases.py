"""Random censoring, with both parameters sampled together."""

from collections.abc import Iterator

from analytic import LifeData, RandomCensoring
from validation import datasets
from validation.checking.case import Case
from validation.papers.saleem.study import SETTINGS, SHAPE
from validation.papers.settings import FEW_TIMES, Cases

_MAKE = Cases("saleem", "rayleigh", "scale")


def cases() -> Iterator[Case]:
    sizes = [(50, 100), (50, 150), (50, 200), (50, 400)]
    for ((theta, censor), (b1, b2)), pair in zip(SETTINGS.items(), sizes, strict=True):
        for n, informed in zip(pair, (True, False), strict=True):
            priors = (f"srig:{SHAPE},{b1}", f"srig:{SHAPE},{b2}") if informed else ("uniform", "uniform")
            scheme = RandomCensoring(units=n, censor_value=censor)
            yield _MAKE.simulated(f"{n} units", scheme, theta, priors[0], censor_prior=priors[1])
    heavy = RandomCensoring(units=100, censor_value=0.23, at_least=3)
    yield _MAKE.simulated("95% censored", heavy, 1, "uniform", censor_prior="uniform")
    mixed = [True, False, True, False, False]
    unequal = {"prior": "srig:2,4", "censor_prior": "srig:3,9"}
    flat = {"prior": "uniform", "censor_prior": "uniform"}
    observed = [
        ("two failures", LifeData(FEW_TIMES, mixed), flat),
        ("two failures", LifeData(FEW_TIMES, mixed), unequal),
        ("equal hyper-parameters", LifeData(FEW_TIMES, mixed, 2), {"prior": "srig:2,4", "censor_prior": "srig:2,4"}),
        ("no failures", LifeData(FEW_TIMES, [False] * 5), unequal),
        ("nothing censored", LifeData(FEW_TIMES), unequal),
        ("ties", LifeData([1, 1, 2, 2], [1, 0, 1, 0], [5, 3, 6, 9]), flat),
        ("times near 1e-09", LifeData(FEW_TIMES * 1e-9, mixed, 4), flat),
        ("times near 1e+09", LifeData(FEW_TIMES * 1e9, mixed, 4), flat),
        ("leukaemia", datasets.leukaemia_remissions(), flat),
        ("leukaemia", datasets.leukaemia_remissions(), {"prior": "srig:3,2000", "censor_prior": "srig:2,900"}),
    ]
    for name, data, stated in observed:
        yield _MAKE.observed(name, data, **stated)
