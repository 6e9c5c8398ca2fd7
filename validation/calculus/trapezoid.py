"""The quick rule for integrals that are one of many, or whose integrand is itself an integral.

Takahasi and Mori's double-exponential rule takes a third of the points that panels do, but only for a smooth integrand
with one peak. So it gives NaN wherever it has not plainly converged, and panels take over there.
"""

import numpy as np

from validation.calculus.gauss_panels import OnLine
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.measured import Measured

REACH = 4.25
_HALVINGS = 2
_NEGLIGIBLE = 1e-13


def trapezoid(on_line: OnLine, centre: Floats, width: Floats, settled: float, second: bool) -> Measured:
    """Over centre + width · sinh(t). It has converged when a halving of the step changes less than `settled`."""
    count, finest = len(centre), 2**_HALVINGS
    steps = np.linspace(-REACH, REACH + 0.1 * second, (40 if second else 32) * finest + 1)
    sign, log, error = (
        np.ones((count, len(steps))),
        np.full((count, len(steps)), -np.inf),
        np.zeros((count, len(steps))),
    )
    result = np.full((3, count), np.nan)
    rows, stride = np.arange(count), finest
    wanted = np.broadcast_to(np.arange(len(steps)) % stride == 0, log.shape)
    while len(rows) and stride:
        row, column = np.nonzero(wanted)
        owner = rows[row]
        found = on_line(centre[owner] + width[owner] * np.sinh(steps[column]), owner)
        sign[owner, column], log[owner, column], error[owner, column] = found.broadcast()
        log[owner, column] += np.log(width[owner] * np.cosh(steps[column]))
        terms = Measured(*(one[rows, ::stride] for one in (sign, log, error)))
        unit = np.fmax.reduce(np.where(terms.error < 0.3, terms.log, np.nan), axis=1)[:, None]
        sizes, noise = np.exp(terms.log - unit), terms.noise(unit)
        is_known = sizes + noise < 1e3
        sizes, noise = np.where(is_known, sizes, 0.0), np.where(is_known, noise, 0.0)
        size, matters = sizes.sum(axis=1), sizes > _NEGLIGIBLE
        is_whole = ~(matters[:, 0] | matters[:, -1] | (matters[:, 1:] & ~is_known[:, :-1]).any(axis=1))
        is_whole &= ~(matters[:, :-1] & ~is_known[:, 1:]).any(axis=1) & (size > 0)
        fourths = [4 * (terms.sign * sizes)[:, first::4].sum(axis=1) / size for first in range(4)]
        # The rule at twice the step may be near by chance; at four times, its two phases cannot both be.
        twice = np.abs(fourths[0] - fourths[1] + fourths[2] - fourths[3]) / 4
        change = np.maximum(twice, (np.hypot(fourths[0] - fourths[2], fourths[1] - fourths[3]) / 4) ** 2.5)
        done = is_whole & (change < settled)
        value = sum(fourths) / 4
        doubt = change**1.6 + noise.sum(axis=1) / size + 10 * _NEGLIGIBLE
        scale = unit[:, 0] + np.log(size * stride * (steps[1] - steps[0]))
        result[:, rows[done]] = np.array(
            [np.copysign(1.0, value), scale + np.log(np.abs(value)), np.log1p(doubt / np.abs(value))]
        )[:, done]
        rows, matters, stride = rows[is_whole & ~done], matters[is_whole & ~done], stride // 2
        wanted = np.zeros((len(rows), len(steps)), dtype=bool)
        if stride:
            wanted[:, stride :: 2 * stride] = matters[:, 1:] | matters[:, :-1]
    return Measured.of(LogNumber(result[0][:, None], result[1][:, None]), result[2][:, None])
