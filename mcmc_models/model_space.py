"""A user's `pm.Model` as one vector of the unbounded numbers that NUTS moves."""

from collections.abc import Mapping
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
        model = self._model
        proper = [one for one in model.free_RVs if not isinstance(one.owner.op, pm.Flat | pm.HalfFlat)]
        with suppress(Exception), np.errstate(all="ignore"):  # a custom distribution need not know how to draw
            draw = pm.initial_point.make_initial_point_fn(model=model, overrides=dict.fromkeys(proper, "prior"))
            return [self._flatten(draw(seed)) for seed in range(_PRIOR_DRAWS if proper else 0)]
        return []
