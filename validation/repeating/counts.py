"""Averages over repeated samples of counts: over the distribution of their total, or over every sample."""

import numpy as np

from validation.expressions.log_numbers import Floats
from validation.quadrature.panels import NotTried, Unsure
from validation.repeating.repetitions import UNDEFINED, Average, Repetitions

_MOST_CELLS = 300_000
_MOST_TOTALS = 4000
_TOO_RARE = 1e-30


def over_counts(tests: Repetitions) -> Average:
    units = tests.setting.units
    table = tests.setting.lifetime.counts(tests.setting.truth)
    if not table.is_whole:
        raise Unsure("the counts have too long a tail")
    _require_value_at_the_ends(tests)
    if units * len(table.values) ** min(units, 20) <= _MOST_CELLS and (units == 1 or tests.second):
        return _average(tests, *_every_sample(table.values, table.masses, units))
    if units * len(table.values) <= _MOST_TOTALS and units * units * len(table.values) <= _MOST_CELLS:
        even, chances = _by_total(table.values, table.masses, units)
        found, other = (tests.estimates(np.sort(one)) for one in (even, _uneven(even, table.values)))
        if np.allclose(found, other, rtol=1e-11, atol=0, equal_nan=True):
            return _average(tests, even, chances)
    if units * len(table.values) ** min(units, 20) > _MOST_CELLS:
        raise NotTried("there are too many samples of this size to go through")
    return _average(tests, *_every_sample(table.values, table.masses, units))


def _require_value_at_the_ends(tests: Repetitions) -> None:
    """1/mean(x) has no average if all counts can be 0, however rare that is."""
    lifetime, truth = tests.setting.lifetime, tests.setting.truth
    ends = [end for end in lifetime.ends(truth) if np.isfinite(end) and lifetime.pdf(truth, end).ln() > -np.inf]
    if ends and not np.isfinite(tests.estimates(np.outer(ends, np.ones(tests.setting.units)))).all():
        raise Unsure(UNDEFINED)


def _average(tests: Repetitions, samples: Floats, chances: Floats) -> Average:
    terms = (tests.values(np.sort(samples)) * chances)[chances > 0]
    if not np.isfinite(terms).all():
        raise Unsure(UNDEFINED)
    size = float(np.abs(terms).sum())
    # The table ends where the counts are rare, which an estimator may make up for.
    at_the_end = float(np.abs(terms[chances[chances > 0] < 1e-17 * chances.max()]).sum())
    return Average(float(terms.sum()), 1e-10 * size + 100 * at_the_end, size)


def _every_sample(values: Floats, masses: Floats, units: int) -> tuple[Floats, Floats]:
    index = np.indices([len(values)] * units).reshape(units, -1).T
    return values[index], masses[index].prod(axis=1)


def _by_total(values: Floats, masses: Floats, units: int) -> tuple[Floats, Floats]:
    """For each total the sample that shares it out most evenly, and the total's probability."""
    chances = masses
    for _ in range(units - 1):
        chances = np.convolve(chances, masses)
    (totals,) = np.nonzero(chances > _TOO_RARE)
    return values[0] + (totals[:, None] + np.arange(units)) // units, chances[totals]


def _uneven(even: Floats, values: Floats) -> Floats:
    """The same totals, in as few units as can hold them."""
    totals, room = (even - values[0]).sum(axis=1, keepdims=True), values[-1] - values[0]
    return values[0] + np.clip(totals - room * np.arange(even.shape[1]), 0, room)
