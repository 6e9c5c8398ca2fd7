"""The figures that a fit reports, as a route: the cross-check tests these very numbers, not a second computation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from validation.checking.quantities import Quantity
from validation.fitting.summaries import LifeSummary, ParameterSummary, Prediction


@dataclass(frozen=True)
class Reported:
    parameters: Mapping[str, ParameterSummary]
    lives: Mapping[str, Mapping[float, LifeSummary]]
    """By the quantity's name, then by the time or the fraction failed."""
    predictive: Prediction
    next_observation: Prediction | None

    def figures(self, asked: Sequence[Quantity]) -> dict[str, float]:
        """Those that the report has a number for."""
        answers = {quantity.name: quantity.ask(self) for quantity in asked}
        return {name: value for name, value in answers.items() if value is not None and math.isfinite(value)}

    def mle(self, parameter: str) -> float | None:
        return self.parameters[parameter].mle

    def mean(self, parameter: str) -> float | None:
        return self.parameters[parameter].mean

    def variance(self, parameter: str) -> float | None:
        sd = self.parameters[parameter].sd
        return None if sd is None else sd * sd

    def estimate(self, parameter: str, loss: str) -> float | None:
        return self.parameters[parameter].estimates[loss]

    def median(self, parameter: str) -> float | None:
        return self.parameters[parameter].median

    def equal_tailed(self, parameter: str, end: int) -> float | None:
        return _end(self.parameters[parameter].equal_tailed, end)

    def hpd(self, parameter: str, end: int) -> float | None:
        return _end(self.parameters[parameter].hpd, end)

    def life_mean(self, name: str, at: float) -> float | None:
        return self.lives[name][at].mean

    def life_median(self, name: str, at: float) -> float | None:
        return self.lives[name][at].median

    def life_interval(self, name: str, at: float, end: int) -> float | None:
        return _end(self.lives[name][at].equal_tailed, end)

    def lifetime_quantile(self, probability: float) -> float | None:
        return self.predictive.quantiles[probability]

    def observation_quantile(self, probability: float) -> float | None:
        return self.next_observation.quantiles[probability] if self.next_observation else None


def _end(interval: tuple[float, float] | None, end: int) -> float | None:
    return interval[end] if interval else None
