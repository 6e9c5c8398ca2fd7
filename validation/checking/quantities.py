"""What is asked of every route."""

from dataclasses import dataclass
from typing import Any, Protocol

from validation.checking.case import Case

PREDICTIVE_PROBABILITIES = (0.025, 0.5, 0.975)
B_LIFE_FRACTION = 0.1
_ENDS = ("lower", "upper")


class Route(Protocol):
    """An interval's `end` is 0 or 1. Each route works out for itself what the case's level means for it."""

    def mle(self, parameter: str) -> Any: ...
    def mean(self, parameter: str) -> Any: ...
    def variance(self, parameter: str) -> Any: ...
    def estimate(self, parameter: str, loss: str) -> Any: ...
    def median(self, parameter: str) -> Any: ...
    def equal_tailed(self, parameter: str, end: int) -> Any: ...
    def hpd(self, parameter: str, end: int) -> Any: ...
    def life_mean(self, name: str, at: float) -> Any: ...
    def life_median(self, name: str, at: float) -> Any: ...
    def life_interval(self, name: str, at: float, end: int) -> Any: ...
    def lifetime_quantile(self, probability: float) -> Any: ...
    def observation_quantile(self, probability: float) -> Any: ...


@dataclass(frozen=True)
class Quantity:
    name: str
    kind: str
    method: str
    arguments: tuple[Any, ...]

    def ask(self, route: Route) -> Any:
        return getattr(route, self.method)(*self.arguments)


def quantities(case: Case) -> list[Quantity]:
    asked = []
    for name in case.parameters:
        asked.append(Quantity(f"{name}: mean", "mean", "mean", (name,)))
        asked.append(Quantity(f"{name}: variance", "variance", "variance", (name,)))
        for loss in dict.fromkeys(case.losses):
            asked.append(Quantity(f"{name}: {loss} estimate", "estimate", "estimate", (name, loss)))
        for index, end in enumerate(_ENDS):
            label = f"{name}: {_level(case)} equal-tailed, {end}"
            asked.append(Quantity(label, "equal-tailed", "equal_tailed", (name, index)))
        for index, end in enumerate(_ENDS):
            asked.append(Quantity(f"{name}: {_level(case)} HPD, {end}", "hpd", "hpd", (name, index)))
    for time in dict.fromkeys(case.at):
        asked += _of_life(case, f"reliability at {time:.12g}", "reliability", time)
    futures = {"new unit": "lifetime_quantile"}
    if case.censor_prior:
        futures["next observation"] = "observation_quantile"
    for subject, method in futures.items():
        for p in PREDICTIVE_PROBABILITIES:
            asked.append(Quantity(f"{subject}: {100 * p:g}% quantile", "predictive-quantile", method, (p,)))
    return asked


def further_quantities(case: Case) -> list[Quantity]:
    """What `fit` reports besides: the medians, the hazard, the B10 life and the MLE."""
    asked = [Quantity(f"{name}: median", "quantile", "median", (name,)) for name in case.parameters]
    for time in dict.fromkeys(case.at):
        hazard = f"hazard at {time:.12g}", "hazard", time
        asked.append(_life_median(f"reliability at {time:.12g}", "reliability", time))
        asked += [*_of_life(case, *hazard), _life_median(*hazard)]
    b10 = "B10 life", "b_life", B_LIFE_FRACTION
    asked += [*_of_life(case, *b10), _life_median(*b10)]
    return asked + [Quantity(f"{name}: MLE", "mle", "mle", (name,)) for name in case.parameters]


def _of_life(case: Case, subject: str, name: str, at: float) -> list[Quantity]:
    kind = name.replace("_", "-")
    ends = [
        Quantity(f"{subject}: {_level(case)}, {end}", kind, "life_interval", (name, at, index))
        for index, end in enumerate(_ENDS)
    ]
    return [Quantity(f"{subject}: mean", kind, "life_mean", (name, at)), *ends]


def _life_median(subject: str, name: str, at: float) -> Quantity:
    return Quantity(f"{subject}: median", name.replace("_", "-"), "life_median", (name, at))


def _level(case: Case) -> str:
    return f"{100 * case.level:.10g}%"
