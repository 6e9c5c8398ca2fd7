"""What every model here has in common: a likelihood, a prior, and how they become a PyMC model."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcmc_models.libraries import pm, pt
from mcmc_models.start import locate_peak


class Problem(ABC):
    """Densities take `xp`, which is `pytensor.tensor` inside PyMC and NumPy everywhere else.

    A parameter comes with a last axis of length one, so that it broadcasts against the rows.
    """

    @property
    @abstractmethod
    def parameters(self) -> tuple[str, ...]: ...

    @property
    @abstractmethod
    def structure(self) -> tuple[object, ...]:
        """Problems of equal structure differ only in `inputs`, and share one compilation."""

    @abstractmethod
    def inputs(self) -> dict[str, Any]:
        """The `pm.Data` arrays. Each one adds a second to the compilation, so they are few and packed."""

    @abstractmethod
    def log_likelihood(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any: ...

    @abstractmethod
    def log_prior(self, xp: Any, values: Sequence[Any], inputs: Mapping[str, Any]) -> Any: ...

    def constrain(self, xp: Any, free: Any, inputs: Mapping[str, Any]) -> tuple[Any, Any]:
        """A parameter from the unbounded number that NUTS moves, and the log-Jacobian of that map."""
        return xp.exp(free), free

    def to_pymc(self, names: Sequence[str] | None = None) -> Any:
        """A `pm.Model`, ready for `pm.sample`."""
        with pm.Model(check_bounds=False) as model:
            inputs = {name: pm.Data(name, array) for name, array in self.inputs_with_start().items()}
            values, log_jacobian = [], 0.0
            for index, name in enumerate(names or self.parameters):
                centre, width = inputs["start"][index, 0], inputs["start"][index, 1]
                value, log_slope = self.constrain(pt, centre + width * pm.Flat(f"{name}_standardised"), inputs)
                values.append(pm.Deterministic(name, value)[None])
                log_jacobian += log_slope
            pm.Potential("log_likelihood", self.log_likelihood(pt, values, inputs))
            pm.Potential("log_prior", self.log_prior(pt, values, inputs))
            # The prior is a density of the parameter, not of what NUTS moves.
            pm.Potential("log_jacobian", log_jacobian)
        return model

    def inputs_with_start(self) -> dict[str, Any]:
        """`inputs`, and where this model's own density peaks: chains then start well in any time unit."""
        inputs = {name: np.asarray(array, dtype=float) for name, array in self.inputs().items()}

        def log_density(free: Sequence[Any]) -> Any:
            values, log_slopes = zip(*(self.constrain(np, one, inputs) for one in free), strict=True)
            columns = [value[:, None] for value in values]
            total = self.log_likelihood(np, columns, inputs) + self.log_prior(np, columns, inputs)
            return np.nan_to_num(total + sum(log_slopes), nan=-math.inf, posinf=-math.inf, neginf=-math.inf)

        with np.errstate(all="ignore"):
            return inputs | {"start": locate_peak(log_density, len(self.parameters))}
