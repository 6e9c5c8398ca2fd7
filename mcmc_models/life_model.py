"""The PyMC model of a life test."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcmc_models import stated_priors
from mcmc_models.libraries import pm
from mcmc_models.lifetimes import BurrX, Weibull, lifetime
from mcmc_models.observations import as_given, observations
from mcmc_models.problem import Problem
from mcmc_models.textbook import Textbook
from mcmc_models.textbook_priors import Prior
from mcmc_models.textbook_units import MOST_UNITS, Units

_CENSORING = Weibull(shape=2.0, factor=1.0, exponent=1.0)  # Rayleigh, by its scale


class LifeModel(Problem):
    """The PyMC model of a life test, built from the raw observations and the stated prior.

    Give it to `sample`, or take an ordinary `pm.Model` from `to_pymc()` or `to_textbook_pymc()`.

    Parameters
    ----------
    times
        The age at which each row's units failed, or were last seen running. One-dimensional.
    failed, counts
        Whether they failed, and how many they are: a value for each row, or one for all.
    entries
        Likewise, the age at which they came under observation. The likelihood, of the censoring times too, is
        conditional on their having lasted until then.
    family
        "rayleigh", "exponential", "weibull:SHAPE" or "burr-x:LAMBDA", with a number for the constant.
    parameter
        Which parameter is the unknown, such as "rate". By default Rayleigh's "sigma", Burr X's "shape", or "scale".
    prior
        Its prior, named as on the command line, such as "gamma:2,0.5". Several multiply.
    censor_prior
        If given, the censoring times are modelled too: as Rayleigh, with this prior on "censor-scale".

    Raises
    ------
    ValueError
        If the data are impossible, or a name is unknown.

    Examples
    --------
    >>> from mcmc_models import LifeModel
    >>> LifeModel([410, 655, 980], failed=[1, 1, 0], prior="srig:2,2e6", censor_prior="jeffreys").parameters
    ('sigma', 'censor-scale')
    """

    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike = True,
        counts: ArrayLike = 1,
        *,
        entries: ArrayLike = 0,
        family: str = "rayleigh",
        parameter: str | None = None,
        prior: str | Sequence[str] = "jeffreys",
        censor_prior: str | Sequence[str] = (),
    ) -> None:
        self._lifetime, name = lifetime(family, parameter)
        self._parameters = (name, "censor-scale") if censor_prior else (name,)
        self._family = family.partition(":")[0]
        self._given = as_given(times, failed, counts, entries)
        self._observations = observations(*self._given)
        self._truncated = bool(self._observations[3].any())
        if isinstance(self._lifetime, BurrX) and self._truncated:
            raise ValueError("The Burr X model takes no entry times: use the rayleigh, exponential or weibull family.")
        if isinstance(self._lifetime, BurrX) and not self._observations[1].all():
            raise ValueError("The Burr X model takes complete samples only.")
        self._priors = [
            (*stated_priors.density_row(one), owner)
            for owner, stated in enumerate((prior, censor_prior))
            for one in ([stated] if isinstance(stated, str) else stated)
        ]

    def to_textbook_pymc(self) -> pm.Model:
        """A `pm.Model` whose parameter is a named random variable with the stated prior, with observed lifetimes.

        It has the posterior of `to_pymc()`, which is faster. Predictive sampling and LOO work only on this one.
        The observed `lifetime` has a value for each unit, in the order given.
        """
        textbook = self.textbook()
        if textbook.units.pooled:
            warnings.warn(
                f"The counts are fractional or exceed {MOST_UNITS:,} units, so `lifetime` has a value for each row, "
                "not for each unit: weight pointwise results, such as LOO's, by the model's `count`.",
                stacklevel=2,
            )
        peak, _ = self.parameters_at(np, [0.0] * len(self._parameters), self.inputs_with_start())
        return textbook.to_pymc(starts=peak)

    def textbook(self) -> Textbook:
        """The parts from which `to_textbook_pymc` builds its model."""
        known = self._lifetime.scale if isinstance(self._lifetime, BurrX) else self._lifetime.shape
        by_owner = ([row for row in self._priors if row[3] == owner] for owner in range(len(self._parameters)))
        return Textbook(self._family, known, self._parameters, tuple(map(Prior.of, by_owner)), Units.of(self._given))

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._parameters

    @property
    def structure(self) -> tuple[object, ...]:
        return type(self), type(self._lifetime).__name__, len(self._parameters), self._truncated

    def inputs(self) -> dict[str, Any]:
        priors = np.reshape(self._priors, (-1, 4)).T
        time, failed, count, entry = self._observations
        rows = [self._lifetime.prepare(time), failed, count, _CENSORING.prepare(time)]
        if self._truncated:  # a structure of its own, so that other models do not pay for these rows
            assert isinstance(self._lifetime, Weibull)
            rows += [self._lifetime.prepare_entry(time, entry), _CENSORING.prepare_entry(time, entry)]
        return {"observations": rows, "family": astuple(self._lifetime), "priors": priors}

    def log_likelihood(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any:
        time, failed, count, censor_time = (inputs["observations"][row] for row in range(4))
        life = type(self._lifetime)(*(inputs["family"][i] for i in range(len(fields(self._lifetime)))))
        seen, censor_seen = ([inputs["observations"][row]] if self._truncated else [] for row in (4, 5))
        per_unit = life.log_likelihood(xp, values[0], time, failed, *seen)
        if len(values) == 2:
            # A unit that failed outlived its censoring time; one that was withdrawn met it.
            per_unit = per_unit + _CENSORING.log_likelihood(xp, values[1], censor_time, 1 - failed, *censor_seen)
        return (count * per_unit).sum(axis=-1)

    def log_prior(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any:
        priors = inputs["priors"]
        theta = values[0] if len(values) == 1 else xp.where(priors[3] > 0, values[1], values[0])
        return stated_priors.log_density(xp, theta, priors).sum(axis=-1)

    def parameter_at(self, xp: ModuleType, index: int, standardised: Any, inputs: Mapping[str, Any]) -> tuple[Any, Any]:
        """Return one parameter and its log-Jacobian, as `parameters_at` does for all of them.

        Parameters
        ----------
        xp, index
            NumPy or `pytensor.tensor`; and the parameter's place in `parameters`.
        standardised, inputs
            A number that is near 0 at the density's peak and near 1 at its shoulder; and `inputs_with_start()`.
        """
        centre, width = inputs["start"][index][0], inputs["start"][index][1]
        return self.constrain(xp, centre + width * standardised, inputs)

    def survival(self, draws: Mapping[str, Any], time: float) -> Any:
        """The probability of outliving `time`, for each draw.

        Parameters
        ----------
        draws
            The `values` of what `sample` returned.
        time
            An age.
        """
        return self.life_quantity("reliability", draws, time)

    def life_quantity(self, name: str, draws: Mapping[str, Any], at: float) -> Any:
        """A reliability, a hazard or a B-life, for each draw.

        Parameters
        ----------
        name
            "reliability", "hazard" or "b_life".
        draws
            The `values` of what `sample` returned.
        at
            The age, or for a B-life the fraction failed.
        """
        with np.errstate(all="ignore"):
            return getattr(self._lifetime, name)(draws[self._parameters[0]], at)

    def simulate(self, draws: Mapping[str, Any], rng: np.random.Generator) -> list[Any]:
        """A new unit's lifetime for each draw, then its censoring time if that is modelled.

        Parameters
        ----------
        draws
            The `values` of what `sample` returned.
        rng
            A NumPy generator.
        """
        with np.errstate(all="ignore"):
            pairs = zip((self._lifetime, _CENSORING), self._parameters, strict=False)
            return [distribution.simulate(rng, draws[name]) for distribution, name in pairs]
