"""A small C entry point through which nutpie calls a PyMC model's log-density.

PyTensor keeps the compiled log-density on disk, but nutpie's general wrapper around it takes some
fifteen seconds to compile in every process. Ours takes one, as it serves only scalar variables and one
matrix of data. It fills in a class that nutpie does not document, so it is used only where that is as known.
"""

import math
from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import cache
from typing import Any

import numba
import numpy as np

from mcmc_models.libraries import nutpie, pt, pytensor

_KNOWN_RELEASES = "0.16."
_NEEDED = {"compiled_logp_func", "compiled_expand_func", "initial_point_func", "user_data", "n_expanded"}
_NEEDED |= {"shape_info", "_n_dim", "_shapes", "_coords", "dims"}
_UNUSED = {"shared_data", "shared_var_keys", "logp_func", "expand_func"}

_SIZE, _DOUBLES = numba.uint64, numba.types.CPointer(numba.double)
_FINE, _RAISED, _BAD_GRADIENT, _BAD_DENSITY = 0, 1, 3, 4


def fits_installed_nutpie() -> bool:
    return nutpie.__version__.startswith(_KNOWN_RELEASES) and _required_fields() - _UNUSED == _NEEDED


def wrap(model: Any, data: Any) -> Callable[[Any], Any]:
    """A function from a value of `data`, the model's only `pm.Data`, to nutpie's compiled model."""
    names = [variable.name for variable in model.value_vars]
    size = len(names)
    log_density = _entry_point(_density_and_gradient(model, data), size, len(data.get_value()))
    known = dict.fromkeys(_required_fields()) | {
        "compiled_logp_func": log_density,
        "compiled_expand_func": _record_position(),
        "initial_point_func": lambda seed: np.random.default_rng(seed).uniform(-1, 1, size),
        "n_expanded": size,
        "shape_info": (names, [slice(index, index + 1) for index in range(size)], [()] * size),
        "_n_dim": size,
        "_shapes": dict.fromkeys(names, ()),
    }
    # A C function gets the data as a bare pointer, so their width goes in front.
    return lambda matrix: nutpie.compile_pymc.CompiledPyMCModel(
        **known | {"user_data": np.vstack([np.full(matrix.shape[1], matrix.shape[1]), matrix], dtype=float)}
    )


def _required_fields() -> set[str]:
    return {field.name for field in fields(nutpie.compile_pymc.CompiledPyMCModel) if field.default is MISSING}


def _density_and_gradient(model: Any, data: Any) -> Any:
    density = pytensor.graph.rewrite_graph(model.logp(), include=["canonicalize", "stabilize"])
    outputs = [density, pt.stack(pytensor.grad(density, model.value_vars))]
    position, matrix = pt.dvector(), pt.dmatrix()
    inputs = {variable: position[index] for index, variable in enumerate(model.value_vars)} | {data: matrix}
    function = pytensor.function([position, matrix], pytensor.graph.clone_replace(outputs, inputs), mode="NUMBA")
    return function.vm.jit_fn


def _entry_point(density_and_gradient: Any, size: int, rows: int) -> Any:
    @numba.cfunc(numba.int64(_SIZE, _DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES))
    def log_density(_size: int, position: Any, gradient: Any, density: Any, data: Any) -> int:
        matrix = numba.carray(data, (rows + 1, int(data[0])))[1:]
        try:
            value, slopes = density_and_gradient(numba.carray(position, size), matrix)
        except Exception:
            return _RAISED
        density[0] = value.item()
        for index in range(size):
            gradient[index] = slopes[index]
            if not math.isfinite(slopes[index]):
                return _BAD_GRADIENT
        return _FINE if math.isfinite(density[0]) else _BAD_DENSITY

    return log_density


@cache
def _record_position() -> Any:
    @numba.cfunc(numba.int64(_SIZE, _SIZE, _DOUBLES, _DOUBLES, _DOUBLES))
    def record(size: int, _recorded_size: int, position: Any, recorded: Any, _data: Any) -> int:
        for index in range(size):
            recorded[index] = position[index]
        return _FINE

    return record
