"""Draws that the law under test rules out. They need no error bar: one is too many."""

import numpy as np
from numpy.typing import NDArray

from validation.comparing.results import Comparison
from validation.decisions.intervals import Density

_ROUNDING = float(np.finfo(np.float32).eps)  # samplers may work in single precision
_PROBES = 2000


@np.errstate(all="ignore")
def outside_support(name: str, draws: NDArray[np.float64], law: Density) -> Comparison | None:
    """A failed comparison if some draws lie, by more than rounding, where the law has no density."""
    ordered = np.sort(draws, axis=None)
    first, third = np.quantile(ordered, [0.25, 0.75])

    def ruled_out(values: NDArray[np.float64]) -> NDArray[np.float64]:
        for side in (0, -1, 1):
            if values.size:
                nudged = values + side * _ROUNDING * (np.abs(values) + (third - first))
                values = values[np.isneginf(law.logpdf(nudged))]
        return values

    # A density can be dear. The extremes show any draw beyond an end, and the rest any gap that holds a few.
    probes = ordered[np.unique(np.linspace(0, ordered.size - 1, _PROBES).round().astype(int))]
    if not ruled_out(probes).size:
        return None
    found = ruled_out(ordered)
    return Comparison(
        quantity=f"{name}: share outside the support",
        kind="support",
        exact=0.0,
        quadrature=None,
        mcmc=found.size / ordered.size,
        tolerance=0.0,
        verdict="disagree",
        note=f"The distribution has no density at {found.size:,} of the draws, such as {found[0]:g}.",
    )
