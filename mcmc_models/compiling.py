"""From a PyMC model to something that nutpie can sample, once for each model structure."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from mcmc_models import lean_wrapper
from mcmc_models.errors import SamplingFailed
from mcmc_models.libraries import double_precision, nutpie
from mcmc_models.problem import PACKED, Problem

_COMPILED_KEPT = 16

_compiled: dict[Hashable, Callable[[Any], Any]] = {}
pytensor_lock = threading.Lock()  # PyTensor's graph building and compiling are not thread-safe


def compile_model(model: Any) -> Any:
    """Any `pm.Model`, by nutpie's own means."""
    if model.discrete_value_vars:
        raise SamplingFailed("NUTS cannot move discrete variables: marginalise them out of the model.")
    with pytensor_lock, _reporting_failure():
        return nutpie.compile_pymc_model(model)


def compile_structure(problem: Problem) -> Callable[[Any], Any]:
    """A function from the packed inputs of any problem of this structure to nutpie's compiled model."""
    if (compiled := _compiled.get(problem.structure)) is None:
        with pytensor_lock, double_precision(), _reporting_failure():
            compiled = _compiled.get(problem.structure) or _compile_packed(problem.to_packed_pymc())
            _compiled[problem.structure] = compiled
            if len(_compiled) > _COMPILED_KEPT:
                del _compiled[next(iter(_compiled))]
    return compiled


def _compile_packed(model: Any) -> Callable[[Any], Any]:
    if lean_wrapper.fits_installed_nutpie():
        return lean_wrapper.wrap(model, model[PACKED])
    compiled = nutpie.compile_pymc_model(model, var_names=[], freeze_model=False)
    return lambda matrix: compiled.with_data(**{PACKED: matrix})


@contextmanager
def _reporting_failure() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # PyTensor and Numba have many ways to say that they lack an operation
        cause = f"{type(error).__name__}: {str(error).strip()[:200]}"
        raise SamplingFailed(f"nutpie could not compile the model ({cause}): try the sampler pymc.") from error
