"""Lifetime families whose likelihood is rate^d · exp(-rate · T).

A family says what one unit adds to the exposure T, and writes its parameter as coefficient · rate^power.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from analytic.data import LifeData
from analytic.errors import InvalidInput, NoClosedForm, require_positive
from analytic.special import Floats, log1mexp


class Family(ABC):
    parameter: str
    proportional_hazards: ClassVar[bool]
    """True if exp(-rate · exposure(t)) is the survival function, False if it is the cdf."""

    @property
    def coefficient(self) -> float:
        return 1.0

    @property
    def power(self) -> float:
        return 1.0

    @abstractmethod
    def exposure(self, time: Any) -> Any: ...

    @abstractmethod
    def exposure_slope(self, time: Any) -> Any:
        """The absolute value of the exposure's derivative."""

    @abstractmethod
    def time_at(self, exposure: Any) -> Any:
        """The inverse of `exposure`."""

    @abstractmethod
    def exposure_between(self, entry: Floats, time: Floats) -> Floats:
        """What a unit adds to T if it was observed only from the age `entry`."""

    def rate_of(self, value: float) -> float:
        require_positive(f"The parameter {self.parameter}", value)
        return float((value / self.coefficient) ** (1 / self.power))

    def value_of(self, rate: Any) -> Any:
        return self.coefficient * rate**self.power

    def total_exposure(self, data: LifeData) -> float:
        if data.inexact:
            raise NoClosedForm("Left- and interval-censored units leave no closed form: `fit` integrates such data.")
        with np.errstate(over="ignore"):
            each = self.exposure_between(data.entries, data.times) if data.truncated else self.exposure(data.times)
            self.require_closed_form(censored=data.censored > 0)
            total = float(np.sum(data.counts * each))
        if (data.times > data.entries).any() and not 1e-300 < total < 1e300:
            raise InvalidInput(
                f"Times from {data.times.min():g} to {data.times.max():g} are beyond floating point for "
                f"{self}: use another time unit, or check the family's constant."
            )
        return total

    def require_closed_form(self, *, censored: bool) -> None:
        if censored and not self.proportional_hazards:
            raise NoClosedForm(
                "Censored Burr X data have no closed-form posterior. Complete Burr X samples have one, "
                "as do censored Rayleigh, exponential and Weibull samples."
            )


@dataclass(frozen=True)
class Weibull(Family):
    """Known shape k. Survival is exp(-(t / θ)^k) for `scale` and exp(-θ · t^k) for `rate`."""

    shape: float
    parameter: str = "scale"
    proportional_hazards: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_positive("The Weibull shape", self.shape)
        if self.parameter not in self._powers():
            raise InvalidInput(
                f"{type(self).__name__} has no parameter {self.parameter!r}: choose from {', '.join(self._powers())}."
            )

    @property
    def power(self) -> float:
        return self._powers()[self.parameter]

    def exposure(self, time: Any) -> Any:
        return time**self.shape

    def exposure_slope(self, time: Any) -> Any:
        return self.shape * time ** (self.shape - 1)

    def time_at(self, exposure: Any) -> Any:
        return exposure ** (1 / self.shape)

    def exposure_between(self, entry: Floats, time: Floats) -> Floats:
        # The exposure of a unit that was never at risk may overflow, and infinity times zero is NaN.
        return self.exposure(np.where(entry < time, time, 0.0)) * self.share_after(entry, time)

    def share_after(self, entry: Floats, time: Floats) -> Floats:
        """1 - (entry / time)^k: the share of the exposure at `time` that came after `entry`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            # Near the time, the gap is exact in floating point, while a difference of powers or logarithms is not.
            log_ratio = np.where(entry > time / 2, np.log1p((entry - time) / time), np.log(entry) - np.log(time))
        return np.where(entry < time, -np.expm1(self.shape * log_ratio), 0.0)

    def _powers(self) -> dict[str, float]:
        return {"scale": -1 / self.shape, "rate": 1.0}


@dataclass(frozen=True)
class Exponential(Weibull):
    """Survival is exp(-t / θ) for `scale` and exp(-θ · t) for `rate`."""

    shape: float = field(default=1.0, init=False, repr=False)


@dataclass(frozen=True)
class Rayleigh(Weibull):
    """Survival is exp(-t²/2σ²) for `sigma`, exp(-t²/θ²) for `scale`, exp(-t²/λ) for `mean-square`
    and exp(-θt²) for `rate`."""

    shape: float = field(default=2.0, init=False, repr=False)
    parameter: str = "sigma"

    @property
    def coefficient(self) -> float:
        return math.sqrt(0.5) if self.parameter == "sigma" else 1.0

    def _powers(self) -> dict[str, float]:
        return {"sigma": -0.5, "scale": -0.5, "mean-square": -1.0, "rate": 1.0}


@dataclass(frozen=True)
class BurrX(Family):
    """The generalized Rayleigh distribution, cdf (1 - exp(-(λt)²))^α, with λ = `scale` known."""

    scale: float = 1.0
    parameter: str = "shape"
    proportional_hazards: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_positive("Burr X's λ", self.scale)
        if self.parameter != "shape":
            raise InvalidInput(f"Burr X has no parameter {self.parameter!r}: its parameter is shape.")

    def exposure(self, time: Any) -> Any:
        scaled = self.scale * np.asarray(time)
        with np.errstate(divide="ignore"):
            return np.where(scaled < 1e-100, -2 * np.log(scaled), -log1mexp(scaled**2))

    def exposure_slope(self, time: Any) -> Any:
        scaled = self.scale * np.asarray(time)
        with np.errstate(all="ignore"):
            return self.scale * np.where(scaled < 1e-100, 2 / scaled, 2 * scaled / np.expm1(scaled**2))

    def time_at(self, exposure: Any) -> Any:
        return np.where(exposure > 400, np.exp(-exposure / 2), np.sqrt(-log1mexp(exposure))) / self.scale

    def exposure_between(self, entry: Floats, time: Floats) -> Floats:
        raise InvalidInput(
            "Burr X cannot take entry times: dividing by the chance of surviving to entry leaves no closed-form "
            "posterior. Use the Rayleigh, exponential or Weibull family, or only the units observed from new."
        )
