"""Sampling textbook models by the hundred, with one compilation for each structure.

The log-density is the one that PyMC derives from the textbook model. Only its data and constants are swapped
for inputs, so that cases which differ in nothing else share it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from types import ModuleType

import numpy as np

from mcmc_models.compiling import pytensor_lock
from mcmc_models.libraries import Tensor, double_precision, pm, posterior_predictive, pt, pytensor
from mcmc_models.life_model import LifeModel
from mcmc_models.peaks import Vector
from mcmc_models.problem import Problem
from mcmc_models.textbook import OBSERVED


class TextbookProblem(Problem):
    """In NumPy, which serves only to find where chains start, the densities are the fast model's."""

    def __init__(self, fast: LifeModel) -> None:
        self._fast, self._textbook = fast, fast.textbook()
        self._data = self._textbook.data()

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._fast.parameters

    @property
    def structure(self) -> tuple[object, ...]:
        priors = tuple((prior.kind, prior.orders) for prior in self._textbook.priors)
        return type(self), self._fast.structure, self._textbook.family, self.parameters, priors, tuple(self._data)

    def inputs(self) -> dict[str, Vector]:
        constants = [self._textbook.known, *(one for prior in self._textbook.priors for one in prior.constants)]
        return {**self._fast.inputs(), **self._data, "constants": np.array(constants, dtype=float)}

    def log_likelihood(self, xp: ModuleType, values: Sequence[Tensor], inputs: Mapping[str, Tensor]) -> Tensor:
        """In PyMC, the whole of the textbook model's density, with its prior."""
        if xp is np:
            return self._fast.log_likelihood(xp, values, inputs)
        constants = (inputs["constants"][index] for index in count())
        known = next(constants)
        priors = [
            replace(prior, constants=[next(constants) for _ in prior.constants]) for prior in self._textbook.priors
        ]
        model = replace(self._textbook, known=known, priors=tuple(priors)).to_pymc()
        swaps = {model[name]: inputs[name] for name in self._data}
        swaps |= {free: pt.log(value[0]) for free, value in zip(model.value_vars, values, strict=True)}
        # `Problem` adds the Jacobian of the logarithm.
        return pytensor.graph.graph_replace(model.logp(jacobian=False), swaps, strict=False)

    def log_prior(self, xp: ModuleType, values: Sequence[Tensor], inputs: Mapping[str, Tensor]) -> Tensor:
        return self._fast.log_prior(xp, values, inputs) if xp is np else pt.zeros(())

    def life_quantity(self, name: str, draws: Mapping[str, Vector], at: float) -> Vector:
        return self._fast.life_quantity(name, draws, at)

    def simulate(self, draws: Mapping[str, Vector], rng: np.random.Generator) -> list[Vector]:
        """As `LifeModel.simulate`, by `pm.sample_posterior_predictive`: a unit that is new, and never censored."""
        # PyMC loops over draws in Python, so they go in as one draw of an array.
        point = {name: draws[name] for name in self.parameters}
        with pytensor_lock, double_precision(), np.errstate(all="ignore"), pm.Model(model=None):
            thetas = [pm.HalfFlat(name, shape=values.shape) for name, values in point.items()]
            laws = zip(OBSERVED, self._textbook.laws(thetas), strict=False)
            new = [distribution(name, **arguments).name for name, (distribution, arguments) in laws]
            return posterior_predictive(point, new, rng)
