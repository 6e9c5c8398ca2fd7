"""PyMC, nutpie and ArviZ, and everything that differs between their major versions."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mcmc_models.cache_folders import writable_caches

with warnings.catch_warnings(), writable_caches():
    # ArviZ 0.23 announces its successor on import.
    warnings.simplefilter("ignore", FutureWarning)
    import arviz as az
    import nutpie
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt
    from pymc.distributions.distribution import _support_point
    from pymc.pytensorf import floatX

# No model here multiplies matrices.
warnings.filterwarnings("ignore", message="PyTensor could not link to a BLAS installation")

__all__ = [
    "Tensor",
    "az",
    "double_precision",
    "floatX",
    "inference_data",
    "nutpie",
    "pm",
    "posterior_predictive",
    "pt",
    "pytensor",
    "start_at",
]

Tensor: TypeAlias = pt.TensorVariable
"""A symbolic array, or numbers that PyTensor makes into one."""


def double_precision() -> AbstractContextManager[object]:
    """For our own models, whatever `floatX` the user has chosen for theirs."""
    return pytensor.config.change_flags(floatX="float64", warn_float64="ignore")


def inference_data(posterior: Mapping[str, Any], sample_stats: Mapping[str, Any]) -> Any:
    groups = {"posterior": dict(posterior), "sample_stats": dict(sample_stats)}
    return az.from_dict(**groups) if az.__version__.startswith("0.") else az.from_dict(groups)


def posterior_predictive(
    point: Mapping[str, NDArray[np.float64]], names: Sequence[str], rng: np.random.Generator
) -> list[NDArray[np.float64]]:
    """One draw of these variables of the open model, with nothing compiled and nothing logged."""
    log = logging.getLogger("pymc.sampling.forward")
    was_disabled, log.disabled = log.disabled, True
    try:
        drawn = pm.sample_posterior_predictive(
            [dict(point)],
            var_names=list(names),
            random_seed=rng,
            progressbar=False,
            return_inferencedata=False,
            compile_kwargs={"mode": "FAST_COMPILE"},
        )
    finally:
        log.disabled = was_disabled
    if not drawn:  # PyMC swallows Ctrl-C and returns what it has
        raise KeyboardInterrupt
    return [drawn[name][0, 0] for name in names]


def start_at(variable: Tensor, value: float) -> None:
    """Make `value` a scalar variable's default starting point, which PyMC calls its support point.

    Not `initval`: `pm.compute_log_likelihood`, `pm.do` and all else that copies a model refuse one that has any.
    PyMC looks the support point up by the distribution's class, so the variable gets a subclass of its own.
    """
    base = type(variable.owner.op)
    distribution: _Started = object.__new__(type(base.__name__, (_Started, base), {"start": float(value)}))
    vars(distribution).update(vars(variable.owner.op))
    variable.owner.op = distribution


class _Started:
    start: float


@_support_point.register(_Started)
def _start(distribution: _Started, variable: Tensor, *_: Tensor) -> Tensor:
    return pt.constant(np.asarray(distribution.start, dtype=variable.dtype))
