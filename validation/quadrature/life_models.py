"""The built-in families and priors, written a third time, for quadrature alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from validation.expressions.log_numbers import LogNumber

_BLOCK = 2_000_000  # likelihood terms held in memory at once

# Log-densities up to a constant, as functions of log θ.
_PRIORS: dict[str, Callable[..., Any]] = {
    "uniform": lambda u: 0 * u,
    "jeffreys": lambda u: -u,
    "hartigan": lambda u: -3 * u,
    "extended-jeffreys": lambda u, c: c * (-2 * u),
    "power": lambda u, r: -r * u,
    "gamma": lambda u, shape, rate: (shape - 1) * u - rate * np.exp(u),
    "exponential": lambda u, rate: -rate * np.exp(u),
    "chi-square": lambda u, df: (df / 2 - 1) * u - np.exp(u) / 2,
    "inverse-gamma": lambda u, shape, scale: -(shape + 1) * u - scale * np.exp(-u),
    "srig": lambda u, a, b: -(2 * a + 1) * u - b * np.exp(-2 * u),
}

# The logarithm of -log S(t), from log θ, log t and the shape.
_CUMULATIVE_HAZARDS: dict[str, Callable[[Any, Any, float], Any]] = {
    "sigma": lambda u, log_time, shape: 2 * log_time - math.log(2) - 2 * u,
    "scale": lambda u, log_time, shape: shape * (log_time - u),
    "mean-square": lambda u, log_time, shape: 2 * log_time - u,
    "rate": lambda u, log_time, shape: u + shape * log_time,
}


@dataclass(frozen=True)
class Lifetime:
    family: str
    parameter: str
    constant: float | None = None

    def reliability(self, theta: LogNumber, time: Any) -> LogNumber:
        if self.family == "burr-x":
            log_cdf = theta * self._rayleigh_cdf(time).log
            return LogNumber(1.0, np.where(log_cdf.log < -40, log_cdf.log, (1 - log_cdf.exp()).log))
        return LogNumber(1.0, -np.exp(self._log_cumulative_hazard(theta, time)))

    def hazard(self, theta: LogNumber, time: float) -> LogNumber:
        if self.family == "burr-x":
            square = (self._constant * time) ** 2
            rayleigh_density = LogNumber(1.0, -square) * (2 * square / time)
            return theta * rayleigh_density * self._rayleigh_cdf(time) ** (theta - 1) / self.reliability(theta, time)
        return LogNumber(1.0, self._log_cumulative_hazard(theta, time)) * (self._constant / time)

    def b_life(self, theta: LogNumber, fraction: float) -> LogNumber:
        if self.family == "burr-x":
            return LogNumber.of(-(1 - LogNumber.of(fraction) ** theta**-1).log) ** 0.5 / self._constant
        # In log-log scale the cumulative hazard is a line, whose slope is the shape.
        rise = math.log(-math.log1p(-fraction)) - self._log_cumulative_hazard(theta, 1.0)
        return LogNumber(1.0, rise / self._constant)

    def log_likelihood(self, theta: LogNumber, time: Any, failed: Any, entry: NDArray[np.float64]) -> Any:
        """Of single units that are known to have reached the age `entry`, leaving out factors that are free of θ."""
        if self.family == "burr-x":
            if entry.any():
                raise NotImplementedError("Burr X is integrated for units observed from new only.")
            return theta.log + theta.value * self._rayleigh_cdf(time).log
        log_cumulative = self._log_cumulative_hazard(theta, time)
        log_since_entry = log_cumulative + self._log_part_since(entry, time) if entry.any() else log_cumulative
        return np.where(failed, log_cumulative, 0.0) - np.exp(log_since_entry)

    def log_density(
        self,
        times: Any,
        failed: Any,
        counts: Any,
        entries: NDArray[np.float64],
        priors: Sequence[tuple[str, Sequence[float]]],
    ) -> Callable[[LogNumber], NDArray[np.float64]]:
        """Of prior times likelihood."""

        def log_density(theta: LogNumber) -> Any:
            total = sum(_PRIORS[name](theta.log, *constants) for name, constants in priors)
            column, rows = LogNumber(1.0, theta.log[:, None]), max(_BLOCK // len(theta.log), 1)
            for start in range(0, len(times), rows):
                part = slice(start, start + rows)
                each = self.log_likelihood(column, times[part], failed[part], entries[part])
                total = total + (each * counts[part]).sum(-1)
            return total

        return log_density

    @property
    def _constant(self) -> float:
        """The Weibull shape, or Burr X's λ."""
        return self.constant or {"rayleigh": 2.0, "exponential": 1.0}[self.family]

    def _log_cumulative_hazard(self, theta: LogNumber, time: Any) -> Any:
        return _CUMULATIVE_HAZARDS[self.parameter](theta.log, np.log(time), self._constant)

    @np.errstate(all="ignore")
    def _log_part_since(self, entry: NDArray[np.float64], time: NDArray[np.float64]) -> NDArray[np.float64]:
        """The logarithm of the hazard's integral from `entry` to `time`, over its integral from 0."""
        # log(t / e) is 2 artanh((t - e) / (t + e)), which keeps its digits however close the two are.
        gap = (time - entry) / time / (1 + entry / time)
        log_ratio = np.where(gap < 0.5, 2 * np.arctanh(gap), np.log(time) - np.log(entry))
        return np.where(entry > 0, np.log(-np.expm1(-self._constant * log_ratio)), 0.0)

    def _rayleigh_cdf(self, time: Any) -> LogNumber:
        return 1 - LogNumber(1.0, -((self._constant * time) ** 2))
