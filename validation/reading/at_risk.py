"""Survivors worked out from the numbers at risk, as R's `survfit` and many life tables give them."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analytic.special import Floats
from validation.reading.column import Column, counted
from validation.reading.headings import read_heading
from validation.reading.vocabulary import Meaning


def survivors_leaving(
    column: Column, at_risk: Floats, times: Floats, failures: Floats, stated: Floats | None, groups: Column | None
) -> tuple[Floats, str | None]:
    """How many left at each time, and a warning if the table does not say when they did.

    A group ends where its name changes, or where the times start again.
    """
    order = np.arange(len(times)) if groups else _in_order_of_time(times, at_risk)
    at_risk, times, failures = at_risk[order], times[order], failures[order]
    is_last = np.append((np.diff(times) < 0) & (np.diff(at_risk) > 0), True)
    if groups:
        is_last[:-1] |= np.array([name != following for name, following in pairwise(groups.cells)], dtype=bool)

    def leaving(before: Floats) -> Floats:
        return before - failures - np.where(is_last, 0, np.roll(before, -1))

    # Counted just before each time's failures, or just after.
    readings = [leaving(at_risk), leaving(at_risk + failures)]
    if stated is not None:
        readings.sort(key=lambda one: not np.array_equal(one[~is_last], stated[order][~is_last]))
    elif not read_heading(column.name).mentions(Meaning.AT_RISK):
        if read_heading(column.name).mentions(Meaning.REMAINING | Meaning.RUNNING):
            readings.reverse()
        readings.sort(key=lambda one: (bool(np.any(one < 0)), bool(one[~is_last].any())))
    left = np.empty(len(order))
    left[order] = readings[0]
    column.refuse_any(
        left < 0,
        "the {} at risk are fewer than this row's failures and the next row's units. If units joined late, give one "
        "row for each, with --entry-column.",
    )
    if stated is not None and np.array_equal(left[order][~is_last], stated[order][~is_last]):
        return left, None
    if stated is None and (np.any(failures == 0) or not left.any()):
        return left, None
    return left, (
        f"Column {column.name!r} shows that {counted(int(left.sum()), 'unit')} did not fail, but not exactly when they "
        "were last seen. Each is taken as last seen at the latest time at which it is counted, so the lives may come "
        "out too short. In R, summary(fit, censored = TRUE) lists every time."
    )


def _in_order_of_time(times: Floats, at_risk: Floats) -> NDArray[np.intp]:
    """A single group may be listed in any order. Several stay as they are."""
    order = np.argsort(times, kind="stable")
    is_one_group = np.all(np.diff(at_risk[order]) <= 0) and len(np.unique(times)) == len(times)
    return order if is_one_group else np.arange(len(times))
