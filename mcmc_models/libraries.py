"""PyMC, nutpie and ArviZ, and everything that differs between their major versions."""

import warnings
from collections.abc import Mapping
from typing import Any

with warnings.catch_warnings():
    # ArviZ 0.23 announces its successor on import.
    warnings.simplefilter("ignore", FutureWarning)
    import arviz as az
    import nutpie
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt

# No model here multiplies matrices.
warnings.filterwarnings("ignore", message="PyTensor could not link to a BLAS installation")

__all__ = ["az", "inference_data", "nutpie", "pm", "pt", "pytensor"]


def inference_data(posterior: Mapping[str, Any], sample_stats: Mapping[str, Any]) -> Any:
    groups = {"posterior": dict(posterior), "sample_stats": dict(sample_stats)}
    return az.from_dict(**groups) if az.__version__.startswith("0.") else az.from_dict(groups)
