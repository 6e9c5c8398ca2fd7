"""What is asked of every route."""

from dataclasses import dataclass
from typing import Any, Protocol

from validation.checking.case import Case

PREDICTIVE_PROBABILITIES = (0.025, 0.5, 0.975)
B_LIFE_FRACTION = 0.1


class Route(Protocol):
    def mean(self, parameter: str) -> Any: ...
    def variance(self, parameter: str) -> Any: ...
    def estimate(self, parameter: str, loss: str) -> Any: ...
    def quantile(self, parameter: str, probability: float) -> Any: ...
    def hpd(self, parameter: str, end: int) -> Any: ...
    def life_mean(self, name: str, at: float) -> Any: ...
    def life_quantile(self, name: str, at: float, probability: float) -> Any: ...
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
    tails = _tails(case)
    asked = []
    for name in case.parameters:
        asked.append(Quantity(f"{name}: mean", "mean", "mean", (name,)))
        asked.append(Quantity(f"{name}: variance", "variance", "variance", (name,)))
        for loss in dict.fromkeys(case.losses):
            asked.append(Quantity(f"{name}: {loss} estimate", "estimate", "estimate", (name, loss)))
        for end, p in tails.items():
            asked.append(Quantity(f"{name}: {_level(case)} equal-tailed, {end}", "equal-tailed", "quantile", (name, p)))
        for index, end in enumerate(tails):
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
    """What `fit` reports besides: the medians, the hazard and the B10 life."""
    asked = [Quantity(f"{name}: median", "quantile", "quantile", (name, 0.5)) for name in case.parameters]
    for time in dict.fromkeys(case.at):
        hazard = f"hazard at {time:.12g}", "hazard", time
        asked.append(_life_quantile(f"reliability at {time:.12g}", "reliability", time))
        asked += [*_of_life(case, *hazard), _life_quantile(*hazard)]
    b10 = "B10 life", "b_life", B_LIFE_FRACTION
    return [*asked, *_of_life(case, *b10), _life_quantile(*b10)]


def _of_life(case: Case, subject: str, name: str, at: float) -> list[Quantity]:
    ends = [_life_quantile(subject, name, at, f"{_level(case)}, {end}", p) for end, p in _tails(case).items()]
    return [Quantity(f"{subject}: mean", name.replace("_", "-"), "life_mean", (name, at)), *ends]


def _life_quantile(subject: str, name: str, at: float, label: str = "median", probability: float = 0.5) -> Quantity:
    return Quantity(f"{subject}: {label}", name.replace("_", "-"), "life_quantile", (name, at, probability))


def _level(case: Case) -> str:
    return f"{100 * case.level:.10g}%"


def _tails(case: Case) -> dict[str, float]:
    return {"lower": (1 - case.level) / 2, "upper": (1 + case.level) / 2}
