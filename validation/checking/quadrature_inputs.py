"""A case as quadrature reads it, with nothing from `analytic`, the catalogue or the PyMC models."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from validation.checking.case import Case


class Rows(NamedTuple):
    times: NDArray[np.float64]
    failed: NDArray[np.bool_]
    counts: NDArray[np.float64]
    entries: NDArray[np.float64]


def tally(case: Case) -> Rows:
    """Each distinct failure with its count, then the survivors likewise. The likelihood pays for every row."""
    given = case.data
    spans = np.column_stack([given.times, given.entries])
    ended, ended_counts = _totals(spans[given.failed], given.counts[given.failed])
    running, running_counts = _totals(spans[~given.failed], given.counts[~given.failed])
    if case.units and (unlisted := case.units - ended_counts.sum() - running_counts.sum()):
        running = np.vstack([running, [case.stop_time or ended[-1, 0], 0.0]])
        running_counts = np.append(running_counts, unlisted)
    failed = np.repeat([True, False], [len(ended), len(running)])
    times, entries = np.vstack([ended, running]).T.copy()
    return Rows(times, failed, np.concatenate([ended_counts, running_counts]), entries)


def named(text: str) -> tuple[str, list[float]]:
    """A family, prior or loss such as `gamma:2,0.5`, whose spelling the case has checked."""
    name, *constants = text.replace(":", ",").split(",")
    return name, [float(constant) for constant in constants if constant]


def _totals(spans: NDArray[np.float64], counts: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    distinct, row = np.unique(spans, axis=0, return_inverse=True)
    return distinct, np.bincount(row.ravel(), counts, len(distinct)).astype(float)
