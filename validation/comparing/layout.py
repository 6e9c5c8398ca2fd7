"""Users' draws as an array (chain, draw)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic import InvalidInput


def as_chains(name: str, draws: ArrayLike) -> NDArray[np.float64]:
    """An xarray's `chain` and `draw` dimensions are found by name. Anything else is taken as it lies."""
    try:
        chains = np.array(_by_name(draws), dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InvalidInput(f"{name}: give the draws as numbers, in chains of equal length.") from None
    if chains.ndim != 2 or not chains.size:
        raise _not_scalar(name, f"shape {chains.shape}")
    dimensions = tuple(getattr(draws, "dims", ()))
    if len(dimensions) == 2 and "sample" in dimensions and not {"chain", "draw"} & set(dimensions):
        raise _not_scalar(name, f"dimensions {dimensions}")  # a vector from `arviz.extract`
    return chains


def _by_name(draws: ArrayLike) -> ArrayLike:
    dimensions = tuple(getattr(draws, "dims", ()))
    if len(dimensions) == 2 and (dimensions[0] == "draw" or dimensions[1] == "chain"):
        return np.asarray(draws).T
    if len(dimensions) == 1 and "chain" in (labels := getattr(draws, "coords", {})) and labels["chain"].ndim == 1:
        # Chains and draws stacked into one dimension.
        chain = np.asarray(labels["chain"])
        return [np.asarray(draws)[chain == one] for one in np.unique(chain)]
    return draws


def _not_scalar(name: str, found: str) -> InvalidInput:
    return InvalidInput(
        f"{name}: expected draws of one scalar as (chain, draw), not {found}. "
        "Compare the elements of an array one by one, each as a pm.Deterministic."
    )
