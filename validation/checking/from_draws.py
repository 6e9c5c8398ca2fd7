"""The statistic of draws that answers each question, whichever model they came from."""

from abc import ABC, abstractmethod
from functools import cache

from validation.comparing.statistics import CannotJudge, Sample, Statistic
from validation.decisions.losses import DECISIONS, WeightedSquare


class FromDraws(ABC):
    """A subclass gives the samples. Their laws shape the error bars only."""

    def __init__(self, level: float) -> None:
        self._tails = (1 - level) / 2, (1 + level) / 2
        self.sample_of, self._life = cache(self.parameter), cache(self.life)
        self._lifetimes, self._observations = cache(self.lifetimes), cache(self.observations)
        self._interval = cache(lambda name: self.sample_of(name).hpd(level, self.expected_hpd(name, level)))

    @abstractmethod
    def parameter(self, name: str) -> Sample: ...

    @abstractmethod
    def expected_hpd(self, name: str, level: float) -> tuple[float, float]: ...

    @abstractmethod
    def life(self, name: str, at: float) -> Sample:
        """Of the `reliability` or `hazard` at a time, or the `b_life` at a fraction failed."""

    @abstractmethod
    def lifetimes(self) -> Sample:
        """Of new units."""

    @abstractmethod
    def observations(self) -> Sample:
        """Of the first of a new unit's lifetime and its censoring time."""

    def mle(self, parameter: str) -> Statistic:
        raise CannotJudge("Draws say nothing of the peak of the likelihood.")

    def mean(self, parameter: str) -> Statistic:
        return self.sample_of(parameter).mean()

    def variance(self, parameter: str) -> Statistic:
        return self.sample_of(parameter).variance()

    def estimate(self, parameter: str, loss: str) -> Statistic:
        name, _, constant = loss.partition(":")
        decision = DECISIONS[name](float(constant)) if constant else DECISIONS[name]()
        return self.mean(parameter) if decision == WeightedSquare(0.0) else self.sample_of(parameter).estimate(decision)

    def median(self, parameter: str) -> Statistic:
        return self.sample_of(parameter).quantile(0.5)

    def equal_tailed(self, parameter: str, end: int) -> Statistic:
        return self.sample_of(parameter).quantile(self._tails[end])

    def hpd(self, parameter: str, end: int) -> Statistic:
        return self._interval(parameter)[end]

    def life_mean(self, name: str, at: float) -> Statistic:
        return self._life(name, at).mean()

    def life_median(self, name: str, at: float) -> Statistic:
        return self._life(name, at).quantile(0.5)

    def life_interval(self, name: str, at: float, end: int) -> Statistic:
        return self._life(name, at).quantile(self._tails[end])

    def lifetime_quantile(self, probability: float) -> Statistic:
        return self._lifetimes().quantile(probability)

    def observation_quantile(self, probability: float) -> Statistic:
        return self._observations().quantile(probability)
