"""A life test as a PyMC user would write it: a named prior, and lifetimes that are observed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcmc_models.libraries import Tensor, floatX, pm, pt, start_at
from mcmc_models.peaks import Vector
from mcmc_models.textbook_distributions import BurrX, TruncatedWeibull
from mcmc_models.textbook_priors import Prior
from mcmc_models.textbook_units import Units

OBSERVED = ("lifetime", "censoring_time")

Law = tuple[type[pm.Distribution], dict[str, Tensor]]
"""A distribution and its arguments."""


def rayleigh(parameter: str, theta: Tensor, entry: Tensor | None) -> Law:
    scale = {
        "sigma": pt.sqrt(floatX(2)) * theta,  # S(t) = exp(-t² / 2θ²)
        "scale": theta,  # S(t) = exp(-t² / θ²)
        "mean-square": pt.sqrt(theta),  # S(t) = exp(-t² / θ)
        "rate": 1 / pt.sqrt(theta),  # S(t) = exp(-θt²)
    }[parameter]
    return weibull("scale", scale, entry, shape=floatX(2))


def exponential(parameter: str, theta: Tensor, entry: Tensor | None) -> Law:
    if entry is not None:
        return weibull(parameter, theta, entry, shape=floatX(1))
    return pm.Exponential, {"lam": theta} if parameter == "rate" else {"scale": theta}


def weibull(parameter: str, theta: Tensor, entry: Tensor | None, shape: Tensor) -> Law:
    scale = theta ** (-1 / shape) if parameter == "rate" else theta  # S(t) = exp(-(t / scale)^shape)
    if entry is not None:
        return TruncatedWeibull, {"alpha": shape, "beta": scale, "lower": entry}
    return pm.Weibull, {"alpha": shape, "beta": scale}


def burr_x(theta: Tensor, lam: Tensor) -> Law:
    return BurrX, {"theta": theta, "lam": lam}  # F(t) = (1 - exp(-(λt)²))^θ


def observe(name: str, law: Law, time: Tensor, bound: Tensor | None, dim: str) -> None:
    distribution, arguments = law
    if bound is None:
        distribution(name, **arguments, observed=time, dims=dim)
    else:
        pm.Censored(name, distribution.dist(**arguments), lower=None, upper=bound, observed=time, dims=dim)


@dataclass(frozen=True)
class Textbook:
    """What was stated. A second parameter is the scale of the censoring times, which are Rayleigh."""

    family: str
    known: Tensor
    """Weibull's shape or Burr X's λ."""
    parameters: tuple[str, ...]
    priors: tuple[Prior, ...]
    units: Units

    def to_pymc(self, starts: Sequence[float] = ()) -> pm.Model:
        units = self.units
        # Without `model=None` it would become part of any model that the caller has open.
        with pm.Model(model=None) as model:
            data = {name: pm.Data(name, column, dims=units.dim) for name, column in self.data().items()}
            thetas = [prior.define(name) for name, prior in zip(self.parameters, self.priors, strict=True)]
            for name, law in zip(OBSERVED, self.laws(thetas, data.get("entry")), strict=False):
                time, bound = data[f"{name}_data"], data.get(f"{name}_bound")
                observe(name, law, time, bound, units.dim)
                if units.pooled:  # one unit of each row is observed, and the others weigh as much
                    pm.Potential(f"{name}_ties", (data["count"] - 1) * _log_likelihood(law, time, bound))
        for theta, start in zip(thetas, starts, strict=False):
            start_at(theta, start)
        return model

    def laws(self, thetas: Sequence[Tensor], entry: Tensor | None = None) -> list[Law]:
        """Of a unit's lifetime, then of its censoring time if that is modelled, given that it lasted until `entry`."""
        parameter, theta = self.parameters[0], thetas[0]
        match self.family:
            case "rayleigh":
                life = rayleigh(parameter, theta, entry)
            case "exponential":
                life = exponential(parameter, theta, entry)
            case "weibull":
                life = weibull(parameter, theta, entry, shape=floatX(self.known))
            case _:
                life = burr_x(theta, lam=floatX(self.known))
        return [life, *(rayleigh("scale", scale, entry) for scale in thetas[1:])]

    def data(self) -> dict[str, Vector]:
        """The model's `pm.Data`: only the columns that this test needs."""
        time, failed, count, entry = self.units.columns
        columns = {f"{name}_data": time for name in OBSERVED[: len(self.parameters)]}
        # pm.Censored takes any value at its bound for censored. A unit that failed therefore has none.
        if not failed.all():
            columns["lifetime_bound"] = np.where(failed, np.inf, time)
        if len(self.parameters) == 2 and failed.any():  # and it would have been withdrawn later
            columns["censoring_time_bound"] = np.where(failed, time, np.inf)
        if entry.any():
            columns["entry"] = entry
        if self.units.pooled:
            columns["count"] = count
        return columns


def _log_likelihood(law: Law, time: Tensor, bound: Tensor | None) -> Tensor:
    """Not `pm.logp` of the censored variable, which would hold a copy of the parameter in place of the model's own."""
    distribution, arguments = law
    life = distribution.dist(**arguments)
    density = pm.logp(life, time)
    return density if bound is None else pt.switch(time < bound, density, pm.logccdf(life, time))
