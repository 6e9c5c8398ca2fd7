"""The one posterior type."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from analytic import unit_gamma
from analytic.caller_state import shielded
from analytic.distribution import Distribution, Interval
from analytic.errors import DoesNotExist, InvalidInput, require_finite, require_positive, require_probability
from analytic.special import as_floats, as_probabilities, finite_exp, log_moment_excess

# A shape such as 1 - 3 * (1/3) is zero, whatever rounding makes of it.
SHAPE_ROUNDING = 1e-12


class BayesRule(Protocol):
    """What a posterior asks of a loss. The losses are built on `GammaPower`, so it does not import them."""

    def estimate(self, posterior: "GammaPower") -> float: ...
    def risk(self, posterior: "GammaPower") -> float: ...


@dataclass(frozen=True, kw_only=True)
@shielded
class GammaPower(Distribution):
    """The distribution of θ = scale · G^power, where G is Gamma(shape) with rate 1.

    With g = (θ / scale)^(1 / power) its density is g^shape · exp(-g) / (Γ(shape) · |power| · θ).
    Power 1 is the gamma distribution, -1 the inverse gamma, -1/2 the square-root inverted gamma.

    Parameters
    ----------
    shape
        Of G; positive.
    scale
        Positive.
    power
        Any number but 0.
    """

    shape: float
    scale: float
    power: float = 1.0

    def __post_init__(self) -> None:
        require_positive("The shape", self.shape)
        require_positive("The scale", self.scale)
        require_finite("The power", self.power)
        if self.power == 0:
            raise InvalidInput("The power must not be zero.")

    def logpdf(self, value: ArrayLike) -> Any:
        """The logarithm of the density.

        Parameters
        ----------
        value
            Of θ; a number or an array.
        """
        value = as_floats("The value", value)
        with np.errstate(all="ignore"):
            v = np.log(self._to_gamma(value) / self.shape)
            v = np.where(np.isfinite(v), v, np.log(value / self.scale) / self.power - math.log(self.shape))
            inside = unit_gamma.log_density(self.shape, v) - np.log(abs(self.power) * value)
        outside = np.where(value == 0, self._log_density_at_zero(), -np.inf)
        return np.where((value > 0) & (value < np.inf), inside, outside)[()]

    def pdf(self, value: ArrayLike) -> Any:
        """The density.

        Parameters
        ----------
        value
            Of θ; a number or an array.
        """
        return np.exp(self.logpdf(value))

    def cdf(self, value: ArrayLike) -> Any:
        """The probability that θ is at most `value`.

        Parameters
        ----------
        value
            A number or an array.
        """
        tail = unit_gamma.lower_tail if self.power > 0 else unit_gamma.upper_tail
        return tail(self.shape, self._to_gamma(as_floats("The value", value)))[()]

    def sf(self, value: ArrayLike) -> Any:
        """The probability that θ exceeds `value`.

        Parameters
        ----------
        value
            A number or an array.
        """
        tail = unit_gamma.upper_tail if self.power > 0 else unit_gamma.lower_tail
        return tail(self.shape, self._to_gamma(as_floats("The value", value)))[()]

    def ppf(self, probability: ArrayLike) -> Any:
        quantile = unit_gamma.lower_quantile if self.power > 0 else unit_gamma.upper_quantile
        return self._from_gamma(quantile(self.shape, as_probabilities(probability)))

    def isf(self, probability: ArrayLike) -> Any:
        quantile = unit_gamma.upper_quantile if self.power > 0 else unit_gamma.lower_quantile
        return self._from_gamma(quantile(self.shape, as_probabilities(probability)))

    def moment(self, order: float) -> float:
        """E[θ^order], which is scale^order · Γ(shape + order · power) / Γ(shape).

        Parameters
        ----------
        order
            Any real number.

        Raises
        ------
        DoesNotExist
            If the moment is infinite.
        """
        return finite_exp(f"E[θ^{order:g}]", self.log_moment(order))

    def log_moment(self, order: float) -> float:
        """The logarithm of `moment`, which does not overflow.

        Parameters
        ----------
        order
            Any real number.
        """
        log_typical = math.log(self.scale) + self.power * math.log(self.shape)
        return order * log_typical + self._moment_excess(order)

    def mean(self) -> float:
        """The mean. Raises `DoesNotExist` if it is infinite."""
        return self.moment(1)

    def var(self) -> float:
        """The variance. Raises `DoesNotExist` if it is infinite."""
        log_ratio = self.log_dispersion()
        return finite_exp("The variance", 2 * self.log_moment(1)) * math.expm1(log_ratio)

    def std(self) -> float:
        """The standard deviation. Raises `DoesNotExist` if it is infinite."""
        log_ratio = self.log_dispersion()
        return self.mean() * math.sqrt(math.expm1(log_ratio))

    def log_dispersion(self) -> float:
        """log(E[θ²] / E[θ]²), without the cancellation of taking one from the other."""
        return self._moment_excess(2) - 2 * self._moment_excess(1)

    def mode(self) -> float:
        """The value at which the density is highest."""
        return float(self._from_gamma(max(self.shape - self.power, 0.0)))

    def hpd(self, level: float = 0.95) -> Interval:
        """The highest-density interval, which is the shortest. It starts at 0 when the density only falls.

        Parameters
        ----------
        level
            The probability inside it.
        """
        require_probability("The level", level)
        peak = self.shape - self.power
        if peak <= SHAPE_ROUNDING:
            return Interval(0.0, float(self.isf(1 - level)))

        def ends(log_spread: float) -> tuple[float, float]:
            # The two values of G, a factor exp(spread) apart, at which θ has equal density.
            spread = math.exp(log_spread)
            upper = peak * spread / -math.expm1(-spread)
            return upper * math.exp(-spread), upper

        def excess_outside(log_spread: float) -> float:
            lower, upper = ends(log_spread)
            outside = unit_gamma.lower_tail(self.shape, lower) + unit_gamma.upper_tail(self.shape, upper)
            return float(outside) - (1 - level)

        root = optimize.brentq(excess_outside, -60, 60, xtol=1e-15, maxiter=500)
        return Interval(*sorted(float(self._from_gamma(end)) for end in ends(root)))

    def estimate(self, loss: BayesRule) -> float:
        """The Bayes estimate: the value with the least expected loss.

        Parameters
        ----------
        loss
            Such as `Squared()` or `Linex(0.5)`.

        Raises
        ------
        DoesNotExist
            If the expected loss is infinite.
        """
        return loss.estimate(self)

    def risk(self, loss: BayesRule) -> float:
        """The posterior risk: the expected loss of the Bayes estimate.

        Parameters
        ----------
        loss
            Such as `Squared()` or `Linex(0.5)`.

        Raises
        ------
        DoesNotExist
            If it is infinite.
        """
        return loss.risk(self)

    def weighted(self, order: float) -> "GammaPower":
        """The distribution whose density is proportional to θ^order times this one.

        Parameters
        ----------
        order
            Any real number whose moment is finite.
        """
        self.require_moment(order)
        return GammaPower(shape=self.shape + order * self.power, scale=self.scale, power=self.power)

    def require_moment(self, order: float) -> None:
        """Raise `DoesNotExist` unless E[θ^order] is finite.

        Parameters
        ----------
        order
            Any real number.
        """
        if self.shape + order * self.power <= SHAPE_ROUNDING:
            moment = {1: "the mean E[θ]", 2: "E[θ²]"}.get(order, f"E[θ^{order:g}]")  # type: ignore[call-overload]
            raise DoesNotExist(
                f"{moment} is infinite: it needs a posterior shape above {-order * self.power:g}, "
                f"and the failures and the prior give {self.shape:g}."
            )

    def _moment_excess(self, order: float) -> float:
        self.require_moment(order)
        return log_moment_excess(self.shape, order * self.power)

    def _log_density_at_zero(self) -> float:
        if self.shape == self.power:
            return -math.lgamma(self.shape + 1) - math.log(self.scale)
        return math.inf if self.shape < self.power else -math.inf

    def _to_gamma(self, value: Any) -> Any:
        with np.errstate(divide="ignore", over="ignore"):
            return (np.maximum(value, 0.0) / self.scale) ** (1 / self.power)

    def _from_gamma(self, g: Any) -> Any:
        with np.errstate(divide="ignore", over="ignore"):
            return (self.scale * np.asarray(g, dtype=float) ** self.power)[()]
