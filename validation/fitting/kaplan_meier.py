"""The Kaplan-Meier estimate, with delayed entry. SciPy's takes neither counts nor entries."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic import LifeData
from analytic.special import Floats
from validation.fitting.risk_sets import risk_sets
from validation.fitting.turnbull import turnbull


class Stretch(NamedTuple):
    """Ages observed without a break. `before` and `after` each failure time are given survival to `start`."""

    start: float
    end: float
    times: Floats
    before: Floats
    after: Floats


def kaplan_meier(data: LifeData, most_points: int) -> list[Stretch]:
    """Thinned to about `most_points` failure times. Data observed from new give one stretch, which starts at 0.

    The estimate cannot cross ages at which no unit was observed, nor go on from zero, so it starts afresh there.
    With left- or interval-censored failures it is Turnbull's.
    """
    sets = turnbull(data) if data.inexact else risk_sets(data)
    if not len(sets.starts):
        return []
    breaks = (sets.starts[1:] > sets.ends[:-1]) | (sets.failures[:-1] == sets.at_risk[:-1])
    bounds = np.flatnonzero(np.r_[True, breaks, True])
    failure_times = max(int(np.count_nonzero(sets.failures)), 1)
    stretches = []
    for index in _evenly(len(bounds) - 1, most_points):
        starts, ends, at_risk, failures = (column[bounds[index] : bounds[index + 1]] for column in sets)
        failed = failures > 0
        after = np.cumprod(1 - failures[failed] / at_risk[failed], dtype=np.float64)
        kept = _evenly(len(after), max(most_points * len(after) // failure_times, 2))
        stretches.append(Stretch(starts[0], ends[-1], ends[failed][kept], np.append(1.0, after)[kept], after[kept]))
    return stretches


def _evenly(count: int, most: int) -> NDArray[np.int_]:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
