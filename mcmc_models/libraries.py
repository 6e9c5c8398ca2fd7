"""PyMC, nutpie and ArviZ, and everything that differs between their major versions."""

import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

from mcmc_models.cache_folders import writable_caches

with warnings.catch_warnings(), writable_caches():
    # ArviZ 0.23 announces its successor on import.
    warnings.simplefilter("ignore", FutureWarning)
    import arviz as az
    import nutpie
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt

# No model here multiplies matrices.
warnings.filterwarnings("ignore", message="PyTensor could not link to a BLAS installation")

__all__ = ["az", "double_precision", "inference_data", "nutpie", "pm", "pt", "pytensor"]


def double_precision() -> AbstractContextManager[object]:
    """For our own models, whatever `floatX` the user has chosen for theirs."""
    return pytensor.config.change_flags(floatX="float64", warn_float64="ignore")


def inference_data(posterior: Mapping[str, Any], sample_stats: Mapping[str, Any]) -> Any:
    groups = {"posterior": dict(posterior), "sample_stats": dict(sample_stats)}
    return az.from_dict(**groups) if az.__version__.startswith("0.") else az.from_dict(groups)
