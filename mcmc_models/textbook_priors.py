"""A stated prior, or a product of them, as one named random variable."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from types import SimpleNamespace

import numpy as np
from scipy.stats.sampling import NumericalInversePolynomial

from mcmc_models.libraries import Tensor, floatX, pm, pt
from mcmc_models.peaks import Peak, Vector
from mcmc_models.start import locate_peak

_LOG = pm.distributions.transforms.log


def gamma(name: str, shape: Tensor, rate: Tensor) -> Tensor:
    return pm.Gamma(name, alpha=shape, beta=rate)


def exponential(name: str, rate: Tensor) -> Tensor:
    return pm.Exponential(name, lam=rate)


def inverse_gamma(name: str, shape: Tensor, scale: Tensor) -> Tensor:
    return pm.InverseGamma(name, alpha=shape, beta=scale)


def srig(name: str, a: Tensor, b: Tensor) -> Tensor:
    def square_root(a: Tensor, b: Tensor, size: Tensor) -> Tensor:
        return pt.sqrt(pm.InverseGamma.dist(alpha=a, beta=b, size=size))

    return pm.CustomDist(name, a, b, dist=square_root, class_name="SqrtInverseGamma", default_transform=_LOG)


def uniform(name: str) -> Tensor:
    return pm.HalfFlat(name)


def improper(name: str, power: Tensor, *decays: Tensor, orders: Sequence[float] = ()) -> Tensor:
    theta = pm.HalfFlat(name)
    pm.Potential(f"{name}_prior", _log_kernel(orders, theta, power, *decays))
    return theta


def product(name: str, power: Tensor, *decays: Tensor, orders: Sequence[float] = ()) -> Tensor:
    """Proper, but of no named family: gamma × srig, for example. Its density lacks the normalising constant."""
    functions = {"logp": partial(_log_kernel, orders), "random": partial(_draw, orders)}
    return pm.CustomDist(name, power, *decays, **functions, class_name="ProductPrior", default_transform=_LOG)


@dataclass(frozen=True)
class Prior:
    """One of the functions above, with its arguments."""

    kind: Callable[..., Tensor]
    constants: Sequence[Tensor]
    orders: tuple[float, ...] = ()

    @classmethod
    def of(cls, rows: Sequence[Sequence[float]]) -> "Prior":
        """The product of densities θ^power · exp(-decay · θ^order), each given by those three numbers."""
        power = sum(row[0] for row in rows)
        totals = {order: sum(row[1] for row in rows if row[2] == order) for order in (1, -1, -2)}
        decays = {order: decay for order, decay in totals.items() if decay}
        orders = tuple(decays)
        ends_at_zero, ends_at_infinity = power > -1 or -1 in orders or -2 in orders, power < -1 or 1 in orders
        if not (power or decays):
            return cls(uniform, ())
        if not (ends_at_zero and ends_at_infinity) or min(totals.values()) < 0:
            return cls(improper, (power, *decays.values()), orders)
        if orders == (1,):
            return cls(gamma, (power + 1, decays[1])) if power else cls(exponential, (decays[1],))
        if orders == (-1,):
            return cls(inverse_gamma, (-power - 1, decays[-1]))
        if orders == (-2,):
            return cls(srig, ((-power - 1) / 2, decays[-2]))
        return cls(product, (power, *decays.values()), orders)

    def define(self, name: str) -> Tensor:
        # PyTensor would hold a plain 8.5 in single precision, and take its reciprocal there.
        constants = [floatX(one) for one in self.constants]
        return self.kind(name, *constants, **({"orders": self.orders} if self.orders else {}))


def _log_kernel(orders: Sequence[float], theta: Tensor, power: Tensor, *decays: Tensor) -> Tensor:
    return power * pt.log(theta) - sum(decay * theta**order for decay, order in zip(decays, orders, strict=True))


def _draw(orders: Sequence[float], *constants: Vector, rng: np.random.Generator, size: Sequence[int] | None) -> Vector:
    power, *decays = (np.asarray(one).item() for one in constants)
    peak, inverse = _inverse_cdf(power, tuple(zip(decays, orders, strict=True)))
    return np.exp(peak.centre[0] + peak.width[0] * inverse.ppf(rng.random(size)))


@lru_cache(maxsize=8)  # PyMC asks for one draw at a time
def _inverse_cdf(power: float, terms: tuple[tuple[float, float], ...]) -> tuple[Peak, NumericalInversePolynomial]:
    """Of log θ, whose density is log-concave, in widths from its peak."""

    @np.errstate(all="ignore")
    def log_density(log_theta: Vector) -> Vector:
        height = (power + 1) * log_theta - sum(decay * np.exp(order * log_theta) for decay, order in terms)
        return np.where(np.isnan(height), -np.inf, height)

    peak = locate_peak(lambda free: log_density(free[0]), 1)
    standardised = SimpleNamespace(pdf=lambda z: np.exp(log_density(peak.centre + peak.width * z)[0] - peak.height))
    return peak, NumericalInversePolynomial(standardised, center=0, u_resolution=1e-8)
