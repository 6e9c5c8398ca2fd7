"""Dependence among draws that the effective sample size overlooks, and that would make error bars too narrow.

The effective size counts on independent chains, each in the order drawn. A transposed array breaks the
first, as do chains that share a seed; flattening one breaks the second. Both tests take `normal_scores`.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from validation.comparing.mixing import effective_size

_BEYOND_CHANCE = 7.0  # standard errors
_MOST_INTERLEAVED = 10_000


def chains_move_together(scores: NDArray[np.float64]) -> bool:
    """Whether neighbouring chains are alike at the same draw, in location or in spread."""
    if len(scores) < 2:
        return False
    for values in (scores, np.abs(scores)):
        centred = values - values.mean(axis=1, keepdims=True)
        products = centred[1:] * centred[:-1]
        excess, noise = products.mean(), _BEYOND_CHANCE * products.std()
        # The effective size is found only where the plain count already raises a suspicion.
        if excess * math.sqrt(products.size) > noise and excess * math.sqrt(effective_size(products)) > noise:
            return True
    return False


def interleaved_chains(scores: NDArray[np.float64]) -> int | None:
    """How many chains seem to take turns in a single row: a lag at which alone the draws are alike."""
    if len(scores) > 1:
        return None
    row = scores[0] - scores.mean()
    power = np.abs(fft.rfft(row, 2 * row.size)) ** 2
    correlation = fft.irfft(power)[1 : min(row.size // 10, _MOST_INTERLEAVED)] / (row @ row)
    spike = correlation[1:-1] - np.maximum(np.abs(correlation[:-2]), np.abs(correlation[2:]))
    lags = np.flatnonzero(spike > _BEYOND_CHANCE / math.sqrt(min(effective_size(scores), row.size)))
    return int(lags[0]) + 2 if lags.size else None
