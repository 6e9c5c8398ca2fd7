"""A user's `pm.Model` as one vector of the unbounded numbers that NUTS moves."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from mcmc_models.climbing import Slope, find_peaks
from mcmc_models.libraries import pm
from mcmc_models.peaks import Peak, Vector

_PRIOR_DRAWS = 32


class ModelSpace:
    """The variables lie in the order of `model.value_vars`, as both samplers have them."""

    def __init__(self, model: pm.Model) -> None:
        self._model = model
        self._home = model.initial_point(random_seed=0)

    def peaks(self, slope: Slope) -> list[Peak]:
        return find_peaks(slope, self._flatten(self._home), self._prior_draws())

    def variables_at(self, point: Vector) -> dict[str, Vector]:
        """The free variables, on their own scales."""
        model, values, first = self._model, {}, 0
        for variable in model.value_vars:
            like = self._home[variable.name]
            values[variable.name] = point[first : first + like.size].reshape(like.shape).astype(like.dtype)
            first += like.size
        outputs = model.replace_rvs_by_values(model.free_RVs)
        constrain = model.compile_fn(outputs, inputs=model.value_vars, on_unused_input="ignore", mode="FAST_COMPILE")
        return {variable.name: value for variable, value in zip(model.free_RVs, constrain(values), strict=True)}

    def _flatten(self, values: Mapping[str, Vector]) -> Vector:
        return np.concatenate([np.ravel(values[variable.name]) for variable in self._model.value_vars], dtype=float)

    def _prior_draws(self) -> list[Vector]:
        """Variables that cannot be drawn, such as flat ones, keep their initial values."""
        names = [variable.name for variable in self._model.free_RVs]
        if not self._draw(names, 1):
            names = [name for name in names if self._draw([name], 1)]
        return self._draw(names, _PRIOR_DRAWS)

    def _draw(self, names: Sequence[str], count: int) -> list[Vector]:
        with suppress(Exception), np.errstate(all="ignore"):  # each distribution fails in its own way
            draw = pm.initial_point.make_initial_point_fn(model=self._model, overrides=dict.fromkeys(names, "prior"))
            return [self._flatten(draw(seed)) for seed in range(count if names else 0)]
        return []
