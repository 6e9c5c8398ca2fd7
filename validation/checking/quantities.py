"""What is asked of every route."""

from dataclasses import dataclass
from typing import Any, Protocol

from validation.checking.case import Case

PREDICTIVE_PROBABILITIES = (0.025, 0.5, 0.975)


class Route(Protocol):
    def mean(self, parameter: str) -> Any: ...
    def variance(self, parameter: str) -> Any: ...
    def estimate(self, parameter: str, loss: str) -> Any: ...
    def quantile(self, parameter: str, probability: float) -> Any: ...
    def hpd(self, parameter: str, end: int) -> Any: ...
    def reliability(self, time: float) -> Any: ...
    def reliability_quantile(self, time: float, probability: float) -> Any: ...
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
    level = f"{100 * case.level:.10g}%"
    tails = {"lower": (1 - case.level) / 2, "upper": (1 + case.level) / 2}
    asked = []
    for name in case.parameters:
        asked.append(Quantity(f"{name}: mean", "mean", "mean", (name,)))
        asked.append(Quantity(f"{name}: variance", "variance", "variance", (name,)))
        for loss in dict.fromkeys(case.losses):
            asked.append(Quantity(f"{name}: {loss} estimate", "estimate", "estimate", (name, loss)))
        for end, p in tails.items():
            asked.append(Quantity(f"{name}: {level} equal-tailed, {end}", "equal-tailed", "quantile", (name, p)))
        for index, end in enumerate(tails):
            asked.append(Quantity(f"{name}: {level} HPD, {end}", "hpd", "hpd", (name, index)))
    for time in dict.fromkeys(case.at):
        subject = f"reliability at {time:.12g}"
        asked.append(Quantity(f"{subject}: mean", "reliability", "reliability", (time,)))
        for end, p in tails.items():
            asked.append(Quantity(f"{subject}: {level}, {end}", "reliability", "reliability_quantile", (time, p)))
    futures = {"new unit": "lifetime_quantile"}
    if case.censor_prior:
        futures["next observation"] = "observation_quantile"
    for subject, method in futures.items():
        for p in PREDICTIVE_PROBABILITIES:
            asked.append(Quantity(f"{subject}: {100 * p:g}% quantile", "predictive-quantile", method, (p,)))
    return asked
