"""Effective sample size and R-hat, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

The tests hold these to ArviZ's. They are written out because a case needs twenty of them in the time
that its sampling takes, and because ArviZ reports full ESS for draws that span less than 1e-15.
"""

import math
from typing import Any

import numpy as np
from scipy import fft, special


def effective_size(draws: Any) -> float:
    """For the mean of an array (chain, draw). Constant draws have none."""
    halves = _split(np.asarray(draws, dtype=float))
    halves = halves - halves.mean()
    extent = np.abs(halves).max()
    if not 0 < extent < math.inf:
        return 0.0
    halves /= extent
    length = halves.shape[1]
    means = halves.mean(axis=1, keepdims=True)
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft((halves - means).astype(np.float32), padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=0)
    autocovariance = fft.irfft(power, padded)[:length].astype(float) / length
    within = autocovariance[0] * length / (length - 1)
    correlation = 1 - (within - autocovariance) / (autocovariance[0] + means.var(ddof=1))
    correlation[0] = 1
    # Geyer's initial monotone sequence, over sums of neighbouring lags.
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(np.append(pairs, -1) < 0))
    time = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1
    if stop < len(pairs):
        time += max(correlation[2 * stop], 0)
    return float(halves.size / max(time, 1 / math.log10(halves.size)))


def normal_scores(draws: Any) -> Any:
    """Each draw replaced by the normal quantile of its rank, which tames any tail."""
    _, position, ties = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[position].reshape(draws.shape)


def r_hat(scores: Any) -> float:
    """The worse of split R-hat for location and for spread, from `normal_scores`."""
    return max(_split_r_hat(scores), _split_r_hat(np.abs(scores)))


def _split_r_hat(draws: Any) -> float:
    halves = _split(draws)
    length = halves.shape[1]
    within = halves.var(axis=1, ddof=1).mean()
    return math.sqrt((length - 1) / length + halves.mean(axis=1).var(ddof=1) / within) if within else math.inf


def _split(draws: Any) -> Any:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])
