"""Many distinct times as a few, with weights, so that a million rows cost little more than a hundred.

A log-likelihood is a sum of one smooth function over the times. So within each of a few bins, the times can give way to
the Gauss rule of their own distribution, which has the same first sixteen moments. The caller checks the result.
"""

import numpy as np

from validation.expressions.log_numbers import Floats

_NODES = 8
_KEPT_AT_EACH_END = 4  # the extremes decide how the likelihood behaves far out


def condensed(times: Floats, counts: Floats, bins: int) -> tuple[Floats, Floats]:
    """`times` are positive, distinct and in order. The bins are even in their logarithm."""
    if len(times) <= 2 * bins * _NODES:
        return times, counts
    logs = np.log(times)
    first, last = _KEPT_AT_EACH_END, len(times) - _KEPT_AT_EACH_END
    inner = np.searchsorted(logs, np.linspace(logs[first], logs[last], bins + 1)[1:-1]).clip(first, last)
    parts = []
    for rows in np.split(np.arange(len(times)), [first, *inner, last]):
        parts.append((times[rows], counts[rows]) if len(rows) <= _NODES else _gauss_rule(logs[rows], counts[rows]))
    nodes, weights = map(np.concatenate, zip(*parts, strict=True))
    return nodes, weights


def _gauss_rule(logs: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """By Lanczos's recurrence, and the eigenvalues of its matrix (Golub and Welsch, 1969)."""
    middle, half = (logs[0] + logs[-1]) / 2, (logs[-1] - logs[0]) / 2 or 1.0
    x, basis, jacobi = (logs - middle) / half, [np.sqrt(counts / counts.sum())], np.zeros((_NODES + 1, _NODES + 1))
    for order in range(_NODES):
        rest = x * basis[-1]
        jacobi[order, order] = np.sum(rest * basis[-1])
        for earlier in basis[::-1]:
            rest = rest - np.sum(rest * earlier) * earlier
        jacobi[order + 1, order] = length = np.sqrt(np.sum(rest * rest))
        if length < 1e-9:  # the times are so few clusters
            break
        basis.append(rest / length)
    nodes, vectors = np.linalg.eigh(jacobi[: order + 1, : order + 1])
    return np.exp(middle + half * nodes), counts.sum() * vectors[0] ** 2
